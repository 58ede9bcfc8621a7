"""A number as a page prints it, read back: "5,000 ML", "1 day", "60% full"."""

import re
from collections.abc import Callable

from whf.io.numbers import parse_number, ungrouped
from whf.io.sums import worked_out
from whf.text import words


def parse_amount(
    text: str, place: str, unit: str, ungroup: Callable[[str], str] = ungrouped
) -> float:
    """The number or the sum that `text` spells, with or without its `unit`.

    This undoes `words.amount`. `ungroup` takes the commas out of a whole number, and a page
    passes one that also says so.

    Examples
    --------
    >>> from whf.io.amounts import parse_amount
    >>> parse_amount("5,000 days", "The horizon", "days"), parse_amount("60%", "It", "% full")
    (5000.0, 60.0)
    """
    endings = [words.singular(unit).strip(), *["%"] * unit.startswith("%")]
    pattern = "|".join(f"{re.escape(ending)}s?" for ending in endings if ending)
    figures = re.sub(rf"(?<=[0-9])\s*({pattern})\s*$", "", text)
    return parse_number(worked_out(ungroup(figures)), place)
