import numpy as np
import pandas as pd
import pytest

from tests.io.records.files import DAYS, HOURS, assert_record, flows, notes, read, table
from whf import ModelError
from whf.io.tables import Unclear


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y"]
    + ["%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d %b %Y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y"]
    + ["%A, %B %d, %Y", "%d. %m. %Y", "%Y年%m月%d日", "%Y-%m-%d 00:00:00", "%Y-%b-%d", "%Y-%m-%dZ"],
)
def test_dates_in_any_usual_spelling(spelling):
    assert_record(read(table(DAYS, f'"{spelling}"')), DAYS)


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%S.000Z", "%Y-%m-%d %H:%M:%S+05:30"]
    + ["%Y-%m-%d %H:%M UTC", "%Y-%m-%d %H:%M -0800", "%m/%d/%Y %I:%M %p", "%m/%d/%Y %I %p"]
    + ["%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d:%H%M"]
    + ["%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S EST %Y", "%d/%b/%Y:%H:%M:%S +0000"]
    + ["%d%b%Y:%H:%M:%S", "%Y-%m-%d %H", "%Y-%m-%d_%H:%M", "%a, %d %b %Y %H:%M:%S GMT"],
)
def test_times_in_any_usual_spelling(spelling):
    assert_record(read(table(HOURS, f'"{spelling}"')), HOURS)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Date,Time,kW", "%d/%m/%Y,%H:%M"),
        ("Time,Date,kW", "%I:%M %p,%Y-%m-%d"),
        ("date,hour,kW", "%Y-%m-%d,%H"),
        ("date,hour,kW", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("date,hhmm,kW", lambda t: f"{t:%Y-%m-%d},{100 * t.hour}"),
        ("Year,Month,Day,Hour,Minute,kW", lambda t: f"{t.year},{t.month},{t.day},{t.hour},0"),
        ("YEAR,DOY,HR,kW", "%Y,%j,%H"),
        ("timestamp,kW", lambda t: str(int(t.timestamp()))),
        ("time,kW", lambda t: str(int(t.timestamp()) * 1000)),
        ("date,kW", lambda t: repr((t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1))),
    ],
    ids=range(10),
)
def test_the_time_in_several_columns_or_as_a_count(header, spelling):
    record = read(table(HOURS, spelling, header=header))
    assert_record(record, HOURS)
    assert record.name == "kW" and notes(record)


def test_unpadded_dates_and_other_languages():
    assert_record(read(table(DAYS, lambda t: f"{t.month}/{t.day}/{t.year}")), DAYS)
    months = {12: "déc.", 1: "janvier", 2: "Februar", 3: "März"}
    assert_record(read(table(DAYS, lambda t: f"{t.day} {months[t.month]} {t.year}")), DAYS)


@pytest.mark.parametrize("spelling", ["%Y-%m", "%b %Y", "%m/%Y", "%d/%m/%Y", "%m/%d/%Y", "%b-%y"])
def test_calendar_months(spelling):
    months = pd.date_range("1995-03-01", periods=90, freq="MS")
    assert_record(read(table(months, spelling)), months)


def test_dates_that_settle_nothing_are_asked_about():
    days = pd.date_range("2020-03-01", periods=12)
    with pytest.raises(Unclear, match="1 March 2020 or 3 January 2020.*date_order='mdy'"):
        read(table(days, "%d/%m/%Y"))
    assert_record(read(table(days, "%d/%m/%Y"), date_order="dmy"), days)


def test_the_last_row_can_settle_the_order():
    days = pd.date_range("2020-03-01", periods=13)
    assert_record(read(table(days, "%d/%m/%Y")), days)
    assert_record(read(table(days, "%m/%d/%Y")), days)


def test_two_orders_in_one_column_are_refused():
    text = table(DAYS, "%d/%m/%Y").replace("25/01/2020", "01/25/2020")
    with pytest.raises(ModelError, match="not all in one order.*Line 38, “01/25/2020”"):
        read(text)


