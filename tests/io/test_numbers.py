import pytest

from whf import ModelError
from whf.io.numbers import format_number, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1/3": 1 / 3,
        "- 1 / 4": -0.25,
        "1,5/3": 0.5,
        "½": 0.5,
        "1e-3": 0.001,
        "1,234E-05": 1.234e-5,
        "0,25": 0.25,
        "0,250": 0.25,
        "1234,567": 1234.567,
        "1.234": 1.234,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1\u202f234,5": 1234.5,
        "1'234": 1234,
        "−2": -2,
        "(2.5)": -2.5,
        "－１．５": -1.5,
        "\u00a0+.5 ": 0.5,
        "1e−2": 0.01,
    }.items(),
)
def test_what_people_type(text, value):
    assert parse_number(text, "c") == value


@pytest.mark.parametrize(
    "text",
    ["", ".", "x", "nan", "inf", "1e999", "1/0", "1/2/3", "1 1/2", "1½", "10²", "1_0", "0x10"]
    + ["100 100", "-200,100,100", "1,2,3", "1.2.3", "2-1", "--1", "5%", "9" * 5000],
    ids=lambda text: text[:12],
)
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(ModelError, match="^The rate is"):
        parse_number(text, "The rate")


def test_a_comma_before_three_digits_needs_to_know_the_decimal_mark():
    with pytest.raises(ModelError, match="could mean 1234 or 1.234"):
        parse_number("1,234", "c")
    assert parse_number("1,234", "c", decimal=",") == 1.234
    assert parse_number("1,234", "c", decimal=".") == 1234


@pytest.mark.parametrize(
    ("value", "text"),
    [(2.0, "2"), (-0.0, "0"), (0.25, "0.25"), (-2 / 3, "-2/3"), (1e-9, "1e-09")]
    + [(0.1 + 0.2, "0.30000000000000004")],
)
def test_formatting_is_short_and_exact(value, text):
    assert format_number(value) == text
