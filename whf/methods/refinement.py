"""Solve at rising orders until the error meets the tolerance, or the work allowed is used up.

The clock and the grid are both a `Discretization`: they can run at a given order, and say how long
that takes. This module runs them, and `error_budget` turns the runs into an error. The *order* is
the resolution: a number of stages, or of cells. The degree of the grid's polynomials never changes.

Work is counted in seconds by formula and never by the clock, so that a result does not depend on
the machine's load.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.methods.error_budget import WIDENING, Convergence, ErrorBudget

PROBES = np.array([1.0, 0.97, 1.02])
"""Each level is also solved at these multiples of it. Two runs may agree at one level by chance, or
because both smear a steep front there; they do not agree on either side of it too."""

LEAST_RUNS = 3  # an error estimate needs two changes

# How long a person is expected to wait. These limits decide between a warning and a longer wait,
# and never whether an error is honest.
MOST_SECONDS = 90.0  # for the first three runs
SECOND_OPINION = 15.0  # for those of another method, once one has answered
OVERRUN = 1.5  # how far the work done may exceed its allowance before a run is abandoned
FIRST_RUN = 0.5  # of that limit: after a longer first run, the next two could not fit in the rest
MOST_OVERFLOWS = 5  # runs in a row, after which finer ones are not tried


class TooMuchWork(Exception):
    """A run has gone over the limit of its `Work`."""


@dataclass
class Work:
    """The seconds of work counted so far, and the most that are allowed."""

    limit: float
    done: float = 0.0

    def count(self, seconds: float) -> None:
        self.done += seconds
        if self.done > self.limit:
            raise TooMuchWork


@dataclass(frozen=True)
class Tolerance:
    """An error is small enough if it is within `absolute`, or within `relative` of the value."""

    absolute: float
    relative: float = 0.0

    def of(self, values: Array) -> Array:
        """For each point of values shaped (point, …)."""
        sizes = np.abs(values).reshape(len(values), -1).max(axis=1)
        return np.fmax(self.absolute, self.relative * sizes)


class Run(NamedTuple):
    """What a method gives at one order. A *point* is a part of the answer with its own error."""

    values: Array  # (point, …)
    errors: ErrorBudget  # those that finer runs would not reveal, for each point
    watched: Array | None = None
    """Further numbers (point, …) that must converge before a point's values are believed, such as
    its values at the `PROBES`."""

    def numbers(self) -> Array:
        """The values and the watched numbers, shaped (point, number)."""
        parts = [self.values] if self.watched is None else [self.values, self.watched]
        return np.hstack([part.reshape(len(self.values), -1) for part in parts])


@dataclass(frozen=True)
class Solution:
    """Values shaped (point, …), and the items of each point's error."""

    values: Array
    budget: ErrorBudget
    method: str
    largest_error: float = np.inf  # that makes sense: 1 for a probability

    @cached_property
    def errors(self) -> Array:
        return np.minimum(self.budget.total, self.largest_error)

    @classmethod
    def joined(cls, parts: list["Solution"]) -> "Solution":
        """The points of all the parts, in turn."""
        budgets = [np.broadcast_arrays(*part.budget) for part in parts]
        budget = ErrorBudget(*map(np.concatenate, zip(*budgets, strict=True)))
        return replace(parts[0], values=np.concatenate([p.values for p in parts]), budget=budget)

    @classmethod
    def added(cls, parts: list["Solution"]) -> "Solution":
        """The sum of the parts, point by point."""
        budget = reduce(ErrorBudget.plus, [part.budget for part in parts])
        return replace(parts[0], values=np.sum([part.values for part in parts], 0), budget=budget)

    def excess(self, tol: Tolerance) -> float:
        """The worst error as a multiple of what is allowed."""
        return float((self.errors / tol.of(self.values)).max())

    # These three are for a solution in which each point is one number.

    def reshape(self, *shape: int) -> "Solution":
        return self._map(lambda part: part.reshape(shape))

    def __getitem__(self, index: Any) -> "Solution":
        return self._map(lambda part: part[index])

    def scaled(self, unit: Array | float) -> "Solution":
        return self._map(lambda part: part * unit)

    def _map(self, change: Callable[[Array], Array]) -> "Solution":
        return replace(self, values=change(self.values), budget=self.budget.map(change))


