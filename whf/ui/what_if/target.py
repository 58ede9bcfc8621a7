"""What value meets my target?"""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from whf import escape, figures, words
from whf.analysis import variants
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.analysis.targets import Solution, solve_for
from whf.errors import ModelError
from whf.figures import palette
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording, work
from whf.ui import state, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import controls, pickers, running

NARROWING_SOLVES = 10  # about what it takes to pin down one crossing
MOST_BUTTONS = 4

_solve_for = cached(solve_for)


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem = variants.problem(scenario)
    # The default target follows the baseline, so that it stays put while the scenario is edited.
    usual = running.outcome(problem, (*scenario.variants, problem)[0], quantity)
    target = choices.chosen_target(scenario, usual.estimate)
    with pickers.row() as row:
        _target_box(row, quantity, target)
        axis = row.axis("Solve for", "unknown", quantity)
    item, points = axis.input, choices.curve_points(problem, quantity, axis.input)
    solves = work.curve_solves(quantity, item, points) + NARROWING_SOLVES
    found = running.run(
        "Solve",
        _solve_for,
        *(problem, quantity, item, target),
        estimate=running.seconds(problem, quantity, solves),
        between=axis.between,
        points=points,
        tol=choices.chart_tol(problem, quantity) / 10,
    )
    if found is None:
        return
    with st.container(key="verdict", horizontal=True, vertical_alignment="center"):
        st.markdown(verdict(quantity, item, found), width="stretch")
        for k, crossing in enumerate(found.crossings[:MOST_BUTTONS]):
            label = f"Use {wording.amount(item, crossing.safe, 12)}"
            controls.use_button(label, f"use {k}", item, crossing.safe)
    y_title = escape.plotly(wording.axis_title(scenario, quantity))
    figure = target_figure(found, item, y_title, wording.factor(quantity))
    show_chart(figure, "target", f"{quantity.label(scenario)} against {item.label}, and its target")
    error = float(np.nanmax(found.curve.errors))
    notes = ("The answer is under the target where shaded. " if found.under else "") + item.note
    st.caption(escape.markdown(f"{notes} Error at most {wording.error(quantity, error)}."))
    running.show_doubts(quantity, found.curve.converged, error, found.curve.refusal)


def _target_box(row: pickers.Row, quantity: Quantity, target: float) -> None:
    factor = wording.factor(quantity)

    def write(old: Scenario, typed: float) -> Scenario:
        if not 0 <= typed <= factor:
            raise ModelError(f"The target must be between 0 and {factor:g}.")
        return old.with_view("what_if", target=typed / factor)

    field = widgets.Field("view.what_if.target", float(f"{factor * target:.12g}"), write)
    row.number("Target (%)" if quantity.kind == "risk" else "Target", field, width=110)


def verdict(quantity: Quantity, item: Input, found: Solution) -> str:
    """The answer in a sentence or two of Markdown."""
    goal = words.number(wording.factor(quantity) * found.target, 6)
    goal += "%" if quantity.kind == "risk" else ""
    label, known = escape.markdown(item.label), found.curve.points[~np.isnan(found.curve.values)]

    def amount(x: float, digits: int = 4) -> str:
        return escape.markdown(wording.amount(item, x, digits))

    searched = f"Searched from {words.number(known[0])} to {amount(known[-1])}."
    places = [
        f"{'jumps over' if c.jumps else 'equals'} {goal} at {words.plus_minus(c.value, c.error)}"
        for c in found.crossings
    ]
    if len(places) > 1:
        lead = f"**The target is met at {len(places)} values** of {label}"
        return f"{lead}.  \nThe answer {', and '.join(places)}. {searched}"
    if places:
        only = found.crossings[0]
        lead = f"**{label}: {amount(only.safe, 12)} or {'less' if only.rising else 'more'}**"
        return f"{lead} keeps the answer under {goal}.  \nThe answer {places[0]}. {searched}"
    if touches := found.touches:
        where = f"{amount(touches[0])}"
        if len(touches) > 1:
            where = f"several values from {words.number(touches[0])} to {amount(touches[-1])}"
        return f"The answer **cannot be told from {goal}** with {label} at {where}. {searched}"
    nearest = f"The nearest the answer comes is {wording.value(quantity, found.nearest[1])}."
    if found.under:
        return f"**Always under {goal}**, for every value tried.  \n{nearest} {searched}"
    lead = f"**{goal} is out of reach** by changing {label}. Try another input or a wider range."
    return f"{lead}  \n{nearest} {searched}"


def target_figure(found: Solution, item: Input, y_title: str, factor: float) -> go.Figure:
    figure = figures.base_figure(escape.plotly(item.title), y_title)
    xs, goal = found.curve.points, factor * found.target
    figure.add_trace(figures.line(xs, factor * found.curve.values, y_title, palette.BLUE))
    figure.add_trace(figures.line(xs[[0, -1]], [goal, goal], "Target", palette.ORANGE, dash="dash"))
    if found.crossings:
        at, marker = [c.value for c in found.crossings], {"color": palette.GREEN, "size": 11}
        figure.add_scatter(x=at, y=[goal] * len(at), name="Solution", mode="markers", marker=marker)
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line_width": 0}
    for low, high in found.under:
        figure.add_shape(x0=low, x1=high, fillcolor=palette.faded(palette.GREEN, 0.12), **band)
    return (
        figures.mark_x(figure, item.value, figures.CURRENT)
        if xs[0] <= item.value <= xs[-1]
        else figure
    )
