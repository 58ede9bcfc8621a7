"""A few equal steps in time, and the field at any moment during them."""

import numpy as np

from whf.checks import Array
from whf.methods.grid import radau
from whf.methods.grid.field import Field, Fronts
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.fronts import Travel
from whf.methods.grid.resolvent import Resolvent


class Leg:
    """The steps from `start` on, in the regime's own time. The arrays are shaped (node, step, …).

    The mesh carries w minus the fronts, so the fronts' residual is its source.
    """

    def __init__(
        self,
        field: Field,
        travel: Travel,
        resolvent: Resolvent,
        start: float,
        dt: float,
        steps: int,
    ) -> None:
        self.mesh, self.travel, flow = field.mesh, travel, resolvent.flow
        self.start, self.dt, self.length = start, dt, dt * steps
        field = field.with_fronts(travel.fronts(travel.own, np.zeros(())))
        nodes = (len(radau.NODES), steps)
        stacked = travel.own.reshape(-1, len(travel.matrix), field.walls.shape[-1])
        self.own = radau.evolve(travel.matrix, stacked, dt, steps).reshape(nodes + travel.own.shape)
        fronts = travel.fronts(self.own, (radau.NODES[:, None] + np.arange(steps)) * dt)
        self.given = np.broadcast_to(field.given, nodes + field.given.shape)
        if Wall.DRIFTING in flow.walls:
            drifted = radau.evolve(flow.coupling, field.given, dt, steps)
            self.given = np.where(flow.is_(Wall.DRIFTING)[..., None], drifted, self.given)

        sources = radau.to_poles(_residual(fronts, flow, travel, dt).project(self.mesh))
        beside = fronts.outside(self.mesh)
        fed = radau.to_poles(self.given[1:] - beside[1:]) * flow.given[..., None]
        fed -= (
            resolvent.shifted[:, None, None] @ radau.to_poles(beside[1:]) * flow.waiting[..., None]
        )

        self.smooth, self.edges = np.empty(nodes + field.smooth.shape), np.empty(beside.shape)
        smooth, walls = field.smooth, field.walls
        for k in range(steps):
            self.smooth[0, k], self.edges[0, k] = smooth, walls - beside[0, k]
            self.smooth[1:, k], self.edges[1:, k] = step(
                resolvent, smooth, walls, sources[:, k], fed[:, k]
            )
            smooth, walls = self.smooth[-1, k], self.edges[-1, k] + beside[-1, k]
        self.first_walls = field.walls
        last = travel.fronts(self.own[-1, -1], np.array(self.length))
        self.end = Field(self.mesh, smooth, last, walls, self.given[-1, -1])

    def at(self, times: Array) -> Field:
        """The field at these times, along a leading axis."""
        elapsed = (times - self.start).clip(0, self.length)
        steps = np.minimum(elapsed // self.dt, self.smooth.shape[1] - 1).astype(int)
        weights = np.zeros((len(times), *self.smooth.shape[:2]))
        weights[np.arange(len(times)), :, steps] = radau.interpolation(elapsed / self.dt - steps)
        smooth, own, edges, given = (
            np.tensordot(weights, part, 2)
            for part in (self.smooth, self.own, self.edges, self.given)
        )
        fronts = self.travel.fronts(own, elapsed)
        return Field(self.mesh, smooth, fronts, edges + fronts.outside(self.mesh), given)


def step(
    resolvent: Resolvent, smooth: Array, walls: Array, source: Array | float, fed: Array
) -> tuple[Array, Array]:
    """The mesh's coefficients and wall values at each stage of one step."""
    weights = (resolvent.z * radau.ONES)[:, None, None, None]
    waiting = walls * resolvent.flow.waiting[..., None]
    inside, edges = resolvent.solve(source + weights[..., None] * smooth, fed + weights * waiting)
    return radau.from_poles(inside), radau.from_poles(edges)


def _residual(fronts: Fronts, flow: Flow, travel: Travel, dt: float) -> Fronts:
    """B s − V ∂s/∂x − ∂s/∂t at the stages, for the sum of fronts s. It has the same form as s.

    Time derivatives are the scheme's own, so that away from the fronts s cancels exactly.
    """
    jump, corner = fronts.size[..., 0, :, :], fronts.size[..., 1, :, :]
    moved = (radau.NODES[:, None, None] * dt * travel.velocity)[..., None, None]
    corner_rate = radau.derivative(corner, dt)
    jump_rate = radau.derivative(jump + corner * moved, dt) - corner_rate * moved[1:]
    size = flow.coupling @ fronts.size[1:]
    size[..., 0, :, :] += flow.velocity[:, None] * corner[1:] - jump_rate
    size[..., 1, :, :] -= corner_rate
    return Fronts(fronts.position[1:], size, fronts.side)
