"""The fitted model's reliability beside the record's own, and what to say of the two."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from whf.analysis.capacity import least_capacity
from whf.analysis.quantity import Approximation
from whf.analysis.reliability import BY_PERIOD, BY_TIME, BY_VOLUME, Service
from whf.dashboard.compute.defaults import default_tank
from whf.fitting import Fit, Replay, StateFit, sampling
from whf.fitting.wording import interval
from whf.scenario import Scenario
from whf.tank import work
from whf.text import digits, words

TOL = 5e-4  # of a reliability: well below what a fit can claim, and quick
RESTRICTED_TOL = 2e-3  # a river's error is no larger for it, and hourly fits are far quicker
PERIOD_TOL = 5e-3  # by period: a far harder solve, and a record's own share is rougher still
APART = 0.03  # a difference by time or volume that a record's own sampling error seldom explains
APART_RESTRICTED = 0.05  # the same for the time in a stage, which is a far larger share
RARE = 0.02  # below this share of time short, fits were off by large factors
# How long the long run, the reliability by period and the search for a capacity take, as multiples
# of the least time for a long run. Measured on fits of 12 to 30 states and 12 to 52 regimes.
EFFORT, PERIOD_EFFORT, SEARCH_EFFORT = 4, 10, 15
ADVICE = "Fewer classes or regimes, under “Change the fit”, would be quicker."
CLOSE = 0.01  # a difference in a reliability that is too small to take a side on
FAR_BEYOND = 6  # times H: storage that bridges longer spells than the fit was made for
SERVICES = ("Full supply", "Restricted", "Running dry")
Found = Mapping[str, Approximation]  # the model's answers so far, by kind
PER_PERIOD = (f"reliability_{BY_PERIOD.by}", BY_PERIOD.zoned)  # the kinds that take a further solve
RESTRICTED = {f"reliability_{each.by}": each.zoned for each in (BY_TIME, BY_PERIOD)}
"""Beside a reliability, the quantity that says how much of the same whole is in a stage."""


class Measure(NamedTuple):
    """One kind of reliability. `kind` is its name among the quantities of `whf.analysis`."""

    kind: str
    by: str  # "time", "volume", or the period's name
    meaning: str
    replayed: float
    service: Service | None = None  # the replay's, if there are restrictions

    @property
    def title(self) -> str:
        return f"Reliability by {self.by}"

    @property
    def whole(self) -> str:
        """What its `service` divides."""
        return f"Share of {self.by}s" if self.kind in PER_PERIOD else f"Share of {self.by}"


def measures(scenario: Scenario, past: Replay, period: str) -> list[Measure]:
    """The reliabilities that this scenario has. `period` is "year", "week" or "day"."""
    uncut = " uncut" if scenario.restricted else ""
    worded = [
        (BY_TIME, "time", "The share of time that is not short."),
        (BY_VOLUME, "volume", f"The share of the{uncut} demand that is met."),
        (BY_PERIOD, period, f"The share of {period}s with no shortage."),
    ]
    return [
        Measure(
            f"reliability_{each.by}",
            name,
            meaning,
            each.replayed(past),
            each.replayed_service(past) if scenario.restricted and each != BY_VOLUME else None,
        )
        for each, name, meaning in worded
        if not each.why_missing(scenario)
    ]


def solves(listed: list[Measure]) -> list[tuple[str, ...]]:
    """The kinds, grouped by the solve that gives them: that by period needs one of its own."""
    kinds = []
    for measure in listed:
        kinds += [measure.kind, RESTRICTED[measure.kind]] if measure.service else [measure.kind]
    return [tuple(group) for _, group in groupby(kinds, PER_PERIOD.__contains__)]


def service(measure: Measure, found: Found) -> Service | None:
    """The model's full supply, restricted supply and running dry, once they have been solved."""
    if not (measure.service and measure.kind in found):
        return None
    whole, below = Approximation(1.0, 0.0), found[RESTRICTED[measure.kind]]
    dry = whole.minus(found[measure.kind])
    return Service(whole.minus(below), below.minus(dry), dry)


def seconds(scenario: Scenario, effort: float) -> float:
    """Roughly how long work of that effort takes on this scenario's tank."""
    tank = scenario.tank or default_tank(scenario)
    return effort * work.seconds(tank, scenario.horizon, of="long_run")


def tolerance(scenario: Scenario, kind: str) -> float:
    if kind in PER_PERIOD:
        return PERIOD_TOL
    return RESTRICTED_TOL if scenario.restricted else TOL


def headlines(listed: Sequence[Measure], found: Found) -> Iterator[str]:
    """The cards' figures as sentences, for the report and the script."""
    for measure in listed:
        model, past = percent(*found[measure.kind][:2]), percent(measure.replayed)
        yield f"{measure.title}: {model} by the model, and {past} by the record."


