"""Solve ever more finely, and tell from the changes how far the last run is from the truth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.errors import MethodError

PROBES = np.array([1.0, 0.989, 1.007])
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
    orders: tuple[int, ...]
    fastest: float
    """A change is believed only so far as it is at most this much smaller than the one before."""

    @abstractmethod
    def run(self, order: int) -> tuple[Array, Array | float]:
        """Values shaped (point, probe, …), and the error that no finer run would reveal."""

    @abstractmethod
    def seconds(self, order: int) -> float:
        """Roughly how long a run takes. It is a formula, so that results never depend on load."""

    def least_seconds(self) -> float:
        return sum(self.seconds(order) for order in self.orders[:3])

    def check_work(self) -> None:
        if self.least_seconds() > MOST_SECONDS:
            raise MethodError(
                f"The {self.method} method would need over {self.least_seconds() / 60:.2g} minutes. "
                "Reduce the states, regimes, points or time span, "
                f"or use {'method=grid' if self.method == 'clock' else 'simulation'}."
            )

    def climb(self, tol: float, patience: float | None = None) -> Solution:
        """The first run that meets `tol`, or the last that takes under `patience` seconds."""
        self.check_work()
        if patience is None:  # a stricter tolerance or a larger problem earns a longer wait
            patience = max(min(0.2 * tol**-0.3, 20), min(6 * self.least_seconds(), MOST_SECONDS))
        last, _ = self.run(self.orders[0])
        before = None
        for k, order in enumerate(self.orders[1:], 1):
            if k > 2 and self.seconds(order) > patience:
                break
            values, floor = self.run(order)
            change = np.abs(values - last).reshape(len(values), -1).max(axis=1, initial=0)
            if before is not None:
                errors = self._remaining(change, before) + floor
                if (errors <= np.maximum(tol, 2 * floor)).all():
                    break
            last, before = values, change
        if not np.isfinite(errors).all():
            raise MethodError(f"The {self.method} method broke down on this model; simulate it.")
        return Solution(values[:, 0], errors, self.method)

    def _remaining(self, change: Array, before: Array) -> Array:
        """The sum of the changes still to come: more of them where they are barely shrinking."""
        ratio = np.minimum(change / (before + 1e-300), 0.7)
        return np.maximum(change * np.maximum(1.5, 2 * ratio / (1 - ratio)), before / self.fastest)
