"""Records from the files that people have: CSV, TSV, xlsx and USGS RDB.

| module | step |
|---|---|
| `reading` | holds the user's choices, the notes, and what was seen for a page to show |
| `table` | splits the file into cells |
| `layout`, `timing`, `header` | find the first table, its time's columns, and its names |
| `columns` | chooses the values |
| `body`, `series` | read the rows, and keep those of one table and one series |
| `spellings`, `formats`, `times` | read the times |
| `values`, `remarks`, `cell_units` | read the numbers or names, and their unit |
| `parsing` | runs these steps, and has `whf.fitting.resampling` put the rows on even steps |
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from whf import limits
from whf.fitting.meanings import Meaning
from whf.io import disk
from whf.io.records.parsing import parse_record
from whf.io.records.reading import RecordReading

__all__ = ["RecordReading", "parse_record", "read_record"]


def read_record(
    path: disk.FilePath,
    column: str | int | None = None,
    *,
    header: int | None = None,
    time_column: str | int | Sequence[str | int] | None = None,
    time_format: str | None = None,
    where: Mapping[str | int, Any] | None = None,
    lines: tuple[int | None, int | None] | None = None,
    meaning: Meaning | None = None,
    unit: str | None = None,
    delimiter: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    missing: Sequence[float] | float | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one column of a dated table: a river's flow, sunshine, traffic, or names of states.

    Parameters
    ----------
    path : str or path
        CSV, TSV, text, xlsx or USGS RDB.
    column : str or int, optional
        By name, or by position from 0. Needed only where several columns could be meant.
    header : int, optional
        The header's line, counted from 1, or 0 if there is none. The table under it is read.
    time_column : str or int, or a sequence of them, optional
        The column or columns of the time. Unnamed parts go as year, month, day, hour and minute.
    time_format : str, optional
        As for `strptime`, such as ``"%d.%m.%Y %H"``, with a space between columns. For numbers,
        such as ``"hours since 1990-01-01"``.
    where : dict, optional
        The rows to keep, as in ``{"site": "A1"}``. A list of values keeps them all, as one series.
    lines : (first, last), optional
        The lines to keep, counted from 1 and both included. Either may be None.
    meaning : {"rate", "amount", "total", "held"}, optional
        What a value is: a rate, the amount in each step, a running total, or a rate that holds
        until the next row. By default it is suggested by the unit and the values, with a note.
    unit : str, optional
        The values' unit, in place of any that the file gives.
    delimiter : str, optional
        The character between the cells of text.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Needed only where the whole column does not settle it.
    missing : float or sequence of float, optional
        The numbers that mark a gap. By default, those like −9999 that lie far outside the rest.
    decimal, sheet, encoding : str, optional
        The decimal mark, a workbook's sheet, and the code page of text that is not Unicode.

    Returns
    -------
    pandas.Series
        Oldest first, on an even DatetimeIndex in local standard time, with NaN in gaps. A log of
        state names keeps its own times. ``attrs["notes"]`` lists all that was assumed, skipped
        or merged, and ``attrs["unit"]`` is the unit if the file gives a known one.
        ``attrs["meaning"]`` is "rate" or "amount": a running total is returned as amounts.

    Raises
    ------
    ModelError
        Naming the line and the cause, or the option that would settle a doubt.

    Examples
    --------
    >>> from whf.presets import EXAMPLE_RECORD
    >>> record = whf.read_record(EXAMPLE_RECORD)
    >>> len(record), record.attrs["unit"]
    (23741, 'ft³/s')
    """
    reading = RecordReading(
        column=column,
        header=header,
        time_column=time_column,
        time_format=time_format,
        where=where,
        lines=lines,
        meaning=meaning,
        unit=unit,
        delimiter=delimiter,
        date_order=date_order,
        missing=missing,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    return parse_record(disk.read(path, limits.RECORD_BYTES), reading)