def verdict(listed: Sequence[Measure], found: Found, periods: int) -> tuple[bool, str]:
    """Whether the model agrees with the replay on every reliability, and sentences that say so.

    `periods` is the number of years, weeks or days in the record. With restrictions, the shares of
    full supply must agree too, but they are mentioned only if they do not.
    """
    close: dict[str, float] = {}
    sides: dict[str, list[str]] = {}
    agrees = True

    def take_side(what: str, model: Approximation, replayed: float) -> None:
        both = f"{percent(model.value, model.error)} against {percent(replayed)}"
        side = "hopeful" if model.value > replayed else "cautious"
        sides.setdefault(side, []).append(f"{what} ({both})")

    for measure in (each for each in listed if each.kind in found):
        model, trials = found[measure.kind], periods if measure.kind in PER_PERIOD else None
        gap, apart = abs(model.value - measure.replayed), _apart(model, measure.replayed, trials)
        if apart or gap > CLOSE + 1e-9:
            take_side(f"by {measure.by}", model, measure.replayed)
        else:
            close[measure.by] = max(math.ceil(1000 * gap - 1e-9), 1) / 10
        agrees &= not apart
        split, past = service(measure, found), measure.service
        if split and past and _apart(split.full, past.full, trials, APART_RESTRICTED):
            take_side(f"on the {measure.whole.lower()} with full supply", split.full, past.full)
            agrees = False
    sentences = [] if agrees else ["The model and the record disagree."]
    chance = ", though chance could explain that" if agrees else ""
    sentences += [f"The model is the more {side} {_and(by)}{chance}." for side, by in sides.items()]
    if close:
        gaps = _and([f"{gap:.1f} points by {by}" for by, gap in close.items()])
        subject = "The model and the record" if agrees else "The two"
        sentences.insert(0 if agrees else len(sentences), f"{subject} agree to within {gaps}.")
    if max(1 - found[listed[0].kind].value, 1 - listed[0].replayed) < RARE:
        sentences.append(
            "Shortages this rare rest on a few dry spells, and the model's share of time short may "
            "be off by a factor of several, most often too low."
        )
    return agrees, " ".join(sentences)


def _apart(model: Approximation, past: float, periods: int | None, most: float = APART) -> bool:
    """Whether two shares of success differ by more than the luck of a record would explain."""
    failed = 1 - model.value
    low, high = sorted((failed, 1 - past))
    if periods:  # a binomial share, to two standard errors
        return high - low > max(2 * math.sqrt(max(failed * (1 - failed), 0) / periods), 2 * APART)
    return high - low > most or (high > RARE / 4 and high > 2 * low)


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def periods_in(fitted: Fit | StateFit) -> int:
    return (
        len(np.unique(fitted.cycle.lap(fitted.record.dropna().index))) if fitted.cycle.period else 1
    )


def is_sustained(scenario: Scenario) -> bool:
    """Whether on average more flows in than is drawn, at the last stage of any restrictions."""
    rates = scenario.tank.zone_rates[:, -1] if scenario.tank else scenario.model.regime_rates
    return bool((scenario.model.occupancy() * rates).sum() > 0)


def percent(share: float, error: float = 0.0) -> str:
    """To a tenth of a point at most, as neither a fit nor a record supports more."""
    if (error or 0 < share < 1) and min(share, 1 - share) + error < 1e-3:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return digits.chance(share, max(error, 1e-3) if 1e-3 < share < 1 - 1e-3 else error)


def cautions(fitted: Fit | StateFit, capacity: float) -> Iterator[str]:
    """Where this tank is outside what the fit was made for."""
    if isinstance(fitted, StateFit):
        return
    lasts = capacity / fitted.record.abs().mean()
    if lasts > FAR_BEYOND * fitted.time_scale:
        yield (
            f"This tank holds {words.amount(lasts, fitted.time_unit, 2)} of the mean flow, and the "
            f"fit matches spells of {words.amount(fitted.time_scale, fitted.time_unit, 2)}. It "
            "understates much longer dry spells; lengthen H under “Change the fit”."
        )
    if lasts < 2 * fitted.step / fitted.cycle.unit:
        yield (
            f"This tank holds under two steps of the mean flow, and the fit sees nothing quicker "
            f"than {interval(fitted.step)}."
        )


def replay_method(fitted: Fit | StateFit) -> str:
    if sampling.is_log(fitted.record):
        return "The replay feeds the log through the tank twice and scores the second pass."
    every = interval(sampling.step_of(fitted.record)).removeprefix("1 ")
    return (
        f"The record has a value every {every}. The replay feeds them through the tank twice and "
        "scores the second pass."
    )


def replayed_capacity(time_short: Callable[[float], float], start: float, target: float) -> float:
    """The least capacity at which the replay is as reliable as `target`, to 1 part in 1,000."""
    if 1 - time_short(0.0) >= target:
        return 0.0
    return least_capacity(lambda size: 1 - time_short(size), start, target, 1e-3)
