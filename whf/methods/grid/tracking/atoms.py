"""Follow the atoms of the level's law through a schedule, and list their arrivals at the walls.

An atom has a position and a mass m for each state. In a regime, its paths in the states of one
velocity v move together by v·t, and lose those that change velocity: m(t) = m·exp(t·G_vv), with
G_vv that block of the generator. At a switch the states get new velocities, so an atom splits.
Atoms that have become too small are forgotten, and those that are very close are merged.

Moves between close rates (see `close_rates`) do not take a path out of its atom. They spread the
atom into a thin front, which is followed as an atom for as long as it stays thin. Noise
blurs an atom into such a front too. A jump of the level takes a path out of its atom.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import expm

from whf.checks import Array
from whf.methods import reach
from whf.methods.close_rates import close_rates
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
    ) -> None:
        dynamics = dynamics.outline
        self.dynamics, self.rear_wall = dynamics, rear_wall
        self.rear_absorbs = bool(rear_wall) and rear_absorbs
        self.horizon, self.least, self.c = horizon, least, c
        self.close = close_rates(dynamics, rear_wall, distance, horizon)
        self._regimes: dict[int, _Regime] = {}

    def from_start(self, distances: Array, weights: Array) -> Arrivals:
        """Of atoms that set out at time 0 from each distance, with these weights by state."""
        return self._follow([_Atoms.at(distances, np.tile(weights, (len(distances), 1)))])

    def from_rear(self) -> Arrivals:
        """At the barrier, of the atoms and corners that one cycle releases from the rear wall."""
        distance = self.rear_wall
        if not distance or self.rear_absorbs or self._share_that_gets(distance) <= self.least:
            return Arrivals.joined([])
        return self._from_wall(distance, self.dynamics.rates, CORNER)

    def from_barrier(self) -> Arrivals:
        """Back at the barrier, of the atoms that leave it, if paths wait there."""
        return self._from_wall(0.0, -self.dynamics.rates, 0.0)

    def _from_wall(self, distance: float, inward: Array, corner: float) -> Arrivals:
        """A switch releases an atom in each state that it turns inwards, or else a corner.

        At most the chain's own chance of being in a state can be waiting at the wall in it.
        """
        dynamics, releases = self.dynamics, []
        law = np.eye(dynamics.states)  # from each start
        for k, start in enumerate(dynamics.regime_starts[dynamics.regime_starts <= self.horizon]):
            if k:
                law = law @ expm(dynamics.generators[k - 1] * dynamics.lengths[k - 1])
            was_waiting = (inward[k - 1] <= 0) & bool(k or dynamics.period)
            mass = (
                (inward[k] > 0)
                * np.where(was_waiting, 1, corner * dynamics.abrupt[k])
                * law.max(axis=0)
            )
            releases.append(_Atoms.at(np.array([distance]), mass[None] * np.exp(-self.c * start)))
        found = self._follow(releases)
        return found.where(~found.at_rear)

    def _share_that_gets(self, distance: float) -> float:
        """A quick bound on the share of an atom that can travel so far towards the barrier."""
        rates = self.dynamics.rates
        leaving = (self.dynamics.generators * ~self.close).sum(axis=2) + self.c
        leaving += self.dynamics.jump_rates
        per_distance = (leaving[rates > 0] / rates[rates > 0]).min(initial=np.inf)
        return float(np.exp(-distance * per_distance))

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
            if k not in self._regimes:
                self._regimes[k] = _Regime(self.dynamics, k, self.close[k], self.c)
            moving = self._regimes[k].split(atoms, self.least)
            found += self._arriving(moving, start, length)
            if np.isfinite(length):
                next_rates = self.dynamics.rates[(k + 1) % regimes]
                atoms, grazing = self._at_switch(moving, start + length, next_rates)
                found += grazing
        return Arrivals.joined(found)

    def _able_to_arrive(self, atoms: _Atoms) -> _Atoms:
        """Of those at the start of a period. The others may never fade, and never matter."""
        nearest = (atoms.distance - GRAZE * atoms.furthest - atoms.width).clip(0)[:, None]
        return atoms.where(
            np.isfinite(reach.earliest(self.dynamics, atoms.mass, nearest, self.rear_wall))
        )

    def _arriving(self, moving: "_Moving", start: float, length: float) -> list[Arrivals]:
        """The atoms that reach a wall during the regime."""
        atoms, velocity, speed = moving.atoms, moving.velocity, moving.speed
        ahead = np.where(velocity > 0, atoms.distance, (self.rear_wall or np.inf) - atoms.distance)
        # An atom that is only just past the wall counts too, since a mesh still has half of it
        # inside.
        arrives = (velocity != 0) & (ahead >= -NEAR * atoms.furthest) & (ahead < speed * length)
        # Noise takes an atom that is on a wall through it at once, which no mesh smears.
        arrives &= ~(moving.regime.noisy[moving.group] & (ahead == 0))
        if not arrives.any():
            return []
        time = np.where(arrives, ahead.clip(0), 0) / speed
        there = moving.after(time)
        mass = there.mass.sum(axis=1) * np.exp(-moving.decay.clip(0) * time)
        window = (NEAR * there.furthest + there.width) / speed
        found = Arrivals.at(
            start + time, window, mass, there.untrackable, there.blur, at_rear=velocity < 0
        )
        return [found.where(arrives)]

    def _at_switch(
        self, moving: "_Moving", time: float, next_rates: Array
    ) -> tuple[_Atoms, list[Arrivals]]:
        """The atoms that are left at the regime's end, and those that graze a wall then."""
        atoms, rear_wall, found = moving.at_end(), self.rear_wall or np.inf, []
        kept = atoms.mass.sum(axis=1) > self.least
        if not self.rear_absorbs:  # the atoms that wait there are followed by `from_rear`
            kept &= atoms.distance <= rear_wall
        walls = [(1, atoms.distance, atoms.furthest)]
        if self.rear_absorbs:
            walls.append((-1, rear_wall - atoms.distance, np.full(len(atoms), rear_wall)))
        for towards, gap, furthest in walls:
            margin = GRAZE * furthest + atoms.width
            kept &= gap >= -margin  # one that is just past the wall may graze it again
            grazes = (towards * moving.velocity > 0) & (np.abs(gap) <= margin)
            if not grazes.any():
                continue
            near_miss, turns = np.abs(gap) > TIE * furthest, towards * next_rates <= 0
            # Paths that do not turn meet a corner, which only an exact tie hides from every mesh.
            mass = atoms.mass @ turns + CORNER * ~near_miss * (atoms.mass @ ~turns)
            window = (NEAR * furthest + atoms.width) / moving.speed
            grazing = Arrivals.at(
                time, window, mass, atoms.untrackable, atoms.blur, True, near_miss, towards < 0
            )
            found.append(grazing.where(grazes))
        return atoms.where(kept).merged(), found


