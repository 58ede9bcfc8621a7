"""A visitor's file, read as they have chosen."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd

from whf.dashboard.data.compute.choices import Choices, Source
from whf.errors import ModelError
from whf.fitting import meanings, units
from whf.io.records import RecordReading, parse_record

T = TypeVar("T")

# Choices of reading that no longer hold once another has changed.
_OF_COLUMN = ("meaning", "missing")
_OF_TABLE = ("column", "time_column", "where", "lines", *_OF_COLUMN)
_OUTDATES = {
    "sheet": ("header", *_OF_TABLE),
    "delimiter": _OF_TABLE,
    "encoding": _OF_TABLE,
    "header": _OF_TABLE,
    "column": _OF_COLUMN,
}


@dataclass
class Reader:
    """The source is read again only when a choice about its reading has changed."""

    source: Source = field(default_factory=Source)
    choices: Choices = field(default_factory=Choices)
    reading: RecordReading = field(default_factory=RecordReading)  # the latest, even if it failed
    sheets: tuple[str, ...] = ()  # of a workbook
    _kept: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def kept(self, name: str, inputs: Hashable, work: Callable[[], T]) -> T:
        """`work()`, or its last outcome under this name if the inputs are the same."""
        if name not in self._kept or self._kept[name][0] != inputs:
            try:
                self._kept[name] = inputs, work()
            except ModelError as error:
                self._kept[name] = inputs, copy(error)
        if isinstance(outcome := self._kept[name][1], ModelError):
            raise copy(outcome)
        return outcome

    @property
    def record(self) -> pd.Series:
        def read() -> pd.Series:
            self.reading = RecordReading(**self.reading_options)
            try:
                return parse_record(self.source.content, self.reading)
            finally:
                self.sheets = max(self.sheets, self.reading.seen.sheets, key=len)

        return self.kept("record", self.reading_key, read)

    @property
    def reading_options(self) -> dict[str, Any]:
        """The keywords of `whf.read_record` that are not at their defaults."""
        options = self.choices.reading | {"unit": self.choices.unit}
        return {name: value for name, value in options.items() if value is not None}

    @property
    def reading_key(self) -> Hashable:
        return repr(sorted(self.reading_options.items()))

    def read_with(self, options: dict[str, Any]) -> None:
        """Set options of the reader. A blank one is left to the reader again."""
        reading = self.choices.reading
        for name, value in options.items():
            reading = {
                k: v for k, v in reading.items() if k not in (name, *_OUTDATES.get(name, ()))
            }
            reading |= {} if value in (None, "", [], (), {}) else {name: value}
            if name in _OUTDATES:
                self.choices.unit = None
        RecordReading(**reading)  # which refuses a choice that no file could suit
        self.choices.reading = reading

    def forget_reading(self) -> None:
        self.choices.reading, self.choices.unit = {}, None

    def set_meaning(self, meaning: str) -> None:
        self.choices.reading["meaning"] = meaning
        if not meanings.suits(meaning, self.choices.unit or ""):
            self.choices.unit = None

    def set_unit(self, unit: str) -> None:
        self.choices.unit = unit = units.standard(unit) or " ".join(unit.split())
        if not meanings.suits(self.choices.reading.get("meaning", "rate"), unit):
            self.choices.reading.pop("meaning", None)

    @property
    def units(self) -> tuple[str, str]:
        """The record's and the tank's, or "" where unknown. Amounts with no unit are a count."""
        unit, amounts = self.record.attrs["unit"], self.record.attrs["meaning"] == "amount"
        unit = unit or (units.COUNT if amounts else "")
        possible = units.level_units(unit) if amounts or meanings.of_unit(unit) else ("",)
        return unit, self.choices.level_unit if self.choices.level_unit in possible else possible[0]
