"""The words "from" and "to" around a matrix, which say whether its rows or its columns are left."""

import re
from dataclasses import replace

from whf.io.tables.sheet import Cell, Row, Sheet, folded, is_number, label

_WORDS = {
    "from": r"from|source|origin|current|von|de|desde|van",
    "to": r"to|into|target|destination|dest|next|nach|vers|hacia|naar",
}
_ROWS_ARE_TO = re.compile(
    r"\b(?:col(?:umn)?s? ?(?:are|is|=|:)(?: the)?\W{0,3}from"
    r"|rows? ?(?:are|is|=|:)(?: the)?\W{0,3}to)\b"
    r"|\bfrom \(col|\bto \(row|^j ?[\\/] ?i$",
    re.IGNORECASE,
)
_PREFIX = re.compile(r"(from|to)[ _.:]+(?=\S)(?!states?$)", re.IGNORECASE)


def ends(text: Cell) -> list[str]:
    """The ends of a transition that a text names, in order: ["to", "from"] for "To/From"."""
    words = re.findall(r"[^\W\d_]+", folded(text))
    return [end for word in words for end in _WORDS if re.fullmatch(_WORDS[end], word)]


def says_rows_are_to(text: str) -> bool:
    """Whether a caption or a corner spells it out, as in "columns are from" or "to (row)"."""
    return bool(_ROWS_ARE_TO.search(text[:500]))


def margin(cell: Cell) -> str:
    """ "from" or "to" if the cell is just such a heading, like "To state:", and otherwise ""."""
    rest = re.sub(r"states?|rows?|columns?|[\W_]", " ", folded(cell)).split()
    return "".join(ends(rest[0])) if len(rest) == 1 else ""


def without_margins(sheet: Sheet) -> tuple[Sheet, str]:
    """The sheet without those headings, and which end they say the rows are ("" if they do not)."""
    rows, side, top = list(sheet.rows), "", ""
    first = next((k for k, row in enumerate(rows) if any(map(is_number, row.cells))), 0)
    # A heading in a column of its own, left of the row labels.
    edge = min((j for row in rows[first:] for j, c in enumerate(row.cells) if c != ""), default=0)
    words = {row.cell(edge) for row in rows[first:] if len(row.filled) > 1} - {""}
    if len(words) == 1 and len(rows) > first + 1 and (side := margin(min(words))):
        sparse = sheet.delimiter == " "  # where blanks leave no trace
        rows = [_without(row, edge, words, sparse) for row in rows]
    # A heading on a line of its own: over the header for columns, and under it for rows.
    header = max(
        (k for k in range(first + 1) if len(set(rows[k].filled)) > 1 and k < first), default=first
    )
    alone = {
        k: margin(rows[k].filled[0])
        for k in range(min(first + 2, len(rows)))
        if len(set(rows[k].filled)) == 1
    }
    for k, end in alone.items():
        if end and k < header:
            top = end
        elif end:
            side = end
    rows = [row for k, row in enumerate(rows) if not alone.get(k)]
    rows, prefixed = _without_prefixes(rows)
    opposite = {"from": "to", "to": "from"}
    return replace(sheet, rows=rows), side or prefixed or opposite.get(top, "")


def _without(row: Row, column: int, words: set[Cell], sparse: bool) -> Row:
    if row.cell(column) not in words:
        return row
    return Row(row.line, [*row.cells[:column], *([] if sparse else [""]), *row.cells[column + 1 :]])


def _without_prefixes(rows: list[Row]) -> tuple[list[Row], str]:
    """Labels like "from dry" down the side and "to dry" along the top."""
    found = [_PREFIX.match(label(row.filled[0])) for row in rows if any(map(is_number, row.cells))]
    kinds = {match and match[1].lower() for match in found}
    if len(found) < 2 or len(kinds) > 1 or not (end := kinds.pop()):
        return rows, ""
    bare = [[_unprefixed(cell) for cell in row.cells] for row in rows]
    return [Row(row.line, cells) for row, cells in zip(rows, bare, strict=True)], end


def _unprefixed(cell: Cell) -> Cell:
    match = _PREFIX.match(cell) if isinstance(cell, str) else None
    return str(cell)[match.end() :] if match else cell
