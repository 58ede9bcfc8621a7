"""Which input matters most?"""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf.analysis import choices, sensitivity, variants, work
from whf.analysis.inputs import GROUPS, Input
from whf.analysis.quantities import Estimate, Quantity
from whf.analysis.sensitivity import Sensitivity, Slope
from whf.scenario import Scenario
from whf.ui import escape, figures, messages, palette, state, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import pickers, running, wording
from whf.ui.what_if.rows import name_rows

SHARES = {0.01: "1%", 0.05: "5%", 0.1: "10%", 0.25: "25%"}
MOST_BARS = 12

_sensitivities = cached(sensitivity.sensitivities)
_slope = cached(sensitivity.slope)


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem, view = variants.problem(scenario), scenario.view.what_if
    items = sensitivity.candidates(problem, quantity)
    groups = {"": "All inputs"} | {g: g for g in GROUPS if any(i.group == g for i in items)}
    with pickers.row():
        field = pickers.view_field("group", view.group, {"batches": 1})
        group = widgets.choice("Rank", field, groups, width=220)
        field = pickers.view_field("share", view.share if view.share in SHARES else 0.1)
        share = widgets.choice("Move each down and up by", field, SHARES, kind="segments")
    items = [item for item in items if group in ("", item.group)]
    with st.container():
        found = _ranked(problem, quantity, items, share, max(view.batches, 1))
    if not found:
        return
    st.markdown(_verdict(quantity, found[0], len(found) == len(items)))
    x_title = wording.change_title(quantity, "Change")
    figure = ranking_figure(found[:MOST_BARS], x_title, wording.factor(quantity))
    show_chart(figure, "ranking", f"What moves {quantity.label(scenario)}", data=_table(found))
    _notes(quantity, found, len(items), max(view.batches, 1))
    _derivative(problem, quantity, found)


def _ranked(
    problem: Scenario, quantity: Quantity, items: list[Input], share: float, batches: int
) -> list[Sensitivity]:
    """Many inputs go a batch at a time, so that finished work is kept."""
    tol, size = choices.chart_tol(problem, quantity) / 10, choices.ranked_at_once(problem)
    parts = [tuple(items[k : k + size]) for k in range(0, len(items), size)][:batches]
    options = {"share": share, "tol": tol}
    due = [p for p in parts if not _sensitivities.ready(problem, quantity, p, **options)]
    estimate = running.seconds(problem, quantity, 2 * sum(map(len, due)))
    if not running.allowed("Rank the inputs", "start", estimate, "Reduce the model."):
        return []
    with messages.progress("Solving…") as report:
        found = [_sensitivities(problem, quantity, p, **options, progress=report) for p in parts]
    return sensitivity.ranked(one for batch in found for one in batch)


def _verdict(quantity: Quantity, top: Sensitivity, complete: bool) -> str:
    if not top.resolved:
        return "No input moves this quantity by more than the error of the solves."
    item, move = top.input, max(top.moves, key=lambda move: abs(move.effect.value))
    step = f"{wording.number(item.value)} to {wording.amount(item, move.to)}"
    return (
        f"**{escape.markdown(item.label)}** matters most{'' if complete else ' so far'}: going "
        f"from {escape.markdown(step)} changes the answer by "
        f"**{wording.difference(quantity, move.effect)}**."
    )


def _notes(quantity: Quantity, found: list[Sensitivity], count: int, batches: int) -> None:
    effects = [move.effect for one in found for move in one.moves]
    error = max((effect.error for effect in effects), default=0.0)
    shown = f"The top {MOST_BARS} of {len(found)} inputs. " if len(found) > MOST_BARS else ""
    hint = (
        "A switch time moves by that share of the shorter regime beside it. An input at a bound "
        "moves one way only. A rate that names no regime moves in all of them."
    )
    st.caption(f"{shown}Error at most {wording.error(quantity, error)}.", help=hint)
    if len(found) < count:
        label = f"Rank more ({count - len(found):,} inputs to go)"
        widgets.button(label, "more", lambda old: old.with_view("what_if", batches=batches + 1))
    refusal = next((f"{one.input.label}: {one.refusal}" for one in found if one.refusal), "")
    running.show_doubts(quantity, all(effect.converged for effect in effects), error, refusal)


