"""Names and cells, several series and tables, and the choices by which any table can be read."""

import datetime
import io
import random

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.io.records.files import DAYS, HOURS, assert_record, flows, notes, read, table
from whf import ModelError, limits
from whf.io.records import RecordReading, parse_record
from whf.io.tables import Unclear

CLOCK = "%Y-%m-%d %H:%M"
STAGES = (flows(80) / 9 + 0.005).round(3)
EXTRAS = {
    "empty": lambda k: "",
    "flag": lambda k: "AEP"[k % 7 % 3],
    "number": lambda k: f"{7.5 + k % 13}",
    "site": lambda k: "A1",
    "row": str,
}


def written(names, rows, between):
    return "\n".join(between.join(cells) for cells in [names, *rows]) + "\n"


@pytest.mark.parametrize("seed", range(12))
def test_an_extra_column_never_changes_which_values_a_name_gives(seed):
    """It has a name, a blank for one, or no cell in the header. Only the last may be refused."""
    rng = random.Random(seed)
    for _ in range(10):
        names = [rng.choice(["Date", "Giorno", "when"]), "Flow", "Stage"]
        rows = [
            [f"{t:%Y-%m-%d}", f"{x}", f"{y}"]
            for t, x, y in zip(DAYS[:30], flows(80), STAGES, strict=False)
        ]
        how, kinds = (
            rng.choice(["named", "blank", "absent"]),
            rng.sample(list(EXTRAS), rng.randint(1, 2)),
        )
        for kind in kinds:
            at = rng.randint(0, len(rows[0]))
            for k, row in enumerate(rows):
                row.insert(at, EXTRAS[kind](k))
            if how != "absent":
                names.insert(at, f"x{kind}" if how == "named" else "")
        text = written(names, rows, rng.choice(",;\t"))
        for name, right in (("Flow", flows(80)), ("Stage", STAGES)):
            try:
                record = read(text, column=name, decimal=".")
            except ModelError:
                assert how == "absent", text
            else:
                assert record.tolist() == right[:30].tolist(), text


@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("Date,Flow,Stage", "{t},{x},{y},,,"),
        ("Date,Flow,Stage", "{t},{x},{y},A"),
        ("Date,Flow,Stage", "{k},{t},{x},{y},"),
        ("Date,Flow,Stage,", "{k},{t},{x},{y}"),
        ("Date,Flow,Stage,Remarks", "{t},{x},{y}"),
        ("Date,Sunrise,Flow,Stage", "{t},07:10,{x},{y},A"),
        ("Date Sunrise Flow Stage", "{t} 07:10 {x} {y} A"),
        ("Flow,Stage", "{t},{x},{y}"),
        ("Date,Flow, mean,Stage", "{t},{x},{y}"),
        ("Date Flow (m3/s) Stage (m)", "{t} {x} {y}"),
        ("Date Flow Stage", "{t} 00:00 {x} {y}"),
        ("# Date Flow Stage", "{t} {x} {y}"),
    ],
)
def test_names_that_can_be_matched_for_certain(names, row):
    rows = [
        row.format(k=k, t=f"{DAYS[k]:%Y-%m-%d}", x=flows(80)[k], y=STAGES[k]) for k in range(80)
    ]
    assert_record(read("\n".join([names, *rows]), column="Stage"), DAYS, STAGES)


def test_names_that_cannot_be_matched_are_not_used():
    text = table(DAYS, "%Y-%m-%d,0.5", header="Date,Flow")
    with pytest.raises(ModelError, match="2 names.*3 cells.*column="):
        read(text, column="Flow")
    assert_record(read(text, column=2), DAYS)


def test_two_columns_of_one_name_are_asked_about():
    with pytest.raises(ModelError, match=r"“flow \(column 2\)”, “flow \(column 3\)”"):
        read(table(DAYS, "%Y-%m-%d,0.5", header="date,flow,flow"), column="flow")


def two_series(key, times, other_times, interleaved):
    one = pd.DataFrame({"time": times, key: "north", "value": flows(len(times))})
    other = pd.DataFrame(
        {"time": other_times, key: "south", "value": 0.5 + np.arange(len(other_times)) % 7}
    )
    both = pd.concat([one, other])
    return (both.sort_values("time", kind="stable") if interleaved else both).to_csv(index=False)


