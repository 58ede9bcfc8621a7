"""Zones of a tank, in which the level's rate differs from the model's: operating rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from whf import limits
from whf.checks import Array
from whf.errors import ModelError
from whf.model.arguments import ByState
from whf.model.fields import BY_STATE, PER_REGIME, ByValue


@dataclass(frozen=True, eq=False)
class Zone(ByValue):
    """The levels at or below a trigger, down to the next zone's, and what changes there.

    A level on the trigger is in the zone, and stays there while the rates on both sides push it
    back. The tank that takes a zone checks it. As an event, a zone is the first time that the
    level is at or below its trigger.

    Parameters
    ----------
    below : float or array_like, shape (regime,)
        The trigger.
    add : float or array_like, shape (state,) or (regime, state), default 0
        In the zone, the rate is the model's plus this. The adds of zones do not pile up.

    Examples
    --------
    >>> model = whf.Model([[[-2, 2], [1, -1]]], [], rates=[2, -3])
    >>> tank = whf.Tank(model, level=2, capacity=4, zones=[whf.Zone(below=1, add=[0, 2.5])])
    >>> tank.zone_rates[0]
    array([[ 2. , -3. ],
           [ 2. , -0.5]])
    """

    below: Any = field(metadata=PER_REGIME)
    add: Any = field(default=0.0, metadata=BY_STATE)

    def checked(self, checker: ByState, name: str, capacity: float | None) -> Self:
        """With its values as arrays, or a `ModelError` that begins with its `name`."""
        below = checker.per_regime(self.below, f"{name}: the trigger")
        return replace(self, below=below, add=checker.signed(self.add, f"{name}: the add"))


@dataclass(frozen=True, eq=False)
class Restriction(ByValue):
    """A zone as a planner says it: at or below a share of the capacity, cut the demand by a share.

    It stands wherever a `Zone` does. The tank that takes it fills in the `capacity`, and a
    scenario the `demand`, so it follows both when they change.

    Parameters
    ----------
    share, cut : float or array_like, shape (regime,)
        Of the capacity, and of the demand.
    demand : float or array_like, shape (state,) or (regime, state)
    capacity : float

    Examples
    --------
    >>> stage = whf.Restriction(share=0.5, cut=0.25, demand=12)
    >>> tank = whf.Tank(whf.Model([[[0]]], [], [-2]), level=80, capacity=80, zones=[stage])
    >>> float(tank.zones[0].below), float(tank.zones[0].add)
    (40.0, 3.0)
    """

    share: Any = field(metadata=PER_REGIME)
    cut: Any = field(metadata=PER_REGIME)
    demand: Any = field(metadata=BY_STATE)
    capacity: float = 1.0

    @property
    def below(self) -> Array:
        """The trigger, as a level."""
        return np.multiply(self.share, self.capacity)

    @property
    def add(self) -> Array:
        """The demand that is withheld. If the cut changes with the regime, its rows are regimes."""
        return np.multiply(np.c_[self.cut] if np.ndim(self.cut) else self.cut, self.demand)

    def checked(self, checker: ByState, name: str, capacity: float | None) -> Self:
        """As `Zone.checked`, and with the tank's capacity filled in."""
        if capacity is None:
            raise ModelError(f"{name} is a share of the capacity, so the tank needs a capacity.")
        share = checker.per_regime(self.share, f"{name}: the share of the capacity", most=1)
        cut = checker.per_regime(self.cut, f"{name}: the cut", most=1)
        demand = checker.unsigned(self.demand, f"{name}: the demand")
        return replace(self, share=share, cut=cut, demand=demand, capacity=capacity)


AnyZone = Zone | Restriction


def as_restrictions(pairs: object) -> list[Restriction]:
    """From pairs of shares. They are not yet checked, and have no demand."""
    complaint = "restrictions must be a list of pairs (share of the capacity, cut of the demand)"
    if not isinstance(pairs, list | tuple | np.ndarray):
        raise ModelError(f"{complaint}.")
    for k, pair in enumerate(pairs):
        if not (isinstance(pair, list | tuple) or np.ndim(pair)) or len(pair) != 2:
            raise ModelError(f"{complaint}, but entry {k + 1} is {repr(pair)[:60]}.")
    return [Restriction(share, cut, demand=0.0) for share, cut in pairs]


def check_zones(value: object, checker: ByState, capacity: float | None) -> tuple[AnyZone, ...]:
    """The zones of a tank, or a `ModelError` that names the zone and the regime."""
    complaint = "zones must be a list of whf.Zone"
    listed = [value] if isinstance(value, AnyZone) else value
    if not isinstance(listed, list | tuple):
        raise ModelError(f"{complaint}.")
    if len(listed) > limits.ZONES:
        raise ModelError(f"There are {len(listed):,} zones; reduce them to {limits.ZONES}.")
    zones: list[AnyZone] = []
    for k, zone in enumerate(listed):
        if not isinstance(zone, AnyZone):
            raise ModelError(f"{complaint}, but entry {k + 1} is a {type(zone).__name__}.")
        name = f"{'Stage' if isinstance(zone, Restriction) else 'Zone'} {k + 1}"
        zones.append(check_zone(zone, checker, name, capacity))
        if k:
            _check_order(zones[k - 1], zones[k], name)
    return tuple(zones)


def check_zone(zone: AnyZone, checker: ByState, name: str, capacity: float | None) -> AnyZone:
    """One zone, whose trigger must lie above the floor and not above the lid."""
    zone = zone.checked(checker, name, capacity)
    for regime, level in enumerate(np.atleast_1d(zone.below)):
        if not 0 < level <= (capacity or np.inf):
            rule = "above 0" if level <= 0 else f"at most the capacity ({capacity:.13g})"
            raise ModelError(
                f"{name}: the trigger{_in_regime(regime, zone)} is {_shown(zone, level)}, which is "
                f"outside the tank; it must be {rule}."
            )
    return zone


def in_full(zones: Sequence[AnyZone], regimes: int, states: int) -> tuple[Zone, ...]:
    """Plain zones, each with a trigger for every regime and an add for every regime and state."""
    return tuple(
        Zone(np.full(regimes, zone.below), np.full((regimes, states), zone.add)) for zone in zones
    )


def _check_order(upper: AnyZone, lower: AnyZone, name: str) -> None:
    above, levels = np.broadcast_arrays(np.atleast_1d(upper.below), lower.below)
    for regime in np.flatnonzero(levels >= above).tolist():
        raise ModelError(
            f"{name}: the trigger{_in_regime(regime, upper, lower)} is "
            f"{_shown(lower, levels[regime])}, which is not below the one before it "
            f"({_shown(upper, above[regime])}). List them from the highest down."
        )


def _in_regime(regime: int, *zones: AnyZone) -> str:
    return f" in regime {regime + 1}" if any(np.ndim(zone.below) for zone in zones) else ""


def _shown(zone: AnyZone, level: float) -> str:
    """A trigger in the terms in which it was given."""
    if isinstance(zone, Restriction):
        return f"{100 * level / zone.capacity:.10g}% of the capacity"
    return f"{level:.13g}"
