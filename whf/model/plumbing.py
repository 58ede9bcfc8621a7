"""A model built from pipes and taps that open and close independently (the paper's section 4.2).

The state is (I, O), the numbers of open pipes and open taps, and the level moves at
v = r⁺·I − r⁻·O. I and O are independent birth-and-death chains, so the generator is the Kronecker
sum of theirs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.model import Model, carried_over
from whf.model.builder import RegimeMap, net_rates
from whf.model.generator import with_diagonal

PerRegime = float | Sequence[float]


@dataclass(frozen=True)
class Valves:
    """`count` identical pipes or taps, each passing `flow` while it is open.

    Parameters
    ----------
    count : int
        How many there are.
    flow : float or one per regime
        The volume that each passes per unit of time while it is open.
    opening, closing : float or one per regime, optional
        The rates at which each closed one opens and each open one closes. Leave both out for
        valves that are always open.
    """

    count: int
    flow: PerRegime
    opening: PerRegime | None = None
    closing: PerRegime | None = None


@dataclass(frozen=True)
class Plumbing:
    """Pipes that fill a tank and taps that drain it.

    Parameters
    ----------
    pipes, taps : Valves

    Raises
    ------
    ModelError
        If a count, flow or rate is negative, or they make too many states.

    Examples
    --------
    >>> pipes, tap = whf.Valves(2, flow=3, opening=1, closing=2), whf.Valves(1, flow=4)
    >>> whf.Plumbing(pipes, tap).model().rates
    array([-4., -1.,  2.])
    """

    pipes: Valves
    taps: Valves

    def __post_init__(self) -> None:
        vars(self).update(pipes=_checked(self.pipes, "pipes"), taps=_checked(self.taps, "taps"))
        size = len(_open_counts(self.pipes)) * len(_open_counts(self.taps))
        if size > limits.STATES:
            raise ModelError(
                f"These pipes and taps make {size:,} states, and the limit is {limits.STATES}; "
                "reduce their numbers."
            )

    @property
    def open_valves(self) -> list[tuple[int, int]]:
        """(I, O) for each state, in the model's order."""
        return list(product(_open_counts(self.pipes).tolist(), _open_counts(self.taps).tolist()))

    def flows(self, regimes: int) -> tuple[Array, Array]:
        """What the pipes bring and what the taps draw, each shaped (regime, state)."""
        _, inflow = _chain(self.pipes, "pipes", regimes)
        _, outflow = _chain(self.taps, "taps", regimes)
        return inflow.repeat(outflow.shape[1], axis=1), np.tile(outflow, inflow.shape[1])

    def model(self, switch_times: ArrayLike = (), period: float | None = None) -> Model:
        """The model whose states are the pairs (I, O), with O running fastest.

        `switch_times` and `period` are as in `Model`.
        """
        return Model(switch_times=switch_times, period=period, **self._determined(switch_times))

    def _determined(self, switch_times: ArrayLike) -> dict[str, Any]:
        """The fields of a model that follow from the pipes and taps."""
        regimes = checks.array(switch_times, "switch_times").size + 1
        pipes, taps = _open_counts(self.pipes), _open_counts(self.taps)
        if regimes * (len(pipes) * len(taps)) ** 2 > limits.GENERATOR_ENTRIES:
            raise ModelError("The model is too large; reduce the pipes, taps or regimes.")
        pipe_chain, _ = _chain(self.pipes, "pipes", regimes)
        tap_chain, _ = _chain(self.taps, "taps", regimes)
        generators = np.kron(pipe_chain, np.eye(len(taps))) + np.kron(np.eye(len(pipes)), tap_chain)
        rates = net_rates(*self.flows(regimes))
        states = [f"{i} in, {o} out" for i, o in self.open_valves]
        return {"generators": generators, "rates": rates, "states": states, "exact_rows": False}

    def applied_to(self, model: Model, **schedule: Any) -> Model:
        """The model with the states, generators and rates that these pipes and taps give.

        Its other fields stay, unless `schedule` gives it new `switch_times` or a new `period`.
        """
        times = schedule.get("switch_times", model.switch_times)
        determined = self._determined(times)
        kept = carried_over(model, determined["states"], checks.array(times, "switch_times"))
        return replace(model, **determined, **kept, **schedule)

    def gives(self, model: Model) -> bool:
        """Whether the model has exactly their generators and rates, whatever its states' names."""
        try:
            built = self.applied_to(model)
        except ModelError:
            return False
        same_rates = np.array_equal(built.regime_rates, model.regime_rates)
        return same_rates and np.array_equal(built.generators, model.generators)

    def map_regimes(self, change: RegimeMap) -> "Plumbing":
        """A copy with `change` applied to each flow or rate that is given regime by regime."""

        def mapped(valves: Valves) -> Valves:
            return replace(valves, **{k: change(v) for k, v in vars(valves).items() if np.ndim(v)})

        return Plumbing(mapped(self.pipes), mapped(self.taps))


def _checked(valves: Valves, name: str) -> Valves:
    def per_regime(value: object, what: str) -> PerRegime:
        label = f"The {what} of the {name}"
        if checks.array(value, label).ndim == 0:
            return checks.number(value, label)
        return tuple(checks.numbers(value, label).tolist())

    if not isinstance(valves, Valves):
        raise ModelError(f"{name} must be whf.Valves, not {type(valves).__name__}.")
    count = checks.count(valves.count, f"The number of {name}", 0, limits.STATES)
    flow = per_regime(valves.flow, "flow")
    if valves.opening is None and valves.closing is None:
        return Valves(count, flow)
    if valves.opening is None or valves.closing is None:
        raise ModelError(
            f"Give the {name} both an opening and a closing rate, or neither to keep them open."
        )
    opening = per_regime(valves.opening, "opening rate")
    return Valves(count, flow, opening, per_regime(valves.closing, "closing rate"))


def _open_counts(valves: Valves) -> Array:
    """How many can be open: any number, or all of them if they never close."""
    return np.arange(valves.count if valves.opening is None else 0, valves.count + 1)


def _chain(valves: Valves, name: str, regimes: int) -> tuple[Array, Array]:
    """For each regime, the birth-and-death generator of the number open, and the total flows."""

    def column(value: PerRegime | None, what: str) -> Array:
        values = np.asarray(value or 0.0)
        if values.shape not in ((), (regimes,)):
            raise ModelError(
                f"The {what} of the {name} has {values.size} values for {regimes} regimes."
            )
        return np.broadcast_to(values, regimes)[:, None]

    opened = _open_counts(valves)
    births = (
        np.diag(valves.count - opened[:-1], 1) * column(valves.opening, "opening rate")[:, None]
    )
    deaths = np.diag(opened[1:], -1) * column(valves.closing, "closing rate")[:, None]
    return with_diagonal(births + deaths), column(valves.flow, "flow") * opened
