"""The effect of each input, as bars."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from whf import figures
from whf.analysis import Input, Sensitivity
from whf.analysis.sensitivity import Move
from whf.dashboard.what_if.compute.wording import Display
from whf.dashboard.what_if.figures.axes import LINEAR, name_rows
from whf.figures import palette
from whf.text import escape, words


def ranking_figure(found: Sequence[Sensitivity], display: Display) -> go.Figure:
    """Two bars an input, the most important on top. An effect within its error has no bar."""
    figure = figures.base_figure(
        escape.plotly(display.change_title("Change")),
        "",
        height=110 + 24 * len(found),
        barmode="overlay",
        xaxis=LINEAR,
    )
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
            x=[
                display.factor * move.effect.value * (abs(move.effect.value) > move.effect.error)
                for _, _, move in rows
            ],
            hovertext=[_hover_text(item, move, display) for _, item, move in rows],
            hovertemplate="%{hovertext}<extra></extra>",
        )
    name_rows(figure, [one.input.label + ("" if one.input.value else " (from 0)") for one in found])
    return figure.update_xaxes(zeroline=True, zerolinecolor=palette.GREY, showgrid=True)


def _hover_text(item: Input, move: Move, display: Display) -> str:
    step = f"{words.number(item.value)} → {words.amount(move.to, item.unit)}"
    return escape.plotly(f"{step}: {display.difference(move.effect)}")


def _same_way(one: Sensitivity) -> bool:
    return bool(one.down and one.up and one.down.effect.value * one.up.effect.value > 0)


def ranking_table(found: Sequence[Sensitivity], display: Display) -> pd.DataFrame:
    """A row for each move."""
    rows = [
        (one.input.title, one.input.value, move.to, move.effect.value, move.effect.error)
        for one in found
        for move in one.moves
    ]
    change, error = display.columns.values()
    return pd.DataFrame(rows, columns=["input", "from", "to", f"Change: {change}", error])
