"""Find the header, and match its names to the columns only where that is certain."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from whf.io.records import timing
from whf.io.records.table import Table, is_comment
from whf.io.tables.sheet import Row, folded, is_number, label, listing

_MEASURE = re.compile(r"flow|discharge|stage|level|power|load|energy|rain|precip|value|\bq\b")
_ENCLOSED = re.compile(r"^([(\[])(.*)[)\]]$")
NEAREST = 6  # plain lines above the values, among which the header may be


class Names(NamedTuple):
    of_columns: list[str]  # all different
    doubt: str = ""  # why the header's names were not used


def find(above: list[Row], body: list[Row], column: int) -> Row | None:
    """The nearest row that names the time's column, or else the one just above the values."""
    width, filled = _widths(body)
    plain = [row for row in above if not is_comment(row.cells)][-NEAREST:]
    rows = [r for r in above if r in plain or len(cells_of(r, width)) in (width, filled)]
    least = min(len(row.filled) for row in body[:50]) - 2
    rows = [r for r in rows if len(r.cells) > 1 and len(r.filled) >= least and not is_rule(r)]
    undated = [row for row in rows if not _holds_date(row)]
    for shift in (0, 1):  # a first column may have no name
        for row in reversed(undated):
            names = cells_of(row, width)
            if 0 <= column - shift < len(names) and timing.names_time(names[column - shift]):
                return _over_units(row, undated, column - shift, width)
    rows = [row for row in rows if row in plain or row == above[-1]]
    if (
        len(rows) > 1
        and len(rows[-1].cells) == len(rows[-2].cells)
        and _holds_units(rows[-1], column)
    ):
        rows.pop()
    return rows[-1] if rows and rows[-1] in undated else None


def names(
    table: Table, header: Row | None, above: list[Row], body: list[Row], time: Sequence[int]
) -> Names:
    width, filled = _widths(body)
    given = _given(table, header, above, width) if header else []
    matched = _matched(given, body, time, table.sheet.delimiter) if given else []
    doubt = ""
    if header and matched is None:
        doubt = (
            f"{table.place(header.line)} has {len(given)} names, {listing(given)}, but the rows "
            f"have {filled} cells, so it is not certain which cell has which name. "
            "A comma or a space inside a name or a number can cause this."
        )
    found = [" ".join(name.split())[:200] for name in matched or []]
    found += [""] * (max(filled if found else width, *time, 0) - len(found))
    return Names(
        [
            f"{name} (column {j})" if name and found.count(name) > 1 else name or f"Column {j}"
            for j, name in enumerate(found, 1)
        ],
        doubt,
    )


def cells_of(row: Row, width: int) -> list[str]:
    """The row's cells, without the mark that makes it a comment."""
    cells = [label(cell) for cell in row.cells]
    if cells[0] == "#" and len(cells) > width:
        return cells[1:]
    return [cells[0].lstrip("# "), *cells[1:]]


def is_rule(row: Row) -> bool:
    """A line drawn under a header, or the row of field widths in a USGS RDB file."""
    return all(re.fullmatch(r"#? ?:?[-=]+:?|\d*[sdn]", str(cell)) for cell in row.filled)


def counts_rows(body: Sequence[Row], column: int) -> bool:
    cells = [str(row.cell(column)) for row in body[:50]]
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) > 2 and set(np.diff(numbers).tolist()) <= {1, -1}


def _over_units(row: Row, rows: list[Row], column: int, width: int) -> Row:
    """A row of units may name the time too, as "TS" or "yr". The header is then just above it."""
    names = cells_of(row, width)
    for other in [r for r in rows if r.line == row.line - 1 and len(r.cells) == len(row.cells)]:
        time = cells_of(other, width)[column]
        if timing.names_time(time) and " " not in time and any("/" in name for name in names):
            return other
    return row


def _widths(body: list[Row]) -> tuple[int, int]:
    """The usual number of cells in a row, and the same without the blanks at its end."""
    sizes = [(len(row.cells), len(_trimmed(list(map(str, row.cells))))) for row in body]
    width, filled = np.quantile(sizes, 0.5, axis=0, method="higher").tolist()
    return width, filled


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((j + 1 for j, cell in enumerate(cells) if cell), default=0)]


