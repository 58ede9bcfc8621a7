"""The cycle that a record repeats, and the regimes that divide it.

A record of numbers is tested for each cycle by a one-way analysis of variance. The values are
replaced by their ranks, averaged over each occurrence of each regime, and detrended by a moving
mean over one period. A cycle is chosen if the regimes differ significantly by the F test, and it
explains the largest share of the variance. For a record of names, see `states.likeliest_cycle`.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from whf.checks import Array
from whf.fitting import sampling
from whf.model import Model
from whf.scenario.calendar import MONTHS, WEEKDAYS

CycleName = Literal["year", "week", "day", "none"]

DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
LENGTHS: dict[CycleName, pd.Timedelta] = {
    "day": DAY,
    "week": 7 * DAY,
    "year": pd.Timedelta(seconds=31556952),
}
_ORIGIN = pd.Timestamp("2001-01-01")  # a Monday; mean years from it start within a day of 1 January
_USUAL_REGIMES = {"year": (12,), "week": (42, 28, 14, 7), "day": (24, 12, 8, 6, 4, 3, 2)}

MOST_REGIMES = 400
FEWEST_CYCLES = 1.95  # two, less a leap day or a row
FEWEST_WEEKS = 4  # for a weekly cycle to be chosen unasked: one odd day can pass for one in fewer
SIGNIFICANCE = 1e-3  # the level of the test for a cycle
LEAST_SHARE = 0.01  # of the variance that a cycle must explain
WEEKLY_GAIN = 0.03  # the further share that a week must explain, to be worth its many regimes


@dataclass(frozen=True)
class Cycle:
    """A period cut into regimes of equal length. With no cycle there is one regime."""

    name: CycleName
    regimes: int
    unit: pd.Timedelta  # of the model's time

    @classmethod
    def of(cls, name: CycleName, record: pd.Series, regimes: int | None = None) -> "Cycle":
        """That cycle for this record: by default with the usual regimes, or as many as fit."""
        if name == "none":
            return cls(name, 1, DAY if sampling.step_of(record) >= DAY else HOUR)
        most = most_regimes(name, record)
        usual = next((count for count in _USUAL_REGIMES[name] if count <= most), max(most, 1))
        return cls(name, regimes or usual, DAY if name == "year" else HOUR)

    @property
    def time_unit(self) -> str:
        return "days" if self.unit == DAY else "hours"

    @property
    def period(self) -> float | None:
        return None if self.name == "none" else round(LENGTHS[self.name] / self.unit, 4)

    @property
    def regime_length(self) -> float:
        return (self.period or np.inf) / self.regimes

    @property
    def switch_times(self) -> Array:
        return np.round(np.arange(1, self.regimes) * self.regime_length, 6)

    def model(self, generators: Array, rates: ArrayLike, states: tuple[str, ...] | None) -> Model:
        return Model(generators, self.switch_times, rates, states, self.period)

    def shares(self, generators: Array, states: tuple[str, ...] | None = None) -> Array:
        """The long-run share of each regime's time in each state, shaped (regime, state)."""
        shares = self.model(generators, np.ones(generators.shape[1]), states).occupancy()
        return shares / shares.sum(axis=1, keepdims=True)

    def clock(self, times: pd.DatetimeIndex) -> Array:
        """The times in the model's unit, from the start of a cycle."""
        return (times.as_unit("us") - _ORIGIN).asi8 / (self.unit / pd.Timedelta(1, "us"))

    def phase(self, time: pd.Timestamp) -> float:
        """The time since the cycle began. A year begins on 1 January, whatever its length."""
        if not self.period:
            return 0.0
        if self.name == "year":
            days = time.day_of_year - 1 + (time - time.normalize()) / DAY
            return days / (365 + time.is_leap_year) * self.period
        return float(self.clock(pd.DatetimeIndex([time]))[0] % self.period)

    def regimes_passed(self, times: pd.DatetimeIndex) -> Array:
        """How many regimes have ended between a fixed origin and each time."""
        return np.floor(self.clock(times) / self.regime_length + 1e-9).astype(int)

    def regime(self, times: pd.DatetimeIndex) -> Array:
        return self.regimes_passed(times) % self.regimes

    def lap(self, times: pd.DatetimeIndex) -> Array:
        """Which year, week or day each time is in, counted from the first."""
        laps = (
            times.year.to_numpy()
            if self.name == "year"
            else self.regimes_passed(times) // self.regimes
        )
        return laps - laps[0]

    @property
    def regime_names(self) -> tuple[str, ...]:
        count = self.regimes
        if self.name == "none" or count == 1:
            return ("All the time",)
        if self.name == "year" and 12 % count == 0:
            width = 12 // count
            ends = zip(MONTHS[::width], MONTHS[width - 1 :: width], strict=True)
            return tuple(a if a == b else f"{a[:3]}–{b[:3]}" for a, b in ends)
        if self.name == "week" and count == 7:
            return WEEKDAYS
        edges = [(_ORIGIN + LENGTHS[self.name] * k / count).round("min") for k in range(count + 1)]
        if self.name == "year":
            return tuple(f"From {t.day} {MONTHS[t.month - 1][:3]}" for t in edges[:-1])
        days = [f"{WEEKDAYS[t.day_of_week][:3]} " if self.name == "week" else "" for t in edges]
        if any(t.minute for t in edges):
            return tuple(f"{day}{t:%H:%M}" for day, t in zip(days, edges[:-1], strict=False))
        spans = zip(days, edges, edges[1:], strict=False)
        return tuple(f"{day}{a.hour:02}–{b.hour or 24:02} h" for day, a, b in spans)


