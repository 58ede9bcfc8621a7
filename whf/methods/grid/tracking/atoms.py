"""Follow the atoms of the level's law through a schedule, and list their arrivals at the walls.

An atom has a position and a mass m for each state. In a regime, its paths in the states of one
velocity v move together by v·t, and lose those that change velocity: m(t) = m·exp(t·G_vv), with
G_vv that block of the generator. At a switch the states get new velocities, so an atom splits.
Atoms that have become too small are forgotten, and those that are very close are merged.

Moves between close rates (see `close_rates`) do not take a path out of its atom. They spread the
atom into a thin front, which is followed as an atom for as long as it stays thin. Noise
blurs an atom into such a front too. A jump of the level takes a path out of its atom.

At a trigger an atom changes its speed, or is held. Other paths join it there, so a trigger is like
a wall at which paths wait: a switch releases new atoms from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import expm

from whf.checks import Array
from whf.methods import reach
from whf.methods.close_rates import close_rates
from whf.methods.course import Course
from whf.methods.grid.scheme.operator import snapped
from whf.methods.grid.tracking.arrivals import Arrivals
from whf.model.dynamics import Dynamics
from whf.model.generator import off_diagonal

# The cells near a wall are graded, so a mesh smears an atom over a width in proportion to the
# furthest from the wall that it has been. These are shares of that distance.
NEAR = 0.005  # any nearer to a wall, and a coarse mesh cannot tell whether the atom has arrived
GRAZE = 0.02  # an atom that turns this near a wall is split alike by the first three meshes
TIE = 1e-6  # an atom this near is there by design, as with round numbers, and not by chance
MERGE = 0.001  # atoms this close together count as one; it must be well under `NEAR`
WIDE = 0.03  # a front that has spread so far is one that meshes resolve
BLURRED = 4  # standard deviations of noise, which hold all but 1e-4 of a front

CORNER = 0.03  # a smeared corner costs at most this share of a smeared jump, once runs are resolved
MOST_REGIMES = 3000  # that are followed beyond the first cycle
SIFTED_PERIODS = (8, 64)  # after which the atoms that can never reach the barrier are dropped


@dataclass(frozen=True)
class _Atoms:
    distance: Array  # from the barrier
    furthest: Array  # that distance at its largest so far
    spread: Array  # half the width of the thin front around it
    untrackable: Array  # the share of its mass in that front
    variance: Array  # that noise has given that front
    mass: Array  # (atom, state)

    @classmethod
    def at(cls, distances: Array, mass: Array) -> Self:
        zero = 0 * distances
        return cls(distances, distances, zero, zero, zero, mass)

    def __len__(self) -> int:
        return len(self.distance)

    @property
    def width(self) -> Array:
        """Half the width of the thin front, noise included."""
        return self.spread + BLURRED * np.sqrt(self.variance)

    @property
    def blur(self) -> Array:
        return np.sqrt(self.variance) / self.furthest.clip(1e-300)

    def plus(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def where(self, chosen: Array) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    def merged(self) -> Self:
        """One for each small range of distances, so that their number stays bounded."""
        if len(self) < 2:
            return self
        order = np.argsort(self.distance)
        bins = np.round(self.distance[order] / (MERGE * self.furthest.max() or 1))
        first = np.flatnonzero(np.diff(bins, prepend=-np.inf))
        weights = self.mass.sum(axis=1)[order]
        *numbers, mass = vars(self).values()
        means = [
            np.add.reduceat(values[order] * weights, first) / np.add.reduceat(weights, first)
            for values in numbers
        ]
        return type(self)(*[*means, np.add.reduceat(mass[order], first)])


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
        self.close = close_rates(dynamics, rear_wall, distance, horizon)
        self._regimes: dict[int, _Regime] = {}

    def from_start(self, distances: Array, weights: Array) -> Arrivals:
        """Of atoms that set out at time 0 from each distance, with these weights by state."""
        return self._follow([_Atoms.at(distances, np.tile(weights, (len(distances), 1)))])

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
        """
        dynamics, releases = self.dynamics, []
        if not dynamics.is_zoned:
            return Arrivals.joined([])
        for k, most in enumerate(self._most_waiting()):
            before, now = self._regime(k - 1), self._regime(k)
            moved = before.course.barrier != now.course.barrier
            distances = [*before.course.triggers, *now.course.triggers, before.course.barrier]
            held = np.maximum(before.holds, CORNER * before.bends)
            mass = np.vstack([held, CORNER * now.bends, np.full(dynamics.states, CORNER * moved)])
            switches = dynamics.abrupt[k] and bool(k or dynamics.period)
            atoms = _Atoms.at(np.array(distances), switches * mass * most)
            releases.append(atoms.where(atoms.distance > now.course.barrier))
        found = self._follow(releases)
        return found.where(found.grazing | ~(found.at_rear | found.at_trigger))

    def _regime(self, k: int) -> "_Regime":
        if (k := k % len(self.dynamics.lengths)) not in self._regimes:
            self._regimes[k] = _Regime(self.dynamics, k, self.rear_wall, self.close[k], self.c)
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
            releases.append(_Atoms.at(np.array([distance]), mass[None]))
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

    def _follow(self, releases: list[_Atoms]) -> Arrivals:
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
            found += self._arriving(moving, start, length)
            if np.isfinite(length):
                atoms, grazing = self._at_switch(moving, start + length, (k + 1) % regimes)
                found += grazing
        return Arrivals.joined(found)

    def _able_to_arrive(self, atoms: _Atoms) -> _Atoms:
        """Of those at the start of a period. The others may never fade, and never matter."""
        nearest = (atoms.distance - GRAZE * atoms.furthest - atoms.width).clip(0)[:, None]
        return atoms.where(
            np.isfinite(reach.earliest(self.dynamics, atoms.mass, nearest, self.rear_wall))
        )

    def _arriving(self, moving: "_Moving", start: float, length: float) -> list[Arrivals]:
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
            time, slowest = np.where(arrives, time, 0), np.minimum(slowest, _speed(rate))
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

    def _at_switch(self, moving: "_Moving", time: float, k: int) -> tuple[_Atoms, list[Arrivals]]:
        """The atoms that are left as regime k begins, and those that graze something then."""
        atoms, rear_wall, found = moving.at_end(), self.rear_wall or np.inf, []
        before, after = moving.regime.course, Course(self.dynamics, k, self.rear_wall)
        kept, velocity = (
            atoms.mass.sum(axis=1) > self.least,
            before.rate(atoms.distance, moving.group),
        )
        if not self.rear_absorbs:  # the atoms that wait there are followed by `from_rear`
            kept &= atoms.distance <= rear_wall
        if len(before.triggers):  # and those that are held by `from_triggers`
            kept &= (velocity != 0) | ~before.on_trigger(atoms.distance)
        speed = np.minimum(moving.speed, _speed(velocity))

        def graze(gap: Array, furthest: Array, turns: Array, can: Array, **where: bool) -> None:
            grazes = can & (np.abs(gap) <= GRAZE * furthest + atoms.width)
            if not grazes.any():
                return
            near_miss = np.abs(gap) > TIE * furthest
            # Paths that do not turn meet a corner, which only an exact tie hides from every mesh.
            mass = atoms.mass @ turns + CORNER * ~near_miss * (atoms.mass @ ~turns)
            window = (NEAR * furthest + atoms.width) / speed
            grazing = Arrivals.at(
                time, window, mass, atoms.untrackable, atoms.blur, True, near_miss, **where
            )
            found.append(grazing.where(grazes))

        gap, everything = atoms.distance - before.barrier, np.ones(self.dynamics.states, bool)
        turns = (after.rates[0] <= 0) | (self.dynamics.stop is not None)
        graze(gap, atoms.furthest, turns, velocity > 0)
        kept &= gap >= -GRAZE * atoms.furthest - atoms.width  # one just past it may graze again
        if self.rear_absorbs:
            gap, furthest = rear_wall - atoms.distance, np.full(len(atoms), rear_wall)
            graze(gap, furthest, after.rates[-1] >= 0, velocity < 0, at_rear=True)
            kept &= gap >= -GRAZE * furthest - atoms.width
        if after.barrier > before.barrier:  # it sweeps up the atoms that it passes
            gap = atoms.distance - after.barrier
            graze(gap, atoms.furthest, everything, kept)
            kept &= gap >= -GRAZE * atoms.furthest - atoms.width
        # Paths on the two sides of a trigger part for good where it repels them, or one side rests.
        parts = (after.rates[:-1] >= 0) & (after.rates[1:] <= 0) | (
            after.rates[:-1] * after.rates[1:] == 0
        )
        for trigger, parting in zip(after.triggers, parts | self.reads_triggers, strict=True):
            graze(atoms.distance - trigger, atoms.furthest, parting, kept, at_trigger=True)
        for trigger in before.triggers if self.reads_triggers else ():
            graze(atoms.distance - trigger, atoms.furthest, everything, kept, at_trigger=True)
        return atoms.where(kept).merged(), found


