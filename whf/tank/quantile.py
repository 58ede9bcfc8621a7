"""Quantiles of τ, read off P(τ ≤ t) by narrowing a bracket around each.

Rough risks, which cost little and have no error estimate, find about where each quantile lies.
Then one solve to the tolerance, at times that crowd around those guesses, is usually enough.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.methods import grid, slowest
from whf.methods.refinement import Tolerance
from whf.model import Start
from whf.result import Axes, Result, reported
from whf.tank.risk import TOL, passages, solved_risk
from whf.tank.transform import problem_of, solved_transform
from whf.tank.vessel import TankEvent, Vessel

POINTS = 200  # in one pass, over all the brackets
PASSES, ROUGH_PASSES = 12, 6
FURTHER = 64  # times as far as the last pass looked, where it found nothing
NARROW = 1e-4  # a bracket within this share of its time needs no further pass,
SHARPEST = 6  # nor does one across which the risk rises by so few of its own errors
MISSES = (1e-5, 0.3)  # the least and the most, as shares of a guess, by which it may be off
ROUGH = 1e-3  # of p, or of 1 − p: as near as a guess needs to get
RELATIVE_TOL = 0.01  # a quantile less sure than this share of itself comes with a warning
TAIL = 0.003  # of p, or of 1 − p: the least that the risk must be resolved to
FINEST = 1e-10  # the tolerance that rounding allows near a risk of 1

Risk = Callable[[Array, Array, Tolerance], tuple[Array, Array]]
"""P(τ ≤ t) and its error, given the times, the starts and a tolerance."""


def quantile(
    tank: Vessel,
    event: TankEvent,
    probabilities: ArrayLike,
    horizon: float | None,
    start: Start,
    tol: float | None,
) -> Result:
    shares = checks.shares(probabilities, "probabilities")
    (labels, starts), tol = tank.start_weights(start), checks.tolerance(tol, TOL)
    axes: Axes = {"probability": shares, "start": labels}
    if not tank.exits(event):
        return reported(np.zeros((len(shares), len(starts))), np.zeros(()), grid.METHOD, tol, axes)
    if horizon is None:
        sought = shares[:, None] < _ever(tank, event, starts)
    else:
        horizon = checks.number(horizon, "The horizon")
        sought = np.ones((len(shares), len(starts)), bool)
    found, errors = np.empty((2, *sought.shape))
    aims = [_aim(share, tol) for share in shares]
    for aim in set(aims):
        rows = np.array([other == aim for other in aims])
        guesses = _guesses(tank, event, shares[rows], starts, sought[rows], horizon)
        brackets = _Brackets(
            partial(_risk, tank, event), shares[rows], starts, sought[rows], horizon
        )
        found[rows], errors[rows] = brackets.search(_first_look(tank), tol, aim, guesses)
    enough = RELATIVE_TOL * found[np.isfinite(found)].max(initial=0)
    return reported(found, errors, grid.METHOD, enough, axes)


def _risk(
    tank: Vessel, event: TankEvent, times: Array, starts: Array, tol: Tolerance
) -> tuple[Array, Array]:
    found = solved_risk(tank, event, starts, times, tol)
    return found.values, found.errors


def _aim(share: float, tol: float) -> Tolerance:
    """How well the risk must be known near this share."""
    if TAIL * min(share, 1 - share) >= tol / 4:
        return Tolerance(tol)
    return (
        Tolerance(TAIL * share, TAIL) if share < 0.5 else Tolerance(max(TAIL * (1 - share), FINEST))
    )


def _ever(tank: Vessel, event: TankEvent, starts: Array) -> Array:
    """For each start, at most the chance that the event ever happens."""
    problem = problem_of(tank, event, 0.0)
    walls = problem.levels[0], problem.rear_wall, problem.rear_absorbs
    if not slowest.mean_is_infinite(problem.dynamics, starts, *walls).any():
        return np.ones(len(starts))
    found = solved_transform(tank, event, 0.0, starts, "auto", 1e-5)
    return found.values + found.errors


def _first_look(tank: Vessel) -> float:
    """A time in which much may happen: many crossings of the tank, and several periods."""
    model, size = tank.model, tank.capacity or tank.level
    speed = tank.dynamics.top_speed() or np.abs(model.rates).max()
    speed += model.dynamics.volatility.max() ** 2 / (size or np.inf)
    pace = speed / (size or np.inf) or np.abs(model.generators).max() or 1
    return max(FURTHER / pace, 4 * (model.period or 0))


def _guesses(
    tank: Vessel,
    event: TankEvent,
    shares: Array,
    starts: Array,
    sought: Array,
    horizon: float | None,
) -> Array:
    """Where rough risks put each quantile, or inf if they cannot tell."""

    def rough(times: Array, starts: Array, tol: Tolerance) -> tuple[Array, Array]:
        values = np.sum([grid.rough_risk(p, starts, times, tol) for p in passages(tank, event)], 0)
        return values, ROUGH * np.minimum(values, 1 - values)

    try:
        brackets = _Brackets(rough, shares, starts, sought, horizon)
        return brackets.search(_first_look(tank), TOL, Tolerance(TOL), passes=ROUGH_PASSES)[0]
    except MethodError:
        return np.full(sought.shape, np.inf)


class _Brackets:
    """For each (share, start): a time that is surely too early, and one surely late enough."""

    def __init__(
        self, risk: Risk, shares: Array, starts: Array, sought: Array, horizon: float | None
    ) -> None:
        self.risk, self.shares, self.starts = risk, shares[:, None, None], starts
        self.horizon, self.low, self.open = horizon, np.zeros(sought.shape), sought.copy()
        self.high, self.best = np.full((2, *sought.shape), np.inf)

    def search(
        self,
        first_look: float,
        tol: float,
        aim: Tolerance,
        guesses: Array | None = None,
        passes: int = PASSES,
    ) -> tuple[Array, Array]:
        """The quantiles and their errors."""
        horizon, todo = self.horizon, self.open.copy()
        end = first_look if horizon is None else horizon
        for done in range(passes):
            if not todo.any():
                break
            if guesses is not None and not done:
                times = self._around(guesses, end)
                end = max(end, times[-1])
            else:
                times = self._across(todo, end)
            # Near 1, early times need not be resolved so finely, so get there by stages.
            now = aim if aim.relative else Tolerance(max(aim.absolute, tol / 100**done))
            at_resolution = self._narrow(todo, times, now)
            if horizon is not None:
                self.open &= self.low < horizon
            elif np.isinf(self.high[todo]).any():
                end *= FURTHER
            beyond = np.isinf(self.high) & (horizon is None)
            limited = at_resolution & (now == aim) & ~beyond
            todo &= self.open & ~limited & (self.low < (1 - NARROW) * self.high)
        if (todo & np.isinf(self.high)).any() and horizon is None:
            raise MethodError(
                f"A quantile lies beyond t = {self.low[todo].max():.3g}, if it exists.",
                remedy=Remedy("Pass a horizon to say how far to look."),
            )
        best, errors = self.best, np.where(self.open, np.inf, 0)
        known = np.isfinite(best)
        errors[known] = np.abs(np.array([self.low, self.high])[:, known] - best[known]).max(axis=0)
        return best, errors

    def _across(self, todo: Array, end: float) -> Array:
        """Times that fill these brackets, as far as the `end`."""
        pairs = np.unique([self.low[todo], np.minimum(self.high[todo], end)], axis=1).T
        count = max(8, POINTS // len(pairs))
        times = [
            np.geomspace(low or high / 1e3, high, count) if high else np.zeros(count)
            for low, high in pairs
        ]
        return np.unique(times if self.low[todo].all() else np.append(0, times))

    def _around(self, guesses: Array, end: float) -> Array:
        """Times that crowd towards each guess, and fill the brackets that have none."""
        centres, unknown = np.unique(guesses[np.isfinite(guesses)]), self.open & np.isinf(guesses)
        misses = np.geomspace(*MISSES, max(8, POINTS // max(len(centres), 1)))
        times = np.append(0, np.outer(centres, np.concatenate([1 - misses, 1 + misses])))
        if unknown.any():
            times = np.append(times, self._across(unknown, end))
        return np.unique(times.clip(0, np.inf if self.horizon is None else self.horizon))

    def _narrow(self, todo: Array, times: Array, tol: Tolerance) -> Array:
        """Read the risk at these times. Says where its own error leaves little more to gain."""
        values, errors = self.risk(times, self.starts, tol)
        # The truth never falls, so every time that is surely early, or late, bounds the quantile.
        early, late = values + errors < self.shares, values - errors >= self.shares
        self.low = np.maximum(self.low, np.where(early, times[:, None], 0).max(axis=1))
        self.high = np.minimum(self.high, np.where(late, times[:, None], np.inf).min(axis=1))
        first = np.append(times, np.inf)[(values < self.shares).sum(axis=1)]
        self.best = np.where(todo, first.clip(self.low, self.high), self.best)
        undecided = (~early & ~late).sum(axis=1)
        rise = np.where(late, values, np.inf).min(axis=1) - np.where(early, values, 0).max(axis=1)
        doubt = np.where(early | late, 0, errors).max(axis=1)
        return (self.high == 0) | (undecided > 2) | (rise < SHARPEST * doubt)
