"""The equation ∂w/∂t + V ∂w/∂x = B w of one regime, and what its walls do."""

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
    STICKY = auto()  # their own value at the wall, which follows w′ = B w


@dataclass(frozen=True, eq=False)
class Flow:
    coupling: Array  # B
    velocity: Array  # the diagonal of V
    walls: tuple[Wall, Wall]

    def __post_init__(self) -> None:
        """Velocities that differ by rounding alone, like 0.3 and 3 × 0.1, are the same."""
        v = self.velocity
        vars(self)["velocity"] = v[(np.abs(v[:, None] - v) <= 1e-13 * np.abs(v)).argmax(axis=1)]

    def is_(self, kind: Wall) -> Array:
        return np.array([[wall is kind] for wall in self.walls])

    @cached_property
    def entering(self) -> Array:
        """Which states flow in, shaped (wall, state), as are the next two."""
        return INWARD * self.velocity > 0

    @cached_property
    def given(self) -> Array:
        return self.entering & ~self.is_(Wall.STICKY)

    @cached_property
    def waiting(self) -> Array:
        """Which states follow w′ = B w at the wall."""
        return (self.entering & ~self.given) | (self.velocity == 0)

    @cached_property
    def alike(self) -> Array:
        """Which pairs of states move together."""
        return self.velocity[:, None] == self.velocity

    @cached_property
    def leaving(self) -> Array:
        """How fast each state exchanges with those of another velocity."""
        across = self.coupling * ~self.alike
        return np.maximum(across.sum(axis=0), across.sum(axis=1))
