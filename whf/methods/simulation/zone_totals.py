"""The volume that a tank's zones withhold, and the time and the periods spent in them."""

from dataclasses import replace
from typing import Any

import numpy as np

from whf.checks import Array
from whf.methods.simulation.estimate import Estimate, Tally
from whf.methods.simulation.legs import ROUNDING, Legs, Stay
from whf.model.dynamics import Dynamics
from whf.model.events import zone_event
from whf.result import Axes


class ZoneTotals:
    """The totals of a chunk of paths, as their legs come in, given the chain's `triggers`.

    Attributes
    ----------
    seen : ndarray, shape (1 + zone, path, time)
        Up to each time: the volume withheld, then the time at or below each trigger.
    reached : ndarray, shape (zone, path, time + 1)
        Whether each trigger was reached by a leg that began before the first time, between each two
        in rising order, and after the last.
    """

    def __init__(self, triggers: Array, paths: int, times: Array) -> None:
        self.triggers, self.times, zones = triggers, np.sort(times), triggers.shape[1]
        self.seen = np.empty((1 + zones, paths, len(times)))
        self.so_far = np.zeros((1 + zones, paths))
        self.reached = np.zeros((zones, paths, len(times) + 1), bool)

    def add(self, legs: Legs, stay: Stay, lengths: Array, readings: tuple[Array, ...]) -> None:
        """Count some legs, given the `readings` that `at_times` found on them."""
        (due, position, since), rates = readings, np.vstack([stay.added, stay.below])
        path = legs.path.take(due)
        self.seen[:, path, position] = self.so_far[:, path] + rates[:, due] * since
        self.so_far[:, legs.path] += rates * lengths
        lowest = np.minimum(legs.level, legs.unbounded)[:, None]
        leg, zone = (lowest <= self.triggers.take(legs.cell, axis=0) * (1 + ROUNDING)).nonzero()
        interval = np.searchsorted(self.times, legs.began.take(leg) * (1 + ROUNDING), "right")
        self.reached[zone, legs.path.take(leg), interval] = True

    def averages(self) -> Array:
        """Each total per unit of time, then the share of periods in which each zone is reached.

        The times must be the ends of successive periods, at which new legs begin.
        """
        rates = (self.seen[..., -1] - self.seen[..., 0]) / np.ptp(self.times)
        return np.vstack([rates, self.reached[..., 1:-1].mean(axis=2)])


class ZoneTally:
    """Estimates from the rows of `ZoneTotals.seen` or, with `periods`, of its `averages`.

    Each row has the `shape`, and its totals are over the `duration`. The volume withheld may be
    negative, so it is tallied from the least that it can be.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        duration: Array | float,
        shape: tuple[int, ...],
        periods: bool = False,
    ) -> None:
        self.names = [zone_event(k) for k in range(len(dynamics.zones))]
        self.fields = ("time_below", "periods_below")[: 1 + periods]
        self.tally = Tally((1 + len(self.fields) * len(self.names), *shape))
        adds = dynamics.zone_rates - dynamics.rates[:, None]
        self.least, self.room = np.zeros((2, *self.tally.sums.shape))
        self.room[:] = duration
        self.least[0], self.room[0] = adds.min() * duration, np.ptp(adds) * duration

    def add(self, outcomes: Array, where: Any = ...) -> None:
        """As `Tally.add`."""
        self.tally.add((outcomes - self.least[where][..., None]).clip(0), where)

    def estimates(self, paths: int, axes: Axes, horizon: float) -> dict[str, Estimate]:
        """By name, with the zones' axis before that of the starts. With no zones, it is empty."""
        if not self.names:
            return {}
        withheld, *rows = self.tally.estimates(paths, axes, horizon, self.room)
        shifted = {end: getattr(withheld, end) + self.least[0] for end in ("values", "low", "high")}
        found, zones = {"withheld": replace(withheld, **shifted)}, len(self.names)
        for k, name in enumerate(self.fields):
            found[name] = self._by_zone(rows[k * zones : (k + 1) * zones])
        return found

    def _by_zone(self, rows: list[Estimate]) -> Estimate:
        axes = list(rows[0].axes.items())
        place = max(len(axes) - 1, 0)
        axes.insert(place, ("zone", self.names))
        arrays: dict[str, Any] = {
            name: np.stack([getattr(row, name) for row in rows], axis=place)
            for name in ("values", "stderr", "low", "high")
        }
        return replace(rows[0], axes=dict(axes), **arrays)
