"""Charts of when the event first happens: its risk, its density, and the risk by starting time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.checks import Array
from whf.dashboard.figures.marker import mark_x
from whf.dashboard.tank.compute.outlook import RiskCurve
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.figures.axes import (
    SMALL_CHANCES,
    chance_axis,
    in_time,
    known_values,
    points_in_time,
)
from whf.figures.base import line, simulated_points
from whf.figures.palette import EVENT_COLOURS, GREY
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario.calendar import Calendar
from whf.text import digits, escape, words

SIMULATED = "Simulated, with 95% intervals"
MOST_PINS = 6  # the largest atoms of τ, marked on its density
MOST_DECADES = 6  # on a log axis


def risk_figure(
    question: Question, curve: RiskCurve | None, simulated: Estimate | None, log: bool = False
) -> go.Figure:
    hue, traces, highest = EVENT_COLOURS[question.event], [], 0.0
    if curve:
        # Hiding a rising curve's first values, which are within its error, would draw a false step.
        clear = not log and curve.at_horizon[0] > curve.at_horizon[1]
        values = curve.values if clear else known_values(curve.result, log)[:, 0]
        traces += _risk_lines(curve, values, f"Chance of {question.event_name}", hue)
        highest = sum(curve.at_horizon)
    if simulated:
        traces.append(
            points_in_time(simulated, "Risk", hue, showlegend=True)
            | {"name": SIMULATED, "meta": "Simulated"}
        )
        highest = max(highest, simulated.high.max())
    figure = in_time(question, "Chance so far", traces, question.scenario.horizon)
    figure.layout.yaxis.update(chance_axis(highest))
    if log and curve and np.isfinite(values).any():
        lowest = max(np.nanmin(values), highest / 10**MOST_DECADES)
        span = [np.log10(min(lowest, highest / 10) / 1.5), np.log10(highest) + 0.4]
        figure.layout.yaxis.update(SMALL_CHANCES, type="log", range=span, dtick=1)
    return figure


def _risk_lines(curve: RiskCurve, values: Array, name: str, hue: str) -> list[dict[str, Any]]:
    """The curve, broken at each step. The filled end of a step is the value at that time."""
    times, jumps = curve.times, curve.jumps
    broken = line(
        np.insert(times, jumps, times[jumps]), np.insert(values, jumps, np.nan), name, hue
    )
    if not len(jumps):
        return [broken]
    heights = np.column_stack([values[jumps - 1], values[jumps], np.full(len(jumps), np.nan)])
    ends = {"symbol": ["diamond-open", "diamond", "diamond"] * len(jumps), "size": 8}
    style: dict[str, Any] = {"mode": "lines+markers", "marker": ends, "hoverinfo": "skip"}
    return [broken, line(times[jumps].repeat(3), heights.ravel(), "Step", hue, dash="dot", **style)]


def density_figure(
    question: Question,
    density: Result,
    atoms: Sequence[tuple[float, float]],
    simulated: Estimate | None,
) -> go.Figure:
    """The density of τ. An atom is a time and a chance; it has no height, so it gets a full pin."""
    hue, scenario = EVENT_COLOURS[question.event], question.scenario
    name = f"Density of the time of {question.event_name}"
    traces = [line(density.axes["time"], density.values[:, 0], name, hue)]
    highest = (density.values + density.bounds).max()
    if simulated:
        named = {"name": SIMULATED, "meta": "Simulated"}
        traces.append(points_in_time(simulated, "Density", hue, showlegend=True) | named)
        # With few passages in each regime the intervals are long, and must not flatten the line.
        highest = max(highest, simulated.values.max(), min(simulated.high.max(), 1.5 * highest))
    top = highest or 1 / scenario.horizon
    unit = escape.plotly(words.singular(scenario.time_unit)) or "unit of time"
    figure = in_time(question, f"Chance per {unit}", traces, scenario.horizon)
    for time, chance in sorted(atoms, key=lambda atom: -atom[1])[:MOST_PINS]:
        figure.add_annotation(
            text=f"◆ {digits.chance(chance, brief=True)}",
            hovertext=f"The chance of exactly {escape.plotly(question.time(time, 4))}",
            **{"x": time, "y": 0, "ax": 0, "ay": 1.05 * top, "ayref": "y"},
            arrowcolor=GREY,
            arrowwidth=1,
        )
    style = {"hoverformat": ".2~g", "exponentformat": "e", "range": [-0.03 * top, 1.25 * top]}
    return figure.update_layout(yaxis=style)


def starting_figure(
    question: Question, risks: Result, simulated: Sequence[Estimate] | None
) -> go.Figure:
    """The risk within the horizon, against the time at which the tank starts."""
    hue, times = EVENT_COLOURS[question.event], np.asarray(risks.axes["time"])
    name = f"Chance of {question.event_name} {escape.plotly(question.within)}"
    traces, highest = [], (risks.values + risks.bounds).max()
    period, values = question.scenario.model.period, known_values(risks, log=False)
    if period:  # the cycle closes on itself
        traces.append(line(np.append(times, period), np.append(values, values[0]), name, hue))
    else:
        traces.append(line(times, values, name, hue))
    if simulated:
        found, *ends = np.array([(e.values, e.low, e.high) for e in simulated]).reshape(-1, 3).T
        points = simulated_points(times, found, ends, "Risk", hue, cliponaxis=False)
        traces.append(points | {"name": SIMULATED, "meta": "Simulated", "showlegend": True})
        highest = max(highest, ends[1].max())
    figure = in_time(question, "Chance", traces, period or times[-1], "Starting time")
    if start := question.tank.start_time % (period or np.inf):
        mark_x(figure, start, escape.plotly(question.start_date))
    return figure.update_layout(yaxis=chance_axis(highest))


def starting_table(
    question: Question, risks: Result, simulated: Sequence[Estimate] | None
) -> pd.DataFrame:
    """The numbers of `starting_figure`, with each start's month, day or hour by name."""
    scenario, times = question.scenario, np.asarray(risks.axes["time"])
    table: dict[str, Any] = {}
    if (calendar := Calendar.of(scenario)) and calendar.first is not None:
        table[f"Starting {calendar.part}"] = [calendar.name(k) for k in range(len(times))]
    elif calendar:
        table[f"{calendar.part.capitalize()}s into the {calendar.cycle}"] = range(len(times))
    table["Starting time" + (scenario.time_unit and f" ({scenario.time_unit})")] = times
    table[f"{question.risk_title} (0 to 1)"] = known_values(risks, log=False)
    table["Error at most (0 to 1)"] = risks.bounds
    for name, part in (("", "values"), (", 95% low", "low"), (", 95% high", "high")):
        if simulated:
            table[f"Simulated{name} (0 to 1)"] = [getattr(e, part).item() for e in simulated]
    return pd.DataFrame(table)