class Discretization(ABC):
    """A method that can solve its problem at a rising series of orders."""

    method: str
    fallback: Remedy  # what to try where this method gives up
    orders: tuple[int, ...]  # each about one and a half times the one before

    @property
    @abstractmethod
    def convergence(self) -> Convergence:
        """How the error falls with the order."""

    @abstractmethod
    def run(self, order: int, work: Work) -> Run:
        """Solve at one order, counting the work as it is done if it is not known beforehand."""

    @abstractmethod
    def seconds(self, order: int) -> float:
        """Roughly how long a run will take."""

    @property
    def known_error(self) -> float:
        """The largest error that is known before any run, and that no order would reduce."""
        return 0.0

    @property
    def separable(self) -> bool:
        """Whether `only` can leave out the points that have converged."""
        return False

    def only(self, points: Array) -> "Discretization":
        """The same method on these of its points."""
        return self

    @cached_property
    def least_seconds(self) -> float:
        """For the three runs that an error estimate needs."""
        return sum(self.seconds(order) for order in self.orders[:LEAST_RUNS])

    def at_order(self, order: int, most: float = MOST_SECONDS) -> Array:
        """The values of one run, at an order that a person chose, with no error estimate."""
        if (values := self._one_run(order, most)) is None:
            remedy = Remedy("Or use method='auto'.")
            raise MethodError(f"Order {order} would take too long; lower it.", remedy=remedy)
        return values

    def rough(self, order: int, most: float = MOST_SECONDS) -> Array:
        """The same for a run that only guides another, so that a refusal speaks of no order."""
        if (values := self._one_run(order, most)) is None:
            raise self._too_long(most)
        return values

    def _one_run(self, order: int, most: float) -> Array | None:
        """None if it takes over `most` seconds."""
        try:
            if self.seconds(order) <= most:
                with np.errstate(all="ignore"):
                    return self.run(order, Work(OVERRUN * most)).values
        except TooMuchWork:
            pass
        except np.linalg.LinAlgError:
            raise self._broken() from None
        return None

    def refine(
        self, tol: Tolerance, patience: float | None = None, most: float | None = None
    ) -> Solution:
        """The first run that meets `tol`, or the last that there is time for.

        Parameters
        ----------
        patience
            Stop once the runs' expected seconds add up to this, to give a rival method its turn.
        most
            The seconds that the first three runs may take, if not `MOST_SECONDS`.
        """
        most = most or MOST_SECONDS
        if self.least_seconds > most:
            raise self._too_long(self.least_seconds)
        wait = max(_usual_wait(tol, self.least_seconds, most), patience or 0)
        try:
            # A coarse run may overflow harmlessly; only the last must be finite.
            with np.errstate(all="ignore"):
                solution = self._refine(tol, Work(OVERRUN * most), wait, patience or np.inf)
            if np.isfinite(solution.errors).all():
                return solution
        except np.linalg.LinAlgError:
            pass
        except TooMuchWork:
            raise self._too_long(most) from None
        raise self._broken()

    def _refine(self, tol: Tolerance, work: Work, wait: float, patience: float) -> Solution:
        first = Work(FIRST_RUN * work.limit)
        runs = _Runs(self.run(self.orders[0], first), self.convergence, tol)
        work.count(first.done)
        overrun = 1.0  # the work counted in the last run, over the work expected of it
        for order in self.orders[1:]:
            expected, before = self.seconds(order) * runs.share_left, work.done
            optional = runs.count >= LEAST_RUNS
            patience -= expected
            if optional:
                # If the last run hardly moved the answer, one more may do. It then gets that run
                # even if it would go beyond the patience.
                rivals_turn = patience + (expected if runs.nearly_there else 0) < 0
                if rivals_turn or before + overrun * expected > wait:
                    break
                work.limit = before + OVERRUN * (wait - before)
            try:
                runs.add(self.only(runs.left).run(order, work))
            except TooMuchWork:
                if optional:
                    break
                raise
            if work.done == before:  # a method whose work is known beforehand counts none
                work.done += expected
            overrun = (work.done - before) / (expected or 1)
            if runs.count >= LEAST_RUNS:
                if runs.converged.all() or runs.overflowing:
                    break
                if self.separable:
                    runs.drop_converged()
        return Solution(runs.values, runs.budget(), self.method)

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


