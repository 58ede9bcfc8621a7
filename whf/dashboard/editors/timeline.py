"""Small SVG charts through the schedule: the rates with their noise and jumps, and the ramps."""

from html import escape
from typing import NamedTuple

import numpy as np

from whf.analysis.input.base import flow_unit
from whf.checks import Array
from whf.errors import ModelError
from whf.figures import palette
from whf.figures.schedule import ramp_lines, regime_edges
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.text import words

WIDTH, PLOT, LEFT, BOTTOM = 460, 128, 42, 20  # of the picture, its lines' height, and its margins
LETTER, ROW = 7, 16  # the width of a letter and the height of a row of the legend
THIN, THICK = 0.8, 2.5
DASHES = ("none", "6 3", "2 3")


class Lines(NamedTuple):
    """One entry of the legend: `values` shaped (time, line), joined by straight lines."""

    name: str
    times: Array
    values: Array
    colour: str
    width: float
    dashes: str = "none"


def rate_svg(scenario: Scenario) -> str:
    """Each state's rate or flow against time, with their mean and the steady side of a supply.

    Noise and jumps appear as the moves that they make in one unit of time.
    """
    model, supply, dynamics = scenario.model, scenario.supply, scenario.model.dynamics
    what, random, others = "rate", model.regime_rates, []
    if supply:
        flows = dict(zip(("inflow", "demand"), supply.flows(len(model.generators)), strict=True))
        what, random = supply.random, flows[supply.random]
        others.append(_steps(scenario, supply.steady, flows[supply.steady][:, 0], palette.ORANGE))
    if dynamics.noisy.any():
        others.append(_steps(scenario, "volatility σ", dynamics.volatility, palette.VIOLET))
    if dynamics.jumps:
        by_kind = np.hstack([kind.rate * kind.mean for kind in dynamics.jumps])
        others.append(_steps(scenario, "jumps: rate × mean", by_kind, palette.GREEN))
    several = len(model.states) > 1
    name = words.with_unit(what + " by state" * several, flow_unit(scenario))
    own = _steps(scenario, name, random, palette.SKY if several else palette.BLUE)
    return _svg(scenario, [own, *(_mean(scenario, random) if several else []), *others])


def ramp_svg(scenario: Scenario) -> str:
    """The smoothed rates of the transitions that change most, over their abrupt ones."""
    model, (times, ramps) = scenario.model, ramp_lines(scenario.model)
    if not ramps:  # only the killing changes
        return ""
    abrupt = np.column_stack([model.generators[:, i, j] for i, j in ramps])
    lines = [_steps(scenario, "abrupt", abrupt, palette.GREY)._replace(width=THIN)]
    for (i, j), rates in ramps.items():
        name, hue = f"{model.states[i]} → {model.states[j]}", palette.colour(i)
        dashes = DASHES[sum(line.colour == hue for line in lines) % len(DASHES)]
        lines.append(Lines(name, times, rates[:, None], hue, 2, dashes))
    return _svg(scenario, lines)


def _steps(scenario: Scenario, name: str, by_regime: Array, colour: str) -> Lines:
    """Values that hold through each regime. Equal lines are drawn once, and a lone one thick."""
    edges = regime_edges(scenario.model)
    values = np.unique(by_regime.reshape(len(edges) - 1, -1), axis=1).repeat(2, axis=0)
    width = THIN if values.shape[1] > 1 else THICK
    return Lines(name[0].upper() + name[1:], edges.repeat(2)[1:-1], values, colour, width)


def _mean(scenario: Scenario, by_state: Array) -> list[Lines]:
    """The mean over the states in each regime, if the long run settles it."""
    try:
        shares = scenario.model.occupancy()
    except ModelError:
        return []
    if not shares.any(axis=1).all():
        return []
    mean = (shares * by_state).sum(axis=1) / shares.sum(axis=1)
    return [_steps(scenario, "mean", mean, palette.BLUE)]


def _svg(scenario: Scenario, lines: list[Lines]) -> str:
    end, (shapes, top) = regime_edges(scenario.model)[-1], _legend(lines)
    every = np.concatenate([[0], *(line.values.ravel() for line in lines)])
    low, high = _root(np.array([every.min(), every.max()]))

    def x(time: Array) -> Array:
        return LEFT + (WIDTH - LEFT - 4) * np.asarray(time) / end

    def y(value: Array) -> Array:
        return top + PLOT - PLOT * (_root(value) - low) / (high - low or 1)

    roots = np.linspace(low, high, 4)
    clear_of_zero = roots[abs(roots) > (high - low) / 6]
    for mark in {0.0, *(float(f"{0.8 * root * abs(root):.1g}") for root in clear_of_zero)}:
        at = y(np.array(mark))
        shapes.append(f'<path d="M{LEFT},{at:.0f}H{WIDTH}" stroke="{palette.GREY}" opacity=".25"/>')
        shapes.append(_text(LEFT - 5, at + 4, words.number(mark), "end"))
    height = top + PLOT + BOTTOM
    shapes += [_text(x(at), height - 4, text, "middle") for at, text in _ticks(scenario, end)]
    for line in lines:
        for column in line.values.T:
            points = zip(x(line.times), y(column), strict=True)
            shapes.append(_path(" ".join(f"{a:.1f},{b:.1f}" for a, b in points), line))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-size="12" '
        f'font-family="sans-serif" fill="{palette.GREY}">{"".join(shapes)}</svg>'
    )


def _legend(lines: list[Lines]) -> tuple[list[str], int]:
    """Its shapes, in as many rows as it needs, and the height that it takes."""
    shapes, left, row = [], LEFT, 0
    for line in lines:
        room = 30 + 6 * len(line.name)
        if left > LEFT and left + room > WIDTH + 12:
            left, row = LEFT, row + ROW
        shapes += [_path(f"{left},{row + 8}h14", line), _text(left + 18, row + 12, line.name)]
        left += room
    return shapes, row + ROW + 8


def _ticks(scenario: Scenario, end: float) -> list[tuple[Array, str]]:
    if calendar := Calendar.of(scenario):
        places, texts, unit = calendar.ticks(end)
    else:
        places = np.linspace(0, end, 5).tolist()
        texts, unit = [words.number(place, 3) for place in places], scenario.time_unit
    texts[0] += f" {unit}" * bool(unit)
    step = 1 + len(texts) * (1 + max(map(len, texts))) * LETTER // WIDTH
    return list(zip(np.array(places), texts, strict=True))[:-1:step]  # the last has no room


def _root(values: Array) -> Array:
    """The signed square root, which is the scale of the vertical axis."""
    return np.sign(values) * np.sqrt(np.abs(values))


def _path(points: str, line: Lines) -> str:
    style = f'stroke="{line.colour}" stroke-width="{line.width}" stroke-dasharray="{line.dashes}"'
    return f'<path d="M{points}" fill="none" {style}/>'


def _text(x: Array | float, y: Array | float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'
