"""A few equal steps in time, and the field at any moment during them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.methods.grid import radau
from whf.methods.grid.field import Field, Fronts
from whf.methods.grid.flow import Flow
from whf.methods.grid.fronts import Travel
from whf.methods.grid.stacks import times_each
from whf.methods.grid.step import ONES, Step


class Leg:
    """`count` steps from the time `start` on, with the fronts of `travel` if there is one.

    The mesh carries w minus the fronts, so the fronts' residual is its source.
    """

    rounding = 0.0  # how far off the times at which it is read may be

    def __init__(
        self, field: Field, step: Step, start: float, count: int, travel: Travel | None
    ) -> None:
        self.mesh, self.flow, self.travel = field.mesh, step.flow, travel
        self.start, self.dt, self.count, self.length = start, step.dt, count, step.dt * count
        # Arrays are shaped (node or pole, step, …).
        self.given = step.given(field.given, count)
        fed = radau.to_poles(self.given[1:]) * self.flow.given[..., None]
        sources, self.outside = None, None
        if travel:
            field = field.with_fronts(travel.fronts(travel.own, np.zeros(())))
            sources, self.outside = self._follow(travel)
            beside = radau.to_poles(self.outside[1:])
            fed -= beside * self.flow.given[..., None]
            fed -= step.resolvent.shifted[:, None, None] @ beside * self.flow.waiting[..., None]
        if field.forcing is not None:
            forced = ONES[..., None] * self.flow.source * field.forcing
            fed += forced * self.flow.waiting[..., None]
            if sources is None:
                sources = np.zeros((len(ONES), count, *field.smooth.shape), complex)
            sources[:, :, :, 0] += forced

        smooth, walls = field.smooth if travel else field.projected(), field.walls
        self.step, self.fed = step, fed
        self.starts: list[tuple[Array, Array]] = []  # of each step: its coefficients and walls
        self.insides: dict[int, Array] = {}  # the coefficients at the poles, where known
        self.edges: list[Array] = []  # and the mesh's share of the walls
        for k in range(count):
            self.starts.append((smooth, walls))
            if sources is None:
                smooth, edges = step.advance(smooth, walls, fed[:, k])
            else:
                self.insides[k], edges = step.at_poles(smooth, walls, fed[:, k], sources[:, k])
                smooth = radau.at_end(self.insides[k])
            self.edges.append(edges)
            walls = radau.at_end(edges)
            if self.outside is not None:
                walls = walls + self.outside[-1, k]
        if travel:
            fronts = travel.fronts(self.own[-1, -1], np.array(self.length))
        else:
            fronts = Fronts.none(*walls.shape[1:])
        self.end = Field(self.mesh, smooth, fronts, walls, self.given[-1, -1], field.forcing)

    @property
    def stage_times(self) -> Array:
        """Shaped (step, stage)."""
        return self.start + self.dt * (np.arange(self.count)[:, None] + radau.NODES[1:])

    def walls_at(self, times: Array) -> tuple[Array, Array]:
        """`Field.walls` and `Field.given` at these times, along a leading axis."""
        steps, weights = self._locate(times)
        walls, given = (_weighed(a, steps, weights) for a in (self._edges, self.given))
        if self.travel:
            walls += self._fronts_at(self.travel, times).outside(self.mesh)
        return walls, given

    def at(self, times: Array) -> Field:
        """The field at these times, along a leading axis."""
        steps, weights = self._locate(times)
        smooth = np.empty((len(times), *self.end.smooth.shape))
        for k in np.unique(steps):
            if k not in self.insides:
                self.insides[k], _ = self.step.at_poles(*self.starts[k], self.fed[:, k])
            nodes = np.concatenate([self.starts[k][0][None], radau.from_poles(self.insides[k])])
            smooth[steps == k] = np.tensordot(weights[steps == k], nodes, 1)
        field = Field(self.mesh, smooth, self.end.fronts, *self.walls_at(times))
        if not self.travel:
            return field
        slack = np.abs(self.flow.velocity).max() * times.clip(0, self.rounding)
        return replace(field, fronts=self._fronts_at(self.travel, times), slack=slack)

    def integral(self, at_stages: Array, times: Array) -> Array:
        """From the start to each of the times, of values at `stage_times` (step, stage, …)."""
        steps = (times[:, None] - self.start) / self.dt - np.arange(self.count)
        weights = radau.integration(steps.clip(0, 1).ravel()).reshape(*steps.shape, -1)
        return self.dt * np.tensordot(weights, at_stages, 2)

    def accrued(self, rate: Callable[["Leg", Array], Array], times: Array) -> Array:
        """The `integral` of what `rate` reads off this leg at any times."""
        stages = self.stage_times
        values = rate(self, stages.ravel())
        return self.integral(values.reshape(*stages.shape, *values.shape[1:]), times)

    @cached_property
    def _edges(self) -> Array:
        """The mesh's share of the wall values, shaped (node, step, wall, state, column)."""
        starts, poles = np.array([walls for _, walls in self.starts]), np.array(self.edges)
        if self.outside is not None:
            starts -= self.outside[0]
        else:  # where fronts would have set out, the walls change at once
            inside = self.mesh.wall_values(self.starts[0][0])
            starts[0] = np.where(self.flow.given[..., None], self.given[0, 0], starts[0])
            starts[0] = np.where(self.flow.exiting[..., None], inside, starts[0])
        return np.concatenate([starts[None], radau.from_poles(poles.swapaxes(0, 1))])

    def _locate(self, times: Array) -> tuple[Array, Array]:
        """Each time's step, and the weights of that step's nodes."""
        elapsed = ((times - self.start) / self.dt).clip(0, self.count)
        steps = np.minimum(elapsed.astype(int), self.count - 1)
        return steps, radau.interpolation(elapsed - steps)

    def _fronts_at(self, travel: Travel, times: Array) -> Fronts:
        own = _weighed(self.own, *self._locate(times))
        return travel.fronts(own, (times - self.start).clip(0, self.length))

    def _follow(self, travel: Travel) -> tuple[Array, Array]:
        """Move the fronts. Gives their residual at the poles, and their share of the walls."""
        stacked = travel.own.reshape(-1, len(travel.matrix), travel.own.shape[-1])
        own = radau.evolve(radau.propagators(travel.matrix, self.dt), stacked, self.count)
        self.own = own.reshape(own.shape[:2] + travel.own.shape)
        fronts = travel.fronts(self.own, (radau.NODES[:, None] + np.arange(self.count)) * self.dt)
        residual = _residual(fronts, self.flow, travel, self.dt)
        return radau.to_poles(residual.project(self.mesh)), fronts.outside(self.mesh)


