"""Find where a table's rows start, what its columns are called, and which of them tell the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from whf.errors import ModelError
from whf.io.records import spellings
from whf.io.records.reading import RecordReading
from whf.io.records.table import Table
from whf.io.tables.sheet import Row, folded, is_number, label, listing

_PART_NAMES = {
    "year": r"y(ea)?r|yyyy|jahr|année|annee|año|ano|anno|jaar",
    "month": r"month|mon?|mm|monat|mois|mes|mese|maand",
    "day": r"day|d[dya]|tag|jour|día|dia|giorno|dag",
    "day of year": r"doy|yday|jday|day.?of.?year|julian.?day",
    "hour": r"h(ou)?r|hh|hhmm|he|hour.?(ending|beginning|of.?day)|time|stunde|heure|hora|uur",
    "minute": r"minute|min?|mn",
}
_TIME_WORD = re.compile(
    r"date|time|dat[ua]m?\b|fecha|zeit|\b(day|tag|epoch|ts|unix|month|period)\b"
)
_NAMES_TIME = re.compile(r"date|time|year|dat[ua]|fecha|zeit")
_EXCEL_DAYS = re.compile(r"^(?:1899-12-3[01]|1904-01-01) |^(1 day, 0|1900-01-01 00)(?=:00:00$)")
_COUNTED = {  # by the digits before the point
    5: ("a spreadsheet's day numbers", "1899-12-30", 86400),
    9: ("seconds since 1970, in UTC", "1970-01-01", 1),
    10: ("seconds since 1970, in UTC", "1970-01-01", 1),
    13: ("milliseconds since 1970, in UTC", "1970-01-01", 1e-3),
}


@dataclass(frozen=True)
class Layout:
    table: Table
    body: list[Row]  # a sample, starting with the first row
    names: list[str]  # of every column, all different
    time: dict[
        str, int
    ]  # the columns of "date", "count" or "year" and its parts, "clock" and "zone"
    above: list[Row]  # comments, titles and the header
    header: Row | None

    def cells(self, column: int) -> list[str]:
        return [str(row.cell(column)) for row in self.body]

    def time_texts(self, columns: dict[int, list[str]], reading: RecordReading) -> list[str]:
        """Each row's date and time as one text, from the whole columns."""
        part = {role: columns[j] for role, j in self.time.items()}
        if "count" in part:
            return _from_counts(part["count"], reading)
        texts = part["date"] if "date" in part else _from_parts(part)
        if "hour" in part:
            part["clock"] = _from_hours(part["hour"], part.get("minute"))
        if "clock" in part:  # a workbook gives a date its midnight, and a time of day a date
            clocks = {
                c: _EXCEL_DAYS.sub(lambda m: "24" * bool(m[1]), c) for c in set(part["clock"])
            }
            pairs = zip(texts, part["clock"], strict=True)
            texts = [
                f"{day.removesuffix(' 00:00:00')} {clocks[clock] or '?'}" for day, clock in pairs
            ]
        return (
            list(map(" ".join, zip(texts, part["zone"], strict=True))) if "zone" in part else texts
        )


def find(table: Table, reading: RecordReading) -> Layout | None:
    """None if the table, split this way, has no dates with something beside them."""
    rows = [row for row in table.sample if not is_comment(row.cells)]
    late = rows[len(rows) // 2 :] if len(rows) > 6 else rows[-2:]
    width = int(np.median([len(row.cells) for row in late] or [0]))
    dated = [j for j in range(width) if holds_dates(late, j)]
    dated.sort(key=lambda j: -len({row.cell(j) for row in late}))  # not the date of the export
    if width < 2:
        return None
    found = _by_dates(rows, dated[0]) if dated else None
    found = found or _by_names(table, rows, late)
    if found is None:
        return None
    first, time = found
    above, body = [r for r in table.sample if r.line < first], [r for r in rows if r.line >= first]
    width = max(width, *(len(row.cells) for row in body[:50]))
    header = _header(above, min(time.values()), width, body)
    names = _names(header, above, body, time)
    if reading.time_column is not None:
        chosen = position(reading.time_column, names, "time_column")
        if chosen not in dated and chosen not in time.values():
            raise ModelError(f"The column “{names[chosen][:40]}” does not hold dates.")
        time = {"date": chosen} if chosen in dated else time
    if "count" not in time:
        time |= _time_of_day(body, names, time)
    return Layout(table, body, names, time, above, header)


def position(wanted: object, names: Sequence[str], option: str) -> int:
    """A column by its position from 0, or by its name, with or without the unit after it."""
    if isinstance(wanted, int | np.integer) and 0 <= wanted < len(names):
        return int(wanted)
    keys: tuple[Callable[[str], str], ...] = (str, folded, _bare)
    for key in keys if isinstance(wanted, str) else ():
        if len(found := [j for j, n in enumerate(names) if key(n) == key(str(wanted))]) == 1:
            return found[0]
    raise ModelError(f"{option} is {repr(wanted)[:60]}, but the columns are {listing(names)}.")


def is_comment(cells: Sequence[object]) -> bool:
    return str(cells[0]).startswith("#") and not re.match(r"#[A-Z/0]+[!?]?$", str(cells[0]))


def _bare(name: str) -> str:
    return re.sub(r" *[(\[].*", "", folded(name))


def is_dated(cell: str) -> bool:
    """Digits alone are a date only if they could be one: a site number is not."""
    if cell.isdigit() and not re.match(r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])[0-3]\d", cell):
        return False
    return spellings.is_date(cell) and not _EXCEL_DAYS.match(cell)


