"""Which input matters most?"""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf import escape, figures, words
from whf.analysis import sensitivity, variants
from whf.analysis.inputs import GROUPS, Input
from whf.analysis.quantities import Quantity
from whf.analysis.sensitivity import Sensitivity
from whf.figures import palette
from whf.figures.what_if.rows import name_rows
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording
from whf.ui import state, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import pickers, running, slopes

MOST_BARS = 12

_sensitivities = cached(sensitivity.sensitivities)


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem = variants.problem(scenario)
    kinds = {item.group for item in sensitivity.candidates(problem, quantity)}
    with pickers.row():
        groups = {"": "All inputs"} | {group: group for group in GROUPS if group in kinds}
        field = pickers.view_field("group", scenario.view.what_if.group, {"batches": 1})
        widgets.choice("Rank", field, groups, width=220)
        shares = {share: f"{share:.0%}" for share in choices.SHARES}
        field = pickers.view_field("share", choices.chosen_share(scenario))
        share = widgets.choice("Move each down and up by", field, shares, kind="segments")
    asked = choices.ranked_inputs(scenario, quantity)
    with st.container():
        found = _ranked(problem, quantity, asked, share)
    if not found:
        return
    waiting = len(choices.rankable(scenario, quantity)) - len(found)
    st.markdown(_verdict(quantity, found[0], complete=not waiting))
    x_title = wording.change_title(quantity, "Change")
    figure = ranking_figure(found[:MOST_BARS], x_title, wording.factor(quantity))
    show_chart(figure, "ranking", f"What moves {quantity.label(scenario)}", data=_table(found))
    _notes(quantity, found)
    if waiting and len(found) == len(asked):
        widgets.button(f"Rank more ({waiting:,} inputs to go)", "more", _one_more_batch)
    slopes.show(problem, quantity, [one.input for one in found])


def _ranked(
    problem: Scenario, quantity: Quantity, items: list[Input], share: float
) -> list[Sensitivity]:
    """Many inputs go a batch at a time, so that finished work is kept and stays on screen."""
    size = choices.ranked_at_once(problem)
    options: dict[str, Any] = {"share": share, "tol": choices.chart_tol(problem, quantity) / 10}
    found: list[Sensitivity] = []
    for first in range(0, len(items), size):
        batch = tuple(items[first : first + size])
        more = running.run(
            "Rank the next inputs" if first else "Rank the inputs",
            _sensitivities,
            *(problem, quantity, batch),
            estimate=running.seconds(problem, quantity, 2 * len(batch)),
            key=f"start-{first}" if first else "start",
            **options,
        )
        if more is None:
            break
        found += more
    return sensitivity.ranked(found)


def _one_more_batch(scenario: Scenario) -> Scenario:
    return scenario.with_view("what_if", batches=max(scenario.view.what_if.batches, 1) + 1)


def _verdict(quantity: Quantity, top: Sensitivity, complete: bool) -> str:
    if not top.resolved:
        return "No input moves this quantity by more than the error of the solves."
    item, move = top.input, max(top.moves, key=lambda move: abs(move.effect.value))
    step = f"{words.number(item.value)} to {wording.amount(item, move.to)}"
    return (
        f"**{escape.markdown(item.label)}** matters most{'' if complete else ' so far'}: going "
        f"from {escape.markdown(step)} changes the answer by "
        f"**{wording.difference(quantity, move.effect)}**."
    )


def _notes(quantity: Quantity, found: list[Sensitivity]) -> None:
    effects = [move.effect for one in found for move in one.moves]
    error = max((effect.error for effect in effects), default=0.0)
    shown = f"The top {MOST_BARS} of {len(found)} inputs. " if len(found) > MOST_BARS else ""
    hint = (
        "A switch time moves by that share of the shorter regime beside it. An input at a bound "
        "moves one way only. A rate that names no regime moves in all of them."
    )
    st.caption(f"{shown}Error at most {wording.error(quantity, error)}.", help=hint)
    refusal = next((f"{one.input.label}: {one.refusal}" for one in found if one.refusal), "")
    running.show_doubts(quantity, all(effect.converged for effect in effects), error, refusal)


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
                escape.plotly(f"{words.number(item.value)} → {wording.amount(item, move.to)}")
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
