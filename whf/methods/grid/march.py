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
from whf.methods.grid.leg import Leg, Step
from whf.methods.grid.mesh import Mesh
from whf.methods.refinement import Budget

LONGEST_LEG = 12  # steps; a leg is held in memory whole
LEG_ENTRIES = 1_000_000  # of the field, over the steps of a leg
MOST_BYTES = 200_000_000  # of factorized steps kept


class Stretch(NamedTuple):
    """A flow for some time. A step is max(time so far, `scale`) / pace long.

    Fronts are carried for its first `sharp` units of time, and left to the mesh after that.
    """

    flow: Flow
    duration: float
    scale: float
    sharp: float = 0.0


def paces(order: int, sharp: bool) -> tuple[int, int]:
    """The steps in a stretch's `scale`, and the fewest in any span, however short.

    Both grow with the order, or an error in time would go unseen. Where fronts are carried, twice
    as many balance the errors in time and in space.
    """
    pace = 2 * order if sharp else order
    return pace, ceil(pace / 2)


def steps(order: int, sharp: bool, scales: Array | float) -> Array:
    """The steps through a span of at most one of its `scales`."""
    pace, least = paces(order, sharp)
    return np.maximum(np.ceil(pace * scales * (1 - COINCIDE)), least)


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
        flow, duration, scale, sharp = stretch
        states, columns = field.walls.shape[1:]
        age, fresh = 0.0, True
        while duration - age > COINCIDE * duration:
            pace, least = paces(self.mesh.pieces, age < sharp)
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
            self.budget.spend(count * work.advance(states, len(self.mesh), columns))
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
        flow, duration, scale, _ = stretch
        count = int(steps(self.mesh.pieces, False, duration / scale))
        step = self.step(flow, duration / count)
        parts = extra / step.dt - np.arange(ceil(extra.max() / step.dt - COINCIDE))[:, None]
        states, columns = field.walls.shape[1:]
        self.budget.spend((len(parts) + count) * work.advance(states, len(self.mesh), columns))
        growth = radau.to_poles(np.exp(np.outer(radau.NODES[1:] * step.dt, discount)))
        fed = growth[:, None, None] * (field.given * flow.given[..., None])
        values = (field.smooth, field.walls)
        for share in [*parts.clip(0, 1), *np.ones((count, columns))]:
            weights = radau.interpolation(share) * np.exp(-discount * share * step.dt)[:, None]
            smooth, walls = (
                weights[:, 0] * start
                + np.einsum("cz,z...c->...c", radau.on_poles(weights), poles).real
                for start, poles in zip(values, step.at_poles(*values, fed), strict=True)
            )
            values = (smooth, walls)
        return replace(field, smooth=smooth, walls=walls)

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
