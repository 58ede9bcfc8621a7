"""The Tank page's charts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.checks import Array
from whf.dashboard.figures.calendar_axis import calendar_axis
from whf.dashboard.figures.marker import mark_x
from whf.dashboard.tank.compute.bands import trigger_steps
from whf.dashboard.tank.compute.outlook import LevelFan, RiskCurve
from whf.dashboard.tank.compute.question import Question
from whf.figures.base import base_figure, line, shade_regimes, simulated_points
from whf.figures.palette import BLUE, COLOURS, EVENT_COLOURS, GREY, ZONE_COLOURS, colour, faded
from whf.methods.simulation import Estimate
from whf.methods.simulation.levels import SimulatedLevels
from whf.methods.simulation.totals import SimulatedTotals
from whf.model.events import WALLS
from whf.result import Result
from whf.scenario.calendar import Calendar
from whf.tank import Tank
from whf.tank.stationary import StationaryLaw
from whf.tank.totals import Totals
from whf.text import digits, escape, words
from whf.text.digits import SMALL

SIMULATED = "Simulated, with 95% intervals"
PERCENT = {"tickformat": "~%", "hoverformat": ".3~p", "rangemode": "tozero"}
SMALL_CHANCES = {"tickformat": "", "exponentformat": "e", "minexponent": 0, "hoverformat": ".2~e"}
MOST_PINS = 6  # the largest atoms of τ, marked on its density
MOST_DECADES = 6  # on a log axis


def risk_figure(
    question: Question, curve: RiskCurve | None, simulated: Estimate | None, log: bool = False
) -> go.Figure:
    hue, traces, highest = EVENT_COLOURS[question.event], [], 0.0
    if curve:
        # Hiding a rising curve's first values, which are within its error, would draw a false step.
        clear = not log and curve.at_horizon[0] > curve.at_horizon[1]
        values = curve.values if clear else _known(curve.result, log)[:, 0]
        traces += _risk_lines(curve, values, f"Chance of {question.event_name}", hue)
        highest = sum(curve.at_horizon)
    if simulated:
        traces.append(
            _points(simulated, "Risk", hue, showlegend=True)
            | {"name": SIMULATED, "meta": "Simulated"}
        )
        highest = max(highest, simulated.high.max())
    figure = _in_time(question, "Chance so far", traces, question.scenario.horizon)
    figure.layout.yaxis.update(_chances(highest))
    if log and curve and np.isfinite(values).any():
        lowest = max(np.nanmin(values), highest / 10**MOST_DECADES)
        span = [np.log10(min(lowest, highest / 10) / 1.5), np.log10(highest) + 0.4]
        figure.layout.yaxis.update(SMALL_CHANCES, type="log", range=span, dtick=1)
    return figure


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
        traces.append(_points(simulated, "Density", hue, showlegend=True) | named)
        highest = max(highest, simulated.high.max())
    top = highest or 1 / scenario.horizon
    unit = escape.plotly(words.singular(scenario.time_unit)) or "unit of time"
    figure = _in_time(question, f"Chance per {unit}", traces, scenario.horizon)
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
    period, values = question.scenario.model.period, _known(risks, log=False)
    if period:  # the cycle closes on itself
        traces.append(line(np.append(times, period), np.append(values, values[0]), name, hue))
    else:
        traces.append(line(times, values, name, hue))
    if simulated:
        found, *ends = np.array([(e.values, e.low, e.high) for e in simulated]).reshape(-1, 3).T
        points = simulated_points(times, found, ends, "Risk", hue, cliponaxis=False)
        traces.append(points | {"name": SIMULATED, "meta": "Simulated", "showlegend": True})
        highest = max(highest, ends[1].max())
    figure = _in_time(question, "Chance", traces, period or times[-1], "Starting time")
    if start := question.tank.start_time % (period or np.inf):
        mark_x(figure, start, escape.plotly(question.start_date))
    return figure.update_layout(yaxis=_chances(highest))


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
    table[f"{question.risk_title} (0 to 1)"] = _known(risks, log=False)
    table["Error at most (0 to 1)"] = risks.bounds
    for name, part in (("", "values"), (", 95% low", "low"), (", 95% high", "high")):
        if simulated:
            table[f"Simulated{name} (0 to 1)"] = [getattr(e, part).item() for e in simulated]
    return pd.DataFrame(table)


def totals_figure(
    question: Question, totals: Totals, simulated: SimulatedTotals | None
) -> go.Figure:
    """The mean shortfall and spill so far, each on its own axis: spills are often far larger."""
    traces, unit, walls = [], question.scenario.level_unit, question.walls_by_concern
    labels = [words.capitalized(wall.words.loss) for wall in walls]
    for wall, label, axis in zip(walls, labels, ("y", "y2"), strict=False):
        found, hue = getattr(totals, wall.loss), EVENT_COLOURS[wall.event]
        values = _known(found, log=False)[:, 0]
        traces.append(line(found.axes["time"], values, label, hue, yaxis=axis))
        if simulated:
            traces.append(_points(getattr(simulated, wall.loss), label, hue, yaxis=axis))
    figure = _in_time(question, _axis(labels[0], unit), traces, question.scenario.horizon)
    volumes = {"rangemode": "tozero", "hoverformat": ".3~g"}
    figure.layout.yaxis.update(volumes)
    if question.tank.capacity:
        lower = {"domain": [0, 0.46], "title": {"text": _axis(labels[1], unit), "standoff": 8}}
        figure.update_layout(
            xaxis={"anchor": "y2"}, yaxis={"domain": [0.54, 1]}, yaxis2=volumes | lower
        )
    return figure


def fan_figure(question: Question, fan: LevelFan, simulated: SimulatedLevels | None) -> go.Figure:
    """The level above, and below it the chances of being at each wall that can hold it."""
    traces, walls = [], [wall for wall in question.walls if wall.holds]
    for wall in walls:
        (state, chances), hue = fan.at_wall(wall), EVENT_COLOURS[wall.event]
        name, values = words.capitalized(state), _known(chances, log=False)[:, 0]
        # In the long run one wall's chance often dwarfs the other's, so show the one asked about.
        asked = question.event if question.event in WALLS else "empty"
        other = asked != "either" and hue != EVENT_COLOURS[asked]
        aside = fan.short is not None and len(walls) > 1 and other
        style: dict[str, Any] = {"yaxis": "y2", "visible": "legendonly" if aside else True}
        traces.append(line(fan.times, values, name, hue, **style))
        if simulated:
            part = "short" if chances is fan.short else wall.event
            traces.append(_points(getattr(simulated, part), name, hue, **style))
    return _fan_over(question, fan, simulated, traces, "Chance")


def outlook_figure(
    question: Question,
    fan: LevelFan,
    curves: dict[str, RiskCurve],
    simulated: SimulatedLevels | None,
    simulated_risks: dict[str, Estimate],
) -> go.Figure:
    """The level above, and below it the chance that each event of `curves` has happened."""
    traces = []
    for event, curve in curves.items():
        name, hue = question.wording.events[event].label, EVENT_COLOURS[event]
        traces.append(line(curve.times, curve.values, name, hue, yaxis="y2"))
        if event in simulated_risks:
            traces.append(_points(simulated_risks[event], name, hue, yaxis="y2"))
    return _fan_over(question, fan, simulated, traces, "Chance so far")


def _fan_over(
    question: Question,
    fan: LevelFan,
    simulated: SimulatedLevels | None,
    chances: list[dict[str, Any]],
    chances_title: str,
) -> go.Figure:
    """The level's fan on its zones' bands, over a panel for any traces of `chances`."""
    low, lower, median, upper, high = fan.quantiles
    traces = [
        *_band(fan.times, low, high, "90% of paths", "5%", "95%", 0.2),
        *_band(fan.times, lower, upper, "50%", "25%", "75%", 0.3),
        line(fan.times, median, "Median", BLUE, dash="dot"),
        line(fan.times, fan.mean.values[:, 0], "Mean", BLUE),
    ]
    if simulated:
        traces.append(_points(simulated.mean, "Mean", BLUE))
    tank, until, settled = question.tank, fan.times[-1], fan.short is not None
    highest = max(high.max(), fan.mean.values.max(), tank.triggers.max(initial=0))
    top = tank.capacity or highest or 1.0
    title = _axis(words.capitalized(question.wording.level), question.scenario.level_unit)
    figure = _in_time(question, title, traces + chances, until, "Time" if settled else "")
    figure.update_layout(
        yaxis={"range": [-0.02 * top, 1.13 * top], "hoverformat": ".3~r"},
        legend={"traceorder": "normal"},
    )
    _shade_zones(figure, question, tank if settled else tank.ahead, until)
    if chances:
        axis = {"domain": [0, 0.25], "title": {"text": chances_title, "standoff": 8}, **PERCENT}
        figure.update_layout(xaxis={"anchor": "y2"}, yaxis={"domain": [0.32, 1]}, yaxis2=axis)
    return figure


def _shade_zones(figure: go.Figure, question: Question, tank: Tank, until: float) -> None:
    """A band for each zone under a line for its trigger, from time 0 of this tank's model."""
    steps = trigger_steps(tank, until)
    for k, hue in enumerate(ZONE_COLOURS[: len(tank.zones)]):
        corners = [f"{time},{level}" for time, level in steps.outline(k)]
        band = {"path": f"M{'L'.join(corners)}Z", "fillcolor": faded(hue, 0.14), "line_width": 0}
        trigger = {"path": f"M{'L'.join(corners[: len(steps.times)])}", "line": _trigger_line(hue)}
        name = question.wording.zones.label(k)
        for shape in (band, trigger):
            figure.add_shape(type="path", layer="below", name=name, **shape)
        place = {"x": 0, "y": steps.levels[k, 0], "xanchor": "left", "yanchor": "top"}
        figure.add_annotation(text=name, showarrow=False, font_size=11, **place)


