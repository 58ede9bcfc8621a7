"""The tank and the questions it answers."""

from dataclasses import dataclass

from whf import checks
from whf.errors import ModelError
from whf.model import Model, check_model

EVENTS = ("empty", "full", "full_before_empty")


@dataclass(frozen=True)
class Tank:
    """A tank that starts at `level` and holds at most `capacity` (None: it has no lid)."""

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
            if level > capacity:
                raise ModelError(
                    f"The starting level ({level:g}) is above the capacity ({capacity:g})."
                )
        vars(self).update(level=level, capacity=capacity)

    def check_event(self, event: str) -> str:
        if checks.choice(event, "event", EVENTS) != "empty" and self.capacity is None:
            raise ModelError("A tank with no lid cannot overflow; give it a capacity.")
        return event
