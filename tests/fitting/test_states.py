from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm, logm

import whf
from tests.fitting.records import log_of
from whf.fitting import likelihood

NAMES = ["busy", "down", "idle"]
KNOWN = np.array([[-1.0, 0.2, 0.8], [1.5, -2.0, 0.5], [0.6, 0.0, -0.6]])


@cache
def log():
    return log_of([KNOWN], NAMES, 20_000)


def test_a_known_generator_is_recovered_from_its_log_in_a_file(tmp_path):
    log().to_csv(tmp_path / "log.csv")
    fitted = whf.fit(whf.read_record(tmp_path / "log.csv"))
    assert (fitted.states, fitted.cycle.name, fitted.time_unit) == (tuple(NAMES), "none", "hours")
    np.testing.assert_allclose(fitted.generators[0], KNOWN, rtol=0.08)  # three standard errors


def test_samples_allow_for_moves_between_them():
    sampled = log().reindex(pd.date_range("2020", periods=40_000, freq="30min"), method="ffill")
    np.testing.assert_allclose(whf.fit(sampled).generators[0], KNOWN, rtol=0.1, atol=0.02)


def test_where_the_frequencies_have_a_logarithm_it_is_the_likeliest():
    counts = np.round(1e4 * expm(KNOWN + [[0, 0, 0], [0, 0, 0], [0, 0.1, -0.1]]))
    exact = logm(counts / counts.sum(axis=1, keepdims=True))
    np.testing.assert_allclose(likelihood.from_samples(counts[None], 2.0)[0], exact / 2, rtol=1e-3)


def test_a_log_finds_its_daily_cycle():
    record = log_of([KNOWN, 3 * KNOWN], NAMES, 10_000)
    assert whf.fit(record).cycle.name == "day"
    fitted = whf.fit(record, cycle="day", regimes=2)
    np.testing.assert_allclose(fitted.generators, [KNOWN, 3 * KNOWN], rtol=0.15)


def test_the_user_gives_the_rates_and_the_replay_agrees_with_the_model():
    fitted, rates = whf.fit(log()), {"idle": 0.0, "busy": 1.0, "down": -6.0}
    model = fitted.model(rates)
    assert model.rates.tolist() == [1, -6, 0] and fitted.scenario(rates, 5).model == model
    empty = whf.Tank(model, 5, 5).stationary_cdf([0]).values[0, 1]
    assert fitted.replay(rates, 5).time_short == pytest.approx(empty, rel=0.15)
    assert len(fitted.plot().data) == 2
    with pytest.raises(whf.ModelError, match="the states are busy, down, idle"):
        fitted.model({"busy": 1})


def test_names_stay_text_in_a_notebook():
    html = whf.fit(log().iloc[:500].replace("busy", "<b>busy"))._repr_html_()
    assert "&lt;b&gt;busy" in html and "<b>" not in html
