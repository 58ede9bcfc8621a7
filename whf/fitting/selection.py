"""Check a record, and choose the part of it to fit: a span, a season, and no long gaps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from whf import checks, limits
from whf.errors import ModelError
from whf.fitting import sampling
from whf.fitting.cycles import LENGTHS, Cycle
from whf.fitting.sampling import Note
from whf.fitting.wording import counted, moment
from whf.scenario.calendar import MONTHS

FEWEST_VALUES = 30
LONG_GAP = 0.25  # as a share of the period. A period with a longer gap is left out whole


def checked(record: object, note: Note, to_fit: bool = True) -> pd.Series:
    """Any Series of numbers or names on dates, oldest first. `to_fit`, it needs more values."""
    if isinstance(record, pd.DataFrame) and record.shape[1] == 1:
        record = record.iloc[:, 0]
    if not isinstance(record, pd.Series):
        raise ModelError(
            f"The record must be a pandas Series, not {type(record).__name__}. "
            "Read a file with whf.read_record, or take one column of a table."
        )
    times = (
        record.index.to_timestamp() if isinstance(record.index, pd.PeriodIndex) else record.index
    )
    if times.inferred_type in ("date", "datetime"):
        times = pd.to_datetime(times)
    if not isinstance(times, pd.DatetimeIndex):
        raise ModelError("The record has no dates: its index must be a pandas DatetimeIndex.")
    if times.hasnans:
        raise ModelError(f"Row {times.isna().argmax() + 1:,} of the record has no date.")
    if len(record) > limits.RECORD_ROWS:
        raise ModelError(f"The record has over {limits.RECORD_ROWS:,} rows; average it first.")
    if to_fit or not record.count():
        check_count(record)
    if times.tz is not None:
        utc = times.tz_convert(None)
        times = sampling.standard_time(utc, (times.tz_localize(None) - utc).to_numpy(), note)
    return sampling.ordered(pd.Series(_values(record), times, name=record.name), note)


def within(record: pd.Series, span: object, months: object, note: Note) -> pd.Series:
    """The record from the first to the last value that is used, with NaN out of season."""
    if span is not None:
        record = record.loc[_slice(span)]
        note(f"Only the {counted(len(record), 'row')} within the chosen span were used.")
    if months is not None:
        chosen = [checks.count(m, "A month", 1, 12) for m in checks.numbers(months, "months")]
        record = record.where(record.index.month.isin(chosen))
        note(f"Only these months were used: {', '.join(MONTHS[m - 1] for m in chosen)}.")
    check_count(record)
    check_varies(record)
    known = np.flatnonzero(record.notna())
    return record.iloc[known[0] : known[-1] + 2 if sampling.is_log(record) else known[-1] + 1]


def without_long_gaps(record: pd.Series, cycle: Cycle, note: Note) -> pd.Series:
    """Blank each year, week or day that has a long gap, since the rest is no fair sample of it."""
    if cycle.name == "none":
        return record
    laps, gap = cycle.lap(record.index), record.isna().to_numpy()
    # Number the runs of missing values, splitting each where a new period begins.
    pieces = np.cumsum(~gap | np.append(False, np.diff(laps) > 0))
    lengths = np.bincount(pieces, gap)[pieces]
    long = gap & (lengths > LONG_GAP * LENGTHS[cycle.name] / sampling.step_of(record))
    dropped = np.isin(laps, laps[long]) & ~gap
    if not 0 < 2 * dropped.sum() < (~gap).sum():  # where most have such gaps, all are needed
        return record
    firsts = record.index[dropped][np.unique(laps[dropped], return_index=True)[1]]
    listed = [str(t.year) if cycle.name == "year" else moment(t.normalize()) for t in firsts[:5]]
    shown = ", ".join(listed) + (", …" if len(firsts) > 5 else ".")
    note(f"Left out for a long gap: {counted(len(firsts), cycle.name)}, {shown}")
    return record.mask(dropped)


def check_varies(record: pd.Series) -> None:
    values = record.dropna()
    if (values == values.iloc[0]).all():
        shown = values.iloc[0] if sampling.holds_names(record) else f"{values.iloc[0]:g}"
        raise ModelError(
            f"The record is constant: every value is {shown[:40]}, so there is nothing to fit. "
            "Is it the right column?"
        )


def check_count(record: pd.Series) -> None:
    if (count := record.count()) < FEWEST_VALUES:
        raise ModelError(
            f"There is too little data: {counted(count, 'value')}, and a fit needs at least "
            f"{FEWEST_VALUES}. Use a longer record, span or season."
        )


def _values(record: pd.Series) -> Any:
    """Floats, or else names. Categories and truth values count as names."""
    kind = pd.api.types.infer_dtype(record)
    if kind in ("string", "categorical", "boolean"):
        return record.astype(object).map(str, na_action="ignore").to_numpy(object)
    if kind not in ("floating", "integer", "mixed-integer-float", "decimal"):
        raise ModelError(f"The record must hold numbers alone or names alone, not {kind} values.")
    values = record.to_numpy(float, na_value=np.nan)
    for k in np.flatnonzero(np.abs(values) > limits.MAGNITUDE):
        raise ModelError(f"The value at {record.index[k]} {checks.why_unusable(values[k])}.")
    return values


def _slice(span: object) -> slice:
    if isinstance(span, str) or not isinstance(span, Sequence) or len(span) != 2:
        raise ModelError(
            f"span is {repr(span)[:60]}; give a first and a last date, as ('1990', '2019-06')."
        )
    first, last = (None if end is None else period(end) for end in span)
    if first and last and first.start_time > last.end_time:
        raise ModelError(f"The span starts in {first}, which is after its end in {last}.")
    return slice(first and first.start_time, last and last.end_time)


def period(date: object) -> pd.Period:
    """The year, month, day or moment that one end of a span names."""
    try:
        found = pd.Period(str(date))
        if pd.notna(found.start_time):
            return found
    except (ValueError, AttributeError, OverflowError):
        pass
    raise ModelError(
        f"“{str(date)[:40]}” is not a date. A span has a first and a last date, written as 1990, "
        "2019-06 or 2019-06-30."
    )