def _trigger_line(hue: str) -> dict[str, Any]:
    return {"color": hue, "width": 1.5, "dash": "dash"}


def law_figure(
    question: Question, law: StationaryLaw, simulated: SimulatedLevels | None
) -> go.Figure:
    """P(level ≤ x), built up from each state's share where there are colours enough."""
    states, shares = question.scenario.model.states, law.cdf.values
    figure = base_figure(
        _axis(f"{words.capitalized(question.wording.level)} x", question.scenario.level_unit),
        "Share of time at or below x",
        yaxis=PERCENT | {"range": [0, 1.02]},
        legend={"traceorder": "normal"},
        hovermode="x unified",
    )
    figure.add_trace(line(law.levels, shares.sum(axis=1), "All states", GREY))
    for k, trigger in enumerate(question.tank.triggers[-1]):
        mark_x(figure, trigger, question.wording.zones.label(k))
        figure.layout.shapes[-1].line = _trigger_line(ZONE_COLOURS[k])
    for i, name in enumerate(states if len(states) == shares.shape[1] <= len(COLOURS) else ()):
        area = {"stackgroup": "states", "fillcolor": faded(colour(i), 0.55), "line": {"width": 0}}
        figure.add_trace(line(law.levels, shares[:, i], escape.plotly(name), colour(i)) | area)
    if simulated:
        cdf = simulated.cdf
        found, *ends = (values[0, :, 0] for values in (cdf.values, cdf.low, cdf.high))
        figure.add_trace(simulated_points(simulated.levels, found, ends, "All states", GREY))
    return figure


