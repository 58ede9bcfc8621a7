"""A *leg* is a few equal steps of one operator. It gives the field at any time during them.

With s the tracked fronts, the mesh holds u = w − s. Subtracting s from the equation leaves

    m ∂u/∂t + V ∂u/∂x = D ∂²u/∂x² + B u + f + (B s − V ∂s/∂x − m ∂s/∂t),

so the fronts' residual, in brackets, is one more source for the mesh. The fronts' values at the
walls are likewise taken off the boundary data. Noisy components have no fronts, so D s = 0.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.field import Field, Fronts
from whf.methods.grid.scheme.fronts import TrackedFronts
from whf.methods.grid.scheme.moving_wall import widened
from whf.methods.grid.scheme.step import ONES, Step
from whf.methods.grid.scheme.triggers import landed, refracted


class Leg:
    """Takes `count` steps from the time `start` on, when it is made.

    Parameters
    ----------
    tracked
        The fronts to track. Any others that the field has are left to the mesh.
    time_rounding
        How far rounding may have moved the times at which the leg is read.
    given
        The field before the operator's conditions were applied to it, if that is another.

    Attributes
    ----------
    given, end : Field
        The field that it was given, with all its fronts, and the one that it leaves.
    step_starts : list of (coefficients, face values)
        At the start of each step.
    boundary_data : (node, step, wall, state, column)
    face_forcing : (pole, step, face, state, column)
    """

    def __init__(
        self,
        field: Field,
        step: Step,
        start: float,
        count: int,
        tracked: TrackedFronts | None = None,
        time_rounding: float = 0.0,
        given: Field | None = None,
    ) -> None:
        self.given = given or field
        self.mesh, self.step, self.operator = field.mesh, step, step.operator
        self.start, self.dt, self.count, self.length = start, step.dt, count, step.dt * count
        self.tracked, self.time_rounding = tracked, time_rounding
        self.boundary_data = step.boundary_data(field.boundary_data, count)

        fronts = None  # at every node of every step
        if tracked:
            field = field.with_fronts(tracked.after(np.zeros(()), tracked.own))
            self._own = tracked.evolved(self.dt, count)
            fronts = tracked.after((radau.NODES[:, None] + np.arange(count)) * self.dt, self._own)
        self._fronts_at_faces = fronts.at_faces(self.mesh) if fronts else None
        self.face_forcing, self._forcing = self._forcings(field, fronts)

        self.step_starts: list[tuple[Array, Array]] = []
        self._smooth_at_poles: dict[int, Array] = {}  # by step, where it has been needed
        self._faces_at_poles: list[Array] = []  # the mesh's share
        smooth = field.smooth if tracked else field.projected()
        smooth, faces = self._take_steps(smooth, field.faces, self._forcing)
        if tracked:
            last = tracked.after(np.array(self.length), self._own[-1, -1])
        else:
            last = Fronts.none(*faces.shape[1:])
        data = self.boundary_data[-1, -1]
        end = Field(self.mesh, smooth, last, faces, data, field.source_weights)
        if tracked and self.mesh.zoned:
            zones = self.mesh.triggers.searchsorted(field.fronts.position)
            end = landed(refracted(end, self.operator, tracked.velocity, zones))
        self.end = widened(end, self.operator)

    def _forcings(self, field: Field, fronts: Fronts | None) -> tuple[Array, Array | None]:
        """The right-hand sides (pole, step, …) at the walls, and in the cells if there is any."""
        prescribed, dynamic = self.operator.prescribed[..., None], self.operator.dynamic[..., None]
        at_faces = radau.to_poles(self.mesh.on_faces(self.boundary_data[1:])) * prescribed
        in_cells = None
        if fronts and self._fronts_at_faces is not None:
            in_cells = radau.to_poles(self._residual(fronts))
            taken_off = radau.to_poles(self._fronts_at_faces[1:])
            at_faces -= taken_off * prescribed
            at_faces -= self.step.resolvent.shifted[:, None, None] @ taken_off * dynamic
        if field.source_weights is not None:
            source = ONES[..., None] * self.operator.source * field.source_weights
            at_faces += source * dynamic
            if in_cells is None:
                in_cells = np.zeros((len(ONES), self.count, *field.smooth.shape), complex)
            in_cells[:, :, :, 0] += source  # a constant has only the first Legendre term
        return at_faces, in_cells

    def _residual(self, fronts: Fronts) -> Array:
        """B s − V ∂s/∂x − m ∂s/∂t at the stages, projected. In a zone, it is a sum of fronts too.

        The time derivatives are the scheme's own, so that away from the fronts s cancels exactly.
        Below a front s is the line (a + b·p) − b·x, so its intercept is what is differentiated.
        """
        assert self.tracked
        jump, corner = fronts.size[..., 0, :, :], fronts.size[..., 1, :, :]
        moved = (radau.NODES[:, None, None] * self.dt * self.tracked.velocity)[..., None, None]
        corner_rate = radau.derivative(corner, self.dt)
        jump_rate = radau.derivative(jump + corner * moved, self.dt) - corner_rate * moved[1:]
        size = self.operator.coupling @ fronts.size[1:]
        for rate in (jump_rate, corner_rate):
            rate[..., self.operator.states :, :] = 0  # no time passes in a phase
        mesh, velocities = self.mesh, self.operator.velocities[..., None]
        size[..., 0, :, :] += velocities[0] * corner[1:] - jump_rate
        size[..., 1, :, :] -= corner_rate
        found = Fronts(fronts.position[1:], size, fronts.side).project(mesh)
        if mesh.zoned:  # that took every cell to have the first zone's velocities
            steps = np.stack([corner[1:], 0 * corner[1:]], axis=-3)
            excess = (velocities - velocities[0])[mesh.zone_of_block.repeat(mesh.order), None]
            found += excess * Fronts(fronts.position[1:], steps, fronts.side).project(mesh)
        return found

    def _take_steps(
        self, smooth: Array, faces: Array, forcing: Array | None
    ) -> tuple[Array, Array]:
        """The coefficients and the face values at the leg's end."""
        for k in range(self.count):
            self.step_starts.append((smooth, faces))
            if forcing is None:
                smooth, faces_at_poles = self.step.advance(smooth, faces, self.face_forcing[:, k])
            else:
                self._smooth_at_poles[k], faces_at_poles = self.step.at_poles(
                    smooth, faces, self.face_forcing[:, k], forcing[:, k]
                )
                smooth = radau.at_end(self._smooth_at_poles[k])
            self._faces_at_poles.append(faces_at_poles)
            faces = radau.at_end(faces_at_poles)
            if self._fronts_at_faces is not None:
                faces = faces + self._fronts_at_faces[-1, k]
        return smooth, faces

    # Reading the leg, by the collocation polynomial of each step.

    def at(self, times: Array) -> Field:
        """The field at these times, along a leading axis."""
        steps, weights = self._locate(times)
        smooth = np.empty((len(times), *self.step_starts[0][0].shape))
        for k in np.unique(steps):
            smooth[steps == k] = np.tensordot(weights[steps == k], self._smooth_at_nodes(k), 1)
        field = Field.without_fronts(self.mesh, smooth, *self.faces_at(times))
        if not self.tracked:
            return field
        slack = self.operator.top_speed * times.clip(0, self.time_rounding)
        return replace(field, fronts=self._fronts_at(self.tracked, times), slack=slack)

    def faces_at(self, times: Array) -> tuple[Array, Array]:
        """`Field.faces` and `Field.boundary_data` at these times. It costs far less than `at`."""
        steps, weights = self._locate(times)
        faces = _interpolated(self._faces_at_nodes, steps, weights)
        if self.tracked:
            faces += self._fronts_at(self.tracked, times).at_faces(self.mesh)
        return faces, _interpolated(self.boundary_data, steps, weights)

    def noise_fluxes(self, times: Array) -> Array:
        """D ∂w/∂x outwards through each wall, summed over the components, as (time, wall, column).

        It is the scheme's own flux, so it keeps the balance even where a layer is too thin for the
        mesh. It is known at the stages, so read it through `integral`.
        """
        return _interpolated(self._fluxes_at_nodes, *self._locate(times))

    def integral(self, integrand: Callable[["Leg", Array], Array], times: Array) -> Array:
        """From the leg's start to each of the times, by the quadrature of the steps' own stages.

        `integrand` gives values (time, …) when it is given this leg and some times in it.
        """
        stages = self.start + self.dt * (np.arange(self.count)[:, None] + radau.NODES[1:])
        values = integrand(self, stages.ravel())
        fractions = ((times[:, None] - self.start) / self.dt - np.arange(self.count)).clip(0, 1)
        weights = radau.integration(fractions.ravel()).reshape(*fractions.shape, -1)
        return self.dt * np.tensordot(weights, values.reshape(*stages.shape, *values.shape[1:]), 2)

    @cached_property
    def _fluxes_at_nodes(self) -> Array:
        at_poles = []
        for k, start in enumerate(self.step_starts):
            forcing = None if self._forcing is None else self._forcing[:, k]
            sides = self.step.right_hand_sides(*start, self.face_forcing[:, k], forcing)
            at_poles.append(self.step.resolvent.noise_fluxes(*sides))
        stages = radau.from_poles(np.stack(at_poles, axis=1))
        starts = np.concatenate([stages[0, :1], stages[-1, :-1]])
        return np.concatenate([starts[None], stages])

    def _smooth_at_nodes(self, k: int) -> Array:
        if k not in self._smooth_at_poles:
            found, _ = self.step.at_poles(*self.step_starts[k], self.face_forcing[:, k])
            self._smooth_at_poles[k] = found
        return np.concatenate(
            [self.step_starts[k][0][None], radau.from_poles(self._smooth_at_poles[k])]
        )

    @cached_property
    def _faces_at_nodes(self) -> Array:
        """The mesh's share of the face values, shaped (node, step, face, state, column)."""
        starts = np.array([faces for _, faces in self.step_starts])
        operator = self.operator
        from_inside = operator.flat & (self.start == 0)  # noise absorbs at once what is at a wall
        if self._fronts_at_faces is not None:
            starts -= self._fronts_at_faces[0]
        else:  # where fronts would have set out, the face values change at once
            given = operator.prescribed[..., None]
            starts[0] = np.where(given, self.mesh.on_faces(self.boundary_data[0, 0]), starts[0])
            from_inside = from_inside | operator.outflow
        if from_inside.any():
            inside = self.mesh.face_values(self.step_starts[0][0])
            starts[0] = np.where(from_inside[..., None], inside, starts[0])
        stages = radau.from_poles(np.array(self._faces_at_poles).swapaxes(0, 1))
        return np.concatenate([starts[None], stages])

    def _locate(self, times: Array) -> tuple[Array, Array]:
        """Each time's step, and the weights of that step's nodes."""
        elapsed = ((times - self.start) / self.dt).clip(0, self.count)
        steps = np.minimum(elapsed.astype(int), self.count - 1)
        return steps, radau.interpolation(elapsed - steps)

    def _fronts_at(self, tracked: TrackedFronts, times: Array) -> Fronts:
        own = _interpolated(self._own, *self._locate(times))
        return tracked.after((times - self.start).clip(0, self.length), own)


def _interpolated(at_nodes: Array, steps: Array, weights: Array) -> Array:
    """Values (node, step, …) at some times, given each time's step and weights."""
    spread = np.zeros((len(steps), *at_nodes.shape[:2]))
    spread[np.arange(len(steps)), :, steps] = weights
    flat = at_nodes.reshape(spread[0].size, -1)
    return (spread.reshape(len(steps), -1) @ flat).reshape(len(steps), *at_nodes.shape[2:])
