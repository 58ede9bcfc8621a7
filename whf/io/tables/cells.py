"""Split a file or a paste into cells: a workbook, delimited text, or a matrix written as code."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import TypeGuard

from whf.errors import ModelError
from whf.io import disk
from whf.io.tables import workbook
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Cell, Row, Sheet, check_cells, is_number

_DELIMITERS = "\t;|, "  # the later ones also turn up inside numbers and names
_OPENING = re.compile(r"\s*+(?:[\w.]++\s*+(?:=|<-)\s*+)?(?:[\w.]++\(\s*+)?(?=\[[\s\[]*+[-+−.\d])")
_RULE = re.compile(r":?[-=]{3,}:?")
_CLOSING = re.compile(r"\s*+(?:,\s*+dtype\s*+=\s*+[\w.'\"]++\s*+)?\)?[\s;]*+")


def read_sheets(data: bytes | str, reading: Reading, most_rows: int | None = None) -> list[Sheet]:
    """Text is read only as far as `most_rows`, so that a long wrong file is refused quickly."""
    disk.check_size(len(data))
    if is_workbook(data):
        sheets = workbook.read_sheets(data, reading)
    else:
        text = _decode(data, reading)
        check_cells(sum(map(text.count, "\t;,|\n")))
        sheets = [_literal(text, most_rows) or _delimited(text, most_rows)]
    if not any(sheet.rows for sheet in sheets):
        raise ModelError("The table is empty.")
    return [sheet for sheet in sheets if sheet.rows]


def is_workbook(data: bytes | str) -> TypeGuard[bytes]:
    return isinstance(data, bytes) and data.startswith(workbook.SIGNATURES)


def needs_code_page(data: bytes | str) -> bool:
    """Whether this is text whose alphabet the bytes do not show."""
    if isinstance(data, str) or is_workbook(data):
        return False
    return disk.guess_encoding(data) == disk.WESTERN


def _decode(data: bytes | str, reading: Reading) -> str:
    text = disk.decode(data, reading.encoding)
    if needs_code_page(data) and not reading.encoding:
        reading.note(
            "The file is not Unicode, so names were read as Western European text. "
            "If they look wrong, choose another encoding; the numbers are the same."
        )
    if text.lstrip().startswith("{") and '"model"' in text:
        raise ModelError("This is a scenario file, not a table. Open it instead of importing it.")
    return text


def _literal(text: str, most_rows: int | None) -> Sheet | None:
    """`np.array([[-2, 2], [1, -1]])` or `Q = [-2 2; 1 -1];`, taken apart and never run."""
    code = re.sub(r"[#%].*|^import .*", "", text, flags=re.MULTILINE).strip()
    if "\n" not in code and re.fullmatch(r"[-−+\d.eE/ ]++(;[-−+\d.eE/ ]*+)++", code):
        code = f"[{code}]" if re.search(r"\d +[-−\d]", code) else code
    opening = _OPENING.match(code)
    if not opening:
        return None
    body, bracket, rest = code[opening.end() :].rpartition("]")
    if not bracket or body.count("[") != body.count("]") + 1:
        raise ModelError("The matrix's brackets do not pair up; is it cut short?")
    if not _CLOSING.fullmatch(rest):
        raise ModelError(
            f"The matrix is followed by “{rest.strip()[:30]}”. Code is never run here, "
            "so give the numbers alone."
        )
    lines = re.split(r"[\];]" if "]" in body else r"[;\n]", body.replace("...\n", " "))
    split = (re.findall(r"[^\s,\[]+", "/".join(map(str.strip, x.split("/")))) for x in lines)
    rows = [Row(k + 1, cells) for k, cells in enumerate(islice(filter(None, split), most_rows))]
    check_cells(sum(len(row.cells) for row in rows))
    return Sheet(rows, delimiter=" ")


def _delimited(text: str, most_rows: int | None) -> Sheet:
    text = re.sub(r"\A(?:#.*+\n)++", lambda m: re.sub(r"(?m)^# ", "", m[0]), text)  # savetxt
    if scale := re.search(r"^ *+([\d.]++e[+-]\d++) \*$", text, re.MULTILINE):  # MATLAB's display
        raise ModelError(f"A line scales the matrix by {scale[1][:20]}; multiply it out.")
    delimiter = _delimiter(text)
    rows = (row for row in _split(text, delimiter) if not _is_rule(row))
    return Sheet(list(islice(rows, most_rows)), delimiter=delimiter)


def _delimiter(text: str) -> str:
    """The first delimiter that splits at least two lines cleanly, or else the likeliest."""
    lines = list(filter(str.strip, text.split("\n")))
    sample = [line.strip()[:2000] for line in lines[:30] + lines[30:][-10:]]
    scores = {d: sum(_splits_cleanly(line, d) for line in sample) for d in _DELIMITERS}
    for delimiter in _DELIMITERS:
        if scores[delimiter] >= 2:
            return delimiter
    return max(_DELIMITERS, key=lambda d: (scores[d], d in text))


def _splits_cleanly(line: str, delimiter: str) -> bool:
    cells = [str(cell) for row in _split(line, delimiter) for cell in row.cells]
    parts = [re.split(r"[\s;]+", cell) for cell in cells]
    run_together = any(len(part) > 1 and all(map(is_number, part)) for part in parts)
    numbers = [cell for cell in cells if is_number(cell)]
    cut = any(cell.endswith(",") for cell in numbers)
    return len(cells) > 1 and bool(numbers) and not run_together and not cut


def _split(text: str, delimiter: str) -> Iterator[Row]:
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
