"""Tell a table's measurements from its labels and flags, and choose the one that is the record."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from whf import limits
from whf.errors import ModelError
from whf.fitting import units
from whf.fitting.wording import counted
from whf.io.records import header, spellings, timing, values
from whf.io.records.layout import Layout
from whf.io.records.reading import RecordReading
from whf.io.tables import Unclear
from whf.io.tables.sheet import folded, is_number, listing

_FLAG = re.compile(
    r"_cd$|flag|qualit|qualif|\bqc\b|\bcode\b|symbol|\bsym\b|\bsource\b|uncert|attributes|approv"
    r"|remark|comment|\bnotes?\b|grade|valid|complete"
)
_SERIES = re.compile(
    r"(site|station|stn|gauge|gage|sensor|entity|meter|device|logger|inverter|channel|series|well"
    r"|(monitoring )?location|param(eter)?|variable|element|metric|measure(ment)?|statistic|region"
    r"|area|country|plant|host|instance|interface|mpan|nmi|river|reservoir|pegel|messstelle"
    r"|estaci[oó]n|stazione)( ?(no|nr|id|cd|number|code|name|ref))?\.?|(.* )?id|name"
)
_ROW_LABEL = re.compile(r"agency( cd)?|id|index|record|row|no\.?|#")
_UNIT = re.compile(r"(.* )?(units?|uom|einheit|unité|unidad|unità|eenheid)( (of .*|name|code))?")
_STATE = re.compile(r"state|mode|weather|regime|condition|zustand|état|estado")
MOST_OFFERED = 8  # in a message
MOST_KEYS = 12  # columns that are read in full, to see whether they tell series apart
WIDE = 6  # names that are times show a table whose time runs along its rows


def choose(layout: Layout, reading: RecordReading) -> int:
    """The position of the column that was asked for, or else of the only one that it could be."""
    names = layout.names
    if reading.column is not None:
        chosen = layout.position(reading.column, "column")
        if chosen in layout.timing.columns:
            raise ModelError(f"The column “{names[chosen][:40]}” is the time; choose the values.")
        return chosen
    others, amounts = _others(layout), measured(layout)
    _check_not_wide(layout, others)
    plain = [j for j in others if not _is_label(layout, j) and not is_flag(names[j])]
    states = [j for j in plain if j not in amounts and _are_states(layout.cells(j))]
    offered = sorted(amounts + states) or [j for j in others if values.are_amounts(layout.cells(j))]
    offered = offered or others
    likely = amounts + [j for j in states if _STATE.search(folded(names[j]))] or offered
    if not likely:
        raise ModelError("The file has dates, but no column of values beside them.")
    if len(likely) > 1 or layout.doubt:
        listed = [names[j] for j in offered]
        raise Unclear(
            f"{layout.doubt} Which column is the record? There are {len(offered)}: "
            f"{listing(listed)}.".lstrip(),
            {f"Use “{name[:40]}”": {"column": name} for name in listed[:MOST_OFFERED]},
        )
    if unused := [names[j] for j in others if j != likely[0]]:
        reading.tell(f"The record is the column “{names[likely[0]][:40]}”, not {listing(unused)}.")
    return likely[0]


def with_own_dates(layout: Layout, column: int) -> Layout:
    """Where tables stand side by side, the values go with the dates at the left of their own."""
    if list(layout.timing.roles) != ["date"]:
        return layout
    dates = [
        j for j in range(len(layout.names)) if timing.mostly(timing.is_dated, layout.body, j, 0.3)
    ]
    amounts = measured(layout) if len(dates) > 1 else []
    # The dates of a table have values after them, unlike a column of when each row was revised.
    starts = [
        a
        for a, b in pairwise([*dates, len(layout.names)])
        if any(a < j < b for j in amounts) and timing.names_time(layout.names[a])
    ]
    if len(starts) < 2 or starts[0] >= column:
        return layout
    return replace(layout, timing=timing.Timing({"date": max(j for j in starts if j < column)}))


def measured(layout: Layout) -> list[int]:
    """The columns that hold measurements."""
    plain = [
        j for j in _others(layout) if not _is_label(layout, j) and not is_flag(layout.names[j])
    ]
    return [j for j in plain if values.are_amounts(layout.cells(j))]


def keys(layout: Layout, column: int) -> list[int]:
    """The columns that could tell series apart: those whose few values are not measurements."""
    others = [j for j in range(len(layout.names)) if j not in (column, *layout.timing.columns)]
    others = [j for j in others if any(cells := layout.cells(j)) and _repeats(cells)]
    others = [j for j in others if names_series(layout.names[j]) or not _is_time(layout, j)]

    def rank(j: int) -> tuple[bool, bool, int]:
        return not names_series(layout.names[j]), not are_labels(layout.cells(j)), j

    return sorted(others, key=rank)[:MOST_KEYS]


def names_series(name: str) -> bool:
    return bool(_SERIES.fullmatch(_words(name)))


def is_flag(name: str) -> bool:
    return bool(_FLAG.search(folded(name))) and not names_series(name)


def are_labels(cells: Collection[str]) -> bool:
    """Whether these are names or long codes, rather than measurements or flags of one letter."""
    return all(len(c) > 1 and (not is_number(c) or c.isdecimal() and len(c) > 2) for c in cells)


def flags_of(layout: Layout, column: int) -> int | None:
    """The column of flags just after the values, if there is one."""
    after = column + 1
    if after < len(layout.names) and re.search(
        r"_cd$|flag|quali|qc|status|symbol", folded(layout.names[after])
    ):
        return after
    return None


def units_of(layout: Layout, column: int) -> int | None:
    """The column that gives each value's unit: the next one, or the only one that could."""
    found = [j for j in _others(layout) if j != column and _holds_units(layout, j)]
    alone = len(found) == 1 and measured(layout) in ([column], [])
    return column + 1 if column + 1 in found else found[0] if alone else None


