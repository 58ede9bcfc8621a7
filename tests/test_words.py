from dataclasses import replace

import pytest

import whf
from tests.cases import PAPER
from whf import words

SEASONS = replace(PAPER, period=10)


@pytest.mark.parametrize(
    ("c", "method", "cause"),
    [
        (0, "auto", "needs c above 0. Raise c"),
        (1, "clock", "no period"),
        (1, "gaver", "cannot take a repeating schedule."),
    ],
)
def test_a_refusal_keeps_its_cause_and_names_no_code(c, method, cause):
    with pytest.raises(whf.MethodError) as refused:
        whf.pi(SEASONS, "-", c, method=method)
    text = words.refusal(refused.value)
    assert cause in text and text.endswith(".")
    assert "method=" not in text and "Tank." not in text


@pytest.mark.parametrize(
    ("advice", "shown"),
    [
        ("Lower it, or use method='auto'.", "Lower it."),
        ("Too far; try method='grid'.", "Too far."),
        ("No. Use method='clock' or method='grid'.", "No. See the clock or the grid."),
        ("Rely on the theory (method='auto').", "Rely on the theory."),
    ],
)
def test_advice_for_programmers_is_left_out(advice, shown):
    assert words.refusal(advice) == shown


def test_a_bound_is_never_rounded_down():
    assert [words.bound(x) for x in (3.04e-4, 3e-4, 0.025)] == ["0.0004", "0.0003", "0.03"]


def test_a_value_keeps_its_zeros_down_to_its_error():
    assert words.plus_minus(4.30401, 2e-4) == "4.3040 ± 0.0003"
    assert words.plus_minus(-12345, 200) == "−12,300 ± 300"