def _weighed(at_nodes: Array, steps: Array, weights: Array) -> Array:
    """Values (node, step, …) at some times, given each time's step and weights."""
    spread = np.zeros((len(steps), *at_nodes.shape[:2]))
    spread[np.arange(len(steps)), :, steps] = weights
    flat = at_nodes.reshape(spread[0].size, -1)
    return (spread.reshape(len(steps), -1) @ flat).reshape(len(steps), *at_nodes.shape[2:])


def _residual(fronts: Fronts, flow: Flow, travel: Travel, dt: float) -> Fronts:
    """B s − V ∂s/∂x − ∂s/∂t at the stages, for the sum of fronts s. It has the same form as s.

    Time derivatives are the scheme's own, so that away from the fronts s cancels exactly.
    """
    jump, corner = fronts.size[..., 0, :, :], fronts.size[..., 1, :, :]
    moved = (radau.NODES[:, None, None] * dt * travel.velocity)[..., None, None]
    corner_rate = radau.derivative(corner, dt)
    jump_rate = radau.derivative(jump + corner * moved, dt) - corner_rate * moved[1:]
    size = fronts.size[1:]
    size = times_each(flow.coupling, size.reshape(-1, *size.shape[-2:])).reshape(size.shape)
    size[..., 0, :, :] += flow.velocity[:, None] * corner[1:] - jump_rate
    size[..., 1, :, :] -= corner_rate
    return Fronts(fronts.position[1:], size, fronts.side)
