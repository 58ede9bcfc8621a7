"""The factor on a whole matrix: from a scale line, or from a caption like "Rates per 1,000"."""

import re

import numpy as np

from whf.checks import Array
from whf.io.tables.printouts.notation import plain_numbers
from whf.io.tables.reading import Reading, Unclear
from whf.io.tables.sheet import Sheet

_MENTION = re.compile(
    r"(?<![\w.])1(?:\.0+)?e([-+−]?\d\d?)\b|(?:\bper|\bx|[×*]) ?1((?:[ ,.']?0){2,9})(?![\d.])",
    re.IGNORECASE,
)


def scaled(values: Array, sheet: Sheet, captions: list[str], reading: Reading) -> Array:
    """The values times their factor. Raises `Unclear` if a caption may give one."""
    if reading.scale is None:
        for caption in captions:
            if mention := _MENTION.search(
                plain_numbers(re.sub(r"[×x*](?=10)", "× ", caption[:500]))
            ):
                power = (
                    abs(int(mention[1].replace("−", "-"))) if mention[1] else mention[2].count("0")
                )
                factors = (float(f"1e-{power}"), float(f"1e{power}"))
                raise Unclear(
                    f"“{caption.strip()[:60]}” seems to give the numbers a scale.",
                    {f"Multiply them by {factor:g}": {"scale": factor} for factor in factors}
                    | {"Take them as they stand": {"scale": 1.0}},
                )
    factor = sheet.scale * (reading.scale or 1.0)
    if factor == 1:
        return values
    reading.note(f"Every entry was multiplied by the factor {factor:g}.")
    # 15 digits, so that 0.07 × 100 is 7.
    return np.vectorize(lambda x: float(f"{float(x) * factor:.15g}"), otypes=[float])(values)
