"""Quantiles of τ, read off P(τ ≤ t)."""

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.methods import reach
from whf.methods.grid.base import Grid
from whf.methods.refinement import Tolerance
from whf.methods.solve import solve
from whf.model import Event, Start
from whf.result import Axes, Result, reported
from whf.tank.risk import TOL, risk
from whf.tank.transform import problem_of
from whf.tank.vessel import Vessel

POINTS = 200
PASSES = 4
SHARP = 1e-4  # a quantile this sure, as a share of itself, needs no further pass
RELATIVE_TOL = 0.01  # one less sure than this comes with a warning
TAIL = 0.003  # the share of the chance beyond a quantile, on its smaller side, to resolve
FINEST = 3e-11  # of the tolerances that rounding allows
HORIZONS = 4.0 ** np.arange(3)  # tried at once
LONGEST = 1e12  # times the first horizon


def quantile(
    tank: Vessel,
    event: Event,
    probabilities: ArrayLike,
    horizon: float | None,
    start: Start,
    tol: float | None,
) -> Result:
    shares, (labels, starts) = (
        checks.shares(probabilities, "probabilities"),
        tank.model.start_weights(start),
    )
    tol = checks.tolerance(tol, TOL)
    tail = TAIL * np.minimum(shares, 1 - shares)
    needed = np.where(tail < tol / 4, np.maximum(tail, FINEST * (shares > 0.5)), tol)
    if horizon is None:
        ends = _late_enough(tank, event, shares, starts, tol, needed)
    else:
        ends = np.full((len(shares), len(starts)), checks.number(horizon, "The horizon"))
    found, errors = np.empty((2, *ends.shape))
    for aim in np.unique(needed):
        rows = needed == aim
        found[rows], errors[rows] = _search(
            tank, event, shares[rows], starts, ends[rows], max(tol, aim), aim
        )
    axes: Axes = {"probability": shares, "start": labels}
    enough = RELATIVE_TOL * found[np.isfinite(found)].max(initial=0)
    return reported(found, errors, Grid.method, enough, axes)


def _search(
    tank: Vessel, event: Event, shares: Array, starts: Array, ends: Array, first: float, tol: float
) -> tuple[Array, Array]:
    """Quantiles and errors (share, start), looking no further than `ends`, where not NaN.

    Each pass fills with times the bracket that the last pass left.
    """
    sought = ~np.isnan(ends)
    low, found, high = (
        np.zeros(ends.shape),
        np.full(ends.shape, np.inf),
        np.full(ends.shape, np.inf),
    )
    possible = sought.copy()
    for aim in [first, *np.maximum(tol, first / 1e3 ** np.arange(1, PASSES))]:
        todo = possible & ~(high - low <= SHARP * found.clip(0, np.nan_to_num(ends)))
        if not todo.any():
            break
        tops = np.unique(np.array([low, np.fmin(high, ends)])[:, todo], axis=1)
        times = np.unique(np.linspace(tops[0], tops[1], max(8, POINTS // tops.shape[1])))
        values, errors = risk(tank, event, times, starts, Tolerance(aim))
        padded, wanted = np.append(times, np.inf), shares[:, None, None]
        # The truth never falls, so any time that is surely too early, or late enough, bounds it.
        early = np.where(values + errors < wanted, times[:, None], 0).max(axis=1)
        late = np.where(values - errors >= wanted, times[:, None], np.inf).min(axis=1)
        width = np.fmin(high, ends) - low
        low, high = np.maximum(low, early), np.minimum(high, late)
        found = np.where(todo, padded[(values < wanted).sum(axis=1)].clip(low, high), found)
        possible &= low < ends
        if aim == tol and (np.fmin(high, ends) - low > width / 20)[todo].all():
            break  # the probabilities' own errors now make most of each bracket
    with np.errstate(invalid="ignore"):
        errors = np.where(
            np.isinf(found), np.where(possible, np.inf, 0), np.maximum(high - found, found - low)
        )
    return found, errors


def _late_enough(
    tank: Vessel, event: Event, shares: Array, starts: Array, tol: float, needed: Array
) -> Array:
    """A time (share, start) by which each share has been reached; NaN where it never is."""
    model, problem = tank.model, problem_of(tank, event, 0.0)
    never = reach.may_never_pass(
        problem.schedule(0), problem.levels[0], problem.lid, problem.lid_stops
    )
    limit, doubt = np.ones(len(starts)), 0.0
    if (starts @ never).any():
        ever = solve(problem, "auto", min(tol, 1e-4))
        limit, doubt = starts @ ever.values[0, :, 0], ever.errors[0]
    # A share too near the limit to tell is sought for as long as the chance still rises.
    wanted = np.minimum(
        shares[:, None] + 2 * needed[:, None], limit - 2 * (doubt + needed[:, None])
    )
    ends = np.where(shares[:, None] < limit + doubt, np.inf, np.nan)
    pace = np.abs(model.rates).max() / (tank.capacity or tank.level or np.inf)
    first = max(4 / (pace or np.abs(model.generators).max() or 1), model.period or 0)
    times, gap = first * HORIZONS, 1.0
    while np.isinf(ends).any() and times[0] < LONGEST * first:
        aim = max(needed[np.isinf(ends).any(axis=1)].min(), min(1e-3, gap / 100))
        if shares[np.isinf(ends).any(axis=1)].min() < 10 * aim:
            aim = needed.min()
        values, errors = risk(tank, event, times, starts, Tolerance(aim))
        reached = np.where(
            values - errors >= wanted[:, None] - needed[:, None, None], times[:, None], np.inf
        )
        ends = np.minimum(ends, reached.min(axis=1))
        times, gap = (
            4 * times[-1] * HORIZONS,
            (limit - values[-1])[np.isinf(ends).any(axis=0)].min(initial=1),
        )
    if np.isinf(ends).any():
        raise MethodError(
            f"A quantile lies beyond t = {times[0] / 4:.3g}, if it exists.",
            remedy=Remedy("Pass a horizon to say how far to look."),
        )
    return ends
