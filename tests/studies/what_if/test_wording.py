import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf import words
from whf.analysis.changes import Change
from whf.analysis.curves import Curve
from whf.analysis.inputs import find_input
from whf.analysis.quantities import Approximation, Quantity
from whf.analysis.targets import Crossing, Solution
from whf.studies.what_if import wording
from whf.ui.what_if.target import verdict

RISK, ENTRY = Quantity("risk", "empty"), Quantity("passage", "-", 0, 1)


def test_numbers_show_no_more_digits_than_they_have():
    assert wording.value(RISK, Approximation(0.123456, 1e-9)) == "12.35%"
    assert wording.value(RISK, Approximation(0.123456, 5e-3)) == "12%"
    assert wording.difference(ENTRY, Approximation(-0.123456, 2e-4)) == "−0.123"
    assert wording.difference(RISK, Approximation(-1e-7, 1e-6)) == "0.00 points"


def test_errors_are_rounded_up():
    assert wording.error(RISK, 2.1e-4) == "0.03 percentage points"
    assert words.plus_minus(1234.5678, 0.04) == "1,234.57 ± 0.05"


def test_a_small_change_shows_two_different_numbers():
    assert wording.change(Change("c", 0.5, 0.50000001)) == "c: 0.5 → 0.50000001"


UP, DOWN = Crossing(1.5, 0.01, rising=True, jumps=False), Crossing(2.5, 0.01, False, True)


@pytest.mark.parametrize(
    ("target", "crossings", "phrases"),
    [
        (0.3, (UP,), ["1.49 or less", "equals 30% at 1.50 ± 0.01"]),
        (0.3, (UP, DOWN), ["at 2 values", "jumps over 30% at 2.5"]),
        (0.1, (), ["10% is out of reach", "20.00%", "from 1 to 3"]),
        (0.9, (), ["Always under 90%", "40.00%"]),
        (0.2, (), ["cannot be told from 20%", "several values"]),
    ],
)
def test_the_verdict_tells_the_outcomes_of_a_search_apart(target, crossings, phrases):
    curve = Curve(np.array([1, 2, 3]), np.array([0.2, 0.4, 0.2]), np.full(3, 1e-5), True)
    item = find_input(whf.Scenario(PAPER), "s1")
    text = verdict(RISK, item, Solution(target, crossings, curve)).replace("\\", "")
    assert [phrase for phrase in phrases if phrase not in text] == []
