"""The numbers in dates and times, however they are spelt.

A column has few shapes once every digit is written as 9. Each shape is taken apart once, and the
digits of all its cells are then read together, so a million dates take about a second.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from whf.checks import Array

FIELDS = ("year", "month", "day", "first", "second", "third", "hour", "minute", "microsecond")
"""Where a spelling does not show its order, it has `first`, `second`, and `year` or `third`."""

_MONTHS = (  # in English, German, French, Spanish, Italian, Portuguese and Dutch
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1}
ZONES |= {"mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
ZONES |= {"ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
ZONES |= {"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10}

_LONGEST = 80  # characters
_SHAPE = str.maketrans(
    dict.fromkeys("012345678", "9")
    | dict.fromkeys("\u00a0\u2009\u202f\u200e\u200f\t\n", " ")
    | dict.fromkeys("−–‐‑", "-")
)
_WEEKDAY = r"\b(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|sday|nesday|rsday|urday|day)?\b\.?"
_ZONE = (
    r" ?(?P<name>[a-z]{1,5}\b)??(?: ?(?P<sign>[-+])(?P<hours>99?)(?::?(?P<minutes>99))?)?"
    r"(?: ?[\[(][a-z/_ ]+[\])])?(?= 9999$|$)"
)
_CLOCK = re.compile(
    r"(?:t|(?<=9999):|(?<![^ ,_@-])|(?<=[-/.]99/)|(?<=[-/.]9999/))(?P<hour>99?)"
    r"(?:[:h](?P<minute>99)(?::(?P<seconds>99)(?:[.,](?P<fraction>9{1,9}))?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?" + _ZONE,
    re.IGNORECASE,
)
_PLAIN_CLOCK = re.compile(  # 20200131T1200, 2020-01-31 12.00, 2020013112
    r"(?:(?<=^9{8})[t :_/-]?|(?<=^[-9/.]{10})[t ])(?P<hour>99)"
    r"(?:\.?(?P<minute>99)(?:\.?(?P<seconds>99))?)?" + _ZONE,
    re.IGNORECASE,
)
_OTHER_ZONE = re.compile("[A-Z]{1,4}T|MSK|WIB|WITA")
_UNTIL = re.compile(r"(?: (?:-|to|bis) |(?<=:99)[-/~](?=9999-|99[./]99[./]))(?=.*9[:./-]99).*")
_DATE_ZONE = re.compile(r"(?<=^9999-99-99)(?:z|[-+]99:99)$", re.IGNORECASE)
_FILLER = re.compile(r"(?<=9)(?:st|nd|rd|th|er)\b|\b(?:of|de|at)\b|[年月日]|^'", re.IGNORECASE)

Span = tuple[int, int]


@dataclass
class Spelling:
    """Where one shape has its numbers."""

    spans: dict[str, Span] = field(default_factory=dict)
    month: int = 0  # if it is named
    half: str = ""  # "a" or "p", on a twelve-hour clock
    zone: float | None = None  # hours from UTC, before those written in digits
    zone_name: str = ""  # if no offset is written beside it
    sign: int = 1

    @property
    def has_clock(self) -> bool:
        return "hour" in self.spans


def is_date(text: str) -> bool:
    return len(text) <= _LONGEST and _spelling(text.translate(_SHAPE)) is not None


def has_clock(text: str) -> bool:
    found = _spelling(text.translate(_SHAPE)) if len(text) <= _LONGEST else None
    return bool(found and found.has_clock)


def is_clock(text: str) -> bool:
    """Whether this is a time of day alone, as 13:30 or 1 pm."""
    return len(text) <= _LONGEST and bool(_CLOCK.fullmatch(_start(text.translate(_SHAPE))))


def is_zone(text: str) -> bool:
    return text.lower() in ZONES or bool(_OTHER_ZONE.fullmatch(text))


def month_number(word: str) -> int:
    """1 to 12 for a month's name or its first letters, and otherwise 0."""
    word = word.casefold().rstrip(".")
    found = [k for k, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 and len(word) >= 3 and word.isalpha() else 0


def numbers(cells: Sequence[str]) -> pd.DataFrame:
    """A row of `FIELDS` for each cell, with −1 where it has none, and its `offset` in minutes.

    `read` says whether the cell is a date at all, and `short_year` that its year has two digits.
    `zone` is the name of its time zone, which may have no known offset.
    """
    table = {name: np.full(len(cells), -1) for name in FIELDS}
    table |= {"offset": np.full(len(cells), np.nan), "zone": np.full(len(cells), "", object)}
    table |= {name: np.zeros(len(cells), bool) for name in ("read", "short_year")}
    texts = np.array(cells, dtype=object)
    for shape, rows in _by_shape(cells):
        if len(shape) <= _LONGEST and (spelling := _spelling(shape)):
            joined = "".join(texts[rows]).encode("ascii", "replace")
            digits = np.frombuffer(joined, np.uint8).reshape(len(rows), len(shape))
            for name, values in _read(spelling, digits).items():
                table[name][rows] = values
            table["zone"][rows] = spelling.zone_name
    return pd.DataFrame(table, copy=False)


def _by_shape(cells: Sequence[str]) -> Iterator[tuple[str, Array]]:
    codes, shapes = pd.factorize(np.array("\0".join(cells).translate(_SHAPE).split("\0"), object))
    groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return zip(shapes, groups, strict=True)


def _read(spelling: Spelling, digits: Array) -> dict[str, Array | int | bool]:
    spans = spelling.spans
    found = {
        name: (digits[:, a:b] - 48) @ 10 ** np.arange(b - a)[::-1] for name, (a, b) in spans.items()
    }
    fraction = found.pop("fraction", 0) * 10.0 ** (6 - len(range(*spans.get("fraction", (0,)))))
    found["microsecond"] = found.pop("seconds", 0) * 10**6 + np.rint(fraction)
    offset = spelling.sign * (60 * found.pop("hours", 0) + found.pop("minutes", 0))
    if spelling.zone is not None:
        found["offset"] = 60 * spelling.zone + offset
    if spelling.half:
        on_dial = found["hour"] % 12 + 12 * (spelling.half == "p")
        found["hour"] = np.where(found["hour"] <= 12, on_dial, found["hour"])
    if spelling.month:
        found["month"] = spelling.month
    return found | {"read": True, "short_year": len(range(*spans.get("year", (0,)))) < 4}


@lru_cache(maxsize=4096)
def _spelling(shape: str) -> Spelling | None:
    spelling, shape = Spelling(), _start(shape)
    for pattern in (re.compile(_WEEKDAY, re.IGNORECASE), _FILLER, _DATE_ZONE):
        shape = pattern.sub(lambda found: " " * len(found[0]), shape)
    shape = shape.rstrip()
    if clock := _CLOCK.search(shape) or _PLAIN_CLOCK.search(shape):
        parts = {name: text.lower() for name, text in clock.groupdict().items() if text}
        if clock["name"] and not is_zone(clock["name"]):
            return None
        spelling.spans = {name: clock.span(name) for name, text in parts.items() if "9" in text}
        spelling.half, spelling.sign = parts.get("half", ""), -1 if parts.get("sign") == "-" else 1
        if "sign" in parts:
            spelling.zone = ZONES.get(parts.get("name", "z"), 0)
        elif "name" in parts:
            spelling.zone = ZONES.get(parts["name"])
            spelling.zone_name = "UTC" if parts["name"] == "z" else parts["name"].upper()
        shape = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]
    return spelling if _find_date(shape, spelling) else None


