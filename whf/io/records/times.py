"""From the numbers in a column of dates to times: their order, century, zone and typical years."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import sampling
from whf.fitting.wording import counted
from whf.io.records.reading import DATE_ORDERS, RecordReading, choose
from whf.io.records.spellings import ZONES
from whf.io.tables import Unclear

LAST_SHORT_YEAR = 2049  # a record with two-digit years ends in the hundred years up to this one
MOST_OFFSETS = 6  # more different ones are not offsets, but the ends of intervals
_DAY = np.timedelta64(1, "D")

Quote = Callable[[int], str]
"""Names a row by its position, with its date: Line 12, “31/02/2020”,"""


@dataclass(frozen=True)
class _Dates:
    year: Array
    month: Array
    day: Array

    @property
    def days(self) -> Array:
        months = ((self.year - 1970) * 12 + self.month - 1).astype("M8[M]")
        return months.astype("M8[D]") + (self.day - 1) * _DAY

    @property
    def exist(self) -> Array:
        in_range = (self.month >= 1) & (self.month <= 12) & (self.year >= 1) & (self.day >= 1)
        return in_range & (self.days.astype("M8[M]").astype(int) % 12 == self.month - 1)


def from_numbers(
    fields: pd.DataFrame, valued: Array, quote: Quote, reading: RecordReading
) -> pd.DatetimeIndex:
    """The time of each row of `spellings.numbers`. A row with no value may have an impossible
    date, such as 30 February in a table of 31 days a month, and gets NaT."""
    dates = _dates(fields, _order(fields, valued, quote, reading))
    dates = _unswapped(dates, fields["first"].to_numpy() < 0, quote, reading)
    hour, minute = (fields[name].to_numpy().clip(min=0) for name in ("hour", "minute"))
    micro = fields["microsecond"].to_numpy()
    clock = ((hour * 60 + minute) * 60 * 10**6 + micro).astype("m8[us]")
    exist = dates.exist & (minute < 60) & (micro < 61e6) & (clock <= _DAY)
    for row in np.flatnonzero(~exist & valued)[:1].tolist():
        raise ModelError(
            f"{quote(row)} is not a date and time that exists.", remedy=choose("time_format")
        )
    if not exist.all():
        reading.tell(
            f"Skipped for an impossible date and no value: {counted((~exist).sum(), 'row')}. "
            f"{quote(exist.argmin())} is the first."
        )
    if fields["short_year"].any():
        if (fields[["day", "first"]] < 0).all(axis=None) and _reversals(dates.days):
            raise ModelError(f"{quote(0)} seems to have no year.", remedy=choose("time_format"))
        years = dates.year[exist]
        reading.tell(f"Two-digit years were read as {years.min()} to {years.max()}.")
    times = pd.DatetimeIndex(
        np.where(exist, _one_year(dates, reading).days + clock, np.datetime64("NaT", "us"))
    )
    if (clock == _DAY).any() and clock.all():
        step = pd.Series(np.abs(np.diff(times.dropna()))).mode().min()
        reading.tell("The times run to 24:00, so each was taken as the end of its step.")
        times -= step
    return _without_zone(times, fields, quote, reading)


def _dates(fields: pd.DataFrame, order: str) -> _Dates:
    first, second, third, year, month, day = (
        fields[name].to_numpy() for name in ("first", "second", "third", "year", "month", "day")
    )
    parts = dict(zip(order, (first, second, np.where(third < 0, year, third)), strict=True))
    year, month, day = (
        np.where(first < 0, plain, parts[key])
        for key, plain in zip("ymd", (year, month, np.where(day < 0, 1, day)), strict=True)
    )
    if (short := fields["short_year"].to_numpy()).any():
        running = np.unwrap(year, period=100)  # 99 is followed by 100
        known = (year - running)[year >= 1000]
        shift = (
            np.median(known) // 100 * 100
            if len(known) > 2
            else (LAST_SHORT_YEAR - running.max()) // 100 * 100
        )
        year = np.where(short, running + int(shift), year)
    return _Dates(year, month, day)


def _order(fields: pd.DataFrame, valued: Array, quote: Quote, reading: RecordReading) -> str:
    """Day, month or year first: the only order in which the dates exist, or run without leaps."""
    open_rows = np.flatnonzero(fields["first"] >= 0)
    if reading.date_order or not len(open_rows):
        return reading.date_order or "dmy"
    orders = [*DATE_ORDERS][: 3 if (fields["third"] >= 0).any() else 2]
    dates = {order: _dates(fields, order) for order in orders}
    faults = {order: np.flatnonzero(~dates[order].exist & valued) for order in orders}
    possible = [order for order in orders if not len(faults[order])]
    if not possible:
        best, other = sorted(orders, key=lambda order: len(faults[order]))[:2]
        if not dates[other].exist[faults[best][0]]:
            return best  # and the date that exists in no order is reported
        raise ModelError(
            f"The dates are not all in one order. {quote(faults[other][0])} cannot have the "
            f"{DATE_ORDERS[other]}. {quote(faults[best][0])} cannot have the {DATE_ORDERS[best]}."
        )
    days = {order: dates[order].days[valued & dates[order].exist] for order in orders}
    # A mistyped date must not rule out the order that suits all the rest. It is reported instead.
    best = min(orders, key=lambda order: _reversals(days[order]) + len(faults[order]))
    if len(faults[best]) and all(_reversals(days[order]) > len(faults[best]) for order in possible):
        return best
    # Read the wrong way round, dd/mm/yy goes back and forth by decades.
    if "ymd" in possible and _reversals(days["ymd"]) > _reversals(days[best]):
        possible = [order for order in possible if order != "ymd"] or possible
    within_days = fields["hour"].nunique() > 2
    even = [order for order in possible if _even(days[order], within_days)]
    choices = even if len(even) == 1 else possible
    differ = np.any([dates[order].days != dates[choices[0]].days for order in choices], axis=0)
    if differ.any():
        row = int((differ & valued).argmax())
        shown = {order: pd.Timestamp(dates[order].days[row]) for order in choices}
        raise Unclear(
            f"{quote(row)} could be {' or '.join(f'{t.day} {t:%B %Y}' for t in shown.values())}, "
            "and no other date settles it.",
            {f"Read the {DATE_ORDERS[order]}": {"date_order": order} for order in choices},
        )
    why = "only then are they evenly spaced" if len(possible) > 1 else "the whole column shows"
    reading.tell(f"Dates were read with the {DATE_ORDERS[choices[0]]}, as {why}.")
    return choices[0]


def _reversals(days: Array) -> int:
    """The number of steps against the run of the dates, whichever way that is."""
    steps = np.diff(days).astype(int)
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _even(days: Array, within_days: bool) -> bool:
    """Whether the dates are evenly spaced. Rows `within_days` are so only on consecutive days."""
    steps = np.diff(np.unique(days)).astype(int)
    if within_days and len(steps) and (steps == 1).all():
        return True
    return (
        len(steps) > 3 and steps.max() <= 5 * steps.min() and not (within_days and steps.min() > 27)
    )


def _unswapped(dates: _Dates, rewritten: Array, quote: Quote, reading: RecordReading) -> _Dates:
    """A program that expects the other order swaps day and month where it can, up to the 12th."""
    swap = rewritten & (dates.day <= 12)
    month, day = np.where(swap, dates.day, dates.month), np.where(swap, dates.month, dates.day)
    swapped = _Dates(dates.year, month, day)
    if not _reversals(dates.days) or _reversals(swapped.days):
        return dates
    reading.tell(
        "The rows are in order only if day and month are swapped in dates up to the 12th, as a "
        f"spreadsheet may leave them, so they were swapped back. "
        f"{quote(int((swapped.days != dates.days).argmax()))} is the first."
    )
    return swapped


def _one_year(dates: _Dates, reading: RecordReading) -> _Dates:
    """A typical year takes each month from another year, and must keep its order."""
    steps, new_year = np.diff(dates.month * 32 + dates.day), np.diff(dates.year) != 0
    if (
        new_year.sum() < 2
        or not ((steps >= 0).all() or (steps <= 0).all())
        or (np.diff(dates.month)[new_year] == 0).any()
        or len(dates.year) < 20 * new_year.sum()
    ):
        return dates
    year = 2000 if ((dates.month == 2) & (dates.day == 29)).any() else 2001
    reading.tell(
        f"The months come from different years ({dates.year.min()} to {dates.year.max()}), as in "
        f"a typical year. They were kept in the file's order, and dated {year}."
    )
    return _Dates(np.full_like(dates.year, year), dates.month, dates.day)


def _without_zone(
    times: pd.DatetimeIndex, fields: pd.DataFrame, quote: Quote, reading: RecordReading
) -> pd.DatetimeIndex:
    minutes, names = fields["offset"].to_numpy(), sorted(set(fields["zone"].unique()) - {""})
    absent = np.isnan(minutes)
    offset_count = len(np.unique(minutes[~absent]))
    # A name alone does not fix the offset: CST is in America, and in China. Only a change of name
    # needs one, and a pair such as CST and CDT gives it.
    if names and (offset_count <= 1 or not {name.lower() for name in names} <= ZONES.keys()):
        reading.tell(f"Times were kept as the clock showed them ({', '.join(names[:4])}).")
        return times
    if offset_count > MOST_OFFSETS:
        reading.tell("Each time is an interval, such as 13:00-14:00, and was dated by its start.")
        return times
    if absent.all():
        return times
    if absent.any():
        if np.nanmin(minutes) < np.nanmax(minutes):
            raise ModelError(
                f"{quote(int(absent.argmax()))} has no time zone, but other rows have."
            )
        reading.tell("Rows with no time zone were taken to be in that of the others.")
    offsets = np.where(absent, np.nanmin(minutes), minutes).astype(int).astype("m8[m]")
    return sampling.standard_time(times - offsets, offsets, reading.tell)
