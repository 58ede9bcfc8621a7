"""The density of the time τ of a tank's event, to a share of its own largest value."""

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.methods import grid
from whf.methods.refinement import Solution
from whf.model import Event, Start
from whf.result import Axes, Result, reported
from whf.tank.risk import passages
from whf.tank.vessel import Vessel

TOL = 1e-3
FIRST_LOOK = 0.03  # over the last time: the error of a first solve, which finds the largest value
LEAST = 1e-9  # likewise: a density under this is taken for 0


def density(
    tank: Vessel, event: Event, times: ArrayLike, start: Start, tol: float | None
) -> Result:
    times, (labels, starts) = checks.numbers(times, "times"), tank.model.start_weights(start)
    share, parts = checks.tolerance(tol, TOL), passages(tank, event)
    per_time = 1 / (times.max() or 1.0)
    error = FIRST_LOOK * per_time
    while True:
        found = Solution.added([grid.density(p, starts, times, error / len(parts)) for p in parts])
        aim = max(share * found.values.max(), LEAST * per_time)
        if found.errors.max() <= aim or error <= aim or found.errors.max() > error:
            break
        error = max(0.8 * aim, share**2 * error)  # the largest value is itself not yet sure
    axes: Axes = {"time": times, "start": labels}
    return reported(np.maximum(found.values, 0), found.errors, found.method, aim, axes)