def most_regimes(name: CycleName, record: pd.Series) -> int:
    """The most regimes that the cycle can have: one a step, unless the record is a log."""
    fitting = MOST_REGIMES if sampling.is_log(record) else LENGTHS[name] / sampling.step_of(record)
    return min(int(fitting + 0.05), MOST_REGIMES)


def strongest(record: pd.Series, candidates: list[CycleName]) -> CycleName:
    """The cycle that explains most of the variance of the values' ranks, if any explains enough."""
    ranks, step = record.rank(pct=True), sampling.step_of(record)
    if len(record) * step < FEWEST_WEEKS * LENGTHS["week"]:
        candidates = [name for name in candidates if name != "week"]
    scores = {name: _explained_share(ranks, Cycle.of(name, record), step) for name in candidates}
    if scores.get("day", 0) > LEAST_SHARE and "week" in scores:
        scores["week"] -= WEEKLY_GAIN  # a week holds the daily pattern too
    scores["none"] = LEAST_SHARE
    return max(scores, key=scores.__getitem__)


def _explained_share(ranks: pd.Series, cycle: Cycle, step: pd.Timedelta) -> float:
    """The share of the ranks' variance that the cycle explains, or 0 if it is not significant."""
    if cycle.name == "week" and step <= HOUR:
        cycle = Cycle("week", 168, HOUR)  # as fine as the day that it is compared with
    occurrence = cycle.regimes_passed(ranks.index + step / 2)
    means = ranks.groupby(occurrence).mean()
    means = (means - means.rolling(cycle.regimes, center=True, min_periods=1).mean()).dropna()
    groups = means.groupby(means.index % cycle.regimes)
    fitted = groups.transform("mean")
    between, within = groups.ngroups - 1, len(means) - groups.ngroups
    if between < 1 or within < 1:
        return 0.0
    # The mean squares between the regimes and within them.
    pattern = ((fitted - means.mean()) ** 2).sum() / between
    noise = ((means - fitted) ** 2).sum() / within
    if scipy.special.fdtrc(between, within, pattern / max(noise, 1e-30)) > SIGNIFICANCE:
        return 0.0
    return float((pattern - noise) * between / len(means) / ranks.var())
