"""Numbers as people type them: `1/3`, `1e-3`, `0,25`, `−2`. What could be misread is refused."""

import re
import unicodedata
from fractions import Fraction

from whf import limits
from whf.errors import ModelError

_LONGEST = 400  # characters
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("⁄∕", "/")
    | dict(zip("０１２３４５６７８９．＋／", "0123456789.+/", strict=True))
    | dict.fromkeys("\u00a0\u2009\u202f’", "'")  # these only ever group thousands
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
)
_MACHINE_WRITTEN = re.compile(r"-?[0-9]+\.[0-9]{4,}([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+−-]?[1-9][0-9]{0,2}(,[0-9]{3})+")
_PARTS = re.compile(r"([+-]?) *([0-9.,']+)([eE][+-]?[0-9]+)?")
_DIGITS = {
    mark: re.compile(
        rf"(?=[{mark}]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}'][0-9]{{3}})+)(?:[{mark}]([0-9]*))?"
    )
    for mark, group in (".,", ",.")
}


def parse_number(text: str, place: str = "The number", *, decimal: str | None = None) -> float:
    """The finite number that `text` spells, or a `ModelError` that starts with `place`.

    `decimal` is the decimal mark, "." or ",", if it is known. Otherwise a point is a decimal
    point, and so is a comma unless it could group thousands: `1,234` is refused.
    """
    shown = text.strip()[:40]
    if not shown:
        raise ModelError(f"{place} is empty; enter a number.")
    found = readings(text)
    if not found:
        raise ModelError(
            f"{place} is “{shown}”, which is not a number. Write one like 0.25, 1/3 or 1e-3."
        )
    if decimal is None and "," in text and len(set(found.values())) > 1:
        either = " or ".join(format_number(value) for value in found.values())
        raise ModelError(f"{place} is “{shown}”, which could mean {either}. Write one of those.")
    if decimal is None and "." not in text and text.count(",") > 1 + text.count("/"):
        raise ModelError(f"{place} is “{shown}”; write one number, without commas.")
    if decimal is not None and decimal not in found:
        raise ModelError(f"{place} is “{shown}”, but the decimal mark here is “{decimal}”.")
    value = found[decimal or next(iter(found))]
    if not abs(value) <= limits.MAGNITUDE:
        raise ModelError(f"{place} is “{shown}”; it must be at most {limits.MAGNITUDE:g} in size.")
    return value + 0.0


def readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark that makes sense of it."""
    if len(text := text.strip()) > _LONGEST:
        return {}
    if _MACHINE_WRITTEN.fullmatch(text):  # a short cut for large tables
        return {".": float(text)}
    plain = text.translate(_PLAIN).strip()
    plain = re.sub(r"^([+-]?)([¼-¾⅐-⅞])$", lambda m: unicodedata.normalize("NFKC", m[0]), plain)
    plain = re.sub(r"^\(([0-9.,']+)\)$", r"-\1", plain.translate(_PLAIN))  # as accountants write it
    values = {mark: _quotient(plain, mark) for mark in _DIGITS}
    return {mark: value for mark, value in values.items() if value is not None}


def ungrouped(text: str) -> str:
    """A whole number as the pages print it, such as "5,000", without its commas.

    Any other text comes back as it is. A caller should say how it read such a number, since
    elsewhere the comma could be a decimal mark.
    """
    return text.replace(",", "") if _GROUPED.fullmatch(text.strip()) else text


def format_number(value: float) -> str:
    """The shortest text that `parse_number` reads back as exactly `value`."""
    value = float(value) + 0.0
    text = repr(value).removesuffix(".0")
    if len(text) > 12 and abs(value) < 1000:
        fraction = Fraction(value).limit_denominator(1000)
        if float(fraction) == value:
            return str(fraction)
    return text


def _quotient(text: str, mark: str) -> float | None:
    top, slash, bottom = text.partition("/")
    numerator = _decimal(top.strip(), mark)
    denominator = _decimal(bottom.strip(), mark) if slash else 1.0
    if numerator is None or not denominator or abs(denominator) == float("inf"):
        return None
    return numerator / denominator


def _decimal(text: str, mark: str) -> float | None:
    parts = _PARTS.fullmatch(text)
    digits = parts and _DIGITS[mark].fullmatch(parts[2])
    if not parts or not digits:
        return None
    whole = re.sub("[.,']", "", digits[1])
    if parts[3] and whole != digits[1]:  # nobody groups the digits of 1,234E-05
        return None
    return float(f"{parts[1]}{whole}.{digits[2] or 0}{parts[3] or ''}")
