"""Find where the first table in a file starts, which columns tell the time, and their names."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from whf.errors import ModelError
from whf.io.records import header, timing
from whf.io.records.reading import RecordReading, choose
from whf.io.records.table import HEAD, Table, is_comment
from whf.io.records.timing import Timing
from whf.io.tables.sheet import Row, folded, is_number, listing

ENOUGH = 8  # dated rows that show a table, rather than dates among its titles
MOST_TIME_COLUMNS = 6


@dataclass(frozen=True)
class Layout:
    table: Table
    body: list[Row]  # a sample, starting with the first row
    names: list[str]  # of every column, all different
    timing: Timing  # with no columns, if no time was found
    above: list[Row]  # comments, titles and the header
    header: Row | None
    doubt: str = ""  # why the header's names were not used

    def cells(self, column: int) -> list[str]:
        return [str(row.cell(column)) for row in self.body]

    def position(self, wanted: object, option: str) -> int:
        """A column by its position from 0, or by its name, with or without the unit after it."""
        names = self.names
        if isinstance(wanted, int | np.integer) and 0 <= wanted < len(names):
            return int(wanted)
        keys: tuple[Callable[[str], str], ...] = (str, folded, timing.bare)
        for key in keys if isinstance(wanted, str) else ():
            if len(found := [j for j, n in enumerate(names) if key(n) == key(str(wanted))]) == 1:
                return found[0]
        if isinstance(wanted, str) and wanted.isdecimal() and len(wanted) < 6:
            return self.position(int(wanted), option)  # as the command line gives a position
        raise ModelError(
            f"{option} is {repr(wanted)[:60]}, but the columns are {listing(names)}. "
            f"{self.doubt}".strip(),
            remedy=choose("column" if self.doubt else "header"),
        )


def find(table: Table, reading: RecordReading) -> Layout | None:
    """None if the table, split this way, has no times with something beside them."""
    rows = _rows(table, reading)
    if sum(len(row.cells) > 1 for row in rows) < 2:
        return None
    found = next(filter(None, (_at(table, each, reading) for each in _guesses(table, rows))), None)
    if reading.time_columns or reading.time_format:
        found = _as_chosen(found or without_time(table, reading), reading)
    return found


def without_time(table: Table, reading: RecordReading) -> Layout:
    """The likeliest header and rows where no time is known, so that the user can point at it."""
    rows = _rows(table, reading)
    width = int(np.median([len(row.cells) for row in rows] or [0]))
    valued = [row for row in rows if len(row.cells) == width and any(map(is_number, row.filled))]
    body = valued or rows or table.sample
    return _named(table, body, Timing({}), reading)


def _rows(table: Table, reading: RecordReading) -> list[Row]:
    after = reading.header or 0
    return [row for row in table.sample if row.line > after and not is_comment(row.cells)]


def _guesses(table: Table, rows: list[Row]) -> Iterator[Timing]:
    """The ways in which the rows could tell the time, the likeliest first."""
    columns, count = _date_columns(rows)
    dates = [Timing({"date": j}) for j in columns[:1]]
    yield from dates if count >= ENOUGH else ()
    numeric = [row for row in rows if 2 * sum(map(is_number, row.filled)) >= len(row.filled) > 1]
    width = int(np.median([len(row.cells) for row in numeric] or [0]))
    for top in [row for row in table.sample if not is_number(row.filled[0])][:HEAD]:
        names = header.cells_of(top, width)
        if len(names) > 1 and any(timing.names_time(n) or len(n) < 6 for n in names):
            below = [row for row in rows if row.line > top.line][:60]
            if len(below) > 1 and (named := timing.by_names(names, below, table.day_zero)):
                yield named
    if unnamed := timing.by_numbers([row for row in numeric if len(row.cells) == width][:HEAD]):
        yield unnamed
    yield from dates


def _date_columns(rows: list[Row]) -> tuple[list[int], int]:
    """The first table's columns of dates, and up to `ENOUGH`, how many rows showed them."""
    counts: dict[int, int] = {}
    last = 0
    for k, row in enumerate(rows):
        if dated := [j for j, cell in enumerate(row.cells) if timing.is_dated(str(cell))]:
            counts |= {j: counts.get(j, 0) + 1 for j in dated}
            last = k
        if max(counts.values(), default=0) >= ENOUGH:
            break
    most = max(counts.values(), default=0)
    near = rows[max(last - ENOUGH, 0) : last + 60]
    columns = sorted(j for j, count in counts.items() if 2 * count > most)
    # The column that varies most is not the date of the export, nor a site's number.
    variety = {j: len({c for r in near if timing.is_dated(c := str(r.cell(j)))}) for j in columns}
    return sorted(columns, key=lambda j: -round(4 * variety[j] / max(variety.values()))), most