def _speed(rate: Array) -> Array:
    """Infinite for an atom at rest, so that it can be divided by."""
    return np.where(rate != 0, np.abs(rate), np.inf)


class _Regime:
    """What a regime does to the atoms. Its arrays run over the *groups* of states that move alike.

    `close` says which pairs of states have equal or close rates.
    """

    def __init__(
        self, dynamics: Dynamics, k: int, rear_wall: float | None, close: Array, c: float
    ) -> None:
        rates = np.array([snapped(row) for row in dynamics.zone_rates[k]])  # (zone, state)
        sigma, self.length = dynamics.volatility[k], dynamics.lengths[k]
        gaps = np.abs(rates[:, :, None] - rates[:, None])
        alike = ~gaps.any(axis=0) & (sigma[:, None] == sigma)
        first = np.unique(alike.argmax(axis=1))
        self.members, self.noisy = alike[first], sigma[first] > 0  # (group, state), and (group,)
        self.course = Course(dynamics, k, rear_wall, rates[:, first])
        within = dynamics.generators[k] * close - np.diag(c + dynamics.jump_rates[k])
        gap = gaps.min(axis=0) * (within > 0)
        # At most how fast paths move to a close rate, and how fast that spreads them.
        blurs = (sigma[:, None] < sigma) & (within > 0)
        self.mixing = (self.members * (within * ((gap > 0) | blurs)).sum(axis=1)).max(axis=1)
        # The noise of a group's own states, or else the faintest that its paths move to.
        faintest = np.where(self.members @ blurs, sigma, np.inf).min(axis=1)
        self.variance = np.where(self.noisy, sigma[first], np.nan_to_num(faintest, posinf=0)) ** 2
        self.widening = (self.members * gap.max(axis=1)).max(axis=1)
        # At least how fast they leave the atom, and exactly what is left of it at the regime's end.
        self.decay = np.where(self.members @ close, -within.sum(axis=1), np.inf).min(axis=1)
        if np.isinf(self.length):
            self.survival = 0 * within
        elif off_diagonal(within).any():
            self.survival = expm(within * self.length)
        else:
            self.survival = np.diag(np.exp(within.diagonal() * self.length))

    @property
    def holds(self) -> Array:
        """Whether each (trigger, state) is held there."""
        groups = np.arange(len(self.members))
        return (self.course.rate(self.course.triggers[:, None], groups) == 0) @ self.members

    @property
    def bends(self) -> Array:
        """The share by which each (trigger, state) changes its speed there, at most 1."""
        rates = self.course.rates @ self.members
        larger = np.maximum(np.abs(rates[:-1]), np.abs(rates[1:])).clip(1e-300)
        return (np.abs(np.diff(rates, axis=0)) / larger).clip(0, 1)

    def split(self, atoms: _Atoms, least: float) -> "_Moving":
        """Each atom as one for each velocity, without those that are too small."""
        atom, group = (atoms.mass @ self.members.T > least).nonzero()
        parts = atoms.where(atom)
        parts.mass[:] *= self.members[group]
        return _Moving(parts, group, self)


