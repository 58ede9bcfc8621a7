"""Read the wanted columns of the file's first table, down to where another one starts."""

import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from whf import limits
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting.wording import counted
from whf.io.records import header, spellings, table, timing
from whf.io.records.columns import names_series
from whf.io.records.layout import Layout
from whf.io.records.reading import RecordReading, choose
from whf.io.tables.sheet import Row, folded, is_number

MOST_UNDATED = 0.02  # the share of rows with a value that may lack a date, beyond a few totals
MOST_BREAKS = 2000  # lines among the rows that are examined for the start of another table


@dataclass(frozen=True)
class Body:
    """The rows that have a date."""

    lines: Array
    cells: dict[int, Array]  # by column
    texts: Array  # each row's time, as one text
    fields: pd.DataFrame  # and as `spellings.numbers`

    def __getitem__(self, rows: Array) -> "Body":
        cells = {j: column[rows] for j, column in self.cells.items()}
        return Body(self.lines[rows], cells, self.texts[rows], self.fields[rows])


def read(found: Layout, column: int, others: Collection[int], reading: RecordReading) -> Body:
    """The time, the values in `column`, and `others`, whose cells are expected to repeat."""
    lines, cells, comments, fault = _columns(found, column, others, reading)
    if not lines:
        raise ModelError("There are no rows of this table in those lines.", remedy=choose("header"))
    texts = found.timing.texts(cells, reading.tell)
    fields = spellings.numbers(texts)
    daily = (fields["day"] >= 0) | (fields["first"] >= 0)
    if daily.mean() > 0.5:
        fields["read"] &= daily  # among days, a month alone is a damaged date
    arrays = {j: np.array(each, dtype=object) for j, each in cells.items()}
    body = Body(np.array(lines), arrays, np.array(texts, dtype=object), fields)
    undated = ~fields["read"].to_numpy()
    end = _end(found, sorted([*comments, *body.lines[undated][:MOST_BREAKS].tolist()]), reading)
    if fault and fault[0] < end:
        raise fault[1]
    if passed := sum(line < end for line in comments):
        reading.tell(f"Comments among the data were passed over: {counted(passed, 'line')}.")
    within = body.lines < end
    if (undated & within).any():
        _account_for_undated(found, body[undated & within], column, within.sum(), reading)
    return body if (within & ~undated).all() else body[within & ~undated]


def _columns(
    found: Layout, column: int, others: Collection[int], reading: RecordReading
) -> tuple[list[int], dict[int, list[str]], list[int], tuple[int, ModelError] | None]:
    """In one pass: each row's line, the cells, the comments' lines and the first ragged row."""
    first, last = reading.lines or (None, None)
    first, last = max(first or 0, found.body[0].line), last or sys.maxsize
    _check_length(found, first, last)
    width = len(found.names)
    cells: dict[int, list[str]] = {j: [] for j in (*others, *found.timing.columns, column)}
    varied = [(j, cells[j].append) for j in {*found.timing.columns, column}]
    repeated = [(j, cells[j].append) for j in set(others) - {*found.timing.columns, column}]
    lines, comments, fault = [], [], None
    for line, fields in found.table.rows(first):
        if line > last:
            break
        if len(fields) != width or fields[0][:1] in "#":
            if not any(map(table.strip, fields)):
                continue
            if table.is_comment(fields):
                comments.append(line)
                continue
            if not fault and _is_ragged(found, fields):
                fault = line, _ragged(found, line, len(fields))
            fields += [""] * (width - len(fields))
        lines.append(line)
        for j, append in varied:
            append(table.strip(fields[j]))
        for j, append in repeated:
            append(sys.intern(table.strip(fields[j])))
    return lines, cells, comments, fault


def _check_length(found: Layout, first: int, last: int) -> None:
    lines = found.table.lines[first - 1 : min(last, found.body[-1].line)]
    if len(lines) > limits.RECORD_ROWS and sum(map(bool, lines)) > limits.RECORD_ROWS:
        raise table.too_long()


