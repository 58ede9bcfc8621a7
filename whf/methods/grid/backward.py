"""Transforms on the grid: go back in time from the last regime's own solution.

With x the distance to the barrier, u obeys −∂u/∂t + V ∂u/∂x = (G − cI) u.
"""

from collections.abc import Iterator

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.generator import killing_rates
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.march import Marcher, Stretch
from whf.methods.grid.periodic import repeat
from whf.methods.grid.scales import Grid, Scales
from whf.methods.grid.steady import for_ever
from whf.methods.problem import Problem
from whf.methods.refinement import NEGLIGIBLE, PROBES

PACE = 1.5  # steps a regime, per unit of order: this balances the errors in time and in space
E_FOLDS = 30  # of discount, after which nothing counts


class Backward(Grid):
    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.lengths, self.negligible = problem, problem.lengths, NEGLIGIBLE * tol
        if problem.period and not self._decay(problem.c.min()):
            raise MethodError(
                "A repeating schedule needs c above 0. For the chance of passage itself, ask "
                "Tank.probability for a long time, or use simulation."
            )
        # Passage happens only in states that rise at some time, so only their columns are solved.
        used: Array = (problem.rates > 0).sum(axis=0) @ problem.target > 0
        used[used.argmax()] = True
        self.target, self.spread = problem.target[:, used], np.eye(len(used))[used]

        length = problem.lid or 1.25 * (problem.levels.max() + self._reach()) or 1.0
        couplings = problem.generators - problem.c.max() * np.eye(problem.states)
        self.scales = Scales(couplings, problem.rates, self.lengths, length, bool(problem.lid))
        # Small cells just short of the level sharpen the fronts that arrive there.
        self.scales.focus(0.8 * problem.levels.max(), problem.levels.max() / 5)
        self.levels = np.minimum(np.outer(problem.levels, PROBES).ravel(), length)

        # The first `varying` regimes differ between variants, and the first `sharp` need fronts.
        differs = np.ptp(self.lengths, axis=0) > 1e-15 * self.lengths[0]
        self.varying = int(np.flatnonzero(differs).max(initial=-1)) + 1
        self.sharp = self._regimes_with_fronts(tol)

    def run(self, order: int) -> tuple[Array, Array]:
        problem = self.problem
        marcher = Marcher(
            self.scales.mesh(order), int(PACE * order), self.negligible, bool(problem.period)
        )
        values, floors = [], []
        for c in problem.c:
            for field, floor in self._fields(marcher, c):
                values.append(field.at(self.levels) @ self.spread)
                floors.append(floor + self._rounding(c) + self.negligible)
        shaped = np.reshape(values, (-1, len(PROBES), *problem.target.shape))
        return shaped, np.repeat(floors, len(problem.levels))

    def seconds(self, order: int) -> float:
        steps = np.ceil(PACE * order * np.clip(self.lengths[0] / self.scales.quickest, 0.25, 1))
        position = np.arange(len(steps))
        if self.problem.period:
            crossings = np.full(len(steps), 10.0 * len(self.lengths))
        else:
            crossings = np.where(position < self.varying, len(self.lengths), 1.0)
            crossings[self.sharp :] /= 2
        legs = 1 + crossings @ np.ceil(steps / 12)
        each = self.march_seconds(order, legs, crossings @ steps, *self.target.shape)
        return len(self.problem.c) * each

    def _fields(self, marcher: Marcher, c: float) -> Iterator[tuple[Field, float]]:
        """For each set of switch times, the field at time 0 and the error that refining misses."""
        flows = self._flows(c)

        def back(lengths: Array, first: int = 0, last: int | None = None) -> list[Stretch]:
            regimes = range(len(lengths))[first:last][::-1]
            return [
                Stretch(flows[k], lengths[k], max(lengths[k], self.scales.quickest))
                for k in regimes
            ]

        def cross(field: Field, lengths: Array, first: int, last: int) -> Field:
            split = min(max(first, self.sharp), last)
            if split < last:
                field = marcher.cross_plainly(field, back(lengths, split, last))
            return marcher.cross(field, back(lengths, first, split))

        if self.problem.period:
            for lengths in self.lengths:
                yield repeat(marcher, back(lengths), self.target, self._decay(c))
        else:
            field, floor = for_ever(marcher.mesh, flows[-1], self.problem, c, self.target)
            shared = cross(field, self.lengths[0], self.varying, len(flows) - 1)
            for lengths in self.lengths:
                yield cross(shared, lengths, 0, self.varying), floor

    def _flows(self, c: float) -> list[Flow]:
        problem = self.problem
        walls = (Wall.HELD, Wall.HELD if problem.lid_stops else Wall.STICKY)
        couplings = problem.generators - c * np.eye(problem.states)
        return [Flow(*pair, walls) for pair in zip(couplings, problem.rates, strict=True)]

    def _regimes_with_fronts(self, tol: float) -> int:
        """A front born later than these has faded by time 0, unless a lid can catch a jump."""
        problem, count = self.problem, self.lengths.shape[1]
        if problem.lid and problem.rates_change:
            return count
        unlike = problem.rates[:, :, None] != problem.rates[:, None]
        leaving = (problem.generators * unlike).sum(axis=2).min(axis=1)[:count] + problem.c.min()
        faded = np.cumsum(leaving * self.lengths, axis=1).min(axis=0)
        return 1 + int((faded < -np.log(10 * tol)).sum())

    def _rounding(self, c: float) -> float:
        span = 1 / self._decay(c) + 1 if self.problem.period else 1
        time = span * self.lengths[0].sum()
        return self.scales.rounding(min(time, 1 / c) if c else time)

    def _decay(self, c: float) -> float:
        """The least number of e-folds by which one period discounts or kills."""
        least = c + killing_rates(self.problem.generators).min(axis=1)
        return float((self.lengths @ least).min())

    def _reach(self) -> float:
        """How much further from the barrier a path can get while it still matters."""
        problem = self.problem
        away = np.maximum(-problem.rates, 0).max(axis=1)[: self.lengths.shape[1]]
        periods = 1 + E_FOLDS / self._decay(problem.c.min()) if problem.period else 1
        return float((self.lengths @ away).max() * periods)
