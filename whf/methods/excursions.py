"""How far the level can get, where noise or jumps leave no strict limit.

Over a short time dt in a state, E[exp(θ dX)] = exp(κ(θ) dt), with

    κ(θ) = θ v + θ² σ² / 2 + Σ λ ((1 − θ μ / shape)^(−shape) − 1)

summed over the kinds of jumps, of rate λ and mean μ. So exp(θX − ∫κ dt) is a martingale, and the
chance that it ever exceeds eˣ is at most e⁻ˣ. Both bounds below take the largest κ of any state,
and the best θ. For paths that move in straight lines they become the limits set by the top speed.
"""

import numpy as np

from whf.checks import Array
from whf.model.dynamics import Dynamics

UNLIKELY = 28  # e-folds: one path in 1e12
_TRIED = np.geomspace(1e-9, 1e6, 150)  # the values of θ, times a typical length


def furthest_rise(dynamics: Dynamics, time: float) -> float:
    """A rise that no path makes by this time, or too few to matter."""
    dynamics = dynamics.fastest
    spent = dynamics.time_in_regimes(time)
    steady = float(spent @ dynamics.rates.max(axis=1).clip(0))
    typical = np.sqrt(spent @ (dynamics.volatility**2).max(axis=1)) + largest_jump(dynamics)
    if not typical or not time:
        return steady
    theta = _TRIED / typical
    growth = spent[spent > 0] @ _fastest_growth(dynamics, theta)[spent > 0]
    return float(((growth + UNLIKELY) / theta).min())


def discount_per_rise(dynamics: Dynamics, c: float) -> float:
    """A rate θ such that the discount at the first rise by x is at most exp(−θx) on average."""
    dynamics = dynamics.fastest
    top_speed = dynamics.rates.max()
    typical = dynamics.volatility.max() / np.sqrt(c) + largest_jump(dynamics)
    if not typical:
        return c / top_speed if top_speed > 0 else np.inf
    theta = _TRIED / typical
    return float(theta[_fastest_growth(dynamics, theta).max(axis=0) <= c].max(initial=0))


def largest_jump(dynamics: Dynamics) -> float:
    """The largest mean of a jump upwards, or 0."""
    return max((float((k.mean * (k.rate > 0)).max().clip(0)) for k in dynamics.jumps), default=0.0)


def _fastest_growth(dynamics: Dynamics, theta: Array) -> Array:
    """The largest κ of any state, or 0 if that is more, shaped (regime, θ)."""
    growth = dynamics.rates[..., None] * theta + (dynamics.volatility[..., None] * theta) ** 2 / 2
    for kind in dynamics.jumps:
        ratio = (kind.mean * (kind.rate > 0) / kind.shape)[..., None] * theta
        moment = np.expm1(-kind.shape * np.log1p(-ratio.clip(None, 0.999)))
        growth += np.where(ratio < 0.999, kind.rate[..., None] * moment, np.inf)
    return growth.max(axis=1).clip(0)
