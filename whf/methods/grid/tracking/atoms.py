"""Follow the atoms of the level's law through a schedule, and list their arrivals at the walls.

`motion` says what one regime does to them.

At a trigger an atom changes its speed, or is held. Other paths join it there, so a trigger is like
a wall at which paths wait: a switch releases new atoms from it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from whf.checks import Array
from whf.methods import reach
from whf.methods.close_rates import close_rates
from whf.methods.course import Course
from whf.methods.grid.tracking.arrivals import Arrivals
from whf.methods.grid.tracking.motion import Atoms, Moving, Regime, speed_of
from whf.model.dynamics import Dynamics

# The cells near a wall are graded, so a mesh smears an atom over a width in proportion to the
# furthest from the wall that it has been. These are shares of that distance.
NEAR = 0.005  # any nearer to a wall, and a coarse mesh cannot tell whether the atom has arrived
GRAZE = 0.02  # an atom that turns this near a wall is split alike by the first three meshes
TIE = 1e-6  # an atom this near is there by design, as with round numbers, and not by chance

CORNER = 0.03  # a smeared corner costs at most this share of a smeared jump, once runs are resolved
MOST_REGIMES = 3000  # that are followed beyond the first cycle
SIFTED_PERIODS = (8, 64)  # after which the atoms that can never reach the barrier are dropped


class Tracer:
    """Follows atoms under dynamics whose rates point at the barrier.

    Parameters
    ----------
    rear_wall, rear_absorbs
        As in a `Problem`. A rear wall that stops paths can be grazed, like the barrier, and
        releases none.
    distance
        About how far from the barrier the paths start.
    horizon
        The time at which to stop.
    least
        An atom is forgotten once it is smaller than this.
    c
        The discount rate.
    reads_triggers
        Whether the answer tells an atom that reaches a trigger from one that just misses it.

    Attributes
    ----------
    crossings
        The mass of each arrival at a trigger that it has followed so far.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        rear_wall: float | None,
        distance: float,
        horizon: float,
        least: float,
        c: float = 0.0,
        rear_absorbs: bool = False,
        reads_triggers: bool = False,
    ) -> None:
        dynamics = dynamics.outline
        self.dynamics, self.rear_wall = dynamics, rear_wall
        self.rear_absorbs = bool(rear_wall) and rear_absorbs
        self.horizon, self.least, self.c = horizon, least, c
        self.reads_triggers = reads_triggers
        self.crossings: list[float] = []
        self.close = close_rates(dynamics, rear_wall, distance, horizon)
        self._regimes: dict[int, Regime] = {}

    def from_start(self, distances: Array, weights: Array) -> Arrivals:
        """Of atoms that set out at time 0 from each distance, with these weights by state."""
        return self._follow([Atoms.at(distances, np.tile(weights, (len(distances), 1)))])

    def from_rear(self) -> Arrivals:
        """At the barrier, of the atoms and corners that one cycle releases from the rear wall."""
        distance = self.rear_wall
        if not distance or self.rear_absorbs or self._never_gets_far(distance):
            return Arrivals.joined([])
        return self._from_wall(distance, self._rates_beside(-1), CORNER)

    def from_barrier(self) -> Arrivals:
        """Back at the barrier, of the atoms that leave it, if paths wait there."""
        return self._from_wall(0.0, -self._rates_beside(0), 0.0)

    def recurring(self) -> Arrivals:
        """Those `from_rear`, and those `from_triggers`."""
        return Arrivals.joined([self.from_rear(), self.from_triggers()])

    def from_triggers(self) -> Arrivals:
        """Of the atoms that one cycle releases from the triggers, and of its corners there.

        A trigger bends the level's law as much as it changes a speed, and a switch moves that bend.
        Only an exact tie hides such a corner from every mesh, so its near misses are left out.
        """
        if not self.dynamics.is_zoned:
            return Arrivals.joined([])
        held, bent = [], []
        for k, most in enumerate(self._most_waiting()):
            before, now = self._regime(k - 1), self._regime(k)
            most = most * (self.dynamics.abrupt[k] and bool(k or self.dynamics.period))
            held.append(Atoms.at(before.course.triggers, before.holds * most))
            moved = np.full(len(most), before.course.barrier != now.course.barrier)
            distances = np.r_[before.course.triggers, now.course.triggers, before.course.barrier]
            bent.append(
                Atoms.at(distances, CORNER * np.vstack([before.bends, now.bends, moved]) * most)
            )
        atoms, corners = (
            self._follow(
                [a.where(a.distance > self._regime(k).course.barrier) for k, a in enumerate(each)]
            )
            for each in (held, bent)
        )
        found = Arrivals.joined([atoms, corners.where(~corners.near_miss)])
        return found.where(found.grazing | ~(found.at_rear | found.at_trigger))

    def _regime(self, k: int) -> Regime:
        if (k := k % len(self.dynamics.lengths)) not in self._regimes:
            self._regimes[k] = Regime(self.dynamics, k, self.rear_wall, self.close[k], self.c)
        return self._regimes[k]

    def _rates_beside(self, wall: int) -> Array:
        """Shaped (regime, state), beside the barrier (0) or the rear wall (−1)."""
        dynamics = self.dynamics
        if not dynamics.zones:
            return dynamics.rates
        courses = (Course(dynamics, k, self.rear_wall) for k in range(len(dynamics.lengths)))
        return np.array([course.rates[wall] for course in courses])

    def _most_waiting(self) -> Iterator[Array]:
        """As each regime begins, the chain's own chance of each state, times the discount."""
        dynamics, law = self.dynamics, np.eye(self.dynamics.states)  # from each start
        for k, start in enumerate(dynamics.regime_starts[dynamics.regime_starts <= self.horizon]):
            if k:
                law = law @ expm(dynamics.generators[k - 1] * dynamics.lengths[k - 1])
            yield law.max(axis=0) * np.exp(-self.c * start)

    def _from_wall(self, distance: float, inward: Array, corner: float) -> Arrivals:
        """A switch releases an atom in each state that it turns inwards, or else a corner."""
        dynamics, releases = self.dynamics, []
        for k, most in enumerate(self._most_waiting()):
            was_waiting = (inward[k - 1] <= 0) & bool(k or dynamics.period)
            mass = (inward[k] > 0) * np.where(was_waiting, 1, corner * dynamics.abrupt[k]) * most
            releases.append(Atoms.at(np.array([distance]), mass[None]))
        found = self._follow(releases)
        return found.where(~found.at_rear & (found.grazing | ~found.at_trigger))

    def _never_gets_far(self, distance: float) -> bool:
        """By a quick bound, whether too little of an atom from there meets anything on its way."""
        stop = [] if self.dynamics.stop is None else self.dynamics.stop
        distance -= -np.append(self.dynamics.triggers, stop).clip(-distance).min(initial=0)
        rates = self.dynamics.fastest.rates
        leaving = (self.dynamics.generators * ~self.close).sum(axis=2) + self.c
        leaving += self.dynamics.jump_rates
        per_distance = (leaving[rates > 0] / rates[rates > 0]).min(initial=np.inf)
        return bool(distance and np.exp(-distance * per_distance) <= self.least)

    def _follow(self, releases: list[Atoms]) -> Arrivals:
        """Of the atoms that set out at the start of each of the first regimes."""
        regimes, atoms = len(self.dynamics.lengths), releases[0]
        found: list[Arrivals] = []
        for done, (k, start, length) in enumerate(self.dynamics):
            if 0 < done < len(releases):
                atoms = atoms.plus(releases[done])
            if k == 0 and done // regimes in SIFTED_PERIODS:
                atoms = self._able_to_arrive(atoms)
            if start > self.horizon or done >= len(releases) and not atoms:
                break
            if done > regimes + MOST_REGIMES:  # what is left may graze at any later time
                found.append(Arrivals.at(start, np.inf, np.array([atoms.mass.sum()]), grazing=True))
                break
            moving = self._regime(k).split(atoms, self.least)
            if not moving.atoms:
                atoms = moving.atoms
                continue
            found += self._arriving(moving, start, length)
            if np.isfinite(length):
                atoms, grazing = self._at_switch(moving, start + length, (k + 1) % regimes)
                found += grazing
        arrivals = Arrivals.joined(found)
        self.crossings += arrivals.mass[arrivals.at_trigger & ~arrivals.grazing].tolist()
        return arrivals

    def _able_to_arrive(self, atoms: Atoms) -> Atoms:
        """Of those at the start of a period. The others may never fade, and never matter."""
        nearest = (atoms.distance - GRAZE * atoms.furthest - atoms.width).clip(0)[:, None]
        return atoms.where(
            np.isfinite(reach.earliest(self.dynamics, atoms.mass, nearest, self.rear_wall))
        )

    def _arriving(self, moving: Moving, start: float, length: float) -> list[Arrivals]:
        """The atoms that reach a wall or a trigger during the regime."""
        atoms, course, rear_wall = moving.atoms, moving.regime.course, self.rear_wall or np.inf
        ahead = np.where(
            moving.velocity > 0, atoms.distance - course.barrier, rear_wall - atoms.distance
        )
        # An atom that is only just past the wall counts too, since a mesh still has half of it
        # inside.
        under_way = ahead >= -NEAR * atoms.furthest
        # Noise takes an atom that is on a wall through it at once, which no mesh smears.
        under_way &= ~(moving.regime.noisy[moving.group] & (ahead == 0))
        found, slowest = [], moving.speed
        for end, time, rate in course.hops(atoms.distance, moving.group, course.barrier, rear_wall):
            if not (arrives := under_way & (time < length)).any():
                break
            time, slowest = np.where(arrives, time, 0), np.minimum(slowest, speed_of(rate))
            there, at_wall = moving.after(time), (end <= course.barrier) | (end >= rear_wall)
            mass = there.mass.sum(axis=1) * np.exp(-moving.decay.clip(0) * time)
            arrivals = Arrivals.at(
                start + time,
                (NEAR * there.furthest + there.width) / slowest,
                mass,
                there.untrackable,
                there.blur,
                at_rear=at_wall & (rate < 0),
                at_trigger=~at_wall,
            )
            found.append(arrivals.where(arrives))
            under_way &= ~at_wall
        return found

    def _at_switch(self, moving: Moving, time: float, k: int) -> tuple[Atoms, list[Arrivals]]:
        """The atoms that are left as regime k begins, and those that graze something then."""
        atoms, rear_wall, found = moving.at_end(), self.rear_wall or np.inf, []
        before, after = moving.regime.course, Course(self.dynamics, k, self.rear_wall)
        velocity = before.rate(atoms.distance, moving.group)
        kept = atoms.mass.sum(axis=1) > self.least
        if not self.rear_absorbs:  # the atoms that wait there are followed by `from_rear`
            kept &= atoms.distance <= rear_wall
        if len(before.triggers):  # and those that are held, by `from_triggers`
            kept &= (velocity != 0) | ~before.on_trigger(atoms.distance)

        for place in self._places(before, after):
            gap = (
                place.position - atoms.distance
                if place.at_rear
                else atoms.distance - place.position
            )
            furthest = np.full(len(atoms), rear_wall) if place.at_rear else atoms.furthest
            margin = GRAZE * furthest + atoms.width
            grazes = (place.towards * velocity > 0 if place.towards else kept) & (
                abs(gap) <= margin
            )
            if not place.at_trigger:
                kept = kept & (gap >= -margin)  # one that is just past a wall may graze it again
            if not grazes.any():
                continue
            near_miss = np.abs(gap) > TIE * furthest
            # Paths that do not part meet a corner, which only an exact tie hides from every mesh.
            corners = CORNER * ~near_miss * (atoms.mass @ (place.bends * ~place.parts))
            speed = np.minimum(moving.speed, speed_of(velocity))
            grazing = Arrivals.at(
                time,
                (NEAR * furthest + atoms.width) / speed,
                atoms.mass @ place.parts + corners,
                atoms.untrackable,
                atoms.blur,
                grazing=True,
                near_miss=near_miss,
                at_rear=place.at_rear,
                at_trigger=place.at_trigger,
            )
            found.append(grazing.where(grazes))
        return atoms.where(kept).merged(), found

    def _places(self, before: Course, after: Course) -> Iterator["_Place"]:
        """Where an atom can graze, at a switch from one course to another."""
        everyone = np.ones(self.dynamics.states, bool)
        turns = after.rates[0] <= 0 if self.dynamics.stop is None else everyone
        yield _Place(before.barrier, turns, towards=1)
        if self.rear_absorbs and self.rear_wall:
            yield _Place(self.rear_wall, after.rates[-1] >= 0, towards=-1, at_rear=True)
        if after.barrier > before.barrier:  # it sweeps up the atoms that it passes
            yield _Place(after.barrier, everyone)
        parting = after.repels | after.rests | self.reads_triggers
        for trigger, parts, bends in zip(after.triggers, parting, after.bends, strict=True):
            yield _Place(trigger, parts, bends, at_trigger=True)
        for trigger in before.triggers if self.reads_triggers else ():
            yield _Place(trigger, everyone, at_trigger=True)


class _Place(NamedTuple):
    """A wall or a trigger, at a switch."""

    position: float
    parts: Array  # the states in which paths just short of it and just past it fare unlike
    bends: Array | float = 1.0  # in the others, how much it bends the solution
    towards: int = 0  # the sign of the rates that lead to it, if only those atoms count
    at_rear: bool = False
    at_trigger: bool = False
