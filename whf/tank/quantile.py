"""Quantiles of τ, read off P(τ ≤ t)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.methods.grid.forward import Forward
from whf.result import Axes, Result, reported
from whf.tank.risk import TOL, risk
from whf.tank.transform import ever

if TYPE_CHECKING:
    from whf.tank.tank import Tank

POINTS = 200
RELATIVE_TOL = 0.01  # a quantile less sure than this share of itself comes with a warning
MOST_PERIODS = 300


def quantile(
    tank: Tank,
    event: str,
    probabilities: ArrayLike,
    *,
    horizon: float | None = None,
    start: str | int | None = None,
    tol: float | None = None,
) -> Result:
    """The first t with P(τ ≤ t) ≥ p, shaped (probability, start state).

    It is infinite if p is never reached, or not within `horizon` if one is given. `tol` applies to
    the probabilities that it is read from; `.error` is a time.
    """
    shares, starts = checks.shares(probabilities, "probabilities"), tank.model.starts(start)
    tol = checks.tolerance(tol, TOL)
    if horizon is None:
        horizon = _long_enough(tank, event, shares, starts, tol)
    times = np.linspace(0, checks.number(horizon, "The horizon"), POINTS)

    # The first pass brackets each quantile, and the others fill the brackets with points.
    for _ in range(3):
        values, errors = risk(tank, event, times, starts, tol)
        low, found, high = (
            _first(times, values + shift, shares) for shift in (errors.max(), 0, -errors.max())
        )
        below = times[np.maximum(times.searchsorted(low) - 1, 0)]
        exists = np.isfinite(found)
        widths = np.maximum(high[exists] - found[exists], found[exists] - below[exists])
        if (widths <= 1e-4 * found[exists]).all():
            break
        brackets = np.linspace(below, np.minimum(high, times[-1]), max(8, 4 * POINTS // found.size))
        times = np.unique(np.append(times, brackets[:, np.isfinite(low)]))
    if (np.isfinite(low) & ~exists).any():  # it may exist after all
        widths = np.array([np.inf])
    axes: Axes = {"probability": shares, "start": tank.model.names(starts)}
    enough = RELATIVE_TOL * found[exists].max(initial=0)
    return reported(found, widths, Forward.method, enough, axes)


def _first(times: Array, values: Array, shares: Array) -> Array:
    """The first of the times at which each column of `values` reaches each share."""
    return np.append(times, np.inf)[(values < shares[:, None, None]).sum(axis=1)]


def _long_enough(tank: Tank, event: str, shares: Array, starts: Array, tol: float) -> float:
    """A horizon by which every share that is ever reached has been."""
    model = tank.model
    limit = ever(tank, event)[starts]
    wanted = np.where(shares[:, None] < limit, shares[:, None] + 2 * tol, 0).max(axis=0)
    wanted = np.minimum(wanted, limit - 2 * tol)
    pace = np.abs(model.rates).max() / (tank.capacity or tank.level or np.inf)
    horizon = 4 / (pace or np.abs(model.generators).max() or 1)
    longest = MOST_PERIODS * model.period if model.period else 1e12 * horizon
    while horizon <= longest:
        if (risk(tank, event, np.array([horizon]), starts, tol)[0][0] >= wanted).all():
            return horizon
        horizon *= 4
    raise MethodError(
        f"A quantile lies beyond t = {horizon / 4:.3g}, if it exists.",
        remedy=Remedy("Pass a horizon to say how far to look."),
    )
