"""Tell a matrix's labels from its numbers, and pair its rows with its columns."""

import re

from whf.io.tables.reading import Reading, Unclear
from whf.io.tables.sheet import NO_VALUE, Row, is_number, label, listing, match_names


def has_numbers_for_header(body: list[Row], columns: list[int], reading: Reading) -> bool:
    """Whether the first row names the states with numbers, as pandas does by default."""
    if len(body) < 2 or reading.labelled is False:
        return False
    top = [label(body[0].cell(j)) for j in columns]
    side = [label(row.cell(columns[0])) for row in body[1:]]
    if len(body) != len(columns):
        return len(body) == len(columns) + 1 and _is_numbering(top)
    if is_number(top[0]):  # a header with no corner
        return top[-1] == "" and _is_numbering(top[:-1])
    same = match_names(side, top[1:]) is not None
    if top[0] not in NO_VALUE or not all(map(is_number, side)):
        return same or _is_numbering(top[1:])
    blank_diagonal = all(row.cell(j) in NO_VALUE for row, j in zip(body, columns, strict=True))
    if same and blank_diagonal and len(side) > 1 and not reading.labelled:
        raise Unclear(
            f"The first row and column both read {listing(side)}: they could be names or rates.",
            {"Read them as names": {"labelled": True}, "Read them as rates": {"labelled": False}},
        )
    return same and (not blank_diagonal or bool(reading.labelled))


def has_row_labels(body: list[Row], columns: list[int], headed: bool) -> bool:
    """Without a header, numbers are labels only if they count the rows."""
    cells = [row.cell(columns[0]) for row in body]
    if len(columns) < 2 or "" in cells:
        return False
    if len(columns) == len(body) + 1 and headed:
        return True
    if len(columns) == len(body) + 1 > 2 and _is_numbering(list(map(label, cells))):
        return True
    return not any(map(is_number, cells)) and not all(cell in NO_VALUE for cell in cells)


def read_header(row: Row, columns: list[int], side: int | None) -> dict[int, str]:
    """The name over each column, or nothing if the row is only a title."""
    start = 0 if side is None else side + 1
    named = {j: label(cell) for j, cell in enumerate(row.cells) if cell != "" and j >= start}
    if set(named) >= set(columns) and (side is not None or len(named) == len(columns)):
        return named
    if side is not None and len(row.filled) == len(columns):  # R and pandas leave out the corner
        return dict(zip(columns, map(label, row.filled), strict=True))
    return {}


def pair(
    rows: list[str] | None, columns: list[str], reading: Reading
) -> tuple[list[str], list[int]]:
    """The states' names in the columns' order, and which row belongs to each."""
    in_order = list(range(len(columns)))
    if rows is None or rows == columns or reading.by_position:
        return rows or columns, in_order
    if order := match_names(rows, columns):
        return columns, order
    if _is_numbering(sorted(rows, key=lambda name: (len(name), name))):
        return columns, sorted(in_order, key=lambda i: int(rows[i]))
    unprefixed = [re.sub(r"^[VX]", "", name) for name in columns]  # R's names for unnamed columns
    if _is_numbering(unprefixed) and not set(rows) & set(columns):
        return rows, in_order
    raise Unclear(
        f"The rows are labelled {listing(rows)} but the columns {listing(columns)}. "
        "Each state needs one row and one column.",
        {"Pair them in order": {"by_position": True}},
    )


def _is_numbering(names: list[str]) -> bool:
    return any(names == [str(first + i) for i in range(len(names))] for first in (0, 1))
