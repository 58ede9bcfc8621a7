"""A file's first lines as an HTML table, with the header, the time and the value marked."""

from html import escape

from whf.io.records.reading import Seen
from whf.io.tables.sheet import Row

FEW_ROWS, FEW_COLUMNS = 4, 5  # of values, in the short form
MOST_LINES, MOST_COLUMNS = 40, 80  # after the first row of values, in the long one
LONGEST = 28  # characters of a cell


def first_lines(seen: Seen, whole: bool = False) -> str:
    """The short form starts just above the header, and leaves out columns that are not used."""
    start = next((k for k, row in enumerate(seen.rows) if row.line >= seen.first), 0)
    if whole:
        rows, columns = seen.rows[: start + MOST_LINES], list(range(len(seen.names))[:MOST_COLUMNS])
    else:
        top = [row for row in seen.rows[:start] if row.line == seen.header]
        before = [row for row in seen.rows[:start] if row.line < (seen.header or seen.first)][-1:]
        rows, columns = [*before, *top, *seen.rows[start : start + FEW_ROWS]], _few_columns(seen)
    roles = dict.fromkeys(seen.time, "time") | ({} if seen.value is None else {seen.value: "value"})
    marks = "".join(
        f'<th class="whf-{roles[j]}">{roles[j]}</th>' if j in roles else f"<th>{j + 1}</th>"
        for j in columns
    )
    more = f"<th>+{hidden}</th>" if (hidden := len(seen.names) - len(columns)) else ""
    lines = "".join(_line(row, seen, columns, roles) for row in rows)
    return (
        f'<div class="whf-lines" tabindex="0"><table aria-label="The first lines of the file">'
        f"<tr><th>line</th>{marks}{more}</tr>{lines}</table></div>"
    )


def line_text(row: Row) -> str:
    return f"Line {row.line}: {', '.join(map(str, row.filled))[:70]}"


def _few_columns(seen: Seen) -> list[int]:
    used = {*seen.time, *([] if seen.value is None else [seen.value])}
    others = [j for j in range(len(seen.names)) if j not in used]
    return sorted([*used, *others[: max(FEW_COLUMNS - len(used), 0)]])


def _line(row: Row, seen: Seen, columns: list[int], roles: dict[int, str]) -> str:
    if row.line < seen.first and row.line != seen.header:
        text = escape(" ".join(map(str, row.filled))[:200])
        cell = f'<td colspan="{len(columns)}">{text}</td>'
        return f'<tr class="whf-passed"><th>{row.line}</th>{cell}</tr>'
    is_header = row.line == seen.header
    # The header shows each name over the cells that it was matched to.
    texts = [seen.names[j] if is_header else str(row.cell(j)) for j in columns]
    cells = "".join(
        f'<td class="whf-{roles.get(j, "unused")}" title="{escape(text[:200])}">'
        f"{escape(text[:LONGEST])}{'…' * (len(text) > LONGEST)}</td>"
        for j, text in zip(columns, texts, strict=True)
    )
    if is_header:
        return f'<tr class="whf-header"><th>header, {row.line}</th>{cells}</tr>'
    return f"<tr><th>{row.line}</th>{cells}</tr>"
