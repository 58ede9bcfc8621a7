"""Where a result's error comes from, item by item, and how the largest item is estimated.

A solver is run at rising orders. The changes between the runs give the discretization error
(`Convergence.estimate`). Every other item is one that finer runs would not reveal, so the solver
estimates it and reports it with each run. A value's error is the sum of the items, and a result's
`.error` is the largest of those. None of them is a proven bound.

Source: estimating an error from the changes between meshes, times a factor of safety, is Roache's
grid convergence index. He advises a factor of 3 where the order of convergence is in doubt: see his
discussion of "Factors of Safety for Richardson Extrapolation", Journal of Fluids Engineering 133.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from whf.checks import Array

# Shares of the tolerance. They are small, to leave most of it to the discretization, which is by
# far the dearest item to reduce.
TRACKING_SHARE = 0.03  # a front smaller than this is left to the mesh
ITERATION_SHARE = 0.02  # GMRES stops at this
NEGLIGIBLE = 1e-3  # for what costs next to nothing to make smaller, such as one more Arnoldi vector
SLICING_SHARE = 0.4  # not small, since more slices of a ramp make every run dearer


class ErrorBudget(NamedTuple):
    """Each item is one number, or an array with an entry for each value.

    Attributes
    ----------
    discretization
        From cells and steps of finite size, or from the clock's finite number of stages.
    untracked
        From jumps and corners of the solution that the grid leaves to its mesh.
    slicing
        From replacing a smoothed generator by constant slices.
    iteration
        From stopping GMRES, or the extrapolation over many periods, short of its limit.
    truncation
        From leaving out the far future, where the discount hides it.
    rounding
        From floating-point arithmetic.
    margin
        Added once the rest is known: for safety (see `WIDENING`), and for any
        correction made to the values afterwards, such as keeping a risk from falling.
    """

    discretization: Array | float = 0.0
    untracked: Array | float = 0.0
    slicing: Array | float = 0.0
    iteration: Array | float = 0.0
    truncation: Array | float = 0.0
    rounding: Array | float = 0.0
    margin: Array | float = 0.0

    @property
    def total(self) -> Array:
        return np.asarray(sum(self))

    def plus(self, other: "ErrorBudget") -> "ErrorBudget":
        return ErrorBudget(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def map(self, change: Callable[[Array], Array]) -> "ErrorBudget":
        """With the same change of shape or of unit made to every item."""
        return ErrorBudget(*map(change, np.broadcast_arrays(*self)))


GROWTH = 1.5  # of the order, from one run to the next
SAFETY = 3  # an error is taken to be at least this many times the last change, or the residual
SLOWEST_RATIO = 0.7  # of a change to the one before; any larger ratio, even above 1, counts as this
DWARFED = 100  # a change so many times the last two came from a layer that is now resolved

WIDENING = 2
"""Refining stops at the first small estimate, which favours estimates that are small by chance. So
the final error is multiplied by this, as far as the tolerance allows."""


@dataclass(frozen=True)
class Convergence:
    """How a method's discretization error falls as its order rises.

    Attributes
    ----------
    power
        The error falls at least like order⁻ᵖᵒʷᵉʳ.
    stalls
        Whether the error may stay level for several runs, as it does where a mesh smears a jump.
    """

    power: int
    stalls: bool = False

    def estimate(self, changes: Array, tol: Array) -> Array:
        """The error of the last run, for each point.

        `changes` (run, point) holds how far each run moved the answer, and has two rows or more.
        The error swings in sign and size, so a small last change alone proves little. The estimate
        is the largest of several, each of which guards against one way of being misled.
        """
        *_, before, last = changes
        # If the changes go on shrinking by this ratio, they add up to last × ratio / (1 − ratio).
        ratio = np.minimum(last / (before + 1e-300), SLOWEST_RATIO)
        from_last = SAFETY * last * np.maximum(1, ratio / (1 - ratio))
        # The last two runs may agree by chance. The change before, shrunk by one run's gain, and
        # with a tenth to spare, does not depend on that.
        from_before = 1.1 * before / GROWTH**self.power
        # Three coarse runs cannot prove an error far below the one that was asked for.
        unproven = np.minimum(tol / 3, SAFETY * changes.max(axis=0))
        estimates = [from_last, from_before, unproven]
        if self.stalls:
            estimates += self._if_stalled(changes, tol)
        return np.max(estimates, axis=0)

    @staticmethod
    def _if_stalled(changes: Array, tol: Array) -> list[Array]:
        """The same estimates for an error that falls only like 1 / order, from every change."""
        *_, before, last = changes
        estimates = [1.1 * before / GROWTH, np.minimum(tol / 3, DWARFED * changes.max(axis=0))]
        for age, change in enumerate(changes[:0:-1]):  # from the last back to the second
            resolved = change > DWARFED * np.maximum(before, last)
            estimates.append(np.where(resolved, 0, SAFETY * change / GROWTH**age))
        return estimates