class _Regime:
    """What a regime does to the atoms. Its arrays run over the *groups* of states that move alike.

    `close` says which pairs of states have equal or close rates.
    """

    def __init__(self, dynamics: Dynamics, k: int, close: Array, c: float) -> None:
        rates, self.length = snapped(dynamics.rates[k]), dynamics.lengths[k]
        sigma = dynamics.volatility[k]
        kinds = np.unique(rates + 1j * sigma)  # as complex numbers, to tell pairs apart at once
        self.velocity, self.noisy = kinds.real, kinds.imag > 0
        self.members = kinds[:, None] == rates + 1j * sigma  # (group, state)
        within = dynamics.generators[k] * close - np.diag(c + dynamics.jump_rates[k])
        gap = np.abs(rates[:, None] - rates) * (within > 0)
        # At most how fast paths move to a close rate, and how fast that spreads them.
        blurs = (sigma[:, None] < sigma) & (within > 0)
        self.mixing = (self.members * (within * ((gap > 0) | blurs)).sum(axis=1)).max(axis=1)
        # The noise of a group's own states, or else the faintest that its paths move to.
        faintest = np.where(self.members @ blurs, sigma, np.inf).min(axis=1)
        self.variance = np.where(self.noisy, kinds.imag, np.nan_to_num(faintest, posinf=0)) ** 2
        self.widening = (self.members * gap.max(axis=1)).max(axis=1)
        # At least how fast they leave the atom, and exactly what is left of it at the regime's end.
        self.decay = np.where(self.members @ close, -within.sum(axis=1), np.inf).min(axis=1)
        if np.isinf(self.length):
            self.survival = 0 * within
        elif off_diagonal(within).any():
            self.survival = expm(within * self.length)
        else:
            self.survival = np.diag(np.exp(within.diagonal() * self.length))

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
        return self.regime.velocity[self.group]

    @property
    def speed(self) -> Array:
        """Infinite for an atom at rest, so that it can be divided by."""
        return np.where(self.velocity != 0, np.abs(self.velocity), np.inf)

    @property
    def decay(self) -> Array:
        return self.regime.decay[self.group]

    def after(self, time: Array | float) -> _Atoms:
        """Moved and spread, but with no loss of mass to other velocities yet.

        Once a thin front is wide enough for a mesh, only the paths that never left its atom count.
        """
        atoms, regime = self.atoms, self.regime
        distance = atoms.distance - self.velocity * time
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
