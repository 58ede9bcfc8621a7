"""What every kind of quantity provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from whf.analysis.input import Input
from whf.analysis.measures import Measure
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.grid import Reading
from whf.methods.simulation import Estimate
from whf.model.events import zone_event
from whf.result import Result
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.scenario.dates import Dates
from whf.tank import Tank
from whf.text import words

Accuracy = dict[str, Any]
"""The keywords `tol` and `rtol`."""


@dataclass(frozen=True)
class Spec:
    """The fields of a `Quantity`, which documents them. They are all that a `Kind` needs of it."""

    kind: str
    side: Any = ""
    start: int | None = None
    end: int | None = None

    def start_in(self, scenario: Scenario) -> Any:
        """Its own start state, or else the scenario's start, as `start=` takes it."""
        return scenario.start if self.start is None else self.start

    def zone_in(self, scenario: Scenario) -> int | None:
        """The position of the tank's zone that `side` names, if it names one."""
        zones = range(len(scenario.tank.zones if scenario.tank else ()))
        return next((k for k in zones if self.side == zone_event(k)), None)

    def tank_of(self, scenario: Scenario) -> Tank:
        """The scenario's tank. Raises `ModelError` if it has none."""
        if scenario.tank is None:
            raise ModelError("This scenario has no tank.")
        return scenario.tank


@dataclass(frozen=True)
class Kind(ABC):
    """How one kind of quantity is checked, solved, simulated and worded.

    Attributes
    ----------
    label, meaning : str
        A name and a sentence, as templates for `str.format` whose fields `phrases` fills in.
    measure : Measure
        The unit and the range of its values.
    more_is_better : bool
        Whether a target is met by exceeding it.
    """

    label: str
    meaning: str
    measure: Measure
    more_is_better: bool = False

    ignores: ClassVar[tuple[str, ...]]
    """The keys, and the groups, of the inputs that cannot move it."""
    every_start: ClassVar[bool] = False
    """Whether one solve gives it for every start state."""
    takes_rtol: ClassVar[bool] = False
    """Whether its solver can aim at a relative error as well."""

    @property
    def per_period(self) -> bool:
        """Whether it counts periods, and so needs a schedule that repeats."""
        return False

    @property
    def depends_on_start_time(self) -> bool:
        return "start_time" not in self.ignores

    @abstractmethod
    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result: ...

    @abstractmethod
    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate: ...

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        """The values of `side` with which `quantities` lists it for this scenario."""
        return scenario.tank.events if scenario.tank else ()

    def check(self, q: Spec, scenario: Scenario) -> None:
        """Raise `ModelError` unless it can be asked of the scenario."""
        tank = q.tank_of(scenario)
        if tank.barrier(q.side) is None:
            tank.check_event(q.side)

    def depends_on(self, item: Input) -> bool:
        return item.key not in self.ignores and item.group not in self.ignores

    def start_weights(self, q: Spec, scenario: Scenario) -> Array:
        """The law of the first state. A tank's "as usual" is for the season in which it starts."""
        (weights,) = q.tank_of(scenario).start_weights(q.start_in(scenario))[1]
        return weights

    def is_batched(self, item: Input) -> bool:
        """Whether `solve_along` gives a whole curve, far faster than point by point."""
        return False

    def solve_along(
        self, q: Spec, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        """A result for each of the values `xs` of the input."""
        return [self.solve(q, item.set(scenario, x), accuracy) for x in xs]

    def as_reading(self, q: Spec, scenario: Scenario) -> Reading | None:
        """It as a linear functional of a passage problem, if it is one, for the adjoint method."""
        return None

    def phrases(self, q: Spec, scenario: Scenario) -> dict[str, str]:
        """The text for each field of the templates `label` and `meaning`."""
        own = scenario if q.start is None else replace(scenario, start=q.start)
        horizon = words.amount(scenario.horizon, scenario.time_unit, 6)
        wording, events = scenario.wording, scenario.wording.events
        named = f"in “{own.start_label}”" if isinstance(own.start, int) else own.start_label
        within = f"within {horizon}" if scenario.time_unit else f"by time {horizon}"
        calendar, zone = Calendar.of(scenario), q.zone_in(scenario)
        if scenario.tank and scenario.tank.start_time and self.depends_on_start_time:
            named += f" {start_words(scenario)}"
            within = within.replace("by time", "within a time of")
        return {
            "zone": "" if zone is None else wording.zones.name(zone),
            "withheld": wording.zones.withheld,
            "period": calendar.cycle if calendar else "period",
            "event": events[q.side].name if q.side in events else "",
            "subject": wording.subject,
            "level": wording.level,
            "short": wording.floor.pressed,
            "shortfall": wording.floor.loss,
            "shortfall_means": wording.floor.loss_means,
            "spill": wording.lid.loss,
            "spill_means": wording.lid.loss_means,
            "origin": "" if q.start is None else f" from {own.start_label}",
            "start": f"starting {named}",
            "within": within,
            "discount": "discounted at rate c until it happens" if scenario.c else "at any time",
        }


def start_words(scenario: Scenario) -> str:
    """When the scenario's tank starts, for a sentence: "on 1 August", or "at time 2.5"."""
    time = scenario.tank.start_time if scenario.tank else 0.0
    dates = Dates.of(scenario)
    return dates.on(time) if dates else f"at time {words.number(time, 6)}"


class WithinHorizon(Kind):
    """A quantity of the time from the start to the horizon. One solve gives it at every horizon."""

    ignores = ("c", "level")

    @abstractmethod
    def at(self, q: Spec, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        """Its values with each of `times` as the horizon, shaped (time, 1)."""

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        return self.at(q, scenario, np.array([scenario.horizon]), accuracy)

    def is_batched(self, item: Input) -> bool:
        return item.key == "horizon"

    def solve_along(
        self, q: Spec, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        found = self.at(q, scenario, xs, accuracy)
        rows = zip(found.values, found.bounds, strict=True)
        return [replace(found, values=v, error=e.max(), errors=None, axes={}) for v, e in rows]
