"""Numbers as text, with no more digits than their errors support.

A value that is smaller than its error has no digits, so it is shown as an upper bound.
"""

import math

from whf.text.words import rounded_up

SMALL = 1e-4  # a chance below this is worded as odds, since its percentage is mostly zeros
LARGE = 1e9  # a number from here on gets an exponent
_NAMED_POWERS = {12: "trillion", 9: "billion", 6: "million"}


def show(value: float, error: float, most: int = 6) -> str:
    """The value to the digits that its error supports, or a bound if it is below its error.

    At most `most` decimals are shown. A value that they would hide gets an exponent.

    Examples
    --------
    >>> from whf.text.digits import show
    >>> show(0.123456, 2e-4), show(1.71763e-9, 1e-12), show(3e-13, 1e-12)
    ('0.123', '1.718e-9', '< 2e-12')
    """
    if not math.isfinite(value):
        return str(value)
    if abs(value) < error < math.inf:
        return f"< {_scientific(rounded_up(abs(value) + error), 1)}"
    if abs(value) >= LARGE:
        return _scientific(value, _significant(value, error, 7))
    if 10 <= error < math.inf:
        return f"{round(value, -math.floor(math.log10(error))):.0f}"
    known = -math.log10(error) if error > 0 else math.inf  # how many decimals the error supports
    decimals = math.floor(min(max(known, 0), most))
    # An exponent is better where the decimals would show one digit at most, and more are known.
    if value and abs(value) < 10.0 ** (1 - decimals) and known >= decimals + 1:
        return _scientific(value, _significant(value, error, 4))
    if value and not round(value, decimals) and error < math.inf:
        return _scientific(value, 1)
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def with_margin(value: float, margin: float) -> str:
    """A simulated value ± the longer side of its 95% interval, to two digits of that margin.

    Examples
    --------
    >>> from whf.text.digits import with_margin
    >>> with_margin(0.64952, 0.00931), with_margin(48159.9, 951.0)
    ('0.6495 ± 0.0093', '48,160 ± 950')
    """
    if not (math.isfinite(value) and 0 < margin < math.inf):
        return f"{value:.6g}" + " ± inf" * (margin > 0)
    decimals = 1 - math.floor(math.log10(margin))
    if decimals > 8 or margin >= 1e9:
        return f"{value:.{_significant(value or margin, margin / 10, 12)}g} ± {margin:.2g}"
    return " ± ".join(f"{round(x, decimals):,.{max(decimals, 0)}f}" for x in (value, margin))


def chance(value: float, error: float = 0.0, *, odds: bool = False, brief: bool = False) -> str:
    """A probability or a share in words that suit its size.

    It is a percentage, unless that would be mostly zeros or nines. Noise is shown as a bound.
    If it could round either way, within its error, it gets one more digit where that is known.

    Parameters
    ----------
    value, error
        The probability, and a bound on its error.
    odds
        Whether a small one reads "1 in 68 trillion" in place of "1.5e-14".
    brief
        Whether to give two digits at most, of the chance or of its complement: 12%, 99.73%.

    Examples
    --------
    >>> from whf.text.digits import chance
    >>> chance(0.12345, 1e-4), chance(1.47e-14, 1e-16), chance(1.47e-14, 1e-16, odds=True)
    ('12.35%', '1.5e-14', '1 in 68 trillion')
    >>> chance(2e-9, 1e-6), chance(1 - 1e-7, 1e-5)
    ('under 2e-6', 'over 99.998%')
    """
    if value < error:
        return f"under {chance(min(rounded_up(max(value, 0) + error), 1.0), odds=odds)}"
    if 0 < value < SMALL:
        digits = _significant(value, error, 2)
        return _odds(value, digits) if odds else _scientific(value, digits)
    if 1 - value < error or 0 < 1 - value < 1e-8:
        rest = min(max(rounded_up(1 - value + error), 1e-8), 1.0)
        return f"over {100 * (1 - rest):.8g}%"
    if not 0 < value < 1:
        return f"{100 * value + 0.0:.0f}%"
    # Show two digits of the chance or of its complement, whichever is smaller, or one if the error
    # allows no more. `first` is the decimal place of the first, in the percentage.
    first = -math.floor(math.log10(100 * min(value, 1 - value)) + 1e-9)
    known = math.floor(1e-9 - math.log10(100 * error)) if error else math.inf
    wanted = first + 1 if brief else max(first + 1, 2)
    decimals = max(min(wanted, known), first, 0)
    # Two results that are both 37.5% must not read 37% and 38%.
    unit = 10.0 ** -(decimals + 2)
    if known > decimals and abs(value % unit - unit / 2) <= max(error, 1e-9 * unit):
        decimals += 1
    text = f"{100 * value:.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if '.' in text and not error else text}%"


def _odds(value: float, digits: int) -> str:
    """A small chance as "1 in 25,000" or "1 in 68 trillion"."""
    one_in = float(f"{1 / value:.{digits}g}")
    if one_in >= 1e15:  # few people know the names of larger numbers
        return _scientific(value, digits)
    for power, name in _NAMED_POWERS.items():
        if one_in >= 10**power:
            return f"1 in {one_in / 10**power:g} {name}"
    return f"1 in {one_in:,.0f}"


def _significant(value: float, error: float, most: int) -> int:
    """How many significant digits the error supports, from 1 to `most`."""
    if not 0 < error < math.inf:
        return 1 if error else most
    digits = math.floor(math.log10(abs(value))) + 1 + math.floor(-math.log10(0.95 * error))
    return min(max(digits, 1), most)


def _scientific(value: float, digits: int) -> str:
    """To so many significant digits, with an exponent unless the size is moderate."""
    if 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.{digits}g}'):g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if digits == 2:
        mantissa = mantissa.removesuffix(".0")
    return f"{mantissa}e{int(exponent)}"
