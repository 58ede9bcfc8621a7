import pytest

from whf.io.numbers import parse_number
from whf.io.sums import worked_out


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2-12", -10),
        ("2 − 12", -10),
        ("=0.1+0.2", 0.3),
        ("=5", 5),
        ("3*(1+1/3)", 4),
        ("1/2/4", 0.125),
        ("-2^2", -4),
        ("2^-1 × 3", 1.5),
        ("1e-3+1e-3", 0.002),
        ("0,5+0,25", 0.75),
        ("(2)", -2),
    ],
)
def test_sums_are_worked_out_as_on_paper(text, value):
    assert parse_number(worked_out(text)) == value


@pytest.mark.parametrize(
    "text",
    ["", "2+", "1/(1-1)", "1 1/2", "2(3)", "7//2", "9^9^9^9", "(0-8)^0.5", "1,234+1", "x+1", "()"],
)
def test_other_text_is_left_to_be_refused_in_its_own_words(text):
    assert worked_out(text) == text
