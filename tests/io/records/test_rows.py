"""Layouts, columns, values, and rows that are missing, repeated or out of order."""

import numpy as np
import pandas as pd
import pytest

import whf
from tests.io.records.files import DAYS, HOURS, assert_record, flows, notes, rdb, read, table
from tests.io.sheets import xlsx
from whf import ModelError, limits
from whf.io.tables import Unclear

PLAIN = table(DAYS)
FRAME = pd.DataFrame({"date": DAYS, "flow": flows(80)})
FORMS = {
    "no header": table(DAYS, header=""),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "spaces": PLAIN.replace(",", "   "),
    "bars": "|date|flow|\n|---|---|\n" + table(DAYS, "|%Y-%m-%d", header="", between="|"),
    "titles": "River at the bridge; daily\nExported,2024-05-01\n\n" + PLAIN,
    "dates among the titles": "2019-12-20,start\n2020-03-08,end\n" + PLAIN,
    "commented header": "# a river\n# " + PLAIN,
    "units row": PLAIN.replace("\n", "\n,m3/s\n", 1),
    "totals": PLAIN + "\nTotal,3120.5\nSource: the water board\n",
    "repeated header": PLAIN.replace("2020-02-01", "date,flow\n2020-02-01"),
    "empty rows and columns": "\n".join(
        f",{line},," for line in PLAIN.replace("\n", "\n\n").split("\n")
    ),
    "row numbers": FRAME.to_csv(),
    "R": "date flow\n" + FRAME.to_csv(sep=" ", header=False),
    "value first": FRAME[["flow", "date"]].to_csv(index=False),
    "site and flag": FRAME.assign(site=7001, quality=[1, 2] * 40).to_csv(index=False),
    "UTF-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "code page": ("Débit\n" + PLAIN).encode("cp1252"),
}


@pytest.mark.parametrize("form", FORMS)
def test_layouts(form):
    record = read(FORMS[form])
    assert_record(record, DAYS)
    assert record.name.startswith("Column 2" if form == "no header" else "flow")


def test_a_usgs_file(tmp_path):
    values = pd.Series(flows(80), DAYS)
    values.iloc[10:15] = np.nan
    (tmp_path / "a.rdb").write_text(rdb(values, {"2020-02-01": "Ice", "2020-02-02": "Eqp"}))
    record = whf.read_record(tmp_path / "a.rdb")
    values["2020-02-01":"2020-02-02"] = np.nan
    assert_record(record, DAYS, values)
    assert record.attrs["unit"] == "ft³/s"
    assert "“Ice”, “Eqp”" in notes(record) and "7 of 80 steps" in notes(record)


def test_workbooks():
    pairs = list(zip(HOURS.to_pydatetime(), flows(120), strict=True))
    whole = [["A title"], [], ["time", "kW"], *map(list, pairs)]
    apart = [["day", "time", "kW"], *([t.date(), t.time(), x] for t, x in pairs)]
    assert_record(read(xlsx(title=[["Nothing but a title"]], one=whole)), HOURS)
    with pytest.raises(Unclear, match="Which sheet"):
        read(xlsx(title=[["Nothing but a title"]], one=whole, two=apart))
    assert_record(
        read(xlsx(title=[["Nothing but a title"]], one=whole, two=apart), sheet="two"), HOURS
    )


def test_several_columns_are_asked_about():
    text = FRAME.assign(**{"rain (mm)": 0.0}).to_csv(index=False)  # it may rain outside a sample
    with pytest.raises(Unclear, match="Which column.*column='flow'"):
        read(text)
    for column in ("flow", "FLOW", 1):
        assert_record(read(text, column=column), DAYS)
    with pytest.raises(ModelError, match="'level', but the columns are “date”, “flow”"):
        read(text, column="level")


@pytest.mark.parametrize(
    ("cell", "value"),
    [(blank, np.nan) for blank in ("", "NA", "nan", "-", "#N/A", "Ice", "inf", "1.2.3", "5k")]
    + [(sentinel, np.nan) for sentinel in ("-9999", "−9999", "-999.9", "-99", "9999", "1e36")]
    + [("12.5 e", 12.5), ("12.5*", 12.5), ("<0.1", 0.1), ("Dry", 0), ("T", 0), ("-1", -1)],
)
def test_nothing_odd_passes_without_a_note(cell, value):
    cells, expected = flows(80).astype(object), flows(80)
    cells[40], expected[40] = cell, value
    record = read(table(DAYS, values=cells))
    assert_record(record, DAYS, expected)
    assert "1 row" in notes(record)