class _Moving(NamedTuple):
    """Atoms at the start of a regime, each in one `group` of its states."""

    atoms: _Atoms
    group: Array
    regime: _Regime

    @property
    def velocity(self) -> Array:
        return self.regime.course.rate(self.atoms.distance, self.group)

    @property
    def speed(self) -> Array:
        return _speed(self.velocity)

    @property
    def decay(self) -> Array:
        return self.regime.decay[self.group]

    def after(self, time: Array | float) -> _Atoms:
        """Moved and spread, but with no loss of mass to other velocities yet.

        Once a thin front is wide enough for a mesh, only the paths that never left its atom count.
        """
        atoms, regime = self.atoms, self.regime
        distance = regime.course.after(atoms.distance, self.group, time)
        furthest = np.maximum(atoms.furthest, distance)
        spread = atoms.spread + regime.widening[self.group] * time
        unmixed = (1 - atoms.untrackable) * np.exp(-regime.mixing[self.group] * time)
        unmixed = unmixed * ~regime.noisy[self.group]
        variance = atoms.variance + regime.variance[self.group] * time
        thin = spread + np.sqrt(variance) <= WIDE * furthest
        mass = np.where(thin, 1, unmixed)[:, None] * atoms.mass
        return _Atoms(
            distance, furthest, spread * thin, (1 - unmixed) * thin, variance * thin, mass
        )

    def at_end(self) -> _Atoms:
        atoms = self.after(self.regime.length)
        atoms.mass[:] = atoms.mass @ self.regime.survival
        return atoms
