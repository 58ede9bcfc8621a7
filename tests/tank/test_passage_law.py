"""Both exits, the density of τ and its standard deviation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ive

import whf
from tests.cases import ONE, PAPER, assert_within, random_model, two_states

BROWNIAN = whf.Model([ONE], [], [0], volatility=1)
QUEUE = whf.Model([two_states(1, 2)], [], [-1, 1])


def test_the_exits_of_a_brownian_motion():
    tank = whf.Tank(BROWNIAN, 1, 3)
    assert_within(tank.transform("empty_before_full", 0), 2 / 3, 1e-5)
    assert_within(tank.transform("either", 0.5), np.cosh(0.5) / np.cosh(1.5), 1e-5)
    assert_within(tank.mean_time("either"), 2, 2e-3)
    assert_within(tank.std_time("either"), np.sqrt(2 * 5 / 3), 2e-3)  # ab(a² + b²) / 3
    assert float(tank.mean_time("empty_before_full")) == np.inf


def test_emptying_first_is_overflowing_first_in_the_mirror():
    model = random_model(3)
    found = whf.Tank(model, 1, 2.5).probability("empty_before_full", [1, 6])
    mirror = whf.Tank(replace(model, rates=-model.rates), 1.5, 2.5)
    assert_within(found, mirror.probability("full_before_empty", [1, 6]).values, 1e-4)


def test_either_wall_can_be_sure_where_neither_is():
    parting = whf.Tank(whf.Model([np.zeros((2, 2))], [], [-1, 2]), 1, 5)
    assert_within(parting.mean_time("either"), [1, 2], 2e-3)
    assert parting.jump_times("either", 5).tolist() == pytest.approx([1, 2])
    assert_within(parting.quantile("either", [0.5]), [[1, 2]], 1e-2)
    assert_within(parting.std_time("either", start=[0.5, 0.5]), 0.5, 5e-4)


@pytest.mark.parametrize(
    "model",
    [
        whf.Model([[[-1.1, 1], [1, -1]]], [], [-1, 1]),
        whf.Model([two_states(1, 0)], [], [-1, 0]),
        whf.Model([ONE] * 2, [0.5], [[1], [-1]], period=1),
    ],
    ids=["killed", "comes to rest", "swings within"],
)
def test_a_path_that_may_never_leave_makes_the_moments_infinite(model):
    tank = whf.Tank(model, 1, 2)
    assert np.isinf(tank.mean_time("either").values).all()
    assert np.isinf(tank.std_time("either").values).all()


def test_the_exits_need_a_lid():
    for event in ("either", "empty_before_full"):
        with pytest.raises(whf.ModelError, match="no lid"):
            whf.Tank(PAPER, 1).probability(event, 1)


def test_the_density_of_a_busy_period_leaves_its_atom_out():
    """Falling by 1 takes 1 + 2U, where the time U spent rising is that of an M/M/1 queue."""
    times = np.array([0.5, 1, 1.001, 2, 6])
    up, down = ((times - 1) / 2).clip(1e-12), (times + 1) / 2
    z = 2 * np.sqrt(2 * up * down)
    exact = 2 * np.exp(z - down - 2 * up) * ive(1, z) / z * (times >= 1)
    tank = whf.Tank(QUEUE, 1)
    assert_within(tank.density("empty", times, start=0), exact[:, None], 1e-3 * exact.max())
    assert_within(tank.std_time("empty", start=0), 4, 4e-3)


def varied(**further):
    model = random_model(5)
    model = replace(model, generators=3 * model.generators, rates=[0.5, -1.5, 1], **further)
    return whf.Tank(model, 0.7, 1.3)


VARIED = {
    "plain": varied(),
    "periodic": varied(period=3.0),
    "noise and jumps": varied(period=3.0, volatility=[0.6, 0, 0], jumps=[whf.Jumps(0.5, -0.4, 2)]),
    "smoothed noise": varied(volatility=0.5, smoothing=0.5),
}


@pytest.mark.parametrize("name", VARIED)
def test_the_density_is_the_slope_of_the_risk(name):
    tank, times, span = VARIED[name], np.array([2.5, 4.2]), 0.04
    ends = np.add.outer(times, [-span / 2, span / 2])
    risks = tank.probability("empty", ends.ravel(), start=0, tol=1e-5).values.reshape(2, 2)
    slopes = np.diff(risks) / span
    assert_within(tank.density("empty", times, start=0), slopes, 1e-3 * slopes.max(), 1e-4)


@pytest.mark.parametrize(
    ("name", "event"),
    [
        ("plain", "either"),
        ("periodic", "empty"),
        ("noise and jumps", "empty"),
        ("smoothed noise", "either"),
    ],
)
def test_the_deviation_agrees_with_the_integrals_of_the_risk(name, event):
    tank = VARIED[name]
    times = np.linspace(0, 15 * float(tank.mean_time(event, start=0)), 9001)
    survival = 1 - tank.probability(event, times, start=0, tol=1e-3).values[:, 0]
    mean, half_square = np.trapezoid([survival, times * survival], times)
    std = tank.std_time(event, start=0)
    assert float(std) == pytest.approx(np.sqrt(2 * half_square - mean**2), rel=2e-3)
    assert std.converged


def test_a_rare_event_has_an_exponential_wait():
    safe = whf.Tank(whf.Model([two_states(2, 1)] * 2, [1], [[-1, 1], [-1, 1.5]], period=2), 25, 25)
    mean = safe.mean_time("empty")
    assert mean.values.min() > 1e10
    assert_within(safe.std_time("empty"), mean.values, 1e-3 * mean.values, mean.error)


def test_a_time_that_is_certain_has_no_deviation_and_no_density():
    tank = whf.Tank(whf.Model([ONE], [], [-1]), 1, 2)
    assert_within(tank.std_time("empty"), 0, 1e-4)
    assert_within(tank.density("empty", [0.5, 1, 2]), 0, 1e-6)


def test_the_density_at_a_switch_of_the_noise_is_the_one_just_before_it():
    """A driftless motion's risk depends only on the variance so far."""
    tank = whf.Tank(whf.Model([ONE] * 2, [1], [0], volatility=[[1], [2]]), 1)
    variance, pace = np.array([1, 1 + 4 * 0.25]), np.array([1, 4])
    exact = pace * np.exp(-0.5 / variance) / np.sqrt(2 * np.pi * variance**3)
    assert_within(tank.density("empty", [1, 1.25]), exact[:, None], 1e-3 * exact.max())
