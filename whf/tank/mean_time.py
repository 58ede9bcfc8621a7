"""The mean and the standard deviation of the time τ of a tank's event."""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.errors import USE_SIMULATION, MethodError
from whf.methods import grid, reach, slowest
from whf.methods.problem import Problem
from whf.model import Start
from whf.model.generator import closure
from whf.result import Axes, Result, reported
from whf.tank.transform import at_once, problem_of, solved_transform
from whf.tank.vessel import TankEvent, Vessel

MEAN_RTOL = 1e-3
FIRST_SHARE = 1 / 6  # of `rtol`, for the moments: enough if the deviation is over half the mean
NARROWEST = 0.03  # of the mean: a smaller deviation is only found to `rtol` of this
LOST = 1e-5  # the tolerance to which the chance of never leaving the tank is found


def mean_time(tank: Vessel, event: TankEvent, start: Start, rtol: float | None) -> Result:
    (labels, starts), rtol = tank.start_weights(start), _checked(rtol)
    means, errors = _Moments(tank, event, starts).solved(rtol)
    return reported(means, errors, grid.METHOD, rtol, {"start": labels}, rtol)


def std_time(tank: Vessel, event: TankEvent, start: Start, rtol: float | None) -> Result:
    """From E[τ²] − E[τ]². The less τ varies, the more digits that difference loses."""
    (labels, starts), rtol = tank.start_weights(start), _checked(rtol)
    moments, aim = _Moments(tank, event, starts), rtol * FIRST_SHARE
    while True:
        mean, std, errors = moments.deviation(aim)
        allowed = rtol * np.maximum(std, NARROWEST * mean)
        # An error e in the variance moves the deviation by about e / (2 std).
        spread = np.maximum(std, errors / 2)
        enough = rtol * np.maximum(spread, NARROWEST * mean) * np.maximum(spread, allowed)
        missed = errors > allowed
        needed = (enough[missed] / (spread**2 + 3 * mean**2)[missed]).min(initial=np.inf)
        if needed >= aim:
            break
        aim = min(needed, aim / 2)
    axes: Axes = {"start": labels}
    values = np.where(moments.endless, np.inf, std)
    if (std < NARROWEST * mean).any() and (errors <= allowed).all():
        return reported(values, errors, grid.METHOD, allowed.max(), axes)
    return reported(values, errors, grid.METHOD, rtol, axes, rtol)


def _checked(rtol: float | None) -> float:
    return MEAN_RTOL if rtol is None else checks.number(rtol, "rtol", positive=True)


class _Moments:
    """E[τ] and E[τ²] from the weights `starts` (start, state). Both are finite, or neither is."""

    def __init__(self, tank: Vessel, event: TankEvent, starts: Array) -> None:
        problem = problem_of(tank, event, 0.0)
        passing = [at_once(problem_of(tank, each, 0.0)) for each in tank.exits(event)]
        self.starts = starts * ~np.any(passing or True, axis=0)
        if either := tank.walls(event).rear_counts:
            self.endless = _may_stay_inside(tank, self.starts)
        else:
            self.endless = _may_never_pass(problem, self.starts)
        # Where the mean of one exit is finite, no path gets to the other wall.
        self.problem = replace(problem, mean=True, rear_absorbs=either)

    def solved(self, rtol: float, squared: bool = False) -> tuple[Array, Array]:
        """The moment from each start, and its error."""
        starts, endless = self.starts, self.endless
        values, errors = np.zeros((2, self.problem.states))
        if (wanted := starts[~endless].any(axis=0)).any():
            found = grid.mean_time(replace(self.problem, squared=squared), wanted, rtol)
            values[wanted], errors[wanted] = found.values.clip(0), found.errors
        means, errors = np.where(endless, np.inf, starts @ values), starts @ errors * ~endless
        # What converges is the rate of passage, so a large error leaves its inverse unbounded.
        with np.errstate(divide="ignore", invalid="ignore"):
            return means, np.where(errors > 0, errors / (1 - errors / means).clip(0), 0)

    def deviation(self, rtol: float) -> tuple[Array, Array, Array]:
        """The mean, the standard deviation and its error. All are 0 where they are infinite."""
        mean, mean_error = np.where(self.endless, 0, self.solved(rtol))
        square, square_error = np.where(self.endless, 0, self.solved(rtol, squared=True))
        variance, doubt = square - mean**2, square_error + mean_error * (2 * mean + mean_error)
        low, std, high = np.sqrt(np.clip([variance - doubt, variance, variance + doubt], 0, None))
        return mean, std, np.maximum(high - std, std - low)


def _may_never_pass(problem: Problem, starts: Array) -> Array:
    walls = problem.levels[0], problem.rear_wall, problem.rear_absorbs
    return slowest.mean_is_infinite(problem.dynamics, starts, *walls)


def _may_stay_inside(tank: Vessel, starts: Array) -> Array:
    """For each start, whether a path may never reach either wall.

    It must then be able to avoid each of them, and to get to where it is killed or confined.
    """
    dynamics = problem_of(tank, "empty", 0.0).dynamics.outline
    confined = reach.infinite_mean_states(dynamics, tank.capacity, either=True)
    doubtful = starts @ closure(dynamics.moves) @ (confined | dynamics.killing.any(axis=0)) > 0
    for wall in ("empty", "full"):
        doubtful &= _may_never_pass(problem_of(tank, wall, 0.0), starts)
    inside = tank.level not in (0, tank.capacity)
    killed_at_first = inside & (starts @ dynamics.linked(0) @ dynamics.killing[0] > 0)
    if (unsure := doubtful & ~killed_at_first).any():
        found = solved_transform(tank, "either", 0.0, starts[unsure], "auto", LOST)
        if (found.values + found.errors >= starts[unsure].sum(axis=1)).any():
            raise MethodError(
                "Nearly every path leaves the tank, but a few may be killed or stay inside for "
                "ever, so the mean time may be infinite. Ask for the risk or a quantile.",
                remedy=USE_SIMULATION,
            )
    return doubtful
