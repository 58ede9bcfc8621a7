"""Which columns tell the time, and each row's time as one text that `spellings` can read.

A column has a role: a whole "date", a "clock" or a "zone"; one part of a time, such as the "month";
or a "count" of seconds or days. With a format from the user, the columns have no roles but their
order.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from whf.io.records import formats, spellings
from whf.io.tables.sheet import Row, folded

_PART_NAMES = {
    "year": r"y(ea)?r|yyyy|yy|jahr|année|annee|año|ano|anno|jaar",
    "month": r"month|mo|mon|mn?th|mm|monat|mois|mes|mese|maand",
    "day": r"day|d[dya]|tag|jour|día|dia|giorno|dag",
    "day of year": r"doy|yday|jday|day.?of.?year|julian.?day",
    "hour": r"h(ou)?r|hh|hhmm|he|hour.?(ending|beginning|of.?day)|time|stunde|heure|hora|uur",
    "minute": r"minute|min?|mn",
    "period": r"(settlement|trading)?.?(period|interval)|sp",
}
_DATE_PARTS = ("year", "month", "day", "day of year")
_TIME_WORD = re.compile(
    r"date|time|dat[ua]m?\b|fecha|zeit|yyyy|jjjj|дата|日期|日付|时间|päivä"
    r"|\b(dato|day|tag|giorno|jour|d[ií]a|dag|tid|tijd|czas|epoch|ts|dt|unix|month|year|yy|yr|period)\b"
    r"|\b(start|from|von|last changed|last updated)\b"
)
# A workbook gives a time of day a date: that of its day 0, or of its day 1 for 24:00.
_DAY_0 = re.compile(r"^(?:1899-12-3[01]|1904-01-01) ")
_DAY_1 = re.compile(r"^(?:1 day, 0|(?:1900-01-01|1904-01-02) 00)(?=:00:00$)")
# The orders in which unnamed columns may hold the parts of a date.
_ORDERS = ("year month day", "day month year", "month day year", "year day of year", "year month")


@dataclass(frozen=True)
class Timing:
    roles: Mapping[str, int]  # the column that has each
    format: str = ""

    @property
    def columns(self) -> tuple[int, ...]:
        return tuple(self.roles.values())

    def texts(self, cells: Mapping[int, list[str]], tell: Callable[[str], None]) -> list[str]:
        """Each row's date and time, from whole columns."""
        part = {role: cells[j] for role, j in self.roles.items()}
        if self.format:
            joined = list(map(" ".join, zip(*part.values(), strict=True)))
            return formats.rewritten(joined, self.format, tell)
        texts = part["date"] if "date" in part else _from_parts(part, tell)
        if "hour" in part:
            part["clock"] = _from_hours(part["hour"], part.get("minute"))
        if "period" in part:
            part["clock"] = _from_periods(part["period"], texts, tell)
        if "clock" in part:
            clocks = {cell: _clock(cell) or "?" for cell in set(part["clock"])}
            pairs = zip(texts, part["clock"], strict=True)
            texts = [f"{day.removesuffix(' 00:00:00')} {clocks[clock]}" for day, clock in pairs]
        if "zone" in part:
            return list(map(" ".join, zip(texts, part["zone"], strict=True)))
        return texts

    def reads(self, rows: Sequence[Row]) -> list[bool]:
        """Whether each row has a time."""
        if list(self.roles) == ["date"] and not self.format:
            return [is_dated(str(row.cell(self.roles["date"]))) for row in rows]
        cells = {j: [str(row.cell(j)) for row in rows] for j in self.columns}
        return list(map(spellings.is_date, self.texts(cells, lambda _: None))) if rows else []


def formatted(columns: Sequence[int], time_format: str) -> Timing:
    return Timing({f"column {k}": j for k, j in enumerate(columns)}, time_format)


def names_time(name: object) -> bool:
    """Whether this could be the name of a column of times, rather than a remark about them."""
    text = folded(str(name)).replace("_", " ")
    return len(text) <= 60 and "=" not in text and bool(_TIME_WORD.search(text))


def names_part(name: str) -> bool:
    """Whether the name is that of a part of a time, and of nothing else."""
    return bool(re.fullmatch(r"year|month|day|hour|hr|minute|doy|week|weekday|hh:mm", bare(name)))


def may_tell_time(name: str) -> bool:
    """Whether this could be the name of a time, or of any part of one."""
    return names_time(name) or any(re.fullmatch(part, bare(name)) for part in _PART_NAMES.values())


def bare(name: object) -> str:
    """A name without its case, and without the unit in brackets after it."""
    return re.sub(r" *[(\[].*", "", folded(str(name)))


def is_dated(cell: str) -> bool:
    """Digits alone are a date only if they could be one: a site number is not."""
    if cell.isdigit() and not re.match(r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])[0-3]\d", cell):
        return False
    return spellings.is_date(cell) and _clock(cell) == cell


