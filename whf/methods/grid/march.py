"""Step a field through one regime, in legs of equal steps."""

from collections import deque
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from math import ceil
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods.grid import radau
from whf.methods.grid.field import COINCIDE, Field, Fronts
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.fronts import Travel, born_at_walls
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.resolvent import Resolvent

LONGEST_LEG = 12  # steps; a leg is held in memory whole
MOST_BYTES = 50_000_000  # of factorized systems kept

Stretch = tuple[Flow, float, float]
"""A flow, its duration, and its calm: a step is max(time so far, calm) / resolution long."""


@dataclass(frozen=True)
class Leg:
    """A few equal steps. The arrays are shaped (node, step, …)."""

    mesh: Mesh
    travel: Travel
    start: float
    dt: float
    smooth: Array
    own: Array
    walls: Array
    given: Array

    @property
    def length(self) -> float:
        return self.dt * self.smooth.shape[1]

    def at(self, times: Array) -> Field:
        """The field at these times since the regime began, along a leading axis."""
        elapsed = (times - self.start).clip(0, self.length)
        step = np.minimum(elapsed // self.dt, self.smooth.shape[1] - 1).astype(int)
        weights = radau.interpolation(elapsed / self.dt - step)
        spread = np.zeros((len(times), *self.smooth.shape[:2]))
        spread[np.arange(len(times)), :, step] = weights
        smooth, own, walls, given = (
            np.tensordot(spread, part, 2)
            for part in (self.smooth, self.own, self.walls, self.given)
        )
        return Field(self.mesh, smooth, self.travel.fronts(own, elapsed), walls, given)

    def end(self) -> Field:
        last = np.s_[-1, -1]
        fronts = self.travel.fronts(self.own[last], np.array(self.length))
        return Field(self.mesh, self.smooth[last], fronts, self.walls[last], self.given[last])


class Marcher:
    """Steps on one mesh. It keeps the last `remember` factorized systems, for repeating regimes."""

    def __init__(self, mesh: Mesh, resolution: int, negligible: float, remember: int) -> None:
        self.mesh, self.resolution, self.negligible = mesh, resolution, negligible
        self.remember = remember
        self.resolvents: dict[tuple[Flow, str], Resolvent] = {}

    def without_fronts(self) -> Self:
        plain = copy(self)
        plain.negligible = np.inf
        return plain

    def cross(self, field: Field, stretches: Iterable[Stretch]) -> Field:
        for stretch in stretches:
            field = deque(self.legs(field, stretch), maxlen=1)[0].end()
        return field

    def legs(self, field: Field, stretch: Stretch) -> Iterator[Leg]:
        """A leg ends where the step should grow, or where a jump reaches a wall."""
        flow, duration, calm = stretch
        age, fresh = 0.0, True
        while True:
            field = born_at_walls(field, flow) if fresh else field
            dt = min(max(age, calm) / self.resolution, duration)
            travel = Travel(field, flow, dt, self.negligible)
            left, arrival = duration - age, travel.next_arrival()
            span, longest = min(left, arrival), min(self.resolution, LONGEST_LEG) * dt
            fresh = arrival <= 1.3 * longest
            span = span if span <= 1.3 * longest else longest
            steps = ceil(span / dt * (1 - 1e-9))
            leg = self._leg(field, flow, travel, age, span / steps, steps)
            yield leg
            if left - span <= COINCIDE * duration:
                return
            field, age = leg.end(), age + span

    def _leg(
        self, field: Field, flow: Flow, travel: Travel, start: float, dt: float, steps: int
    ) -> Leg:
        mesh, (size, columns) = self.mesh, field.walls.shape[1:]
        field = field.with_fronts(travel.fronts(travel.own, np.zeros(())))
        stacked = travel.own.reshape(-1, 2 * size, columns)
        own = _evolve(travel.matrix, stacked, dt, steps).reshape(
            len(radau.NODES), steps, *travel.own.shape
        )
        fronts = travel.fronts(own, (radau.NODES[:, None] + np.arange(steps)) * dt)
        given = np.broadcast_to(field.given, (*own.shape[:2], *field.given.shape))
        if Wall.DRIFTING in flow.walls:
            drifted = _evolve(flow.coupling, field.given, dt, steps)
            given = np.where(flow.is_(Wall.DRIFTING)[..., None], drifted, given)

        # The mesh carries w minus the fronts, so their residual is its source.
        resolvent = self._resolvent(flow, dt)
        sources = radau.mix(radau.TO_POLES, _residual(fronts, flow, travel, dt).project(mesh))
        beside = fronts.outside(mesh)
        at_poles = radau.mix(radau.TO_POLES, beside[1:])
        fed = (radau.mix(radau.TO_POLES, given[1:]) - at_poles) * flow.given[..., None]
        fed -= resolvent.shifted[:, None, None] @ at_poles * flow.waiting[..., None]
        start_weights = (radau.POLES * radau.ONES / dt)[:, None, None, None]

        smooth = np.empty((len(radau.NODES), steps, *field.smooth.shape))
        walls = np.empty(beside.shape)
        now, wall = field.smooth, field.walls
        for k in range(steps):
            smooth[0, k], walls[0, k] = now, wall
            inside, edges = resolvent.solve(
                sources[:, k] + start_weights[..., None] * now,
                fed[:, k] + start_weights * (wall * flow.waiting[..., None]),
            )
            smooth[1:, k] = radau.mix(radau.FROM_POLES, inside).real
            walls[1:, k] = radau.mix(radau.FROM_POLES, edges).real + beside[1:, k]
            now, wall = smooth[-1, k], walls[-1, k]
        return Leg(mesh, travel, start, dt, smooth, own, walls, given)

    def _resolvent(self, flow: Flow, dt: float) -> Resolvent:
        key = (flow, f"{dt:.12e}")
        if key not in self.resolvents:
            resolvent = Resolvent(self.mesh, flow, radau.POLES / dt)
            room = min(self.remember, 1 + MOST_BYTES // resolvent.inverse.nbytes)
            if len(self.resolvents) >= room:
                self.resolvents.popitem()
            self.resolvents[key] = resolvent
        return self.resolvents[key]


def _evolve(matrix: Array, values: Array, dt: float, steps: int) -> Array:
    """The solution of w′ = matrix·w for a stack of starting values, shaped (node, step, …)."""
    maps = radau.propagators(matrix, dt)
    starts = [values]
    for _ in range(steps - 1):
        starts.append(maps[-1] @ starts[-1])
    return maps[:, None, None] @ np.array(starts)


def _residual(fronts: Fronts, flow: Flow, travel: Travel, dt: float) -> Fronts:
    """B s − V ∂s/∂x − ∂s/∂t at the stages, for the sum of fronts s. It has the same form as s.

    Time derivatives are the scheme's own, so that away from the fronts s cancels exactly.
    """
    jump, corner = fronts.size[..., 0, :, :], fronts.size[..., 1, :, :]
    moved = (radau.NODES[:, None, None] * dt * travel.velocity)[..., None, None]
    corner_rate = radau.mix(radau.DERIVATIVE / dt, corner)
    jump_rate = radau.mix(radau.DERIVATIVE / dt, jump + corner * moved) - corner_rate * moved[1:]
    size = flow.coupling @ fronts.size[1:]
    size[..., 0, :, :] += flow.velocity[:, None] * corner[1:] - jump_rate
    size[..., 1, :, :] -= corner_rate
    return Fronts(fronts.position[1:], size, fronts.side)
