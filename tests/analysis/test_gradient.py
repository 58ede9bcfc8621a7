"""Adjoint slopes against differences of the values, which come from other equations."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from whf.analysis import Quantity, slopes
from whf.analysis.input import find_input

MODEL = whf.Model(
    [[[-6, 4, 2], [3, -7, 4], [5, 1, -6]], [[-9, 7, 2], [2, -8, 5], [3, 4, -7]]],
    [2.5],
    [[-1, 0.4, 1.5], [-1.6, -0.5, 1]],
    period=6,
)
CYCLE = whf.Scenario(MODEL, 0.4, 1.0, whf.Tank(MODEL, 3.1, 5), start="as usual", horizon=16)
ONCE = CYCLE.with_model(replace(MODEL, period=None), start=1, tank=whf.Tank(MODEL, 3.1))

ROUGH = CYCLE.with_model(replace(MODEL, volatility=[0.4, 0, 0], jumps=[whf.Jumps(0.5, -0.3, 2)]))
SMOOTHED = CYCLE.with_model(replace(MODEL, smoothing=1))


def difference(scenario, quantity, key, side):
    """A one-sided difference of second order, and its error."""
    item = find_input(scenario, key)
    step = 0.004 * side * item.scale
    at = [quantity.evaluate(item.set(scenario, item.value + k * step), 1e-7) for k in range(3)]
    value = (-3 * at[0].value + 4 * at[1].value - at[2].value) / (2 * step)
    return value, 4e-7 / abs(step) + 2e-3 * abs(value)


@pytest.fixture
def adjoint_only(monkeypatch):
    monkeypatch.setattr("whf.analysis.gradient.slope", lambda *_, **__: None)


@pytest.mark.usefixtures("adjoint_only")
@pytest.mark.parametrize(
    ("scenario", "quantity", "keys"),
    [
        (CYCLE, Quantity("risk", "empty"), "s1 period horizon capacity start_level v2@2 q1>2@1"),
        (CYCLE, Quantity("risk", "full_before_empty"), "capacity r+ q3>1@2"),
        (CYCLE, Quantity("transform", "empty"), "c period size"),
        (ONCE, Quantity("risk", "empty"), "s1 horizon r-"),
        (ONCE, Quantity("passage", "-", 2, 0), "level c v1@1"),
        (ROUGH, Quantity("risk", "empty"), "s1 horizon start_level v2@2 q1>2@1"),
        (SMOOTHED, Quantity("risk", "empty"), "capacity v2@2 q1>2@1"),
    ],
)
def test_slopes_match_differences(scenario, quantity, keys):
    for key, found in slopes(scenario, quantity, keys.split(), tol=0.01).items():
        exact, doubt = difference(scenario, quantity, key, 1)
        assert abs(found.estimate.value - exact) <= found.estimate.error + doubt, key
        assert found.estimate.error < 0.01 / find_input(scenario, key).scale


@pytest.mark.usefixtures("adjoint_only")
def test_a_horizon_on_a_switch_has_two_slopes():
    scenario, risk = replace(CYCLE, horizon=12), Quantity("risk", "empty")
    found = slopes(scenario, risk, ["horizon"], tol=0.01)["horizon"]
    assert found.estimate is None
    for side, slope in ((-1, found.left), (1, found.right)):
        exact, doubt = difference(scenario, risk, "horizon", side / 30)
        assert abs(slope.value - exact) <= slope.error + doubt


def test_corners_and_other_quantities_are_left_to_differences():
    """A steady drain runs dry at t = 2 exactly, where the risk jumps."""
    model = whf.Model([[[0]]], [], [-1])
    scenario = whf.Scenario(model, tank=whf.Tank(model, 2, 3), horizon=2)
    jump = slopes(scenario, Quantity("risk", "empty"), ["horizon"])["horizon"]
    assert np.isinf(jump.left.error)
    assert abs(jump.right.value) <= jump.right.error
    mean = slopes(scenario, Quantity("mean_time", "empty"), ["start_level"])["start_level"]
    assert abs(mean.estimate.value - 1) <= mean.estimate.error < 0.01


@pytest.mark.usefixtures("adjoint_only")
@pytest.mark.parametrize(("scenario", "keys"), [(ROUGH, "capacity v1@1"), (SMOOTHED, "s1 horizon")])
def test_slopes_that_do_not_follow_by_scaling_are_left_to_differences(scenario, keys):
    assert set(slopes(scenario, Quantity("risk", "empty"), keys.split()).values()) == {None}
