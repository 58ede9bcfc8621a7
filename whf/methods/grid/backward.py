"""Transforms on the grid: go back in time from the last regime's own solution.

With x the distance to the barrier, u obeys −∂u/∂t + V ∂u/∂x = (G − cI) u.
"""

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.generator import killing_rates
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.march import Marcher
from whf.methods.grid.periodic import repeat
from whf.methods.grid.scales import Grid, Scales
from whf.methods.grid.steady import for_ever
from whf.methods.problem import Problem
from whf.methods.refinement import NEGLIGIBLE, PROBES

ROUNDING = 2e-11
E_FOLDS = 30  # of discount, after which nothing counts


class Backward(Grid):
    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.negligible = problem, NEGLIGIBLE * tol
        self.lengths = np.broadcast_to(
            problem.lengths, (problem.variants, problem.lengths.shape[1])
        )
        if problem.period and not self._decay(problem.c.min()):
            raise MethodError(
                "A repeating schedule needs c above 0. For the chance of passage itself, ask "
                "Tank.probability for a long time, or use simulation."
            )
        length = problem.lid or 1.25 * (problem.levels.max() + self._reach()) or 1.0
        anchors = (0.0, length) if problem.lid else (0.0,)
        self.scales = Scales.of(
            problem.generators, problem.rates, problem.c.max(), self.lengths, length, anchors
        )
        self.levels = np.minimum(np.outer(problem.levels, PROBES).ravel(), length)
        # The regimes after the last one that differs between variants are crossed only once.
        differs = np.ptp(self.lengths, axis=0) > 1e-15 * self.lengths[0]
        self.varying = int(np.flatnonzero(differs).max(initial=-1)) + 1

    def run(self, order: int) -> tuple[Array, Array]:
        problem = self.problem
        remember = 4 * len(problem.generators) if problem.period else 1
        marcher = Marcher(self.scales.mesh(order), order, self.negligible, remember)
        values, floors = [], []
        for k, lengths in enumerate(self.lengths):
            if k < len(problem.c):
                c = problem.c[k]
                flows = self._flows(c)
            stretches = [
                (f, t, max(t, self.scales.quickest)) for f, t in zip(flows, lengths, strict=False)
            ]
            if problem.period:
                field, floor = repeat(marcher, stretches[::-1], problem.target, self._decay(c))
            else:
                if k < len(problem.c):
                    last, floor = for_ever(marcher.mesh, flows[-1], problem, c)
                    shared = marcher.cross(last, stretches[self.varying :][::-1])
                field = marcher.cross(shared, stretches[: self.varying][::-1])
            values.append(field.at(self.levels))
            floors.append(floor + ROUNDING + self.negligible)
        shaped = np.reshape(values, (-1, len(PROBES), *problem.target.shape))
        return shaped, np.repeat(floors, len(problem.levels))

    def seconds(self, order: int) -> float:
        problem, lengths = self.problem, self.lengths[0]
        steps = np.ceil(order * np.minimum(lengths / self.scales.quickest, 1))
        if problem.period:
            repeats = np.full(len(steps), 15 * problem.variants)
        else:
            repeats = np.where(
                np.arange(len(steps)) < self.varying, problem.variants, len(problem.c)
            )
        legs = len(problem.c) + repeats @ np.ceil(steps / 12)
        return self.march_seconds(order, legs, repeats @ steps, *problem.target.shape)

    def _flows(self, c: float) -> list[Flow]:
        problem = self.problem
        walls = (Wall.HELD, Wall.HELD if problem.lid_stops else Wall.STICKY)
        couplings = problem.generators - c * np.eye(problem.states)
        return [Flow(*pair, walls) for pair in zip(couplings, problem.rates, strict=True)]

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
