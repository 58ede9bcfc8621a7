"""Entries listed by their indices: printed sparse matrices, Matrix Market, and PRISM's `.tra`."""

import re

import numpy as np

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.io.numbers import parse_number
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Row, Sheet

_INDEX = r"(\d{1,9})"
_PRINTED = re.compile(
    rf"^ *+[(\[] *+{_INDEX} *+, *+{_INDEX} *+[)\]][ \t]*+(?:->|=)?[ \t]*+(\S++) *+$", re.MULTILINE
)
_LISTED = re.compile(rf"^{_INDEX} ++{_INDEX} ++([-\d.]\S*+)(?: ++[A-Za-z_]\w*+)? *+$", re.MULTILINE)
_MARKET = re.compile(r"%%MatrixMarket matrix coordinate (?:real|integer) (general|symmetric)\s")
_TRA = re.compile(
    r"\s*+(?:#.*+\s++)*+"
    r"(?:(\d{1,9}) (\d{1,9})|STATES (\d{1,9})\s++TRANSITIONS (\d{1,9})|[cd]tmc) *+\n"
)

Entries = list[tuple[str, str, str]]


def read(text: str, size: int | None, reading: Reading) -> Sheet | None:
    """The matrix, or None if `text` is no such list. `size` is its size, if a heading gave it."""
    if text.startswith("%%MatrixMarket"):
        return _market(text)
    if entries := _PRINTED.findall(text):
        for line in filter(str.strip, _PRINTED.sub("", text).split("\n")):
            if not re.fullmatch(r"\s*Coords\s+Values\s*", line):
                raise ModelError(f"“{line.strip()[:40]}” is not an entry of the sparse matrix.")
        return _sheet(_dense(entries, size))
    header = _TRA.match(text)
    if header and (entries := _LISTED.findall(text, header.end())):
        lines = len(text[header.end() :].strip().split("\n"))
        promised = int(header[2] or header[4] or lines)
        if len(entries) == lines == promised:
            states = header[1] or header[3]
            return _transitions(_dense(entries, int(states or 0)), header[0], reading)
        if len(entries) == lines > 3:
            raise ModelError(
                f"This is a .tra file that promises {promised} transitions but lists {lines}."
            )
    if re.match(r"\s*+(?:#.*+\s++)*+(?:mdp|\d++ \d++ \d++)\n\d++ \d++ \d++ [\d.]", text):
        raise ModelError("This is the .tra file of a decision process. Export a CTMC instead.")
    return None


def _market(text: str) -> Sheet:
    kind, entries = _MARKET.match(text), _LISTED.findall(text)
    if not kind or len(entries) < 2 or entries[0][1:] != (entries[0][0], str(len(entries) - 1)):
        raise ModelError(
            "This Matrix Market file is not a whole, square, real matrix in coordinate form. "
            "Save the matrix as CSV."
        )
    values = _dense(entries[1:], int(entries[0][0]))
    return _sheet(values + np.tril(values, -1).T if kind[1] == "symmetric" else values)


def _transitions(values: Array, header: str, reading: Reading) -> Sheet:
    """A model checker's rates have no diagonal. Its probabilities are left as they are."""
    if "ctmc" not in header.lower() and np.allclose(values.sum(axis=1), 1):
        return _sheet(values)
    if values.diagonal().any():
        reading.note("Transitions from a state to itself change nothing, and were left out.")
    np.fill_diagonal(values, 0)
    return _sheet(values - np.diag(values.sum(axis=1)))


def _dense(entries: Entries, size: int | None) -> Array:
    """Indices count from 1, unless one is 0. Repeated entries add up."""
    indices = np.array([entry[:2] for entry in entries], dtype=int)
    indices -= indices.min() > 0
    size = checks.count(size or indices.max() + 1, "The number of states", 1, limits.STATES)
    if indices.max() >= size:
        raise ModelError(f"An entry lies outside the {size} states that the heading gives.")
    values = np.zeros((size, size))
    rates = [parse_number(rate, f"The entry ({i}, {j})", decimal=".") for i, j, rate in entries]
    np.add.at(values, tuple(indices.T), rates)
    return values


def _sheet(values: Array) -> Sheet:
    return Sheet([Row(k + 1, row) for k, row in enumerate(values.tolist())], size=len(values))