@pytest.mark.parametrize("interleaved", [True, False])
@pytest.mark.parametrize("key", ["Station ID", "wer"])
@pytest.mark.parametrize("lag", ["0s", "14s", "30min"])
@pytest.mark.parametrize("count", [120, 6])
def test_several_series_are_never_merged(key, lag, interleaved, count):
    text = two_series(key, HOURS, HOURS[:count] + pd.Timedelta(lag), interleaved)
    with pytest.raises(Unclear, match=f"2 series.*“{key}”") as refusal:
        read(text)
    assert_record(read(text, **refusal.value.fixes["Keep “north”"]), HOURS)


def test_series_in_turn_are_asked_about_or_noted():
    later = HOURS + pd.Timedelta(days=5)
    with pytest.raises(Unclear, match="2 series") as refusal:
        read(text := two_series("gauge", HOURS, later, False))
    assert len(read(text, **list(refusal.value.fixes.values())[-1])) == 240
    assert "“wer” holds “north”, “south” in turn" in notes(
        read(two_series("wer", HOURS, later, False))
    )


def test_one_short_series_is_found_among_many_rows():
    frame = pd.DataFrame(
        {"site": "A", "time": pd.date_range("2000", periods=9000), "q": flows(9000)}
    )
    frame.loc[5003:5005, "site"] = "B"
    with pytest.raises(Unclear, match="2 series"):
        read(frame.to_csv(index=False))


def test_two_keys_are_asked_about_in_turn():
    frame = pd.concat(
        pd.DataFrame({"site": site, "parameter": code, "date": DAYS, "value": flows(80) + k})
        for k, (site, code) in enumerate([("A", 60), ("A", 65), ("B", 60), ("B", 65)])
    )
    text, options = frame.to_csv(index=False), {}
    for _ in range(2):
        with pytest.raises(Unclear) as refusal:
            read(text, **options)
        options = next(iter(refusal.value.fixes.values()))
    assert_record(read(text, **options), DAYS)
    with pytest.raises(ModelError, match="No row has “C” in the column “site”. It holds “A”, “B”"):
        read(text, where={"site": "C"})


def test_flags_tariffs_and_seasons_are_not_series():
    frame = pd.DataFrame(
        {"time": HOURS, "kW": flows(120), "approval": ["Approved"] * 90 + ["Provisional"] * 30}
    )
    frame["tariff"] = np.where(HOURS.hour < 7, "night", "day")
    assert_record(read(frame.to_csv(index=False), column="kW"), HOURS)


@pytest.mark.parametrize(
    "between",
    [
        "\ntime,rain (mm)\n",
        "Datum,Regen,Wind\n",
        "# time,rain\n",
        "\nwann,was\n",
        "# Station: B\ntime,kW\n",
    ],
)
def test_a_second_table_is_left_alone(between):
    first = "# Station: A\n" + table(HOURS, CLOCK, header="time,kW")
    second = table(DAYS[-9:], "%Y-%m-%d" + ",1.5" * (between.count(",") - 1), header="")
    record = read(first + between + second)
    assert_record(record, HOURS)
    assert "second table starts on line 12" in notes(record)


def test_tables_side_by_side_each_have_their_own_dates():
    later = DAYS + pd.Timedelta(days=400)
    text = pd.DataFrame({"Date": DAYS, "Flow": flows(80), "Date 2": later, "Stage": STAGES}).to_csv(
        index=False
    )
    assert_record(read(text, column="Flow"), DAYS)
    assert_record(read(text, column="Stage"), later, STAGES)


@pytest.mark.parametrize(
    "header", ['"TIMESTAMP","Slr"\n"TS","W/m^2"\n"","Avg"', "Time,Slr\n,[W/m2]"]
)
def test_a_row_of_units_under_the_names(header):
    assert read(table(HOURS, CLOCK, header=header), column="Slr").attrs["unit"] == "W/m²"


def test_a_remark_among_the_rows_is_no_second_table():
    text = table(DAYS).replace("2020-02-01", "gauge moved,see the notes\n2020-02-01")
    assert_record(read(text), DAYS)


def test_stacked_rows_with_nothing_between_them():
    text = table(HOURS, CLOCK) + table(HOURS[::24], CLOCK, [0.1, 0.2, 0.3, 0.4, 0.6], header="")
    with pytest.raises(Unclear, match="Line 122 goes back") as refusal:
        read(text)
    before, after = refusal.value.fixes.values()
    assert_record(read(text, **before), HOURS)
    assert read(text, **after).tolist() == [0.1, 0.2, 0.3, 0.4, 0.6]