def test_a_real_999_is_kept_and_any_number_can_be_named_as_missing():
    values = flows(80) * 30 + 0.01
    values[[5, 6]] = 999, 0
    assert_record(read(table(DAYS, values=values)), DAYS, values)
    assert read(table(DAYS, values=values), missing=[999, 0]).isna().sum() == 2


def test_thousands_and_decimal_commas():
    values = np.arange(80) * 37 + 500.0
    grouped = table(DAYS, values=[f'"{x:,.0f}"' for x in values])
    with pytest.raises(Unclear, match="could mean 1018 or 1.018"):
        read(grouped)
    assert_record(read(grouped, decimal="."), DAYS, values)
    european = [f"{x:,.1f}".translate(str.maketrans(",.", ".,")) for x in values]
    assert_record(read(table(DAYS, values=european, header="d;q", between=";")), DAYS, values)
    for header in ("date,flow", ""):
        with pytest.raises(ModelError):  # unquoted, 1,018 would pass for 1
            read(table(DAYS, values=[f"{x:,.0f}" for x in values], header=header))


def test_order_repeats_and_missing_rows():
    header, *rows = PLAIN.splitlines()
    for changed, word in [
        (rows[::-1], "newest first"),
        (rows[40:] + rows[:40], "sorted"),
        (rows[:41] + rows[38:], "kept once"),
    ]:
        record = read("\n".join([header, *changed]))
        assert_record(record, DAYS)
        assert word in notes(record)
    record = read("\n".join([header, *(row for row in rows if "02-29" not in row)]))
    assert_record(record, DAYS, np.where(DAYS == "2020-02-29", np.nan, flows(80)))
    assert "1 row is missing, all on leap days" in notes(record)


def test_a_logger_that_is_a_little_early_or_late():
    jitter = pd.to_timedelta(np.random.default_rng(1).integers(-40, 40, 120), "s")
    record = read(table(HOURS + jitter, "%Y-%m-%d %H:%M:%S"))
    assert_record(record, HOURS)
    assert "moved onto even steps of 1 hour" in notes(record)


def test_a_change_of_interval_is_averaged_to_the_coarser():
    times = HOURS[:60].append(pd.date_range(HOURS[60], periods=240, freq="15min"))
    record = read(table(times, "%Y-%m-%d %H:%M"))
    assert list(record.index) == list(HOURS) and "not evenly spaced" in notes(record)
    np.testing.assert_allclose(record.iloc[60:], flows(300)[60:].reshape(-1, 4).mean(axis=1))


def test_a_log_of_states_keeps_its_times():
    times = HOURS[0] + pd.to_timedelta(flows(60).cumsum().round(), "min")
    record = read(table(times, "%d %b %Y %H:%M", ["up", "down", "Up", "idle"] * 15, "time,state"))
    assert_record(record, times, ["up", "down", "up", "idle"] * 15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("date,flow\n2020-01-01,3\n", "too little data"),
        ("x,flow\n" + "1.5,2\n2.5,3\n" * 9, "no column of dates"),
        ("flow\n" + "3\n4\n" * 9, "no column of dates"),
        (table(DAYS, values=[5] * 80), "constant: every value is 5"),
        (table(DAYS, values=[""] * 80), "no column of values"),
        (table(DAYS.append(DAYS)), "several different values"),
        (PLAIN.replace("2020-01-15,", '2020-01-15,"'), "Line 28 .* closing quote"),
        (table(HOURS, "%Y-%m-%d %H:%M") + "2920-01-01 00:00,1", "is a date mistyped"),
        (PLAIN.replace("2020-01-1", "soon "), "10 rows have no date.*Line 23"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        read(text)


@pytest.mark.parametrize(("limit", "cause"), [("RECORD_BYTES", "MB"), ("RECORD_ROWS", "600 rows")])
def test_limits(monkeypatch, tmp_path, limit, cause):
    monkeypatch.setattr(limits, limit, 600)
    (tmp_path / "long.csv").write_text(table(pd.date_range("2000", periods=1100)))
    with pytest.raises(ModelError, match=cause):
        whf.read_record(tmp_path / "long.csv")
