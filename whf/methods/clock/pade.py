"""A fixed length of time as a short chain of stages with complex rates."""

from functools import lru_cache
from math import comb, factorial

import numpy as np

from whf.checks import Array


@lru_cache(maxsize=32)
def stage_chain(count: int) -> tuple[Array, Array]:
    """Rates p and weights a with exp(z) ≈ Π (a + (1 − a)·p / (p − z)).

    The product is the [count − 1 / count] Padé approximant. Pairing its poles and zeros by their
    imaginary parts keeps every factor near 1, so that rounding errors do not grow.
    """

    def roots(degree: int) -> Array:
        found = np.roots(
            [comb(degree, k) * float(factorial(2 * count - 1 - k)) for k in range(degree, -1, -1)]
        )
        return found[np.argsort(found.imag)].astype(complex)

    poles, zeros = -roots(count)[::-1], roots(count - 1)
    return poles, poles * np.insert(1 / zeros, count // 2, 0)
