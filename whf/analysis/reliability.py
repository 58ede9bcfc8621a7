"""The reliability of a supply: one minus what fails, as a share of what could have failed.

| by | what fails | out of |
|---|---|---|
| time | the time for which the tank is short | all the time |
| period | the periods in which it is ever short | all the periods |
| volume | the shortfall | the demand |
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from whf.fitting import Replay
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario import Scenario

Answer = TypeVar("Answer", Result, Estimate)


@dataclass(frozen=True)
class Criterion:
    """One way to measure reliability. `field` names what fails, in a tank's long run."""

    by: str
    field: str

    def why_missing(self, scenario: Scenario) -> str:
        """Why the scenario has no such reliability, or "" if it has."""
        if self.by == "period" and not scenario.model.period:
            return "Reliability by period needs a schedule that repeats."
        if self.by == "volume" and scenario.flows is None:
            return "Reliability by volume needs a demand; describe the model by supply and demand."
        return ""

    def suits(self, scenario: Scenario) -> bool:
        """Whether pages should offer it: it exists, and it tells how well a demand is met.

        Noise and downward jumps make a shortfall that takes no time, so the reliability by time
        would overlook it.
        """
        misleads = self.by == "time" and scenario.model.dynamics.mirrored().can_leap.any()
        return scenario.wording.supplies and not (misleads or self.why_missing(scenario))

    def whole(self, scenario: Scenario) -> float:
        """What the long run's field would be if everything failed."""
        return (scenario.mean_demand() or 0.0) if self.by == "volume" else 1.0

    def replayed(self, past: Replay) -> float:
        """The reliability of a record that was fed through the tank."""
        failed = past.unmet_share if self.by == "volume" else getattr(past, self.field)
        return 1 - (failed or 0.0)


BY_TIME = Criterion("time", "time_short")
BY_PERIOD = Criterion("period", "periods_short")
BY_VOLUME = Criterion("volume", "shortfall")
CRITERIA = {criterion.by: criterion for criterion in (BY_TIME, BY_PERIOD, BY_VOLUME)}


def reliability(failed: Answer, whole: float = 1.0) -> Answer:
    """1 − failed / whole, with its error or its confidence interval.

    `whole` is `Criterion.whole` in the long run, and the horizon for the time short within one.
    """
    share = share_of(failed, whole)
    if isinstance(share, Estimate):
        return replace(share, values=1 - share.values, low=1 - share.high, high=1 - share.low)
    return replace(share, values=1 - share.values)


def share_of(part: Answer, whole: float) -> Answer:
    """part / whole, with its error or its confidence interval."""
    whole = whole or 1.0  # then the part is 0 too
    values = part.values / whole
    if isinstance(part, Estimate):
        low, high = part.low / whole, part.high / whole
        return replace(part, values=values, low=low, high=high, stderr=part.stderr / whole)
    errors = None if part.errors is None else part.errors / whole
    error, tol = part.error / whole, part.tol / whole
    return Result(np.clip(values, 0, 1), error, part.method, tol, part.axes, errors)
