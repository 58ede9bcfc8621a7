"""What does it cost to ignore time?"""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf import checks, escape, figures
from whf.analysis import variants
from whf.analysis.ignoring_time import Shortcuts, default_window, ignoring_time, time_average
from whf.analysis.quantities import Approximation, Quantity
from whf.figures import palette
from whf.figures.what_if.rows import name_rows
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording
from whf.ui import state, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import running

MOST_ROWS = 14
TRUE, AVERAGED, HELD = "True answer", "Time-averaged model", "One regime held for ever"

_shortcuts = cached(ignoring_time)


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem, regimes = variants.problem(scenario), len(scenario.model.generators)
    if regimes == 1:
        st.info("This model has one regime, so there is no time to ignore. Add one on Explore.")
        return
    _window_box(scenario, default_window(scenario, quantity))
    window = choices.chosen_window(scenario, quantity)
    fixed = problem.with_model(time_average(problem.model, window))
    estimate = running.seconds(problem, quantity, 1) + running.seconds(fixed, quantity, regimes + 1)
    found = running.run("Compare", _shortcuts, problem, quantity, estimate=estimate, window=window)
    if found is None:
        return
    st.markdown(verdict(quantity, found))
    title = escape.plotly(wording.axis_title(scenario, quantity))
    draw = dots_figure if regimes <= MOST_ROWS else regimes_figure
    name = f"{quantity.label(scenario)} with time ignored"
    show_chart(draw(found, quantity, title), "shortcuts", name, data=_table(found))
    estimates = [estimate for _, _, estimate in _rows(found)]
    error = max(estimate.error for estimate in estimates)
    st.caption(
        "The time-averaged model has one regime, with the mean generator and the mean flows. "
        f"Error at most {wording.error(quantity, error)}."
    )
    refusal = next(
        (f"{o.name}: {o.refusal}" for o in (found.averaged, *found.held) if o.refusal), ""
    )
    running.show_doubts(quantity, all(e.converged for e in estimates), error, refusal)


def _window_box(scenario: Scenario, default: float) -> None:
    def write(old: Scenario, typed: float | None) -> Scenario:
        if typed is not None:
            checks.number(typed, "The time to average over", positive=True)
        return old.with_view("what_if", window=typed)

    unit = f" ({escape.markdown(scenario.time_unit)})" if scenario.time_unit else ""
    field = widgets.Field("view.what_if.window", scenario.view.what_if.window, write)
    with st.container(width=230):
        label = f"Average from time 0 to{unit}"
        widgets.number(label, field, optional=True, placeholder=f"{default:.6g}")


def verdict(quantity: Quantity, found: Shortcuts) -> str:
    text = f"The true answer is **{wording.value(quantity, found.true)}**."
    if averaged := found.averaged.estimate:
        gap = averaged.minus(found.true)
        off = f"off by **{wording.difference(quantity, gap)}**"
        off = off if abs(gap.value) > gap.error else "the same within the error"
        text += f" Averaging over time gives {wording.value(quantity, averaged)}, {off}."
    if held := sorted(outcome.estimate for outcome in found.held if outcome.estimate):
        low, high = (wording.value(quantity, estimate) for estimate in (held[0], held[-1]))
        text += f" Holding one regime for ever gives from {low} to {high}."
    return text


def dots_figure(found: Shortcuts, quantity: Quantity, title: str) -> go.Figure:
    """Each shortcut as a dot, on a stem that shows how far it is from the true answer."""
    rows, factor = _rows(found), wording.factor(quantity)
    figure = figures.base_figure(title, "", height=min(450, 130 + 46 * len(rows)))
    true = factor * found.true.value
    for kind, colour in ((TRUE, palette.BLUE), (AVERAGED, palette.ORANGE), (HELD, palette.GREY)):
        own = {k: estimate for k, (group, _, estimate) in enumerate(rows) if group == kind}
        xs = [factor * estimate.value for estimate in own.values()]
        figure.add_scatter(
            name=kind,
            x=xs,
            y=list(own),
            mode="markers+text",
            marker={"color": colour, "size": 15},
            text=[wording.value(quantity, estimate) for estimate in own.values()],
            textposition=["top left" if x < true else "top right" for x in xs],
            textfont={"size": 14},
            cliponaxis=False,
            hoverinfo="skip",
        )
        stem = {"color": palette.faded(colour, 0.5), "width": 5}
        for k, x in zip(own, xs, strict=True):
            figure.add_shape(type="line", x0=true, x1=x, y0=k, y1=k, line=stem, layer="below")
    name_rows(figure, [name for _, name, _ in rows])
    values = [factor * estimate.value for _, _, estimate in rows]
    noise = 10 * factor * max(estimate.error for _, _, estimate in rows)
    room = 0.09 * max(max(values) - min(values), noise, 1e-5)
    figure.update_xaxes(range=[min(values) - room, max(values) + room], showgrid=True)
    return figures.mark_x(figure, true)


def regimes_figure(found: Shortcuts, quantity: Quantity, title: str) -> go.Figure:
    """For more regimes than rows can name."""
    figure, factor = figures.base_figure("Regime", title, height=420), wording.factor(quantity)
    held = {k + 1: o.estimate.value * factor for k, o in enumerate(found.held) if o.estimate}
    figure.add_trace(figures.line(list(held), list(held.values()), HELD, palette.GREY))
    for name, colour, estimate in (
        (TRUE, palette.BLUE, found.true),
        (AVERAGED, palette.ORANGE, found.averaged.estimate),
    ):
        if estimate:
            level = [factor * estimate.value] * 2
            figure.add_trace(figures.line([1, len(found.held)], level, name, colour))
    return figure


def _rows(found: Shortcuts) -> list[tuple[str, str, Approximation]]:
    """(kind, name, estimate) of each case that has a value."""
    rows = [(TRUE, TRUE, found.true), (AVERAGED, found.averaged.name, found.averaged.estimate)]
    rows += [(HELD, f"{outcome.name} for ever", outcome.estimate) for outcome in found.held]
    return [(kind, name, estimate) for kind, name, estimate in rows if estimate]


def _table(found: Shortcuts) -> pd.DataFrame:
    rows = [(name, estimate.value, estimate.error) for _, name, estimate in _rows(found)]
    return pd.DataFrame(rows, columns=["model", "value", "error"])
