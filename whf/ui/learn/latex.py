"""Numbers for formulas. No name typed by a user ever goes into one."""

import numpy as np

from whf.analysis.entry import Entry
from whf.checks import Array


def number(value: float, digits: int = 4) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"{mantissa}{{\times}}10^{{{int(exponent)}}}" if exponent else mantissa


def matrix(values: Array, colours: Array | str = "") -> str:
    """Entries that are only rounding noise show as 0. A cell's colour may be "" for none."""
    noise = 1e-12 * np.abs(values).max(initial=0)

    def cell(value: float, colour: str) -> str:
        text = number(value if abs(value) > noise else 0, 3)
        return rf"\textcolor{{{colour}}}{{{text}}}" if colour else text

    cells = np.vectorize(cell, otypes=[object])(values, colours)
    return r"\begin{pmatrix}" + r"\\".join("&".join(row) for row in cells) + r"\end{pmatrix}"


def symbol(entry: Entry) -> str:
    return (r"\Psi" if entry.level else r"\Pi") + f"^{entry.sign}"


def total(terms: list[str], most: int = 4) -> str:
    """A sum, with its middle left out if it is long."""
    return " + ".join(terms if len(terms) <= most else [*terms[: most - 2], r"\dots", terms[-1]])
