"""Quantiles of τ, read off P(τ ≤ t) by narrowing a bracket around each."""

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

POINTS = 200  # in one pass, over all the brackets
PASSES = 12
FURTHER = 64  # times as far as the last pass looked, where it found nothing
NARROW = 1e-4  # a bracket within this share of its time needs no further pass
RELATIVE_TOL = 0.01  # a quantile less sure than this share of itself comes with a warning
TAIL = 0.003  # of p, or of 1 − p: the least that the risk must be resolved to
FINEST = 1e-10  # the tolerance that rounding allows near a risk of 1


def quantile(
    tank: Vessel,
    event: Event,
    probabilities: ArrayLike,
    horizon: float | None,
    start: Start,
    tol: float | None,
) -> Result:
    shares = checks.shares(probabilities, "probabilities")
    (labels, starts), tol = tank.model.start_weights(start), checks.tolerance(tol, TOL)
    if horizon is None:
        sought = shares[:, None] < _ever(tank, event, starts)
    else:
        horizon = checks.number(horizon, "The horizon")
        sought = np.ones((len(shares), len(starts)), bool)
    found, errors = np.empty((2, *sought.shape))
    aims = [_aim(share, tol) for share in shares]
    for aim in set(aims):
        rows = np.array([other == aim for other in aims])
        brackets = _Brackets(tank, event, shares[rows], starts, sought[rows])
        found[rows], errors[rows] = brackets.search(horizon, tol, aim)
    axes: Axes = {"probability": shares, "start": labels}
    enough = RELATIVE_TOL * found[np.isfinite(found)].max(initial=0)
    return reported(found, errors, Grid.method, enough, axes)


def _aim(share: float, tol: float) -> Tolerance:
    """How well the risk must be known near this share."""
    if TAIL * min(share, 1 - share) >= tol / 4:
        return Tolerance(tol)
    return (
        Tolerance(TAIL * share, TAIL) if share < 0.5 else Tolerance(max(TAIL * (1 - share), FINEST))
    )


def _ever(tank: Vessel, event: Event, starts: Array) -> Array:
    """For each start, at most the chance that the event ever happens."""
    problem = problem_of(tank, event, 0.0)
    walls = problem.levels[0], problem.lid, problem.lid_stops
    if not (starts @ reach.may_never_pass(problem.schedule(0), *walls)).any():
        return np.ones(len(starts))
    found = solve(problem, "auto", 1e-5)
    return starts @ found.values[0, :, 0] + found.errors[0]


class _Brackets:
    """For each (share, start): a time that is surely too early, and one surely late enough."""

    def __init__(
        self, tank: Vessel, event: Event, shares: Array, starts: Array, sought: Array
    ) -> None:
        self.tank, self.event, self.shares, self.starts = tank, event, shares[:, None, None], starts
        self.low, self.open = np.zeros(sought.shape), sought.copy()
        self.high, self.best = np.full((2, *sought.shape), np.inf)

    def search(self, horizon: float | None, tol: float, aim: Tolerance) -> tuple[Array, Array]:
        """The quantiles and their errors."""
        end, todo = self._first_look() if horizon is None else horizon, self.open.copy()
        for done in range(PASSES):
            # Near 1, early times need not be resolved so finely, so get there by stages.
            now = aim if aim.relative else Tolerance(max(aim.absolute, tol / 100**done))
            undecided = self._narrow(todo, end, now)
            if horizon is not None:
                self.open &= self.low < horizon
            elif np.isinf(self.high[todo]).any():
                end *= FURTHER
            beyond = np.isinf(self.high) & (horizon is None)
            limited = (undecided > 2) & (now == aim) & ~beyond  # by the risk's own error
            todo &= self.open & ~limited & (self.low < (1 - NARROW) * self.high)
            if not todo.any():
                break
        if (todo & (self.low >= end / FURTHER)).any() and horizon is None:
            raise MethodError(
                f"A quantile lies beyond t = {end / FURTHER:.3g}, if it exists.",
                remedy=Remedy("Pass a horizon to say how far to look."),
            )
        best, errors = self.best, np.where(self.open, np.inf, 0)
        known = np.isfinite(best)
        errors[known] = np.maximum(self.high[known] - best[known], best[known] - self.low[known])
        return best, errors

    def _narrow(self, todo: Array, end: float, tol: Tolerance) -> Array:
        """Fill the brackets with times. Says at how many of them each share stayed undecided."""
        pairs = np.unique([self.low[todo], np.minimum(self.high[todo], end)], axis=1).T
        count = max(8, POINTS // len(pairs))
        times = np.unique(
            [
                np.geomspace(low or high / 1e3, high, count) if high else np.zeros(count)
                for low, high in pairs
            ]
        )
        times = times if self.low[todo].all() else np.append(0, times)
        values, errors = risk(self.tank, self.event, times, self.starts, tol)
        # The truth never falls, so every time that is surely early, or late, bounds the quantile.
        early, late = values + errors < self.shares, values - errors >= self.shares
        self.low = np.maximum(self.low, np.where(early, times[:, None], 0).max(axis=1))
        self.high = np.minimum(self.high, np.where(late, times[:, None], np.inf).min(axis=1))
        first = np.append(times, np.inf)[(values < self.shares).sum(axis=1)]
        self.best = np.where(todo, first.clip(self.low, self.high), self.best)
        return np.where(self.high == 0, len(times), (~early & ~late).sum(axis=1))

    def _first_look(self) -> float:
        """A time in which much may happen: many crossings of the tank, and several periods."""
        model, size = self.tank.model, self.tank.capacity or self.tank.level
        pace = np.abs(model.rates).max() / (size or np.inf) or np.abs(model.generators).max() or 1
        return max(FURTHER / pace, 4 * (model.period or 0))
