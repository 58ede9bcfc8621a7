"""The density of the time τ of a tank's event, to a share of its own largest value."""

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.methods import grid
from whf.methods.refinement import Solution, Tolerance
from whf.model import Start
from whf.result import SMALLEST, Axes, Result, reported
from whf.tank.risk import passages
from whf.tank.vessel import TankEvent, Vessel

TOL = 1e-3
# As shares of the mean density up to the last time:
FIRST_LOOK = 0.03  # the error of a first solve, which finds the largest value
LEAST = 1e-6  # the least error to aim at, for a density that is 0 apart from its atoms


def density(
    tank: Vessel, event: TankEvent, times: ArrayLike, start: Start, tol: float | None
) -> Result:
    times, (labels, starts) = checks.numbers(times, "times"), tank.start_weights(start)
    share, parts = checks.tolerance(tol, TOL), passages(tank, event)
    axes: Axes = {"time": times, "start": labels}
    if not parts:
        return reported(np.zeros((len(times), len(starts))), np.zeros(()), grid.METHOD, share, axes)
    last = times.max(keepdims=True)
    risk = sum(grid.rough_risk(p, starts, last, Tolerance(FIRST_LOOK)).max() for p in parts)
    per_time = max(risk, SMALLEST) / last[0] if last[0] else 1.0
    error = FIRST_LOOK * per_time
    while True:
        found = Solution.added([grid.density(p, starts, times, error / len(parts)) for p in parts])
        aim = max(share * found.values.max(), LEAST * per_time)
        if found.errors.max() <= aim or error <= aim or found.errors.max() > error:
            break
        error = max(0.8 * aim, share**2 * error)  # the largest value is itself not yet sure
    return reported(np.maximum(found.values, 0), found.errors, found.method, aim, axes)
