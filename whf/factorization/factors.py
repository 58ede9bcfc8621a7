"""The Wiener-Hopf factorization of one generator (Barlow, Rogers and Williams, 1980).

With the states split into E⁺ and E⁻ by the sign of their rate,

    V⁻¹(G − cI) [[I, Λ⁻], [Λ⁺, I]] = [[I, Λ⁻], [Λ⁺, I]] diag(G⁺, −G⁻).

Λ⁺[i, j] is the discounted chance that the level, falling in state i, first comes back up through
its start in state j. G⁺ generates the state seen at each new maximum. States of rate zero belong
to neither set: the chain is watched only while the level moves.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError
from whf.factorization import riccati
from whf.factorization.absorption import absorb
from whf.generator import check_generator, killing_rates, square, with_diagonal
from whf.model import check_rates, state_names

TRUSTED_DOUBLINGS = 12  # up to here, plain doubling keeps 13 digits


@dataclass(frozen=True, eq=False)
class Factorization:
    """Rows and columns keep the states' order. `residual` is the identity's relative defect."""

    lambda_plus: Array
    lambda_minus: Array
    g_plus: Array
    g_minus: Array
    residual: float


def factorize(generator: ArrayLike, rates: ArrayLike, c: float) -> Factorization:
    """The four Wiener-Hopf factors of one generator at the discount rate c ≥ 0."""
    matrix = square(generator, "The generator")
    states = state_names(None, len(matrix))
    checked = check_generator(matrix, "The generator", states)
    return factors(checked, check_rates(rates, states, 1).ravel(), checks.number(c, "c"))


def factors(generator: Array, rates: Array, c: float) -> Factorization:
    """`factorize` for input that is already checked."""
    moving, up = rising_first(rates)
    jumps, killing = generator[moving][:, moving], (killing_rates(generator) + c)[moving]
    if len(moving) < len(rates):
        detours = generator[moving][:, rates == 0] @ _leaving_rest(generator, rates, c)
        jumps, killing = jumps + detours[:, :-1], killing + detours[:, -1]
    speed = np.abs(rates[moving])
    q = with_diagonal(jumps, killing) / speed[:, None]
    if up in (0, len(q)):
        plus, minus = np.zeros_like(q[up:, :up]), np.zeros_like(q[:up, up:])
    else:
        quick = riccati.double_quickly(q, up, TRUSTED_DOUBLINGS)
        plus, minus = quick or riccati.double_carefully(q, killing / speed, up)
    basis = np.eye(len(q))
    basis[up:, :up], basis[:up, up:] = plus, minus
    image = q @ basis
    g_plus, g_minus = image[:up, :up], image[up:, up:]
    defects = (image[up:, :up] + plus @ g_plus, image[:up, up:] + minus @ g_minus)
    residual = max(np.abs(d).max(initial=0) for d in defects) / (np.abs(q).max(initial=0) or 1)
    return Factorization(plus, minus, g_plus, g_minus, float(residual))


def passage_factors(generator: Array, rates: Array, c: float) -> tuple[Array, Array]:
    """(C, G⁺) such that passage over the level x is C exp(G⁺x), with a row for every state."""
    moving, up = rising_first(rates)
    found = factors(generator, rates, c)
    first_rise = np.zeros((len(rates), up))
    first_rise[moving] = np.vstack([np.eye(up), found.lambda_plus])
    first_rise[rates == 0] = _leaving_rest(generator, rates, c)[:, :-1] @ first_rise[moving]
    return first_rise, found.g_plus


def lambda_plus(q: Array, up: int) -> Array:
    """Λ⁺ for a stack of Q = |V|⁻¹(G − cI) whose killing, complex or not, is far from zero."""
    if up in (0, q.shape[-1]):
        return np.zeros_like(q[..., up:, :up])
    pair = riccati.two_states(q) if q.shape[-1] == 2 else riccati.double_quickly(q, up, 64)
    if pair is None:
        raise MethodError("The generator's rates are too far apart; try method='grid'.")
    return pair[0]


def rising_first(rates: Array) -> tuple[Array, int]:
    """The states in which the level moves, rising ones first, and how many rise."""
    rising = np.flatnonzero(rates > 0)
    return np.concatenate([rising, np.flatnonzero(rates < 0)]), len(rising)


def _leaving_rest(generator: Array, rates: Array, c: float) -> Array:
    """From each state of rate zero: the first moving state reached or, last, death."""
    rows = generator[rates == 0]
    death = killing_rates(generator)[rates == 0] + c
    return absorb(rows[:, rates == 0], np.column_stack([rows[:, rising_first(rates)[0]], death]))
