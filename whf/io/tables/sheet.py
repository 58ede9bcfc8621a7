"""A table as rows of cells, and the numbers and names in them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from whf import limits
from whf.errors import ModelError
from whf.io.numbers import format_number, parse_number, readings
from whf.io.tables.reading import Reading, Unclear

Cell = str | float
"""Stripped text, "" if blank. Only a workbook holds floats."""

NO_VALUE = ("", "-", "--", "---", "–", "—", "−", ".", "·", "⋅", "*")

_readings = lru_cache(maxsize=4096)(readings)


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank."""

    rows: list[Row]
    name: str = ""  # in a workbook
    delimiter: str = ""  # in text
    # What the text around a matrix said of it:
    scale: float = 1.0  # a factor on every entry
    transposed: bool = False
    size: int | None = None  # the number of states
    printed: bool = False  # a program printed it, and may have rounded it
    captions: tuple[str, ...] = ()  # anything else

    def place(self, row: Row) -> str:
        return f"Sheet “{self.name}”, row {row.line}" if self.name else f"Line {row.line}"


class Numbers:
    """Reads cells with the decimal mark that the rest of their table shows."""

    def __init__(self, cells: Iterable[Cell], sheet: Sheet, reading: Reading) -> None:
        found = [readings_of(cell) for cell in set(cells) if isinstance(cell, str)]
        shown = {mark for marks in found if len(marks) == 1 for mark in marks}
        self.reading = reading
        self.decimal = reading.decimal or (min(shown) if len(shown) == 1 else None)
        # Where commas are decimal, 1.234 may well mean 1234.
        self.doubt_points = sheet.delimiter == ";" or len(shown) == 2
        self.trust_commas = sheet.delimiter == ";" and not shown

    def read(self, cell: Cell, place: str) -> float:
        if not isinstance(cell, str):
            return cell if abs(cell) <= limits.MAGNITUDE else parse_number(repr(cell), place)
        found = readings_of(cell)
        if len(set(found.values())) == 1:
            value = next(iter(found.values()))
            return value if abs(value) <= limits.MAGNITUDE else parse_number(cell, place)
        if found:
            return parse_number(cell, place, decimal=self._mark(cell, found, place))
        if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+:\d\d.*|\d\d?[-. ]+[A-Za-z]{3}", cell):
            raise ModelError(
                f"{place} is a date or a time, “{cell[:40]}”, not a number. Spreadsheets turn 1/3 "
                "into a date: format the cell as a number and type =1/3."
            )
        if cell.startswith("="):
            raise ModelError(
                f"{place} is a formula with no stored result. Formulas are never run here: "
                "open the file in a spreadsheet and save it again."
            )
        return parse_number(cell, place)

    def _mark(self, cell: str, found: dict[str, float], place: str) -> str:
        if self.decimal:
            return self.decimal
        if "," in cell and self.trust_commas:
            text = f"Commas were read as decimal marks: {cell} is {found[',']:g}."
            self.reading.note(text, "commas")
            return ","
        if "," not in cell and not self.doubt_points:
            return "."
        shown = {mark: format_number(value) for mark, value in found.items()}
        raise Unclear(
            f"{place} is “{cell}”, which could mean {' or '.join(shown.values())}.",
            {f"Read it as {value}": {"decimal": mark} for mark, value in shown.items()},
        )


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings_of(cell))


def is_word(cell: Cell) -> bool:
    return not is_number(cell)


def label(cell: Cell) -> str:
    """The cell as a name, without the apostrophe that keeps spreadsheets from running it."""
    return re.sub(r"^'(?=\s*'*[=+\-@])", "", cell) if isinstance(cell, str) else format_number(cell)


def folded(cell: Cell) -> str:
    """A name without its letter case and spacing, to compare it with others."""
    plain = unicodedata.normalize("NFKC", label(cell)).casefold()
    return " ".join(plain.replace("−", "-").split())


def match_names(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name is among `names`, or None if they are not the same names."""
    for key in (str, folded):
        position = {key(name): i for i, name in enumerate(names)}
        if len(position) == len(names) == len(wanted) and set(position) == set(map(key, wanted)):
            return [position[key(name)] for name in wanted]
    return None


def listing(names: Sequence[str]) -> str:
    return ", ".join(f"“{name[:30]}”" for name in names[:8]) + (", …" if len(names) > 8 else "")


def check_cells(count: int) -> None:
    if count > limits.TABLE_CELLS:
        raise ModelError(
            f"The table has over {limits.TABLE_CELLS:,} cells; "
            "reduce the states or the regimes, remove stray cells, or save a long record as CSV."
        )


def readings_of(text: str) -> dict[str, float]:
    """What a cell means under each decimal mark that makes sense of it."""
    return _readings(text) if len(text) < 100 else readings(text)  # keeps the cache small
