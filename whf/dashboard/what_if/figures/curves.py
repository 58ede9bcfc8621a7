"""Figures of curves: variants side by side, a search for a target, and storage against yield."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from whf import figures
from whf.analysis import Approximation, Curve, Input, Solution
from whf.dashboard.figures.input_axis import date_ticks
from whf.dashboard.figures.marker import CURRENT, mark_x
from whf.dashboard.what_if.compute.wording import Display
from whf.dashboard.what_if.figures.axes import LINEAR, LOG, value_axis
from whf.figures import palette
from whf.scenario import Scenario
from whf.text import escape, words

FEW_POINTS = 15


class Case(NamedTuple):
    """A scenario's curve, and the input's value and the quantity as they are set in it."""

    name: str
    curve: Curve
    at: float | None = None
    found: Approximation | None = None


def compare_figure(cases: Sequence[Case], item: Input, display: Display) -> go.Figure:
    """The first case is the baseline, and the last the scenario as it stands."""
    figure = _against(item, value_axis(display), display.scenario, showlegend=True)
    dots = []
    for k, (name, line, at, found) in enumerate(cases):
        name, style = escape.plotly(name), _style(k, len(cases)) | _mode(line)
        values, drawn = display.plotted(line.values, line.errors), not np.isnan(line.values).all()
        figure.add_trace(figures.line(line.points, values, name, **style) | {"showlegend": drawn})
        if drawn and found and at is not None and line.points[0] <= at <= line.points[-1]:
            dot = _dots([at], display.plotted([found.value], found.error), style["colour"])
            dots.append(dot | {"name": f"{name}, as set", "legendgroup": name, "showlegend": False})
    return figure.add_traces(dots)


def gaps_figure(cases: Sequence[Case], item: Input, display: Display) -> go.Figure:
    """Each curve minus the first or, on a log axis, divided by it."""
    base, title = cases[0].curve, escape.plotly(display.change_title("Difference"))
    if display.log:
        axis: dict[str, Any] = {"title": {"text": "Ratio to the baseline"}} | LOG
        values = [display.plotted(case.curve.values, case.curve.errors) for case in cases]
        gaps = [own / values[0] for own in values]
    else:
        apart = [case.curve.minus(base) for case in cases]
        # What cannot be told from zero does not set the scale.
        noise = display.factor * max(np.nanmax(gap.errors, initial=0) for gap in apart)
        axis = {"title": {"text": title}, "autorangeoptions": {"include": [-noise, noise]}} | LINEAR
        gaps = [display.plotted(gap.values, gap.errors) for gap in apart]
    figure = _against(item, axis, display.scenario, showlegend=False)
    for k, (case, gap) in enumerate(zip(cases, gaps, strict=True)):
        figure.add_trace(
            figures.line(base.points, gap, escape.plotly(case.name), **_style(k, len(cases)))
        )
    return figure


def target_figure(found: Solution, item: Input, display: Display) -> go.Figure:
    """The quantity and its target, shaded where the target is met."""
    figure, line = _against(item, value_axis(display), display.scenario), found.curve
    xs, goal = line.points, display.factor * found.target
    values = display.plotted(line.values, line.errors)
    figure.add_trace(
        figures.line(xs, values, escape.plotly(display.label), palette.BLUE, **_mode(line))
    )
    figure.add_trace(figures.line(xs[[0, -1]], [goal, goal], "Target", palette.ORANGE, dash="dash"))
    if at := [crossing.value for crossing in found.crossings]:
        figure.add_trace(_dots(at, [goal] * len(at), palette.GREEN) | {"name": "Solution"})
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line_width": 0}
    for low, high in found.stretches(display.quantity.definition.more_is_better):
        figure.add_shape(x0=low, x1=high, fillcolor=palette.faded(palette.GREEN, 0.12), **band)
    if xs[0] <= item.value <= xs[-1]:
        mark_x(figure, item.value, CURRENT)
    return figure


def yield_figure(lines: Mapping[float, Curve], capacity: Input, demand: Input) -> go.Figure:
    """The demand that can be met at each reliability, and where the scenario stands."""
    figure = _against(capacity, {"title": {"text": escape.plotly(demand.title)}} | LINEAR)
    colours = (palette.SKY, palette.BLUE, palette.VIOLET, palette.GREEN)
    for k, (reliability, line) in enumerate(lines.items()):
        name, colour = f"{words.number(100 * reliability, 6)}% reliable", colours[k % len(colours)]
        figure.add_trace(figures.line(line.points, line.values, name, colour, mode="lines+markers"))
    now = _dots([capacity.value], [demand.value], palette.ORANGE)
    now["marker"] |= {"symbol": "diamond", "size": 13}
    return figure.add_trace(now | {"name": "Now"})


def _against(
    item: Input, yaxis: dict[str, Any], scenario: Scenario | None = None, **layout: Any
) -> go.Figure:
    xaxis = LINEAR | (date_ticks(scenario, item) if scenario else {})
    return figures.base_figure(escape.plotly(item.title), "", xaxis=xaxis, yaxis=yaxis, **layout)


def _dots(x: Any, y: Any, colour: str) -> dict[str, Any]:
    marker = {"color": colour, "size": 10}
    return {"type": "scatter", "x": x, "y": y, "mode": "markers", "marker": marker}


def _mode(line: Curve) -> dict[str, str]:
    """Where the points are few, they are marked, as only they were solved."""
    return {"mode": "lines+markers" if len(line.points) <= FEW_POINTS else "lines"}


def _style(position: int, count: int) -> dict[str, str]:
    if position == count - 1:
        return {"colour": palette.BLUE}
    if position == 0:
        return {"colour": palette.GREY, "dash": "dash"}
    others = palette.COLOURS[1:-1]
    lap, k = divmod(position - 1, len(others))
    return {"colour": others[k], "dash": "dot" if lap else "solid"}
