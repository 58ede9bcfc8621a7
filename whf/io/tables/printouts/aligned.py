"""Columns lined up with spaces, where names hold spaces too or a wide matrix wraps into blocks."""

import re
from itertools import accumulate, pairwise

from whf.errors import ModelError
from whf.io.tables.sheet import NO_VALUE, Cell, Row, Sheet, is_number

_COLUMNS = re.compile(r" *+Columns? (\d++)(?: (?:through|and|to) \d++)?:? *+")  # MATLAB, Octave
_INDEX = re.compile(r"\[(?:\d++,|,\d++)\]")  # R's [2,] and [,2], which are not names
_MOST_TITLES = 8

Line = tuple[int, str]


def without_indices(text: str) -> str:
    """R's printout with its row and column indices blanked out."""
    return _INDEX.sub("", text) if "[,1]" in text or re.search(r"(?m)^ *\[1,\]", text) else text


def read(text: str) -> Sheet | None:
    """The table, or None if splitting each line at its spaces will do."""
    numbered = enumerate((line.rstrip(" \\") for line in text.split("\n")), start=1)
    lines = [(k, line) for k, line in numbered if line.strip()]
    if any(_COLUMNS.fullmatch(line) for _, line in lines):
        return _joined(lines)
    end = max(
        (k + 1 for k, (_, line) in enumerate(lines) if _is_entry(line.split()[-1])), default=0
    )
    for start in range(min(_MOST_TITLES, end)):
        for blocks in (b for b in range(1, (end - start) // 2 + 1) if (end - start) % b == 0):
            if rows := _table(lines[start:end], blocks):
                captions = tuple(line for _, line in lines[:start] + lines[end:])
                return Sheet(rows, delimiter=" ", captions=captions)
    return None


def _joined(lines: list[Line]) -> Sheet:
    """Blocks under headings like "Columns 7 through 12", side by side."""
    starts = [k for k, (_, line) in enumerate(lines) if _COLUMNS.fullmatch(line)]
    rows = [Row(number, []) for number, _ in lines[starts[0] + 1 : [*starts, None][1]]]
    for start, end in pairwise([*starts, len(lines)]):
        (number, heading), block = lines[start], lines[start + 1 : end]
        first = re.findall(r"\d+", heading)[0]
        if not rows or len(block) != len(rows) or first != str(len(rows[0].cells) + 1):
            raise ModelError(f"Line {number}: some of the matrix's columns or rows are missing.")
        for row, (_, line) in zip(rows, block, strict=True):
            row.cells.extend(line.split())
    return Sheet(rows, delimiter=" ", captions=tuple(line for _, line in lines[: starts[0]]))


def _table(lines: list[Line], count: int) -> list[Row] | None:
    """The lines as `count` blocks, each a header over the same labelled rows, if they are that."""
    height = len(lines) // count
    size = height - 1
    headers = [line for _, line in lines[::height]]
    rows, widths = [], None
    for i in range(1, height):
        pieces = [line.split() for _, line in lines[i::height]]
        words, odd = divmod(sum(map(len, pieces)) - size, count)  # in the row's label
        entries = [piece[words:] for piece in pieces]
        widths = widths or list(map(len, entries))
        if (
            odd
            or words < 1
            or any(piece[:words] != pieces[0][:words] for piece in pieces)
            or (words > 1 and all(map(_is_entry, pieces[0][:words])))
            or list(map(len, entries)) != widths
            or not all(_is_entry(entry) for piece in entries for entry in piece)
        ):
            return None
        rows.append(Row(lines[i][0], [" ".join(pieces[0][:words]), *sum(entries, [])]))
    labels = [str(row.cells[0]) for row in rows]
    if size < 2 or not widths or not all(widths) or len(set(labels)) < size:
        return None
    names: list[Cell] = []
    spans = pairwise(accumulate(widths, initial=0))
    for header, (_, first), (low, high) in zip(headers, lines[1::height], spans, strict=True):
        if not (found := _header(header, first, labels[low:high])):
            return None
        names = [found[0], *names[1:], *found[1:]]
    return _unindexed([Row(lines[0][0], names), *rows])


def _header(line: str, row: str, labels: list[str]) -> list[str] | None:
    """The corner and a name for each of the columns, whose states may well be `labels`."""
    plain, expected = " ".join(line.split()), " ".join(labels)
    if all(map(_is_entry, line.split())):  # a row of the matrix, unless it numbers the states
        numbered = all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)
        return ["", *labels] if numbered and plain == expected else None
    if f" {plain}".endswith(f" {expected}"):
        return [plain.removesuffix(expected).strip(), *labels]
    if len(line.split()) == len(labels):
        return ["", *line.split()] if line.startswith((" ", "[")) else None
    ends = [entry.end() for entry in re.finditer(r"\S+", row)][-len(labels) :]
    if len(line) == ends[-1] and all(
        line[end - 1 : end + 1].rstrip() == line[end - 1] for end in ends
    ):
        names = [line[start:end].strip() for start, end in pairwise([0, *ends])]
        if line.startswith(" "):
            return ["", *names]
    return None


def _unindexed(rows: list[Row]) -> list[Row]:
    header, *body = rows
    if all(_INDEX.fullmatch(str(row.cells[0])) for row in body):
        header, *body = (Row(row.line, row.cells[1:]) for row in rows)
    named = not all(_INDEX.fullmatch(str(cell)) for cell in header.filled)
    return [header, *body] if named else body


def _is_entry(text: str) -> bool:
    return is_number(text) or text in NO_VALUE or text in ("NA", "NaN")