def _derivative(problem: Scenario, quantity: Quantity, found: list[Sensitivity]) -> None:
    items = {one.input.key: one.input for one in found}
    labels = {"": "Choose an input"} | {key: item.label for key, item in items.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = widgets.choice("Slope with respect to", "view.what_if.slope", labels, width=220)
        if not key:
            return
        tol = choices.chart_tol(problem, quantity) / 100
        solves = 2 * work.curve_solves(quantity, items[key], sensitivity.HALVINGS)
        estimate = running.seconds(problem, quantity, solves)
        job = problem, quantity, items[key]
        with st.container(key="slope"):
            if _slope.ready(*job, tol=tol) or running.allowed("Find it", "go", estimate, ""):
                with messages.progress("Solving…") as report:
                    slope = _slope(*job, tol=tol, progress=report)
                st.markdown(escape.markdown(_slope_words(quantity, items[key], slope)))


def _slope_words(quantity: Quantity, item: Input, slope: Slope) -> str:
    def words(side: Estimate) -> str:
        if side.error == float("inf"):
            return "no finite slope"
        scale = wording.factor(quantity)
        return wording.plus_minus(scale * side.value, scale * side.error)

    per = " percentage points" if quantity.kind == "risk" else ""
    per += f" for each extra {wording.amount(item, 1) if item.unit else 'unit'}"
    if slope.left and slope.right and (not slope.estimate or slope.estimate.error == float("inf")):
        sides = f"{words(slope.left)} below, and {words(slope.right)} above"
        return f"A corner or a jump: {sides} ({per.strip()})."
    if not slope.estimate:
        return "This input cannot move."
    one_way = "" if slope.left and slope.right else " It is at a bound, so this is one-sided."
    return f"{words(slope.estimate)}{per}.{one_way}"


def ranking_figure(found: Sequence[Sensitivity], x_title: str, factor: float) -> go.Figure:
    """Two bars an input, the most important on top."""
    figure = figures.base_figure(x_title, "", height=100 + 21 * len(found), barmode="overlay")
    for name, side, colour in (
        ("Input lowered", "down", palette.BLUE),
        ("Input raised", "up", palette.ORANGE),
    ):
        rows = [(k, one.input, move) for k, one in enumerate(found) if (move := getattr(one, side))]
        # Two effects of the same sign would hide one another, so they share their row.
        widths = [0.35 if _same_way(found[k]) else 0.7 for k, _, _ in rows]
        figure.add_bar(
            width=widths,
            offset=[-0.35 if side == "down" else 0.35 - width for width in widths],
            name=name,
            orientation="h",
            marker_color=colour,
            y=[k for k, _, _ in rows],
            x=[factor * move.effect.value for _, _, move in rows],
            hovertext=[
                escape.plotly(f"{wording.number(item.value)} → {wording.amount(item, move.to)}")
                for _, item, move in rows
            ],
            hovertemplate="%{hovertext}: %{x:+.3g}<extra></extra>",
        )
    name_rows(figure, [one.input.label + ("" if one.input.value else " (from 0)") for one in found])
    return figure.update_xaxes(zeroline=True, zerolinecolor=palette.GREY, showgrid=True)


def _same_way(one: Sensitivity) -> bool:
    return bool(one.down and one.up and one.down.effect.value * one.up.effect.value > 0)


def _table(found: Sequence[Sensitivity]) -> pd.DataFrame:
    rows = [
        (one.input.label, one.input.value, move.to, move.effect.value, move.effect.error)
        for one in found
        for move in one.moves
    ]
    return pd.DataFrame(rows, columns=["input", "from", "to", "change", "error"])
