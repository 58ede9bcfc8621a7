"""Quantities against one input: lines for theory, points for simulation."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from whf import figures
from whf.analysis.one_input import Curve
from whf.analysis.quantity import Quantity
from whf.analysis.simulated import SimulatedCurve
from whf.checks import Array
from whf.dashboard.explore.compute.exploration import Exploration
from whf.dashboard.figures.input_axis import date_ticks
from whf.dashboard.figures.marker import CURRENT, marker
from whf.figures import palette
from whf.scenario import Scenario
from whf.text import digits, escape

# Roomy enough that Plotly lays the chart out only once. style.css lines the slider up with it.
MARGIN = {"l": 64, "r": 8, "t": 36, "b": 50}
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down", "x")
HOVER = "%{customdata} at %{x}"
PERCENT = {"tickformat": "~%", "autorangeoptions": {"include": 0}}
SMOOTHING = 0.7  # of a spline. At Plotly's own 1, a chance that starts flat dips below 0
FLAT = 0.25  # of the axis: if each sign's lines span less, each sign gets a panel of its own
LEAST_SPAN = 20  # an axis spans at least so many times the error, so noise never looks like a shape


def sweep_figure(
    scenario: Scenario,
    plot: Exploration,
    theory: Mapping[Quantity, Curve],
    simulated: Mapping[Quantity, SimulatedCurve],
) -> dict[str, Any]:
    """The Explore page's chart, as the data and layout that `plotly.graph_objects.Figure` takes.

    A line has the colour of its start state, and lines of one colour differ in their dashes. On a
    log axis, values that their errors swamp are left out.

    Parameters
    ----------
    scenario, plot
        What is plotted.
    theory, simulated
        The curves of `plot.lines`. Either may be empty.
    """
    over, names = plot.over, {q: line_name(scenario, plot, q) for q in plot.lines}
    panels = _panels(plot, theory)
    traces: list[dict[str, Any]] = []
    used: Counter[str] = Counter()
    for q in plot.lines:
        name, colour = escape.plotly(names[q]), line_colour(q)
        style = used[colour] % len(DASHES)
        used[colour] += 1
        panel = {"yaxis": "y" if q in panels[-1] else "y2"}
        if curve := theory.get(q):
            traces.append(_line(plot, curve, name, colour, DASHES[style]) | panel)
        if found := simulated.get(q):
            points = _points(plot, found, name, colour)
            points["marker"]["symbol"] = SYMBOLS[style]
            traces.append(points | panel | {"showlegend": not theory})
    chance = "Discounted chance" if scenario.c or over.key == "c" else "Chance"
    y_title = f"{chance}, E[exp(−cτ)]" if plot.show == "tank" else f"{chance} of passage"
    layout = figures.base_layout(escape.plotly(over.title), y_title)
    if plot.show == "risk":
        layout["yaxis"]["title"]["text"] = "Chance within the horizon"
        small = plot.log or _known(plot.lines, theory, "values").max() < digits.SMALL
        layout["yaxis"] |= {"exponentformat": "e"} if small else PERCENT
    layout["margin"], layout["xaxis"]["range"] = MARGIN, (over.low, over.high)
    layout["xaxis"] |= date_ticks(scenario, over)
    axes = [layout["yaxis"] | _scale(plot, lines, theory) for lines in panels]
    layout["yaxis"] = axes[-1]
    if len(panels) > 1:
        for k, (name, low) in enumerate((("yaxis2", 0.55), ("yaxis", 0))):
            title = f"{names[panels[k][0]][:2]}, passage {('down', 'up')[k]}"
            layout[name] = axes[k] | {"domain": (low, low + 0.45), "title": {"text": title}}
    return {"data": traces, "layout": layout | marker(over.value, CURRENT)}


def line_colour(line: Quantity) -> str:
    """That of its start state. For any other start, a tank's has its event's, or else grey."""
    if line.kind != "passage" and line.start is None:
        return palette.EVENT_COLOURS[line.side]
    return palette.GREY if line.start is None else palette.colour(line.start)


def line_name(scenario: Scenario, plot: Exploration, line: Quantity) -> str:
    """Its name in the legend. Against the level every line is called Ψ, even if ℓ is now 0."""
    if plot.show == "tank":
        start = "" if line.start is None else f", from {scenario.model.states[line.start]}"
        return scenario.wording.events[line.side].label + start
    against_level = plot.over.key == "level"
    return line.label(replace(scenario, level=plot.over.high) if against_level else scenario)


def _line(plot: Exploration, curve: Curve, name: str, colour: str, dash: str) -> dict[str, Any]:
    values = np.where(curve.values > 3 * curve.errors, curve.values, np.nan)
    line = figures.line(curve.points, values if plot.log else curve.values, name, colour, dash=dash)
    if plot.sparse or len(curve.points) < plot.count:
        line["line"] |= {"shape": "spline", "smoothing": SMOOTHING}
    written = digits.chance if plot.show == "risk" else digits.show
    texts = list(map(written, curve.values.tolist(), curve.errors.tolist()))
    hover = {"customdata": texts, "hovertemplate": HOVER}
    return line | hover | {"showlegend": True}


def _points(plot: Exploration, found: SimulatedCurve, name: str, colour: str) -> dict[str, Any]:
    kept = found.low > 0 if plot.log else np.isfinite(found.values)
    spread = np.array([found.low[kept], found.high[kept]])
    values = found.values[kept]
    texts = list(map(digits.with_margin, values, np.abs(spread - values).max(axis=0)))
    points = figures.simulated_points(found.points[kept], values, spread, name, colour)
    return points | {"customdata": texts, "hovertemplate": HOVER}


def _panels(plot: Exploration, theory: Mapping[Quantity, Curve]) -> list[tuple[Quantity, ...]]:
    """The lines of each panel, from the top."""
    by_sign = [tuple(q for q in plot.lines if q.side == sign) for sign in ("-", "+")]
    if plot.log or not all(by_sign):
        return [plot.lines]
    spans = [np.ptp(_known(lines, theory, "values")) for lines in (plot.lines, *by_sign)]
    return by_sign if max(spans[1:]) < FLAT * spans[0] else [plot.lines]


def _scale(
    plot: Exploration, lines: tuple[Quantity, ...], theory: Mapping[Quantity, Curve]
) -> dict[str, Any]:
    """The settings of a panel's vertical axis."""
    if plot.log:
        return {"type": "log"}
    values, least = _known(lines, theory, "values"), LEAST_SPAN * _known(lines, theory, "errors")
    if np.ptp(values) >= least.max():
        return {}
    ends = max(values.min() - least.max() / 2, 0.0), min(values.max() + least.max() / 2, 1.0)
    return {"autorangeoptions": {"include": ends}}


def _known(lines: tuple[Quantity, ...], theory: Mapping[Quantity, Curve], field: str) -> Array:
    """The finite values or errors of these lines; a lone 0 if there are none."""
    found = np.concatenate([[], *(getattr(theory[q], field) for q in lines if q in theory)])
    return found[np.isfinite(found)] if np.isfinite(found).any() else np.zeros(1)
