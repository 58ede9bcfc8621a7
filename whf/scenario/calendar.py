"""The months, weekdays or hours of a scenario that repeats by year, week or day."""

import math
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from whf.scenario import Scenario

Cycle = Literal["year", "week", "day"]

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CLOSE = 0.1  # a switch time within this share of a month, day or hour counts as its start
MOST_TICKS = 13
MOST_CYCLES = 3  # a longer axis counts whole cycles

_HOURS = {"year": 8766.0, "month": 730.5, "week": 168.0, "day": 24.0, "hour": 1.0}
_HOURS |= {"minute": 1 / 60, "second": 1 / 3600}
_SHORT = {"yr": "year", "y": "year", "a": "year", "mo": "month", "wk": "week", "d": "day"}
_SHORT |= {"hr": "hour", "h": "hour", "min": "minute", "sec": "second", "s": "second"}
_PARTS: dict[Cycle, tuple[str, tuple[str, ...], tuple[float, ...]]] = {
    "year": ("month", MONTHS, MONTH_DAYS),
    "week": ("day", WEEKDAYS, (1,) * 7),
    "day": ("hour", tuple(f"{hour:02}:00" for hour in range(24)), (1,) * 24),
}


@dataclass(frozen=True)
class Calendar:
    """A period that is a year, a week or a day, cut into months, days or hours.

    Time 0 is the start of the part at `first`. If that is None, the parts are only counted.
    """

    cycle: Cycle
    period: float
    first: int | None
    switches: tuple[float, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario) -> "Calendar | None":
        """The calendar that the period and the unit of time imply, if they do.

        Time 0 is the month, weekday or hour in the first regime's name. With no name it is
        1 January, Monday or midnight. A name such as "Spring" does not tell.
        """
        unit, period = scenario.time_unit.strip().lower().rstrip("."), scenario.model.period
        unit = _SHORT.get(unit) or _SHORT.get(unit.removesuffix("s"), unit.removesuffix("s"))
        for cycle in _PARTS if period and unit in _HOURS else ():
            # A year of 360 days, or of 52 weeks, is still a year.
            slack = 0.015 if cycle == "year" else 1e-6
            if period and math.isclose(period * _HOURS[unit], _HOURS[cycle], rel_tol=slack):
                first = _first_part(cycle, (*scenario.regime_names, "")[0])
                return cls(cycle, period, first, tuple(scenario.model.switch_times.tolist()))
        return None

    @property
    def part(self) -> str:
        """What the cycle is cut into: month, day or hour."""
        return _PARTS[self.cycle][0]

    @property
    def edges(self) -> np.ndarray:
        """When each part begins, and when the last one ends.

        A switch time that is close to an edge, as that of twelve equal months is, takes its place.
        """
        lengths = np.roll(_PARTS[self.cycle][2], -(self.first or 0))
        edges = np.append(0, lengths.cumsum()) * self.period / lengths.sum()
        own = np.array([0, *self.switches, self.period])
        nearest = own[np.abs(own - edges[:, None]).argmin(axis=1)]
        return np.where(np.abs(nearest - edges) < CLOSE * edges[1], nearest, edges)

    def name(self, position: int) -> str:
        """The part at this position from time 0: "March", "Friday" or "06:00"."""
        names = _PARTS[self.cycle][1]
        return names[((self.first or 0) + position) % len(names)]

    def when(self, time: float) -> str:
        """For a sentence: "in March", "on Friday" or "around 06:00"."""
        position = int(np.searchsorted(self.edges, time % self.period * (1 + 1e-9), "right")) - 1
        if self.first is None:  # the axis then counts the parts that have passed
            return f"between {self.part}s {position} and {position + 1}"
        word = {"year": "in", "week": "on", "day": "around"}[self.cycle]
        return f"{word} {self.name(position)}"

    def ticks(self, until: float, start: float = 0.0) -> tuple[list[float], list[str], str]:
        """The places and texts of an axis' ticks from 0 to `until`, and the unit that they count.

        The axis' 0 is the time `start` of the cycle. Ticks that only count begin there.
        """
        cycles, parts = until / self.period, len(self.edges) - 1
        if cycles > MOST_CYCLES:
            step = _round_step(cycles / (MOST_TICKS - 1))
            counts = np.arange(0, cycles * (1 + 1e-3), step)
            return (counts * self.period).tolist(), [f"{n:,.0f}" for n in counts], f"{self.cycle}s"
        places = np.add.outer(self.period * np.arange(MOST_CYCLES + 2), self.edges[:-1]).ravel()
        places -= 0 if self.first is None else start % self.period
        within = np.flatnonzero((places >= -1e-9 * until) & (places <= until * (1 + 1e-3)))
        step = next(s for s in (1, 2, 3, 4, 6, 12) if len(within) / s <= MOST_TICKS)
        shown = within[::step].tolist()
        if self.first is None:
            return places[shown].tolist(), [str(k) for k in shown], f"{self.part}s"
        texts = [self.name(k)[: 5 if parts == 24 else 3] for k in shown]
        return places[shown].tolist(), texts, ""


def _first_part(cycle: Cycle, name: str) -> int | None:
    """The month, weekday or hour that a regime's name mentions: 0 if it is blank, None if none."""
    if not name:
        return 0
    if cycle == "day":
        hour = re.search(r"\b(\d\d?)(:00|\s*[–-]\s*\d\d?\s*h\b|\s*h\b)", name)
        return int(hour[1]) % 24 if hour else None
    parts = [part.lower() for part in _PARTS[cycle][1]]
    words = re.findall(r"[a-z]{3,}", name.lower())
    return next((k for word in words for k, p in enumerate(parts) if p.startswith(word)), None)


def _round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20, … that is at least this."""
    power = 10.0 ** math.floor(math.log10(max(least, 1)))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least)
