"""The Tank page's charts."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from whf import escape
from whf.figures import base_figure, line, shade_regimes, simulated_points
from whf.figures.palette import BLUE, COLOURS, GREY, ORANGE, VIOLET, colour, faded
from whf.methods.simulation import Estimate
from whf.methods.simulation.levels import SimulatedLevels
from whf.studies.tank.outlook import LevelFan, RiskCurve
from whf.tank.stationary import LongRun
from whf.ui.editors.labels import with_unit
from whf.ui.tank.question import Question

SIMULATED = "Simulated, with 95% intervals"
EVENT_COLOURS = {"empty": ORANGE, "full": VIOLET, "full_before_empty": VIOLET}
PERCENT = {"tickformat": "~%", "hoverformat": ".1%", "rangemode": "tozero"}


def risk_figure(
    question: Question, curve: RiskCurve | None, simulated: Estimate | None
) -> go.Figure:
    hue, traces, highest = EVENT_COLOURS[question.event], [], 1e-3
    if curve:
        traces += _risk_lines(curve, f"Chance of {question.event_name}", hue)
        highest = max(highest, curve.values[-1])
    if simulated:
        traces.append(_points(simulated, "Risk", hue, showlegend=True) | {"name": SIMULATED})
        highest = max(highest, simulated.high.max())
    figure = _in_time(question, "Chance so far", traces)
    figure.layout.yaxis.update(PERCENT, range=[-0.03 * highest, 1.14 * highest])
    return figure


def fan_figure(question: Question, fan: LevelFan, simulated: SimulatedLevels | None) -> go.Figure:
    """The level above, and its chances of being empty and full below, on one time axis."""
    low, lower, median, upper, high = fan.quantiles
    traces = [
        *_band(fan.times, low, high, "90% of paths", "5%", "95%", 0.2),
        *_band(fan.times, lower, upper, "50%", "25%", "75%", 0.3),
        line(fan.times, median, "Median", BLUE, dash="dot"),
        line(fan.times, fan.mean.values[:, 0], "Mean", BLUE),
    ]
    if simulated:
        traces.append(_points(simulated.mean, "Mean", BLUE))
    for side in ("empty", "full") if question.tank.capacity else ("empty",):
        name, hue = side.capitalize(), EVENT_COLOURS[side]
        traces.append(line(fan.times, getattr(fan, side).values[:, 0], name, hue, yaxis="y2"))
        if simulated:
            traces.append(_points(getattr(simulated, side), name, hue, yaxis="y2"))

    top = question.tank.capacity or max(high.max(), fan.mean.values.max()) or 1.0
    title = _axis("Level", question.scenario.level_unit)
    return _in_time(question, title, traces).update_layout(
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.32, 1], "range": [-0.02 * top, 1.13 * top], "hoverformat": ".3~r"},
        yaxis2={"domain": [0, 0.25], "title": {"text": "Chance", "standoff": 8}, **PERCENT},
        legend={"traceorder": "normal"},
    )


def long_run_figure(question: Question, law: LongRun) -> go.Figure:
    """P(level ≤ x), built up from each state's share where there are colours enough."""
    states, shares = question.scenario.model.states, law.cdf.values
    figure = base_figure(
        _axis("Level x", question.scenario.level_unit),
        "Share of time at or below x",
        yaxis=PERCENT | {"range": [0, 1.02]},
        legend={"traceorder": "normal"},
        hovermode="x unified",
    )
    figure.add_trace(line(law.levels, shares.sum(axis=1), "All states", GREY))
    for i, name in enumerate(states if len(states) <= len(COLOURS) else ()):
        area = {"stackgroup": "states", "fillcolor": faded(colour(i), 0.55), "line": {"width": 0}}
        figure.add_trace(line(law.levels, shares[:, i], escape.plotly(name), colour(i)) | area)
    return figure


def _risk_lines(curve: RiskCurve, name: str, hue: str) -> list[dict[str, Any]]:
    """The curve, broken at each jump. The filled end of a jump is the value at that time."""
    times, values, jumps = curve.times, curve.values, curve.jumps
    broken = line(
        np.insert(times, jumps, times[jumps]), np.insert(values, jumps, np.nan), name, hue
    )
    if not len(jumps):
        return [broken]
    heights = np.column_stack([values[jumps - 1], values[jumps], np.full(len(jumps), np.nan)])
    ends = {"symbol": ["diamond-open", "diamond", "diamond"] * len(jumps), "size": 8}
    style: dict[str, Any] = {"mode": "lines+markers", "marker": ends, "hoverinfo": "skip"}
    return [broken, line(times[jumps].repeat(3), heights.ravel(), "Jump", hue, dash="dot", **style)]


def _in_time(question: Question, y_title: str, traces: list[Any]) -> go.Figure:
    scenario = question.scenario
    figure = base_figure(_axis("Time", scenario.time_unit), y_title)
    figure.layout.update(hovermode="x unified", showlegend=True)
    figure.layout.xaxis.update(range=[0, 1.008 * scenario.horizon], hoverformat=".4~r")
    figure.add_traces(traces)
    return shade_regimes(figure, scenario.model, scenario.horizon, scenario.regime_labels)


def _axis(name: str, unit: str) -> str:
    return with_unit(name, escape.plotly(unit))


def _points(estimate: Estimate, name: str, hue: str, **trace: Any) -> dict[str, Any]:
    interval = estimate.low[:, 0], estimate.high[:, 0]
    times, values = estimate.axes["time"], estimate.values[:, 0]
    return simulated_points(times, values, interval, name, hue, cliponaxis=False, **trace)


def _band(
    times: Any, low: Any, high: Any, name: str, lower: str, upper: str, opacity: float
) -> list[dict[str, Any]]:
    edge = {"line": {"width": 0, "color": BLUE}, "legendgroup": name}
    fill = {"fill": "tonexty", "fillcolor": faded(BLUE, opacity)}
    label = {"meta": f"{upper} quantile", "hovertemplate": "%{y}<extra>%{meta}</extra>"}
    return [
        line(times, low, f"{lower} quantile", BLUE, showlegend=False) | edge,
        line(times, high, name, BLUE) | edge | fill | label,
    ]
