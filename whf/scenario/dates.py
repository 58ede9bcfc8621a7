"""Times of a cycle as people write them: "1 August", "Friday 06:00" or "18:30"."""

import math
import re
from dataclasses import dataclass

import numpy as np

from whf.errors import ModelError
from whf.scenario import Scenario
from whf.scenario.calendar import MONTH_DAYS, MONTHS, WEEKDAYS, Calendar

MINUTES = 24 * 60
_CLOCK = re.compile(r"(\d\d?)(?:[:h](\d\d)|\s*h)?\s*(am|pm)?")
_ISO_DATE = re.compile(r"\d{4}[-/](\d\d?)[-/](\d\d?)")
_EXAMPLES = {"year": "1 August or 2024-08-01", "week": "Friday or Friday 18:30", "day": "18:30"}


@dataclass(frozen=True)
class Dates:
    """Reads and writes the times of a calendar whose time 0 is a known month, weekday or hour."""

    calendar: Calendar
    first: int

    @classmethod
    def of(cls, scenario: Scenario) -> "Dates | None":
        """None if the scenario has no such calendar. Its times are then plain numbers."""
        calendar = Calendar.of(scenario)
        return cls(calendar, calendar.first) if calendar and calendar.first is not None else None

    @property
    def noun(self) -> str:
        """What such a time is called: date, day or hour."""
        return {"year": "date", "week": "day", "day": "hour"}[self.calendar.cycle]

    def text(self, time: float) -> str:
        """The day of the year in which this time falls, or else its minute."""
        calendar, edges = self.calendar, self.calendar.edges
        # The slack keeps a time that misses a midnight by rounding from falling on the day before.
        parts = np.interp((time + 1e-9 * edges[-1]) % edges[-1], edges, np.arange(len(edges)))
        part, share = (int(parts) + self.first) % (len(edges) - 1), parts % 1
        if calendar.cycle == "year":
            return f"{int(share * MONTH_DAYS[part]) + 1} {MONTHS[part]}"
        if calendar.cycle == "day":
            return f"{part:02}:{int(share * 60):02}"
        hours, minutes = divmod(int(share * MINUTES), 60)
        return WEEKDAYS[part] + (f" {hours:02}:{minutes:02}" if hours or minutes else "")

    def on(self, time: float) -> str:
        """For a sentence: "on 1 August", or "at 18:30"."""
        return f"{'at' if self.calendar.cycle == 'day' else 'on'} {self.text(time)}"

    def time(self, text: str, name: str) -> float:
        """The time at which this day or minute begins. `name` is the field's, for the error."""
        cycle, edges = self.calendar.cycle, self.calendar.edges
        read = {"year": _date, "week": _weekday, "day": _hour}[cycle]
        try:
            part, share = read(text.strip().lower())
        except ValueError as error:
            why = str(error) or f"write it as {_EXAMPLES[cycle]}"
            raise ModelError(f"{name} cannot be “{text.strip()[:40]}”: {why}.") from None
        position = (part - self.first) % (len(edges) - 1)
        return float(edges[position] + share * (edges[position + 1] - edges[position]))


# Each reader gives the month, weekday or hour from 0, and the share of it that has passed.


def _date(text: str) -> tuple[int, float]:
    """A year may be given, and is ignored. 1/8 is refused, since countries read it differently."""
    if (iso := _ISO_DATE.fullmatch(text)) and 1 <= int(iso[1]) <= 12:
        month, day = int(iso[1]) - 1, int(iso[2])
    else:
        words = re.findall(r"[^\s,.]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
        days = [word for word in words if re.fullmatch(r"\d\d?", word)]
        names = [word for word in words if not re.fullmatch(r"\d\d?|\d{4}", word)]
        if len(names) != 1 or len(days) > 1:
            raise ValueError
        month, day = _position(names[0], MONTHS), int(days[0]) if days else 1
    if not 1 <= day <= (last := math.ceil(MONTH_DAYS[month])):
        raise ValueError(f"the days of {MONTHS[month]} run from 1 to {last}")
    return month, (day - 1) / MONTH_DAYS[month]


def _weekday(text: str) -> tuple[int, float]:
    name, _, clock = text.replace(",", " ").partition(" ")
    hour, share = _hour(clock.strip() or "0")
    return _position(name, WEEKDAYS), (hour + share) / 24


def _hour(text: str) -> tuple[int, float]:
    if not (clock := _CLOCK.fullmatch(text)):
        raise ValueError
    hour, minute, half = int(clock[1]), int(clock[2] or 0), clock[3]
    if minute > 59 or hour > (12 if half else 23):
        raise ValueError("the times of a day run from 00:00 to 23:59")
    return hour % 12 + 12 * (half == "pm") if half else hour, minute / 60


def _position(word: str, names: tuple[str, ...]) -> int:
    """Of the name that begins with this word, which needs three letters at least."""
    for k, name in enumerate(names):
        if len(word) >= 3 and name.lower().startswith(word):
            return k
    raise ValueError
