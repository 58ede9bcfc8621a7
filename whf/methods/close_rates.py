"""Bounds on a risk, for a model with rates that are close but not equal.

Paths that keep one rate form an atom of the level's law. Transitions between two close rates spread
that atom over a width of at most |v(i) − v(j)|·t. The result is too thin for a mesh to resolve, and
yet is no longer a jump that could be tracked exactly. Such a transition is called thin here.

The level is monotone in the rates, path by path. So if each group of close rates is replaced by its
lowest, and then by its highest, the two risks bracket the true one. Neither has a thin transition.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.model.dynamics import Dynamics
from whf.model.generator import closure

# Two rates are close if they differ by less than IN_RATIO of the larger. They are also close if,
# over their regime, they separate two paths by less than IN_DISTANCE of the level's longest move.
# These are about the shares of its journey over which a coarse mesh smears an atom: compare `GRAZE`
# and `NEAR` in `grid/tracking/atoms.py`.
IN_RATIO = 0.02
IN_DISTANCE = 0.005
ENDLESS = 1e200  # stands for an infinite duration, yet can be multiplied by 0
ATOM_LIFE = 5  # spells, after which little of an atom is left
NUDGE = 1e-6  # of the gap between close rates: enough to tell passing from touching


def close_rates(
    dynamics: Dynamics, rear_wall: float | None, distance: float, horizon: float
) -> Array:
    """Which rates are equal or close up to the `horizon`, shaped (regime, state, state).

    The level's longest move in any one regime sets the scale, and is at most the `rear_wall`. With
    no rear wall, a regime that never ends counts as a move of at most the `distance` to the
    barrier. With zones, two rates are close if they are so in any.
    """
    if dynamics.zones:
        return np.any([close_rates(d, rear_wall, distance, horizon) for d in dynamics.by_zone], 0)
    rates, speeds = dynamics.rates, np.abs(dynamics.rates)
    durations = np.minimum(dynamics.lengths, horizon - dynamics.regime_starts).clip(
        1 / ENDLESS, ENDLESS
    )
    room = rear_wall or np.where(np.isinf(dynamics.lengths), distance, np.inf)
    longest = np.minimum(speeds.max(axis=1) * durations, room).max()
    in_distance = IN_DISTANCE * longest / durations[:, None, None]
    in_ratio = IN_RATIO * np.maximum(speeds[:, :, None], speeds[:, None])
    close = np.abs(rates[:, :, None] - rates[:, None]) <= np.maximum(in_ratio, in_distance)
    # If all of a regime's rates are near one another, no path leaves the atom. The front then has
    # all of its mass, so the wider limit applies.
    close |= (np.ptp(rates, axis=1) * durations <= IN_RATIO * longest)[:, None, None]
    if not dynamics.noisy.any():
        return close
    # States differ in their noise as they do in their rates, by how far it sets two paths apart.
    spans = np.minimum(durations, longest / speeds.max(axis=1).clip(1 / ENDLESS))
    sigma = dynamics.volatility
    apart = np.abs(sigma[:, :, None] - sigma[:, None]) * np.sqrt(spans)[:, None, None]
    alike = (sigma[:, :, None] > 0) == (sigma[:, None] > 0)
    return close & (alike | (apart < IN_DISTANCE * longest))


def thin_moves(
    dynamics: Dynamics, rear_wall: float | None, distance: float, horizon: float
) -> Array:
    """Which transitions (regime, from, to) are between rates that are close, but not equal."""
    if dynamics.zones:
        return np.any([thin_moves(d, rear_wall, distance, horizon) for d in dynamics.by_zone], 0)
    rates = dynamics.rates
    differ = np.abs(rates[:, :, None] - rates[:, None]) > 1e-13 * np.abs(rates)[:, None]
    begun = (dynamics.regime_starts < horizon)[:, None, None]
    return (
        begun
        & (dynamics.generators > 0)
        & close_rates(dynamics, rear_wall, distance, horizon)
        & differ
    )


def has_faint_noise(dynamics: Dynamics, length: float, horizon: float) -> bool:
    """Whether noise leaves an atom thin, over as much of this `length` as the atom can travel."""
    speeds = np.abs(dynamics.zone_rates).max(axis=1)
    leaving = dynamics.jump_rates - dynamics.generators.diagonal(axis1=1, axis2=2)
    life = np.minimum(horizon, ATOM_LIFE / leaving.clip(1 / ENDLESS))
    travelled = np.minimum(speeds * life, length)
    return bool(
        (dynamics.noisy & (dynamics.volatility**2 < IN_RATIO**2 * speeds * travelled)).any()
    )


class Bounds(NamedTuple):
    """Two dynamics with no thin transitions, whose levels lie either side of the true one."""

    lower: Dynamics
    upper: Dynamics
    exceptions: float  # the share of paths for which the lower level may be slightly too high


def bounds(dynamics: Dynamics, thin: Array, negligible: float) -> Bounds:
    """Set each group of states that `thin` transitions join to its lowest rate, and its highest.

    An atom that only touches a wall at the lowest rate passes it after any time at a higher one.
    So in a regime where all but a `negligible` share of paths spend such time, the lowest rate is
    raised by `NUDGE` of the gap. That share is returned as the `exceptions`.
    """
    lower, upper, exceptions = dynamics.rates.copy(), dynamics.rates.copy(), 0.0
    for k in np.flatnonzero(thin.any(axis=(1, 2))):
        joined, rates = closure(thin[k] | thin[k].T), dynamics.rates[k]
        generator, length = dynamics.generators[k], dynamics.lengths[k]
        lower[k] = np.where(joined, rates, np.inf).min(axis=1)
        upper[k] = np.where(joined, rates, -np.inf).max(axis=1)
        lowest = (rates == lower[k]) & (rates < upper[k])
        speeding_up = (generator * joined)[lowest] @ (rates > lower[k])
        if np.isfinite(length):
            stay_slow = np.exp(-length * speeding_up.min())
            barely_faster = NUDGE * length * np.abs(generator).max()
            if stay_slow + barely_faster <= negligible:
                lower[k] += NUDGE * (upper[k] - lower[k])
                exceptions += stay_slow + barely_faster
    return Bounds(replace(dynamics, rates=lower), replace(dynamics, rates=upper), exceptions)
