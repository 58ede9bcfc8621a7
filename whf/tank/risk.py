"""The distribution of the time τ at which a tank runs dry or overflows."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError
from whf.methods import reach
from whf.methods.grid.base import FAINT, Grid, by_need
from whf.methods.grid.forward import SAME_TIME
from whf.methods.grid.passage_time import PassageTime
from whf.methods.refinement import Attempt, OverBudget, Tolerance, first_to_converge
from whf.methods.schedule import Schedule
from whf.model import Event, Start
from whf.result import SMALLEST, Axes, Result, reported
from whf.tank.vessel import Vessel

TOL = 1e-4


def probability(
    tank: Vessel,
    event: Event,
    times: ArrayLike,
    start: Start,
    tol: float | None,
    rtol: float | None,
) -> Result:
    times, (labels, starts) = checks.numbers(times, "times"), tank.model.start_weights(start)
    if rtol is None:
        aim = Tolerance(checks.tolerance(tol, TOL))
    else:
        rtol = checks.number(rtol, "rtol", positive=True)
        aim = Tolerance(rtol * SMALLEST, rtol)
    values, errors = risk(tank, event, times, starts, aim)
    axes: Axes = {"time": times, "start": labels}
    return reported(values, errors, Grid.method, aim.absolute, axes, rtol)


def risk(
    tank: Vessel, event: Event, times: Array, starts: Array, tol: Tolerance
) -> tuple[Array, Array]:
    """P(τ ≤ t) and its error, both shaped (time, start), for input that is already checked."""
    direction, distance = tank.approach(event)
    schedule = Schedule.of(tank.model, direction)
    first = reach.earliest(schedule, starts, distance, tank.capacity, times.max())
    possible = times[:, None] * SAME_TIME >= first
    values, errors = np.zeros((2, *possible.shape))
    rows, columns = possible.any(axis=1), possible.any(axis=0)
    if rows.any():
        solved = np.ix_(rows, columns)
        grid = passage_time(tank, event, times[rows], starts[columns], tol, possible[solved])
        found = first_to_converge(_attempts(grid), tol)
        for whole, part in ((values, found.values.clip(0, 1)), (errors, found.errors.clip(0, 1))):
            whole[solved] = part.reshape(rows.sum(), -1)
    # The truth never falls, so a value raised to an earlier one is as close as the worse of them.
    order = np.argsort(times)
    raised = np.maximum.accumulate(values[order])
    lower = np.maximum.accumulate(values[order] - errors[order])
    errors[order] = np.maximum(errors[order], np.where(raised > values[order], raised - lower, 0))
    values[order] = raised
    return values, errors


def _attempts(grid: PassageTime) -> Iterator[Attempt]:
    """For a relative error, a first answer says how faint a front may be and still matter."""
    aim = grid.tol.absolute
    options = grid.options(FAINT * aim)
    if grid.tol.relative and np.any(options[0].blurred):
        rough = np.nan_to_num(np.abs(grid.at_order(3)))[grid.possible].min()
        aim = max(aim, grid.tol.relative * min(rough, 1) / 3)
        options = grid.options(FAINT * aim)
    return by_need(options, aim)


def jump_times(tank: Vessel, event: Event, horizon: float, start: Start) -> Array:
    horizon, starts = checks.number(horizon, "The horizon"), tank.model.start_weights(start)[1]
    try:
        times = passage_time(tank, event, np.array([horizon]), starts, Tolerance(TOL)).jumps(TOL)
    except OverBudget:
        raise MethodError("There are too many jumps to list. Shorten the horizon.") from None
    return times[times <= horizon * SAME_TIME]


def passage_time(
    tank: Vessel,
    event: Event,
    times: Array,
    starts: Array,
    tol: Tolerance,
    possible: ArrayLike = True,
) -> PassageTime:
    direction, distance = tank.approach(event)
    schedule, stops = Schedule.of(tank.model, direction), event == "full_before_empty"
    return PassageTime(schedule, distance, tank.capacity, stops, starts, times, tol, possible)
