"""One Radau step of one operator, factorized once and taken many times.

At each pole z = pole/dt the step solves (z m − A) y = z m·ones·w₀ + (the forcing at that pole), as
`radau` derives, with `resolvent` for the solve. The values y then give w anywhere in the step.
"""

from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.mesh import TERMS, Mesh
from whf.methods.grid.scheme.operator import Operator
from whf.methods.grid.scheme.resolvent import Resolvent

ONES = radau.ONES[:, None, None, None]  # (pole, face, state, column)


class Step:
    """It acts on a field's `smooth` and `faces`. Values at the poles have one more, first axis."""

    def __init__(self, mesh: Mesh, operator: Operator, dt: float) -> None:
        self.operator, self.dt = operator, dt
        self.resolvent = Resolvent(mesh, operator, radau.POLES / dt)
        # How the value at the step's start enters each pole's right-hand side.
        self._pole_weights = ONES * self.resolvent.z[:, None, None, None]
        self.weights = self._pole_weights * operator.mass[:, None]
        self.face_weights = self.weights * operator.dynamic[..., None]

    def at_poles(
        self, smooth: Array, faces: Array, face_forcing: Array, forcing: Array | None = None
    ) -> tuple[Array, Array]:
        """The coefficients and the face values at the poles, from those at the step's start.

        `face_forcing` and `forcing` add to the right-hand side, at the faces and in the cells.
        """
        return self.resolvent.solve(*self.right_hand_sides(smooth, faces, face_forcing, forcing))

    def right_hand_sides(
        self, smooth: Array, faces: Array, face_forcing: Array, forcing: Array | None = None
    ) -> tuple[Array, Array]:
        """What `at_poles` gives the resolvent, in the cells and at the faces."""
        inside = self.weights[:, None] * smooth
        if forcing is not None:
            inside += forcing
        return inside, face_forcing + self.face_weights * faces

    def advance(self, smooth: Array, faces: Array, face_forcing: Array) -> tuple[Array, Array]:
        """As `at_poles` with no `forcing`, but with the coefficients at the step's end alone.

        Summing each cell's matrices over the poles beforehand makes that about three times quicker.
        """
        start_to_end, start_to_outflow, inflow_to_end = self._cell_maps
        cells = self.resolvent.by_block(smooth)
        inflow, faces = self.resolvent.connect(
            start_to_outflow @ cells, face_forcing + self.face_weights * faces
        )
        # The poles join the states, so that one product sums over both.
        inflow = inflow.transpose(1, 2, 0, 3, 4).reshape(*cells.shape[:2], -1, cells.shape[-1])
        end = start_to_end @ cells + (inflow_to_end @ inflow).real
        return end.reshape(smooth.shape), faces

    @cached_property
    def _cell_maps(self) -> tuple[Array, ...]:
        """For a cell of each block: from start to end, start to outflow, and inflow to end."""
        resolvent, inverse = self.resolvent, self.resolvent.inverse_by_kind
        summed = (radau.END * self._pole_weights.ravel()) @ inverse.reshape(len(inverse), -1)
        mass = np.tile(self.operator.mass, TERMS)
        maps = (
            summed.real.reshape(inverse.shape[1:]) * mass,
            self._pole_weights * mass * (resolvent.outflow_by_kind @ inverse),
            np.concatenate(radau.END[:, None, None, None] * resolvent.response_by_kind, axis=-1),
        )
        return tuple(map(resolvent.for_each_block, maps))

    def boundary_data(self, start: Array, count: int) -> Array:
        """The walls' given values through `count` steps, as (node, step, wall, state, column)."""
        found = np.empty((len(radau.NODES), count, *start.shape))
        for wall, evolves in enumerate(self.operator.evolving):
            data = start[wall]
            found[:, :, wall] = radau.evolve(self._propagators, data, count) if evolves else data
        return found

    @cached_property
    def _propagators(self) -> Array:
        return radau.propagators(self.operator.coupling, self.dt, self.operator.mass)
