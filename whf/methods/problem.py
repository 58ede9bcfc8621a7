"""A batch of first-passage problems in the one form that the methods solve: passage upwards."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.schedule import Schedule, lengths
from whf.model import Model


@dataclass(frozen=True, eq=False)
class Problem:
    """The points of the batch lie along one of `switch_times`, `c` and `levels`.

    A lid stands at the distance `lid` from the barrier. A path waits there until it turns, or,
    if `lid_stops`, is lost. With `summed`, the states at passage are not told apart. With `mean`,
    the question is the mean time to passage, and not its transform.
    """

    generators: Array  # (regime, state, state)
    rates: Array  # (regime, state), positive towards the barrier
    switch_times: Array  # (variant, switch)
    period: float | None
    c: Array  # (variant,)
    levels: Array
    lid: float | None = None
    lid_stops: bool = False
    summed: bool = False
    mean: bool = False

    @classmethod
    def of(cls, model: Model, direction: float, c: float, level: float) -> Self:
        period = model.period if len(model.switch_times) else None  # one regime repeats anyway
        rates, times = direction * model.regime_rates, model.switch_times[None]
        return cls(model.generators, rates, times, period, np.array([c]), np.array([level]))

    @property
    def states(self) -> int:
        return self.rates.shape[1]

    @property
    def variants(self) -> int:
        return max(len(self.c), len(self.switch_times))

    @cached_property
    def lengths(self) -> Array:
        """How long each regime that ends lasts, shaped (variant, regime)."""
        found = lengths(self.switch_times, self.period)
        return found if self.period else found[:, :-1]

    def schedule(self, variant: int) -> Schedule:
        times = self.switch_times[variant]
        return Schedule(self.generators, self.rates, lengths(times, self.period))

    @cached_property
    def rates_change(self) -> bool:
        return bool((self.rates != self.rates[0]).any())

    @cached_property
    def pace(self) -> float:
        """The fastest rate at which a rising state is left, per unit of level."""
        leaving, rising = -self.generators.diagonal(axis1=1, axis2=2), self.rates > 0
        return float((leaving[rising] / self.rates[rising]).max(initial=0))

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
        low, _, high = [0, *self.switch_times[0], self.period or np.inf][k : k + 3]
        for point in values[(values <= low) | (values >= high)]:
            raise ModelError(
                f"{over} cannot be {point:g}: switch times must increase, "
                f"so it lies strictly between {low:g} and {high:g}."
            )
        times = np.repeat(self.switch_times, len(values), axis=0)
        times[:, k] = values
        return replace(self, switch_times=times), values

    def only(self, variants: Array) -> Self:
        times, c = (a[variants] if len(a) > 1 else a for a in (self.switch_times, self.c))
        return replace(self, switch_times=times, c=c)

    def until_discounted(self, negligible: float) -> tuple[Self, float]:
        """Without the switches that the discount hides, and a bound on the change that makes."""
        weights = np.exp(-self.c.min() * self.switch_times.min(axis=0))
        kept = int((weights > negligible).sum())
        if kept == len(weights):
            return self, 0.0
        shorter = replace(
            self,
            generators=self.generators[: kept + 1],
            rates=self.rates[: kept + 1],
            switch_times=self.switch_times[:, :kept],
            period=None,
        )
        return shorter, float(weights[kept])
