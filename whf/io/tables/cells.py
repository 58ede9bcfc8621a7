"""Split a file or a paste into cells: a workbook, delimited text, or a printout of a matrix."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TypeGuard

from whf.errors import ModelError
from whf.io import disk
from whf.io.tables import binary, printouts
from whf.io.tables.printouts import aligned, console
from whf.io.tables.printouts.notation import plain_numbers
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Row, Sheet, check_cells, is_number

DELIMITERS = "\t;|, "  # the later ones also turn up inside numbers and names
_RULE = re.compile(r":?[-=]{3,}:?|:-++:?|-++:")
_COMMENT_MARK = re.compile(r"^# (?!A tibble|Transitions)", re.MULTILINE)  # on savetxt's header
_PERCENT = re.compile(r"([-−]?[\d.,]++) ?%")


def read_sheets(data: bytes | str, reading: Reading, most_rows: int | None = None) -> list[Sheet]:
    """Text is read only as far as `most_rows`, so that a long wrong file is refused quickly."""
    disk.check_size(len(data))
    if is_workbook(data):
        sheets = binary.read_sheets(data, reading)
    else:
        text = decode(data, reading)
        if text.lstrip().startswith("{") and '"model"' in text:
            raise ModelError(
                "This is a scenario file, not a table. Open it instead of importing it."
            )
        check_cells(sum(map(text.count, "\t;,|\n")))
        sheets = [_read_text(text, reading, most_rows)]
    if not any(sheet.rows for sheet in sheets):
        raise ModelError("The table is empty.")
    return [sheet for sheet in sheets if sheet.rows]


def is_workbook(data: bytes | str) -> TypeGuard[bytes]:
    """Whether this is a workbook, or another kind of file that is known not to be text."""
    return isinstance(data, bytes) and data.startswith(binary.SIGNATURES)


def needs_code_page(data: bytes | str) -> bool:
    """Whether this is text whose alphabet the bytes do not show."""
    if isinstance(data, str) or is_workbook(data):
        return False
    return disk.guess_encoding(data) == disk.WESTERN


def decode(data: bytes | str, reading: Reading) -> str:
    """The text, with a note if its alphabet had to be guessed. The caller checks its size."""
    text = disk.decode(data, reading.encoding)
    if needs_code_page(data) and not reading.encoding:
        reading.note(
            "The file is not Unicode, so names were read as Western European text. "
            "If they look wrong, choose another encoding; the numbers are the same."
        )
    return text


def _read_text(text: str, reading: Reading, most_rows: int | None) -> Sheet:
    text = re.sub(r"\A(?:#.*+\n)++", lambda lines: _COMMENT_MARK.sub("", lines[0]), text)
    output = console.unwrap(text)
    text = aligned.without_indices(output.text)
    sheet = printouts.read_notation(text, output.size, reading) or _table(output.text, most_rows)
    return replace(
        sheet,
        scale=sheet.scale * output.scale,
        size=sheet.size or output.size,
        printed=output.printed or sheet.delimiter in (" ", "&"),
    )


def _table(text: str, most_rows: int | None) -> Sheet:
    bare = aligned.without_indices(text)
    delimiter = guess_delimiter(_PERCENT.sub(r"\1", bare) if "%" in bare else bare)
    if delimiter == " ":
        if sheet := aligned.read(plain_numbers(text)):
            return sheet
        text = plain_numbers(bare)
    elif delimiter == "|":
        text = re.sub(r"\*\*|[`$]", "", text)  # Markdown's emphasis
    rows = (row for row in split_rows(text, delimiter) if not _is_rule(row))
    return _in_percent(Sheet(list(islice(rows, most_rows)), delimiter=delimiter))


def _in_percent(sheet: Sheet) -> Sheet:
    """If every entry but the zeros has a percent sign, the signs become the sheet's scale."""
    entries = [str(cell) for row in sheet.rows[1:] for cell in row.cells[1:]]
    if not any(map(_PERCENT.fullmatch, entries)) or any(is_number(x) and x != "0" for x in entries):
        return sheet
    bare = [[m[1] if (m := _PERCENT.fullmatch(str(c))) else c for c in r.cells] for r in sheet.rows]
    rows = [Row(row.line, cells) for row, cells in zip(sheet.rows, bare, strict=True)]
    return replace(sheet, rows=rows, scale=0.01)


def guess_delimiter(text: str) -> str:
    """The first delimiter that splits at least two lines cleanly, or else the likeliest."""
    lines = list(filter(str.strip, text.split("\n")))
    # Tabs at the ends of lines are padding, unless they are the blank corners of a diagonal.
    corners = len(lines) > 1 and lines[-2][0] == lines[-1][-1] == "\t" != lines[-1][0]
    sample = [line.strip(" " if corners else None)[:2000] for line in lines[:30] + lines[30:][-10:]]
    scores = {d: sum(_splits_cleanly(line, d) for line in sample) for d in DELIMITERS}
    for delimiter in DELIMITERS:
        if scores[delimiter] >= 2:
            return delimiter
    return max(DELIMITERS, key=lambda d: (scores[d], d in text))


def _splits_cleanly(line: str, delimiter: str) -> bool:
    cells = [str(cell) for row in split_rows(line, delimiter) for cell in row.cells]
    parts = [re.split(r"[\s;]+", cell) for cell in cells]
    run_together = any(len(part) > 1 and all(map(is_number, part)) for part in parts)
    numbers = [cell for cell in cells if is_number(cell)]
    cut = any(cell.endswith(",") for cell in numbers)
    return len(cells) > 1 and bool(numbers) and not run_together and not cut


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The lines that are not empty, as stripped cells. Quotes work as in CSV."""
    if delimiter == " ":
        text = "\n".join(map(str.strip, text.replace("\t", " ").split("\n")))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        for fields in filter(None, reader):
            check_cells(count := count + len(fields))
            cells: list[Cell] = [field.strip().strip("\ufeff\u200b") for field in fields]
            yield Row(reader.line_num, cells)
    except csv.Error:
        raise ModelError(
            f"Line {reader.line_num} has an overlong cell; is a closing quote missing?"
        ) from None


def _is_rule(row: Row) -> bool:
    """Blank, or a line drawn under a header."""
    return all(_RULE.fullmatch(str(cell)) for cell in row.filled)
