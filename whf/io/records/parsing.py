"""From a file's bytes to a tidy record."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from whf.errors import ModelError
from whf.fitting import sampling, selection
from whf.fitting.wording import counted, interval, moment
from whf.io.records import columns, layout, spellings, table, times, values
from whf.io.records.layout import Layout
from whf.io.records.reading import RecordReading
from whf.io.tables import Unclear
from whf.io.tables.sheet import is_number, listing

FEWEST_VALUES = 3
MOST_UNDATED = 0.02  # the share of rows with a value that may lack a date, beyond a few totals


@dataclass(frozen=True)
class _Body:
    lines: list[int]
    cells: dict[int, list[str]]  # by column


def parse_record(data: bytes | str, reading: RecordReading) -> pd.Series:
    """`whf.read_record` for a file's bytes, or for pasted text."""
    found = _layout(data, reading)
    column = columns.choose(found, reading)
    flags = columns.flags_of(found, column)
    body = _body(found, {*found.time.values(), column, flags or column}, reading)
    texts = found.time_texts(body.cells, reading)
    fields = spellings.numbers(texts)
    daily = (fields["day"] >= 0) | (fields["first"] >= 0)
    if daily.mean() > 0.5:
        fields["read"] &= daily  # among days, a month alone is a damaged date
    dated = np.flatnonzero(fields["read"])
    if len(dated) < len(texts):
        _account_for_undated(found, body, column, np.flatnonzero(~fields["read"]), reading)
        body = _Body(
            [body.lines[k] for k in dated],
            {j: [c[k] for k in dated] for j, c in body.cells.items()},
        )
    if len(dated) < FEWEST_VALUES:
        raise _too_little(len(dated))

    def place(row: int) -> str:
        return found.table.place(body.lines[row])

    def quote(row: int) -> str:
        return f"{place(row)}, “{texts[dated[row]][:40]}”,"

    cells = body.cells[column]
    if values.are_amounts(cells[:: len(cells) // 2000 + 1] + found.cells(column)):
        read = values.amounts(cells, found.table.sheet, place, reading)
    else:
        read = values.names(cells, reading)
    valued = ~pd.isna(read)
    if valued.sum() < FEWEST_VALUES:
        raise _too_little(valued.sum())
    if flags is not None:
        kept = [flag for flag, has in zip(body.cells[flags], valued, strict=True) if has]
        columns.note_flags(kept, found.names[flags], reading)
    index = times.from_numbers(fields.iloc[dated], valued, quote, reading)
    record = sampling.tidy(pd.Series(read, index, read.dtype)[index.notna()], reading.tell)
    selection.check_varies(record)
    _note_gaps(record, reading)
    record = record.rename(found.names[column]).rename_axis("time")
    record.attrs = {"notes": reading.notes, "unit": columns.unit_of(found, column)}
    return record


def _layout(data: bytes | str, reading: RecordReading) -> Layout:
    tables = table.tables(data, reading)
    if not tables:
        raise ModelError("The file is empty.")
    layouts = filter(None, (layout.find(each, reading) for each in tables))
    found = next(layouts, None)
    if found is None:
        rows = [row for row in tables[0].sample if not layout.is_comment(row.cells)]
        if len(rows) < FEWEST_VALUES:
            raise _too_little(max(len(rows) - 1, 0))
        middle = rows[len(rows) // 2]
        raise ModelError(
            "There is no column of dates with values beside it. A record needs both, as in "
            f"“2020-01-31, 4.2”. {tables[0].place(middle.line)} has "
            f"{listing([str(cell) for cell in middle.filled])}."
        )
    if found.table.sheet.name and (others := list(layouts)):
        sheets = [each.table.sheet.name for each in (found, *others)]
        raise Unclear(
            f"Which sheet holds the record? There are dates in {listing(sheets)}.",
            {f"Use “{name[:40]}”": {"sheet": name} for name in sheets},
        )
    _note_layout(found, reading)
    return found


def _note_layout(found: Layout, reading: RecordReading) -> None:
    if skipped := [row for row in found.above if row != found.header]:
        reading.tell(f"Passed over as comments, titles or units: {counted(len(skipped), 'line')}.")
    if len(found.time) > 1:
        parts = listing([found.names[j] for j in found.time.values()])
        reading.tell(f"The time was put together from {parts}.")
    dates = [j for j in range(len(found.names)) if layout.holds_dates(found.body, j)]
    reading.dated = tuple(found.names[j] for j in dates)
    if len(dates) > 1 and "date" in found.time:
        reading.tell(
            f"Of several columns of dates, “{found.names[found.time['date']][:40]}” was used."
        )


def _body(found: Layout, wanted: set[int], reading: RecordReading) -> _Body:
    """The wanted columns of every row, in one pass."""
    width, spaced = len(found.names), found.table.sheet.delimiter == " "
    body, comments = _Body([], {j: [] for j in wanted}), 0
    keep = [(j, cells.append) for j, cells in body.cells.items()]
    for line, fields in found.table.rows(found.body[0].line):
        if len(fields) != width or fields[0][:1] in "#":
            if not any(map(table.strip, fields)):
                continue
            if layout.is_comment(fields):
                comments += 1
                continue
            _check_width(
                found, line, fields, short_is_unsafe=spaced and width > len(found.time) + 1
            )
            fields += [""] * (width - len(fields))
        body.lines.append(line)
        for j, append in keep:
            append(table.strip(fields[j]))
    if comments:
        reading.tell(f"Comments among the data were passed over: {counted(comments, 'line')}.")
    return body


def _check_width(found: Layout, line: int, fields: list[str], short_is_unsafe: bool) -> None:
    """A number cut at its comma, or a blank between spaces, would move the cells after it."""
    width, first = len(found.names), min(found.time.values())
    if len(fields) <= first or not (
        layout.is_dated(table.strip(fields[first])) or is_number(fields[first])
    ):
        return
    longer = found.table.sheet.delimiter in (",", " ") and any(map(table.strip, fields[width:]))
    after_a_value = fields[min(max(found.time.values()) + 2, width) :]
    cut = longer and any(re.fullmatch(r"\d+(\.\d+)?", cell.strip()) for cell in after_a_value)
    if cut or (short_is_unsafe and len(fields) < width):
        raise ModelError(
            f"{found.table.place(line)} has {len(fields)} cells for {width} columns, so it is not "
            "clear which is which. Put numbers that hold a comma in quotes, and mark blanks as NA."
        )


def _account_for_undated(
    found: Layout, body: _Body, column: int, rows: np.ndarray, reading: RecordReading
) -> None:
    """Totals and footnotes are skipped. Many values without dates are a fault."""
    valued = [k for k in rows if is_number(body.cells[column][k])]
    first = (valued or rows)[0]
    shown = " ".join(body.cells[j][first] for j in found.time.values()).strip()[:40]
    where = f"{found.table.place(body.lines[first])} has " + (f"“{shown}”" if shown else "a blank")
    if len(valued) > 5 + MOST_UNDATED * len(body.lines):
        raise ModelError(
            f"{counted(len(valued), 'row has', 'rows have')} no date that can be read. {where}."
        )
    reading.tell(
        f"Skipped for want of a date that can be read: {counted(len(rows), 'row')}. {where}."
    )


def _note_gaps(record: pd.Series, reading: RecordReading) -> None:
    if sampling.is_log(record):
        return
    sampling.note_doubled_hours(record, reading.tell)
    starts, lengths = sampling.runs(record.isna().to_numpy())
    if len(starts):
        longest = interval(int(lengths.max()) * sampling.step_of(record))
        reading.tell(
            f"In all, {lengths.sum():,} of {len(record):,} steps have no value, in "
            f"{counted(len(starts), 'gap')}. The longest is {longest}, from "
            f"{moment(record.index[starts[lengths.argmax()]])}."
        )


def _too_little(count: int) -> ModelError:
    return ModelError(f"There is too little data: the file has {counted(count, 'dated value')}.")
