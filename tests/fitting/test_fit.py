import numpy as np
import pandas as pd
import pytest

import whf
from tests.fitting.records import YEAR, fitted_river, made, river, sunshine
from whf import ModelError
from whf.figures import fit as figures
from whf.fitting import comparison, generators, units
from whf.io import link


def mean_rate(model):
    return (model.occupancy() * model.regime_rates).sum()


def test_a_river_gets_twelve_months_and_twelve_states_in_words():
    scenario = fitted_river().scenario(demand=500, capacity=50_000)
    model = scenario.model
    assert model.generators.shape == (12, 12, 12) and model.period == 365.2425
    assert (model.states[0], model.states[-1]) == ("Low spell, trough", "High spell, peak")
    assert (scenario.regime_names[2], scenario.time_unit) == ("March", "days")
    assert scenario.supply.demand == 500 and model == fitted_river().model(demand=500)
    assert fitted_river().values.mean(axis=1).argmin() in (7, 8)  # the late summer is driest
    assert link.decode(link.encode(scenario)) == scenario


def test_the_same_record_gives_the_same_fit_and_is_left_alone():
    record = river().copy()
    assert whf.fit(record).model(demand=1) == fitted_river().model(demand=1)
    pd.testing.assert_series_equal(record, river())


@pytest.mark.parametrize(
    ("record", "cycle", "regimes", "unit"),
    [
        (made(3653, "D", YEAR), "year", 12, "days"),
        (made(360, "MS", YEAR, 0.3), "year", 12, "days"),
        (made(520, "7D", YEAR), "year", 12, "days"),
        (made(26304, "h", YEAR, 0.99), "year", 12, "days"),
        (made(24 * 70, "h", 168), "week", 42, "hours"),
        (made(700, "D", 168), "week", 7, "hours"),
        (made(24 * 70, "h", 24), "day", 24, "hours"),
        (made(8 * 70, "3h", 24), "day", 8, "hours"),
        (made(1440 * 9, "min", 24), "day", 24, "hours"),
        (sunshine(), "day", 24, "hours"),
        (made(3653, "D"), "none", 1, "days"),
        (made(3000, "h"), "none", 1, "hours"),
        (made(100, "YS"), "none", 1, "days"),
        (made(3653, "D", YEAR) - 14, "year", 12, "days"),
        ((made(3653, "D", YEAR, 0.98) - 20).clip(lower=0), "year", 12, "days"),
        (made(3653, "D", YEAR) + 1e6, "year", 12, "days"),
    ],
    ids=range(16),
)
def test_the_cycle_is_found_and_the_mean_is_kept(record, cycle, regimes, unit):
    fitted = whf.fit(record)
    assert (fitted.cycle.name, fitted.cycle.regimes, fitted.time_unit) == (cycle, regimes, unit)
    assert mean_rate(fitted.model(demand=0)) == pytest.approx(record.mean(), rel=1e-3)
    scenario = fitted.scenario(1, 100)
    assert link.decode(link.encode(scenario)) == scenario


def test_a_pattern_that_repeats_exactly():
    fitted = whf.fit(pd.Series(np.tile(np.arange(24.0), 60), made(1440, "h").index))
    np.testing.assert_allclose(fitted.values, np.arange(24)[:, None].repeat(12, 1))


def test_time_starts_on_monday_at_midnight_in_standard_time():
    record = made(24 * 200, "h", start="2021-02-03 07:00")
    record[(record.index.day_of_week == 1) & (record.index.hour == 9)] *= 50
    zoned = record.tz_localize("Etc/GMT-1").tz_convert("Europe/Paris")
    for each in (record, zoned, record.iloc[::-1]):
        fitted = whf.fit(each, cycle="week", regimes=168, classes=2)
        assert fitted.values.mean(axis=1).argmax() == 24 + 9
    assert fitted.cycle.regime_names[33] == "Tue 09–10 h"


def test_everything_can_be_overridden():
    fitted = whf.fit(river(), regimes=4, classes=8, time_scale=30, span=(1990, "1999-12"))
    assert fitted.generators.shape == (4, 8, 8) and fitted.time_scale == 30
    assert fitted.cycle.regime_names[0] == "Jan–Mar" and len(fitted.record) == 3652
    summer = whf.fit(river(), months=[7, 8, 9])
    assert summer.cycle.name == "none"
    assert summer.mean == pytest.approx(river()[river().index.quarter == 3].mean(), rel=1e-3)


def test_years_with_long_gaps_are_left_out_and_nothing_is_made_up():
    record = river().mask((river().index > "1970-03") & (river().index < "2002-09"))
    fitted = whf.fit(record.dropna())
    assert "Left out for a long gap: 2 years, 1970, 2002." in fitted.notes
    kept = pd.concat([river()[:"1969"], river()["2003":]])
    assert fitted.mean == pytest.approx(kept.mean(), rel=1e-3)
    assert fitted.replay(500, 50_000).level.count() == kept.count()


def test_the_record_may_be_the_demand_and_the_other_side_may_change():
    fitted, steady = fitted_river(), np.arange(12.0) * 100
    as_inflow, as_demand = fitted.scenario(steady), fitted.scenario(inflow=steady)
    np.testing.assert_allclose(as_inflow.model.rates, fitted.values - steady[:, None], rtol=1e-12)
    np.testing.assert_array_equal(as_demand.model.rates, -as_inflow.model.rates)
    assert as_demand.supply.random == "demand"
    one, other = fitted.replay(steady, 1e4), fitted.replay(inflow=steady, capacity=1e4)
    assert other.time_short == pytest.approx(one.time_spilling)


