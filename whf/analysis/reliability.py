"""The reliability of a supply: one minus what fails, as a share of what could have failed.

| by | what fails | out of |
|---|---|---|
| time | the time for which the tank is short | all the time |
| period | the periods in which it is ever short | all the periods |
| volume | the shortfall, and the demand that restrictions withhold | the demand before any cut |

With restrictions, `Criterion.service` splits each whole in three: full supply, restricted supply
and running dry. The tank's first trigger divides the first two.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from whf.fitting import Replay
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario import Scenario

Answer = TypeVar("Answer", Result, Estimate)


class Service(NamedTuple):
    """Three shares that add up to 1, each a `Result`, an `Estimate`, or a replay's plain number.

    A period counts as the worst that happens in it. By volume, the three are the demand that is
    supplied, that which is withheld, and the shortfall.
    """

    full: Any
    restricted: Any
    dry: Any


@dataclass(frozen=True)
class Criterion:
    """One way to measure reliability.

    `field` names what running dry costs in a tank's long run, and `zoned` what restrictions do.
    """

    by: str
    field: str
    zoned: str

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

    def of(self, scenario: Scenario, settled: Any) -> Any:
        """The reliability in a long run, which is exact or simulated, or the `parts()` of one.

        By time and by period, a restricted supply has not failed. By volume it has, in part.
        Zones that draw more than they withhold do not make up for a shortfall.
        """
        failed = _part(settled, self.field)
        if self.by == "volume" and (withheld := _part(settled, self.zoned)) is not None:
            failed = _sum(failed, withheld) if float(withheld) >= 0 else failed
        return reliability(failed, self.whole(scenario))

    def service(self, scenario: Scenario, settled: Any) -> Service:
        """Full supply, restricted supply and running dry, in a long run as for `of`."""
        whole, zoned = self.whole(scenario), _part(settled, self.zoned)
        dry = share_of(_part(settled, self.field), whole)
        if zoned is None:
            return Service(reliability(dry), share_of(dry, np.inf), dry)
        if self.by == "volume":
            return Service(self.of(scenario, settled), _within_1(share_of(zoned, whole)), dry)
        below = _first_zone(zoned)  # a tank that runs dry is below every trigger
        return Service(reliability(below), _within_1(_sum(below, dry, sign=-1)), dry)

    def replayed(self, past: Replay) -> float:
        """The reliability of a record that was fed through the tank."""
        failed = past.unmet_share if self.by == "volume" else getattr(past, self.field)
        return 1 - (failed or 0.0)

    def replayed_service(self, past: Replay) -> Service:
        """As `service`, for a record that was fed through the tank."""
        met, zoned = self.replayed(past), getattr(past, self.zoned)
        if self.by == "volume":
            return Service(met, past.withheld_share, past.unmet_share - past.withheld_share)
        full = met if zoned is None else 1 - float(zoned[0])
        return Service(full, max(met - full, 0.0), 1 - met)


BY_TIME = Criterion("time", "time_short", "time_below")
BY_PERIOD = Criterion("period", "periods_short", "periods_below")
BY_VOLUME = Criterion("volume", "shortfall", "withheld")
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


def _part(settled: Any, name: str) -> Any:
    return settled.get(name) if isinstance(settled, Mapping) else getattr(settled, name, None)


def _first_zone(by_zone: Answer) -> Answer:
    if isinstance(by_zone, Estimate):
        return by_zone.at(0)
    error = float(by_zone.bounds[0])
    return replace(by_zone, values=by_zone.values[0], error=error, errors=None, axes={})


def _sum(one: Answer, other: Answer, sign: int = 1) -> Answer:
    """one ± other, for single numbers. The doubts add, which holds however the two are related."""
    value = one.values + sign * other.values
    if isinstance(one, Estimate):
        low, high = np.sort([sign * other.low, sign * other.high])
        ends = {"low": one.low + low, "high": one.high + high}
        converged = one.converged and other.converged
        return replace(
            one, values=value, stderr=one.stderr + other.stderr, converged=converged, **ends
        )
    return Result(value, one.error + other.error, one.method, one.tol + other.tol, {})


def _within_1(share: Answer) -> Answer:
    if isinstance(share, Estimate):
        low, high = share.low.clip(0, 1), share.high.clip(0, 1)
        return replace(share, values=share.values.clip(0, 1), low=low, high=high)
    return replace(share, values=share.values.clip(0, 1))
