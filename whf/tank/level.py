"""The distribution of a tank's level over time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Wall
from whf.methods.grid.forward import Forward, Release
from whf.result import Result, reported
from whf.tank.risk import TOL

if TYPE_CHECKING:
    from whf.tank.tank import Tank

LEVELS = 101
MOST_VALUES = 5_000_000


@dataclass(frozen=True, eq=False)
class LevelDistribution:
    """`cdf` is P(level ≤ x), shaped (time, level, start); the rest are shaped (time, start)."""

    levels: Array
    cdf: Result
    mean: Result
    empty: Result
    full: Result

    def quantile(self, p: float) -> Array:
        """The level at which the cdf reaches p, as exact as the spacing of `levels` allows."""
        order = np.argsort(self.levels)
        cdf = np.moveaxis(self.cdf.values[:, order], 1, -1)
        return np.apply_along_axis(lambda c: np.interp(p, c, self.levels[order]), -1, cdf)


def mean_level(
    tank: Tank, times: ArrayLike, *, start: str | int | None = None, tol: float | None = None
) -> Result:
    """The mean level, shaped (time, start state). By default `tol` is 1e-4 of the capacity."""
    times, release = checks.numbers(times, "times"), _release(tank, start)
    scale = _scale(release, times)
    tol = checks.tolerance(tol, TOL * scale)
    found = Forward(release, times, partial(_mean, scale), tol / scale).climb(tol / scale)
    values = (scale * found.values).clip(0, tank.capacity)
    return reported(values, scale * found.errors, found.method, tol, _axes(release, times))


def level_distribution(
    tank: Tank,
    times: ArrayLike,
    levels: ArrayLike | None = None,
    *,
    start: str | int | None = None,
    tol: float | None = None,
) -> LevelDistribution:
    """The level's whole law at each time. For the mean, `tol` is a share of the capacity."""
    times, release = checks.numbers(times, "times"), _release(tank, start)
    levels = _usual_levels(release, times) if levels is None else checks.numbers(levels, "levels")
    if len(times) * len(levels) * len(release.starts) > MOST_VALUES:
        raise ModelError(f"That is over {MOST_VALUES:,} values; reduce the times or the levels.")
    tol, scale = checks.tolerance(tol, TOL), _scale(release, times)

    def observe(field: Field) -> Array:
        full = field.at(np.array([field.mesh.length]), side=-1).sum(axis=2) * bool(tank.capacity)
        return np.hstack([_mean(scale, field), full, _cdf(np.append(0, levels), field)])

    found = Forward(release, times, observe, tol).climb(tol)
    values = found.values.reshape(len(times), 3 + len(levels), -1)
    errors = found.errors.reshape(values.shape[:2])
    order = np.argsort(levels)
    cdf = values[:, 3:].clip(0, 1)
    cdf[:, order] = np.maximum.accumulate(cdf[:, order], axis=1)
    axes = _axes(release, times)
    mean = (scale * values[:, 0]).clip(0, tank.capacity)
    return LevelDistribution(
        levels,
        reported(cdf, errors[:, 3:], found.method, tol, {"time": times, "level": levels} | axes),
        reported(mean, scale * errors[:, 0], found.method, scale * tol, axes),
        reported(values[:, 2].clip(0, 1), errors[:, 2], found.method, tol, axes),
        reported(values[:, 1].clip(0, 1), errors[:, 1], found.method, tol, axes),
    )


def _release(tank: Tank, start: str | int | None) -> Release:
    walls = (Wall.DRIFTING, Wall.HELD)
    return Release(tank.model, 1.0, tank.level, tank.capacity, walls, tank.model.starts(start))


def _axes(release: Release, times: Array) -> dict[str, Any]:
    return {"time": times, "start": release.model.names(release.starts)}


def _scale(release: Release, times: Array) -> float:
    """The capacity or, with no lid, a stand-in for it."""
    return release.capacity or max(release.level, release.highest(times.max()) / 100) or 1.0


def _mean(scale: float, field: Field) -> Array:
    averages = field.projected()[:, :, 0].sum(axis=2)
    return (field.mesh.widths / scale @ averages)[:, None]


def _cdf(levels: Array, field: Field) -> Array:
    inside = levels < field.mesh.length
    return 1 - field.at(levels * inside, side=1).sum(axis=2) * inside[:, None]


def _usual_levels(release: Release, times: Array) -> Array:
    """Even steps up to the lid or, with none, up to a level that is rarely exceeded."""
    top = release.capacity
    if top is None:
        candidates = np.geomspace(1e-4, 1, 80) * (release.highest(times.max()) or 1.0)
        forward = Forward(release, times, partial(_cdf, candidates), 1e-2)
        forward.check_work()
        rough = forward.run(5)[0].reshape(len(times), len(candidates), -1).min(axis=(0, 2))
        top = candidates[min((rough < 0.995).sum(), len(candidates) - 1)]
    return np.linspace(0, top, LEVELS)