def _at(table: Table, time: Timing, reading: RecordReading, exact: bool = False) -> Layout | None:
    """The layout if these columns tell the time. Unless `exact`, a time of day is looked for."""
    rows = _rows(table, reading)
    dated = time.reads(rows)
    if not any(dated):
        return None
    first = _first_row(rows, dated, min(time.columns))
    before = [row.line for row in table.sample if row.line < rows[first].line]
    if before and not table.is_sampled(before[-1], rows[first].line + ENOUGH):
        return _at(replace(table, start=before[-1]), time, reading, exact)  # after a long preamble
    # Later rows of another width are likely to belong to another table.
    widths = {len(row.cells) for row in rows[first : first + ENOUGH]}
    body = [
        row
        for row, has_time in zip(rows[first:], dated[first:], strict=True)
        if has_time and (not table.lines or len(row.cells) in widths)
    ]
    # Rows whose time cannot be read must not pass for titles, since they are then not counted.
    while first and _is_like_data(rows[first - 1], widths, time):
        first -= 1
        body.insert(0, rows[first])
    if max(len(row.cells) for row in body) <= len(time.columns):
        return None
    found = _named(table, body, time, reading)
    if not exact:
        found = replace(found, timing=timing.with_time_of_day(time, body, found.names))
    times = {tuple(map(row.cell, found.timing.columns)) for row in body}
    return found if len(times) > 1 or len(body) == 1 else None


def _is_like_data(row: Row, widths: set[int], time: Timing) -> bool:
    others = [cell for j, cell in enumerate(row.cells) if j not in time.columns]
    stamped = all(re.search(r"\d", str(row.cell(j))) for j in time.columns)
    return len(row.cells) in widths and stamped and any(map(is_number, others))


def _first_row(rows: list[Row], dated: list[bool], column: int) -> int:
    """Titles may hold a few dates too. They end at a header, or where the rows change shape."""
    first = dated.index(True)
    for k in range(first + 1, min(first + 60, len(rows))):
        if sum(dated[:k]) >= ENOUGH or sum(dated[k:]) <= sum(dated[:k]):
            break
        row = rows[k]
        if not dated[k] and timing.names_time(row.cell(column)) and not is_number(row.filled[-1]):
            first = dated.index(True, k)
    # Such as "Exported, 2024-05-01": a date after a word, with no number on its line.
    numbered = [
        k for k in range(first, len(rows)) if dated[k] and any(map(is_number, rows[k].filled))
    ]
    if column > 0 and numbered and not all(dated[first : numbered[0]]) and numbered[0] < first + 60:
        return max(k for k in range(first, numbered[0]) if not dated[k]) + 1
    return first


def _named(table: Table, body: list[Row], time: Timing, reading: RecordReading) -> Layout:
    above = [row for row in table.sample if row.line < body[0].line]
    if reading.header is None:
        top = header.find(above, body, min(time.columns, default=0))
    else:
        top = next((row for row in above if row.line == reading.header), None)
    names, doubt = header.names(table, top, above, body, time.columns)
    return Layout(table, body, names, time, above, top, doubt)


def _as_chosen(guess: Layout, reading: RecordReading) -> Layout | None:
    """The layout with the time's columns or format as the user gave them."""
    table, time_format = guess.table, reading.time_format
    columns = [guess.position(wanted, "time_column") for wanted in reading.time_columns]
    if time_format:
        tries = [columns] if columns else _spans(guess)
        found = (timing.formatted(each, time_format) for each in tries)
        readable = (
            each for each in found if 2 * sum(each.reads(guess.body[:20])) > len(guess.body[:20])
        )
        chosen = next(readable, None)
    else:
        chosen = timing.as_chosen(columns, guess.names, guess.body, table.day_zero)
    if chosen and (layout := _at(table, chosen, reading, exact=len(columns) > 1)):
        return layout
    if not columns:
        raise ModelError(
            f"No column has times in the format “{str(time_format)[:60]}”. {_quoted(guess)}",
            remedy=choose("time_column", "time_format"),
        )
    row = guess.body[len(guess.body) // 2]
    shown = " ".join(str(row.cell(j)) for j in columns)[:60]
    names = listing([guess.names[j] for j in columns])
    cause = f"The column {names} does not hold dates"
    if time_format:
        cause = f"The cells of {names} are not times in the format “{time_format[:60]}”"
    raise ModelError(
        f"{cause}. {table.place(row.line)} has “{shown}”.",
        remedy=choose("time_format"),
    )


def _spans(guess: Layout) -> Iterator[Sequence[int]]:
    """The columns that a format may be meant for."""
    yield from [guess.timing.columns] if guess.timing.columns else []
    for count in range(1, MOST_TIME_COLUMNS + 1):
        for start in range(min(len(guess.names), 12) - count + 1):
            yield range(start, start + count)


def _quoted(guess: Layout) -> str:
    row = guess.body[len(guess.body) // 2]
    return f"{guess.table.place(row.line)} has {listing([str(cell) for cell in row.filled])}."


def no_time(guess: Layout) -> ModelError:
    """The refusal of a table in which no time was found."""
    if sum(bool(re.search(r"\d", "".join(map(str, row.cells)))) for row in guess.body) == 0:
        return ModelError(f"The file is not a table of dated values. {_quoted(guess)}")
    options = ("time_column", "time_format") if len(guess.names) > 1 else ("delimiter",)
    return ModelError(
        "There is no column of dates with values beside it. A record needs both, as in "
        f"“2020-01-31, 4.2”. {_quoted(guess)}",
        remedy=choose(*options),
    )
