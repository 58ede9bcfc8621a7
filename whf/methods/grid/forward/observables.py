"""What can be read off the forward field S_j(x) = P(level > x, state j).

A *reader* is given a leg and some times in it, and returns values (time, quantity, start). They
must be linear in the field, so that they can be extrapolated over many periods.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.scheme.mesh import COINCIDE
from whf.methods.grid.scheme.operator import INWARD, WALLS

Reader = Callable[[Leg, Array], Array]

SLOPE_SPAN = 1e-4  # of a step: short enough for a slope, and long enough to keep its digits


@dataclass(frozen=True)
class Observable:
    """A reader, and how it is to be used.

    Attributes
    ----------
    averaged
        Whether the answer is the reader's average over [0, t], and not its value at t.
    locates_atoms
        Whether it must find each atom in its place, even one that a switch has only just released.
    before_jumps
        Whether it takes the value just before a jump in time, and not just after it.
    per_absorbed
        What a path adds to the reading once the upper wall has absorbed it.
    level_unit
        If it reads the mean level, which integrates the field over the domain, the unit of that.
    cost
        Of reading a step, in plain steps.
    """

    read: Reader
    averaged: bool = False
    locates_atoms: bool = False
    before_jumps: bool = False
    per_absorbed: float = 0.0
    level_unit: float = np.inf
    cost: float = 2.0


def _at_walls(leg: Leg, times: Array) -> tuple[Array, Array]:
    """S at each wall and beyond it, summed over the states, as (time, wall, start)."""
    faces, beyond = (each[:, :, : leg.operator.states].sum(axis=2) for each in leg.faces_at(times))
    return faces[:, WALLS], beyond


# Where the upper wall absorbs.


def _passed(leg: Leg, times: Array) -> Array:
    return _at_walls(leg, times)[0][:, 1:]


def _not_yet_passed(leg: Leg, times: Array) -> Array:
    walls, chain_law = _at_walls(leg, times)
    return chain_law[:, :1] - walls[:, 1:]


def passage_rate(leg: Leg, times: Array) -> Array:
    """The density of τ, as the slope of P(τ ≤ t). Atoms come between legs, so it has none of them.

    It is the slope just after each time, except at the leg's end.
    """
    moment = SLOPE_SPAN * leg.dt
    first = times.clip(leg.start, leg.start + leg.length - 2 * moment)
    passed = _passed(leg, np.concatenate([first + moment, first + 2 * moment]))
    return (passed[len(times) :] - passed[: len(times)]) / moment


PASSED = Observable(_passed, per_absorbed=1.0, cost=0.0)
"""P(τ ≤ t). It is S at the barrier itself, and not one minus the chance of no passage, so a risk of
1e-14 keeps its digits."""


def _reached(leg: Leg, times: Array) -> Array:
    ends = times >= (leg.start + leg.length) * (1 - COINCIDE) - leg.time_rounding
    at_end = leg.end.faces[-1, : leg.operator.states].sum(axis=0)
    return np.where(ends[:, None, None], at_end, _passed(leg, times))


REACHED = Observable(_reached, before_jumps=True, per_absorbed=1.0, cost=0.0)
"""The same for a zone. An atom that only touches its trigger counts. A trigger that a switch raises
takes effect just after that switch."""

MEAN_SURVIVAL = Observable(_not_yet_passed, averaged=True, cost=0.0)
"""The average of P(τ > s) over [0, t]. If every path has passed by t, that is E[τ] / t."""


# Where the floor absorbs.


def _above_floor(leg: Leg, times: Array) -> Array:
    return _at_walls(leg, times)[0][:, :1]


NEVER_SHORT = Observable(_above_floor, before_jumps=True)
"""The chance of not having been short yet. What is short as the next period opens belongs to it."""


# Where paths wait at both walls.


def _mass_at_walls(leg: Leg, times: Array) -> Array:
    """P(level is at the wall, state j) as (time, wall, component, start): the jump of S across it.

    In a phase, it is the chance that a jump from that state would be beyond the wall by then.
    """
    faces, beyond = leg.faces_at(times)
    return INWARD[..., None] * (beyond - faces[:, WALLS])


def empty_and_full(leg: Leg, times: Array) -> Array:
    """The chances of being exactly empty, and exactly full."""
    return _mass_at_walls(leg, times)[:, :, : leg.operator.states].sum(axis=2)


def short(leg: Leg, times: Array) -> Array:
    """The chance of being empty while the rate is negative."""
    falling = leg.operator.outflow[0] * leg.operator.mass
    return (falling @ _mass_at_walls(leg, times)[:, 0])[:, None]


def shortage_and_spill(leg: Leg, times: Array) -> Array:
    """The chance of being short, the mean rate of shortfall, and the same two for spilling.

    The volumes include the parts of jumps beyond a wall, and the push that reflects the noise.
    """
    operator = leg.operator
    pushing = _mass_at_walls(leg, times) * operator.outflow[WALLS, :, None]
    speeds = operator.frequency * np.abs(operator.velocities[WALLS])
    found = np.stack([np.tile(operator.mass, (2, 1)), speeds], axis=1) @ pushing
    if operator.has_noise:
        found[:, :, 1] += INWARD * leg.noise_fluxes(times)
    return found.reshape(len(times), 4, -1)


def below_and_withheld(leg: Leg, times: Array, count: int) -> Array:
    """The chance of being at or below each of so many triggers, and the mean rate that they add.

    A path that is held on a trigger has the rate 0, and not that of its zone.
    """
    operator, states = leg.operator, leg.operator.states
    faces, beyond = (each[:, :, :states] for each in leg.faces_at(times))
    assert operator.zones
    # What is on a trigger or a wall counts with the zone that it belongs to.
    in_zones = -np.diff(faces[:, 2::2], axis=1, prepend=beyond[:, :1], append=beyond[:, 1:])
    held, velocities = faces[:, 1:-1:2] - faces[:, 2::2], operator.velocities[:, :states]
    below = (operator.zones.rules > np.arange(count)[:, None]) @ in_zones.sum(axis=2)
    added = np.einsum("zi,tzis->ts", velocities - operator.velocity[:states], in_zones)
    added -= np.einsum("zi,tzis->ts", velocities[:-1], held)
    return np.hstack([below, added[:, None]])


def mean_level(field: Field, states: int) -> Array:
    """The integral of S, shaped (…, 1, start). A cell's mean is its first Legendre coefficient."""
    means = field.projected()[..., 0, :states, :].sum(axis=-2)
    return (field.mesh.widths @ means)[..., None, :]


def mean_level_by_balance(leg: Leg, times: Array) -> Array:
    """The same, far more cheaply at many times, by going back from the leg's end.

    Integrating the equation over x shows that the mean level changes at v · (S(floor) − S(lid)),
    or the sum of that over the zones, plus the fluxes of the noise.
    """
    operator = leg.operator

    def rate(leg: Leg, times: Array) -> Array:
        faces, _ = leg.faces_at(times)
        in_zones = faces[:, 0::2] - faces[:, 1::2]
        found = np.einsum("zi,tzis->ts", operator.frequency * operator.velocities, in_zones)
        return (found + leg.noise_fluxes(times).sum(axis=1) if operator.has_noise else found)[
            :, None
        ]

    risen = leg.integral(rate, np.append(times, leg.start + leg.length))
    return risen[:-1] - risen[-1] + mean_level(leg.end, operator.states)


def chance_above(field: Field, levels: Array, or_equal: bool = False) -> Array:
    """P(level > x), or P(level ≥ x), shaped (…, level, start), for a field that is `summed`."""
    inside = levels <= field.mesh.length if or_equal else levels < field.mesh.length
    return field.at(levels * inside, -1 if or_equal else 1)[..., 0, :] * inside[:, None]
