"""How finely a smoothed generator is sliced, and the error from that.

The grid takes regimes with constant generators. So each ramp is replaced by short regimes, as
`Dynamics.sliced` makes them. The error from that hardly depends on the mesh, so it is measured
where a run is cheapest: the first run doubles the number of pieces until the answer stops moving.
Later runs keep that number, and carry that error.

Inside a piece, the slices get an atom's mass slightly wrong. Going backward, that is a ripple in
the solution, which a coarse mesh averages out and a fine one would resolve. So where there are
atoms, the pieces shrink with the cells from the third run on.
"""

from collections.abc import Callable
from functools import cache
from math import ceil

import numpy as np

from whf.checks import Array
from whf.methods.error_budget import SAFETY, SLICING_SHARE, ErrorBudget
from whf.methods.refinement import LEAST_RUNS, Discretization, Run, Tolerance, Work

MOST_PIECES = 256
MOST_SECONDS = 5.0  # for one run that tries more pieces, since finer runs will take longer still


class Slicing:
    """Runs the solvers that `sliced` gives for a number of pieces, aiming at `tol`."""

    def __init__(
        self, sliced: Callable[[int], Discretization], tol: Tolerance, ripples: bool = False
    ) -> None:
        self._sliced, self._tol, self._ripples, self._pieces = cache(sliced), tol, ripples, 1
        self._measured_on: Array | None = None  # the values of that run
        self._error: Array | float = 0.0

    def solver(self, order: int, times: int = 1) -> Discretization:
        """For a run of this order, with so many `times` the pieces that it needs."""
        growth = max(1, order / LEAST_RUNS) if self._ripples else 1
        return self._sliced(times * ceil(self._pieces * growth))

    def run(self, order: int, work: Work) -> Run:
        run = self.solver(order).run(order, work)
        if not self._still_applies(run.values):
            run = self._measure(run, order, work)
        return run._replace(errors=run.errors.plus(ErrorBudget(slicing=self._error)))

    def _still_applies(self, values: Array) -> bool:
        """A coarse mesh may get a rare event's chance wrong many times over, and its error too."""
        if self._measured_on is None:
            return False
        moved = np.abs(values - self._measured_on).reshape(len(values), -1).max(axis=1)
        sizes = np.abs(values).reshape(len(values), -1).max(axis=1)
        sizes = sizes if self._tol.relative else sizes.max()
        return bool((moved <= sizes / 2 + self._tol.absolute).all())

    def _measure(self, run: Run, order: int, work: Work) -> Run:
        """The run with enough pieces. Its error is taken from the change to twice as many."""
        while True:
            finer = self.solver(order, times=2)
            doubled = finer.run(order, work)
            self._error = SAFETY * np.abs(doubled.numbers() - run.numbers()).max(axis=1)
            too_large = (self._error > SLICING_SHARE * self._tol.of(run.values)).any()
            if not too_large or self._pieces >= MOST_PIECES or finer.seconds(order) > MOST_SECONDS:
                self._measured_on = run.values
                return run
            self._pieces, run = 2 * self._pieces, doubled
