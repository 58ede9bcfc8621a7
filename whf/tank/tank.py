"""The tank and the questions it answers."""

from dataclasses import dataclass

from whf import checks
from whf.errors import ModelError
from whf.model import Model, check_model
from whf.tank import level as level_law
from whf.tank import quantile, risk, simulation, stationary, transform

EVENTS = ("empty", "full", "full_before_empty")


@dataclass(frozen=True)
class Tank:
    """A tank that starts at `level` and holds at most `capacity` (None: it has no lid).

    The time τ is that of an event: "empty" (the level would first go below 0; a full tank spills
    and goes on), "full" (it would first exceed the capacity; an empty tank waits) or
    "full_before_empty". A killed path has no event, and its level stays where it was.
    """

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

    transform = transform.transform
    probability = risk.probability
    jump_times = risk.jump_times
    quantile = quantile.quantile
    mean_level = level_law.mean_level
    level_distribution = level_law.level_distribution
    stationary_cdf = stationary.stationary_cdf

    simulate_transform = simulation.simulate_transform
    simulate_probability = simulation.simulate_probability
    simulate_quantile = simulation.simulate_quantile
    simulate_mean_level = simulation.simulate_mean_level
    simulate_level_distribution = simulation.simulate_level_distribution
    simulate_totals = simulation.simulate_totals
    simulate_long_run = simulation.simulate_long_run
    simulate_mean_time = simulation.simulate_mean_time
    sample_paths = simulation.sample_paths

    @property
    def events(self) -> tuple[str, ...]:
        """Those that can be asked about: a tank with no lid cannot overflow."""
        return EVENTS if self.capacity else EVENTS[:1]

    def approach(self, event: str) -> tuple[float, float]:
        """The direction (±1) in which the event's wall lies, and how far away it is."""
        if self.check_event(event) == "empty" or self.capacity is None:
            return -1.0, self.level
        return 1.0, self.capacity - self.level

    def check_event(self, event: str) -> str:
        if checks.choice(event, "event", EVENTS) not in self.events:
            raise ModelError("A tank with no lid cannot overflow; give it a capacity.")
        return event
