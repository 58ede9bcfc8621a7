"""The stationary law of a level with noise or jumps."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import ONE, PAPER, assert_within, random_model, two_states

LEVELS = np.array([0, 1e-9, 0.01, 0.7, 1.9, 2 - 1e-9])


@pytest.mark.parametrize("volatility", [30, 1, 1e-2, 1e-6])
@pytest.mark.parametrize(("rate", "capacity"), [(-1, None), (-1, 2), (0.5, 2), (1e-13, 2)])
def test_a_reflected_brownian_motion_is_exponential(rate, capacity, volatility):
    tank = whf.Tank(whf.Model([ONE], [], [rate], volatility=volatility), 0, capacity)
    decay = 2 * abs(rate) / volatility**2
    exact = np.expm1(-decay * LEVELS) / np.expm1(-decay * (capacity or np.inf))
    if rate > 0:
        exact *= np.exp(-decay * (capacity - LEVELS))
    assert_within(tank.stationary_cdf(LEVELS), exact[:, None], 1e-9, 1e-15)


def test_with_no_drift_a_symmetric_tank_has_a_symmetric_law():
    model = whf.Model([two_states(2, 2)], [], [1, -1], volatility=0.5)
    cdf = whf.Tank(model, 0, 2).stationary_cdf(np.linspace(0, 2, 9))
    assert_within(cdf, 0.5 - cdf.values[::-1, ::-1], 1e-9)
    assert (np.diff(cdf.values, axis=0) > 0).all()


@pytest.mark.parametrize("capacity", [None, 2])
def test_a_dam_with_exponential_inputs(capacity):
    """With a lid, the law below it is the same but for a factor (Takács)."""
    model = whf.Model([ONE], [], [-2], jumps=[whf.Jumps(3, 0.5)])
    law = 1 - 0.75 * np.exp(-0.5 * np.append(LEVELS, capacity or np.inf))
    found = whf.Tank(model, 0, capacity).stationary_cdf(LEVELS)
    assert_within(found, law[:-1, None] / law[-1], 1e-9, 1e-15)


def test_the_mean_with_noise_and_erlang_jumps_is_pollaczek_and_khinchines():
    model = whf.Model([ONE], [], [-2], volatility=0.8, jumps=[whf.Jumps(1, 1.2, 3)])
    nodes, weights = np.polynomial.legendre.leggauss(200)
    tail = 1 - whf.Tank(model, 0).stationary_cdf(30 * (nodes + 1)).values[:, 0]
    assert 30 * weights @ tail == pytest.approx((0.8**2 + 1.2**2 * 4 / 3) / (2 * 0.8), rel=1e-9)


@pytest.mark.parametrize("capacity", [None, 2])
def test_noise_in_some_states_and_jumps_both_ways_agree_with_simulation(capacity):
    jumps = [whf.Jumps([1, 0, 0.5, 0], 0.4, 2), whf.Jumps(0.6, [-1, 0.2, -0.5, -0.3])]
    generators = random_model(4, 4, 1).generators
    model = whf.Model(generators, [], [0.5, -2, 0, -1], volatility=[0, 0, 1, 0.4], jumps=jumps)
    tank = whf.Tank(model, 0, capacity)
    found = tank.stationary_cdf([*LEVELS, 500]).values
    simulated = tank.simulate_level_distribution([40], LEVELS, start=0, paths=20_000, seed=1).cdf
    assert (
        abs(found[:-1].sum(axis=1) - simulated.values.ravel()) < 2 * simulated.margin.ravel()
    ).all()
    assert found[-1] == pytest.approx(model.usual_start())


@pytest.mark.parametrize("capacity", [None, 2])
@pytest.mark.parametrize("faint", [1e-3, 1e-5, 1e-8, 1e-30])
def test_the_law_tends_to_the_plain_one(capacity, faint):
    model = replace(random_model(1, 4, 1), rates=[1, -2, 0.5, -1.5])
    levels = [0.01, 0.7, 1.9]
    plain = whf.Tank(model, 0, capacity).stationary_cdf(levels).values
    for change in ({"volatility": faint}, {"jumps": [whf.Jumps(faint**2, 1)]}):
        found = whf.Tank(replace(model, **change), 0, capacity).stationary_cdf(levels)
        assert_within(found, plain, 1e-9, 10 * faint**2 + 1e-14)


@pytest.mark.parametrize("capacity", [None, 2])
@pytest.mark.parametrize("faint", [1e-4, 1e-10, 1e-20])
def test_faint_noise_in_a_state_of_rate_zero(capacity, faint):
    model = replace(random_model(1, 3, 1), rates=[1, -3, 0])
    plain = whf.Tank(model, 0, capacity).stationary_cdf([0.5]).values
    found = whf.Tank(replace(model, volatility=[0, 0, faint]), 0, capacity).stationary_cdf([0.5])
    assert_within(found, plain, 1e-9, faint + 1e-14)


def test_smoothing_leaves_the_last_regime_as_it_is():
    plain, smooth = (whf.Tank(replace(PAPER, smoothing=w), 1, 2) for w in (0, 3))
    assert (smooth.stationary_cdf(LEVELS).values == plain.stationary_cdf(LEVELS).values).all()


def test_jumps_can_make_a_tank_unstable():
    with pytest.raises(whf.ModelError, match="unstable"):
        whf.Tank(whf.Model([ONE], [], [-1], jumps=[whf.Jumps(2, 1)]), 0).stationary_cdf([1])


def test_too_many_phases_are_refused():
    model = replace(random_model(1, 30, 1), jumps=[whf.Jumps(1, -1, 50)])
    with pytest.raises(whf.MethodError, match="1530 states and phases of jumps"):
        whf.Tank(model, 0, 1).stationary_cdf([1])