def _start(shape: str) -> str:
    """The start alone, of an interval such as "13.01.2020 00:00 - 13.01.2020 01:00"."""
    until = _UNTIL.search(shape)
    # A dash may also stand between a date and its time.
    if not until or (":" in until[0] and ":" not in shape[: until.start()]):
        return shape
    return shape[: until.start()]


def _find_date(shape: str, spelling: Spelling) -> bool:
    """Add the date's numbers to the spelling, if what is left of the shape is a date."""
    if re.search(r"[^\w ,./-]", shape):
        return False
    named, tokens = re.findall(r"[^\W\d_]+", shape), list(re.finditer("9+", shape))
    spans, sizes = (
        [t.span() for t in tokens],
        "".join("nnxY"[min(len(t[0]), 4) - 1] for t in tokens),
    )
    if named:
        spelling.month = month_number(named[0]) if len(named) == 1 else 0
        forms = {"nY": "day year", "Yn": "year day", "Y": "year", "nn": "day year"}
        if re.fullmatch(r"\w{3}-99", shape):  # as a spreadsheet shows months
            forms["n"] = "year"
        names = forms.get(sizes, "") if spelling.month else ""
    elif shape.strip() == "9" * 8:
        start = spans[0][0]
        spans = [(start, start + 4), (start + 4, start + 6), (start + 6, start + 8)]
        names = "year month day"
    elif re.fullmatch(r" *(9999[-/ ]99?|99?[-/]9999) *", shape):  # not 2020.5, which is a number
        names = "year month" if sizes == "Yn" else "month year"
    else:
        forms = {"Ynn": "year month day", "nnY": "first second year", "nnn": "first second third"}
        marks = set(re.findall(r"(?<=9)[^9 ](?= *9)", shape))
        names = forms.get(sizes, "") if len(marks) <= 1 and "," not in marks else ""
    if not names or any(b - a > 4 for a, b in spans):
        return False
    spelling.spans |= dict(zip(names.split(), spans, strict=True))
    return True
