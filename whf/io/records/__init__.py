"""Records from the files that people have: CSV, TSV, xlsx and USGS RDB.

`table` splits the file, `layout` finds the header and the time, and `columns` the value.
`spellings` and `times` read the dates, `values` the numbers or names, and `parsing` joins them.
"""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from whf import limits
from whf.io import disk
from whf.io.records.parsing import parse_record
from whf.io.records.reading import RecordReading

__all__ = ["RecordReading", "parse_record", "read_record"]


def read_record(
    path: disk.FilePath,
    column: str | int | None = None,
    *,
    time_column: str | int | None = None,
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
    column, time_column : str or int, optional
        By name, or by position from 0. Needed only where several columns could be meant.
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
        time_column=time_column,
        date_order=date_order,
        missing=missing,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    return parse_record(disk.read(path, limits.RECORD_BYTES), reading)