def _known(result: Result, log: bool) -> Array:
    """The values, without those that are within their error of 0, which may be only noise."""
    return np.where(result.values > result.bounds, result.values, np.nan if log else 0.0)


def _chances(highest: float) -> dict[str, Any]:
    """An axis from 0 to a little above this chance."""
    top = highest or 0.01
    style = PERCENT if top >= SMALL else SMALL_CHANCES
    return style | {"range": [-0.03 * top, 1.14 * top]}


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


def _in_time(
    question: Question, y_title: str, traces: list[Any], until: float, of_schedule: str = ""
) -> go.Figure:
    """A figure of these traces against time, with calendar ticks and shaded regimes.

    Times count from the tank's start. For the model's own times, give their name as `of_schedule`.
    """
    scenario, tank = question.scenario, question.tank
    figure = base_figure("", y_title)
    figure.layout.update(hovermode="x unified", showlegend=True)
    figure.layout.xaxis.update(range=[0, 1.008 * until], hoverformat=".4~r")
    figure.add_traces(traces)
    if of_schedule:
        calendar_axis(figure, scenario, until, of_schedule)
        return shade_regimes(figure, scenario.model, until, scenario.regime_labels)
    calendar_axis(figure, scenario, until, question.time_axis, tank.start_time)
    names = [scenario.regime_labels[k] for k in question.regimes_ahead]
    return shade_regimes(figure, tank.ahead.model, until, names)


def _axis(name: str, unit: str) -> str:
    return f"{name} ({escape.plotly(unit)})" if unit else name


def _points(estimate: Estimate, name: str, hue: str, **trace: Any) -> dict[str, Any]:
    interval = estimate.low[:, 0], estimate.high[:, 0]
    times, values = estimate.axes["time"], estimate.values[:, 0]
    return simulated_points(times, values, interval, name, hue, cliponaxis=False, **trace)


def _band(
    times: Any, low: Any, high: Any, name: str, lower: str, upper: str, opacity: float
) -> list[dict[str, Any]]:
    """Two traces that shade between the quantiles `low` and `high`, named `lower` and `upper`."""
    edge = {"line": {"width": 0, "color": BLUE}, "legendgroup": name}
    fill = {"fill": "tonexty", "fillcolor": faded(BLUE, opacity)}
    label = {"meta": f"{upper} quantile", "hovertemplate": "%{y}<extra>%{meta}</extra>"}
    return [
        line(times, low, f"{lower} quantile", BLUE, showlegend=False) | edge,
        line(times, high, name, BLUE) | edge | fill | label,
    ]