def _is_ragged(found: Layout, fields: list[str]) -> bool:
    """A number cut at its comma, or a blank between spaces, would move the cells after it."""
    width, time, delimiter = len(found.names), found.timing.columns, found.table.sheet.delimiter
    extra = [cell for cell in map(table.strip, fields[width:]) if cell]
    short = delimiter == " " and len(time) + 1 < width > len(fields)
    if not (extra or short) or len(fields) <= min(time) or not delimiter:
        return False
    if not (timing.is_dated(table.strip(fields[min(time)])) or is_number(fields[min(time)])):
        return False
    moved = fields[min(max(time) + 2, width) :] if delimiter in ", " else extra
    return short or any(is_number(cell) for cell in moved)


def _ragged(found: Layout, line: int, count: int) -> ModelError:
    return ModelError(
        f"{found.table.place(line)} has {count} cells for {len(found.names)} columns, so it is not "
        "clear which is which. Put numbers that hold a comma in quotes, and mark blanks as NA.",
        remedy=choose("lines"),
    )


def _end(found: Layout, breaks: list[int], reading: RecordReading) -> int:
    """The line on which another table starts. `breaks` are those that hold no dated row."""
    known = {_key(row) for row in found.above}
    titles = dict(filter(None, map(_title, found.above)))
    for line in breaks[:MOST_BREAKS]:
        row, *below = islice(_filled_rows(found, line), 4)
        title = _title(row)
        other_series = title and titles.get(title[0], title[1]) != title[1]
        if _key(row) not in known and (other_series or _is_header(found, row, below)):
            reading.seen.later_headers, start = [row], found.table.place(line)
            reading.tell(
                f"A second table starts on {start[0].lower()}{start[1:]}, and only the first was "
                "read. To read another, give the line of its header."
            )
            return line
    return sys.maxsize


def _filled_rows(found: Layout, start: int) -> Iterator[Row]:
    rows = (Row(n, [*map(table.strip, cells)]) for n, cells in found.table.rows(start))
    return (row for row in rows if row.filled)


def _key(row: Row) -> tuple[str, ...]:
    return tuple(map(folded, row.filled))


def _title(row: Row) -> tuple[str, str] | None:
    """The two halves of a line that says which series follows, such as "Station: Ash"."""
    halves = re.split(r" ?[:=] ?|\t", "\t".join(_key(row)).lstrip("# \t"), maxsplit=1)
    return (halves[0], halves[1]) if len(halves) == 2 and names_series(halves[0]) else None


def _is_header(found: Layout, row: Row, below: list[Row]) -> bool:
    """Whether the row is a header with dated rows under it, rather than a remark or a total."""
    dated = [
        each
        for each, has_time in zip(below, found.timing.reads(below), strict=True)
        if has_time or any(timing.is_dated(str(cell)) for cell in each.filled)
    ]
    if not dated or len(row.filled) < 2 or header.is_rule(row):
        return False
    names = header.cells_of(row, len(dated[0].cells))
    if not len(dated[0].filled) <= len(names) <= len(dated[0].cells) + 2:
        return False
    words = [name for name in names if name and not is_number(name) and not timing.is_dated(name)]
    signs = [
        any(timing.names_time(name) and len(name.split()) <= 3 for name in words),
        len(words) == len(row.filled),
        _after_blank(found, row) and not table.is_comment(row.cells),
    ]
    return sum(signs) >= 2


def _after_blank(found: Layout, row: Row) -> bool:
    return next(_filled_rows(found, row.line - 1)).line == row.line


def _account_for_undated(
    found: Layout, rows: Body, column: int, total: int, reading: RecordReading
) -> None:
    """Totals and footnotes are skipped. Many values without dates are a fault."""
    valued = [k for k, cell in enumerate(rows.cells[column]) if is_number(cell)]
    first = valued[0] if valued else 0
    shown = " ".join(rows.cells[j][first] for j in found.timing.columns).strip()[:40]
    place = f"{found.table.place(rows.lines[first])} has " + (f"“{shown}”" if shown else "a blank")
    if len(valued) > 5 + MOST_UNDATED * total:
        raise ModelError(
            f"{counted(len(valued), 'row has', 'rows have')} no date that can be read. {place}.",
            remedy=choose("time_format", "lines"),
        )
    reading.tell(
        f"Skipped for want of a date that can be read: {counted(len(rows.lines), 'row')}. {place}."
    )
