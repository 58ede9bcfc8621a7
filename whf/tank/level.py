"""The distribution of a tank's level over time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.methods import excursions, grid
from whf.methods.refinement import Tolerance
from whf.model import Start
from whf.result import Axes, Fields, Result, reported
from whf.tank.risk import TOL
from whf.tank.vessel import Vessel


@dataclass(frozen=True, eq=False, repr=False)
class LevelDistribution(Fields):
    """The level's law at some times.

    Attributes
    ----------
    levels : ndarray, shape (level,)
    cdf : Result, shape (time, level, start)
        P(level ≤ x).
    mean : Result, shape (time, start)
    empty, full : Result, shape (time, start)
        The chances that the tank is exactly empty, and exactly full.
    short : Result, shape (time, start)
        The chance that it is empty while its rate is negative.
    """

    levels: Array
    cdf: Result
    mean: Result
    empty: Result
    full: Result
    short: Result

    def quantile(self, p: float) -> Array:
        """The level at which the cdf reaches p, as exact as the spacing of `levels` allows."""
        order = np.argsort(self.levels)
        cdf = np.moveaxis(self.cdf.values[:, order], 1, -1)
        return np.apply_along_axis(lambda c: np.interp(p, c, self.levels[order]), -1, cdf)


def mean_level(tank: Vessel, times: ArrayLike, start: Start, tol: float | None) -> Result:
    times, (labels, starts) = checks.numbers(times, "times"), tank.start_weights(start)
    scale = _scale(tank, times)
    tol = checks.tolerance(tol, TOL * scale)
    found = grid.mean_level(from_start(tank, starts), times, scale, Tolerance(tol / scale))
    found = found.scaled(scale)
    axes: Axes = {"time": times, "start": labels}
    return reported(found.values.clip(0, tank.capacity), found.errors, found.method, tol, axes)


def level_distribution(
    tank: Vessel, times: ArrayLike, levels: ArrayLike | None, start: Start, tol: float | None
) -> LevelDistribution:
    times, (labels, starts) = checks.numbers(times, "times"), tank.start_weights(start)
    return distribution(from_start(tank, starts), times, labels, levels, _scale(tank, times), tol)


def from_start(tank: Vessel, starts: Array) -> grid.FromStart:
    return grid.FromStart(tank.dynamics, tank.capacity, tank.level, starts)


def distribution(
    tank: grid.FromStart | grid.Settled,
    times: Array,
    labels: list[str],
    levels: ArrayLike | None,
    scale: float,
    tol: float | None,
) -> LevelDistribution:
    """With a label for each start. The mean aims at tol × scale."""
    tol = checks.tolerance(tol, TOL)
    levels = grid.usual_levels(tank, times) if levels is None else checks.numbers(levels, "levels")
    if len(times) * len(levels) * len(labels) > limits.LEVEL_VALUES:
        raise ModelError(
            f"That is over {limits.LEVEL_VALUES:,} values; reduce the times or the levels."
        )
    law = grid.level_law(tank, times, levels, scale, Tolerance(tol))
    axes: Axes = {"time": times, "start": labels}

    def chance(values: Array, errors: Array, axes: Axes = axes) -> Result:
        return reported(values.clip(0, 1), errors, grid.METHOD, tol, axes)

    cdf, order, mean = 1 - law.above.values, np.argsort(levels), law.mean.scaled(scale)
    cdf[:, order] = np.maximum.accumulate(cdf[:, order], axis=1)
    return LevelDistribution(
        levels,
        chance(cdf, law.above.errors, {"time": times, "level": levels, "start": labels}),
        reported(mean.values.clip(0, tank.capacity), mean.errors, grid.METHOD, scale * tol, axes),
        empty=chance(1 - law.not_empty.values, law.not_empty.errors),
        full=chance(law.full.values, law.full.errors),
        short=chance(law.short.values, law.short.errors),
    )


def _scale(tank: Vessel, times: Array) -> float:
    """The capacity or, with no lid, a stand-in for it."""
    highest = tank.level + excursions.furthest_rise(tank.dynamics, times.max())
    return tank.capacity or max(tank.level, highest / 100) or 1.0
