"""One generator: the classical Wiener-Hopf factors."""

from whf.factorization.factors import Factorization, factorize

__all__ = ["Factorization", "factorize"]