def _holds_date(row: Row) -> bool:
    return any(timing.is_dated(cell) for cell in map(str, row.cells) if not cell.isdigit())


def _holds_units(row: Row, column: int) -> bool:
    return not row.cell(column) or all(re.fullmatch(r"[(\[].*[)\]]", str(c)) for c in row.filled)


def _given(table: Table, header: Row, above: list[Row], width: int) -> list[str]:
    """The header's names, each with the unit from the line below if there is one."""
    given = cells_of(header, width)
    for row in [row for row in above if row.line > header.line][:1]:
        if len(row.cells) == len(header.cells) and not is_rule(row):
            units = [_ENCLOSED.sub(r"\2", cell.strip("-# ")) for cell in cells_of(row, width)]
            if len(units) == len(given):
                return [f"{a} ({b})" if b else a for a, b in zip(given, units, strict=True)]
    if len(given) <= width or not table.lines:
        return given
    # A name may have been cut at a separator inside it: "Flow (m3/s)" or "Discharge, mean".
    mark, joined = table.sheet.delimiter, given[:1]
    spaced = re.findall(", ?", table.lines[header.line - 1]) if mark == "," else []
    cut = {k + 1 for k, text in enumerate(spaced) if text == ", " and "," in spaced}
    for k, name in enumerate(given[1:], 1):
        unclosed = len(re.findall(r"[(\[]", joined[-1])) > len(re.findall(r"[)\]]", joined[-1]))
        if (
            unclosed
            or (mark == " " and name[:1] in "([")
            or (k in cut and len(given) - len(cut) == width)
        ):
            joined[-1] += f"{mark.strip()} {name}"
        else:
            joined.append(name)
    return joined


def _matched(
    given: list[str], body: list[Row], time: Sequence[int], delimiter: str
) -> list[str] | None:
    """The name of each column, or None if the names could be matched in more than one way."""
    width, filled = _widths(body)
    first = min(time, default=0)
    unnamed = _unnamed_at_start(given, body, first)
    if unnamed is None:
        return None
    given = [""] * unnamed + (_trimmed(given) if unnamed else given)
    # Between spaces, one name may stand over a date and its clock, or over a date's parts.
    spread = max(len(time), 1 + timing.mostly(timing.is_clock, body, first + 1))
    one_name = delimiter == " " and not any(map(timing.may_tell_time, given[first + 1 :][:1]))
    if one_name and len(given) == filled - spread + 1 and _is_numeric(body, filled - 1):
        given = given[: first + 1] + [""] * (spread - 1) + given[first + 1 :]
    if any(_is_numeric(body, j) for j in range(len(given), filled)):
        return None  # the number with no name may be any of them
    if len(_trimmed(given)) <= width:
        return given
    # There are more names than cells. Rows may leave out their last blanks, but not between spaces.
    times = [j for j, name in enumerate(given) if timing.names_time(name)]
    if delimiter == " ":
        one_value = first == 0 and width == spread + 1 and times
        return given[:spread] + [" ".join(given[spread:])] if one_value else None
    return None if times and times[0] > first else given


def _unnamed_at_start(given: list[str], body: list[Row], time: int) -> int | None:
    """How many columns come before the header's first name, or None if that is not certain.

    The time's name must stand over the `time` column. R writes no name over its row numbers, or
    over dates that it uses in their place.
    """
    (width, filled), named = _widths(body), _trimmed(given)
    times = [j for j, name in enumerate(given) if timing.names_time(name)]
    spare, numbered = width - len(named), time > 0 and counts_rows(body, 0)
    if spare <= 0 or time in times:
        return 0
    earlier = [j for j in times if 0 < time - j <= spare]
    if earlier and (earlier[-1] == 0 or numbered):
        return time - earlier[-1]
    if len(given) < width and not times:
        dates_name_rows = time == 0 and (len(named) == 1 or _MEASURE.search(folded(given[0])))
        if dates_name_rows or (numbered and len(given) < filled):
            return 1
    return None if len(given) < filled else 0


def _is_numeric(body: list[Row], column: int) -> bool:
    return timing.mostly(is_number, body, column, 0.3)
