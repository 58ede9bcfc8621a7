"""A record's file as rows of cells: a sample to find the layout in, and whole columns on demand.

Encodings, separators and workbooks are the table reader's.
"""

import csv
import io
import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from whf import limits
from whf.errors import ModelError
from whf.io import disk
from whf.io.records.reading import RecordReading
from whf.io.tables import binary, cells
from whf.io.tables.sheet import Row, Sheet

HEAD, SPREAD = 400, 600  # rows sampled from the top, and from all through the rest
_PADDING = " \t\u00a0\ufeff\u200b"
_ROW = re.compile(r"\d[-/.:]\d\d?[-/.:]\d|^\W*\d{4}")  # a line with a date, not a remark's next

_AS_CSV = "Save the record as CSV, with a time and a value on each row."
_NOT_TABLES = {  # by the bytes that each starts with
    (
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"GIF8",
        b"II*\0",
        b"MM\0*",
    ): f"a picture, not a table. {_AS_CSV}",
    (b"\x1f\x8b", b"BZh9", b"7z\xbc\xaf"): "a compressed file. Unpack it first.",
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): f"a netCDF or HDF5 file. {_AS_CSV}",
    (b"PAR1",): f"a Parquet file. {_AS_CSV}",
    (b"%PDF-",): "a PDF, not a table. Copy the table from it, and paste that.",
}
_NOT_DELIMITED = {
    "JSON": re.compile(r'\s*(\[\s*)*\{\s*"|\s*\[\s*\[\s*["\d]'),
    "XML or a web page": re.compile(
        r"\s*<(\?xml|!doctype|html|table|\w+[^>]*xmlns)", re.IGNORECASE
    ),
}


@dataclass(frozen=True)
class Table:
    """Text to split at `sheet.delimiter`, or else a workbook's sheet. Every cell is text."""

    sheet: Sheet
    lines: Sequence[str] = ()
    start: int = 1  # a line from which `HEAD` more rows are sampled
    day_zero: str = "1899-12-30"  # from which a spreadsheet numbers its days

    def place(self, line: int) -> str:
        return self.sheet.place(Row(line, []))

    def rows(self, start: int = 1) -> Iterator[tuple[int, list[str]]]:
        """The number and the unstripped cells of each line from `start`."""
        if not self.lines:
            rows = self.sheet.rows[self._index(start) :]
            yield from ((row.line, list(map(_text, row.cells))) for row in rows)
            return
        reader, line = self._reader(self.lines[k] for k in range(start - 1, len(self.lines))), start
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
        chosen = sorted({*self._head, *_spread(len(self.lines or self.sheet.rows))})
        if self.lines:
            rows = [Row(k + 1, self._split(self.lines[k])) for k in chosen]
        else:
            rows = [self.sheet.rows[k] for k in chosen]
        rows = [Row(row.line, [strip(_text(cell)) for cell in row.cells]) for row in rows]
        return [row for row in rows if row.filled]

    def is_sampled(self, first: int, last: int) -> bool:
        """Whether the sample has every row between these lines, for their nearness to a start."""
        count = len(self.lines or self.sheet.rows)
        return self._head.issuperset(range(self._index(first), min(self._index(last + 1), count)))

    @cached_property
    def _head(self) -> set[int]:
        comments = next((k for k, text in enumerate(self.lines) if text[:1] != "#"), 0)
        count, start = len(self.lines or self.sheet.rows), self._index(self.start)
        stretch = (
            HEAD + 2 * count // SPREAD if start else 0
        )  # it must reach past the next sampled row
        return {*range(min(comments + HEAD, count)), *range(start, min(start + stretch, count))}

    def _index(self, line: int) -> int:
        """The position of the first row that is on or after this line."""
        if self.lines:
            return line - 1
        return bisect_left(self.sheet.rows, line, key=lambda row: row.line)

    def _split(self, line: str) -> list[str | float]:
        return list(next(self._reader(iter([line[:20_000]])), []))

    def _reader(self, lines: Iterator[str]) -> "csv._reader":  # type: ignore[name-defined]
        if self.sheet.delimiter == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self.sheet.delimiter, skipinitialspace=True)


def tables(data: bytes | str, reading: RecordReading) -> list[Table]:
    """Each sheet of a workbook, or the text under each separator, the likeliest first."""
    check_size(len(data))
    start = reading.header or 1
    if isinstance(data, bytes):
        for signatures, what in _NOT_TABLES.items():
            if data.startswith(signatures):
                raise ModelError(f"This is {what}")
    if cells.is_workbook(data):
        sheets = [sheet for sheet in binary.read_sheets(data, reading) if sheet.rows]
        reading.seen.sheets = tuple(sheet.name for sheet in sheets)
        return [Table(sheet, start=start, day_zero=_day_zero(data)) for sheet in sheets]
    lines = _lines(data, reading)
    chosen = sorted(
        {*range(min(start - 1, len(lines)), min(start + 20, len(lines)))}
        if start > 1
        else _spread(len(lines))
    )
    body = "\n".join(lines[k][:2000] for k in chosen if lines[k][:1] != "#")
    delimiters = reading.delimiter or dict.fromkeys(
        [cells.guess_delimiter(body), *cells.DELIMITERS]
    )
    return [Table(Sheet([], delimiter=each), lines, start) for each in delimiters if lines]


def _lines(data: bytes | str, reading: RecordReading) -> list[str]:
    if isinstance(data, bytes) and not reading.encoding:
        start = data[:4000].decode(disk.guess_encoding(data[:4000]), "replace")
        if len(re.findall("[\0-\x08\x0e-\x19\ufffd]", start)) > len(start) / 50 + 2:
            raise ModelError(f"The file is not text, so it is not a table. {_AS_CSV}")
    text = cells.decode(data, reading)
    for name, pattern in _NOT_DELIMITED.items():
        if pattern.match(text[:2000]):
            raise ModelError(f"The file is {name}, not a table. {_AS_CSV}")
    if text.count("\n") > 2 * limits.RECORD_ROWS + HEAD:  # a blank line may follow each row
        raise too_long()
    return text.split("\n") if text.strip() else []


def _day_zero(workbook: bytes) -> str:
    """Workbooks from early Macs count their days from 1904."""
    if zipfile.is_zipfile(io.BytesIO(workbook)):
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            named = "xl/workbook.xml" in archive.namelist()
            if named and re.search(rb'date1904="(1|true)"', archive.read("xl/workbook.xml")):
                return "1904-01-01"
    return Table.day_zero


def too_long() -> ModelError:
    return ModelError(f"The file has over {limits.RECORD_ROWS:,} rows. {_SHORTEN}")


def is_comment(cells: Sequence[object]) -> bool:
    return str(cells[0]).startswith("#") and not re.match(r"#[A-Z/0]+[!?]?$", str(cells[0]))


def check_size(size: int) -> None:
    if size > limits.RECORD_BYTES:
        raise ModelError(
            f"The file is over the limit of {limits.RECORD_BYTES // 10**6} MB. {_SHORTEN}"
        )


def strip(cell: str) -> str:
    return cell.strip(_PADDING)


_SHORTEN = "Keep only the time and the value, or average over longer steps."


def _spread(count: int) -> list[int]:
    return sorted({*range(0, count, max(count // SPREAD, 1)), *range(max(count - 3, 0), count)})


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
