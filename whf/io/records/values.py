"""A column's cells as numbers or as names, with NaN for blanks, flags and sentinels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from whf import limits
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting.wording import counted
from whf.io.records.reading import RecordReading, choose
from whf.io.tables.sheet import NO_VALUE, Numbers, Sheet, folded, is_number, label, listing
from whf.text import words

Place = Callable[[int], str]
"""Names a row by its position."""

_BLANKS = {*NO_VALUE, "na", "n/a", "#n/a", "nan", "null", "missing", "?", "---", "***"}
_NOTHING = {"dry", "zfl", "t", "tr", "trace"}  # a dry bed, zero flow, and a trace of rain
_MARKED = re.compile(
    r"[<>≤≥~$€£]? ?([-+−]?[\d.,]*\d)(?: ?[^\W\d][^\s]{0,9}| ?[*%†#°$€£]+\w?| ?[(\[]\w+[)\]])?"
)
_MULTIPLE = re.compile(r"\d ?(k|K|M|G|bn|mn|[eE][-+]|[xX×]\d.*|[dD][-+]?\d+)$")
_NINES = [float(f"{'9' * n}.{'9' * m}") for n in range(2, 11) for m in range(5)]
_SENTINELS = [-x for x in (*_NINES, 990, 9900, 99900, 8888, 7777, 6999, 32767, 32768)]
_SENTINELS += [x for x in (*_NINES, 32767, 65535) if x > 99.9]  # 99 and 99.9 are usual values
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f]")  # a terminal's colours too
MOST_SPELLINGS = 1000  # of the names of states
MOST_GARBLED = 0.02  # the share of cells that may have digits and yet be no number
SAMPLE = 2000  # different cells from which the decimal mark is judged


def is_blank(cell: str) -> bool:
    return folded(cell) in _BLANKS


def are_amounts(cells: Sequence[str]) -> bool:
    """Whether these are numbers, with a few kinds of flag such as "Ice" among them."""
    kinds = {cell for cell in cells if not is_blank(cell)}
    numbers = {c for c in kinds if is_number(c) or _MARKED.fullmatch(c)}
    counted_numbers = sum(cell in numbers for cell in cells)
    return 2 * len(numbers) > len(kinds) or 2 * counted_numbers > sum(c in kinds for c in cells)


def amounts(
    cells: Array, sheet: Sheet, declared: set[float], place: Place, reading: RecordReading
) -> Array:
    """Each different cell is read once. `declared` are numbers that the file says may mark gaps."""
    codes, kinds = pd.factorize(cells)
    first, counts = np.unique(codes, return_index=True, return_counts=True)[1:]
    numbers = _numbers(kinds, sheet, reading)
    mark = numbers.decimal or ("" if numbers.doubt_points else ".")
    plain = re.compile(
        rf"-?[0-9]+(?:[{mark or '!'}][0-9]+)?(?:[eE][-+]?[0-9]+)?" if mark else "-?[0-9]+"
    )
    found = np.array([float(c.replace(",", ".")) if plain.fullmatch(c) else np.nan for c in kinds])
    odd: dict[str, list[int]] = {}
    for k in np.flatnonzero(np.isnan(found)).tolist():
        found[k], what = _amount(kinds[k], numbers, place(first[k]))
        odd.setdefault(what, []).append(k)
    for what, which in odd.items():
        count, where = counts[which].sum(), place(first[which[0]])
        if what == "garbled" and count > max(MOST_GARBLED * len(cells), 1):
            raise ModelError(
                f"{where} has “{kinds[which[0]][:40]}”, which is not a number, and so have "
                f"{counted(count - 1, 'other row')}."
            )
        if what:
            shown = listing([kinds[k] for k in which[:3] if kinds[k]])
            reading.tell(
                _NOTES[what].format(rows=counted(count, "row"), shown=shown)
                + f" {where} is the first."
            )
    return _without_sentinels(found, counts, declared, reading)[codes]


_NOTES = {
    "blank": "The value is blank or marked as missing on {rows}, left as gaps.",
    "word": "A flag stands in place of the value on {rows}, left as gaps: {shown}.",
    "garbled": "The value cannot be read on {rows}, left as gaps: {shown}.",
    "nothing": "The value was read as 0 on {rows}: {shown}.",
    "marked": "The number was read without the mark beside it on {rows}: {shown}.",
}


def names(cells: list[str], reading: RecordReading) -> Array:
    """Names that differ only in case, spacing or a final stop take their commonest spelling."""
    counts = Counter(cells)
    spelt: dict[str, str] = {}
    found = {}
    for cell, _ in counts.most_common(MOST_SPELLINGS):
        name = unicodedata.normalize("NFC", " ".join(_CONTROLS.sub(" ", label(cell)).split()))[:200]
        found[cell] = None if is_blank(name) else spelt.setdefault(folded(name).rstrip("."), name)
    if len(spelt) > limits.DASHBOARD_STATES or len(counts) > MOST_SPELLINGS:
        raise ModelError(
            f"The column holds neither numbers nor the names of up to {limits.DASHBOARD_STATES} "
            f"states: {listing(list(counts)[:4])}.",
            remedy=choose("column", "delimiter"),
        )
    if merged := [cell for cell, name in found.items() if name and name != label(cell)]:
        reading.tell(f"Names were tidied, or joined to another spelling: {listing(merged)}.")
    if blanks := sum(counts[cell] for cell, name in found.items() if name is None):
        reading.tell(_NOTES["blank"].format(rows=counted(blanks, "row")))
    return np.array([found[cell] for cell in cells], dtype=object)


def _numbers(kinds: Array, sheet: Sheet, reading: RecordReading) -> Numbers:
    if sheet.name:  # a workbook's own numbers come with a point
        sheet = Sheet([])
    commas = [cell for cell in kinds if "," in cell]
    sample = [c for some in (kinds, commas) for c in some[:: len(some) // SAMPLE + 1]]
    bare = [found[1] if (found := _MARKED.fullmatch(c)) and not is_number(c) else c for c in sample]
    return Numbers(bare, sheet, reading)


def _amount(cell: str, numbers: Numbers, place: str) -> tuple[float, str]:
    """The value of a cell that is not a plain number, and the kind of note that it needs."""
    if is_blank(cell):
        return np.nan, "blank"
    if folded(cell) in _NOTHING:
        return 0.0, "nothing"
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "'", label(cell).removeprefix("'"))  # 12 345
    marked = None if is_number(text) or _MULTIPLE.search(text) else _MARKED.fullmatch(text)
    if cell.startswith("="):
        numbers.read(cell, place)  # which explains that formulas are not run
    if not is_number(text := marked[1] if marked else text):
        return np.nan, "garbled" if re.search(r"\d", cell) and cell[0] != "#" else "word"
    return numbers.read(text, f"{place}: the value"), "marked" if marked else ""


def _without_sentinels(
    values: Array, counts: Array, declared: set[float], reading: RecordReading
) -> Array:
    """`values` are those of the different cells, and `counts` how many rows have each."""
    if reading.missing is None:
        gaps = _sentinels(values, counts, declared, reading)
    else:
        gaps = np.isin(values, reading.missing) | (np.abs(values) > limits.MAGNITUDE)
    if gaps.any():
        shown = ", ".join(words.number(value, 8) for value in np.unique(values[gaps])[:4])
        rows = counted(counts[gaps].sum(), "row")
        reading.tell(f"{shown} was taken to mean no value on {rows}, left as gaps.")
    return np.where(gaps, np.nan, values)


def _sentinels(values: Array, counts: Array, declared: set[float], reading: RecordReading) -> Array:
    """Numbers such as −9999 are gaps if they lie far outside the rest. Near cases get a note."""
    huge = np.abs(values) >= 1e20
    named = np.isin(values, list(declared - {0}))
    lone = (values < 0) & ((values < 0).sum() == 1) & (counts > 1) & (values <= -99)  # as −777
    suspect = huge | named | lone | np.isin(values, _SENTINELS)
    rest = values[~suspect & ~np.isnan(values)]
    low, high = rest.min(initial=0), rest.max(initial=0)
    gaps = huge | suspect & ((values < 2 * low) | (values > 3 * high))
    gaps |= named & ((values < low) | (values > 1.5 * high))
    frequent = counts > 10 + 5 * np.quantile(counts, 0.99)
    doubtful = suspect & ~named & ((values < low) | (values > high) | frequent)
    if (negative := (values < 0) & ~gaps).sum() == 1 and len(rest) > 10:
        doubtful |= negative  # as when −1 marks a gap
    for k in np.flatnonzero(doubtful & ~gaps)[:3]:
        reading.tell(
            f"{words.number(values[k], 8)} was kept as a value on {counted(counts[k], 'row')}. "
            "If it marks a gap, name it as the missing value."
        )
    return gaps
