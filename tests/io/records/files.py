"""Small record files, in the forms that people have."""

import numpy as np
import pandas as pd

from whf.io.records import RecordReading, parse_record

DAYS = pd.date_range("2019-12-20", periods=80)
HOURS = pd.date_range("2020-02-27", periods=120, freq="h")


def flows(count):
    return np.random.default_rng(1).gamma(2, 20, count).round(2)


def read(text, **options):
    return parse_record(text, RecordReading(**options))


def notes(record):
    return " ".join(record.attrs["notes"])


def table(times, spelling="%Y-%m-%d", values=None, header="date,flow", between=","):
    values = flows(len(times)) if values is None else values
    spell = spelling if callable(spelling) else lambda time: time.strftime(spelling)
    rows = [f"{spell(time)}{between}{value}" for time, value in zip(times, values, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def assert_record(record, times, values=None):
    assert list(record.index) == list(times)
    np.testing.assert_array_equal(record, flows(len(times)) if values is None else values)


def rdb(record, flags=()):
    """A USGS daily-values file. `flags` maps dates to what stands in place of their values."""
    head = (
        "# US Geological Survey, retrieved: 2020-03-16 13:44:22 EDT\n"
        "#    TS   parameter     statistic     Description\n"
        "#    777       00060     00003     Discharge, cubic feet per second (Mean)\n#\n"
        "agency_cd\tsite_no\tdatetime\t777_00060_00003\t777_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    )
    cells = {f"{day:%Y-%m-%d}": "" if np.isnan(x) else f"{x:g}" for day, x in record.items()}
    cells |= dict(flags)
    rows = (f"USGS\t20100615\t{day}\t{x}\t{'A' if x else ''}\n" for day, x in cells.items())
    return head + "".join(rows)
