"""Quantities of a tank's zones: how long and how often the level is at or below a trigger.

Each takes the zone's name, such as "zone 1", where a risk takes its event.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.kinds.base import Accuracy, Spec
from whf.analysis.kinds.storage import NO_ZONES, LongRunMean, StorageKind, Total
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.simulation import Estimate
from whf.model.events import zone_event
from whf.result import Result
from whf.scenario import Scenario


class ByZone(StorageKind):
    """An attribute of a tank's totals or long run that has an axis of zones."""

    @property
    def per_period(self) -> bool:
        return self.field == "periods_below"

    def why_missing(self, scenario: Scenario) -> str:
        if not (scenario.tank and scenario.tank.zones):
            return NO_ZONES
        if self.per_period and not scenario.model.period:
            return "A share of periods needs a schedule that repeats."
        return ""

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        return _names(scenario) if super().sides(scenario) else ()

    def check(self, q: Spec, scenario: Scenario) -> None:
        q.tank_of(scenario)
        if reason := self.why_missing(scenario):
            raise ModelError(reason)
        checks.choice(q.side, "zone", _names(scenario))

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        found = super().simulate(q, scenario, **options)  # type: ignore[safe-super]
        return _of_zone(found, q.zone_in(scenario))


class LongRunByZone(ByZone, LongRunMean):
    """The long-run share of the time, or of the periods, at or below one trigger."""

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        return _of_zone(super().solve(q, scenario, accuracy), q.zone_in(scenario))


class TotalByZone(ByZone, Total):
    """The mean time at or below one trigger, from the start to the horizon."""

    def at(self, q: Spec, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        return _of_zone(super().at(q, scenario, times, accuracy), q.zone_in(scenario))


def _names(scenario: Scenario) -> tuple[str, ...]:
    return tuple(map(zone_event, range(len(scenario.tank.zones if scenario.tank else ()))))


def _of_zone(found: Any, zone: Any) -> Any:
    """A `Result` or an `Estimate` at one place of its axis of zones."""
    axis = list(found.axes).index("zone")
    axes = {name: labels for name, labels in found.axes.items() if name != "zone"}
    if isinstance(found, Estimate):
        names = "values", "low", "high", "stderr"
        parts: Any = {name: np.take(getattr(found, name), zone, axis) for name in names}
        return replace(found, axes=axes, **parts)
    values, errors = (np.take(part, zone, axis) for part in (found.values, found.bounds))
    return replace(found, values=values, error=float(errors.max()), errors=errors, axes=axes)
