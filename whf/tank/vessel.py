"""What a tank is, apart from the questions that it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.model import Event, Model, Start, check_model
from whf.model.arguments import ByState
from whf.model.dynamics import Dynamics
from whf.model.events import WALLS, Walls, exits, zone_event
from whf.model.fields import parts_of_regimes
from whf.model.zones import AnyZone, check_zone, check_zones, in_full

EVENTS: tuple[Event, ...] = tuple(WALLS)
TankEvent = str | AnyZone
"""One of `EVENTS`, or a zone, or the name of one of the tank's own zones."""
BRIM = 1e-12  # a level above the capacity by no more than this share is a full tank


@dataclass(frozen=True)
class Vessel:
    """The fields of a `Tank`, checked."""

    model: Model
    level: float
    capacity: float | None = None
    zones: Sequence[AnyZone] = ()
    start_time: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        check_model(self.model)
        level, capacity = checks.number(self.level, "The starting level"), self.capacity
        if isinstance(capacity, float) and capacity == float("inf"):
            capacity = None
        if capacity is not None:
            capacity = checks.number(capacity, "The capacity", positive=True)
            if level > capacity * (1 + BRIM):
                raise ModelError(
                    f"The starting level ({level:.13g}) is above the capacity ({capacity:.13g})."
                )
            level = min(level, capacity)
        vars(self).update(
            level=level,
            capacity=capacity,
            zones=check_zones(self.zones, self._checker, capacity),
            start_time=checks.number(self.start_time, "The starting time"),
        )
        if self.start_time:
            self.model.seen_from(self.start_time)  # which refuses a time that it cannot start at

    @property
    def events(self) -> tuple[str, ...]:
        """Those that it can have. With no lid, "empty" is the only one at a wall."""
        at_walls = EVENTS if self.capacity else EVENTS[:1]
        return (*at_walls, *map(zone_event, range(len(self.zones))))

    @property
    def triggers(self) -> Array:
        """The zones' triggers from the highest down, shaped (regime, zone)."""
        return self.scheduled.triggers

    @property
    def zone_rates(self) -> Array:
        """The rates above all triggers and then in each zone, shaped (regime, 1 + zone, state)."""
        return self.scheduled.zone_rates

    @cached_property
    def scheduled(self) -> Dynamics:
        """The law of motion, zones included, from the model's own time 0. The long run uses it."""
        zones = in_full(self.zones, *self.model.regime_rates.shape)
        return replace(self.model.dynamics, zones=zones)

    @property
    def dynamics(self) -> Dynamics:
        """The same from the `start_time` on, which all other answers use."""
        return self.ahead.scheduled

    @cached_property
    def ahead(self) -> Self:
        """The same tank with a start time of 0, on the schedule as it is seen from its start."""
        if not self.start_time:
            return self
        return self.rescheduled(*self.model.seen_from(self.start_time), self.model.period)

    def rescheduled(self, regimes: Array, switch_times: Array, period: float | None) -> Self:
        """On `model.rescheduled`, with each zone's values following their regimes, from time 0."""
        model = self.model.rescheduled(regimes, switch_times, period)
        zones = parts_of_regimes(self.zones, regimes)
        return replace(self, model=model, zones=zones, start_time=0.0)

    def start_weights(self, start: Start) -> tuple[list[str], Array]:
        """As `Model.start_weights`, where "as usual" is for the season of the start time."""
        return self.ahead.model.start_weights(start)

    def approach(self, event: TankEvent) -> tuple[float, float]:
        """The direction (±1) in which the event's wall or trigger lies, and how far away it is."""
        if (barrier := self.barrier(event)) is not None:
            return -1.0, max(self.level - float(barrier[0]), 0.0)
        if self.walls(event).direction < 0 or self.capacity is None:
            return -1.0, self.level
        return 1.0, self.capacity - self.level

    def walls(self, event: TankEvent) -> Walls:
        """What the event makes of the walls. A zone's trigger takes the floor's place."""
        return WALLS[self.check_event(event) if self.barrier(event) is None else "empty"]

    def exits(self, event: TankEvent) -> tuple[TankEvent, ...]:
        """The events of one wall that make this one up. None if the tank starts in its zone."""
        if (barrier := self.barrier(event)) is None:
            return exits(self.check_event(event))
        return (event,) if self.level > barrier[0] * (1 + BRIM) else ()

    def check_event(self, event: object) -> Event:
        """The event at a wall, or a `ModelError` if this tank cannot have it."""
        if checks.choice(event, "event", WALLS) != "empty" and self.capacity is None:
            raise ModelError("A tank with no lid cannot overflow; give it a capacity.")
        return next(known for known in WALLS if known == event)

    def barrier(self, event: object) -> Array | None:
        """If the event is a zone or a zone's name, its trigger in each regime of `dynamics`."""
        names = [zone_event(k) for k in range(len(self.zones))]
        if isinstance(event, AnyZone):
            zone = check_zone(event, self._checker, "The event's zone", self.capacity)
        elif checks.choice(event, "event", [*WALLS, *names]) in WALLS:
            return None
        else:
            zone = self.zones[names.index(str(event))]
        triggers = np.full(len(self.model.generators), zone.below)
        return triggers[self.model.seen_from(self.start_time)[0]] if self.start_time else triggers

    @property
    def _checker(self) -> ByState:
        return ByState(self.model.states, len(self.model.generators), self.model.states)
