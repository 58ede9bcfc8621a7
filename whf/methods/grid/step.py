"""One Radau step of a flow, factorized once and taken many times."""

from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.methods.grid import radau
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.resolvent import Resolvent
from whf.methods.grid.stacks import times_each

ONES = radau.ONES[:, None, None, None]


class Step:
    """It takes a field's `smooth` and `walls`. Values at the poles have one more, first axis."""

    def __init__(self, mesh: Mesh, flow: Flow, dt: float) -> None:
        self.flow, self.dt = flow, dt
        self.resolvent = Resolvent(mesh, flow, radau.POLES / dt)
        self.weights = ONES * self.resolvent.z[:, None, None, None]  # of the value at the start
        self.waiting = self.weights * flow.waiting[..., None]

    def at_poles(
        self, smooth: Array, walls: Array, fed: Array, source: Array | None = None
    ) -> tuple[Array, Array]:
        """The coefficients and the wall values at the poles, from those at the start.

        `fed` and `source` add to the right-hand side, at the walls and inside.
        """
        inside = self.weights[..., None] * smooth
        if source is not None:
            inside += source
        return self.resolvent.solve(inside, fed + self.waiting * walls)

    def advance(self, smooth: Array, walls: Array, fed: Array) -> tuple[Array, Array]:
        """As `at_poles` with no source, but with the coefficients at the step's end alone.

        Summing over the poles beforehand makes that about three times quicker.
        """
        (through, out, fill), resolvent = self._summed, self.resolvent
        cells = resolvent.by_zone(smooth)
        inflow, edges = resolvent.connect(times_each(out, cells), fed + self.waiting * walls)
        inflow = inflow.transpose(1, 2, 0, 3, 4).reshape(*cells.shape[:2], -1, cells.shape[-1])
        end = times_each(through, cells) + times_each(fill, inflow).real
        return end.reshape(smooth.shape), edges

    @cached_property
    def _summed(self) -> tuple[Array, Array, Array]:
        """A cell's maps: from start to end, from start to outflow, and from inflow to end."""
        resolvent, weights = self.resolvent, self.weights
        inverse = resolvent.inverse_by_width
        through = ((radau.END * weights.ravel()) @ inverse.reshape(len(inverse), -1)).real
        out = weights * (resolvent.outflow @ inverse)
        fill = np.concatenate(radau.END[:, None, None, None] * resolvent.fill_by_width, axis=-1)
        to_zones = resolvent.mesh.to_zones
        return to_zones(through.reshape(inverse.shape[1:]).copy()), to_zones(out), to_zones(fill)

    def given(self, start: Array, count: int) -> Array:
        """The walls' given values through some steps, shaped (node, step, wall, state, column)."""
        found = np.empty((len(radau.NODES), count, *start.shape))
        for wall, kind in enumerate(self.flow.walls):
            drifts = kind is Wall.DRIFTING
            found[:, :, wall] = (
                radau.evolve(self._drift, start[wall], count) if drifts else start[wall]
            )
        return found

    @cached_property
    def _drift(self) -> Array:
        return radau.propagators(self.flow.coupling, self.dt)
