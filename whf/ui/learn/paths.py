"""Step 1: the chain, its level and the barrier."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from whf.analysis.entry import Entry
from whf.analysis.quantities import Approximation
from whf.figures.learn.paths import estimate_figure, paths_figure
from whf.result import show as digits
from whf.studies.learn import paths
from whf.studies.learn.choices import LARGEST_BATCH, MOST_BATCHES
from whf.ui import messages, state
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.learn import latex
from whf.ui.learn.answers import exact
from whf.ui.learn.frame import Slide, Step, button, slider

ADDITIONS = (1, 100, LARGEST_BATCH)
MOST_JUMPS = 5_000  # on one path

_sample, _window = cached(paths.sample), cached(paths.window)


def obstacle(entry: Entry) -> str:
    if len(entry.model.states) > 16:
        return "It has more than 16 states."
    return "Its paths turn too often to follow." if paths.jumps(entry) > MOST_JUMPS else ""


def show(slide: Slide) -> None:
    chosen, seed = slide.chosen, state.scenario().view.seed
    entry = replace(chosen.entry, level=chosen.level)
    names = entry.model.states
    ending = "any state" if entry.end is None else f"state j = {names[entry.end]}"
    slide.say(start=names[entry.start], side="below" if entry.sign == "-" else "above", end=ending)
    with slide.controls:
        _adding(chosen.batches)
        top = chosen.highest_level
        slider("Distance ℓ to the barrier", "level", entry.level, 0.0, top, top / 20)
    samples, truth = [], None
    with slide.picture, messages.progress("Simulating…") as report:
        for k, size in enumerate(chosen.batches):
            samples.append(_sample(entry, size, seed, k))
            report((k + 1) / len(chosen.batches))
    with slide.formula, messages.guard():
        truth = exact(entry)
    running = paths.running_estimate(samples)
    left, right = slide.picture.columns([3, 2])
    with left:
        _draw_paths(entry, samples, chosen.scenario.regime_labels)
    with right:
        figure = estimate_figure(running, truth, entry.label)
        show_chart(figure, "estimate", "The average score against the number of paths")
    with slide.formula:
        _formula(entry, samples, float(running.values[-1]), truth)


def _adding(batches: tuple[int, ...]) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.markdown("Add paths", width="content")
        for size in ADDITIONS:
            button(f"+{size:,}", "batches", (*batches, size), disabled=len(batches) >= MOST_BATCHES)
        button("Clear", "batches", (1,), type="tertiary")


def _draw_paths(entry: Entry, samples: list[paths.Sample], regimes: Sequence[str]) -> None:
    traced = [path for each in samples for path in each.traced][-paths.TRACED :]
    usual, newest = _window(entry), 1.1 * traced[-1].passage
    figure = paths_figure(entry, traced, newest if usual < newest < 3 * usual else usual, regimes)
    show_chart(figure, "paths", "Simulated paths of the level, up to the barrier")


def _formula(
    entry: Entry, samples: list[paths.Sample], mean: float, truth: Approximation | None
) -> None:
    scores = np.concatenate([each.scores for each in samples])
    terms = latex.total([f"{score:.3f}" for score in np.r_[scores[:-1][:4], scores[-1]]])
    count = f"{len(scores):,}".replace(",", "{,}")
    event = "" if entry.end is None else r";\, X_\tau = j"
    value = f"= {digits(truth.value, truth.error)}" if truth else ""
    st.latex(
        rf"{latex.symbol(entry)} = \mathbb E\big[e^{{-c\tau}}{event}\big] {value}"
        rf"\;\approx\; \frac{{{terms}}}{{{count}}} = {mean:.{3 + (len(scores) > 1000)}f}"
    )
    time, score = samples[-1].times[-1], samples[-1].scores[-1]
    fate = f"crossed at τ = {time:.3g}" + ("" if score else " in another state")
    note = f"The newest path {fate if np.isfinite(time) else 'did not cross'}."
    note += f" With c = {entry.c:g}, it scores {score:.3f}."
    if not all(np.isfinite(each.times).all() for each in samples):
        note += f" A path is given up at time {paths.horizon(entry):,.4g}."
    st.caption(note)


STEP = Step("paths", "Paths", "A chain drives a level towards a barrier", show, obstacle)
