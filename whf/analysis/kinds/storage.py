"""Quantities of a tank in service: its shortfall, spill, level and reliability."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from whf.analysis.kinds.base import Accuracy, Kind, Spec, WithinHorizon
from whf.analysis.reliability import BY_PERIOD, BY_TIME, Criterion, share_of
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario import Scenario
from whf.tank import Tank
from whf.tank.long_run import LongRun
from whf.text.settings import DEFAULT

NO_ZONES = "This tank has no zones or restrictions."


@dataclass(frozen=True)
class StorageKind(Kind):
    """An attribute, named by `field`, of a tank's totals or of its long run. It has no event."""

    field: str = ""

    def why_missing(self, scenario: Scenario) -> str:
        """Why a scenario with a tank has no such quantity, or "" if it has."""
        if self.field == "withheld" and not (scenario.tank and scenario.tank.zones):
            return NO_ZONES
        spills = self.field == "spill" and not (scenario.tank and scenario.tank.capacity)
        return "A tank with no lid cannot spill; give it a capacity." if spills else ""

    def suits(self, scenario: Scenario) -> bool:
        """Whether it is worth listing for a scenario that has it."""
        if self.field == "time_short":
            return BY_TIME.suits(scenario)
        return scenario.wording.stores

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        listed = scenario.tank and not self.why_missing(scenario) and self.suits(scenario)
        return ("",) if listed else ()

    def check(self, q: Spec, scenario: Scenario) -> None:
        q.tank_of(scenario)
        if q.side:
            raise ModelError(f"{q.kind!r} takes no event.")
        if reason := self.why_missing(scenario):
            raise ModelError(reason)


class Total(StorageKind, WithinHorizon):
    """An expected total from time 0 to the horizon."""

    def at(self, q: Spec, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        found = q.tank_of(scenario).totals(times, start=q.start_in(scenario), tol=accuracy["tol"])
        return getattr(found, self.field)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        found = q.tank_of(scenario).simulate_totals([scenario.horizon], **options)
        return getattr(found, self.field)


class LongRunMean(StorageKind):
    """A time average in the long run, which does not depend on the start."""

    ignores = ("c", "level", "horizon", "start_level", "start_time")

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        check_drains(scenario)
        return getattr(_long_run(q.tank_of(scenario), accuracy["tol"]), self.field)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        options.pop("start", None)
        return getattr(q.tank_of(scenario).simulate_long_run(**options), self.field)


def check_drains(scenario: Scenario) -> None:
    """Refuse the long run of a level that rises for ever, in the setting's words.

    The tank itself would refuse too, but in a water tank's words and with advice to drain it.
    """
    tank, wording = scenario.tank, scenario.wording
    if scenario.setting == DEFAULT or not tank or tank.capacity or tank.model.killing.any():
        return
    if (tank.model.dynamics.lasting.drifts >= 0).all():
        raise ModelError(
            f"The {wording.level} does not fall on average, so with {wording.no_lid} it never "
            "settles, and there is no long run."
        )


@lru_cache(maxsize=1)  # its fields are often asked for one after another
def _long_run(tank: Tank, tol: float | None) -> LongRun:
    return tank.long_run(tol=tol)


class SpillShare(LongRunMean):
    """The long-run spill as a share of the inflow: a buffer's loss rate."""

    def why_missing(self, scenario: Scenario) -> str:
        if scenario.flows is None:
            return "The share lost needs an inflow; describe the model by supply and demand."
        return super().why_missing(scenario)

    def suits(self, scenario: Scenario) -> bool:
        return scenario.wording.feared == "full"

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        return share_of(super().solve(q, scenario, accuracy), scenario.mean_inflow() or 0.0)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        return share_of(super().simulate(q, scenario, **options), scenario.mean_inflow() or 0.0)


@dataclass(frozen=True)
class Reliability(LongRunMean):
    """One minus a long-run failure rate. The criterion decides which `field` that is."""

    criterion: Criterion = BY_TIME

    def __post_init__(self) -> None:
        vars(self)["field"] = self.criterion.field

    @property
    def per_period(self) -> bool:
        return self.criterion == BY_PERIOD

    def why_missing(self, scenario: Scenario) -> str:
        return self.criterion.why_missing(scenario)

    def suits(self, scenario: Scenario) -> bool:
        return self.criterion.suits(scenario)

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        check_drains(scenario)
        return self.criterion.of(scenario, _long_run(q.tank_of(scenario), accuracy["tol"]))

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        options.pop("start", None)
        return self.criterion.of(scenario, q.tank_of(scenario).simulate_long_run(**options))
