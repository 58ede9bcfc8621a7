"""Step 6: the clock, whose stages add up to a fixed length."""

from collections.abc import Mapping, Sequence

import streamlit as st

from whf.dashboard import messages, widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.learn.compute.nodes import CLOCK, ORDERS, stages_solved
from whf.dashboard.learn.figures.stages import ending_figure, sum_figure
from whf.dashboard.learn.screen import latex
from whf.dashboard.learn.screen.running import every_order, verdict
from whf.dashboard.learn.screen.slide import Slide, Step, field
from whf.dashboard.methods.compute.accuracy import Trial, distances
from whf.dashboard.methods.figures.style import NAMES


def show(slide: Slide) -> None:
    entry, switch_times = slide.chosen.entry, slide.chosen.entry.model.switch_times
    slide.say()
    with slide.controls:
        stages = field("stages", slide.chosen.view.stages)
        count = widgets.slider("Stages in each regime", stages, 1, ORDERS[CLOCK][-1])
    left, right = st.columns(2)
    with left:
        title = "The stages' mean lengths add up to the first regime's length"
        show_chart(sum_figure(count, switch_times[0]), "stages", title)
    with right:
        figure = ending_figure(count, switch_times[0])
        slide.add_time_unit(figure)
        show_chart(figure, "ending", "When the first regime ends")
    with slide.formula, messages.guard():
        runs, best = every_order(slide.calls)
        if count > len(runs[CLOCK]):
            messages.decline(f"With {count} stages, the clock breaks down on this model.")
            return
        trial = runs[CLOCK][count - 1]
        st.latex(
            rf"\textstyle\sum_{{k=1}}^{{{count}}} w_k / q_k = t_1 = {latex.number(switch_times[0])}"
            rf"\qquad\qquad {latex.symbol(entry)}_{{\text{{clock}}}}"
            + latex.equals(trial.value, distances([trial], best)[0] / 100, 12)
        )
        st.caption(
            "Stage $k$ has the rate $q_k$, and is taken with the weight $w_k$. "
            f"{verdict(trial, best)} {_against_inversion(trial, runs, best, len(switch_times))}"
        )


def _against_inversion(
    clock: Trial, runs: Mapping[str, Sequence[Trial]], best: Trial, switches: int
) -> str:
    """The clock's work, and that of the cheapest rule that is as accurate."""

    def work(trial: Trial) -> int:
        return stages_solved(trial.method, trial.order or 0, switches)

    rules = [trial for method in runs if method != CLOCK for trial in runs[method]]
    as_good = [t for t in rules if distances([t], best) <= distances([clock], best)]
    own = f"That took {work(clock)} factorization{'s' * (work(clock) > 1)}"
    if not as_good:
        return f"{own}; no rule of step 5 comes as close."
    rival = min(as_good, key=work)
    return f"{own}; the best rule of step 5, {NAMES[rival.method]}, needs {work(rival):,}."


STEP = Step("stages", "The clock", "Stages in a row add up to a fixed length", show)
