"""The pieces that paths are made of, held as arrays with one entry for each path.

A leg is the part of a path between two events. Without noise the level moves at one rate v on it,
so after a time t it is

    min(max(level + v·t, floor), ceiling).

A leg also ends at a trigger. A jump is a leg that takes no time. Legs with noise are in `noise`.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from whf.checks import Array

ROUNDING = 1e-11  # times or levels that differ by less than this share are the same


@dataclass(frozen=True)
class LevelRange:
    """Where the level starts, and the bounds that hold it."""

    level: float = 0.0
    floor: float = -np.inf
    ceiling: float = np.inf

    @property
    def height(self) -> float:
        return self.ceiling - self.floor


@dataclass
class Stay:
    """Where some legs lie among a tank's zones.

    Attributes
    ----------
    below : ndarray, shape (zone, leg)
        The share of the leg's time that is spent at or below each trigger.
    added : ndarray, shape (leg,)
        What the zones add to the model's rate, on average over the leg.
    area : ndarray or 0
        For noisy legs, what makes level × length an unbiased estimate of the level's integral,
        once it is summed from one event to the next.
    """

    below: Array
    added: Array
    area: Array | float = 0.0


@dataclass
class Legs:
    """One straight leg of each path still going. Clear `going` to drop a path after this leg."""

    work: ClassVar[int] = 1  # the cost of one such leg, as a multiple of a straight one's

    path: Array  # its position among the paths that were started
    cell: Array  # its stretch of time and its state: see `Chain`
    began: Array
    ended: Array
    level: Array  # when the leg began
    rate: Array  # 0 on a leg that is not straight
    unbounded: Array  # where the leg would end if there were no walls
    going: Array
    stay: Stay | None = field(default=None, kw_only=True)  # None for jumps, and with no triggers

    def crossing(self, wall: float, direction: float) -> tuple[Array, Array]:
        """Which legs go strictly beyond the wall, and when. To touch it is not enough."""
        (near,) = (self.unbounded > wall if direction > 0 else self.unbounded < wall).nonzero()
        if not len(near):
            return near, self.began[near]
        rate, ended = self.rate.take(near), self.ended.take(near)
        gap = wall - self.level.take(near)
        overshoot = direction * (self.unbounded.take(near) - wall)
        speed = direction * rate
        beyond = (speed > 0) & (overshoot > ROUNDING * (abs(wall) + speed * ended))
        if not beyond.all():
            near, gap, rate = near[beyond], gap[beyond], rate[beyond]
        return near, self.began.take(near) + gap / rate

    def at_or_below(self, barrier: Array) -> tuple[Array, Array]:
        """Which legs reach their cell's barrier, and when.

        A leg ends where it meets one. If it begins there, a switch has raised the barrier, which
        takes effect just after that switch.
        """
        trigger = barrier.take(self.cell) * (1 + ROUNDING)
        (there,) = (np.minimum(self.level, self.unbounded) <= trigger).nonzero()
        swept = self.level.take(there) <= trigger.take(there)
        just_after = self.began.take(there) * (1 + 3 * ROUNDING)
        return there, np.where(swept, just_after, self.ended.take(there))

    def pushes(self, walls: LevelRange) -> tuple[Array, Array] | None:
        """How far the floor and the ceiling push back noise or a jump, which takes no time."""
        return None


@dataclass
class JumpLegs(Legs):
    """A jump of each of some paths, from `level` to `unbounded`."""

    def crossing(self, wall: float, direction: float) -> tuple[Array, Array]:
        (beyond,) = (self.unbounded > wall if direction > 0 else self.unbounded < wall).nonzero()
        return beyond, self.began.take(beyond)

    def pushes(self, walls: LevelRange) -> tuple[Array, Array]:
        below, above = walls.floor - self.unbounded, self.unbounded - walls.ceiling
        return np.maximum(below, 0.0), np.maximum(above, 0.0)
