"""Quantities against one input: lines for theory, points for simulation."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from whf import escape, figures
from whf.analysis.curves import Curve
from whf.analysis.quantities import EVENT_NAMES, Quantity
from whf.analysis.simulated import SimulatedCurve
from whf.figures import palette
from whf.scenario import Scenario
from whf.studies.explore.exploration import Exploration

# Roomy enough that Plotly lays the chart out only once. style.css lines the slider up with it.
MARGIN = {"l": 64, "r": 8, "t": 36, "b": 50}
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down", "x")


def sweep_figure(
    scenario: Scenario,
    plot: Exploration,
    theory: Mapping[Quantity, Curve],
    simulated: Mapping[Quantity, SimulatedCurve],
) -> go.Figure:
    """A line has the colour of its start state. Lines of one colour differ in their dashes."""
    over, names = plot.over, line_names(scenario, plot)
    chance = "Discounted chance" if scenario.c or over.key == "c" else "Chance"
    y_title = f"{chance}, E[exp(−cτ)]" if plot.show == "tank" else f"{chance} of passage"
    figure = figures.base_figure(escape.plotly(over.title), y_title)
    figure.layout.margin, figure.layout.xaxis.range = MARGIN, (over.low, over.high)
    used: Counter[str] = Counter()
    for q in plot.lines:
        name, colour = escape.plotly(names[q]), palette.colour(q.start_in(scenario))
        style = used[colour] % len(DASHES)
        used[colour] += 1
        if curve := theory.get(q):
            line = figures.line(curve.points, curve.values, name, colour, dash=DASHES[style])
            line["line"]["shape"] = "spline" if plot.sparse else "linear"
            figure.add_trace(line | {"showlegend": True})
        if found := simulated.get(q):
            spread = np.array([found.low, found.high])
            points = figures.simulated_points(found.points, found.values, spread, name, colour)
            points["marker"]["symbol"] = SYMBOLS[style]
            figure.add_trace(points | {"showlegend": not theory})
    return figures.mark_x(figure, over.value, figures.CURRENT)


def line_names(scenario: Scenario, plot: Exploration) -> dict[Quantity, str]:
    """Of every line on offer. Against the level they are all Ψ, even while the level is 0."""
    if plot.show == "tank":
        states = scenario.model.states
        return {
            q: f"{EVENT_NAMES[q.side].capitalize()}, from {states[q.start_in(scenario)]}"
            for q in plot.offered
        }
    named = replace(scenario, level=plot.over.high) if plot.over.key == "level" else scenario
    return {q: q.label(named) for q in plot.offered}