def holds_dates(rows: list[Row], column: int) -> bool:
    return _mostly(is_dated, rows, column)


def _is_clock(cell: str) -> bool:
    return spellings.is_clock(_EXCEL_DAYS.sub(lambda m: "24" * bool(m[1]), cell))


def _mostly(
    test: Callable[[str], object], rows: list[Row], column: int, share: float = 0.6
) -> bool:
    rows = rows[:: len(rows) // 60 + 1]
    return sum(bool(test(str(row.cell(column)))) for row in rows) >= share * len(rows) - 1e-9


def _by_dates(rows: list[Row], column: int) -> tuple[int, dict[str, int]] | None:
    """The line of the first row, and its date's column. A title may hold a date too."""
    dates = [is_dated(str(row.cell(column))) for row in rows[:420]]
    if not any(dates):
        return None
    first = dates.index(True)
    for k, row in enumerate(rows[first:30], first):
        named = not any(map(is_number, row.filled)) and _TIME_WORD.search(folded(row.cell(column)))
        if named and not dates[k] and sum(dates[:k]) <= 3 and True in dates[k:]:
            first = dates.index(True, k)
            break
    body = rows[first:]
    one_day = len(body) > 1 and len({row.cell(column) for row in body}) == 1
    if one_day and not any(_mostly(_is_clock, body, j) for j in range(len(rows[-1].cells))):
        return None
    return rows[first].line, {"date": column}


def _by_names(table: Table, rows: list[Row], late: list[Row]) -> tuple[int, dict[str, int]] | None:
    """The same where only the header shows that numbers are dates."""
    for top in reversed([row for row in table.sample[:420] if not is_number(row.filled[0])]):
        names = [_bare(cell) for cell in _uncommented(top, len(late[-1].cells))]
        time = _parts(names, ("year", "month", "day", "day of year"))
        if "year" not in time or not _mostly(re.compile(r"[12]\d{3}$").match, late, time["year"]):
            named = [j for j, name in enumerate(names) if _TIME_WORD.search(name)]
            counts = [j for j in named if _mostly(_is_count(names[j]), late, j)]
            time = {"count": counts[0]} if counts else {}
        key = time.get("year", time.get("count"))
        for row in rows if key is not None else ():
            if row.line > top.line and is_number(row.cell(key or 0)):
                return row.line, time
    return None


def _is_count(name: str) -> Callable[[str], object]:
    """Seconds from 1973 to 2039, or days from 1927 under a name that says they are dates."""
    days = r"|[1-6]\d{4}" if re.search("dat|stamp", name) else ""
    return re.compile(rf"([1-9]\d{{8}}|(1\d|2[01])\d{{8}}(\d{{3}})?{days})(\.\d+)?").fullmatch


def _parts(names: Sequence[str], roles: Sequence[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role in roles:
        pattern = re.compile(_PART_NAMES[role])
        for j in [j for j, name in enumerate(names) if pattern.fullmatch(name)][:1]:
            found[role] = j
    if "month" in found and found["month"] > found.get("day", found.get("year", 0) + 1) + 1:
        del found["month"]  # "mm" far from the other parts is rain
    return found


def _time_of_day(body: list[Row], names: list[str], time: dict[str, int]) -> dict[str, int]:
    others = [j for j in range(len(names)) if j not in time.values()]
    zones = [j for j in others if _mostly(lambda c: c.lower() in spellings.ZONES, body, j, 0.9)]
    zones = [j for j in zones if re.search("tz|zone", folded(names[j]))]
    zone = {"zone": zones[0]} if zones else {}
    days = [tuple(row.cell(j) for j in time.values()) for row in body]
    if "date" in time and any(
        spellings.has_clock(str(d[0]).removesuffix(" 00:00:00")) for d in days
    ):
        return {} if re.search(r"[a-zA-Z]$|[-+]\d\d:?\d\d$", str(days[0][0])) else zone
    clocks = [j for j in others if _mostly(_is_clock, body, j)]
    named = [j for j in clocks if re.search(_PART_NAMES["hour"], folded(names[j]))]
    repeats = len(set(days[:200])) < 0.8 * len(days[:200])
    if clocks and (repeats or named):  # a daily table may give the time of sunrise
        return {"clock": (named or clocks)[0]} | zone
    hours = _parts([_bare(name) for name in names], ("hour", "minute"))
    if repeats and "hour" in hours and _mostly(str.isdigit, body, hours["hour"]):
        return {role: j for role, j in hours.items() if role == "hour" or j == hours["hour"] + 1}
    return {}


def _header(above: list[Row], column: int, width: int, body: list[Row]) -> Row | None:
    """The nearest row that names the time's column, or else the nearest that names most columns."""
    least = min(len(row.filled) for row in body[:50]) - 1
    rows = [r for r in above if len(r.cells) > 1 and len(r.filled) >= least and not _is_rule(r)]
    plain = [row for row in rows if not is_comment(row.cells)][-6:]
    commented = [r for r in rows if is_comment(r.cells) and len(_uncommented(r, width)) == width]
    for row in (*reversed(plain), *reversed(commented)):
        if _NAMES_TIME.search(folded(Row(0, [*_uncommented(row, width)]).cell(column))):
            return row
    return next(reversed(plain or [row for row in commented if row == above[-1]]), None)


def _is_rule(row: Row) -> bool:
    """A line drawn under a header, or the row of field widths in a USGS RDB file."""
    return all(re.fullmatch(r":?[-=]+:?|\d*[sdn]", str(cell)) for cell in row.filled)


def _uncommented(row: Row, width: int) -> list[str]:
    cells = [label(cell) for cell in row.cells]
    if cells[0] == "#" and len(cells) > width:
        return cells[1:]
    return [cells[0].lstrip("# "), *cells[1:]]


def _names(
    header: Row | None, above: list[Row], body: list[Row], time: dict[str, int]
) -> list[str]:
    width = int(np.median([len(row.cells) for row in body]))
    given = _uncommented(header, width) if header else []
    first = min(time.values())
    if len(given) == width - 1 and first:  # R numbers its rows, and does not name that column
        given.insert(0, "")
    elif len(given) == width - 1 and _mostly(_is_clock, body, 1):  # split at the space in the time
        given.insert(1, "")
    elif len(given) == width - 1 and not any(map(_TIME_WORD.search, map(folded, given))):
        given.insert(0, "")  # or the rows' names are the dates
    for row in above[above.index(header) + 1 :][:1] if header else ():
        if len(row.cells) == len(given) and not _is_rule(row):
            units = [str(row.cell(j)).strip("()[]-# ") for j in range(len(given))]
            given = [
                f"{name} ({unit})" if unit else name
                for name, unit in zip(given, units, strict=True)
            ]
    names: list[str] = []
    for j, name in enumerate(given or [""] * width):
        name = " ".join(name.split())[:200] or f"Column {j + 1}"
        names.append(f"{name} (column {j + 1})" if name in names else name)
    return names


def _from_parts(part: dict[str, list[str]]) -> list[str]:
    years = part["year"]
    if "day of year" in part and "day" not in part:
        year, day = (
            pd.to_numeric(pd.Series(c), errors="coerce") for c in (years, part["day of year"])
        )
        known = (year.between(1000, 2999) & day.between(1, 366)).to_numpy()
        starts = (year.where(known, 1970).to_numpy(int) - 1970).astype("M8[Y]")
        days = starts.astype("M8[D]") + (day.where(known, 1).to_numpy(int) - 1).astype("m8[D]")
        return np.where(known & (days.astype("M8[Y]") == starts), days.astype(str), years).tolist()
    months, days = (part.get(role, ["1"] * len(years)) for role in ("month", "day"))
    return list(map("-".join, zip(years, months, days, strict=True)))


def _from_hours(hours: list[str], minutes: list[str] | None) -> list[str]:
    if minutes:
        return [f"{hour}:{minute:0>2}" for hour, minute in zip(hours, minutes, strict=True)]
    if 2 * sum(len(hour) > 2 for hour in hours) > len(hours):  # 0, 30, 100, 130
        return [f"{hour[:-2] or 0}:{hour[-2:]:0>2}" if hour else "" for hour in hours]
    return [f"{hour}:00" for hour in hours]


def _from_counts(cells: list[str], reading: RecordReading) -> list[str]:
    counts = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(float)
    known = np.abs(counts) < 1e13
    middle = np.median(counts[known]) if known.any() else 0
    what, origin, seconds = _COUNTED[min(_COUNTED, key=lambda n: abs(n - len(str(int(middle)))))]
    known &= np.abs(counts) * seconds < 1e10
    reading.tell(f"The times were read as {what}.")
    elapsed = np.round(np.where(known, counts, 0) * seconds, 3 if seconds <= 1 else 0) * 1000
    times = np.datetime64(origin, "ms") + np.rint(elapsed).astype(np.int64).astype("m8[ms]")
    return np.where(known, times.astype(str), "?").tolist()
