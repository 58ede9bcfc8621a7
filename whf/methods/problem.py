"""A batch of first-passage problems in the one form that the methods solve: passage upwards."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.model.dynamics import Dynamics, regime_lengths


@dataclass(frozen=True, eq=False)
class Problem:
    """E[exp(−cτ); the state at τ], where τ is the first time that the level has risen by `levels`.

    The points of the batch lie along one of `switch_times`, `c` and `levels`. A variant is one
    choice of switch times and c, and needs a solution of its own; all levels are read from it.

    Parameters
    ----------
    dynamics : Dynamics
        With rates that are positive towards the barrier.
    switch_times : ndarray, shape (variant or 1, switch)
        These take the place of the dynamics' own: see `variant`.
    c : ndarray, shape (variant or 1,)
        The discount rate.
    levels : ndarray, shape (level,)
        The distances from the start to the barrier.
    rear_wall : float, optional
        The distance from the barrier to a second wall, behind the start.
    rear_absorbs : bool
        Whether a path that reaches the rear wall is lost. Otherwise it waits there until it turns.
    summed : bool
        Whether to add up the states at passage, in place of telling them apart.
    mean : bool
        Whether the question is E[τ], in place of the transform. A rear wall that absorbs then ends
        τ as the barrier does.
    squared : bool
        Whether that mean is of τ².
    """

    dynamics: Dynamics
    switch_times: Array
    c: Array
    levels: Array
    rear_wall: float | None = None
    rear_absorbs: bool = False
    summed: bool = False
    mean: bool = False
    squared: bool = False

    @classmethod
    def of(cls, dynamics: Dynamics, direction: float, c: float, level: float) -> Self:
        """One passage, upwards if `direction` is 1 and downwards if it is −1."""
        dynamics = dynamics.towards(direction)
        return cls(dynamics, dynamics.switch_times[None], np.array([c]), np.array([level]))

    @property
    def states(self) -> int:
        return self.dynamics.states

    @property
    def variants(self) -> int:
        return max(len(self.c), len(self.switch_times))

    @cached_property
    def lengths(self) -> Array:
        """How long each regime that ends lasts, shaped (variant, regime)."""
        found = regime_lengths(self.switch_times, self.dynamics.period)
        return found if self.dynamics.period else found[:, :-1]

    def variant(self, k: int) -> Dynamics:
        """The dynamics with row k of the batch's switch times."""
        return replace(self.dynamics, switch_times=self.switch_times[k])

    @cached_property
    def pace(self) -> float:
        """The fastest rate at which a rising state is left, per unit of level."""
        leaving, rates = -self.dynamics.generators.diagonal(axis1=1, axis2=2), self.dynamics.rates
        return float((leaving[rates > 0] / rates[rates > 0]).max(initial=0))

    @property
    def target(self) -> Array:
        """What passage in each state is worth, shaped (state, column)."""
        return np.ones((self.states, 1)) if self.summed else np.eye(self.states)

    def along(self, over: str, points: ArrayLike) -> tuple[Self, Array]:
        """The batch with a switch time ("s1", …), "c" or "level" at each point, and the points."""
        switches = {f"s{k + 1}": k for k in range(self.switch_times.shape[1])}
        if over not in ("c", "level") and not (isinstance(over, str) and over in switches):
            named = f"'s1' to 's{len(switches)}', " if switches else ""
            raise ModelError(f"over is {over!r}; on this model it must be {named}'c' or 'level'.")
        values = checks.numbers(points, "points")
        if over not in switches:
            return (
                replace(self, c=values) if over == "c" else replace(self, levels=values)
            ), values
        k = switches[over]
        low, _, high = [0, *self.switch_times[0], self.dynamics.period or np.inf][k : k + 3]
        for point in values[(values <= low) | (values >= high)]:
            raise ModelError(
                f"{over} cannot be {point:g}: switch times must increase, "
                f"so it lies strictly between {low:g} and {high:g}."
            )
        times = np.repeat(self.switch_times, len(values), axis=0)
        times[:, k] = values
        return replace(self, switch_times=times), values

    def only(self, variants: Array) -> Self:
        """The batch of the variants at these positions."""
        times, c = (a[variants] if len(a) > 1 else a for a in (self.switch_times, self.c))
        return replace(self, switch_times=times, c=c)

    def until_discounted(self, negligible: float) -> tuple[Self, float]:
        """Without the switches that the discount hides, and a bound on the change that makes."""
        begins = self.switch_times.min(axis=0) - self.dynamics.smoothing / 2
        weights = np.exp(-self.c.min() * begins.clip(0))
        kept = int((weights > negligible).sum())
        if kept == len(weights):
            return self, 0.0
        early = self.dynamics.rescheduled(slice(kept + 1), self.dynamics.switch_times[:kept])
        early = early if kept else early.lasting  # one regime has nothing to smooth
        shorter = replace(self, dynamics=early, switch_times=self.switch_times[:, :kept])
        return shorter, float(weights[kept])
