"""A model described by what flows in and what is drawn off: rates = scale × inflow − demand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.model import Model
from whf.model.builder import RegimeMap, net_rates

Side = Literal["inflow", "demand"]
SIDES: tuple[Side, ...] = get_args(Side)


@dataclass(frozen=True)
class Supply:
    """An inflow and a demand, one of which follows the state of the chain.

    The level moves at `scale * inflow - demand`. The value is immutable and hashable: it keeps
    its flows as tuples, and `dataclasses.replace` changes it.

    Parameters
    ----------
    inflow, demand : array_like
        Volumes per unit of time, none negative. The random side has one for each state, or is
        shaped (regime, state). The other is one number, or one for each regime.
    random : {"inflow", "demand"}
        The side that follows the state.
    scale : float
        Multiplies the inflow: 0.8 is a river with a fifth less water.

    Raises
    ------
    ModelError
        If a flow is negative, or has the wrong shape for its side.

    Examples
    --------
    >>> supply = whf.Supply(inflow=[4, 30], demand=[12, 18])
    >>> river = whf.from_spells([20, 10])
    >>> supply.model([river, river], switch_times=[270], period=365).rates
    array([[ -8.,  18.],
           [-14.,  12.]])
    """

    inflow: Any
    demand: Any
    random: Side = "inflow"
    scale: float = 1.0

    def __post_init__(self) -> None:
        checks.choice(self.random, "random", SIDES)
        vars(self).update(
            {side: _checked(getattr(self, side), side, side == self.random) for side in SIDES},
            scale=checks.number(self.scale, "The scale of the inflow"),
        )

    @property
    def steady(self) -> Side:
        """The side that does not follow the state."""
        return "demand" if self.random == "inflow" else "inflow"

    def flows(self, regimes: int) -> tuple[Array, Array]:
        """The scaled inflow and the demand, each shaped (regime, state)."""
        by_side = {
            self.random: np.array(getattr(self, self.random), ndmin=2),
            self.steady: np.array(getattr(self, self.steady), ndmin=2).T,
        }
        for side, values in by_side.items():
            if self.changes(side) and len(values) != regimes:
                raise ModelError(
                    f"The {side} is given for {len(values)} regimes, but there are {regimes}."
                )
        shape = (regimes, by_side[self.random].shape[1])
        inflow, demand = (np.broadcast_to(by_side[side], shape) for side in SIDES)
        return self.scale * inflow, demand

    def changes(self, side: Side) -> bool:
        """Whether that side is given regime by regime."""
        return np.ndim(getattr(self, side)) == (2 if side == self.random else 1)

    def rates(self, regimes: int) -> Array:
        """The net rates, shaped (regime, state), or (state,) if all regimes share them."""
        return net_rates(*self.flows(regimes))

    def model(
        self,
        generators: ArrayLike,
        switch_times: ArrayLike = (),
        period: float | None = None,
        states: Sequence[str] | None = None,
        exact_rows: bool = False,
        **further: Any,
    ) -> Model:
        """The model with these flows.

        Parameters
        ----------
        generators, switch_times, period, states, exact_rows
            As in `Model`.
        **further
            Its `volatility`, `jumps` and `smoothing`.

        Returns
        -------
        Model
        """
        rates = self.rates(checks.array(switch_times, "switch_times").size + 1)
        shape = checks.array(generators, "generators").shape
        if len(shape) == 3 and shape[1] != rates.shape[-1]:
            raise ModelError(
                f"The {self.random} is given for {rates.shape[-1]} states, "
                f"but the generators have {shape[1]}."
            )
        return Model(generators, switch_times, rates, states, period, exact_rows, **further)

    def applied_to(self, model: Model) -> Model:
        """The model with the rates that these flows give. Its chain and its schedule stay."""
        return replace(model, rates=self.rates(len(model.generators)))

    def gives(self, model: Model) -> bool:
        """Whether the model has exactly the rates that these flows give."""
        try:
            rates = self.rates(len(model.generators))
        except ModelError:
            return False
        return rates.shape[-1] == len(model.states) and bool((rates == model.regime_rates).all())

    def map_regimes(self, change: RegimeMap) -> "Supply":
        """A copy with `change` applied to each side that is given regime by regime."""
        sides: dict[str, Any] = {s: change(getattr(self, s)) for s in SIDES if self.changes(s)}
        return replace(self, **sides)

    def rescheduled(self, regimes: Sequence[int]) -> "Supply":
        """The flows of a schedule whose regimes are the present ones at these positions."""
        return self.map_regimes(lambda flows: [flows[k] for k in regimes])


def _checked(value: object, side: str, random: bool) -> Any:
    flows = checks.array(value, f"The {side}")
    if flows.ndim not in ((1, 2) if random else (0, 1)) or not flows.size:
        wanted = (
            "it is the random side, so give one for each state, or one such row for each regime"
            if random
            else "it is not the random side, so give one number, or one for each regime"
        )
        raise ModelError(f"The {side} has shape {flows.shape}; {wanted}.")
    axes = ("in regime", "of state")[2 - flows.ndim :] if random else ("in regime",)
    for place in np.argwhere(checks.unusable(flows) | (flows < 0)):
        where = [f" {axis} {k + 1}" for axis, k in zip(axes, place, strict=False)]
        checks.number(flows[tuple(place)], f"The {side}{''.join(reversed(where))}")
    return _tuples((flows + 0.0).tolist())


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
