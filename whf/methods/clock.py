"""The stage clock: the paper's recursion, with nothing left to invert.

The paper replaces a regime's length by one exponential stage. A chain of stages with complex rates
matches a fixed length almost exactly, and more stages match it better. The cost is cubic in the
total number of stages.
"""

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.methods.corners import Corners
from whf.methods.pade import stage_chain
from whf.methods.problem import Problem
from whf.methods.profile import Profile
from whf.methods.refinement import PROBES, Ladder
from whf.methods.stage import Stages

LONGEST_CHAIN = 18  # more stages than this go round a shorter chain several times
BATCH_ENTRIES = 4_000_000  # of H, over the variants that are solved together


class Clock(Ladder):
    """The order is the number of stages a regime."""

    method = "clock"
    orders = (5, 8, 12, 18, 28, 42, 64, 96, 144, 216, 324, 486)

    def __init__(self, problem: Problem) -> None:
        if not self.takes(problem):
            raise MethodError(
                "The clock takes no period, no lid and no rates that change with the regime; "
                "use method='grid'."
            )
        self.problem, self.rates = problem, problem.rates[0]
        self.levels = np.outer(problem.levels, PROBES).ravel()
        self.separable = problem.variants > 1

    def only(self, points: Array) -> "Clock":
        return Clock(self.problem.only(points)) if self.separable else self

    @staticmethod
    def takes(problem: Problem) -> bool:
        return not (problem.period or problem.lid or problem.rates_change)

    def run(self, order: int) -> tuple[Array, Array]:
        problem = self.problem
        c = np.broadcast_to(problem.c, problem.variants)
        lengths = np.broadcast_to(problem.lengths, (problem.variants, problem.lengths.shape[1]))
        together = max(1, BATCH_ENTRIES // (1 + self._terms(order)) ** 2)
        parts = [
            self._solve(c[k : k + together], lengths[k : k + together], order)
            for k in range(0, problem.variants, together)
        ]
        values, rounding = (np.concatenate(part) for part in zip(*parts, strict=True))
        values = values @ problem.target[self.rates > 0]
        return values.reshape(-1, len(PROBES), *values.shape[-2:]), rounding.ravel()[:: len(PROBES)]

    def seconds(self, order: int) -> float:
        problem, terms = self.problem, self._terms(order)
        stages, size = order * (len(problem.generators) - 1), problem.states
        fixed = 4e-5 * stages + 3e-4 * len(problem.generators)
        each = stages * (
            2e-6 + 6e-10 * (3 + size**0.75) * terms**2 + 4e-10 * size**3 + 4e-6 * (size - 2)
        )
        if self.levels.any():
            columns = len(self.levels) * size / 2
            fixed, each = 2 * fixed, each + 6e-9 * terms**2 * (terms + 3 * columns)
        return fixed + problem.variants * each

    def _terms(self, order: int) -> int:
        return int((self.rates > 0).sum()) * (1 + order * (len(self.problem.generators) - 1))

    def _solve(self, c: Array, lengths: Array, order: int) -> tuple[Array, Array]:
        """Values shaped (variant, level, start, rising end), and their rounding errors."""
        variants, generators, c = len(c), self.problem.generators, _shared(c)
        laps = -(-order // LONGEST_CHAIN)
        poles, keep = stage_chain(order // laps)
        u = Profile.for_ever(generators[-1], self.rates, c)
        corners = Corners(self.rates, c) if self.levels.any() else None
        for k in reversed(range(lengths.shape[1])):
            length = _shared(lengths[:, k])
            q = poles * laps / length[..., None]
            if corners:
                corners.add(
                    (generators[k] - generators[k + 1]) @ (u.C @ u.b), generators[k], length
                )
                corners.cross(generators[k], length, q, keep, laps)
            u = Stages(generators[k], self.rates, c, q).apply(u, keep, laps)
        values = u.at(self.levels)
        if corners:
            values[..., self.rates > 0, :] += corners.correction(self.levels)
        return (
            np.broadcast_to(values.real, (variants, *values.shape[-3:])),
            np.broadcast_to(u.rounding(self.levels), (variants, len(self.levels))),
        )


def _shared(values: Array) -> Array:
    """One number if the variants agree on it, so that what follows from it is computed once."""
    return np.asarray(values[0]) if np.ptp(values) <= 1e-15 * values[0] else values
