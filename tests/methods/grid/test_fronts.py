"""Fine structure that every mesh would smooth away alike, so that refining cannot reveal it."""

import numpy as np
import pytest

import whf
from whf.methods.grid import atoms, fronts
from whf.methods.grid.base import Grid

A, B = np.array([[-1, 1], [1, -1]]), np.array([[-4, 4], [0.5, -0.5]])
TAP = whf.Model([[[0]]] * 2, [0.5], [[-1], [0]], period=1)  # it runs by day and rests by night


def alternating(count, length):
    return whf.Model([A, B] * (count // 2) + [A], length * np.arange(1, count + 1), [1, -1])


def assert_covers(found, exact, doubt=0.0):
    assert np.abs(found.values - exact).max() <= found.error + doubt


@pytest.mark.parametrize(
    ("model", "level", "time"),
    [
        (TAP, 20.001, 40.001),
        (whf.Model([[[0]]] * 2, [0.5], [[-1], [0.8]], period=1), 2.0037, 16.4037),
    ],
)
def test_a_staircase_with_a_step_for_each_period(model, level, time):
    assert_covers(whf.Tank(model, level).transform("empty", 1 / time), np.exp(-1))


def test_steps_that_were_not_reached_count_as_error(monkeypatch):
    monkeypatch.setattr(atoms, "MOST_REGIMES", 10)
    with pytest.warns(whf.AccuracyWarning):
        assert_covers(whf.Tank(TAP, 20.001).transform("empty", 0.03), np.exp(-0.03 * 40.001))


@pytest.fixture(scope="module")
def ripple():
    """Ψ under many short regimes, whose corners lie closer together than a coarse mesh's cells."""
    return whf.psi(alternating(20, 0.02), "+", 0.5, 0.3, method="clock", tol=1e-5)


def test_a_ripple_of_corners(ripple):
    found = whf.psi(alternating(20, 0.02), "+", 0.5, 0.3, method="grid")
    assert_covers(found, ripple.values, ripple.error)


def test_corners_without_room_count_as_error(ripple, monkeypatch):
    monkeypatch.setattr(fronts, "MOST_ENTRIES", 0)
    monkeypatch.setattr(fronts, "LEAST_ROOM", 3)
    with pytest.warns(whf.AccuracyWarning):
        found = whf.psi(alternating(20, 0.02), "+", 0.5, 0.3, method="grid")
    assert_covers(found, ripple.values)


def test_a_ripple_under_a_short_period():
    repeating = whf.psi(whf.Model([A, B], [0.01], [1, -1], period=0.02), "+", 8, 0.3)
    written = whf.psi(alternating(200, 0.01), "+", 8, 0.3)
    assert_covers(repeating, written.values, written.error)


def test_rates_that_differ_by_rounding_move_together():
    tank = whf.Tank(whf.Model([A], [], [-0.3, -0.1 * 3]), 0.3)
    assert_covers(tank.probability("empty", [1 - 1e-9, 1]), [[0], [1]])


def test_a_point_inside_a_thin_front_gets_an_error_that_covers_it():
    """The level is reached by t = 1 only if the chain speeds up in the first half of that time."""
    tank = whf.Tank(whf.Model([[[-20, 20], [0, 0]]], [], [-1, -1 - 1e-6]), 1 + 5e-7)
    with pytest.warns(whf.AccuracyWarning):
        assert_covers(tank.probability("empty", [1], start=0, tol=1e-2), 1 - np.exp(-10))


@pytest.mark.parametrize("rate", [5e-4, 2e-3, 0.05])
@pytest.mark.parametrize("gap", [1e-6, 1e-3])
@pytest.mark.filterwarnings("ignore::whf.AccuracyWarning")
def test_a_thin_front_from_rare_moves_is_covered_too(rate, gap, monkeypatch):
    """As above, for the time at a level and for the level at a time."""
    monkeypatch.setattr(Grid, "orders", Grid.orders[:8])
    model = whf.Model([[[-rate, rate], [0, 0]]], [], [-1, -1 - gap])
    risk = whf.Tank(model, 1 + 0.9 * gap).probability("empty", [1], start=0)
    law = whf.Tank(model, 2, 3).level_distribution([1], [1 - 0.9 * gap], start=0)
    for found in (risk, law.cdf):
        assert_covers(found, -np.expm1(-0.1 * rate))
