"""Charts of the level: its fan, its settled law, and the totals at its walls."""

from typing import Any

import plotly.graph_objects as go

from whf.dashboard.figures.marker import mark_x
from whf.dashboard.tank.compute.bands import trigger_steps
from whf.dashboard.tank.compute.outlook import LevelFan, RiskCurve
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.figures.axes import (
    PERCENT,
    axis_title,
    in_time,
    known_values,
    points_in_time,
)
from whf.figures.base import base_figure, line, simulated_points
from whf.figures.palette import BLUE, COLOURS, EVENT_COLOURS, GREY, ZONE_COLOURS, colour, faded
from whf.methods.simulation import Estimate
from whf.methods.simulation.levels import SimulatedLevels
from whf.methods.simulation.totals import SimulatedTotals
from whf.model.events import WALLS
from whf.tank import Tank
from whf.tank.stationary import StationaryLaw
from whf.tank.totals import Totals
from whf.text import escape, words


def totals_figure(
    question: Question, totals: Totals, simulated: SimulatedTotals | None
) -> go.Figure:
    """The mean shortfall and spill so far, each on its own axis: spills are often far larger."""
    traces, unit, walls = [], question.scenario.level_unit, question.walls_by_concern
    labels = [words.capitalized(wall.words.loss) for wall in walls]
    for wall, label, axis in zip(walls, labels, ("y", "y2"), strict=False):
        found, hue = getattr(totals, wall.loss), EVENT_COLOURS[wall.event]
        values = known_values(found, log=False)[:, 0]
        traces.append(line(found.axes["time"], values, label, hue, yaxis=axis))
        if simulated:
            traces.append(points_in_time(getattr(simulated, wall.loss), label, hue, yaxis=axis))
    figure = in_time(question, axis_title(labels[0], unit), traces, question.scenario.horizon)
    volumes = {"rangemode": "tozero", "hoverformat": ".3~g"}
    figure.layout.yaxis.update(volumes)
    first = getattr(totals, walls[0].loss)
    highest = (first.values + first.bounds).max()
    if simulated:
        highest = max(highest, getattr(simulated, walls[0].loss).high.max())
    if highest:  # with room above for the regimes' names
        figure.layout.yaxis.range = [-0.05 * highest, 1.3 * highest]
    if question.tank.capacity:
        lower = {"domain": [0, 0.46], "title": {"text": axis_title(labels[1], unit), "standoff": 8}}
        figure.update_layout(
            xaxis={"anchor": "y2"}, yaxis={"domain": [0.54, 1]}, yaxis2=volumes | lower
        )
    return figure


def fan_figure(question: Question, fan: LevelFan, simulated: SimulatedLevels | None) -> go.Figure:
    """The level above, and below it the chances of being at each wall that can hold it."""
    traces, walls = [], [wall for wall in question.walls if wall.holds]
    for wall in walls:
        (state, chances), hue = fan.at_wall(wall), EVENT_COLOURS[wall.event]
        name, values = words.capitalized(state), known_values(chances, log=False)[:, 0]
        # In the long run one wall's chance often dwarfs the other's, so show the one asked about.
        asked = question.event if question.event in WALLS else "empty"
        other = asked != "either" and hue != EVENT_COLOURS[asked]
        aside = fan.short is not None and len(walls) > 1 and other
        style: dict[str, Any] = {"yaxis": "y2", "visible": "legendonly" if aside else True}
        traces.append(line(fan.times, values, name, hue, **style))
        if simulated:
            part = "short" if chances is fan.short else wall.event
            traces.append(points_in_time(getattr(simulated, part), name, hue, **style))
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
            traces.append(points_in_time(simulated_risks[event], name, hue, yaxis="y2"))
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
        traces.append(points_in_time(simulated.mean, "Mean", BLUE))
    tank, until, settled = question.tank, fan.times[-1], fan.short is not None
    highest = max(high.max(), fan.mean.values.max(), tank.triggers.max(initial=0))
    top = tank.capacity or highest or 1.0
    title = axis_title(words.capitalized(question.wording.level), question.scenario.level_unit)
    figure = in_time(question, title, traces + chances, until, "Time" if settled else "")
    figure.update_layout(
        yaxis={"range": [-0.02 * top, 1.13 * top], "hoverformat": ".3~r"},
        legend={"traceorder": "normal"},
    )
    _shade_zones(figure, question, tank if settled else tank.ahead, until)
    if chances:
        axis = {"domain": [0, 0.25], "title": {"text": chances_title, "standoff": 8}, **PERCENT}
        figure.update_layout(xaxis={"anchor": "y2"}, yaxis={"domain": [0.32, 1]}, yaxis2=axis)
    return figure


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
        axis_title(f"{words.capitalized(question.wording.level)} x", question.scenario.level_unit),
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
