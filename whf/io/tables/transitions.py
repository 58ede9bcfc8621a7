"""Recognise a list of transitions, `from, to, rate`, whose header is unusual or missing."""

import re
from dataclasses import replace

import numpy as np

from whf.errors import ModelError
from whf.io.tables import long_table, probabilities
from whf.io.tables.reading import Fixes, Reading, Unclear
from whf.io.tables.sheet import NO_VALUE, Cell, Row, Sheet, is_number, label, listing, readings_of

_ARROW = re.compile(r"(.{1,80}?) ?(?:-+>|=>|→) ?(.{1,80}?) ?[:=]?")
_AS_LIST: Fixes = {"Read it as from, to and rate": {"transitions": True}}
_AS_MATRIX: Fixes = {"Read it as a matrix": {"transitions": False}}


def as_list(sheet: Sheet, reading: Reading) -> Sheet | None:
    """The sheet under a header that `long_table` knows, or None if it is no list of transitions."""
    if reading.transitions is False:
        return None
    if found := long_table.find_header(sheet, long_table.NEEDED):
        return _without_row_numbers(sheet, found[0])
    if found := long_table.find_header(sheet, ("from", "to")):
        return _with_rate_column(sheet, *found, reading)
    if sheet.size or sheet.scale != 1:  # it was printed as a matrix
        return None
    rows = [Row(row.line, _without_arrow(row.filled)) for row in sheet.rows]
    header = rows.pop(0) if not any(map(is_number, rows[0].cells)) else None
    blanks = {tuple(cell == "" for cell in row.cells[:9]) for row in sheet.rows[bool(header) :]}
    if not (reading.transitions or (len(blanks) == 1 and _could_be_list(rows))):
        return None
    if not reading.transitions and header and len(header.cells) == 3:
        raise Unclear(
            f"The columns {listing([label(cell) for cell in header.cells])} look like a list of "
            "transitions, but do not say which is which.",
            _AS_LIST | (_AS_MATRIX if _could_be_matrix(rows) else {}),
        )
    if not reading.transitions and _could_be_matrix(rows):
        raise Unclear(
            "These lines could be a matrix, or one transition each.", _AS_LIST | _AS_MATRIX
        )
    reading.note("Each line was read as one transition: from, to and rate.")
    captions = (" ".join(map(label, header.cells)),) if header and len(header.cells) != 3 else ()
    return replace(
        sheet, rows=[Row(0, [*long_table.NEEDED]), *rows], captions=sheet.captions + captions
    )


def _without_arrow(cells: list[Cell]) -> list[Cell]:
    """From, to and rate, from a line like "dry -> wet: 2", or with states written as 1.000e+00."""
    if arrow := _ARROW.fullmatch(" ".join(map(label, cells[:-1]))):
        return [arrow[1], arrow[2], cells[-1]]
    states = [_value(c) if is_number(c) and _value(c) % 1 == 0 else c for c in cells[:2]]
    return [*states, *cells[2:]]


def _without_row_numbers(sheet: Sheet, top: int) -> Sheet:
    """A printed data frame numbers its lines in a column that has no heading."""
    width, body = len(sheet.rows[top].cells), sheet.rows[top + 1 :]
    numbers = [str(row.cells[0]) for row in body if len(row.cells) == width + 1]
    if len(body) != len(set(numbers)) or not all(map(str.isdecimal, numbers)):
        return sheet
    rows = [Row(row.line, row.cells[1:]) for row in body]
    return replace(sheet, rows=sheet.rows[: top + 1] + rows) if sheet.delimiter == " " else sheet


def _with_rate_column(
    sheet: Sheet, top: int, columns: dict[str, int], reading: Reading
) -> Sheet | None:
    """Beside "from" and "to", a column of another name could hold counts or mean times."""
    header, body = sheet.rows[top], sheet.rows[top + 1 :]
    if not body or any(body[0].cell(columns[end]) in NO_VALUE for end in ("from", "to")):
        return None
    others = [j for j, cell in enumerate(header.cells) if cell != "" and j not in columns.values()]
    if len(others) != 1:
        if all(is_number(cell) for cell in body[0].filled[1:]) and len(body) + 1 == len(
            body[0].filled
        ):
            return None  # a matrix, with "from to" in its corner
        raise ModelError(
            f"{sheet.place(header)} heads a list of transitions. Name the column of rates “rate”."
        )
    if not reading.transitions:
        raise Unclear(
            f"This lists one transition a line, but is “{label(header.cells[others[0]])[:40]}” a "
            "rate per unit of time? Counts and mean times must be turned into rates first.",
            {"Read it as the rate": {"transitions": True}},
        )
    cells: list[Cell] = ["rate" if j == others[0] else c for j, c in enumerate(header.cells)]
    return replace(sheet, rows=[*sheet.rows[:top], Row(header.line, cells), *body])


def _could_be_list(rows: list[Row]) -> bool:
    """Distinct pairs of states, each with a rate. Some state is both left and entered."""
    if len(rows) < 2 or not all(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows):
        return False
    pairs = [(label(row.cells[0]), label(row.cells[1])) for row in rows]
    states = {state for pair in pairs for state in pair}
    numbered = all(re.fullmatch(r"\d+", state) for state in states)
    return (
        (numbered or not any(is_number(state) or state in NO_VALUE for state in states))
        and len(set(pairs)) == len(pairs)
        and bool({a for a, _ in pairs} & {b for _, b in pairs})
        and all(
            a == b or _value(row.cells[2]) >= 0 for (a, b), row in zip(pairs, rows, strict=True)
        )
        and any(a != b and _value(row.cells[2]) for (a, b), row in zip(pairs, rows, strict=True))
    )


def _could_be_matrix(rows: list[Row]) -> bool:
    """Two labelled rows or three bare ones, with zeros on the diagonal or with probabilities."""
    if len(rows) > 3 or not all(is_number(cell) for row in rows for cell in row.cells):
        return False
    values = np.array([[_value(cell) for cell in row.cells[-len(rows) :]] for row in rows])
    return not values.diagonal().any() or probabilities.total(values) is not None


def _value(cell: Cell) -> float:
    return next(iter(readings_of(cell).values())) if isinstance(cell, str) else cell
