"""A record's file as rows of cells: a sample to find the layout in, and whole columns on demand.

Encodings, separators and workbooks are the table reader's.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from whf import limits
from whf.errors import ModelError
from whf.io.records.reading import RecordReading
from whf.io.tables import binary, cells
from whf.io.tables.sheet import Row, Sheet

HEAD, SPREAD = 400, 600  # rows sampled from the top, and from all through the rest
_PADDING = " \t\u00a0\ufeff\u200b"
_ROW = re.compile(r"\d[-/.:]\d\d?[-/.:]\d|^\W*\d{4}")  # a line with a date, not a remark's next


@dataclass(frozen=True)
class Table:
    """Text to split at `sheet.delimiter`, or else a workbook's sheet. Every cell is text."""

    sheet: Sheet
    lines: Sequence[str] = ()

    def place(self, line: int) -> str:
        return self.sheet.place(Row(line, []))

    def rows(self, start: int = 1) -> Iterator[tuple[int, list[str]]]:
        """The number and the unstripped cells of each line from `start`."""
        if not self.lines:
            rows = (row for row in self.sheet.rows if row.line >= start)
            yield from ((row.line, list(map(_text, row.cells))) for row in rows)
            return
        reader, line = self._reader(islice(self.lines, start - 1, None)), start
        try:
            for fields in reader:
                end = start + reader.line_num
                if end > line + 1 and any(map(_ROW.search, self.lines[line : end - 1])):
                    raise csv.Error
                yield line, fields
                line = end
        except csv.Error:
            raise ModelError(
                f"Line {line} runs on into the next; is a closing quote missing?"
            ) from None

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows and a spread of the others, without blank ones."""
        if self.lines:
            comments = next((k for k, text in enumerate(self.lines) if text[:1] != "#"), 0)
            chosen = _spread(len(self.lines), comments + HEAD)
            rows = [Row(k + 1, self._split(self.lines[k])) for k in chosen]
        else:
            chosen = _spread(len(self.sheet.rows), HEAD)
            rows = [self.sheet.rows[k] for k in chosen]
        rows = [Row(row.line, [strip(_text(cell)) for cell in row.cells]) for row in rows]
        return [row for row in rows if row.filled]

    def _split(self, line: str) -> list[str | float]:
        return list(next(self._reader(iter([line[:20_000]])), []))

    def _reader(self, lines: Iterator[str]) -> "csv._reader":  # type: ignore[name-defined]
        if self.sheet.delimiter == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self.sheet.delimiter, skipinitialspace=True)


def tables(data: bytes | str, reading: RecordReading) -> list[Table]:
    """Each sheet of a workbook, or the text under each separator, the likeliest first."""
    check_size(len(data))
    if cells.is_workbook(data):
        return [Table(sheet) for sheet in binary.read_sheets(data, reading) if sheet.rows]
    text = cells.decode(data, reading)
    if text.count("\n") > limits.RECORD_ROWS + HEAD:
        raise ModelError(f"The file has over {limits.RECORD_ROWS:,} rows. {_SHORTEN}")
    lines = text.split("\n") if text.strip() else []
    body = "\n".join(lines[k][:2000] for k in _spread(len(lines), 0) if lines[k][:1] != "#")
    delimiters = dict.fromkeys([cells.guess_delimiter(body), *cells.DELIMITERS])
    return [Table(Sheet([], delimiter=each), lines) for each in delimiters if lines]


def check_size(size: int) -> None:
    if size > limits.RECORD_BYTES:
        raise ModelError(
            f"The file is over the limit of {limits.RECORD_BYTES // 10**6} MB. {_SHORTEN}"
        )


def strip(cell: str) -> str:
    return cell.strip(_PADDING)


_SHORTEN = "Keep only the time and the value, or average over longer steps."


def _spread(count: int, head: int) -> list[int]:
    rest = range(head, count, max((count - head) // SPREAD, 1))
    return sorted({*range(min(head, count)), *rest, *range(max(count - 3, 0), count)})


def _text(cell: str | float) -> str:

    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
