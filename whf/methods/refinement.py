"""Solve ever more finely, and tell from the changes how far the last run is from the truth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.errors import MethodError, Remedy

PROBES = np.array([1.0, 0.97, 1.02])
"""Each level or time is also solved at these multiples of it. Two runs may agree at one point by
chance, or because both blur a steep front there; they do not agree on either side of it too."""

NEGLIGIBLE = 1e-3  # the share of a tolerance that a shortcut may use up
MOST_SECONDS = 90.0


@dataclass(frozen=True)
class Solution:
    """`values` is shaped (point, …) and `errors` (point,)."""

    values: Array
    errors: Array
    method: str


class Ladder(ABC):
    """A method at a rising series of orders."""

    method: str
    fallback: Remedy  # what to try where this method gives up
    orders: tuple[int, ...]
    power: int  # the error falls at least like order⁻ᵖᵒʷᵉʳ
    separable = False  # whether `only` can leave points out

    @abstractmethod
    def run(self, order: int) -> tuple[Array, Array | float]:
        """Values shaped (point, probe, …), and the error that no finer run would reveal."""

    @abstractmethod
    def seconds(self, order: int) -> float:
        """Roughly how long a run takes. It is a formula, so that results never depend on load."""

    def only(self, points: Array) -> "Ladder":
        """The same method on these of its points."""
        return self

    def unseen(self, values: Array) -> Array | float:
        """How wrong a run that failed to converge may be, whatever its changes suggest."""
        return 0.0

    def least_seconds(self) -> float:
        return sum(self.seconds(order) for order in self.orders[:3])

    def check_work(self) -> None:
        if self.least_seconds() > MOST_SECONDS:
            raise MethodError(
                f"The {self.method} method would need over {self.least_seconds() / 60:.2g} "
                "minutes. Reduce the states, regimes, points or time span.",
                remedy=self.fallback,
            )

    def climb(self, tol: float, patience: float | None = None) -> Solution:
        """The first run that meets `tol`, or the last that fits in `patience` seconds in all."""
        self.check_work()
        if patience is None:  # a stricter tolerance or a larger problem earns a longer wait
            patience = max(
                min(0.1 / np.sqrt(tol), 30), min(12 * self.least_seconds(), MOST_SECONDS)
            )
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                solution = self._refine(tol, patience)
            if np.isfinite(solution.errors).all():
                return solution
        except (FloatingPointError, np.linalg.LinAlgError):
            pass
        raise MethodError(
            f"The {self.method} method broke down: the model's numbers are too far apart in size. "
            "Bring them closer together.",
            remedy=self.fallback,
        )

    def _refine(self, tol: float, patience: float) -> Solution:
        values, _ = self.run(self.orders[0])
        changes = np.zeros((len(self.orders) - 1, len(values)))
        errors, todo = np.zeros(len(values)), np.arange(len(values))
        for k, order in enumerate(self.orders[1:]):
            patience -= self.seconds(order) * len(todo) / len(values)
            if k > 1 and patience < 0:
                break
            finer, floor = self.only(todo).run(order)
            changes[k, todo] = np.abs(finer - values[todo]).reshape(len(todo), -1).max(axis=1)
            values[todo] = finer
            if k:
                errors[todo] = estimate(changes[: k + 1, todo], tol, self.power) + floor
                unfinished = errors[todo] > np.maximum(tol, 2 * floor)
                if not unfinished.any():
                    break
                todo = todo[unfinished] if self.separable else todo
        errors = np.where(errors > tol, np.maximum(errors, self.unseen(values)), errors)
        return Solution(values[:, 0], errors, self.method)


def estimate(changes: Array, tol: float, power: int) -> Array:
    """The error of the last run, from the changes between runs whose orders grow by about half.

    The errors swing in sign and size, so the last change alone proves little. This takes the
    largest of: three times that change, or more if the changes are barely shrinking; the
    change before, shrunk by one step's gain; and a third of `tol`, unless no run moved that much.
    """
    *_, before, last = changes
    ratio = np.minimum(last / (before + 1e-300), 0.7)
    unproven = np.minimum(tol / 3, 3 * changes.max(axis=0))
    swing = 3 * last * np.maximum(1, ratio / (1 - ratio))
    return np.max([swing, 1.1 * before / 1.5**power, unproven], axis=0)
