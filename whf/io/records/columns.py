"""Tell a table's measurements from its labels and flags, and choose the one that is the record."""

import re
from collections import Counter

from whf import limits
from whf.errors import ModelError
from whf.fitting import units
from whf.fitting.wording import counted
from whf.io.records import spellings, values
from whf.io.records.layout import Layout, is_comment, position
from whf.io.records.reading import RecordReading
from whf.io.tables import Unclear
from whf.io.tables.sheet import folded, listing

_FLAG = re.compile(
    r"_cd$|flag|qualit|qualif|\bqc\b|\bcode\b|symbol|\bsource\b|uncert|attributes|approv"
)
_LABEL = re.compile(
    r"(site|station|gauge|agency|sensor)([ _]?(no|id|number|code|name))?\.?"
    r"|id|index|record|row|no\.?|#"
)
_STATE = re.compile(r"state|mode|weather|regime|condition|zustand|état|estado")
MOST_OFFERED = 8  # in a message


def choose(layout: Layout, reading: RecordReading) -> int:
    """The position of the column that was asked for, or else of the only one that it could be."""
    names = layout.names
    others = [j for j in range(len(names)) if j not in layout.time.values()]
    others = [j for j in others if any(layout.cells(j)) and not _is_time(layout, j)]
    plain = [j for j in others if not _is_label(layout, j) and not _FLAG.search(folded(names[j]))]
    amounts = [j for j in plain if values.are_amounts(layout.cells(j))]
    states = [j for j in plain if j not in amounts and _are_states(layout.cells(j))]
    offered = sorted(amounts + states) or [j for j in others if values.are_amounts(layout.cells(j))]
    offered = offered or others
    reading.offered = tuple(names[j] for j in offered)
    if reading.column is not None:
        chosen = position(reading.column, names, "column")
        if chosen in layout.time.values():
            raise ModelError(f"The column “{names[chosen][:40]}” is the time; choose the values.")
        return chosen
    likely = amounts + [j for j in states if _STATE.search(folded(names[j]))] or offered
    if not likely:
        raise ModelError("The file has dates, but no column of values beside them.")
    if len(likely) > 1:
        raise Unclear(
            f"Which column is the record? There are {len(offered)}: {listing(reading.offered)}.",
            {f"Use “{name[:40]}”": {"column": name} for name in reading.offered[:MOST_OFFERED]},
        )
    if unused := [names[j] for j in others if j != likely[0]]:
        reading.tell(f"The record is the column “{names[likely[0]][:40]}”, not {listing(unused)}.")
    return likely[0]


def flags_of(layout: Layout, column: int) -> int | None:
    """The column of flags just after the values, if there is one."""
    after = column + 1
    if after < len(layout.names) and re.search(
        r"_cd$|flag|quali|qc|status|symbol", folded(layout.names[after])
    ):
        return after
    return None


def note_flags(flags: list[str], name: str, reading: RecordReading) -> None:
    counts = Counter(filter(None, flags)).most_common()
    listed = ", ".join(f"“{flag[:20]}” on {counted(count, 'row')}" for flag, count in counts[:6])
    if counts:
        more = ", …" if len(counts) > 6 else ""
        reading.tell(f"Values were kept whatever their flag in “{name[:40]}”: {listed}{more}.")


def unit_of(layout: Layout, column: int) -> str:
    """From the column's name, or from the comment that describes a USGS series."""
    name = layout.names[column]
    if codes := re.fullmatch(r"(\d+)_(\d{5})(_\d{5})?", name):
        comments = (" ".join(map(str, row.cells)) for row in layout.above if is_comment(row.cells))
        name = next((text for text in comments if {codes[1], codes[2]} <= set(text.split())), "")
        name = name or ("ft³/s" if codes[2] == "00060" else "")  # the USGS code for discharge
    return units.guess(name)


def _is_time(layout: Layout, column: int) -> bool:
    """Another date, a time of day or a part of the date, beside the columns that are used."""
    cells = [cell for cell in layout.cells(column)[:40] if cell]
    if re.fullmatch(r"year|month|day|hour|minute|doy|week|weekday", folded(layout.names[column])):
        return True
    spelt = [
        c for c in cells if not c.isdigit() and (spellings.is_date(c) or spellings.is_clock(c))
    ]
    return 2 * len(spelt) > len(cells)


def _is_label(layout: Layout, column: int) -> bool:
    """A site's number or name, or the row's number. A column of zeros may be a dry spell."""
    cells, name = layout.cells(column), folded(layout.names[column])
    common, count = Counter(cells).most_common(1)[0]
    constant = (
        count >= len(cells) - 2 > 0
        and common.strip("0.,") != ""
        and (count == len(cells) or not values.are_amounts([common]))
    )
    first = [int(cell) for cell in cells[:50] if cell.isdecimal() and len(cell) < 10]
    counting = (
        column == 0
        and len(first) > 2
        and {b - a for a, b in zip(first, first[1:], strict=False)} <= {1, -1}
    )
    return constant or counting or bool(_LABEL.fullmatch(name))


def _are_states(cells: list[str]) -> bool:
    return 1 < len({cell for cell in cells if not values.is_blank(cell)}) <= limits.DASHBOARD_STATES
