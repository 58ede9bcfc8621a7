"""Generators and whole schedules from the tables that people have.

`cells` and `workbook` turn a file into sheets of cells, `layout` finds the matrix and its labels,
`matrix` reads and checks its numbers, and `schedule` joins many. `templates` goes the other way.
"""

from typing import Any

import pandas as pd

from whf.io import disk
from whf.io.tables.matrix import parse_generator
from whf.io.tables.reading import Reading, Unclear
from whf.io.tables.schedule import Schedule, parse_schedule

__all__ = [
    "Reading",
    "Schedule",
    "Unclear",
    "parse_generator",
    "parse_schedule",
    "read_generator",
    "read_schedule",
]


def read_generator(path: disk.FilePath, **options: Any) -> pd.DataFrame:
    """One generator from CSV, TSV, text or xlsx, labelled by state.

    `options` are the fields of `Reading`; an error names the one that would settle it. What was
    assumed or skipped is listed in the result's `.attrs["notes"]`.
    """
    reading = Reading(**options)
    table = parse_generator(disk.read(path), reading)
    frame = pd.DataFrame(table.values, index=table.states, columns=table.states)
    frame.attrs["notes"] = reading.notes
    return frame


def read_schedule(path: disk.FilePath, **options: Any) -> Schedule:
    """Every regime, from a long table or from a workbook with a sheet for each."""
    return parse_schedule(disk.read(path), Reading(**options))
