import numpy as np
import pytest
from scipy.integrate import solve_ivp

import whf
from tests.cases import two_states
from whf.io import scenario_file

GENERATORS = [two_states(2, 1), two_states(1, 9), two_states(4, 0.5)]


def model(period=None, **further):
    return whf.Model(GENERATORS, [1, 1.5], [2, -3], ["wet", "dry"], period, **further)


@pytest.mark.parametrize(
    ("further", "message"),
    [
        ({"volatility": -1}, "The volatility is -1"),
        ({"volatility": [1, -2]}, r"volatility in state 2 \(dry\) is -2"),
        ({"volatility": [[1, 1], [1, 1], [np.nan, 1]]}, r"state 1 \(wet\) of regime 3 is missing"),
        ({"volatility": [1, 2, 3]}, r"volatility has shape \(3,\)"),
        (
            {"jumps": [whf.Jumps(1, 1), whf.Jumps([1, -1], 1)]},
            r"Jumps 2: the rate in state 2 \(dry",
        ),
        ({"jumps": [whf.Jumps(1, [0, 1])]}, r"Jumps 1: the mean in state 1 \(wet\) is 0"),
        ({"jumps": [whf.Jumps(1, -np.inf)]}, "Jumps 1: the mean is -inf"),
        ({"jumps": [whf.Jumps([[1, 1]], 1)]}, r"Jumps 1: the rate has shape \(1, 2\)"),
        ({"jumps": [whf.Jumps(1, 1, 0)]}, "Jumps 1: the shape is 0"),
        ({"jumps": [whf.Jumps(1, 1, 1.5)]}, "Jumps 1: the shape is 1.5"),
        ({"jumps": [(1, 1)]}, "entry 1 is a tuple"),
        ({"jumps": "many"}, "jumps must be a list"),
        ({"smoothing": -1}, "The smoothing is -1"),
        ({"smoothing": [1, 2]}, "The smoothing must be one number"),
    ],
)
def test_a_bad_value_is_refused_by_its_place(further, message):
    with pytest.raises(whf.ModelError, match=message):
        model(**further)


def test_only_a_model_that_uses_them_needs_version_3():
    def version(**further):
        return scenario_file.to_json(whf.Scenario(model(**further)))["version"]

    assert version(volatility=[0, 0], jumps=[], smoothing=0) == 1
    assert version(volatility=1) == version(jumps=[whf.Jumps(1, 1)]) == version(smoothing=1) == 3


def window_mean(smoothed, time):
    """By the definition, with a fine midpoint rule."""
    times = time + smoothed.smoothing * (np.arange(0.5, 40_000) / 40_000 - 0.5)
    times = times % smoothed.period if smoothed.period else times
    return smoothed.generators[np.searchsorted(smoothed.switch_times, times)].mean(axis=0)


@pytest.mark.parametrize("period", [None, 2.5])
@pytest.mark.parametrize("width", [0.2, 1.3, 2.5, 4, 8.1])
def test_the_smoothed_generator_is_the_mean_over_a_window_and_is_linear_between_knots(
    period, width
):
    smoothed = model(period, smoothing=width)
    ramps = smoothed.dynamics.ramps
    between = 0.3 * ramps.knots[:-1] + 0.7 * ramps.knots[1:]
    at_knots = ramps.at(ramps.knots)
    assert np.allclose(ramps.at(between), [window_mean(smoothed, t) for t in between], atol=2e-3)
    assert np.allclose(ramps.at(between), 0.3 * at_knots[:-1] + 0.7 * at_knots[1:], atol=1e-12)


def test_the_usual_start_and_the_occupancy_follow_the_ramps():
    smoothed = model(2.5, smoothing=0.8)
    ramps, law = smoothed.dynamics.ramps, smoothed.usual_start()

    def slope(time, values):
        return np.append(values[:2] @ ramps.at(np.array([time]))[0], values[:2])

    end = solve_ivp(slope, (0, 2.5), np.append(law, [0, 0]), rtol=1e-11, atol=1e-12).y[:, -1]
    assert np.allclose(end[:2], law, rtol=0, atol=1e-8)
    assert np.allclose(smoothed.occupancy().sum(axis=0), end[2:] / 2.5, rtol=0, atol=1e-8)
    assert np.abs(law - model(2.5).usual_start()).max() > 0.01


def test_a_start_within_a_ramp_needs_a_period():
    assert model(2.5, smoothing=0.4).starting_at(1.1).smoothing == 0.4
    assert len(model(smoothing=0.4).starting_at(1.2).generators) == 2
    with pytest.raises(whf.ModelError, match="switch at 1 is still being smoothed"):
        model(smoothing=0.4).starting_at(1.1)


def test_jumps_are_equal_however_their_numbers_are_held():
    given = whf.Jumps((1, 2), np.int64(-1))
    assert model(jumps=[given]).jumps == (given,) == (whf.Jumps([1.0, 2.0], -1),)
    assert hash(given) == hash(whf.Jumps(np.array([1, 2]), -1.0))
