"""The Wiener-Hopf factorization of one generator.

Let V = diag(v), and split the states into E⁺ and E⁻ by the sign of their rate. Then

    V⁻¹(G − cI) [[I, Λ⁻], [Λ⁺, I]] = [[I, Λ⁻], [Λ⁺, I]] diag(G⁺, −G⁻).

Λ⁺[i, j] is the discounted chance that the level, falling in state i, first comes back up through
its start in state j. G⁺ generates the state seen at each new maximum, with the level in place of
time. Eliminating G⁺ and G⁻ leaves a Riccati equation for each Λ, which `riccati` solves. States of
rate zero belong to neither set, and are censored out: the chain is watched only as the level moves.

With noise, let D = diag(σ²/2). A noisy state is in both E⁺ and E⁻, and has no row in either Λ.
Let C be the discounted law of the state at first passage above 0, from every state. Then

    D C (G⁺)² − V C G⁺ + (G − cI) C = 0,

and likewise below 0, with −V. `Regime.rise_then_fall` reduces this to the case without noise.

The theorem without noise is due to Barlow, Rogers and Williams (1980). It is used as Bielecki,
Cialenco, Gong and Huang (2018, section 3.1) state it.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import USE_GRID, MethodError, ModelWarning
from whf.factorization import riccati
from whf.factorization.absorption import absorb
from whf.factorization.regime import EPS, Regime
from whf.model.arguments import ByState, check_rates, state_names
from whf.model.doubts import lost_killing
from whf.model.generator import check_generator, killing_rates, square, with_diagonal
from whf.model.labels import in_order, labels

TRUSTED_DOUBLINGS = 11  # up to here, plain doubling keeps 13 digits
FACTORS = ("lambda_plus", "lambda_minus", "g_plus", "g_minus")


@dataclass(frozen=True, eq=False)
class Factorization:
    """The Wiener-Hopf factors of one generator. Rows and columns keep the states' order.

    E⁺ is the states of positive rate, and E⁻ those of negative rate. A noisy state is in both.

    Attributes
    ----------
    lambda_plus, lambda_minus : ndarray
        The discounted law of the state at first passage above 0, shaped (E⁻, E⁺), and below 0,
        shaped (E⁺, E⁻). A noisy state passes at once, so it has no row.
    g_plus, g_minus : ndarray
        The generators of the state at each new maximum, shaped (E⁺, E⁺), and at each new
        minimum, shaped (E⁻, E⁻), with the level in place of time.
    """

    lambda_plus: Array
    lambda_minus: Array
    g_plus: Array
    g_minus: Array
    _regime: Regime = field(repr=False)

    @property
    def residual(self) -> float:
        """The identity's largest defect, as a share of the largest entry of V⁻¹(G − cI).

        With noise, it is the quadratic equation's, as a share of the largest term in the same row.
        """
        regime = self._regime
        if regime.noisy.any():
            return max(_quadratic_defect(regime), _quadratic_defect(regime.mirrored()))
        q = _per_unit_level(regime.generator, regime.rates, regime.death)[0]
        plus, minus, up = self.lambda_plus, self.lambda_minus, len(self.g_plus)
        below = q[up:, :up] + q[up:, up:] @ plus + plus @ self.g_plus
        above = q[:up, up:] + q[:up, :up] @ minus + minus @ self.g_minus
        defect = max(np.abs(below).max(initial=0), np.abs(above).max(initial=0))
        return float(defect / (np.abs(q).max(initial=0) or 1))

    @cached_property
    def errors(self) -> dict[str, Array]:
        """By the name of each factor, an estimate of each entry's absolute error.

        It adds the most that the doubling loses to the effect of rounding in the input.
        """
        rng, lost = np.random.default_rng(0), 2**TRUSTED_DOUBLINGS * EPS
        shaken = [_factors(self._regime.shaken(rng)) for _ in range(2)]
        # A row of G± is a row of Λ's, weighted by the rate at which its state is left.
        sides = self._regime, self._regime.mirrored()
        scales = (1.0, 1.0, *(side.turns()[:, None] for side in sides))
        errors = {}
        for name, scale in zip(FACTORS, scales, strict=True):
            moved = np.abs([getattr(each, name) - getattr(self, name) for each in shaken])
            errors[name] = 10 * moved.max(axis=0) + lost * scale
        return errors

    @property
    def error(self) -> float:
        """The largest of `errors`. Faint noise makes some rows of G± large, and this with them."""
        return float(max(each.max(initial=0) for each in self.errors.values()))


class Ascent(NamedTuple):
    """Passage upwards. Over the level x its discounted law is `first` @ exp(`generator` × x).

    Attributes
    ----------
    first : ndarray, shape (state, E⁺)
        C.
    generator : ndarray, shape (E⁺, E⁺)
        G⁺.
    flux : ndarray, shape (state, E⁺)
        V C − D C G⁺, found without that subtraction, which would lose faint noise.
    """

    first: Array
    generator: Array
    flux: Array


def factorize(
    generator: ArrayLike, rates: ArrayLike, c: float, volatility: ArrayLike = 0
) -> Factorization:
    """The four Wiener-Hopf factors of one generator at the discount rate c ≥ 0.

    Parameters
    ----------
    generator : array_like, shape (state, state)
    rates : array_like, shape (state,)
        States with a rate of zero and no noise are in neither E⁺ nor E⁻.
    c : float
    volatility : float or array_like, shape (state,), default 0
        σ ≥ 0: the level moves by v dt + σ dW.

    Returns
    -------
    Factorization

    Raises
    ------
    ModelError
        If the generator, the rates, c or the volatility are not valid.

    Examples
    --------
    >>> whf.factorize([[-2, 2], [1, -1]], [1, -1], c=0).lambda_plus.round(6)
    array([[0.5]])
    >>> whf.factorize([[0]], [0], c=2, volatility=1).g_plus  # −√(2c)/σ
    array([[-2.]])
    """
    order = labels(generator)
    matrix = square(in_order(generator, order, "The generator", square=True), "The generator")
    rates = in_order(rates, order, "rates")
    states = state_names(None, len(matrix))
    checked = check_generator(matrix, "The generator", states)
    if lost := lost_killing(matrix, "The generator", states):
        warnings.warn(lost, ModelWarning, stacklevel=2)
    rates, c = check_rates(rates, states, 1).ravel(), checks.number(c, "c")
    if isinstance(volatility, int) and not volatility:  # checking it would slow small problems
        return factors(checked, rates, c)
    return factors(checked, rates, c, ByState(states, 1, order).volatility(volatility).ravel())


def factors(
    generator: Array, rates: Array, c: float, volatility: Array | float = 0.0
) -> Factorization:
    """`factorize` for input that is already checked."""
    return _factors(Regime.of(generator, rates, volatility, c))


def passage_factors(generator: Array, rates: Array, c: float | Array) -> tuple[Array, Array]:
    """(C, G⁺) such that passage over the level x is C exp(G⁺x), with a row of C for every state.

    An array of discount rates gives a stack of each. For a level with noise, see `ascent`.
    """
    return _passage(generator, rates, killing_rates(generator) + np.asarray(c)[..., None])


def ascent(regime: Regime) -> Ascent:
    """The factors of passage upwards, with or without noise."""
    size, noisy, straight = len(regime.rates), regime.noisy, regime.rise_then_fall()
    first, g_plus = _passage(straight.generator, straight.rates, straight.death)
    first, after_rise = first[:size], first[size:]
    flux = regime.rates[:, None] * first
    rise, fall = np.array(regime.spell_rates())[..., None] * regime.volatility[noisy, None] ** 2 / 2
    flux[noisy] = fall * first[noisy] - rise * after_rise
    return Ascent(first, g_plus, flux)


def lambda_plus(q: Array, up: int) -> Array:
    """Λ⁺ for a stack of Q = |V|⁻¹(G − cI), in which the `up` rising states come first.

    The killing rate c may be complex. It must be far from zero, since there is no fallback here.
    """
    if up in (0, q.shape[-1]):
        return np.zeros_like(q[..., up:, :up])
    pair = riccati.two_states(q) if q.shape[-1] == 2 else riccati.doubling(q, up, 64)
    if pair is None:
        raise MethodError("The generator's rates are too far apart.", remedy=USE_GRID)
    return pair[0]


def rising_first(rates: Array) -> tuple[Array, int]:
    """The states in which the level moves, rising ones first, and how many rise."""
    rising = (rates > 0).nonzero()[0]
    return np.concatenate([rising, (rates < 0).nonzero()[0]]), len(rising)


def _factors(regime: Regime) -> Factorization:
    rates, noisy = regime.rates, regime.noisy
    if noisy.any():
        above, below = ascent(regime), ascent(regime.mirrored())
        plus, minus = above.first[(rates < 0) & ~noisy], below.first[(rates > 0) & ~noisy]
        return Factorization(plus, minus, above.generator, below.generator, regime)
    # Without noise, one doubling gives both sides.
    up = int(np.count_nonzero(rates > 0))
    q, killing, _ = _per_unit_level(regime.generator, rates, regime.death)
    plus, minus = _lambdas(q, killing, up)
    g_plus, g_minus = q[:up, :up] + q[:up, up:] @ plus, q[up:, up:] + q[up:, :up] @ minus
    return Factorization(plus, minus, g_plus, g_minus, regime)


def _passage(generator: Array, rates: Array, death: Array) -> tuple[Array, Array]:
    moving, up = rising_first(rates)
    q, killing, from_rest = _per_unit_level(generator, rates, death)
    first_rise = np.zeros((*death.shape, up))
    first_rise[..., moving[:up], :] = np.eye(up)
    first_rise[..., moving[up:], :] = _lambdas(q, killing, up)[0]
    first_rise[..., rates == 0, :] = from_rest @ first_rise[..., moving, :]
    return first_rise, q[..., :up, :] @ first_rise[..., moving, :]


def _quadratic_defect(regime: Regime) -> float:
    first, g_plus, _ = ascent(regime)
    slope, sigma = first @ g_plus, regime.volatility[:, None]
    curved = sigma**2 / 2 * slope
    killed = with_diagonal(regime.generator, regime.death)
    defect = np.abs(curved @ g_plus - regime.rates[:, None] * slope + killed @ first)
    terms = [np.abs(curved) @ np.abs(g_plus), regime.rates[:, None] * slope, killed]
    sizes = np.abs(np.hstack(terms)).max(axis=1, keepdims=True)
    return float((defect / np.where(sizes > 0, sizes, 1)).max(initial=0))


def _per_unit_level(generator: Array, rates: Array, death: Array) -> tuple[Array, Array, Array]:
    """Censor out the states of rate zero, and change the clock from time to distance moved.

    Returns Q = |V|⁻¹(G − cI) on the moving states, rising ones first; its killing rates; and, from
    each state of rate zero, the discounted law of the first moving state. `death` is c plus each
    state's killing, or a stack of that.
    """
    moving, resting = rising_first(rates)[0], (rates == 0).nonzero()[0]
    rows, stack = generator.take(moving, 0), death.shape[:-1]
    moves, killing = rows.take(moving, 1), death.take(moving, -1)
    leaves = np.zeros((*stack, len(resting), len(moving) + 1))
    if len(resting):
        waiting = generator[resting]
        for k in np.ndindex(stack):
            exits = np.column_stack([waiting[:, moving], death[k][resting]])
            leaves[k] = absorb(waiting[:, resting], exits)
        detours = rows[:, resting] @ leaves
        moves, killing = moves + detours[..., :-1], killing + detours[..., -1]
    speed = np.abs(rates[moving])
    return with_diagonal(moves, killing) / speed[:, None], killing / speed, leaves[..., :-1]


def _lambdas(q: Array, killing: Array, up: int) -> tuple[Array, Array]:
    """Λ⁺ and Λ⁻ for one Q or a stack, by the quickest method that keeps its digits."""
    if up in (0, q.shape[-1]):
        return np.zeros_like(q[..., up:, :up]), np.zeros_like(q[..., :up, up:])
    if q.shape[-1] == 2 and killing.min() > 1e-3 * np.abs(q).max():  # no cancellation then
        return riccati.two_states(q)
    with suppress(np.linalg.LinAlgError):  # the subtraction-free doubling needs no inverse
        if quick := riccati.doubling(q, up, TRUSTED_DOUBLINGS):
            return quick
    if q.ndim == 2:
        return riccati.subtraction_free_doubling(q, killing, up)
    pairs = [_lambdas(*one, up) for one in zip(q, killing, strict=True)]
    return np.array([plus for plus, _ in pairs]), np.array([minus for _, minus in pairs])
