"""Find the square block of a sheet that holds the matrix, and the names of its states."""

import re
from dataclasses import dataclass

from whf import limits
from whf.errors import ModelError
from whf.io.numbers import parse_number
from whf.io.tables.labels import has_numbers_for_header, has_row_labels, pair, read_header
from whf.io.tables.margins import ends, says_rows_are_to, without_margins
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import NO_VALUE, Row, Sheet, folded, is_number, is_word, label, listing

CORNER = "from \\ to"
MOST_ROWS = limits.STATES + 50  # or columns, with room for labels, titles and notes
_MEANT_AS_NUMBER = re.compile(r"[-−–]\W*\d.*|\W*\d[\W\d¼-¾⅐-⅞]*")  # -5 a day, 0%, 1½
_TITLE = re.compile(r"[:=]|\b(?:matrix|generator|rates|transitions?|intensities)\b", re.IGNORECASE)
_TOTALS = ("total", "totals", "sum", "row sum", "grand total")


@dataclass(frozen=True)
class Layout:
    rows: list[Row]  # in the order of the columns
    columns: list[int]
    names: list[str] | None
    captions: list[str]  # the text around the matrix
    rows_are_to: bool  # whether the corner or the margins say that the rows are the "to" states


def find_matrix(sheet: Sheet, reading: Reading) -> Layout:
    """Raises `ModelError` if the sheet has no square block, or `Unclear` if its labels differ."""
    if max(len(sheet.rows), *(len(row.filled) for row in sheet.rows)) > MOST_ROWS:
        raise ModelError(f"The table is too large; reduce the states to {limits.STATES}.")
    sheet, row_end = without_margins(sheet)
    above, body, below = _split(_without_side_notes(sheet, reading))
    columns = sorted({j for row in body for j, cell in enumerate(row.cells) if cell != ""})
    if has_numbers_for_header(body, columns, reading):
        above, body = [*above, body[0]], body[1:]
    headed = bool(above) and len(above[-1].filled) >= len(body)
    side = columns.pop(0) if has_row_labels(body, columns, headed) else None
    # pandas puts the name of the index on a line of its own, under the header.
    index_name = len(above) > 1 and len(above[-1].filled) == 1 < len(body) <= len(above[-2].filled)
    top = above[-1 - index_name] if above else None
    header = read_header(top, columns, side) if top and not _is_title(top, sheet, side) else {}
    skipped = [row for row in above + below if not header or row is not top]
    corner = top.filled[0] if top and 0 < len(header) < len(top.filled) else ""
    captions = [*sheet.captions, *map(_text, skipped), label(corner)]
    rows_are_to = (row_end or "".join(ends(corner)[:1])) == "to"
    rows_are_to |= any(map(says_rows_are_to, captions))
    _note_skipped(sheet, skipped, reading)
    # In a template every line under the corner is a state, whatever it is called.
    totals = () if corner == CORNER else _TOTALS
    if header and folded(header[max(header)]) in totals:
        reading.note(f"The column “{header.pop(max(header))}” was skipped.", "skipped")
        columns = list(header)
    if side is not None and len(body) > 1 and folded(body[-1].cell(side)) in totals:
        _note_skipped(sheet, [body.pop()], reading)
    if len(body) < len(columns) and below and len(below[0].filled) == len(body[0].filled):
        for j in columns:  # a last row with no number in it was taken for a footnote
            parse_number(label(below[0].cell(j)), f"{sheet.place(below[0])}, column {j + 1}")
    _check_square(sheet, body, list(header) or columns, labelled=side is not None)
    row_names = None if side is None else [label(row.cell(side)) for row in body]
    if not header:
        return Layout(body, columns, row_names, captions, rows_are_to)
    if top and corner and side is not None and all(is_number(row.cell(side)) for row in body):
        _check_labels_are_not_rates(sheet, top, body, side)
    names, order = pair(row_names, list(header.values()), reading)
    return Layout([body[i] for i in order], list(header), names, captions, rows_are_to)


