"""What a file says about a column, in its name or beside the table: its unit and its gap marker.

A unit is taken only from a whole phrase: all that is in a bracket or a cell, or all the last words
of a name. If any word nearby could scale or divide it, the unit is unknown.
"""

import re
from collections.abc import Iterator

from whf.fitting import unit_text, units
from whf.io.records import columns
from whf.io.records.layout import Layout
from whf.io.records.timing import bare
from whf.io.tables.sheet import Row

_BRACKET = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_SCALES = re.compile(
    rf"(?<![\w'])({'|'.join(unit_text.MULTIPLIERS)}|per|pro|par|por|mil|mill|tys|kilo|mega|scaled?)\b"
    r"|[x×*/] ?10|\b10 ?[\^⁰¹²³⁴-⁹⁻]|\b1[, ]?000|\b1e[-+]?\d|\b0[.,]0*1\b|(?<!\w)/|/(?!\w)",
    re.IGNORECASE,
)
_BINDS = re.compile(r"of|de|di|x|k|m|\W+|[\d.,]+|.*[/^*·]")  # a word that a unit would run on from
_STATED = re.compile(
    r"(?:^|[\t#;|]\s*)(?:c|value |data )?(?:units?|einheit|unité|unidad|unità|eenheid)"
    r"(?: of measure(?:ment)?)?(?:\s*[:=\t,;]\s*|(?<=cunit))([^\t|]+)",
    re.IGNORECASE,
)
_SCALED = re.compile(
    r"\bin (thousands|millions|hundreds|tenths)|multiplier|multipl(y|ied) by|scale.?factor", re.I
)
_MISSING = re.compile(
    r"missing|no.?data|no.?value|fill.?value|inval|\bgaps?\b|\bna\b|null|fehl|lücke|manqu|ontbre",
    re.IGNORECASE,
)


def unit_in(name: str) -> str:
    """The unit that a column's name or description gives, or "" if it gives none for certain."""
    name = re.sub(r"\^\{(-?\d)\}", r"^\1", name)  # as LaTeX raises a power
    inside = [units.standard(re.sub(r"^in ", "", text)) for text in _BRACKET.findall(name)]
    outside = _BRACKET.sub(" ", name).replace("_", " ")
    others = [text for text, unit in zip(_BRACKET.findall(name), inside, strict=True) if not unit]
    if known := set(filter(None, inside)):
        unit, rest = known.pop() if len(known) == 1 else "", outside
    else:
        unit, rest = _last_words(outside)
    return "" if any(map(_SCALES.search, [rest, *others])) else unit


def unit_of(layout: Layout, column: int) -> str:
    """From the column's name, from a line that describes it, or from one that states the unit."""
    name, texts = layout.names[column], [_text(row) for row in layout.above if row != layout.header]
    if any(map(_SCALED.search, texts)):
        return ""
    if _BRACKET.search(name) or _SCALES.search(name.replace("_", " ")) or unit_in(name):
        return unit_in(name)
    described = {unit_in(text) for text in _descriptions(name, texts)}
    if not described and re.fullmatch(r"\d+_00060(_\d{5})?", name):
        return "ft³/s"  # the USGS code for discharge
    if not described and columns.measured(layout) == [column]:
        described = {units.standard(m[1].strip('" []')) for t in texts if (m := _STATED.search(t))}
    return described.pop() if len(described) == 1 else ""


def gap_markers(layout: Layout) -> set[float]:
    """The numbers on the lines above the table that speak of missing values."""
    texts = [_text(row) for row in layout.above if row != layout.header]
    numbers = re.findall(r"-?\d{1,12}(?:\.\d+)?", " ".join(filter(_MISSING.search, texts)))
    return set(map(float, numbers))


def _last_words(name: str) -> tuple[str, str]:
    """The unit that the most words at the end of a name spell, and the words before them."""
    words = (
        name.replace(",", " , ").replace(":", " : ").split() if ",0" not in name else name.split()
    )
    for start in range(max(len(words) - 8, 0), len(words)):
        text = " ".join(words[start:])
        if text.startswith("in ") or text.casefold() in ("in", "l", "j", "w", "af") and text != "W":
            continue  # more often a word or a label
        if unit := units.standard(text):
            before = words[start - 1] if start else "start"
            bound = before not in (",", ":", "-", "–") and bool(_BINDS.fullmatch(before.casefold()))
            # Such as the kg of "kg m3", or the ft of "ft kW": a part of a unit that is not known.
            bound = bound or (len(before) <= 3 and unit_text.is_symbol(before) and before != "in")
            return ("" if bound else unit), " ".join(words[:start])
    return "", name


def _descriptions(name: str, texts: list[str]) -> Iterator[str]:
    """What a legend says of this column: "Q = radiation (in J/cm2)", or a USGS series' line."""
    codes = re.fullmatch(r"(\d+)_(\d{5})(_\d{5})?", name)
    for text in texts:
        if codes and {codes[1], codes[2]} <= set(text.split()):
            yield re.sub(r"^[#\s\d]+", "", text)
        elif legend := re.match(rf"[#\s]*{re.escape(bare(name))}(?:\s*[=:]|  )\s*(.+)", text, re.I):
            yield legend[1]


def _text(row: Row) -> str:
    return "\t".join(map(str, row.filled))[:500].replace("−", "-")
