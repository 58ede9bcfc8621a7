"""The two pictures of step 1."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from whf.analysis.quantity import Approximation
from whf.checks import Array
from whf.dashboard.compute.entry import Entry
from whf.dashboard.learn.compute.paths import ENOUGH
from whf.dashboard.learn.figures.pictures import blank, points
from whf.figures import line, shade_regimes
from whf.figures.palette import GREEN, GREY, VIOLET, colour, faded
from whf.methods.simulation import Estimate, SamplePath
from whf.text import escape

SMALL = 0.1


def paths_figure(
    entry: Entry, traced: Sequence[SamplePath], until: float, regimes: Sequence[str]
) -> go.Figure:
    """Older paths are faint. The newest wears the colour of the state that it is in."""
    figure, barrier = blank("Time", "Level"), entry.direction * entry.level
    *older, newest = (_until_passage(path, until) for path in traced)
    gap = np.full((2, 1), np.nan)
    if older:
        times, levels = np.hstack([np.hstack([corners, gap]) for corners in older])
        style: dict[str, Any] = {
            "line": {"color": faded(GREY, 0.45), "width": 1},
            "showlegend": False,
        }
        figure.add_trace(line(times, levels, "Earlier paths", GREY, **style))
    figure.add_trace(line([0, until], [barrier] * 2, "Barrier", GREY, dash="dash"))
    legs: dict[int, list[Array]] = defaultdict(list)
    for k in range(newest.shape[1] - 1):
        legs[traced[-1].states[k]] += [newest[:, k : k + 2], gap]
    for state in sorted(legs.keys() - {-1}):
        times, levels = np.hstack(legs[state])
        name = escape.plotly(entry.model.states[state])
        figure.add_trace(line(times, levels, name, "", line={"color": colour(state), "width": 3.5}))
    passed = [path for path in traced if path.passage <= until]
    marker = {
        "color": [colour(path.passage_state or 0) for path in passed],
        "size": [14 if path is traced[-1] else 7 for path in passed],
    }
    times = [path.passage for path in passed]
    figure.add_trace(points(times, [barrier] * len(passed), "Passage", marker, showlegend=False))
    if traced[-1].passage <= until:
        place = {"x": traced[-1].passage, "y": barrier, "yshift": 20 * entry.direction}
        figure.add_annotation(text="τ", font={"size": 20}, showarrow=False, **place)
    # At least the same span each time, so that the picture holds still as paths are added.
    span = np.abs(entry.model.regime_rates).mean() * until / 8
    away = max(span, *((-entry.direction * corners[1]).max() for corners in (*older, newest)))
    ends = [barrier + entry.direction * 0.15 * (away + entry.level), -entry.direction * 1.12 * away]
    figure.update_layout(xaxis_range=[0, until], yaxis_range=sorted(ends), yaxis_minexponent=7)
    return shade_regimes(figure, entry.model, until, regimes)


def estimate_figure(running: Estimate, truth: Approximation | None, label: str) -> go.Figure:
    """The average so far against the number of paths, with a band once there are enough."""
    counts = np.asarray(running.axes["paths"])
    most = 1.4 * max(100, counts[-1])
    figure = blank("Paths", escape.plotly(label))
    figure.update_xaxes(type="log", range=[-0.15, np.log10(most)], dtick=1, tickformat=",d")
    # A small value would lie flat on an axis up to 1.
    top = 6 * truth.value if truth and truth.error < truth.value < SMALL else 1.0
    figure.update_yaxes(range=[-0.03 * top, 1.03 * top])
    band: dict[str, Any] = {"fill": "toself", "fillcolor": faded(VIOLET, 0.2), "line": {"width": 0}}
    figure.add_trace(line(counts, running.values, "Average", VIOLET))
    if (enough := counts >= ENOUGH).any():
        x, low, high = counts[enough], running.low[enough], running.high[enough]
        figure.add_trace(
            line(np.r_[x, x[::-1]], np.r_[low, high[::-1]], "95% band", VIOLET, **band)
        )
    if truth:
        figure.add_trace(line([0.5, most], [truth.value] * 2, "Theory", GREEN))
    marker = {"color": VIOLET, "size": 11}
    return figure.add_trace(
        points(counts[-1:], running.values[-1:], "Now", marker, showlegend=False)
    )


def _until_passage(path: SamplePath, until: float) -> Array:
    """The path's corners as rows of times and levels, up to its passage or the picture's edge."""
    end = min(path.passage, until)
    corners = np.array([path.times, path.levels])[:, path.times <= end]  # with both ends of a jump
    if corners[0, -1] == end:
        return corners
    return np.c_[corners, [end, np.interp(end, path.times, path.levels)]]
