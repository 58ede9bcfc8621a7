"""The equation ∂w/∂t + V ∂w/∂x = B w + f of one regime, and what its walls do."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from whf.checks import Array

INWARD = np.array([[1], [-1]])  # the direction into the domain, at the lower and the upper wall


class Wall(Enum):
    """What the states that flow in through a wall bring with them."""

    HELD = auto()  # a given value
    DRIFTING = auto()  # a given value, which itself follows w′ = B w
    STICKY = auto()  # their own value at the wall, which follows w′ = B w + f


def snapped(velocity: Array) -> Array:
    """Velocities that differ by rounding alone, like 0.3 and 3 × 0.1, made the same."""
    same = np.abs(velocity[:, None] - velocity) <= 1e-13 * np.abs(velocity)
    return velocity[same.argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Flow:
    coupling: Array  # B
    velocity: Array  # the diagonal of V
    walls: tuple[Wall, Wall]
    source: Array | float = 0.0  # (state, 1); f is this times the field's `forcing`

    def __post_init__(self) -> None:
        vars(self)["velocity"] = snapped(self.velocity)

    def is_(self, kind: Wall) -> Array:
        return np.array([[wall is kind] for wall in self.walls])

    @cached_property
    def entering(self) -> Array:
        """Which states flow in, shaped (wall, state), as are the next three."""
        return INWARD * self.velocity > 0

    @cached_property
    def exiting(self) -> Array:
        return self.entering[::-1]

    @cached_property
    def given(self) -> Array:
        return self.entering & ~self.is_(Wall.STICKY)

    @cached_property
    def waiting(self) -> Array:
        """Which states follow w′ = B w + f at the wall."""
        return ~(self.given | self.exiting)

    @cached_property
    def alike(self) -> Array:
        """Which pairs of states move together."""
        return self.velocity[:, None] == self.velocity

    @cached_property
    def leaving(self) -> Array:
        """How fast each state exchanges with those of another velocity."""
        across = self.coupling * ~self.alike
        return np.maximum(across.sum(axis=0), across.sum(axis=1))

    @cached_property
    def fading(self) -> Array:
        """For each state, the slowest rate at which a jump in the states of its velocity decays."""
        rates = -self.coupling.diagonal().copy()
        for members in np.unique(self.alike[self.alike.sum(axis=1) > 1], axis=0):
            rates[members] = -np.linalg.eigvals(self.coupling[np.ix_(members, members)]).real.max()
        return rates