def note_flags(flags: list[str], name: str, reading: RecordReading) -> None:
    counts = Counter(filter(None, flags)).most_common()
    listed = ", ".join(f"“{flag[:20]}” on {counted(count, 'row')}" for flag, count in counts[:6])
    if counts:
        more = ", …" if len(counts) > 6 else ""
        reading.tell(f"Values were kept whatever their flag in “{name[:40]}”: {listed}{more}.")


def _words(name: str) -> str:
    return " ".join(re.sub("[_-]", " ", timing.bare(name)).split())


def _others(layout: Layout) -> list[int]:
    others = [j for j in range(len(layout.names)) if j not in layout.timing.columns]
    return [j for j in others if any(layout.cells(j)) and not _is_time(layout, j)]


def _repeats(cells: list[str]) -> bool:
    kinds = set(cells)
    decimals = any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in kinds)
    return len(kinds) <= max(len(cells) / 2, 2) and not (decimals and len(kinds) > 6)


def _holds_units(layout: Layout, column: int) -> bool:
    cells = set(layout.cells(column)) - {""}
    if any(map(is_number, cells)) or len(cells) > 20:
        return False
    spelt = all(len(cell) > 1 and units.standard(cell) for cell in cells)
    return spelt or bool(_UNIT.fullmatch(_words(layout.names[column])))


def _check_not_wide(layout: Layout, others: list[int]) -> None:
    names = [layout.names[j] for j in others]
    numbered = [
        int(m[1])
        for name in names
        if (m := re.fullmatch(r"(?i)(?:[dh]|day|hour|he)? ?(\d\d?)", name))
    ]
    times = [name for name in names if timing.is_clock(name) or spellings.month_number(name)]
    if len(times) >= WIDE or (len(numbered) >= 24 and numbered == sorted(set(numbered))):
        raise ModelError(
            f"The times run along the rows, in the columns {listing(times or names)}. "
            "Make the table long, with one row for each time and its value."
        )


def _is_time(layout: Layout, column: int) -> bool:
    """Another date, a time of day or a part of the date, beside the columns that are used."""
    cells = [cell for cell in layout.cells(column)[:40] if cell]
    spelt = [c for c in cells if not c.isdigit() and (spellings.is_date(c) or timing.is_clock(c))]
    return timing.names_part(layout.names[column]) or 2 * len(spelt) > len(cells)


def _is_label(layout: Layout, column: int) -> bool:
    """A site's number or name, a unit, or the row's number. Zeros alone may be a dry spell."""
    cells, name = layout.cells(column), layout.names[column]
    common, count = Counter(cells).most_common(1)[0]
    constant = (
        count >= len(cells) - 2 > 0
        and common.strip("0.,") != ""
        and (count == len(cells) or not values.are_amounts([common]))
    )
    key = names_series(name) and (len(set(cells)) <= max(len(cells) / 10, 2) or are_labels(cells))
    counting = column == 0 and header.counts_rows(layout.body, 0)
    named = _ROW_LABEL.fullmatch(_words(name)) or _holds_units(layout, column)
    return constant or counting or key or bool(named)


def _are_states(cells: list[str]) -> bool:
    return 1 < len({cell for cell in cells if not values.is_blank(cell)}) <= limits.DASHBOARD_STATES
