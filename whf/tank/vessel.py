"""What a tank is, apart from the questions that it answers."""

from dataclasses import dataclass

from whf import checks
from whf.errors import ModelError
from whf.model import Event, Model, check_model
from whf.model.events import WALLS

EVENTS: tuple[Event, ...] = tuple(WALLS)
BRIM = 1e-12  # a level above the capacity by no more than this share is a full tank


@dataclass(frozen=True)
class Vessel:
    """The fields of a `Tank`, checked."""

    model: Model
    level: float
    capacity: float | None = None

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
        vars(self).update(level=level, capacity=capacity)

    @property
    def events(self) -> tuple[Event, ...]:
        """Those that it can have. With no lid, that is only "empty"."""
        return EVENTS if self.capacity else EVENTS[:1]

    def approach(self, event: Event) -> tuple[float, float]:
        """The direction (±1) in which the event's wall lies, and how far away it is."""
        if WALLS[self.check_event(event)].direction < 0 or self.capacity is None:
            return -1.0, self.level
        return 1.0, self.capacity - self.level

    def check_event(self, event: str) -> Event:
        """The event, or a `ModelError` if this tank cannot have it."""
        if checks.choice(event, "event", WALLS) != "empty" and self.capacity is None:
            raise ModelError("A tank with no lid cannot overflow; give it a capacity.")
        return next(known for known in WALLS if known == event)
