import numpy as np
import pandas as pd
import pytest

import whf
from tests.fitting.records import YEAR, fitted_river, log_of, made, river, sunshine
from whf import ModelError


def test_a_date_in_the_models_time():
    yearly, daily = fitted_river(), whf.fit(sunshine())
    weekly = whf.fit(made(24 * 70, "h", 168))
    assert [yearly.time_of(f"{year}-01-01") for year in (1903, 2020, 2023)] == [0, 0, 0]
    assert yearly.time_of("2023-08-01") == pytest.approx(212, abs=0.2)
    assert 364 < yearly.time_of("2024-12-31 12:00") < yearly.cycle.period
    assert daily.time_of("2024-05-14 18:30") == 18.5
    assert weekly.time_of("2024-05-14 18:30") == 24 + 18.5  # a Tuesday
    assert daily.time_of(pd.Timestamp("2024-07-01 13:00", tz="Europe/Paris")) == 12
    assert whf.fit(made(900, "D")).time_of("2024-05-14") == 0
    with pytest.raises(ModelError, match="“soon” is not a date"):
        yearly.time_of("soon")


def test_a_drought_starts_in_a_low_spell_and_a_flood_in_a_high_one():
    fitted = fitted_river()
    dry, wet = (fitted.start_given(river()[:day]) for day in ("2012-07-15", "2003-07-15"))
    assert dry.shape == (12,) and dry.sum() == pytest.approx(1)
    assert dry[:4].sum() > 0.7 and wet[8:].sum() > 0.7
    model, today = fitted.model(580), fitted.time_of("2012-07-15")
    tank = whf.Tank(model, 37_000, 74_000, start_time=today)
    risks = [
        float(tank.probability("empty", [180], start=law, tol=1e-2).values.item())
        for law in (dry, wet)
    ]
    assert risks[0] > 2 * risks[1]
    shifted = whf.Tank(model.starting_at(today), 37_000, 74_000)
    assert float(shifted.probability("empty", [180], start=dry, tol=1e-2)) == risks[0]


def test_only_the_last_weeks_count_and_by_default_those_of_the_record():
    fitted = fitted_river()
    whole = fitted.start_given(river()[:"1988-06-30"])
    np.testing.assert_array_equal(fitted.start_given(river()["1988-05-01":"1988-06-30"]), whole)
    np.testing.assert_array_equal(fitted.start_given(), fitted.start_given(river()))


def test_today_is_the_records_end_even_where_that_year_is_left_out_of_the_fit():
    record = river()["1995":"2012-07-15"].copy()
    record["2012-01-10":"2012-04-30"] = np.nan
    fitted = whf.fit(record, level_unit="ML")
    assert fitted.record["2012"].isna().all() and fitted.today == pd.Timestamp("2012-07-15")
    for each in (fitted, [*fitted.refits()][-1]):  # the last refit lacks the last years too
        np.testing.assert_array_equal(each.start_given(), each.start_given(record))
        assert each.start_given()[:4].sum() > 0.7 and each.today == fitted.today


@pytest.mark.parametrize(
    ("freq", "today"), [("h", "2001-01-05 01:00"), ("7D", "2002-11-17"), ("MS", "2009-02-28")]
)
def test_today_is_the_last_day_or_hour_that_the_last_value_covers(freq, today):
    assert whf.fit(made(98, freq)).today == pd.Timestamp(today)


@pytest.mark.parametrize(("freq", "unit"), [("D", "cfs"), ("MS", "Mm³"), ("h", "m³")])
def test_the_recent_values_are_in_the_records_unit(freq, unit):
    record = made({"D": 3000, "MS": 480, "h": 26304}[freq], freq, YEAR, 0.95)
    plain, converted = whf.fit(record, unit=unit), whf.fit(record, unit=unit, level_unit="ML")
    law = plain.start_given(record.iloc[:-7])
    np.testing.assert_allclose(converted.start_given(record.iloc[:-7]), law, atol=0.02)
    np.testing.assert_allclose(converted.start_given(converted.record.iloc[:-7]), law, atol=0.02)


def test_a_record_of_states_starts_in_its_last():
    log = log_of([[[-1, 1], [2, -2]]], ["a", "b"], 200)
    fitted = whf.fit(log)
    assert fitted.start_given(log[: log[log == "b"].index[5]]).tolist() == [0, 1]
    with pytest.raises(ModelError, match="“c”"):
        fitted.start_given(log.replace("b", "c").replace("a", "c"))


@pytest.mark.parametrize(
    ("recent", "cause"),
    [([1, 2], "pandas Series"), (made(9, "D"), "only 9 values"), (made(40, "MS"), "1 month apart")],
    ids=range(3),
)
def test_refusals(recent, cause):
    with pytest.raises(ModelError, match=cause):
        fitted_river().start_given(recent)