def test_a_long_preamble_loses_no_rows():
    days = pd.date_range("2000", periods=5000)
    text = "".join(f"Remark {k}, on the gauge\n" for k in range(700)) + table(days)
    assert_record(read(text), days)


@pytest.mark.parametrize(
    ("header", "spelling", "options"),
    [
        ("wann,kW", "%Hh %d|%m|%Y", {"time_format": "%Hh %d|%m|%Y"}),
        ("a,b,c,kW", "%y,%j,%H", {"time_format": "%y %j %H"}),
        ("a,b,c,kW", "%H,%j,%y", {"time_column": ["c", "b", "a"], "time_format": "%y %j %H"}),
        ("", "%H,%d,%m,%Y", {"time_column": [3, 2, 1, 0]}),
        ("u,d,kW", "%H,%d.%m.%Y", {"time_column": ["d", "u"]}),
        ("t,kW", lambda t: f"{t:%y%m%d}{t.hour + 1:02}", {"time_format": "%y%m%d%H"}),
        ("t,kW", lambda t: f"{t:%Y-%m-%d}#{t:%H}+0100", {"time_format": "%Y-%m-%d#%H%z"}),
        (
            "t,kW",
            lambda t: str((t - HOURS[0]) // pd.Timedelta("1min")),
            {"time_format": "minutes since 2020-02-27"},
        ),
        ("t~kW", "%Y-%m-%d %H:%M", {"delimiter": "~"}),
    ],
    ids=range(9),
)
def test_a_refusal_names_the_choice_that_reads_the_table(header, spelling, options):
    text = table(HOURS, spelling, header=header, between=options.get("delimiter", ","))
    assert_record(read(text, **options), HOURS)
    with pytest.raises(ModelError, match="|".join(f"{name}=" for name in [*options, "column"])):
        read(text)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("", "%Y,%m,%d,%H"),
        ("", "%d,%m,%Y,%H"),
        ("vuosi,kk,pv,klo,kW", "%Y,%m,%d,%H:%M"),
        ("YEAR,MO,DY,HR,kW", "%Y,%m,%d,%H"),
        ("date,period,kW", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("time,kW", lambda t: f"{t:%Y-%m-%d %H:%M} - {t + pd.Timedelta('1h'):%H:%M}"),
        ("time,kW", lambda t: f"{t:%Y-%m-%d %H:%M}-{t + pd.Timedelta('1h'):%H:%M}"),
        ("time,kW", lambda t: f"{t:%Y-%m-%dT%H:%M}/{t + pd.Timedelta('1h'):%Y-%m-%dT%H:%M}"),
        ("time,kW", lambda t: f"{t:%d/%m/%Y %H:%M} to {t + pd.Timedelta('1h'):%d/%m/%Y %H:%M}"),
        ("date,time,kW", lambda t: f"{t:%Y-%m-%d},{t:%H:%M} - {t.hour + 1:02}:00"),
        ("date,time,kW", lambda t: f"{t:%Y-%m-%d},{t:%H:%M}-{t.hour + 1:02}:00"),
        ("time,kW", "%d.%m.%Y - %H:%M"),
        ("time,kW", "%Y-%m-%d/%H:%M"),
        ("time,kW", "%Y-%m-%d %H:%M IST"),
        ("time,kW", "%Y-%m-%d %H:%M:%S AWST"),
        ("time,zone,kW", "%Y-%m-%d %H:%M,KST"),
    ],
    ids=range(16),
)
def test_times_that_need_no_choice(header, spelling):
    assert_record(read(table(HOURS, spelling, header=header)), HOURS)


def test_a_zones_name_alone_does_not_say_where_it_is():
    assert "as the clock showed them (CST)" in notes(read(table(HOURS, f"{CLOCK} CST")))


def test_standard_time_is_that_of_winter_however_few_rows_have_it():
    hours = pd.date_range("2020-03-08", "2020-10-30", freq="h", tz="America/New_York")
    record = read(table(hours, "%Y-%m-%dT%H:%M%z"))
    assert_record(record, hours.tz_convert(None) - pd.Timedelta(hours=5))


