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
from whf.methods.error_budget import ErrorBudget
from whf.methods.refinement import Solution, Tolerance
from whf.model import Start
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
    if not (parts := passages(tank, event)):
        return exactly(np.tile(starts.sum(axis=1), (len(times), 1)))
    each = Tolerance(aim.absolute / len(parts), aim.relative)
    found = Solution.added([grid.risk(passage, starts, times, each) for passage in parts])
    return replace(found, values=found.values.clip(0, 1))


def jump_times(tank: Vessel, event: TankEvent, horizon: float, start: Start) -> Array:
    horizon, starts = checks.number(horizon, "The horizon"), tank.start_weights(start)[1]
    found = [grid.jump_times(passage, starts, horizon, TOL) for passage in passages(tank, event)]
    return np.unique(np.concatenate(found or [np.zeros(1)]))


def exactly(values: Array) -> Solution:
    """An answer that needs no solver."""
    return Solution(values, ErrorBudget(rounding=0 * values), grid.METHOD)


def passages(tank: Vessel, event: TankEvent) -> list[grid.Passage]:
    """One for each wall at which the event can happen. None if it has happened already."""
    return [passage_of(tank, each) for each in tank.exits(event)]


def passage_of(tank: Vessel, event: TankEvent) -> grid.Passage:
    """The event's own wall is the barrier, and the tank's other wall is the rear wall."""
    (direction, rear_absorbs, _), capacity = tank.walls(event), tank.capacity
    dynamics, origin = tank.dynamics, capacity if direction > 0 and capacity else 0.0
    if (barrier := tank.barrier(event)) is not None:
        dynamics, origin = replace(dynamics, stop=barrier), float(barrier.min())
        capacity = capacity and capacity - origin
    dynamics, distance = dynamics.measured_from(origin), max(direction * (origin - tank.level), 0)
    return grid.Passage(dynamics.towards(direction), distance + 0.0, capacity or None, rear_absorbs)