def is_clock(cell: str) -> bool:
    return spellings.is_clock(_clock(cell))


def mostly(
    test: Callable[[str], object], rows: Sequence[Row], column: int, share: float = 0.6
) -> bool:
    rows = rows[:: len(rows) // 60 + 1]
    return sum(bool(test(str(row.cell(column)))) for row in rows) >= share * len(rows) - 1e-9


def by_names(names: Sequence[str], rows: Sequence[Row], day_zero: str) -> Timing | None:
    """Where a header shows that the numbers in the rows below it are dates."""
    parts = _named_parts(names, _DATE_PARTS)
    if (
        "month" not in parts
        and {"day", "year"} <= set(parts)
        and abs(parts["day"] - parts["year"]) == 2
    ):
        parts["month"] = (parts["day"] + parts["year"]) // 2  # under a name that is not known
    parts = dict(sorted(parts.items(), key=lambda part: part[1]))
    if "year" in parts and mostly(_is_year, rows, parts["year"]):
        unnamed = by_numbers(rows) if len(parts) == 1 else None
        return unnamed or Timing(parts)
    if set(parts) == {"month", "day"} and all(mostly(str.isdigit, rows, j) for j in parts.values()):
        return by_numbers(rows) or Timing(parts)  # the year may have a name that is not known
    for j in [j for j, name in enumerate(names) if names_time(name)]:
        if counted := _count_format(
            rows, j, day_zero, bool(re.search("dat|stamp", names[j], re.I))
        ):
            return formatted([j], counted)
    return None


def by_numbers(rows: Sequence[Row]) -> Timing | None:
    """Neighbouring columns that, read as the parts of a date, advance day by day or by months."""
    width = int(np.median([len(row.cells) for row in rows] or [0]))
    for year in [j for j in range(min(width, 12)) if mostly(_is_year, rows, j, 0.9) and rows]:
        for order in _ORDERS:
            roles = re.findall("day of year|year|month|day", order)
            start = year - roles.index("year")
            timing = Timing({role: start + k for k, role in enumerate(roles)})
            if start >= 0 and start + len(roles) < width and _advances(timing, rows):
                return timing
    return None


def as_chosen(
    columns: Sequence[int], names: Sequence[str], rows: Sequence[Row], day_zero: str
) -> Timing:
    """The roles of the columns that the user chose: by their cells, names, or else their order."""
    tests = {"date": is_dated, "clock": is_clock, "zone": spellings.is_zone}
    roles: dict[str, int] = {}
    for role, test in tests.items():
        for j in [j for j in columns if mostly(test, rows, j, 0.4)][:1]:
            roles[role] = j
    rest = [j for j in columns if j not in roles.values()]
    if len(columns) == 1 and rest and (counted := _count_format(rows, rest[0], day_zero, True)):
        return formatted(rest, counted)
    wanted = ["hour", "minute", "period"] if "date" in roles else list(_PART_NAMES)
    named = _named_parts([name if j in rest else "" for j, name in enumerate(names)], wanted)
    by_order = [role for role in wanted if role not in (*named, "day of year", "period")]
    unnamed = [j for j in rest if j not in named.values()]
    return Timing(roles | named | dict(zip(by_order, unnamed, strict=False)))


def with_time_of_day(timing: Timing, body: Sequence[Row], names: Sequence[str]) -> Timing:
    """The same, with the columns that give the clock and the zone, if there are any."""
    if timing.format:
        return timing
    return replace(timing, roles={**timing.roles, **dict(_time_of_day(timing, body, names))})


def _time_of_day(
    timing: Timing, body: Sequence[Row], names: Sequence[str]
) -> Iterator[tuple[str, int]]:
    others = [j for j in range(len(names)) if j not in timing.columns]
    zones = [j for j in others if re.search("tz|zone", folded(names[j]))]
    zone = [("zone", j) for j in zones if mostly(spellings.is_zone, body, j, 0.9)][:1]
    days = [tuple(str(row.cell(j)) for j in timing.columns) for row in body]
    if "date" in timing.roles and any(
        spellings.has_clock(day[0].removesuffix(" 00:00:00")) for day in days
    ):
        yield from () if re.search(r"[a-zA-Z]$|[-+]\d\d:?\d\d$", days[0][0]) else zone
        return
    clocks = [j for j in others if mostly(is_clock, body, j)]
    named = [j for j in clocks if re.search(_PART_NAMES["hour"], folded(names[j]))]
    head, days = body[:200], days[:200]
    repeats = len(set(days)) < 0.8 * len(days)
    if clocks and (repeats or named):  # a daily table may give the time of sunrise
        yield from [("clock", (named or clocks)[0]), *zone]
    elif repeats:
        parts = _named_parts(names, ("hour", "minute", "period"))
        after = max(timing.columns) + 1
        if not parts and _counts_up(head, after, 20, 25):
            parts = {"hour": after}
            if len({(day, row.cell(after)) for day, row in zip(days, head, strict=True)}) < len(
                head
            ):
                parts |= {"minute": after + 1} if _are_minutes(head, after + 1) else {}
        if "hour" in parts and mostly(str.isdigit, body, hour := parts["hour"]):
            yield "hour", hour
            if parts.get("minute") == hour + 1 and _are_minutes(head, hour + 1):
                yield "minute", hour + 1
        elif "period" in parts and _counts_up(head, parts["period"], 20, 300):
            yield "period", parts["period"]


def _counts_up(rows: Sequence[Row], column: int, least: int, most: int) -> bool:
    """Whether the column holds a run of consecutive whole numbers from 0 or 1, and no others."""
    cells = {str(row.cell(column)) for row in rows}
    numbers = sorted({int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4})
    whole = len(numbers) == len(cells) and numbers[0] <= 1 and np.ptp(numbers) < len(numbers)
    return bool(whole and min(least, len(rows) // 24) <= len(numbers) <= most and len(numbers) > 2)


def _are_minutes(rows: Sequence[Row], column: int) -> bool:
    return mostly(re.compile(r"[0-5]?\d").fullmatch, rows, column, 0.95)


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[6-9]|2[0-2])\d\d", cell))


def _advances(timing: Timing, rows: Sequence[Row]) -> bool:
    cells = {j: [str(row.cell(j)) for row in rows] for j in timing.columns}
    dates = pd.to_datetime(timing.texts(cells, lambda _: None), format="%Y-%m-%d", errors="coerce")
    steps = np.abs(np.diff(dates.dropna()) / np.timedelta64(1, "D"))
    moves = steps[steps != 0]
    one_step = (moves >= 28) & (moves <= 31) if list(timing.roles)[-1:] == ["month"] else moves == 1
    return len(moves) > 0 and dates.notna().mean() > 0.9 and one_step.mean() >= 0.8


def _named_parts(names: Sequence[str], roles: Sequence[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role in roles:
        pattern = re.compile(_PART_NAMES[role])
        for j in [j for j, name in enumerate(names) if pattern.fullmatch(bare(name))][:1]:
            found[role] = j
    month = found.get("month", 0)
    if "month" in found and month > found.get("day", found.get("year", month) + 1) + 1:
        del found["month"]  # "mm" far from the other parts is rain
    return found


def _count_format(rows: Sequence[Row], column: int, day_zero: str, days: bool) -> str:
    """For Unix times from 1973 to 2039 or, with `days`, a spreadsheet's day numbers from 1927."""
    forms = {
        r"[1-9]\d{8}|(1\d|2[01])\d{8}": "seconds since 1970-01-01",
        r"(1\d|2[01])\d{11}": "milliseconds since 1970-01-01",
        r"[1-6]\d{4}": f"days since {day_zero}" if days else "",
    }
    for digits, time_format in forms.items():
        if mostly(re.compile(rf"(?:{digits})(\.\d+)?").fullmatch, rows, column):
            return time_format
    return ""


def _clock(cell: str) -> str:
    return _DAY_1.sub("24", _DAY_0.sub("", cell))


def _from_parts(part: dict[str, list[str]], tell: Callable[[str], None]) -> list[str]:
    count = len(next(iter(part.values())))
    months, days = (part.get(role, ["1"] * count) for role in ("month", "day"))
    if "year" not in part:
        dates = list(map("-".join, zip(months, days, strict=True)))
        return formats.rewritten(dates, "%m-%d", tell, dates_only=True)
    if "day of year" in part and "day" not in part:
        dates = list(map(" ".join, zip(part["year"], part["day of year"], strict=True)))
        return formats.rewritten(dates, "%Y %j", tell, dates_only=True)
    return list(map("-".join, zip(part["year"], months, days, strict=True)))


def _from_hours(hours: list[str], minutes: list[str] | None) -> list[str]:
    if minutes:
        return [f"{hour}:{minute:0>2}" for hour, minute in zip(hours, minutes, strict=True)]
    if 2 * sum(len(hour) > 2 for hour in hours) > len(hours):  # 0, 30, 100, 130
        return [f"{hour[:-2] or 0}:{hour[-2:]:0>2}" if hour else "" for hour in hours]
    return [f"{hour}:00" for hour in hours]


def _from_periods(periods: list[str], days: list[str], tell: Callable[[str], None]) -> list[str]:
    """Equal parts of a day, numbered from 1. Those that a clock change adds have no time."""
    numbers = pd.to_numeric(pd.Series(periods), errors="coerce")
    most = numbers.groupby(np.array(days)).max().quantile(0.75)
    count = min((24, 48, 96, 144, 288), key=lambda count: abs(count - most))
    tell(f"Each day was taken to have {count} periods, and period 1 to start at midnight.")
    clocks = {k + 1: "{}:{:02}".format(*divmod(k * 1440 // count, 60)) for k in range(count)}
    return numbers.map(clocks).fillna("").tolist()