def test_one_mistyped_date_does_not_turn_the_rest_round():
    with pytest.raises(ModelError, match="Line 5, “0/12/19”, is not a date"):
        read(table(DAYS, "%d/%m/%y").replace("23/12/19", "0/12/19"))


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back():
    record = read(table(DAYS, lambda t: f"{t:%Y-%d-%m}" if t.day <= 12 else f"{t:%d/%m/%Y}"))
    assert_record(record, DAYS)
    assert "swapped back" in notes(record)


def test_two_digit_years_run_on_across_the_century():
    days = pd.date_range("1948-01-01", "2019-12-31", freq="10D")
    record = read(table(days, "%d/%m/%y"))
    assert_record(record, days)
    assert "1948 to 2019" in notes(record)


def test_an_impossible_date_is_refused_unless_it_has_no_value():
    with pytest.raises(ModelError, match="Line 74, “2020-02-30”, is not a date"):
        read(table(DAYS).replace("2020-03-01", "2020-02-30,5\n2020-03-01"))
    record = read(table(DAYS).replace("2020-03-01", "2020-02-30,-9999\n2020-03-01"))
    assert_record(record, DAYS)
    assert "impossible date" in notes(record)


@pytest.mark.parametrize("order", [1, -1])
def test_a_typical_year_keeps_its_order_and_its_hours_end_at_24(order):
    hours = pd.date_range("2001-01-01", "2001-04-30 23:00", freq="h")
    years = {1: 1988, 2: 1996, 3: 1990, 4: 1980}
    text = '723170,"SOME FIELD",NC,-5.0,36.1\n' + table(
        hours[::order],
        lambda t: f"{t:%m/%d}/{years[t.month]},{t.hour + 1:02}:00,1",
        flows(len(hours))[::order],
        "Date (MM/DD/YYYY),Time (HH:MM),GHI source,GHI (W/m^2)",
    )
    record = read(text, column="GHI")
    assert_record(record, hours)
    assert record.attrs["unit"] == "W/m²" and "typical year" in notes(record)


@pytest.mark.parametrize("start", ["2021-03-13", "2021-11-06"])
@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M%z,", "%Y-%m-%d %H:%M,%Z"])
def test_clock_changes_with_a_zone_lose_nothing(start, spelling):
    hours = pd.date_range(start, periods=72, freq="h", tz="America/New_York")
    record = read(table(hours, spelling, header="time,tz_cd,kW"))
    assert_record(record, hours.tz_convert(None) - pd.Timedelta(hours=5))
    assert "UTC−05:00" in notes(record)


def test_days_keep_their_dates_when_the_clock_changes():
    days = pd.date_range("2021-03-01", periods=60, tz="Europe/Paris")
    assert_record(read(table(days, "%Y-%m-%dT%H:%M%z")), days.tz_localize(None))


def test_clock_changes_with_no_zone_are_reported():
    autumn = pd.date_range("2021-11-06", periods=144, freq="30min", tz="America/New_York")
    record = read(table(autumn, "%Y-%m-%d %H:%M"))
    assert record["2021-11-07 01:00"] == pytest.approx(flows(144)[[50, 52]].mean())
    assert "clocks go back" in notes(record) and "out of order" not in notes(record)
    spring = pd.date_range("2021-03-13", periods=72, freq="h", tz="America/New_York")
    record = read(table(spring, "%Y-%m-%d %H:%M"))
    assert np.isnan(record["2021-03-14 02:00"]) and "clocks go forward" in notes(record)


def test_an_hour_counted_twice_is_reported_and_kept():
    hours = pd.date_range("2014-10-01", "2014-11-30", freq="h")
    counts = pd.Series(1000 + flows(len(hours)), hours).round()
    assert "twice" not in notes(read(table(hours, "%Y-%m-%d %H:%M", counts)))
    counts["2014-11-02 01:00"] *= 2
    record = read(table(hours, "%Y-%m-%d %H:%M", counts))
    assert_record(record, hours, counts)
    assert "2014-11-02 01:00 holds about twice" in notes(record)
