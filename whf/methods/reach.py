"""Whether passage is possible at all, and how soon: a shortest-path problem.

A numerical solution cannot tell a probability of 0 from a tiny one, so this is decided from the
paths that the chain allows. Within a regime the chain can go in an arbitrarily short time to any
state that it can reach. So the quickest path spends the whole regime in the best such state. If
d(i) is the least distance to the barrier of a path in state i, a regime of length t makes it

    d′(j) = the least of d(i) − v(m)·t, over all i → m → j that the regime's generator allows.

Where noise or a jump can take the level towards the barrier, the quickest path has no speed limit.

The rates point at the barrier. No path gets further from it than the rear wall, if there is one.
"""

import numpy as np

from whf.checks import Array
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
    dynamics = dynamics.outline
    fastest = np.where(dynamics.can_leap, AT_ONCE, dynamics.rates)
    nearest = np.where(starts > 0, distance, np.inf)
    times, so_far = np.full(len(starts), np.inf), np.full(nearest.shape, np.inf)
    most = (MOST_CYCLES + dynamics.states) * len(dynamics.lengths)
    for done, (k, start, length) in enumerate(dynamics):
        if k == 0:
            gaining = (nearest < so_far * (1 - TOUCH)).any(axis=1)
            if not gaining[np.isinf(times)].any():
                break
            so_far = np.minimum(so_far, nearest)
        if start > horizon or done > most:
            return np.minimum(times, np.where(gaining, start, np.inf))
        linked, rates = dynamics.linked(k), fastest[k]
        nearest = _least(nearest, linked)
        needed = np.divide(nearest, rates, out=np.full(nearest.shape, np.inf), where=rates > 0)
        needed = needed.min(axis=1)
        times = np.minimum(times, np.where(needed < length * (1 - TOUCH), start + needed, np.inf))
        if np.isfinite(times).all() or np.isinf(length):
            break
        moved = (nearest - rates * length).clip(0, rear_wall)
        nearest = _least(np.where(np.isinf(nearest), np.inf, moved), linked)
    return times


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
        passes |= crosses(dynamics.mirrored(), closed, rear_wall)
    return ~passes @ closed


def _least(distances: Array, linked: Array) -> Array:
    """For each state, the least of the distances in the states that lead to it."""
    if linked.all():
        return np.repeat(distances.min(axis=1, keepdims=True), len(linked), axis=1)
    return np.array([np.where(linked, row[:, None], np.inf).min(axis=0) for row in distances])
