"""Times in a format that is given: "%d.%m.%Y %Hh", or "hours since 1990-01-01".

They are rewritten in ISO form, and then read like any others.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from whf.errors import ModelError

UNDATED_YEAR, UNDATED_LEAP_YEAR = 2001, 2000  # for times that give none
_SECONDS = {"millisecond": 1e-3, "second": 1, "minute": 60, "hour": 3600, "day": 86400}
_ELAPSED = re.compile(rf"({'|'.join(_SECONDS)})s?(?: since (.+))?", re.IGNORECASE)
_OFFSET = re.compile(r"(?:Z|[-+]\d\d:?\d\d)$")
_EXAMPLES = "Write it as “%d/%m/%Y %H:%M”, or as “hours since 1990-01-01”."


def rewritten(
    texts: list[str], time_format: str, tell: Callable[[str], None], dates_only: bool = False
) -> list[str]:
    """Each text in ISO form, or "?" if it is not in this format."""
    if elapsed := _ELAPSED.fullmatch(time_format.strip()):
        return _from_elapsed(texts, elapsed[1].lower(), elapsed[2], tell)
    if "%" not in time_format:
        raise ModelError(f"“{time_format[:60]}” is not a format of times. {_EXAMPLES}")
    cells, offsets = pd.Series(texts, dtype=object), ""
    if time_format.endswith("%z"):  # the offsets are kept as text, since they may differ
        offsets = cells.str.extract(f"({_OFFSET.pattern})")[0].fillna("")
        cells = cells.str.replace(_OFFSET, "", regex=True).str.strip()
        time_format = time_format.removesuffix("%z").strip()
    yearless = not re.search("%[YyG]", time_format)
    if yearless:
        cells, time_format = f"{UNDATED_LEAP_YEAR} " + cells, f"%Y {time_format}"
    times = _parsed(cells, time_format)
    midnights = _parsed(cells.where(times.isna()), time_format.replace("%H", "24"))
    times = times.fillna(midnights)
    iso = times.to_numpy("M8[us]").astype("M8[D]" if dates_only else "M8[us]").astype(str)
    found = pd.Series(iso, dtype=object)
    found = found.mask(midnights.notna(), found.str.replace("T00", "T24"))
    if yearless:
        found = _years(times, tell, by_day="%j" in time_format, texts=found)
    return (found + offsets).where(times.notna(), "?").tolist()


def _parsed(cells: pd.Series, time_format: str) -> pd.Series:
    try:
        times = pd.to_datetime(cells, format=time_format, errors="coerce", utc=True)
    except (ValueError, re.error):
        raise ModelError(f"“{time_format[:60]}” is not a format of times. {_EXAMPLES}") from None
    return times.dt.tz_localize(None)


def _years(
    times: pd.Series, tell: Callable[[str], None], by_day: bool, texts: pd.Series
) -> pd.Series:
    """The texts with a year that goes up each time that the dates start again."""
    if by_day:
        raise ModelError("A day of the year needs its year too, as in “%Y %j”.")
    later = (times.dt.month.ffill().diff() < -6).cumsum()
    leap_days = later[(times.dt.month == 2) & (times.dt.day == 29)]
    first = UNDATED_LEAP_YEAR - int(leap_days.iloc[0]) if len(leap_days) else UNDATED_YEAR
    tell(f"The dates have no year, so they were dated from {first}. Their weekdays mean nothing.")
    return (first + later).astype(str).astype(object) + texts.str[4:]


def _from_elapsed(
    texts: list[str], unit: str, since: str | None, tell: Callable[[str], None]
) -> list[str]:
    try:
        origin = pd.Timestamp(since or str(UNDATED_YEAR)).tz_localize(None).as_unit("ms")
    except (ValueError, OverflowError, AttributeError):
        raise ModelError(f"“{str(since)[:40]}” is not a date. {_EXAMPLES}") from None
    tell(f"The times were read as {unit}s since {origin.isoformat(' ').removesuffix(' 00:00:00')}.")
    cells = pd.Series(texts, dtype=object).str.replace(",", ".")
    seconds = pd.to_numeric(cells, errors="coerce").to_numpy(float) * _SECONDS[unit]
    known = np.abs(seconds) < 1e11
    # A fraction of a day or an hour is seldom written to better than a second.
    seconds = np.round(np.where(known, seconds, 0), 3 if _SECONDS[unit] <= 1 else 0)
    times = origin.to_datetime64() + np.rint(1000 * seconds).astype(np.int64).astype("m8[ms]")
    return np.where(known, times.astype(str), "?").tolist()
