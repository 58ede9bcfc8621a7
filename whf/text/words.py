"""Numbers, units and events in plain text, worded the same way on every page."""

import math
from decimal import Decimal

TIME_UNITS = ("second", "minute", "hour", "day", "week", "month", "year")
_COUNTED = (*TIME_UNITS, "point", "percentage point")  # the units that take a plural


def number(x: float, digits: int = 4) -> str:
    """At most so many significant digits, with an exponent only for extreme sizes."""
    text = f"{x + 0.0:.{digits}g}"
    if 1e-5 <= abs(x) < 1e12:
        return f"{Decimal(text):,f}".replace("-", "−")
    mantissa, _, exponent = text.partition("e")
    return mantissa.replace("-", "−") + (exponent and f"e{int(exponent)}")


def singular(unit: str) -> str:
    """For example "day" for "days". A unit that takes no plural stays as it was typed."""
    return unit.removesuffix("s") if unit.removesuffix("s") in _COUNTED else unit


def capitalized(text: str) -> str:
    """With its first letter a capital. Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]


def with_unit(label: str, unit: str) -> str:
    """A label with its unit in brackets, if it has one."""
    return f"{label} ({unit})" if unit else label


def amount(x: float, unit: str, digits: int = 4) -> str:
    """A number with its unit, if it has one: "1 day", "10,000 days", "2.5 ML", "60%"."""
    text, one = number(x, digits), singular(unit)
    if unit.startswith("%"):
        return text + unit
    return f"{text} {one + 's' if one in _COUNTED and text != '1' else one}".strip()


def rounded_up(size: float, digits: int = 1) -> float:
    """Rounded up to so many significant digits."""
    if not 0 < size < math.inf:
        return size
    # Ten digits drop the noise of binary fractions, which would take 0.1 + 0.2 up to 0.4.
    mantissa, exponent = f"{size:.9e}".split("e")
    return float(f"{math.ceil(Decimal(mantissa).scaleb(digits - 1))}e{int(exponent) - digits + 1}")


def bound(size: float) -> str:
    """An error, to one digit and rounded up."""
    return number(rounded_up(size))


def to_place(x: float, place: int) -> str:
    """Rounded to a multiple of 10 ** place, with the zeros at its end kept."""
    rounded = round(float(x), -place) + 0.0
    if place < -12 or abs(x) >= 1e12:
        return number(rounded, 8)
    return f"{rounded:,.{max(-place, 0)}f}".replace("-", "−")


def to_error(x: float, size: float, unit: str, most: int = 4) -> str:
    """An amount to the digits that its error supports: at least one, and `most` at most."""
    known = math.log10(abs(x) / size) + 1 if x and 0 < size < math.inf else most
    return amount(x, unit, int(min(max(known, 1), most)))


def to_within(x: float, size: float) -> str:
    """As in "41.2 (to within 0.3)": rounded at its error's first digit, to six digits at most."""
    size = max(size, 1e-6 * abs(x))
    if not size:
        return "0"
    place = math.floor(math.log10(size))
    return f"{to_place(x, place)} (to within {bound(size + abs(round(x, -place) - x))})"


def duration(seconds: float) -> str:
    """A wait, in whole seconds or minutes."""
    count, unit = (seconds, "seconds") if seconds < 90 else (seconds / 60, "minutes")
    return amount(round(count), unit, 12)
