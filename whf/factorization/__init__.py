"""One generator: the classical Wiener-Hopf factors.

`factors` states the factorization, and reduces it to an algebraic Riccati equation. `riccati`
solves that by doubling, with `absorption` as its linear solver where rounding would lose digits.
`regime` replaces noise and jumps by states in which the level moves in a straight line.
`exponential` turns a factor into the law of passage over a level.
"""

from whf.factorization.factors import Factorization, factorize

__all__ = ["Factorization", "factorize"]
