"""How the atoms of the level's law move and fade within one regime.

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
from whf.methods.course import Course
from whf.methods.grid.scheme.operator import snapped
from whf.model.dynamics import Dynamics
from whf.model.generator import off_diagonal

# These are shares of the furthest that an atom has been from the barrier, as in `atoms`.
MERGE = 0.001  # atoms this close together count as one; it must be well under `atoms.NEAR`
WIDE = 0.03  # a front that has spread so far is one that meshes resolve
BLURRED = 4  # standard deviations of noise, which hold all but 1e-4 of a front


@dataclass(frozen=True)
class Atoms:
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


def speed_of(rate: Array) -> Array:
    """Infinite for an atom at rest, so that it can be divided by."""
    return np.where(rate != 0, np.abs(rate), np.inf)


class Regime:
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
        triggers, groups = np.meshgrid(
            self.course.triggers, range(len(self.members)), indexing="ij"
        )
        return (self.course.rate(triggers, groups) == 0) @ self.members

    @property
    def bends(self) -> Array:
        """As `Course.bends`, shaped (trigger, state)."""
        return self.course.bends @ self.members

    def split(self, atoms: Atoms, least: float) -> "Moving":
        """Each atom as one for each velocity, without those that are too small."""
        atom, group = (atoms.mass @ self.members.T > least).nonzero()
        parts = atoms.where(atom)
        parts.mass[:] *= self.members[group]
        velocity = self.course.rate(parts.distance, group)
        return Moving(parts, group, self, velocity, speed_of(velocity))


class Moving(NamedTuple):
    """Atoms at the start of a regime, each in one `group` of its states."""

    atoms: Atoms
    group: Array
    regime: Regime
    velocity: Array
    speed: Array  # as `speed_of` gives it

    @property
    def decay(self) -> Array:
        return self.regime.decay[self.group]

    def after(self, time: Array | float) -> Atoms:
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
        return Atoms(distance, furthest, spread * thin, (1 - unmixed) * thin, variance * thin, mass)

    def at_end(self) -> Atoms:
        atoms = self.after(self.regime.length)
        atoms.mass[:] = atoms.mass @ self.regime.survival
        return atoms
