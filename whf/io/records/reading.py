"""The choices that say how to read a record, and what one reading saw on its way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from whf import checks, limits
from whf.errors import ModelError, Remedy
from whf.fitting import meanings
from whf.io.tables import Reading
from whf.io.tables.sheet import Row

Column = str | int
"""A name, or a position from 0."""

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"}
_CHOICES = {
    "header": "the header's line",
    "time_column": "the time's columns",
    "time_format": "the time's format",
    "column": "the column of values",
    "where": "the rows to keep",
    "lines": "the lines to keep",
    "delimiter": "the separator",
    "meaning": "what a value means",
}


def choose(*options: str) -> Remedy:
    """The advice to set these options of `read_record`, for a refusal that they would mend."""
    named = [f"{_CHOICES[option]} with {option}=" for option in options]
    plain = [_CHOICES[option] for option in options]
    return Remedy(f"Give {', or '.join(named)}.", f"Choose {', or '.join(plain)}.")


@dataclass
class Seen:
    """How a file was read, as far as the reading got. Lines count from 1 and columns from 0."""

    rows: list[Row] = field(default_factory=list)  # the file's first, split into cells
    delimiter: str = ""  # none in a workbook
    sheets: tuple[str, ...] = ()
    header: int = 0  # its line, or 0 if there is none
    first: int = 0  # the line of the first row of values
    later_headers: list[Row] = field(default_factory=list)  # that start other tables
    names: tuple[str, ...] = ()  # of every column
    time: tuple[int, ...] = ()
    value: int | None = None
    keys: dict[str, list[str]] = field(default_factory=dict)  # columns to keep rows by, with values
    unit: str = ""  # that the file gives
    meaning: meanings.Suggestion | None = None  # of the file's values, before any resampling


@dataclass
class RecordReading(Reading):
    """The options of `whf.read_record`. The reader fills in `notes` and `seen`."""

    column: Column | None = None
    header: int | None = None
    time_column: Column | Sequence[Column] | None = None
    time_format: str | None = None
    date_order: str | None = None
    where: Mapping[Column, Any] | None = None
    lines: tuple[int | None, int | None] | None = None
    meaning: str | None = None
    unit: str | None = None
    missing: Sequence[float] | float | None = None
    delimiter: str | None = None
    seen: Seen = field(default_factory=Seen, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.date_order is not None:
            checks.choice(self.date_order, "date_order", DATE_ORDERS)
        if self.missing is not None:
            self.missing = checks.array(self.missing, "missing").ravel().tolist()
        if self.header is not None:
            self.header = checks.count(self.header, "header", 0, limits.RECORD_BYTES)
        for name in ("time_format", "unit", "delimiter"):
            if getattr(self, name) is not None:
                checks.text(getattr(self, name), name)
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\n'):
            raise ModelError(f"delimiter is {self.delimiter[:20]!r}; it must be one character.")
        if self.meaning is not None:
            meanings.check(self.meaning, self.unit or "")
        if self.where is not None and not isinstance(self.where, Mapping):
            raise ModelError("where must give a value for each column, as in {'site': 'A1'}.")
        self._check_lines()

    def _check_lines(self) -> None:
        if self.lines is None:
            return
        if not isinstance(self.lines, tuple | list) or len(self.lines) != 2:
            raise ModelError("lines must be a first and a last line, as in (5, 400) or (5, None).")
        first, last = (
            None if line is None else checks.count(line, "A line", 1, limits.RECORD_BYTES)
            for line in self.lines
        )
        if first and last and first > last:
            raise ModelError(f"The first line to keep, {first}, comes after the last, {last}.")
        self.lines = first, last

    @property
    def time_columns(self) -> list[Any]:
        chosen = self.time_column
        if isinstance(chosen, list | tuple | np.ndarray):
            return list(chosen)
        return [] if chosen is None else [chosen]

    def tell(self, text: str) -> None:
        """A note that no others may crowd out."""
        self.note(text, kind=text)