def _without_side_notes(sheet: Sheet, reading: Reading) -> list[Row]:
    """The rows with row labels moved to the left, and without other columns of mere text."""
    above, body, _ = _split(sheet.rows)
    numeric = {j for row in body for j, cell in enumerate(row.cells) if is_number(cell)}
    worded = {j for row in body for j, cell in enumerate(row.cells) if cell not in NO_VALUE}
    notes = sorted(j for j in worded - numeric if j > max(numeric))
    if not notes or len(body) < 2:
        return sheet.rows
    header = {folded(cell) for row in above[-1:] for cell in row.filled}
    side = [j for j in notes if all(folded(row.cell(j)) in header for row in body)][:1]
    if len(notes) > len(side):
        reading.note("Text to the right of the numbers was skipped.")
    rows = [Row(r.line, [*map(r.cell, side), *r.cells[: notes[0]]]) for r in sheet.rows]
    return [row for row in rows if row.filled]


def _split(rows: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """The rows above, in and below the stretch that holds the numbers."""
    data = [k for k, row in enumerate(rows) if not all(map(is_word, row.filled))]
    if not data:
        raise ModelError("No rows of numbers were found. A generator is a square table of rates.")
    bare = not is_word(rows[data[-1]].filled[0])
    while len(data) > 2 and _is_caption(rows[data[0]]) and (bare or data[1] > data[0] + 1):
        data.pop(0)
    first, end = data[0], data[-1] + 1
    # A row of a labelled table may hold nothing but its label, which the header then repeats.
    head = max((k for k in range(first) if len(rows[k].filled) > 1), default=None)
    names = set() if head is None else {folded(cell) for cell in rows[head].filled}
    listed = [folded(row.filled[0]) in names for row in rows]
    while head is not None and first - 1 > head and listed[first - 1]:
        first -= 1
    while end < len(rows) and listed[end]:
        end += 1
    known = listed[first] or not is_word(rows[first].filled[0])  # so a footnote stands out
    while known and end - first > 2 and _is_caption(rows[end - 1]) and not listed[end - 1]:
        end -= 1
    return rows[:first], rows[first:end], rows[end:]


def _is_caption(row: Row) -> bool:
    """Words with at most one number among them, like "Rates in 2024"."""
    return is_word(row.filled[0]) and sum(map(is_number, row.filled)) <= 1


def _is_title(row: Row, sheet: Sheet, side: int | None) -> bool:
    """Over bare rows, "Transition rates" has as many words as two states have names."""
    return sheet.delimiter == " " and side is None and bool(_TITLE.search(_text(row)))


def _check_labels_are_not_rates(sheet: Sheet, top: Row, body: list[Row], side: int) -> None:
    """Under a lost or unreadable first row, the first column of rates can pass for labels."""
    corner = label(top.cell(side))
    if _MEANT_AS_NUMBER.fullmatch(corner) and not is_number(corner):
        parse_number(corner, f"{sheet.place(top)}, column {side + 1}")  # raises the reason
    if len(body) == 1 and folded(body[0].cell(side)) != folded(top.filled[-1]):
        raise ModelError(
            f"{sheet.place(top)} has two names, {listing([label(c) for c in top.filled])}, over "
            "one row of numbers. A generator is square: one row and one column for each state."
        )


def _check_square(sheet: Sheet, body: list[Row], columns: list[int], labelled: bool) -> None:
    size, width = len(columns), len(columns) + labelled
    for k, row in enumerate(body):
        # Between spaces a blank leaves no trace. Elsewhere only the last diagonal may be cut off.
        needed = width if sheet.delimiter == " " else max(columns, default=0) + (k < size - 1)
        if sheet.delimiter and len(row.cells) < needed:
            raise ModelError(
                f"{sheet.place(row)} has {len(row.filled)} cells but other rows have {width}; "
                "every row needs one rate for each state."
            )
    if sheet.size not in (None, len(body)):
        raise ModelError(
            f"The heading gives {sheet.size} rows, but {len(body)} follow; is the matrix cut short?"
        )
    if len(body) != size:
        raise ModelError(
            f"{sheet.place(body[0])} starts a table of {len(body)} rows and {size} columns of "
            "numbers. A generator is square: one row and one column for each state."
        )


def _note_skipped(sheet: Sheet, rows: list[Row], reading: Reading) -> None:
    for row in rows:
        reading.note(f"{sheet.place(row)} was skipped: “{_text(row)[:60]}”.", "skipped")


def _text(row: Row) -> str:
    return " ".join(map(label, row.filled))