def _usual_wait(tol: Tolerance, least: float, most: float) -> float:
    """The seconds for all the runs: 3 at a tolerance of 1e-3, 10 at 1e-4 and 30 beyond.

    A large problem, whose first three runs take `least` seconds, may take twelve times that.
    """
    strictness = max(tol.absolute, tol.relative / 10)
    return max(min(0.1 / np.sqrt(strictness), 30), min(12 * least, most))


class _Runs:
    """The runs so far: the latest values at every point, and how far each run moved them."""

    def __init__(self, first: Run, convergence: Convergence, tol: Tolerance) -> None:
        self.convergence, self.tol = convergence, tol
        self.values, self.numbers = first.values.copy(), first.numbers()
        self.left = np.arange(len(self.values))  # the points that are still being refined
        self.changes = np.zeros((0, len(self.values)))  # (run after the first, point)
        self.items = np.zeros((len(ErrorBudget._fields), len(self.values)))

    @property
    def count(self) -> int:
        return len(self.changes) + 1

    @property
    def share_left(self) -> float:
        return len(self.left) / len(self.values)

    def add(self, run: Run) -> None:
        """Take in a finer run of the points that are `left`."""
        numbers, change = run.numbers(), np.zeros(len(self.values))
        moved = np.abs(numbers - self.numbers[self.left]).max(axis=1)
        change[self.left] = np.where(np.isnan(moved), np.inf, moved)
        self.changes = np.vstack([self.changes, change])
        self.values[self.left], self.numbers[self.left] = run.values, numbers
        if self.count >= LEAST_RUNS:
            estimate = self.convergence.estimate(self.changes[:, self.left], self._allowed)
            self.items[:, self.left] = np.broadcast_arrays(
                *run.errors._replace(discretization=estimate)
            )

    @property
    def converged(self) -> Array:
        """Which of the points left meet the tolerance, or could not halve their error anyway."""
        errors = ErrorBudget(*self.items[:, self.left])
        irreducible = errors._replace(discretization=0.0).total
        return errors.total <= np.maximum(self._allowed, 2 * irreducible)

    @property
    def nearly_there(self) -> bool:
        return bool((self.changes[-1, self.left] <= 2 * self._allowed).all())

    @property
    def overflowing(self) -> bool:
        latest = self.changes[1:][-MOST_OVERFLOWS:]
        return len(latest) == MOST_OVERFLOWS and bool(np.isinf(latest).all())

    def drop_converged(self) -> None:
        self.left = self.left[~self.converged]

    def budget(self) -> ErrorBudget:
        """With the margin, which stops just short of making a result miss its tolerance."""
        errors = ErrorBudget(*self.items)
        estimated = errors.total - errors.rounding  # that item is a formula, with no luck in it
        widened = np.minimum(
            WIDENING * estimated + errors.rounding, 0.95 * self.tol.of(self.values)
        )
        return errors._replace(margin=(widened - errors.total).clip(0))

    @property
    def _allowed(self) -> Array:
        return self.tol.of(self.values[self.left])


class Attempt(NamedTuple):
    """A method to try, and the `patience` for it if a rival is waiting: see `refine`."""

    method: Discretization
    patience: float | None = None


def first_to_converge(attempts: Iterable[Attempt], tol: Tolerance) -> Solution:
    """The first attempt to meet `tol`, or else the best. If all refuse, the grid's reason."""
    found: list[Solution] = []
    refusals: dict[str, MethodError] = {}
    for method, patience in attempts:
        if patience and method.least_seconds > patience:
            continue
        if any(method.known_error >= earlier.errors.max() for earlier in found):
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
