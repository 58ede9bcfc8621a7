"""Matrices as R, MATLAB, Mathematica, LaTeX, Julia and Python print or spell them.

`console` removes what a program prints around a matrix. Each other module knows one notation, and
returns None for text that is in another. Nothing is ever run.
"""

from whf.io.tables.printouts import brackets, latex, r_code, sparse
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Sheet


def read_notation(text: str, size: int | None, reading: Reading) -> Sheet | None:
    """The matrix that `text` spells, or None if it is laid out as a table.

    `size` is the number of states, if a heading gave it.
    """
    return (
        latex.read(text, reading)
        or sparse.read(text, size, reading)
        or r_code.read(text, reading)
        or brackets.read(text, reading)
    )
