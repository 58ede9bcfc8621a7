"""Solve ever more finely, and tell from the changes how far the last run is from the truth."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.errors import MethodError, Remedy

PROBES = np.array([1.0, 0.97, 1.02])
"""Each level or time is also solved at these multiples of it. Two runs may agree at one point by
chance, or because both blur a steep front there; they do not agree on either side of it too."""

NEGLIGIBLE = 1e-3  # the share of a tolerance that a shortcut may use up
MOST_SECONDS = 90.0  # for the three runs that an error estimate needs
SECOND_OPINION = 15.0  # seconds that another method may need, once one has answered
DWARFED = 100  # a change so many times the last two came from a layer that is now resolved
OVERRUN = 1.5  # how far the work done may exceed an allowance before a run is abandoned


class OverBudget(Exception):
    """A run has used up its `Budget`."""


@dataclass
class Budget:
    """Work, in seconds by formula and not by the clock, so that results never depend on load."""

    most: float = field(default_factory=lambda: OVERRUN * MOST_SECONDS)
    spent: float = 0.0

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        if self.spent > self.most:
            raise OverBudget


@dataclass(frozen=True)
class Tolerance:
    """An error is small enough if it is within `absolute`, or within `relative` of the value."""

    absolute: float
    relative: float = 0.0

    def of(self, values: Array) -> Array:
        """For each point of values shaped (point, …)."""
        sizes = np.abs(values).reshape(len(values), -1).max(axis=1)
        return np.fmax(self.absolute, self.relative * sizes)


@dataclass(frozen=True)
class Solution:
    """`values` is shaped (point, …) and `errors` (point,)."""

    values: Array
    errors: Array
    method: str

    def excess(self, tol: Tolerance) -> float:
        """The worst error as a multiple of what is allowed."""
        return float((self.errors / tol.of(self.values)).max())


class Discretization(ABC):
    """A method at a rising series of orders."""

    method: str
    fallback: Remedy  # what to try where this method gives up
    orders: tuple[int, ...]
    power: int  # the error falls at least like order⁻ᵖᵒʷᵉʳ
    erratic = False  # whether it blurs jumps instead, so that its error wanders as it falls
    lurking = 0.0  # an error on which three runs may agree by chance, but hardly four
    margin = 1.0  # the factor by which an estimate that ends the refining is widened
    separable = False  # whether `only` can leave points out
    blurred: Array | float = 0.0  # a part of the error that is known before any run

    @abstractmethod
    def run(self, order: int, budget: Budget) -> tuple[Array, Array | float]:
        """Values shaped (point, probe, …), and the error that no finer run would reveal."""

    @abstractmethod
    def seconds(self, order: int) -> float:
        """Roughly how long a run will take."""

    def only(self, points: Array) -> "Discretization":
        """The same method on these of its points."""
        return self

    @cached_property
    def least_seconds(self) -> float:
        """For the three runs that an error estimate needs."""
        return sum(self.seconds(order) for order in self.orders[:3])

    def at_order(self, order: int, most: float = MOST_SECONDS) -> Array:
        """The values of one run, shaped (point, …), with no estimate of their error."""
        try:
            if self.seconds(order) <= most:
                with np.errstate(all="ignore"):
                    return self.run(order, Budget(OVERRUN * most))[0][:, 0]
        except OverBudget:
            pass
        except np.linalg.LinAlgError:
            raise self._broken() from None
        raise MethodError(
            f"Order {order} would take too long; lower it.", remedy=Remedy("Or use method='auto'.")
        )

    def refine(
        self, tol: Tolerance, patience: float | None = None, most: float | None = None
    ) -> Solution:
        """The first run that meets `tol`, or the last that there is time for.

        `patience` is in the seconds that `seconds` expects, so that it compares rival methods. By
        default the limit is on the work counted. The first three runs may take `most` seconds.
        """
        least, most = self.least_seconds, most or MOST_SECONDS
        if least > most:
            raise self._too_long(least)
        # A stricter tolerance or a larger problem earns a longer wait.
        strictness = max(tol.absolute, tol.relative / 10)
        wait = max(min(0.1 / np.sqrt(strictness), 30), min(12 * least, most), patience or 0)
        try:
            # A coarse run may overflow harmlessly; only the last must be finite.
            with np.errstate(all="ignore"):
                solution = self._refine(tol, Budget(OVERRUN * most), wait, patience or np.inf)
            if np.isfinite(solution.errors).all():
                return solution
        except np.linalg.LinAlgError:
            pass
        except OverBudget:
            raise self._too_long(most) from None
        raise self._broken()

    def _refine(self, tol: Tolerance, budget: Budget, wait: float, patience: float) -> Solution:
        values, _ = self.run(self.orders[0], budget)
        changes = np.zeros((len(self.orders) - 1, len(values)))
        errors, todo = np.zeros(len(values)), np.arange(len(values))
        pace = 1.0  # the work counted in the last run, over the work expected of it
        for k, order in enumerate(self.orders[1:]):
            expected, before = self.seconds(order) * len(todo) / len(values), budget.spent
            patience -= expected
            if k > 1:
                # Where the last run hardly moved, one more may do, and no rival is quicker.
                nearly = (changes[k - 1, todo] <= 2 * tol.of(values[todo, 0])).all()
                if patience + nearly * expected < 0 or before + pace * expected > wait:
                    break
                budget.most = before + OVERRUN * (wait - before)
            try:
                finer, floor = self.only(todo).run(order, budget)
            except OverBudget:
                if k > 1:
                    break
                raise
            if budget.spent == before:  # a method whose work is known beforehand counts none
                budget.spent += expected
            pace = (budget.spent - before) / (expected or 1)
            moved = np.abs(finer - values[todo]).reshape(len(todo), -1).max(axis=1)
            changes[k, todo], values[todo] = np.where(np.isnan(moved), np.inf, moved), finer
            if k:
                allowed = tol.of(finer[:, 0])
                errors[todo] = floor + self._estimate(changes[: k + 1, todo], allowed)
                unfinished = ~(errors[todo] <= np.maximum(allowed, 2 * floor))
                if not unfinished.any() or k > 4 and np.isinf(changes[k - 4 : k + 1]).all():
                    break
                todo = todo[unfinished] if self.separable else todo
        # Stopping at the first small estimate favours those that are small by chance.
        widened = np.minimum(self.margin * errors, 0.95 * tol.of(values[:, 0]))
        return Solution(values[:, 0], np.maximum(errors, widened), self.method)

    def _estimate(self, changes: Array, tol: Array) -> Array:
        """The error of the last run, from the changes between runs whose orders grow by about half.

        The errors swing in sign and size, so the last change alone proves little. This takes the
        largest of: three times that change, or more if the changes are barely shrinking; the
        change before, shrunk by one step's gain; and a third of `tol`, unless no run moved as much.
        """
        *_, before, last = changes
        ratio = np.minimum(last / (before + 1e-300), 0.7)
        swing = 3 * last * np.maximum(1, ratio / (1 - ratio))
        unproven = np.minimum(tol / 3, 3 * changes.max(axis=0))
        found = [swing, 1.1 * before / 1.5**self.power, unproven]
        if self.erratic:  # it can stall for several runs, so every change counts, like 1 / order
            for age, change in enumerate(changes[:0:-1]):
                resolved = change > DWARFED * np.maximum(before, last)
                found.append(np.where(resolved, 0, 3 * change / 1.5**age))
            found += [1.1 * before / 1.5, np.minimum(tol / 3, 100 * changes.max(axis=0))]
        if len(changes) == 2:
            found.append(self.lurking * changes.any(axis=0))
        return np.max(found, axis=0)

    def _broken(self) -> MethodError:
        return MethodError(
            f"The {self.method} method broke down: the model's numbers are too far apart in size, "
            "or the answer rests on a few extreme paths.",
            remedy=self.fallback,
        )

    def _too_long(self, seconds: float) -> MethodError:
        minutes = float(f"{seconds / 60:.2g}")
        return MethodError(
            f"The {self.method} method would need over {minutes:,.15g} minutes. "
            "Reduce the states, regimes, points or time span.",
            remedy=self.fallback,
        )


Attempt = tuple[Discretization, float | None]
"""A method, and the seconds that it may take if less than the usual."""


def first_to_converge(attempts: Iterable[Attempt], tol: Tolerance) -> Solution:
    """The first attempt to meet `tol`, or else the best. If all refuse, the grid's reason."""
    found: list[Solution] = []
    refusals: dict[str, MethodError] = {}
    for method, patience in attempts:
        if patience and method.least_seconds > patience:
            continue
        if any(np.max(method.blurred) >= earlier.errors.max() for earlier in found):
            continue
        try:
            found.append(method.refine(tol, patience, SECOND_OPINION if found else None))
        except MethodError as error:
            refusals[method.method] = error
            continue
        if found[-1].excess(tol) <= 1:
            break
    if not found:
        raise refusals.get("grid") or refusals.popitem()[1]
    return min(found, key=lambda solution: solution.excess(tol))
