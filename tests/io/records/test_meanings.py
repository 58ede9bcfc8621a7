"""Rates, amounts, running totals and held readings, and how each is put on even steps."""

import numpy as np
import pandas as pd
import pytest

import whf
from tests.io.records.files import HOURS, assert_record, flows, notes, read, table
from whf import ModelError

CLOCK = "%Y-%m-%d %H:%M:%S"


def hourly(values, header="time,Meter (kWh)", times=HOURS, **options):
    return read(table(times, CLOCK, np.round(values, 4), header), **options)


@pytest.mark.parametrize("header", ["time,Meter (kWh)", "time,value", "Zeit,Zählerstand"])
def test_a_running_total_gives_its_rises(header):
    record = hourly(9000 + flows(120).cumsum(), header)
    assert list(record.index) == list(HOURS[:-1]) and record.attrs["meaning"] == "amount"
    np.testing.assert_allclose(record, flows(120)[1:], atol=1e-6)
    assert "running total" in notes(record)


def test_a_total_that_starts_again_each_day():
    today = pd.Series(flows(120)).groupby((np.arange(120) - 1) // 24).cumsum()
    record = hourly(today)
    np.testing.assert_allclose(record, flows(120)[1:], atol=1e-6)
    assert "starts again from 0" in notes(record)


def test_a_slow_meter_is_a_total_too():
    assert hourly(500 + np.arange(120) // 15, "time,Gas (m3)").sum() == 7


def test_amounts_for_uneven_periods_keep_their_rate():
    starts = pd.DatetimeIndex(
        [f"{2020 + m // 12}-{m % 12 + 1}-{d}" for m in range(30) for d in (1, 11, 21)]
    )
    days = np.diff(starts.append(starts[-1:] + pd.Timedelta(days=10))) / pd.Timedelta(days=1)
    record = hourly(days * np.where(starts.year == 2020, 3, 5), "date,Inflow (ML)", starts)
    assert set(record[:"2020-12-15"].round(9)) == {30} and set(record["2021":].round(9)) == {50}


def test_a_meters_faults_add_nothing():
    totals = 9000 + flows(120).cumsum()
    dropped, swapped = totals.copy(), totals.copy()
    dropped[40:42] = 0
    swapped[60:] -= 5000
    assert hourly(dropped).sum() == pytest.approx(totals[-1] - totals[0])
    record = hourly(swapped)
    assert record.isna().sum() == 2 and record.max() <= flows(120).max() + 1e-6


def test_a_total_read_at_odd_times_keeps_its_sum():
    times = HOURS + pd.to_timedelta(np.random.default_rng(1).integers(-100, 100, 120), "s")
    keep = np.arange(120) % 17 != 5
    totals = flows(120).cumsum()
    record = hourly(totals[keep], times=times[keep])
    assert len(record) == 119 and record.sum() == pytest.approx(totals[-1] - totals[0], rel=2e-3)


@pytest.mark.parametrize("freq", ["MS", "ME"])
def test_a_total_read_each_month(freq):
    dates = pd.date_range("2000-12-15", periods=40, freq=freq)
    record = hourly(flows(40).cumsum(), times=dates)
    assert list(record.index) == list(pd.date_range("2001-01", periods=39, freq="MS"))


def test_rising_values_can_be_kept_and_then_the_fit_says_so():
    totals = flows(120).cumsum().round(2)
    assert_record(hourly(totals, meaning="amount"), HOURS, totals)
    assert "only rise" in notes(hourly(totals, "time,P (kW)"))
    series = pd.Series(totals, HOURS)
    assert "only rise" in whf.fit(series).cautions[0]
    assert whf.fit(series, meaning="total").mean == pytest.approx(flows(120)[1:].mean(), rel=0.02)
    with pytest.raises(ModelError, match="not a running total"):
        hourly(flows(120), meaning="total")


@pytest.mark.parametrize("header", ["time,E (Wh)", "time,value"])
@pytest.mark.parametrize("fine_first", [True, False])
def test_amounts_are_added_up_when_the_interval_changes(header, fine_first):
    amounts = pd.Series(flows(120), HOURS)
    split = (amounts / 4).reindex(pd.date_range(HOURS[0], periods=480, freq="15min")).ffill()
    early, late = (split, amounts) if fine_first else (amounts, split)
    rows = pd.concat([early[early.index < HOURS[60]], late[HOURS[60] :]])
    np.testing.assert_allclose(hourly(rows, header, rows.index), amounts)


def test_a_step_with_some_of_its_amounts_missing_is_a_gap():
    times = HOURS[:60].append(pd.date_range(HOURS[60], periods=240, freq="15min")).delete(70)
    record = hourly(flows(299), times=times)
    assert list(record.index[record.isna()]) == [HOURS[62]]


def test_a_short_stretch_of_longer_steps_is_not_taken_for_large_amounts():
    quarters = pd.date_range(HOURS[0], periods=800, freq="15min")
    times = quarters.delete([k for k in range(400, 440) if k % 4])
    values = np.where(
        (times >= quarters[400]) & (times < quarters[440]), 400, flows(len(times)) / 10
    )
    assert hourly(values, times=times).max() < 400


def test_a_unit_given_too_late_is_a_caution():
    times = HOURS[:60].append(pd.date_range(HOURS[60], periods=240, freq="15min"))
    record = hourly(flows(300), "time,value", times)
    assert "Read the file again" in whf.fit(record, unit="kWh", level_unit="kWh").cautions[0]


def mean_over_time(times, values):
    return np.average(values[:-1], weights=np.diff(times.asi8))


@pytest.mark.parametrize("kind", ["on and off", "wandering", "set points"])
def test_a_log_on_change_is_held(kind):
    rng = np.random.default_rng(2)
    if kind == "on and off":
        values, waits = np.tile([1500, 0], 100), rng.exponential(np.tile([300, 3000], 100))
    elif kind == "wandering":
        values = flows(200)
        waits = rng.exponential(6000 / values)
    else:
        values = 100 * (rng.integers(1, 4, 200).cumsum() % 4)
        waits = 60 * rng.geometric(1 / (2 + values / 30))
    times = HOURS[0] + pd.to_timedelta(
        np.append(0, (waits + 1 * (kind != "set points")).cumsum()[:-1]).round(), "s"
    )
    record = hourly(values, "time,Power (W)", times)
    assert record.mean() == pytest.approx(mean_over_time(times, values), rel=0.01)
    assert "held until the next row" in notes(record) and not record.hasnans


def test_missing_rows_are_gaps_unless_the_readings_hold():
    keep = np.random.default_rng(1).random(120) < 0.6
    keep[[0, -1]] = True
    record = hourly(flows(120)[keep], "time,P (kW)", HOURS[keep])
    assert_record(record, HOURS, np.where(keep, flows(120), np.nan))
    held = hourly(flows(120)[keep], "time,P (kW)", HOURS[keep], meaning="held")
    np.testing.assert_allclose(held, record.ffill())


def test_a_meaning_must_suit_the_unit():
    with pytest.raises(ModelError, match="kWh is an amount, so it cannot be a rate"):
        hourly(flows(120), meaning="rate", unit="kWh")
    record = hourly(flows(120), meaning="rate")
    assert record.attrs["unit"] == "" and "does not suit" in notes(record)


@pytest.mark.parametrize(("before", "after"), [(12, 0), (0, 12), (9, 0), (23, 7), (7, 23), (0, 23)])
@pytest.mark.parametrize("change", [15, 60])
def test_a_daily_value_keeps_its_date_whatever_its_hour(before, after, change):
    days = pd.date_range("2020-01-01", periods=80)
    times = days + pd.to_timedelta(np.where(np.arange(80) < change, before, after), "h")
    record = hourly(flows(80), "time,flow", times)
    assert_record(record.set_axis(record.index.normalize()), days)


def test_monthly_rates_and_amounts_replay_the_same_water():
    months = pd.date_range("2001", periods=60, freq="MS")
    rates = pd.Series(flows(60), months)
    one = whf.fit(rates, unit="ML/day", level_unit="ML")
    other = whf.fit(rates * months.days_in_month, unit="ML", level_unit="ML")
    np.testing.assert_allclose(one.record, other.record)
    total = (rates * months.days_in_month).sum()
    assert other.replay(0, 0).spill * months.days_in_month.to_numpy().sum() == pytest.approx(total)
