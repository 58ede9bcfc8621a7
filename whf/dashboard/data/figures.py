"""The record, and its replay through a tank. The fit's own figures are in `whf.figures.fit`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.figures import base_figure
from whf.figures.fit import PLAIN_NUMBERS, RECORD
from whf.figures.palette import BLUE, ORANGE, PINK, ZONE_COLOURS, faded
from whf.fitting import sampling
from whf.text import escape, words
from whf.text.settings import RESTRICTIONS

MOST_POINTS = 30_000  # a longer series is drawn as the lowest and highest of each stretch
MOST_CHANGES = 3_000  # of state that are drawn
MOST_GAPS = 200  # that are shaded, longest first


def record_figure(record: pd.Series, unit: str) -> go.Figure:
    """The values against time, with the gaps shaded."""
    figure = base_figure("", escape.plotly(unit or str(record.name or "")[:40]), xaxis_type="date")
    figure.add_trace(_over_time(record, RECORD))
    if sampling.holds_names(record):
        return figure.update_layout(yaxis={"type": "category", "title": None})
    starts, lengths = sampling.runs(record.isna().to_numpy())
    longest, step = np.argsort(-lengths, kind="stable")[:MOST_GAPS], sampling.step_of(record)
    style = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "name": "Gap", "layer": "below"}
    style |= {"fillcolor": faded(PINK, 0.4), "line": {"color": faded(PINK, 0.6), "width": 1}}
    figure.layout.shapes = [
        style
        | {"x0": first, "x1": first + int(lengths[k]) * step, "showlegend": bool(k == longest[0])}
        for k, first in zip(longest, record.index[starts[longest]], strict=True)
    ]
    return figure.update_layout(showlegend=bool(len(starts)), yaxis=PLAIN_NUMBERS)


def level_figure(
    level: pd.Series, capacity: float, unit: str, triggers: Sequence[float] = ()
) -> go.Figure:
    """The replayed level, with a band for each stage and a mark wherever the tank is empty."""
    title = escape.plotly(words.with_unit("Replayed level", unit))
    figure = base_figure(
        "", title, xaxis_type="date", yaxis_range=[-0.04 * capacity, 1.03 * capacity]
    )
    figure.add_trace(_over_time(level, "Level"))
    empty = level.index[sampling.runs((level <= 0).to_numpy())[0]][:MOST_CHANGES]
    marker = {"color": ORANGE, "size": 7, "symbol": "triangle-up"}
    figure.add_scatter(
        x=empty, y=np.zeros(len(empty)), name="Runs dry", mode="markers", marker=marker
    )
    for k, (top, bottom) in enumerate(pairwise([*triggers, 0])):
        band = {"xref": "paper", "x0": 0, "x1": 1, "y0": bottom, "y1": top, "layer": "below"}
        style = {"fillcolor": faded(ZONE_COLOURS[k], 0.22), "line_width": 0, "showlegend": True}
        figure.add_shape(type="rect", name=RESTRICTIONS.label(k), **band, **style)
    return figure.update_layout(yaxis=PLAIN_NUMBERS)


def _over_time(series: pd.Series, name: str) -> dict[str, Any]:
    """A trace of the series that stays small enough to send, however long the record is."""
    trace = {"type": "scatter", "mode": "lines", "name": name, "line": {"color": BLUE, "width": 1}}
    if sampling.holds_names(series):
        changes = series[series.ne(series.shift())].iloc[:MOST_CHANGES]
        whole = (
            {}
            if len(changes) < MOST_CHANGES
            else {"name": f"The first {MOST_CHANGES:,} changes", "showlegend": True}
        )
        names = changes.map(escape.plotly, na_action="ignore")
        return trace | {"x": changes.index, "y": names, "line_shape": "hv"} | whole
    steps, values = np.diff(series.index.asi8), series.to_numpy()
    width = 1 if len(values) <= MOST_POINTS else 2 * -(-len(values) // MOST_POINTS)
    if width > 1:
        groups = series.groupby(np.arange(len(values)) // width)
        values = np.column_stack([groups.min(), groups.max()]).ravel()
    if np.ptp(steps):  # months, or a log
        times = series.index if width == 1 else series.index[::width].repeat(2)
        return trace | {"x": times, "y": values}
    # Evenly spaced times are sent as a start and a step, in milliseconds.
    step = sampling.step_of(series).total_seconds() * 1000 * max(width / 2, 1)
    return trace | {"x0": series.index[0].isoformat(), "dx": step, "y": values}
