"""exp(G⁺x) and its integral, for a G⁺ whose rows may differ widely in size.

Faint noise makes some rows far larger than the others. Ordinary scaling and squaring would add the
scaled matrix to I, and so round the small rows away. Here E = exp − I is kept instead, and doubling
the length takes it to 2E + E².
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from whf.checks import Array

TAYLOR_TERMS = 10  # these reach the rounding error, once the norm is scaled to under 1/16
MOST_ENTRIES = 2**14  # in the matrices that are squared together


def exponentials(matrix: Array, lengths: ArrayLike) -> Iterator[tuple[Array, Array]]:
    """For each of the lengths x, exp(matrix · x) and the integral of exp(matrix · s) up to x."""
    eye, norm = np.eye(len(matrix)), np.abs(matrix).sum(axis=1).max(initial=0)
    every, together = np.asarray(lengths, float), max(MOST_ENTRIES // max(matrix.size, 1), 1)
    for first in range(0, len(every), together):
        some = every[first : first + together, None, None]
        doublings = max(int(np.frexp(norm)[1] + np.frexp(some.max())[1]) + 4, 0)
        step = np.ldexp(some, -doublings)
        small, mean = matrix * step, eye
        for k in range(TAYLOR_TERMS, 1, -1):
            mean = eye + small @ mean / k
        change, integral = small @ mean, step * mean
        for _ in range(doublings):
            change, integral = 2 * change + change @ change, 2 * integral + change @ integral
        yield from zip(eye + change, integral, strict=True)
