"""What is possible at all, from the most extreme paths. No mesh can tell 0 from tiny.

The rates point at the barrier. Distances to it are shaped (start, state), for the extreme path
from that start that is now in that state; a lid, if any, is the largest distance.
"""

from itertools import islice

import numpy as np

from whf.checks import Array
from whf.methods.schedule import Schedule

TOUCH = 1e-11  # a path that overshoots by less than this share of its last move only touches
MOST_CYCLES = 100  # that the quickest path is followed


def earliest(
    schedule: Schedule, starts: Array, distance: float, lid: float | None, horizon: float = np.inf
) -> Array:
    """For each row of `starts` (start, state), a time before which passage is impossible.

    It is infinite if passage is never possible, and exact unless it is very late.
    """
    nearest = np.where(starts > 0, distance, np.inf)
    times, cycle_ago = np.full(len(starts), np.inf), np.full(nearest.shape, np.inf)
    for done, (k, start, length) in enumerate(schedule):
        if k == 0:
            if done and (nearest >= cycle_ago * (1 - TOUCH))[np.isinf(times)].all():
                break
            cycle_ago = nearest
        if start > horizon or done > MOST_CYCLES * len(schedule.lengths):
            return np.minimum(times, start)
        linked, rates = schedule.linked(k), schedule.rates[k]
        nearest = _least(nearest, linked)
        needed = np.divide(nearest, rates, out=np.full(nearest.shape, np.inf), where=rates > 0)
        needed = needed.min(axis=1)
        times = np.minimum(times, np.where(needed < length * (1 - TOUCH), start + needed, np.inf))
        if np.isfinite(times).all() or np.isinf(length):
            break
        moved = (nearest - rates * length).clip(0, lid)
        nearest = _least(np.where(np.isinf(nearest), np.inf, moved), linked)
    return times


def crosses(schedule: Schedule, members: Array, lid: float) -> Array:
    """For each row of `members`, whether those states can go from the lid to the barrier."""
    return np.isfinite(earliest(schedule.lasting, members, lid, lid))


def hopeless(schedule: Schedule, lid: float | None) -> Array:
    """The states of the closed classes in which a passage may take for ever, on average."""
    closed = schedule.lasting.closed
    passes = crosses(schedule, closed, lid) if lid else schedule.lasting.drifts > 0
    return ~passes @ closed


def trial_cycles(schedule: Schedule) -> int:
    """How many periods `may_never_pass` follows: enough for any state to lead to any other."""
    return schedule.states + 1 if schedule.period else 1


def may_never_pass(
    schedule: Schedule, distance: float, lid: float | None, lid_stops: bool = False
) -> Array:
    """For each start state, whether the mean time to passage is infinite.

    It is if the slowest path can be killed, be stopped by the lid, or last into a hopeless class.
    """
    lost = hopeless(schedule, lid)
    if lid and lid_stops:
        closed = schedule.lasting.closed
        lost |= closed[crosses(schedule.mirrored(), closed, lid)].any(axis=0)
    furthest = np.where(np.eye(schedule.states), distance, -np.inf)
    never = np.zeros(schedule.states, bool)
    for k, _, length in islice(schedule, trial_cycles(schedule) * len(schedule.lengths)):
        linked, rates = schedule.linked(k), schedule.rates[k]
        furthest[(furthest == 0) & (rates > 0)] = -np.inf
        furthest = -_least(-furthest, linked)
        alive = furthest >= 0
        never |= alive @ (schedule.killing[k] > 0)
        if np.isinf(length):
            return never | alive @ (lost | (lid_stops & (rates < 0)))
        move = rates * length
        furthest -= move
        if lid:
            never |= lid_stops & (furthest > lid + TOUCH * np.abs(move)).any(axis=1)
        furthest = np.where(furthest < -TOUCH * move, -np.inf, furthest.clip(0, lid))
        furthest = -_least(-furthest, linked)
    return never | (furthest >= 0) @ lost


def _least(distances: Array, linked: Array) -> Array:
    """For each state, the least of the distances in the states that lead to it."""
    if linked.all():
        return np.repeat(distances.min(axis=1, keepdims=True), len(linked), axis=1)
    return np.array([np.where(linked, row[:, None], np.inf).min(axis=0) for row in distances])
