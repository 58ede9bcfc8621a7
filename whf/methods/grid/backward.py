"""Transforms on the grid: go back in time from the last regime's own solution.

With x the distance to the barrier, u obeys −∂u/∂t + V ∂u/∂x = (G − cI) u.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.generator import killing_rates
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.march import DISTANT_STEP, LONGEST_LEG, Marcher, Stretch
from whf.methods.grid.periodic import MOST_STRETCHES, repeat
from whf.methods.grid.scales import Grid, Scales
from whf.methods.grid.steady import for_ever
from whf.methods.problem import Problem
from whf.methods.refinement import NEGLIGIBLE, PROBES

PACE = 1.5  # steps a regime, per unit of order: this balances the errors in time and in space
USUAL_PERIODS = 8  # that the search for the fixed point crosses
E_FOLDS = 30  # of discount, after which nothing counts


class Backward(Grid):
    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.lengths, self.negligible = problem, problem.lengths, NEGLIGIBLE * tol
        if problem.period and not self._decay(problem.c.min()):
            raise MethodError(
                "A repeating schedule needs c above 0.",
                remedy=Remedy(
                    "For the chance of passage itself, ask Tank.probability for a long time, or "
                    "use simulation.",
                    "Raise c, turn off “Repeat the schedule”, or see the Tank page for the "
                    "chance within a horizon.",
                ),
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
            self.scales.mesh(order), ceil(PACE * order), self.negligible, bool(problem.period)
        )
        values, floors = [], []
        for c in problem.c:
            for field, floor in self._fields(marcher, c):
                values.append(field.at(self.levels) @ self.spread)
                floors.append(floor + marcher.lost + self._rounding(c) + self.negligible)
        shaped = np.reshape(values, (-1, len(PROBES), *problem.target.shape))
        return shaped, np.repeat(floors, len(problem.levels))

    def seconds(self, order: int) -> float:
        steps = np.ceil(PACE * order * np.clip(self.lengths[0] / self.scales.quickest, 0.5, 1))
        legs, variants = np.ceil(steps / LONGEST_LEG), len(self.lengths)
        steps[self.sharp :], legs[self.sharp :] = np.ceil(steps[self.sharp :] / DISTANT_STEP), 0.3
        if self.problem.period:
            life = min(self._memory(), -np.log(self.negligible) * self.scales.quickest)
            tracked = min(life / self.problem.period, MOST_STRETCHES / len(steps))
            crossings = np.full(len(steps), (USUAL_PERIODS + tracked) * variants)
        else:
            crossings = np.where(np.arange(len(steps)) < self.varying, variants, 1)
        each = self.march_seconds(
            order, 1 + crossings @ legs, crossings @ steps, *self.target.shape
        )
        return len(self.problem.c) * each

    def _fields(self, marcher: Marcher, c: float) -> Iterator[tuple[Field, float]]:
        """For each set of switch times, the field at time 0 and the error that refining misses."""
        flows = self._flows(c)

        def back(lengths: Array, first: int = 0) -> list[Stretch]:
            return [
                Stretch(
                    flows[k], lengths[k], max(lengths[k], self.scales.quickest), k >= self.sharp
                )
                for k in reversed(range(first, len(lengths)))
            ]

        if self.problem.period:
            for lengths in self.lengths:
                yield repeat(marcher, back(lengths), self.target, self._decay(c), self._memory())
        else:
            field, floor = for_ever(marcher.mesh, flows[-1], self.problem, c, self.target)
            shared = marcher.cross(field, back(self.lengths[0], self.varying))
            for lengths in self.lengths:
                yield marcher.cross(shared, back(lengths[: self.varying])), floor

    def _flows(self, c: float) -> list[Flow]:
        problem = self.problem
        walls = (Wall.HELD, Wall.HELD if problem.lid_stops else Wall.STICKY)
        couplings = problem.generators - c * np.eye(problem.states)
        return [Flow(*pair, walls) for pair in zip(couplings, problem.rates, strict=True)]

    def _regimes_with_fronts(self, tol: float) -> int:
        """A front born later than these has faded by time 0, unless a lid can catch a jump."""
        problem, count, faded = self.problem, self.lengths.shape[1], -np.log(10 * tol)
        unlike = problem.rates[:, :, None] != problem.rates[:, None]
        leaving = (problem.generators * unlike).sum(axis=2).min(axis=1) + problem.c.min()
        if (
            problem.rates_change
            and problem.lid
            and leaving.min() * problem.lid < faded * problem.rates.max()
        ):
            return count
        return 1 + int(
            (np.cumsum(leaving[:count] * self.lengths, axis=1).min(axis=0) < faded).sum()
        )

    def _memory(self) -> float:
        """How long a front can take to pass every level, if it never turns back."""
        problem = self.problem
        if problem.rates_change:
            return np.inf
        return (
            1.5 * (problem.lid or problem.levels.max() + self.scales.finest) / self.scales.slowest
        )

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
