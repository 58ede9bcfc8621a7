"""How to read a table where the table itself does not say."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

from whf import checks
from whf.errors import ModelError

MOST_NOTES = 10  # of one kind

Fixes = dict[str, dict[str, Any]]
"""What a fix is called, and the options of `Reading` that it sets."""


@dataclass
class Reading:
    """The answers to `Unclear`, and the notes that one reading leaves."""

    sheet: str | None = None  # of a workbook
    encoding: str | None = None  # of text that is not Unicode, such as "cp1251"
    decimal: Literal[".", ","] | None = None
    labelled: bool | None = None  # whether a first row and column of numbers name the states
    by_position: bool = False  # pair rows with columns in order, whatever their labels
    transpose: bool | None = None  # whether the columns are the "from" states
    blanks_are_zero: bool = False
    diagonal: Literal["recompute", "keep"] | None = None  # "keep" rows below zero as killing
    similar_names: bool = False  # states with nearly the same name are meant to differ
    shift_times: bool = False  # count time from the first regime's start
    transitions: bool | None = None  # whether each line is one transition: from, to, rate
    scale: float | None = None  # a factor on every entry
    step: float | None = None  # the time that a table of probabilities covers
    approximate: bool = False  # take the nearest generator where probabilities have no exact one
    notes: list[str] = field(default_factory=list, init=False)
    _kinds: Counter[str] = field(default_factory=Counter, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.choice(self.decimal, "decimal", (".", ","))
        if self.diagonal is not None:
            checks.choice(self.diagonal, "diagonal", ("recompute", "keep"))
        if self.scale is not None:
            self.scale = checks.number(self.scale, "scale", positive=True)
        if self.step is not None:
            self.step = checks.number(self.step, "The step", positive=True)

    def note(self, text: str, kind: str = "") -> None:
        """Notes that can come by the hundred have a `kind`, so that they crowd out no others."""
        if self._kinds[kind] < MOST_NOTES and text not in self.notes:
            self._kinds[kind] += 1
            self.notes.append(text)


class Unclear(ModelError):
    """A table that can be read once one of `fixes` is chosen."""

    def __init__(self, cause: str, fixes: Fixes) -> None:
        super().__init__(cause, fixes)
        self.cause, self.fixes = cause, fixes

    @property
    def plain(self) -> str:
        """The cause alone, for a page that offers the fixes as buttons."""
        return self.cause

    @property
    def mends(self) -> Fixes:
        """The name that `fixes` has in release 0.1."""
        return self.fixes

    def __str__(self) -> str:
        ways = [
            f"{name} with " + ", ".join(f"{key}={value!r}" for key, value in options.items())
            for name, options in self.fixes.items()
        ]
        return f"{self.cause} {'. '.join(ways)}."