def test_the_speed_matches_the_variance_of_a_two_state_chain():
    rate, span = 0.3, 7.0  # the covariance of ±1 is exp(−2 rate t)
    chain = np.array([[[-rate, rate], [rate, -rate]]] * 3)
    exact = span / rate - (1 - np.exp(-2 * rate * span)) / (2 * rate**2)
    signs, halves = np.array([[-1.0, 1.0]] * 3), np.array([0.5, 0.5])
    for length in (0.9, 3, np.inf):
        assert generators.model_variance(chain, signs, halves, length, span) == pytest.approx(exact)
    speed = generators.fitted_speed(chain / 2, signs, halves, 0.9, span, exact)
    assert speed == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("record", "caution"),
    [
        (made(1461, "D", YEAR), "short: 4 years"),
        (made(8760, "h", 24) * made(8760, "h", YEAR) ** 0.5, "season"),
        (made(9000, "D", YEAR) * np.linspace(1, 4, 9000), "no trend"),
    ],
    ids=range(3),
)
def test_cautions(record, caution):
    assert caution in " ".join(whf.fit(record).cautions)
    assert not fitted_river().cautions


@pytest.mark.parametrize(
    ("record", "options", "cause"),
    [
        ([1, 2, 3], {}, "pandas Series"),
        (pd.Series(np.arange(99.0)), {}, "no dates"),
        (made(20, "D"), {}, "too little data: 20 values"),
        (made(900, "D") * 0 + 4, {}, "constant"),
        (made(900, "D") * np.inf, {}, "finite"),
        (made(400, "D"), {"cycle": "year"}, "not two years"),
        (made(900, "D"), {"cycle": "day"}, "1 day apart"),
        (made(900, "D"), {"cycle": "month"}, "must be one of"),
        (made(900, "D"), {"cycle": "year", "months": [1, 2]}, "no data for the regime “March”"),
        (made(900, "D"), {"cycle": "year", "classes": (5, 8)}, "fewer classes"),
        (made(900, "D"), {"time_scale": 900}, "a third of its length"),
        (made(900, "D"), {"span": ("soon", None)}, "first and a last date"),
        (made(900, "D"), {"span": ("2030", None)}, "0 values"),
        (made(900, "D"), {"unit": "kW", "level_unit": "ML"}, "must be one of 'kWh'"),
    ],
    ids=range(14),
)
def test_refusals_name_the_cause(record, options, cause):
    with pytest.raises(ModelError, match=cause):
        whf.fit(record, **options)


@pytest.mark.parametrize(
    ("steady", "cause"),
    [({}, "Give demand="), ({"demand": -1}, "0 or more"), ({"demand": [1, 2]}, "12 regimes")],
)
def test_a_bad_demand(steady, cause):
    with pytest.raises(ModelError, match=cause):
        fitted_river().model(**steady)


@pytest.mark.parametrize(
    ("unit", "level_unit", "hours", "factor"),
    [
        ("m³/s", "ML", 24, 86.4),
        ("cfs", "ML", 24, 2.4465755),
        ("ft³/s", "acre-ft", 24, 1.9834711),
        ("kW", "kWh", 1, 1),
        ("W", "kWh", 24, 0.024),
        ("Mbit/s", "GB", 1, 0.45),
        ("kWh", "MWh", 1, 0.002),  # in each half hour
        ("count", "count", 1, 2),
    ],
)
def test_units_convert(unit, level_unit, hours, factor):
    times = pd.Timedelta(minutes=30), pd.Timedelta(hours=hours)
    assert units.factor(unit, level_unit, *times) == pytest.approx(factor)


def test_a_fit_in_another_unit_is_the_same_fit():
    fitted = whf.fit(river(), level_unit="ML")
    assert (fitted.unit, fitted.scenario(1).level_unit) == ("ML/day", "ML")
    np.testing.assert_allclose(fitted.values, 2.4465755 * fitted_river().values, rtol=0.02)


def test_the_comparisons_agree_on_a_record_that_the_model_could_have_made():
    states = np.random.default_rng(1).random(40_000) < 0.05
    record = pd.Series(np.cumsum(states) % 2, made(40_000, "h").index)
    fitted = whf.fit(record, classes=2)
    spells = comparison.dry_spells(fitted, 0.5).iloc[:40]
    np.testing.assert_allclose(spells["model"], spells["record"], rtol=0.2)


def test_the_seasonal_charts_table_names_its_columns_and_its_months():
    table = figures.bands_table(fitted_river()).set_index("Regime")
    march = river()[river().index.month == 3]
    assert table.loc["March", "Record, median (ft³/s)"] == pytest.approx(march.median(), rel=0.02)
    assert [name.replace("Model", "Record") for name in table.columns[3:]] == list(
        table.columns[:3]
    )


def test_a_fit_shows_as_a_table_and_as_a_figure():
    fitted = fitted_river()
    assert fitted.to_frame().loc["March", "High spell, peak"] == fitted.values[2, -1]
    assert "<table" in fitted._repr_html_() and "December" in repr(fitted)
    assert {trace.name for trace in fitted.plot().data} == {"Record", "Model"}
