"""What does my change do?"""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from whf import escape, figures
from whf.analysis import variants
from whf.analysis.changes import changes
from whf.analysis.curves import Curve, curve
from whf.analysis.inputs import inputs
from whf.analysis.quantities import Quantity
from whf.errors import ModelError
from whf.figures import palette
from whf.methods.progress import part
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording, work
from whf.ui import messages, state
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import pickers, running, saved

_curve = cached(curve)

Lines = list[tuple[str, Curve, dict[str, str]]]
"""Each curve with its name and its style."""


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    with pickers.row() as row:
        axis = row.axis("Plot against", "against", quantity)
        st.space("stretch")
        saved.buttons()
    with st.container(key="changes"):
        saved.summary()
        outcomes = running.outcomes(scenario, quantity)
    with st.container(), messages.guard():
        _charts(scenario, quantity, axis)
    if scenario.variants:
        saved.table(quantity, outcomes)


def _charts(scenario: Scenario, quantity: Quantity, axis: choices.Axis) -> None:
    cases, item = [*scenario.variants, variants.problem(scenario)], axis.input
    lines = _lines(cases, quantity, axis)
    if not lines:
        return
    factor, x_title = wording.factor(quantity), escape.plotly(item.title)
    y_title = escape.plotly(wording.axis_title(scenario, quantity))
    figure = curves_figure(lines, x_title, y_title, factor)
    for case, (name, one, style) in zip(cases, lines, strict=True):
        own, at = inputs(case).get(item.key), running.outcome(scenario, case, quantity).estimate
        if own and at and axis.low <= own.value <= axis.high and not np.isnan(one.values).all():
            figure.add_trace(_dot(own.value, factor * at.value, name, style))
    title = f"{quantity.label(scenario)} against {item.label}"
    differ = any(changes(cases[0], case, 1) for case in cases[1:])
    columns = st.columns([3, 2] if differ else 1)
    with columns[0]:
        show_chart(figure, "compare", title)
    if differ:
        y_title = wording.change_title(quantity, "Difference")
        with columns[1]:
            gaps = gaps_figure(lines, x_title, y_title, factor)
            show_chart(gaps, "differences", f"{title}: the difference from the baseline")
    _notes(quantity, item.label, cases, lines)


def _lines(cases: list[Scenario], quantity: Quantity, axis: choices.Axis) -> Lines:
    """A curve for each case, the last being the scenario as it stands. Empty until asked for."""
    now, tol = cases[-1], choices.chart_tol(cases[-1], quantity)
    points = axis.points(choices.curve_points(now, quantity, axis.input))
    found, jobs = {}, {}
    for k, case in enumerate(cases):
        try:
            own = variants.same_quantity(quantity, now, case)
            item = variants.same_input(axis.input, now, case)
            jobs[k] = variants.problem(case), own, item, tuple(points)
        except ModelError as error:
            found[k] = Curve(points, points * np.nan, points * np.nan, True, str(error))
    due = {job for job in jobs.values() if not _curve.ready(*job, tol=tol)}
    solves = len(due) * work.curve_solves(quantity, axis.input, len(points))
    estimate = running.seconds(now, quantity, solves)
    if not running.allowed("Draw the curves", estimate, "Remove some variants."):
        return []
    with messages.progress("Solving…") as report:
        for k, job in jobs.items():
            found[k] = _curve(*job, tol=tol, progress=part(report, k, len(cases)))
    names = [case.name or f"Variant {k + 1}" for k, case in enumerate(cases[:-1])]
    return [(name, found[k], _style(k, len(cases))) for k, name in enumerate([*names, "Now"])]


def _notes(quantity: Quantity, label: str, cases: list[Scenario], lines: Lines) -> None:
    error = max(np.nanmax(one.errors, initial=0) for _, one, _ in lines)
    note = f"Dots mark the values as set. Error at most {wording.error(quantity, error)}."
    if [change.label for change in changes(cases[0], cases[-1], 2)] == [label]:
        note = f"Only {label} has changed, so Now lies on the baseline's curve. {note}"
    st.caption(escape.markdown(note))
    refusal = next((f"{name}: {one.refusal}" for name, one, _ in lines if one.refusal), "")
    running.show_doubts(quantity, all(one.converged for _, one, _ in lines), error, refusal)


def curves_figure(lines: Lines, x_title: str, y_title: str, factor: float) -> go.Figure:
    figure = figures.base_figure(x_title, y_title, showlegend=True)
    for name, one, style in lines:
        figure.add_trace(
            figures.line(one.points, factor * one.values, escape.plotly(name), **style)
        )
    return figure


def gaps_figure(lines: Lines, x_title: str, y_title: str, factor: float) -> go.Figure:
    """Each curve minus the first. What cannot be told from zero does not set the scale."""
    base = lines[0][1]
    gaps = [(name, one.minus(base), style) for name, one, style in lines]
    figure = curves_figure(gaps, x_title, y_title, factor).update_layout(showlegend=False)
    noise = factor * max(np.nanmax(one.errors, initial=0) for _, one, _ in gaps)
    return figure.update_yaxes(autorangeoptions={"include": [-noise, noise]})


def _style(position: int, count: int) -> dict[str, str]:
    if position == count - 1:
        return {"colour": palette.BLUE}
    if position == 0:
        return {"colour": palette.GREY, "dash": "dash"}
    others = palette.COLOURS[1:-1]
    lap, k = divmod(position - 1, len(others))
    return {"colour": others[k], "dash": "dot" if lap else "solid"}


def _dot(x: float, y: float, name: str, style: dict[str, str]) -> go.Scatter:
    name, marker = escape.plotly(name), {"color": style["colour"], "size": 10}
    return go.Scatter(
        x=[x], y=[y], name=f"{name}, as set", legendgroup=name, showlegend=False, marker=marker
    )
