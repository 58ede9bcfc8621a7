"""Put dated values in order, and tell how they were sampled.

`ordered` sorts the rows and merges repeated times, and `resampling` then puts them on an even grid.
A record is called tidy once both are done. The exception is a log: a record of state names with a
row for each change, which keeps its uneven times.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import ModelError, Remedy
from whf.fitting.wording import counted, moment

Note = Callable[[str], None]

DAY = 86400 * 10**6  # times are whole microseconds here
MONTH = 30.436875 * DAY
ROUND_STEPS = pd.to_timedelta(
    [f"{n}ms" for n in (1, 10, 100, 500)]
    + [f"{n}{unit}" for unit in ("s", "min") for n in (1, 2, 5, 10, 15, 20, 30)]
    + [f"{n}h" for n in (1, 2, 3, 4, 6, 8, 12, 24, 48, 72, 168, 336, 672)]
)
MOST_CONFLICTS = 0.05  # the share of times with several values, beyond which records are mixed


def ordered(series: pd.Series, note: Note) -> pd.Series:
    """The rows oldest first, with one for each time unless they are a log."""
    series = series.set_axis(series.index.as_unit("us"))
    if series.index.nunique() < 2:
        raise ModelError(
            "The record has too little data: its rows do not have two different times."
        )
    series = _in_order(series, note)
    return series if is_log(series) else _without_repeats(series, note)


def holds_names(series: pd.Series) -> bool:
    return series.dtype.kind != "f"


def is_log(series: pd.Series) -> bool:
    """Whether an ordered series names a state at each change, rather than at even times."""
    if not holds_names(series):
        return False
    steps, names = np.diff(series.index.asi8), series.to_numpy()
    usual = np.median(steps)
    even = np.mean(np.abs(steps - usual) <= 0.1 * usual)
    # Fairly even times may still be a log, if no state is ever named twice in a row.
    return bool(even < 0.5 or (even < 0.98 and np.mean(names[1:] == names[:-1]) < 0.02))


def step_of(series: pd.Series) -> pd.Timedelta:
    """The sampling interval of a tidy record: for calendar months, their mean length."""
    return (series.index[-1] - series.index[0]) / (len(series) - 1)


def step_lengths(series: pd.Series) -> Array:
    """The length of each step of a tidy record, in mean steps: 1 but for calendar months."""
    if not (count := months_apart(series.index)):
        return np.ones(len(series))
    months = series.index.to_numpy().astype("M8[M]")
    ends = (months + np.timedelta64(count, "M")).astype("M8[us]")
    return ((ends - series.index) / step_of(series)).to_numpy()


def averaged(series: pd.Series, step: pd.Timedelta) -> pd.Series:
    """A tidy record's means over `step`, if its own steps are shorter."""
    return series.resample(step).mean() if step_of(series) < 0.9 * step else series


def runs(flags: Array) -> tuple[Array, Array]:
    """Where each run of true values starts, and its length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def standard_time(utc: pd.DatetimeIndex, offsets: Array, note: Note) -> pd.DatetimeIndex:
    """Local times with no clock changes. `offsets` are timedeltas from UTC to the clock."""
    used, counts = np.unique(offsets, return_counts=True)
    # Summer time may hold nearly all the rows, so an offset one hour less counts however few have
    # it. Any other that only a few stray rows have is left out.
    winter = used == used[counts.argmax()] - np.timedelta64(1, "h")
    standard, local = used[winter | (counts >= 0.05 * counts.max())][0], utc + offsets
    minutes = int(standard / np.timedelta64(1, "m"))
    zone = f"UTC{'−' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    if (offsets == standard).all() or (local.hour == local.hour[0]).all():  # or one row a day
        note(f"Times were kept as the clock showed them ({zone}).")
        return local
    note(f"The clock changes during the record, so all times were put in {zone}.")
    return utc + standard


def _in_order(series: pd.Series, note: Note) -> pd.Series:
    distinct = series.index.unique()
    if distinct.is_monotonic_decreasing:
        note("The rows came newest first, and were reversed.")
        series = series.iloc[::-1]
    elif not distinct.is_monotonic_increasing:
        first = distinct[np.argmax(np.diff(distinct.asi8) < 0) + 1]
        note(f"The rows were out of order, first at {moment(first)}, and were sorted by time.")
    return series.sort_index(kind="stable")


def _without_repeats(series: pd.Series, note: Note) -> pd.Series:
    again = series.index.duplicated()
    if not again.any():
        return series
    differ = series[series.index.duplicated(keep=False)].groupby(level=0).nunique() > 1
    conflicts = differ.index[differ]
    if len(conflicts) > max(MOST_CONFLICTS * series.index.nunique(), 4):
        raise ModelError(
            f"{len(conflicts):,} times have several different values, the first at "
            f"{moment(conflicts[0])}. Keep the rows of one site or one quantity, and give each "
            "row its time of day.",
            remedy=Remedy("When reading a file, see where=, lines= and time_column=."),
        )
    if same := differ.index[~differ].tolist():
        note(
            f"Repeated rows were kept once, at {counted(len(same), 'time')} from {moment(same[0])}."
        )
    if len(conflicts):
        cause = ", as when the clocks go back" if near_clock_change(conflicts).all() else ""
        kept = "The first was kept" if holds_names(series) else "Their mean was taken"
        note(
            f"There are different values for the same time{cause}, at "
            f"{counted(len(conflicts), 'time')} from {moment(conflicts[0])}. {kept}."
        )
    return merged(series, series.index)


def merged(series: pd.Series, keys: Array) -> pd.Series:
    """One value for each key: the mean of numbers, or the first of names."""
    groups = series.groupby(keys)
    return groups.first() if holds_names(series) else groups.mean()


def near_clock_change(times: pd.DatetimeIndex) -> Array:
    """Which times could be a change of the clocks: early on a Sunday, in spring or autumn."""
    return (
        (times.day_of_week == 6)
        & np.isin(times.hour, (1, 2))
        & np.isin(times.month, (3, 4, 9, 10, 11))
    )


def months_apart(times: pd.DatetimeIndex) -> int:
    """The number of calendar months from row to row, or 0 if the record does not go by months."""
    months = np.diff(times.to_numpy().astype("M8[M]").astype(int))
    least = int(months.min())
    close = np.abs(np.diff(times.asi8) - months * MONTH) < 4 * DAY
    return least if least and close.all() and not (months % least).any() else 0


def note_doubled_hours(series: pd.Series, note: Note) -> None:
    """Note an hour that holds about twice its neighbours on a night when the clocks go back.

    A counter that goes by the local hour adds the two hours up, so no repeated row reveals it.
    """
    step = step_of(series)
    if holds_names(series) or step > pd.Timedelta(hours=1):
        return
    hourly = series.resample("h").mean()
    ratio = 2 * hourly / (hourly.shift(1) + hourly.shift(-1))
    times, usual = hourly.index, ratio.groupby(hourly.index.hour).transform("quantile", 0.95)
    first_sunday = np.isin(times.month, (4, 11)) & (times.day <= 7)
    last_sunday = (times.month == 10) & (times.day >= 25)
    doubled = near_clock_change(times) & (first_sunday | last_sunday) & (ratio > 1.4 * usual)
    if found := times[doubled & (ratio < 3)].tolist():
        note(
            f"The hour from {moment(found[0])} holds about twice its neighbours, as when the "
            "clocks go back and two hours are counted as one. It was kept as it is."
        )
