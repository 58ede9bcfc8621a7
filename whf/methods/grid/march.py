"""Choose the steps through a regime, and count their work."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.grid import radau, work
from whf.methods.grid.field import COINCIDE, Field
from whf.methods.grid.flow import Flow
from whf.methods.grid.fronts import Travel, born_at_walls
from whf.methods.grid.leg import Leg
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.step import Step
from whf.methods.refinement import Budget

LONGEST_LEG = 12  # steps; a leg is held in memory whole
LEG_ENTRIES = 1_000_000  # of the field, over the steps of a leg
MOST_BYTES = 200_000_000  # of factorized steps kept


class Pace(NamedTuple):
    """There are `per_order` × order + `more` steps in a stretch's scale."""

    per_order: int
    more: int

    def usual(self, order: int) -> int:
        return self.per_order * order + self.more

    def least(self, order: int) -> int:
        """In any span, however short. It must grow too, or an error in time would go unseen."""
        return ceil(self.per_order * order / 2)

    def steps(self, order: int, scales: Array | float) -> Array:
        """Through a span of at most one scale."""
        return np.maximum(np.ceil(self.usual(order) * scales * (1 - COINCIDE)), self.least(order))


PLAIN = Pace(1, 0)
FINE = Pace(1, 2)  # three steps damp what one long step cannot
SHARP = Pace(2, 0)  # with fronts, this balances the errors in time and in space


class Stretch(NamedTuple):
    """A flow for some time. A step is max(time so far, `scale`) / the pace long.

    Fronts are carried for its first `sharp` units of time, and left to the mesh after that.
    """

    flow: Flow
    duration: float
    scale: float
    sharp: float = 0.0
    pace: Pace = PLAIN


class Marcher:
    """Steps on one mesh, carrying the fronts that are larger than `faint`.

    If regimes recur, it keeps their factorized steps.
    """

    def __init__(self, mesh: Mesh, faint: float, recur: bool, budget: Budget) -> None:
        self.mesh, self.faint, self.budget = mesh, faint, budget
        self.lost = 0.0  # a bound on the error from fronts for which there was no room
        self.room = MOST_BYTES if recur else 0
        self.kept: dict[tuple[Flow, str], Step] = {}

    def cross(self, field: Field, stretches: Iterable[Stretch]) -> Field:
        for stretch in stretches:
            for leg in self.legs(field, stretch):
                field = leg.end
        return field

    def legs(self, field: Field, stretch: Stretch) -> Iterator[Leg]:
        """A leg ends where the step should grow, or where a jump reaches a wall."""
        flow, duration, scale, sharp, plain = stretch
        states, columns = field.walls.shape[1:]
        age, fresh = 0.0, True
        while duration - age > COINCIDE * duration:
            rule = SHARP if age < sharp else plain
            pace, least = rule.usual(self.mesh.pieces), rule.least(self.mesh.pieces)
            most = min(pace, LONGEST_LEG, 1 + LEG_ENTRIES // field.smooth.size)
            dt, travel, arrival = min(max(age, scale) / pace, duration / least), None, np.inf
            if age < sharp:
                field, fronts = born_at_walls(field, flow) if fresh else (field, field.fronts)
                travel = Travel(fronts, self.mesh, flow, dt, self.faint, duration)
                self.lost, arrival = max(self.lost, travel.lost), travel.next_arrival()
            left = min(duration - age, arrival)
            if fresh:
                longest = left / least
            dt = min(dt, longest)
            span = left if left <= 1.3 * most * dt else most * dt
            count = ceil(span / dt * (1 - COINCIDE))
            self.spend(field, count)
            if travel is not None:
                self.budget.spend(work.carry(states, len(self.mesh), columns, len(travel), count))
            leg = Leg(field, self.step(flow, span / count), age, count, travel)
            yield leg
            field, age, fresh = leg.end, age + span, arrival <= span * (1 + COINCIDE)

    def cross_together(
        self, field: Field, stretch: Stretch, extra: Array, discount: Array
    ) -> Field:
        """Cross a stretch with no fronts, each column with its own `extra` time and `discount`.

        All share one factorized step. The extra time comes first, in parts of steps. The discount
        is taken out after each step, so the held walls grow during it to make up for that.
        """
        flow, duration, scale, _, pace = stretch
        count = int(pace.steps(self.mesh.pieces, duration / scale))
        step = self.step(flow, duration / count)
        whole, part = np.divmod(extra / step.dt + COINCIDE, 1)
        growth = radau.to_poles(np.exp(np.outer(radau.NODES[1:] * step.dt, discount)))
        fed = growth[:, None, None] * (field.given * flow.given[..., None])
        smooth, walls = field.smooth, field.walls
        self.spend(field, count + whole.max() + work.AT_POLES * extra.any())
        if extra.any():
            weights = radau.interpolation(part) * np.exp(-discount * part * step.dt)[:, None]
            smooth, walls = (
                weights[:, 0] * start
                + np.einsum("cz,z...c->...c", radau.on_poles(weights), poles).real
                for start, poles in zip(
                    (smooth, walls), step.at_poles(smooth, walls, fed), strict=True
                )
            )
        fading = np.exp(-discount * step.dt)
        for left in reversed(range(count + int(whole.max()))):
            inside, edges = step.advance(smooth, walls, fed)
            moving = left < count + whole
            smooth = np.where(moving, inside * fading, smooth)
            walls = np.where(moving, radau.at_end(edges) * fading, walls)
        return replace(field, smooth=smooth, walls=walls)

    def spend(self, field: Field, steps: float) -> None:
        """Count the work of a leg of so many plain steps."""
        states, columns = field.walls.shape[1:]
        self.budget.spend(work.march(states, len(self.mesh), columns, 1, steps))

    def step(self, flow: Flow, dt: float) -> Step:
        key = (flow, f"{dt:.12e}")
        if key not in self.kept:
            states = len(flow.velocity)
            self.budget.spend(work.factorize(states, len(self.mesh.sizes), len(self.mesh)))
            step = Step(self.mesh, flow, dt)
            if len(self.kept) > self.room // step.resolvent.nbytes:
                self.kept.popitem()
            self.kept[key] = step
        return self.kept[key]