def test_dates_with_no_year_run_on_into_the_next():
    days = pd.date_range("2001-11-01", periods=80)
    assert_record(read(table(days, "%m,%d", header="Month,Day,flow")), days)
    assert_record(read(table(days, "%d %b"), time_format="%d %b"), days)


def test_the_header_and_the_lines_can_be_given():
    text = "when,Q\ntime,(daily)\n" + table(DAYS, header="")
    assert read(text, header=1).name == "Q (daily)" and read(text, header=0).name == "Column 2"
    assert_record(read(text, lines=(13, 42)), DAYS[10:40], flows(80)[10:40])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"header": 900}, "Line 900 is blank"),
        ({"header": -1}, "whole number"),
        ({"lines": (50, 9)}, "comes after"),
        ({"lines": (500, None)}, "no rows"),
        ({"time_format": "soon"}, "not a format"),
        ({"time_format": "%Q"}, "not a format"),
        ({"time_format": "%H:%M"}, "No column has times"),
        ({"time_format": "days since then"}, "not a date"),
        ({"time_column": "flow"}, "does not hold dates"),
        ({"where": "A"}, "where must"),
        ({"where": {"site": "A"}}, "the columns are"),
        ({"meaning": "level"}, "must be one of"),
        ({"delimiter": ";;"}, "one character"),
    ],
    ids=range(13),
)
def test_a_bad_choice(options, cause):
    with pytest.raises(ModelError, match=cause):
        read(table(DAYS), **options)


def test_what_was_seen_is_kept_when_the_reading_fails():
    reading = RecordReading()
    with pytest.raises(Unclear):
        parse_record("A title\n" + table(DAYS, "%Y-%m-%d,0", header="date,rain,flow"), reading)
    seen = reading.seen
    assert (seen.header, seen.first, seen.time, seen.value) == (2, 3, (0,), None)
    assert seen.names == ("date", "rain", "flow") and seen.rows[0].cells == ["A title"]


@pytest.mark.parametrize(
    ("above", "marker"),
    [("# missing value: -777", -777), ("NoData,888.8", 888.8), ("# gaps = -1", -1)],
)
def test_a_declared_gap_marker(above, marker):
    values = flows(80)
    values[9] = marker
    record = read(f"{above}\n# missing days: 12\n{table(DAYS, values=values)}")
    assert_record(record, DAYS, np.where(values == marker, np.nan, values))


def workbook(rows, epoch=None):
    book, file = Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    if len(rows[0]) == 3:
        for cell in book.active["B"][1:]:
            cell.number_format = "h:mm"
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_a_workbooks_day_numbers_and_midnights(epoch):
    numbers = (DAYS - pd.Timestamp(epoch or "1899-12-30")).days.tolist()
    assert_record(
        read(workbook([["date", "flow"], *zip(numbers, flows(80), strict=True)], epoch)), DAYS
    )
    for clock in (lambda h: h / 24, lambda h: datetime.timedelta(hours=h)):
        rows = [[t.date(), clock(t.hour + 1), x] for t, x in zip(HOURS, flows(120), strict=True)]
        assert_record(read(workbook([["date", "time", "kW"], *rows], epoch)), HOURS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(99), "a picture, not a table"),
        (np.random.default_rng(1).bytes(5000), "not a table"),
        (b"\x1f\x8b\x08" + bytes(99), "Unpack it"),
        (b'[\n {"time": "2020-01-01", "q": 3},\n {"time": "2020-01-02", "q": 4}]', "JSON"),
        (b'{"time": "2020-01-01", "q": 3}\n' * 50, "JSON"),
        (b"<?xml version='1.0'?>\n<a>2020-01-01</a>", "XML"),
        (
            (
                "Year,"
                + ",".join(f"{m:%b}" for m in pd.date_range("2001", periods=12, freq="MS"))
                + "".join(f"\n{1990 + k}" + f",{k}.5" * 12 for k in range(9))
            ).encode(),
            "along the rows",
        ),
    ],
    ids=range(7),
)
def test_other_kinds_of_file_are_named(data, cause):
    with pytest.raises(ModelError, match=cause):
        read(data)


def test_one_row_too_many_is_refused_for_the_length(monkeypatch):
    monkeypatch.setattr(limits, "RECORD_ROWS", 600)
    assert len(read(table(pd.date_range("2000", periods=600)))) == 600
    with pytest.raises(ModelError, match="The file has over 600 rows"):
        read(table(pd.date_range("2000", periods=601)))
