"""Units that are given row by row, after each number or in a column of their own."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import units
from whf.io.records.reading import RecordReading, choose
from whf.io.tables.sheet import is_number, listing

_AFTER_NUMBER = re.compile(r"([-+−<>]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) ?([^\W\d_].{0,30})")
SAMPLE = 500


def split(cells: Array) -> tuple[Array, Array | None]:
    """The cells without their units, and those units. None if most cells have none."""
    sample = cells[:: len(cells) // SAMPLE + 1]
    marks = Counter(m[2] for c in sample if not is_number(c) and (m := _AFTER_NUMBER.fullmatch(c)))
    known = [mark for mark in marks if units.standard(mark)]
    numbers = marks.total() + sum(is_number(c) and c.strip("0.,") != "" for c in sample)
    # One letter after a few numbers is a flag, and so are letters of which none is a unit.
    flags = all(len(mark) == 1 for mark in known) and 2 * sum(marks[m] for m in known) <= numbers
    if flags and not _differ_by_prefix(marks):
        return cells, None
    codes, kinds = pd.factorize(cells)
    found = [None if is_number(kind) else _AFTER_NUMBER.fullmatch(kind) for kind in kinds]
    parts = [m.groups() if m else (kind, "") for kind, m in zip(kinds, found, strict=True)]
    bare, given = np.array(parts, dtype=object).T
    return bare[codes], given[codes]


def converted(
    values: Array, given: Array, usual: str, place: Callable[[int], str], reading: RecordReading
) -> tuple[Array, str]:
    """The values in one unit, and that unit. `usual` is the column's own, if it has one."""
    counts = Counter(given[np.nan_to_num(values) != 0].tolist())
    stated = [text for text, _ in counts.most_common() if text]
    if not stated:
        return values, usual
    if len(counts) == 1:
        return values, units.standard(stated[0])
    unit = usual or units.standard(stated[0])
    factors = np.ones(len(values))
    for text in counts:
        ratio = units.ratio(text or usual, unit) if unit and (text or usual) else None
        if ratio is None and not text and len(stated) == 1:
            ratio = 1.0
        if ratio is None:
            first = place(int(np.argmax(given == text)))
            raise ModelError(
                f"The values are in units that cannot be converted to one: {listing(stated)}. "
                f"{first} has {f'“{text[:30]}”' if text else 'none'}.",
                remedy=choose("where", "lines"),
            )
        factors[given == text] = ratio
    if (factors != 1).any():
        reading.tell(f"The values are in {listing(stated)}, and were all converted to {unit}.")
    return values * factors, unit


def _differ_by_prefix(marks: Counter[str]) -> bool:
    return any(prefix + mark in marks for mark in marks for prefix in "kKMGmµ")
