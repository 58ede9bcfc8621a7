"""Whether passage is certain, and by when: a longest-path problem.

This is the counterpart of `reach`, with the paths that stay furthest from the barrier. Within a
regime the chain can go in an arbitrarily short time to any state that it can reach, so the slowest
path spends the whole regime in one state. If d(i) is the greatest distance of a path in state i
that has not passed, a regime of length t makes it

    d′(j) = the greatest of d(i) − v(m)·t, over all i → m → j that the regime's generator allows.

Over many periods this is iterated as in the Bellman-Ford algorithm. If a path gains distance on a
cycle of states, it can repeat that cycle until the rear wall holds it.

A path that only touches the barrier has not passed. So it matters whether a distance is attained,
or only approached, and a path is charged a tiny distance for each visit to a state of another rate.

Where noise or a jump can take the level away from the barrier, the slowest path goes to the rear
wall at once. The caller must leave out starts that are on the barrier and pass at time 0.

With zones a path may change state at each trigger, so m takes the worst rate in each zone of the
states that it communicates with, and visits are free. What a period gains then depends on the
distance, so a loop is only taken to go on once it has done so for very many periods.

The rates point at the barrier. No path gets further from it than the rear wall, if there is one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods import reach
from whf.methods.course import Course
from whf.methods.reach import TOUCH
from whf.model.dynamics import Dynamics
from whf.model.generator import closure

VISIT_COST = 100 * TOUCH  # the share of its distance that a path loses by visiting another rate
MOST_PERIODS = 200  # for which a path through zones is followed, while it still gains distance
FAR = 1e100  # stands for an infinite distance, such as that of the rear wall where there is none
NO_PATH = -np.inf  # the distance in a state that no path is in


def mean_is_infinite(
    dynamics: Dynamics,
    starts: Array,
    distance: float,
    rear_wall: float | None,
    rear_absorbs: bool = False,
) -> Array:
    """For each start, whether the mean time to passage is infinite.

    It is if a path can be killed or stopped by the rear wall, can get to where passage is
    impossible, or can get arbitrarily far away in a closed class that does not drift back.

    `starts` is shaped (start, state), and positive in the states in which each start may be. The
    `distance`, `rear_wall` and `rear_absorbs` are as in a `Problem`.
    """
    dynamics = dynamics.outline
    infinite_mean = reach.infinite_mean_states(dynamics, rear_wall)
    if not (infinite_mean.any() or dynamics.killing.any() or rear_absorbs):
        return np.zeros(len(starts), bool)
    once, cycle = _regimes(dynamics, distance, rear_wall, rear_absorbs)

    def may_be_lost(start: Array) -> bool:
        paths = _Paths.at(np.where(start > 0, distance, NO_PATH)).through(once)
        furthest = None if paths.lost else _furthest(paths.distance, cycle, rear_wall or FAR)
        if furthest is None or (furthest[infinite_mean] > FAR / 2).any():
            return True
        starts_there = np.eye(dynamics.states)[infinite_mean & (furthest >= 0)]
        soonest = reach.earliest(dynamics.lasting, starts_there, furthest, rear_wall)
        return bool(np.isinf(soonest).any())

    return np.array([may_be_lost(start) for start in starts])


def latest(
    dynamics: Dynamics, start: Array, distance: float, rear_wall: float | None, most_periods: int
) -> float:
    """A time by which every path has passed, or else infinity.

    `start` is positive in the states in which a path may start. The search looks `most_periods`
    ahead or, with no period, as far as the last switch.
    """
    dynamics = dynamics.outline
    once, cycle = _regimes(dynamics, distance, rear_wall, False)
    paths = _Paths.at(np.where(start > 0, distance, NO_PATH)).through(once)
    if not dynamics.period:
        left = cycle[0].unless_passed(paths.distance)  # the last switch may raise a trigger
        return float(dynamics.regime_starts[-1]) if (left == NO_PATH).all() else np.inf
    for periods in range(1, most_periods + 1):
        before, paths = paths.distance, paths.through(cycle)
        if (paths.distance == NO_PATH).all():
            return periods * dynamics.period
        if (paths.distance >= before * (1 - 2 * len(cycle) * VISIT_COST)).all():
            break
    return np.inf


@dataclass(frozen=True)
class _Paths:
    """For each state, the furthest of the paths that are in it and have not passed."""

    distance: Array
    peak: Array  # the furthest that it has been
    origin: Array  # the state that it set out in
    lost: bool = False  # whether any path may have been killed, or stopped by the rear wall

    @classmethod
    def at(cls, distance: Array) -> Self:
        return cls(distance, distance, np.arange(len(distance)))

    def through(self, regimes: list["_Regime"]) -> "_Paths":
        paths: _Paths = self
        for regime in regimes:
            paths = regime.cross(paths)
        return paths

    def best_of(self, distances: Array) -> Self:
        """Keep the furthest path in each state j, given `distances[i, j]` of one from state i."""
        best, distance = distances.argmax(axis=0), distances.max(axis=0)
        peak = np.maximum(self.peak[best], distance)
        return replace(self, distance=distance, peak=peak, origin=self.origin[best])


@dataclass(frozen=True, eq=False)
class _Regime:
    """One regime, as a step of the recursion."""

    generator: Array
    killing: Array
    course: Course
    nearest_rates: Array  # each state's own, beside the barrier
    length: float
    rear_wall: float
    rear_absorbs: bool
    zoned: bool
    touching_passes: bool

    def cross(self, paths: _Paths) -> _Paths:
        """Each path goes at once to some state, stays there, and at the last moment moves on."""
        linked, same_rate, never_rising = self._links
        start, barrier = self.unless_passed(paths.distance[:, None]), self.course.barrier
        move = self.course.rates[0] * self.length  # towards the barrier, by each state
        if self.zoned:
            there = start.clip(0)
            move = there - self.course.after(there, np.arange(len(move)), self.length)
        # A path that is on the barrier would pass in any rising state, however short its visit.
        allowed = np.where(start > 0, linked, never_rising) & (start >= 0)
        killed = (allowed @ (self.killing > 0)).any()
        beyond_rear_wall = start - move > self.rear_wall - TOUCH * move
        stopped = self.rear_absorbs and (allowed & beyond_rear_wall).any()

        # Go to a state, and stay in it for the whole regime.
        cost = np.where(same_rate | self.zoned, 0, VISIT_COST)
        ends = np.where(allowed, start * (1 - cost) - move - cost * np.abs(move), NO_PATH)
        ends[np.abs(ends - barrier) <= TOUCH * np.abs(move)] = barrier
        paths = paths.best_of(np.minimum(self.unless_passed(ends), self.rear_wall))

        # Go on to the state in which the next regime begins.
        end = paths.distance[:, None]
        allowed = np.where(end > 0, linked, same_rate) & (end >= 0)
        killed |= (allowed @ (self.killing > 0)).any()
        cost = np.where((end == self.rear_wall) & never_rising, 0, cost)
        paths = paths.best_of(np.where(allowed, end * (1 - cost), NO_PATH))
        return replace(paths, lost=bool(paths.lost or killed or stopped))

    def unless_passed(self, distance: Array) -> Array:
        """To touch a wall is not to pass it, but to touch a trigger is to be in its zone."""
        barrier = self.course.barrier
        passed = distance <= barrier * (1 + TOUCH) if self.touching_passes else distance < 0
        return np.where(passed, NO_PATH, distance)

    @cached_property
    def _links(self) -> tuple[Array, Array, Array]:
        """Whether i leads to j: at all, by states of one rate, and by states that do not rise."""
        generator, move = self.generator, self.nearest_rates
        not_rising = (move <= 0)[:, None] & (move <= 0)
        same = np.isclose(move[:, None], move, rtol=TOUCH, atol=0)
        return (
            closure(generator),
            closure(generator * same),
            closure(generator * not_rising) & not_rising,
        )


def _regimes(
    dynamics: Dynamics, distance: float, rear_wall: float | None, rear_absorbs: bool
) -> tuple[list[_Regime], list[_Regime]]:
    """The regimes that come once, and those that repeat.

    A last regime that never ends is the same as one that repeats, with any length.
    """
    lengths, speeds = dynamics.lengths.copy(), np.abs(dynamics.zone_rates[-1])
    if not dynamics.period:
        lengths[-1] = (rear_wall or distance or 1.0) / speeds[speeds > 0].min(initial=FAR)
    zoned, regimes = bool(dynamics.zones), []
    for k, (length, leaps) in enumerate(zip(lengths, dynamics.mirrored().can_leap, strict=True)):
        own = worst = np.where(leaps, -2 * (rear_wall or FAR) / length, dynamics.zone_rates[k])
        if zoned:
            communicate = dynamics.linked(k) & dynamics.linked(k).T
            worst = np.where(communicate, own[:, None], np.inf).min(axis=2)
        regimes.append(
            _Regime(
                dynamics.generators[k],
                dynamics.killing[k],
                Course(dynamics, k, rear_wall, worst),
                Course(dynamics, k, rear_wall, own).rates[0],
                length,
                rear_wall or FAR,
                rear_absorbs,
                zoned,
                touching_passes=dynamics.stop is not None,
            )
        )
    return ([], regimes) if dynamics.period else (regimes[:-1], regimes[-1:])


def _furthest(furthest: Array, cycle: list[_Regime], rear_wall: float) -> Array | None:
    """How far a path can be in each state as any period begins, or None if one can be lost."""
    paths, periods, states = _Paths.at(furthest), 0, len(furthest)
    while True:
        paths, periods = paths.through(cycle), periods + 1
        if paths.lost:
            return None
        gained = paths.distance > furthest + TOUCH * paths.peak.clip(0)
        if not gained.any():
            return furthest
        furthest = np.where(gained, paths.distance, furthest)
        # A path has been round a loop if it is back in its first state, or has outlasted them all.
        looped = gained & ((paths.origin == np.arange(states)) | (periods >= states))
        looped &= periods >= MOST_PERIODS or not cycle[0].zoned
        if looped.any():
            furthest[looped] += rear_wall - paths.peak[looped]
            paths, periods = _Paths.at(np.minimum(furthest, rear_wall)), 0
