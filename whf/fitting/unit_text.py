"""Read a unit from its text by dimensional analysis: m³·s⁻¹, kW h, million m3 or 10³ m³/s.

A text is a unit only if all of it is understood, as a multiplier followed by a product of powers of
known symbols. Anything else is unknown, so that a part of a unit never passes for the whole.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np


class Unit(NamedTuple):
    kind: str  # what is measured, such as "water"
    size: float  # in SI units or bytes; for a rate, in each second
    is_rate: bool


class _Term(NamedTuple):
    size: float
    dimension: tuple[int, ...]  # the powers of length, energy, data, count and time


_LENGTH, _VOLUME, _ENERGY = (1, 0, 0, 0, 0), (3, 0, 0, 0, 0), (0, 1, 0, 0, 0)
_DATA, _COUNT, _TIME = (0, 0, 1, 0, 0), (0, 0, 0, 1, 0), (0, 0, 0, 0, 1)
_FLOW, _POWER, _TRAFFIC = (3, 0, 0, 0, -1), (0, 1, 0, 0, -1), (0, 0, 1, 0, -1)
_KINDS = {
    (3, 0, 0, 0): "water",
    (0, 1, 0, 0): "energy",
    (-2, 1, 0, 0): "energy on an area",
    (0, 0, 1, 0): "data",
    (1, 0, 0, 0): "depth",
    (0, 0, 0, 1): "count",
}
_FOOT, _GALLON = 0.3048, 0.003785411784  # in m and m³; the gallon is the US one
SECONDS = {
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86400.0,
    "weeks?": 604800.0,
    "months?": 2629746.0,
    "yrs?|years?": 31556952.0,
}


def _prefixed(symbol: str, size: float, dimension: tuple[int, ...]) -> dict[str, _Term]:
    prefixes = {"": 1.0, "k|kilo": 1e3, "m|mega": 1e6, "g|giga": 1e9, "t|tera": 1e12}
    return {f"(?:{p})(?:{symbol})": _Term(size * x, dimension) for p, x in prefixes.items()}


# Where the case of a letter changes the size, the spelling must be exact. None is unknown.
_EXACT: dict[str, _Term | None] = {
    "mW": _Term(1e-3, _POWER),
    "mWh": _Term(3.6, _ENERGY),
    "mL": _Term(1e-6, _VOLUME),
    "Mm": _Term(100.0, _LENGTH),  # hydrologists write Mm³ for a million m³
    "[kK]Bps": _Term(1e3, _TRAFFIC),
    "MBps": _Term(1e6, _TRAFFIC),
    "GBps": _Term(1e9, _TRAFFIC),
    "[kK]B": _Term(1e3, _DATA),
    "MB": _Term(1e6, _DATA),
    "GB": _Term(1e9, _DATA),
    "TB": _Term(1e12, _DATA),
    "ml|mJ|Bps": None,
}
_ANY_CASE = {
    "m|met(?:er|re)s?": _Term(1.0, _LENGTH),
    "mm|millimet(?:er|re)s?": _Term(1e-3, _LENGTH),
    "cm|centimet(?:er|re)s?": _Term(1e-2, _LENGTH),
    "dam": _Term(10.0, _LENGTH),
    "hm": _Term(100.0, _LENGTH),
    "km": _Term(1e3, _LENGTH),
    "ft|feet|foot": _Term(_FOOT, _LENGTH),
    "in|inch|inches": _Term(0.0254, _LENGTH),
    "acres?|ac": _Term(43560 * _FOOT**2, (2, 0, 0, 0, 0)),
    "af": _Term(43560 * _FOOT**3, _VOLUME),
    "taf|kaf": _Term(43560e3 * _FOOT**3, _VOLUME),
    "mcm": _Term(1e6, _VOLUME),
    "gal|gallons?": _Term(_GALLON, _VOLUME),
    "mgal": _Term(1e6 * _GALLON, _VOLUME),
    "cumecs?|cms": _Term(1.0, _FLOW),
    "cusecs?|cfs": _Term(_FOOT**3, _FLOW),
    "kcfs": _Term(1e3 * _FOOT**3, _FLOW),
    "gpm": _Term(_GALLON / 60, _FLOW),
    "mgd": _Term(1e6 * _GALLON / 86400, _FLOW),
    "counts?": _Term(1.0, _COUNT),
    **_prefixed("l|lit(?:er|re)s?", 1e-3, _VOLUME),
    **_prefixed("w|watts?", 1.0, _POWER),
    **_prefixed("wh|whrs?", 3600.0, _ENERGY),
    **_prefixed("j|joules?", 1.0, _ENERGY),
    **_prefixed("bytes?", 1.0, _DATA),
    **_prefixed("bits?", 0.125, _DATA),
    **_prefixed("bps", 0.125, _TRAFFIC),
    **{spelt: _Term(seconds, _TIME) for spelt, seconds in SECONDS.items()},
}
MULTIPLIERS = {
    "tenths?": 0.1,
    "hundreds?": 1e2,
    "thousands?|tsd|tausend|milliers?|migliaia|'?000s?": 1e3,
    "millions?|mio|mln|millionen|millones|milioni|milhões|miljoen": 1e6,
    "billions?|bn|mrd|milliards?|milliarden": 1e9,
}
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴-⁹⁻]+")
_FACTOR = re.compile(
    r"(?:[x×*] ?)?(?:10 ?\^ ?(?P<power>-?\d\d?)"
    r"|(?P<number>1(?:[, ]?000)+|10*|0\.0*1)(?:e(?P<exponent>[-+]?\d\d?))?(?![\d.,])s?"
    rf"|(?P<word>{'|'.join(MULTIPLIERS)})\b\.?) ?(?:of |de |di |[x×*] ?)?",
    re.IGNORECASE,
)
_SYMBOL = re.compile(
    r"(?P<per>/ ?|per )?(?P<shape>(?:cubic|cu|square|sq)\b\.? ?)?(?P<symbol>[a-z]+)"
    r"(?: ?\^ ?(?P<raised>-?[1-3])|(?P<beside>-?[1-3]))?(?!\d)[ .*-]*",
    re.IGNORECASE,
)
_RUN_TOGETHER = [  # spellings that leave out a sign between two symbols
    (r"\b(m|ft)\^?3 ?s$", r"\1^3/s"),
    (r"\b([kM]?(?:Wh?|J))(m\^?-2)", r"\1 \2"),
    (r"\b([kK])[ -](Wh?)\b", r"\1\2"),
]


@lru_cache(maxsize=1024)
def parse(text: str) -> Unit | None:
    """The unit that the whole of `text` spells, if it is one that can fill a tank."""
    text = _plain(text[:200])
    size, at = 1.0, 0
    while factor := _FACTOR.match(text, at):
        size, at = size * _multiplier(factor), factor.end()
    dimension, sign, symbols = np.zeros(5, int), 1, set()
    while at < len(text):
        found = _SYMBOL.match(text, at)
        term = _term(found["symbol"]) if found else None
        if not found or not term:
            return None
        shape = {"c": 3, "s": 2}.get((found["shape"] or " ")[0].lower(), 1)
        power = shape * int(found["raised"] or found["beside"] or 1)
        sign = -1 if found["per"] else sign  # MJ/m² day divides by both
        if (sign < 0 and power < 0) or (found["symbol"] in ("mm", "MM") and power == 3):
            return None  # divided twice over; or mm³, which is usually a slip for Mm³
        size *= term.size ** (sign * power)
        dimension += sign * power * np.array(term.dimension)
        symbols.add(found["symbol"])
        at = found.end()
    kind = _KINDS.get(tuple(dimension[:4].tolist()))
    if kind == "depth" and not any(re.match("mm|MM|cm|in|milli|centi|[lL]", s) for s in symbols):
        return None  # metres and feet measure levels and speeds, not rain
    return Unit(kind, size, bool(dimension[4])) if kind and dimension[4] in (0, -1) else None


def is_symbol(word: str) -> bool:
    return _term(word) is not None or word in ("kg", "g", "t", "ha")


def _plain(text: str) -> str:
    """In ASCII, with ^ before each raised power and single spaces between symbols."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    text = re.sub(r"[−–‑]", "-", text).replace("**", "^").replace("∕", "/")
    text = " ".join(re.sub(r"[·⋅∙•_()]", " ", re.sub(r"[{}$]", "", text)).split())
    for pattern, replacement in _RUN_TOGETHER:
        text = re.sub(pattern, replacement, text)
    return text


def _multiplier(found: re.Match[str]) -> float:
    if word := found["word"]:
        return next(x for spelt, x in MULTIPLIERS.items() if re.fullmatch(spelt, word.lower()))
    number = float(re.sub("[, ]", "", found["number"] or "1"))
    return number * 10.0 ** int(found["power"] or found["exponent"] or 0)


def _term(symbol: str) -> _Term | None:
    for table, text in ((_EXACT, symbol), (_ANY_CASE, symbol.lower())):
        for spelt, term in table.items():
            if re.fullmatch(spelt, text):
                return term
    return None
