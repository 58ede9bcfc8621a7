"""Distributions in time on the grid: go forward from the starting level.

S_j(t, x) = P(level > x, state j) obeys ∂S/∂t + V ∂S/∂x = Gᵀ S. It starts as a jump, the paths that
have not changed rate yet. Above a lid it is 0. At a floor that holds the level it is the chance of
state j; at a floor that ends the path, the chance of state j and no passage yet.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from whf.checks import Array
from whf.methods.grid.field import Field, Fronts
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.fronts import STIFF
from whf.methods.grid.leg import Leg
from whf.methods.grid.march import Marcher, Stretch
from whf.methods.grid.mesh import TERMS
from whf.methods.grid.scales import Grid, Scales
from whf.methods.refinement import NEGLIGIBLE, PROBES
from whf.model import Model

SAME_TIME = 1 + 1e-13  # a time this close before a jump counts as the jump's own
CALM = 4  # of the quickest time scale: the shortest leg that is ever needed
TIMES_AT_ONCE = 200


@dataclass(frozen=True, eq=False)
class Release:
    """Paths let go at `level` in each of `starts`, moving at `direction` times the model's rates.

    A sticky wall ends a path. One that the lid ends counts from then on as above every level.
    """

    model: Model
    direction: float
    level: float
    capacity: float | None
    walls: tuple[Wall, Wall]
    starts: Array

    def highest(self, time: float) -> float:
        fastest = (self.direction * self.model.rates).max(initial=0)
        return self.capacity or self.level + time * fastest


class Forward(Grid):
    """`observe` maps the field at some times to values shaped (time, quantity, start state)."""

    def __init__(
        self, release: Release, times: Array, observe: Callable[[Field], Array], tol: float
    ) -> None:
        self.model, self.level, self.observe = release.model, release.level, observe
        self.negligible = NEGLIGIBLE * tol
        generators, rates = _with_cemetery(self.model, release.direction)
        self.flows = [Flow(g.T, v, release.walls) for g, v in zip(generators, rates, strict=True)]
        self.starts = np.eye(rates.shape[1])[:, release.starts]
        self.times, self.asked = np.unique(np.outer(times, PROBES), return_inverse=True)
        self.horizon = 1.001 * self.times[-1] or 1e-9 / (1 + np.abs(generators).max())
        length = release.capacity or 1.25 * release.highest(self.horizon) or 1.0
        first_lap = islice(self.model.schedule(self.horizon), len(generators))
        self.first_lap = np.array([end - start for _, start, end in first_lap])
        self.scales = scales = Scales(
            generators, rates, self.first_lap, length, bool(release.capacity)
        )
        # By the first time asked for, the paths have spread at least as a random walk does.
        # What gets to a floor that ends them has spread far more.
        first = self.times[self.times > 0].min(initial=self.horizon)
        spread = 0.3 * np.sqrt(scales.finest) * np.sqrt(min(scales.slowest * first, length))
        scales.focus(self.level, self.level / 5 if release.walls[0] is Wall.STICKY else spread)
        self.floor = self.negligible + scales.rounding(self.horizon)

    def run(self, order: int) -> tuple[Array, float]:
        marcher = self._marcher(order)
        values = np.concatenate([self.observe(field) for field in self._fields(marcher)])
        by_probe = values[self.asked.reshape(-1, len(PROBES))].swapaxes(1, 2)
        return by_probe.reshape(-1, *by_probe.shape[2:]), self.floor + marcher.lost

    def seconds(self, order: int) -> float:
        laps = self.horizon / self.first_lap.sum()
        pace = self.first_lap / (CALM * self.scales.quickest)
        doublings = 1 + np.log2(np.clip(pace, 1, max(1, len(self.times) / laps / len(pace))))
        steps = np.ceil(order * np.clip(pace, 0.5, 1)) * doublings
        legs = laps * np.maximum(doublings, steps / 12).sum()
        return self.march_seconds(order, legs, laps * steps.sum(), *self.starts.shape)

    def jumps(self, least: float) -> Array:
        """The times at which S at the floor drops at once by more than `least`.

        The steps are the longest with which every jump is carried until it has faded.
        """
        self.check_work()
        found, before = [], np.ones(1)
        marcher = Marcher(self.scales.mesh(1), 2, least / 10, bool(self.model.period))
        for start, _, leg in self._legs(marcher, 2 * STIFF * self.scales.quickest):
            if (before - leg.first_walls[0].sum(axis=0)).max() > least:
                found.append(start + leg.start)
            before = leg.end.walls[0].sum(axis=0)
        return np.array(found)

    def _marcher(self, order: int) -> Marcher:
        return Marcher(self.scales.mesh(order), order, self.negligible, bool(self.model.period))

    def _fields(self, marcher: Marcher) -> Iterator[Field]:
        """The field at each of the times, in order and a few at once."""
        late, done = self.times * SAME_TIME, 0
        for start, end, leg in self._legs(marcher):
            upto = max(done, late.searchsorted(min(start + leg.start + leg.length, end)))
            for first in range(done, upto, TIMES_AT_ONCE):
                yield leg.at(self.times[first : min(first + TIMES_AT_ONCE, upto)] - start)
            done = upto

    def _legs(
        self, marcher: Marcher, calm: float | None = None
    ) -> Iterator[tuple[float, float, Leg]]:
        """Each leg, after the start and the end of its regime."""
        both = np.array([self.starts, 0 * self.starts])
        jump = Fronts(np.array([self.level]), both[None], np.ones(1))
        smooth = np.zeros((len(marcher.mesh), TERMS, *self.starts.shape))
        field = Field(marcher.mesh, smooth, jump, walls=both, given=both)
        for regime, start, end in self.model.schedule(self.horizon):
            # Steps start short only if something is asked soon after the switch.
            asked = self.times[self.times.searchsorted(start / SAME_TIME) :][:1]
            usual = max(CALM * self.scales.quickest, asked.min(initial=end) - start)
            for leg in marcher.legs(field, Stretch(self.flows[regime], end - start, calm or usual)):
                yield start, end, leg
                field = leg.end


def _with_cemetery(model: Model, direction: float) -> tuple[Array, Array]:
    """Generators and rates, with one more state for killed paths if there are any."""
    generators, rates = model.generators, direction * model.regime_rates
    if not model.killing.any():
        return generators, rates
    larger = np.pad(generators, ((0, 0), (0, 1), (0, 1)))
    larger[:, :-1, -1] = model.killing
    return larger, np.pad(rates, ((0, 0), (0, 1)))
