"""Step 1: the chain, its level and the barrier."""

import numpy as np
import streamlit as st

from whf.analysis.quantity import Approximation
from whf.dashboard import messages, work
from whf.dashboard.charts import show_chart
from whf.dashboard.compute.entry import Entry, beside_the_tank, beyond_paper
from whf.dashboard.figures.calendar_axis import calendar_axis
from whf.dashboard.learn.compute import paths
from whf.dashboard.learn.compute.choices import LARGEST_BATCH, MOST_BATCHES
from whf.dashboard.learn.figures.paths import estimate_figure, paths_figure
from whf.dashboard.learn.screen import latex
from whf.dashboard.learn.screen.running import true_value
from whf.dashboard.learn.screen.slide import Slide, Step, button, slider
from whf.methods.simulation import Estimate
from whf.scenario import Scenario
from whf.text import digits, escape, words

ADDITIONS = (1, 100, LARGEST_BATCH)


def show(slide: Slide) -> None:
    chosen, entry, scenario = slide.chosen, slide.chosen.passage, slide.chosen.scenario
    names = entry.model.states
    ending = "any state" if entry.end is None else f"state j = “{names[entry.end]}”"
    slide.say(start=names[entry.start], side="below" if entry.sign == "-" else "above", end=ending)
    with slide.controls:
        _add_buttons(chosen.batches)
        top = chosen.highest_level
        slider("Distance ℓ to the barrier", "level", entry.level, 0.0, top, top / 20)
        if note := beside_the_tank(scenario, entry):
            st.caption(escape.markdown(note))
    samples = [work.run("Simulating paths", call) for call in slide.calls.samples()]
    running, truth = paths.running_estimate(samples), None
    left, right = st.columns([3, 2])
    with left:
        _draw_paths(entry, samples, scenario)
    with slide.formula, messages.guard():
        truth = true_value(slide.calls.passage_value())
    with right:
        figure = estimate_figure(running, truth, entry.label)
        show_chart(figure, "estimate", "The average score against the number of paths")
    with slide.formula:
        _formula(entry, samples, running, truth)
        st.caption(_remarks(entry, samples, scenario.time_unit))


def _add_buttons(batches: tuple[int, ...]) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.markdown("Add paths", width="content")
        for size in ADDITIONS:
            button(f"+{size:,}", "batches", (*batches, size), disabled=len(batches) >= MOST_BATCHES)
        button("Clear", "batches", (1,), type="tertiary")


def _draw_paths(entry: Entry, samples: list[paths.Sample], scenario: Scenario) -> None:
    traced = [path for each in samples for path in each.traced][-paths.TRACED :]
    # The time axis stretches to show where the newest path passes, unless that is far off.
    usual, newest = paths.window(entry), 1.1 * traced[-1].passage
    until = newest if usual < newest < 3 * usual else usual
    figure = calendar_axis(
        paths_figure(entry, traced, until, scenario.regime_labels), scenario, until
    )
    if scenario.level_unit:
        figure.layout.yaxis.title.text = f"Level ({escape.plotly(scenario.level_unit)})"
    show_chart(figure, "paths", "Simulated paths of the level, up to the barrier")


def _formula(
    entry: Entry, samples: list[paths.Sample], running: Estimate, truth: Approximation | None
) -> None:
    """The theory and the average side by side. They are set equal only with enough paths."""
    scores = np.concatenate([each.scores for each in samples])
    # Scores that are not 0 are written first, or the sum might read 0 + 0 + … = 0.3.
    earlier = sorted(scores[:-1][:100], key=lambda score: score < 5e-4)
    terms = latex.total([f"{score:.3f}" for score in (*earlier[:4], scores[-1])])
    count = f"{len(scores):,}".replace(",", "{,}")
    event = "" if entry.end is None else r";\, X_\tau = j"
    theory = rf"{latex.symbol(entry)} = \mathbb E\big[e^{{-c\tau}}{event}\big]"
    theory += latex.equals(truth.value, truth.error) if truth else ""
    if len(scores) < paths.ENOUGH:
        joint, mean = r",\qquad \text{average so far} =", f"{running.values[-1]:.3f}"
    else:
        joint = r"\;\approx\;"
        mean = digits.with_margin(running.values[-1], running.margin[-1]).replace("±", r"\pm")
    st.latex(rf"{theory} {joint} \frac{{{terms}}}{{{count}}} = {mean}")


def _remarks(entry: Entry, samples: list[paths.Sample], unit: str) -> str:
    time, score = samples[-1].times[-1], samples[-1].scores[-1]
    fate = f"crossed at τ = {words.amount(time, unit, 3)}" + ("" if score else " in another state")
    note = f"The newest path {fate if np.isfinite(time) else 'did not cross'}."
    note += f" With c = {words.number(entry.c)}, it scores {score:.3f}."
    if extras := beyond_paper(entry.model):
        note += f" Both the paths and the theory include your model's {extras}."
    if not all(np.isfinite(each.times).all() for each in samples):
        note += f" A path is given up after {words.amount(paths.horizon(entry), unit, 3)}."
    if sum(len(each.scores) for each in samples) < paths.ENOUGH:
        return escape.markdown(f"{note} So few paths say little: add more.")
    return escape.markdown(f"{note} ± is a 95% interval.")


STEP = Step("paths", "Paths", "A chain drives a level towards a barrier", show)
