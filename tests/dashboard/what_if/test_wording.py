from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.analysis.differences import Change
from whf.analysis.input import find_input
from whf.analysis.one_input import Curve
from whf.analysis.quantity import Approximation, Quantity
from whf.analysis.targets import Crossing, Solution
from whf.dashboard.what_if.compute import wording
from whf.presets import PRESETS
from whf.text import words

RISK, ENTRY = Quantity("risk", "empty"), Quantity("passage", "-", 0, 1)


SCENARIO = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3))
PERCENT, LOG = wording.Display(SCENARIO, RISK), wording.Display(SCENARIO, RISK, log=True)


def test_numbers_show_no_more_digits_than_they_have():
    assert PERCENT.value(Approximation(0.123456, 1e-9)) == "12.35%"
    assert PERCENT.value(Approximation(0.123456, 5e-3)) == "12%"
    assert wording.Display(SCENARIO, ENTRY).difference(Approximation(-0.123456, 2e-4)) == "−0.123"
    assert PERCENT.difference(Approximation(0.0123, 2e-3)) == "+1 point"
    assert PERCENT.difference(Approximation(-1e-7, 1e-6)) == "no measurable change"


def test_errors_are_rounded_up():
    assert PERCENT.error(2.1e-4) == "0.03 percentage points"
    assert words.to_within(1234.5678, 0.04) == "1,234.57 (to within 0.05)"


def test_a_small_risk_is_worded_as_odds_and_noise_as_a_bound():
    rare = Approximation(1.47e-14, 1e-16)
    assert LOG.value(rare) == "1.5e-14" and "1 in 68 trillion" in LOG.accuracy_of(rare)
    assert LOG.value(Approximation(3e-9, 1e-6)) == "under 2e-6"


def test_a_log_axis_leaves_noise_out():
    values, errors = [1e-9, 1e-18, -1e-18, 0], [1e-11, 1e-16, 1e-16, 0]
    assert np.isnan(LOG.plotted(values, errors)).tolist() == [False, True, True, True]
    assert LOG.accuracy(values, errors).startswith("Error at most 1% of each value. Values")


def test_a_small_change_shows_two_different_numbers():
    assert wording.change(Change("c", 0.5, 0.50000001)) == "c: 0.5 → 0.50000001"


UP, DOWN = Crossing(1.5, 0.01, rising=True, jumps=False), Crossing(2.5, 0.01, False, True)


@pytest.mark.parametrize(
    ("target", "crossings", "phrases"),
    [
        (0.3, (UP,), ["1.49 or less", "equals 30% at 1.50 (to within 0.01)"]),
        (0.3, (UP, DOWN), ["1.49 or less, or 2.51 or more", "jumps over 30% at 2.5"]),
        (0.3, (replace(UP, rising=False), replace(DOWN, rising=True)), ["from 1.51 to 2.49"]),
        (0.1, (), ["10% is out of reach", "20.00%", "from 1 to 3"]),
        (0.9, (), ["Always under 90%", "40.00%"]),
        (0.2, (), ["cannot be told from 20%", "several values"]),
    ],
)
def test_the_verdict_tells_the_outcomes_of_a_search_apart(target, crossings, phrases):
    curve = Curve(np.array([1, 2, 3]), np.array([0.2, 0.4, 0.2]), np.full(3, 1e-5), True)
    item = find_input(whf.Scenario(PAPER), "s1")
    text = wording.target_verdict(PERCENT, item, Solution(target, crossings, curve)).replace(
        "\\", ""
    )
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_difference_between_percentages_is_in_points_on_a_log_axis_too():
    display = wording.Display(PRESETS["reservoir"], Quantity("risk", "empty"), log=True)
    assert display.difference(Approximation(0.194, 1e-4)) == "+19.4 points"
    assert display.difference(Approximation(-2e-9, 1e-11)) == "−2e-9"
