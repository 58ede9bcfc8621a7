"""`Input`, the groups that inputs are listed in, and their units."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from whf.checks import Array
from whf.scenario import Scenario
from whf.text.words import singular

TIMES, QUESTION, TANK = "Switch times", "c, level and horizon", "Tank"
FLOWS, TRANSITIONS = "Flows", "Transition rates"
INGREDIENTS = "Noise, jumps and smoothing"
RULES = "Operating rules"
GROUPS = (TANK, RULES, QUESTION, FLOWS, INGREDIENTS, TIMES, TRANSITIONS)


@dataclass(frozen=True)
class Input:
    """A number of a scenario that can be varied. `inputs` lists them.

    One that stands for several entries has the value of the largest, and keeps them in proportion.

    Attributes
    ----------
    key, label, group, unit : str
        Its name for programs and for people, its kind, and its unit.
    value : float
        In the scenario that it was listed for.
    low, high : float
        A range worth plotting, in which every value is possible.
    get, set : callable
        `get(scenario)` reads it, and `set(scenario, value)` returns a changed scenario or raises
        `ModelError`. Both work on any scenario of the same shape.
    regime_length : float or None
        For a time, the length of the shorter regime beside it.
    note : str
        What else moves with it.
    """

    key: str
    label: str
    group: str
    unit: str
    value: float
    low: float
    high: float
    get: Callable[[Scenario], float] = field(compare=False, repr=False)
    set: Callable[[Scenario, float], Scenario] = field(compare=False, repr=False)
    regime_length: float | None = None
    note: str = ""

    @property
    def scale(self) -> float:
        """The size that "10% more" is a share of."""
        return self.regime_length or abs(self.value) or self.high / 3

    @property
    def title(self) -> str:
        """Its label and unit, as on an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def points(self, count: int) -> Array:
        """So many values, evenly spaced from `low` to `high`."""
        return np.linspace(self.low, self.high, count)


def typical_transition(scenario: Scenario) -> float:
    """The mean rate of leaving a state, or 1 if no state is ever left."""
    return float(-np.einsum("kii->ki", scenario.model.generators).mean()) or 1.0


def per_time(scenario: Scenario) -> str:
    return f"per {singular(scenario.time_unit)}" if scenario.time_unit else ""


def flow_unit(scenario: Scenario) -> str:
    both = scenario.level_unit and scenario.time_unit
    return f"{scenario.level_unit}/{singular(scenario.time_unit)}" if both else ""
