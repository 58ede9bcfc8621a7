"""The distribution of the time τ of a tank's event.

The event "either" is the two exits together, and they exclude each other. So its risk, its density
and its transform are the sums of theirs, and a rare one keeps its digits.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods import grid
from whf.methods.refinement import Solution, Tolerance
from whf.model import Start
from whf.model.events import WALLS, exits
from whf.result import SMALLEST, Axes, Result, reported
from whf.tank.vessel import TankEvent, Vessel

TOL = 1e-4


def probability(
    tank: Vessel,
    event: TankEvent,
    times: ArrayLike,
    start: Start,
    tol: float | None,
    rtol: float | None,
) -> Result:
    times, (labels, starts) = checks.numbers(times, "times"), tank.start_weights(start)
    if rtol is None:
        aim = Tolerance(checks.tolerance(tol, TOL))
    else:
        rtol = checks.number(rtol, "rtol", positive=True)
        aim = Tolerance(rtol * SMALLEST, rtol)
    found = solved_risk(tank, event, starts, times, aim)
    axes: Axes = {"time": times, "start": labels}
    return reported(found.values, found.errors, found.method, aim.absolute, axes, rtol)


def solved_risk(
    tank: Vessel, event: TankEvent, starts: Array, times: Array, aim: Tolerance
) -> Solution:
    """P(τ ≤ t) as (time, start), for the weights `starts` (start, state). It never warns."""
    parts = passages(tank, event)
    each = Tolerance(aim.absolute / len(parts), aim.relative)
    found = Solution.added([grid.risk(passage, starts, times, each) for passage in parts])
    return replace(found, values=found.values.clip(0, 1))


def jump_times(tank: Vessel, event: TankEvent, horizon: float, start: Start) -> Array:
    horizon, starts = checks.number(horizon, "The horizon"), tank.start_weights(start)[1]
    found = [grid.jump_times(passage, starts, horizon, TOL) for passage in passages(tank, event)]
    return np.unique(np.concatenate(found))


def passages(tank: Vessel, event: TankEvent) -> list[grid.Passage]:
    """One for each wall at which the event can happen."""
    return [passage_of(tank, each) for each in exits(tank.check_event(event))]


def passage_of(tank: Vessel, event: TankEvent) -> grid.Passage:
    """The event's own wall is the barrier, and the tank's other wall is the rear wall."""
    direction, distance = tank.approach(event)
    dynamics = tank.dynamics.towards(direction)
    return grid.Passage(
        dynamics, distance, tank.capacity, WALLS[tank.check_event(event)].rear_absorbs
    )
