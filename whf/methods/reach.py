"""Whether passage is possible at all, and how soon: a shortest-path problem.

A numerical solution cannot tell a probability of 0 from a tiny one, so this is decided from the
paths that the chain allows. Within a regime the chain can go in an arbitrarily short time to any
state that it can reach. So the quickest path spends the whole regime in the best such state. If
d(i) is the least distance to the barrier of a path in state i, a regime of length t makes it

    d′(j) = the least of d(i) − v(m)·t, over all i → m → j that the regime's generator allows.

Where noise or a jump can take the level towards the barrier, the quickest path has no speed limit.
With zones it may change state at each trigger, so m takes the best rate in each zone of all the
states that lead to it or from it. That is exact if the regime's states all communicate.

The rates point at the barrier. No path gets further from it than the rear wall, if there is one.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.course import Course
from whf.model.dynamics import Dynamics

TOUCH = 1e-11  # a path that overshoots by less than this share of its last move only touches
AT_ONCE = 1e150  # stands for an infinite speed, yet can be multiplied by 0
MOST_CYCLES = 100  # for which the quickest path is followed, beyond one for each state


def earliest(
    dynamics: Dynamics,
    starts: Array,
    distance: Array | float,
    rear_wall: float | None,
    horizon: float = np.inf,
) -> Array:
    """For each start, a time before which passage is impossible.

    It is infinite if passage is never possible, and exact unless it is very late. The search ends
    once a whole period has brought no path nearer to the barrier.

    Parameters
    ----------
    dynamics : Dynamics
    starts : ndarray, shape (start, state)
        Positive in the states in which each start may be.
    distance : float or ndarray, shape (state,)
        From the barrier, at time 0.
    rear_wall : float or None
    horizon : float
        How far to look. Beyond it, the result is only a lower bound.
    """
    times = np.full(len(starts), np.inf)
    for start, passing, _, gaining in _quickest(dynamics.outline, starts, distance, rear_wall):
        if not gaining[np.isinf(times)].any():
            break
        if start > horizon or passing is None:
            return np.minimum(times, np.where(gaining, start, np.inf))
        times = np.minimum(times, passing)
        if np.isfinite(times).all():
            break
    return times


def nearest_in_the_long_run(dynamics: Dynamics, distance: float, rear_wall: float | None) -> float:
    """How near to the barrier paths from this distance can be as a late period begins.

    They wait at the barrier. It is 0 if they are still gaining when the search ends.
    """
    lasting, least = dynamics.lasting.outline, distance
    if not lasting.period:  # a regime that never ends is the same as one that repeats
        speeds = np.abs(lasting.zone_rates)
        length = (rear_wall or distance) / speeds[speeds > 0].min(initial=AT_ONCE)
        lasting = replace(lasting, period=length)
    paths = _quickest(lasting, lasting.closed[:1], distance, rear_wall)
    for done, (_, passing, nearest, gaining) in enumerate(paths):
        if done % len(lasting.lengths) == 0:
            least = min(least, nearest.min())
        if passing is None or not gaining.any():
            break
    return 0.0 if gaining.any() else float(least)


class _Progress(NamedTuple):
    """Of the quickest paths from each start, in one regime."""

    start: float  # the time at which it begins
    passing: Array | None  # when they can pass in it, or infinity; None if the search ends here
    nearest: Array  # (start, state), as it begins
    gaining: Array  # whether the last whole period brought any of them nearer


def _quickest(
    dynamics: Dynamics, starts: Array, distance: Array | float, rear_wall: float | None
) -> Iterator[_Progress]:
    @cache
    def course(k: int) -> Course:
        rates = np.where(dynamics.can_leap[k], AT_ONCE, dynamics.zone_rates[k])
        if dynamics.zones:
            related = dynamics.linked(k) | dynamics.linked(k).T
            rates = np.where(related, rates[:, None], -np.inf).max(axis=2)
        return Course(dynamics, k, rear_wall, rates)

    nearest, states = np.where(starts > 0, distance, np.inf), np.arange(dynamics.states)
    so_far, most = np.full(nearest.shape, np.inf), MOST_CYCLES + dynamics.states
    # To touch a wall is not to pass it, but to touch a trigger is to be in its zone.
    touch = TOUCH if dynamics.stop is None else -TOUCH
    for done, (k, start, length) in enumerate(dynamics):
        if k == 0:
            gaining = (nearest < so_far * (1 - TOUCH)).any(axis=1)
            so_far = np.minimum(so_far, nearest)
        if done > most * len(dynamics.lengths):
            yield _Progress(start, None, nearest, gaining)
            return
        linked, way = dynamics.linked(k), course(k)
        spread = _least(nearest, linked)
        there, finite = np.isfinite(spread), np.nan_to_num(spread, posinf=0)
        needed = np.where(there, way.time_to_barrier(finite, states), np.inf).min(axis=1)
        if dynamics.stop is not None:
            needed[spread.min(axis=1) <= way.barrier * (1 + TOUCH)] = 0
        passing = np.where(needed < length * (1 - touch), start + needed, np.inf)
        yield _Progress(start, passing, nearest, gaining)
        if np.isinf(length):
            return
        moved = way.after(finite, states, length).clip(0, rear_wall)
        nearest = _least(np.where(there, moved, np.inf), linked)


def crosses(dynamics: Dynamics, members: Array, rear_wall: float) -> Array:
    """For each row of `members`, whether those states can go from the rear wall to the barrier."""
    return np.isfinite(earliest(dynamics.lasting, members, rear_wall, rear_wall))


def infinite_mean_states(
    dynamics: Dynamics, rear_wall: float | None, either: bool = False
) -> Array:
    """A mask of the states in the closed classes where the mean time to passage can be infinite.

    With a rear wall, those are the classes in which no path leads from the rear wall to the
    barrier. With none, they are the classes that have no drift towards the barrier. If `either`
    wall ends the time, no path must lead the other way too.
    """
    closed = dynamics.lasting.closed
    passes = crosses(dynamics, closed, rear_wall) if rear_wall else dynamics.lasting.drifts > 0
    if either and rear_wall:
        passes |= crosses(dynamics.measured_from(-rear_wall).mirrored(), closed, rear_wall)
    if dynamics.zones and not rear_wall:  # a zone may hold back every path
        passes &= np.isfinite(earliest(dynamics.lasting, closed, beyond_zones(dynamics), None))
    return ~passes @ closed


def beyond_zones(dynamics: Dynamics) -> float:
    """A distance from which paths that move in straight lines need a period to reach a trigger."""
    swing = np.abs(dynamics.zone_rates).max() * (dynamics.period or 0)
    return 2 * float(np.abs(dynamics.triggers).max()) + swing


def _least(distances: Array, linked: Array) -> Array:
    """For each state, the least of the distances in the states that lead to it."""
    if linked.all():
        return np.repeat(distances.min(axis=1, keepdims=True), len(linked), axis=1)
    found = [np.where(linked, row[:, None], np.inf).min(axis=0) for row in distances]
    return np.reshape(found, distances.shape)
