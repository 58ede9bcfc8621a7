"""The tank's transforms and curves against exact values, closed forms and one another."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER, assert_within, case_id, random_model, reference, tank_of
from whf.tank import EVENTS


@pytest.mark.parametrize("case", reference("tank"), ids=case_id)
def test_reference_values(case):
    tank, accuracy = tank_of(case), case["accuracy"] + 1e-10  # the values have ten decimals
    for key, exact in case.items():
        kind, _, event = key.partition("_")
        if kind == "transform":
            tol = 1e-4 if tank.model.rates_change else 1e-5
            assert_within(tank.transform(event, case["c"]), exact, tol, accuracy)
        elif kind == "probability":
            assert_within(tank.probability(event, case["times"]), exact, 1e-4, accuracy)
        elif kind == "mean":
            assert_within(tank.mean_level(case["times"]), exact, 1e-4 * tank.capacity, accuracy)


def test_the_risk_is_zero_until_it_jumps_at_the_earliest_passage():
    tank = whf.Tank(PAPER, 3)
    found = tank.probability("empty", [0, 0.5, 1 - 1e-9, 1, 1 + 1e-9])
    assert not found.values[:3].any()
    assert np.abs(found.values[3:] - [0, np.exp(-1)]).max() <= found.error
    np.testing.assert_allclose(tank.jump_times("empty", 5), [1])


@pytest.mark.parametrize("case", reference("tank")[1:], ids=case_id)
def test_the_risk_never_falls_and_ignores_the_other_times(case):
    tank, times = tank_of(case), np.linspace(4, 0, 33)
    together = tank.probability("empty", times)
    assert (np.diff(together.values, axis=0) <= 0).all()
    for k in (8, 16, 24):
        alone = tank.probability("empty", times[k], start=1)
        assert abs(alone.values.item() - together.values[k, 1]) <= alone.error + together.error


def test_a_corner_at_a_switch():
    """It must rise at 2 until it moves, then fall at 3 for good, across the switch at t = 2.

    Moving at s, it runs dry at s + (1 + 2s) / 3, or at s + 1 if it got to the lid first.
    """
    model = whf.Model([[[-2, 2], [0, 0]], [[-5, 5], [0, 0]]], [2], [2, -3])
    found = whf.Tank(model, 1, 3).probability("empty", [1, 2, 3, 3.5], start=0)
    assert_within(found, 1 - np.exp(-np.c_[[2 * 0.4, 2 * 1, 2 * 2, 2 * 2 + 5 * 0.5]]), 1e-4)


def test_time_zero():
    law = whf.Tank(PAPER, 1, 4).level_distribution([0], [0.5, 1, 4])
    assert_within(law.mean, 1, 4e-4)
    assert_within(law.cdf, np.array([0, 1, 1])[:, None], 1e-4)
    assert_within(whf.Tank(PAPER, 0, 4).probability("empty", [0]), [0, 1], 1e-4)
    assert_within(whf.Tank(PAPER, 4, 4).probability("full", [0]), [1, 0], 1e-4)


class TestOneState:
    """It fills at 2 until t = 2, waits at the lid from t = 1, then drains at 1."""

    tank = whf.Tank(whf.Model([[[0]], [[0]]], [2], [[2], [-1]]), level=1, capacity=3)

    @pytest.mark.parametrize(
        ("event", "time"), [("full", 1), ("full_before_empty", 1), ("empty", 5)]
    )
    def test_events(self, event, time):
        assert_within(self.tank.transform(event, 0.3), np.exp(-0.3 * time), 1e-4)
        assert_within(self.tank.probability(event, [time - 1e-6, time]), [[0], [1]], 1e-4)
        assert_within(self.tank.quantile(event, 0.5), time, 1e-3)

    def test_level(self):
        law = self.tank.level_distribution([0.5, 1, 2, 3, 5, 6], [1.9, 2])
        assert_within(law.mean, np.c_[[2, 3, 3, 2, 0, 0]], 3e-4)
        assert_within(law.full, np.c_[[0, 1, 1, 0, 0, 0]], 1e-4)
        assert_within(law.empty, np.c_[[0, 0, 0, 0, 1, 1]], 1e-4)
        np.testing.assert_allclose(law.cdf.values[[0, 3], :, 0], [[0, 1], [0, 1]], atol=1e-4)


def test_draining_exactly_to_the_floor_is_not_running_dry():
    model = whf.Model([[[0]], [[0]]], [2], [[2], [-1]], period=5)
    assert_within(whf.Tank(model, 1, 3).probability("empty", [5, 12]), 0, 1e-4)
    assert_within(whf.Tank(model, 1, 3).transform("empty", 0.1), 0, 1e-4)
    assert_within(whf.Tank(model, 1, 2.999).transform("empty", 0.1), np.exp(-0.4999), 1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_transform_is_the_integral_of_the_risk(seed):
    """The two come from different equations, one backward and one forward."""
    rng, model = np.random.default_rng(seed), random_model(seed)
    rates = rng.choice([-2, -1, 0, 1, 2], (3, 3)) if seed % 2 else model.rates
    model = replace(
        model, rates=rates, generators=model.generators - np.diag([0.3 * (seed > 3), 0, 0])
    )
    tank, event = whf.Tank(model, 0.7, 1.5), EVENTS[seed % 3]
    times = -np.log((np.arange(4000) + 0.5) / 4000)  # quantiles of an exponential time of rate 1
    integral = tank.probability(event, times).values.mean(axis=0)
    np.testing.assert_allclose(tank.transform(event, 1).values, integral, atol=0.5 / 4000 + 2e-4)


def test_with_a_lid_and_no_discount_even_a_very_safe_tank_runs_dry():
    safe = whf.Model([[[-1, 1], [30, -30]]], [], [1, -1])
    assert_within(whf.Tank(safe, 5, 10).transform("empty", 0), 1, 1e-5)


def test_an_absorbing_state_can_save_the_tank():
    """It drains until it is caught, at rate 1, by a state that fills for ever."""
    model = whf.Model([[[-1, 1], [0, 0]]], [], [-1, 1])
    tank = whf.Tank(model, 0.5, 2)
    assert_within(tank.transform("empty", 0), [np.exp(-0.5), 0], 1e-5)
    found = tank.quantile("empty", [0.5, 0.7])
    assert abs(found.values[0, 0] - 0.5) <= found.error < 1e-3
    assert np.isinf(found.values.ravel()[1:]).all()


def test_quantiles_put_back_give_their_probabilities():
    tank = whf.Tank(PAPER, 1, 4)
    found = tank.quantile("full", [0.1, 0.5, 0.9], start="e-")
    times = found.values[:, 0]
    assert (
        tank.probability("full", times - found.error, start=1, tol=1e-5).values[:, 0]
        <= [0.1, 0.5, 0.9]
    ).all()
    assert (
        tank.probability("full", times + found.error, start=1, tol=1e-5).values[:, 0]
        >= [0.1, 0.5, 0.9]
    ).all()


@pytest.mark.parametrize("capacity", [None, 4])
def test_the_level_settles_to_its_long_run_law(capacity):
    tank, levels = whf.Tank(PAPER, 1, capacity), [0, 0.5, 2, 4]
    law = tank.level_distribution([200], levels)
    assert_within(law.cdf, tank.stationary_cdf(levels).values.sum(axis=1)[:, None], 1e-4, 1e-9)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: whf.Tank(PAPER, 5, 4), "above the capacity"),
        (lambda: whf.Tank(PAPER, 0, -1), "capacity is -1"),
        (lambda: whf.Tank(PAPER, -1), "starting level is -1"),
        (lambda: whf.Tank(PAPER, 1).transform("full", 1), "no lid"),
        (lambda: whf.Tank(PAPER, 1).probability("full_before_empty", [1]), "no lid"),
        (lambda: whf.Tank(PAPER, 1).probability("dry", [1]), "'empty'"),
        (lambda: whf.Tank(PAPER, 1).mean_level([1, -2]), "entry 2"),
        (lambda: whf.Tank(PAPER, 1).quantile("empty", 1), "between 0 and 1"),
    ],
)
def test_bad_input(ask, message):
    with pytest.raises(whf.ModelError, match=message):
        ask()


def test_a_hundred_million_periods_are_within_reach():
    tank = whf.Tank(replace(PAPER, period=10), 1, 4)
    assert_within(tank.probability("empty", [1e9]), 1, 1e-4)


def test_a_thin_layer_at_a_wall_does_not_spoil_the_next_regime():
    stiff = [[-1e6 - 1, 1e6, 1], [1e5, -1e5, 0], [1, 1, -2]]
    model = whf.Model([stiff, [[-1, 1, 0], [0, -1, 1], [1, 0, -1]]], [1], [1, -2, -1])
    tank = whf.Tank(model, 1, 3)
    exact = tank.level_distribution([2], [0.5, 2], start=0, tol=1e-2)
    # From t = 1 on, the tank is all but surely empty and in the pair's long-run mix of states.
    later = whf.Tank(whf.Model(model.generators[1:], [], model.rates), 0, 3)
    mixed = later.level_distribution([1], [0.5, 2]).cdf.values[0, :, :2] @ [1 / 11, 10 / 11]
    np.testing.assert_allclose(exact.cdf.values[0, :, 0], mixed, atol=0.01)


@pytest.mark.slow
def test_a_quantile_that_may_or_may_not_exist_comes_with_a_warning():
    tank = whf.Tank(PAPER, 1, 4)
    risk = tank.probability("full", 9, start=0, tol=1e-8).values.item() + 1e-8
    with pytest.warns(whf.AccuracyWarning):
        assert np.isinf(tank.quantile("full", risk, horizon=9, start=0).error)


def test_a_jump_that_sets_out_from_the_lid_in_a_long_regime_is_listed():
    model = whf.Model([np.zeros((2, 2)), [[-1, 1], [1, -1]]], [5], [[1, 1], [-1, 1]])
    np.testing.assert_allclose(whf.Tank(model, 1, 2).jump_times("empty", 500), [7])
