"""A record's steps through a tank with restrictions, by the same rules as the model's zones.

Within a step the net inflow is constant, so the level moves one way, at a rate that changes at each
trigger. It stops at a wall, or on a trigger where the rates on both sides push it back. A level on
a trigger is in the zone below it. So a step is a few straight pieces, and its totals are exact.

Time is counted in shares of the step, so a rate is the change that a whole step would make.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from whf.checks import Array


class Stages(NamedTuple):
    """The triggers as shares of the capacity, and the cuts, each shaped (step, stage)."""

    shares: Array
    cuts: Array


class Steps(NamedTuple):
    """What happens in each step. Times are shares of the step."""

    after: Array  # the level at its end
    mean_level: Array
    short: Array
    shortfall: Array
    spilling: Array
    spill: Array
    withheld: Array
    below: Array  # the time at or below each trigger, shaped (step, stage)


def second_pass(change: Array, adds: Array, triggers: Array, capacity: float) -> Steps:
    """The steps, from where a first pass through them leaves a tank that was full.

    `change` is what each would do with no restriction. `adds`, the volume that a stage withholds in
    a whole step, and `triggers` are shaped (step, stage).
    """
    # Zone z lies between the edges z and z + 1, and has the rate z. Zone 0 is above every trigger.
    edges = np.column_stack([np.full(len(change), capacity), triggers, np.zeros(len(change))])
    rates = np.column_stack([change, change[:, None] + adds])
    before = _starts(edges, rates, capacity)
    return _steps(before, edges, rates)


def _starts(edges: Array, rates: Array, capacity: float) -> Array:
    """The level at the start of each step of the second pass. Only this part is sequential."""
    level, lowest = capacity, rates.shape[1] - 1
    levels = np.full(len(rates), np.nan)
    for _ in range(2):
        for k, (edge, rate) in enumerate(zip(_rows(edges), _rows(rates), strict=True)):
            if levels[k] == level:  # the second pass has met the first, and would repeat it
                break
            levels[k], left, zone = level, 1.0, lowest
            while level > edge[zone]:
                zone -= 1
            way = 1 if rate[zone] > 0 else -1
            while 0 <= zone <= lowest and way * rate[zone] > 0:
                end = edge[zone + (way < 0)]
                if (needed := (end - level) / rate[zone]) > left:
                    level = min(max(level + left * rate[zone], edge[zone + 1]), edge[zone])
                    break
                level, left, zone = end, left - needed, zone - way
    return levels


def _rows(table: Array) -> Iterator[list[float]]:
    """Python's own floats are quicker in a loop. A block at a time, they take little memory."""
    for first in range(0, len(table), 1000):
        yield from table[first : first + 1000].tolist()


def _steps(before: Array, edges: Array, rates: Array) -> Steps:
    """Every step at once, given where each starts."""
    rows, lowest = np.arange(len(before)), rates.shape[1] - 1
    level, left, area = before.copy(), np.ones(len(before)), np.zeros(len(before))
    spent = np.zeros(rates.shape)  # the time in each zone
    zone = (before[:, None] <= edges[:, 1:-1]).sum(axis=1)
    way = np.where(rates[rows, zone] > 0, 1, -1)
    for _ in range(lowest + 1):
        inside = zone.clip(0, lowest)
        rate, end = rates[rows, inside], edges[rows, inside + (way < 0)]
        moves = (zone == inside) & (way * rate > 0) & (left > 0)
        needed = (end - level) / np.where(moves, rate, 1.0)
        time = np.where(moves, np.minimum(needed, left), 0.0)
        arrives = moves & (needed <= left)
        reached = np.where(arrives, end, level + time * rate)
        spent[rows, inside] += time
        area += time * (level + reached) / 2
        level, left, zone = reached, left - time, zone - way * arrives

    # For the time that is left, the level stands still: at a wall, on a trigger, or at a rate of 0.
    zone = (level[:, None] <= edges[:, 1:-1]).sum(axis=1)
    rate, own = rates[rows, zone], rates[:, 0]
    short, spilling = (
        left * ((level <= 0) & (rate < 0)),
        left * ((level >= edges[:, 0]) & (rate > 0)),
    )
    # On a trigger, just enough is withheld to hold the level there.
    withheld = (spent * (rates - own[:, None])).sum(axis=1) + (short + spilling) * rate - left * own
    spent[rows, zone] += left
    below = spent[:, :0:-1].cumsum(axis=1)[:, ::-1]
    mean = area + left * level
    return Steps(level, mean, short, -short * rate, spilling, spilling * rate, withheld, below)
