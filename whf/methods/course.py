"""Where a path goes while it stays in one state, through the zones of one regime.

It moves in one direction, and changes its speed at each trigger. On a trigger, let a be its
velocity in the trigger's own zone and o that in the other zone, both counted towards the other one.
It goes into its own zone if a < 0, passes if a > 0 and o > 0, and is otherwise held there.

The rates point at a barrier, and positions are distances from it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.model.dynamics import Dynamics

ON_TRIGGER = 1e-11  # a path within this share of a trigger's distance is on it


class Hop(NamedTuple):
    """Each path's next straight part, up to a trigger or a wall."""

    end: Array
    time: Array  # at which it gets there; infinite if it never does
    rate: Array


class Course:
    """For several `kinds` of path, such as the states.

    Parameters
    ----------
    rates : (1 + zone, kind), optional
        In place of the regime's `zone_rates`.

    Attributes
    ----------
    triggers
        Those between the barrier and the rear wall, from the nearest on.
    rates : (1 + trigger, kind)
        Between each two of them.
    barrier
        Where paths end in this regime: 0, unless the barrier is a zone's trigger.
    """

    def __init__(
        self, dynamics: Dynamics, regime: int, rear_wall: float | None, rates: Array | None = None
    ) -> None:
        self.rates = dynamics.zone_rates[regime] if rates is None else rates
        self.barrier = 0.0 if dynamics.stop is None else -float(dynamics.stop[regime])
        self.triggers, self.side = np.zeros(0), -dynamics.zone_side  # of each one's own zone
        if dynamics.zones:
            distances = np.sort(-dynamics.triggers[regime])
            self.triggers = distances[(distances > 0) & (distances < (rear_wall or np.inf))]
            furthest = rear_wall or 2 * self.triggers.max(initial=0) + 1
            bounds = np.concatenate([[0], self.triggers, [furthest]])
            self.rates = self.rates[dynamics.zone_at(regime, -(bounds[:-1] + bounds[1:]) / 2)]

    def rate(self, distance: Array, kind: Array) -> Array:
        """Towards the barrier, of paths that are here now."""
        if not len(self.triggers):
            return self.rates[0, kind]
        nearer, further = (self.rates[zone, kind] for zone in self._zones(distance))
        own, other = (further, nearer) if self.side > 0 else (nearer, further)
        leaves, passes = self.side * own < 0, (self.side * own > 0) & (self.side * other > 0)
        return np.where(leaves, own, np.where(passes, other, 0.0))

    @property
    def bends(self) -> Array:
        """The share by which each (trigger, kind) changes its speed there, at most 1."""
        larger = np.maximum(np.abs(self.rates[:-1]), np.abs(self.rates[1:])).clip(1e-300)
        return (np.abs(np.diff(self.rates, axis=0)) / larger).clip(0, 1)

    @property
    def repels(self) -> Array:
        """Whether each (trigger, kind) sends the paths on its two sides apart."""
        return (self.rates[:-1] > 0) & (self.rates[1:] < 0)

    @property
    def rests(self) -> Array:
        """Whether each (trigger, kind) has the rate 0 on either side."""
        return self.rates[:-1] * self.rates[1:] == 0

    def on_trigger(self, distance: Array) -> Array:
        return np.not_equal(*self._zones(distance))

    def after(self, distance: Array, kind: Array, time: Array | float) -> Array:
        """Where paths are after a finite time. No wall stops them."""
        if not len(self.triggers):
            return distance - self.rates[0, kind] * time
        found, since = distance, np.zeros(1)
        for end, when, rate in self.hops(distance, kind):
            under_way = since <= time
            moved = rate * (time - np.where(under_way, since, time))
            found, since = np.where(when <= time, end, found - moved), when
        return found

    def time_to_barrier(self, distance: Array, kind: Array) -> Array:
        """Infinite for paths that never get there."""
        if len(self.triggers):
            hops = self.hops(distance, kind, self.barrier)
            there = [np.where((h.rate > 0) & (h.end <= self.barrier), h.time, np.inf) for h in hops]
            return np.min(there, axis=0)
        ahead, rate = (distance - self.barrier).clip(0), self.rates[0, kind]
        return np.divide(ahead, rate, out=np.full(ahead.shape, np.inf), where=rate > 0)

    def hops(
        self, distance: Array, kind: Array, nearest: float = -np.inf, furthest: float = np.inf
    ) -> Iterator[Hop]:
        """In turn. A path that is held, or is at one of these two walls, stays where it is."""
        if not len(self.triggers):  # the same, with far fewer steps
            rate = self.rates[0, kind]
            end = np.where(rate > 0, nearest, furthest)
            needed = np.divide(
                distance - end, rate, out=np.full(end.shape, np.inf), where=rate != 0
            )
            yield Hop(end, needed.clip(0), rate)
            return
        time, stops = np.zeros(1), np.concatenate([[-np.inf], self.triggers, [np.inf]])
        for _ in range(len(self.triggers) + 1):
            rate, (nearer, further) = self.rate(distance, kind), self._zones(distance)
            end = np.where(rate > 0, stops[nearer], stops[further + 1]).clip(nearest, furthest)
            moves = (rate != 0) & np.isfinite(end)
            end = np.where(moves, end, distance)
            needed = np.divide(distance - end, rate, out=np.full(end.shape, np.inf), where=moves)
            distance, time = end, time + needed.clip(0)
            yield Hop(end, time, rate)

    def _zones(self, distance: Array) -> tuple[Array, Array]:
        """The rows of `rates` on the two sides of each point. They differ only on a trigger."""
        return (
            self.triggers.searchsorted(distance * (1 - ON_TRIGGER)),
            self.triggers.searchsorted(distance * (1 + ON_TRIGGER)),
        )
