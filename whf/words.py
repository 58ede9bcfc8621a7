"""Numbers and refusals in plain text, worded the same way on every page."""

import math
import re
from decimal import Decimal

# The library's advice names arguments and functions, which a page does not have.
_ADVICE = {
    r"For the chance of passage itself, ask Tank\.probability.*": (
        "Raise c, turn off “Repeat the schedule”, or see the Tank page for the chance within a "
        "horizon."
    ),
    r"Use method='clock' or method='grid'": "See the clock or the grid",
    r" \(method='\w+'\)": "",
    r"(\.|;|, or) ([Uu]se|try) method=.*": ".",
    r"; whf\.simulate .*": ".",
}


def refusal(reason: object) -> str:
    """Why a method cannot answer, with no advice that only a programmer could follow."""
    text = str(reason)
    for advice, instead in _ADVICE.items():
        text = re.sub(advice, instead, text)
    return text


def number(x: float, digits: int = 4) -> str:
    """At most so many significant digits, with an exponent only for extreme sizes."""
    text = f"{x + 0.0:.{digits}g}"
    return (f"{Decimal(text):,f}" if 1e-7 < abs(x) < 1e12 else text).replace("-", "−")


def bound(size: float) -> str:
    """An error, to one digit and rounded up."""
    if not 0 < size < math.inf:
        return f"{size:g}"
    unit = 10.0 ** math.floor(math.log10(size))
    return number(math.ceil(size / unit - 1e-9) * unit)


def to_place(x: float, place: int) -> str:
    """Rounded to a multiple of 10 ** place, with the zeros at its end kept."""
    rounded = round(float(x), -place) + 0.0
    if place < -12 or abs(x) >= 1e12:
        return number(rounded, 8)
    return f"{rounded:,.{max(-place, 0)}f}".replace("-", "−")


def plus_minus(x: float, size: float) -> str:
    """A value to the place of its error, and to six digits at most."""
    size = max(size, 1e-6 * abs(x))
    if not size:
        return "0"
    place = math.floor(math.log10(size))
    return f"{to_place(x, place)} ± {bound(size + abs(round(x, -place) - x))}"


def duration(seconds: float) -> str:
    return f"{seconds:.0f} seconds" if seconds < 90 else f"{seconds / 60:,.0f} minutes"
