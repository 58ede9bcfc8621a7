"""The solution at one time: a Legendre series on each cell, plus the fronts that are tracked.

    w(x) = smooth(x) + Σ over fronts of  a·[x < p] + b·max(p − x, 0)

A *front* at the position p is a jump of size a and a corner of size b, each with an entry for every
state. Polynomials would smear both. With no fronts the second part is empty, and the mesh holds the
whole solution.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.mesh import COINCIDE, TERMS, Mesh


@dataclass(frozen=True)
class Fronts:
    """The sum of a·[x < p] + b·max(p − x, 0) over positions p. Leading axes may count times."""

    position: Array  # (…, front)
    size: Array  # (…, front, 2, state, column): a and b
    side: Array  # (front,): the value at p itself is that to the right (+1) or to the left (−1)

    @classmethod
    def none(cls, states: int, columns: int) -> Self:
        return cls(np.zeros(0), np.zeros((0, 2, states, columns)), np.zeros(0))

    @classmethod
    def jump(cls, position: float, size: Array) -> Self:
        """One jump of this size (state, column), whose own value is that to its right."""
        return cls(np.array([position]), np.array([[size, 0 * size]]), np.ones(1))

    def __len__(self) -> int:
        return len(self.side)

    def plus(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def jump_at(self, x: Array) -> bool:
        """Whether any front with a jump is exactly at one of these points."""
        return bool(self.size[np.isin(self.position, x), 0].any())

    def at(self, x: Array, side: Array, slack: Array | float = 0.0) -> Array:
        """Values (…, x, state, column).

        A point within `slack` (…) of a jump is on it, and takes the value on the given `side`,
        which broadcasts to (x, front).
        """
        gap = self.position[..., None, :] - x[:, None]
        upon = np.abs(gap) <= COINCIDE * np.abs(x[:, None]) + np.expand_dims(slack, (-2, -1))
        step = np.where(upon, side < 0, gap > 0)
        return self._combine(np.stack([step, np.maximum(gap, 0)], axis=-1))

    def at_faces(self, mesh: Mesh) -> Array:
        """The fronts' share of `Field.faces`, while no jump crosses a wall."""
        beyond = np.maximum(self.position[..., None, :] - mesh.faces[:, None], 0)
        step = np.sign(beyond)
        step[..., 0, :], step[..., -1, :] = 1, 0
        return self._combine(np.stack([step, beyond], axis=-1))

    def where(self, chosen: Array) -> Self:
        return type(self)(*(part[chosen] for part in vars(self).values()))

    def project(self, mesh: Mesh) -> Array:
        """Coefficients (…, cell, term, state, column)."""
        *lead, states, columns = self.size.shape
        if not self.position.size:
            return np.zeros((*lead[:-2], len(mesh), TERMS, states, columns))
        flat = mesh.project_fronts(self.position, self.size.reshape(*lead, states * columns))
        return flat.reshape(*flat.shape[:-1], states, columns)

    def _combine(self, shapes: Array) -> Array:
        """The sum of the steps and ramps in `shapes` (…, point, front, 2), times their sizes."""
        *lead, count, _, states, columns = self.size.shape
        weights = self.size.reshape(*lead, 2 * count, states * columns)
        total = shapes.reshape(*shapes.shape[:-2], 2 * count) @ weights
        return total.reshape(*shapes.shape[:-2], states, columns)


@dataclass(frozen=True)
class Field:
    """The solution, with the data that the equation needs to carry it on.

    Leading axes, shown as …, count times.

    Attributes
    ----------
    smooth : (…, cell, term, state, column)
        The Legendre coefficients of what is left without the fronts.
    faces : (…, face, state, column)
        w at each face. If a front stands at the face, this is the value on its outer side.
    boundary_data : (…, wall, state, column)
        The values that a Dirichlet condition gives to the states that flow in.
    source_weights : (state, column), or None for no source
        Each column's multiple of the operator's source.
    slack : (…)
        How far the rounding of the time may have moved a front.
    """

    mesh: Mesh
    smooth: Array
    fronts: Fronts
    faces: Array
    boundary_data: Array
    source_weights: Array | None = None
    slack: Array | float = 0.0

    @classmethod
    def without_fronts(
        cls,
        mesh: Mesh,
        smooth: Array,
        faces: Array,
        boundary_data: Array,
        source_weights: Array | None = None,
    ) -> Self:
        fronts = Fronts.none(*faces.shape[-2:])
        return cls(mesh, smooth, fronts, faces, boundary_data, source_weights)

    @classmethod
    def zero(cls, mesh: Mesh, boundary_data: Array, source_weights: Array | None = None) -> Self:
        smooth = np.zeros((len(mesh), TERMS, *boundary_data.shape[1:]))
        faces = mesh.on_faces(0 * boundary_data)
        return cls.without_fronts(mesh, smooth, faces, boundary_data, source_weights)

    def at(self, x: Array, side: float | None = None) -> Array:
        """Values (…, x, state, column). On a jump, take the given side or the front's own."""
        sides = self.fronts.side if side is None else np.asarray(side)
        smooth = self.mesh.evaluate(self.smooth, x)
        smooth_at_faces = self.faces - self.fronts.at_faces(self.mesh)
        for face, points in self.mesh.faces_at(x, side):
            smooth[..., points, :, :] = smooth_at_faces[..., [face], :, :]
        return smooth + self.fronts.at(x, sides, self.slack)

    def face_slopes(self) -> Array:
        """The derivative just inside each face, shaped (face, state, column)."""
        mesh, position = self.mesh, self.fronts.position
        covers = np.where(
            mesh.inward[:, None] > 0,
            position > mesh.faces[:, None],
            position >= mesh.faces[:, None],
        )
        return mesh.face_slopes(self.smooth) - np.einsum(
            "fn,nij->fij", covers, self.fronts.size[:, 1]
        )

    def summed(self, states: int) -> Self:
        """With so many of the first components as one, and without the others."""
        smooth, size, faces, data = (
            part[..., :states, :].sum(axis=-2, keepdims=True)
            for part in (self.smooth, self.fronts.size, self.faces, self.boundary_data)
        )
        fronts = replace(self.fronts, size=size)
        return type(self)(self.mesh, smooth, fronts, faces, data, slack=self.slack)

    def projected(self) -> Array:
        """The Legendre coefficients of the whole solution, in which the fronts are smeared."""
        return self.smooth + self.fronts.project(self.mesh) if self.fronts else self.smooth

    def with_fronts(self, fronts: Fronts) -> Self:
        """The same projection, split another way between the mesh and the fronts.

        The mesh takes up the difference. So tracking the wrong fronts slows the convergence, but
        does not change what the solution converges to.
        """
        change = self.fronts.plus(replace(fronts, size=-fronts.size))
        return replace(self, smooth=self.smooth + change.project(self.mesh), fronts=fronts)

    def on(self, mesh: Mesh) -> Self:
        """On a mesh with other triggers. A jump on one that it lacks becomes a front."""
        if mesh is self.mesh:
            return self
        old, field = self.mesh, self
        jumps = self.faces[1:-1:2] - self.faces[2::2]
        if (lost := ~np.isin(old.triggers, mesh.triggers) & jumps.any(axis=(1, 2))).any():
            sizes = np.stack([jumps, 0 * jumps], axis=1)
            standing = Fronts(old.triggers, sizes, np.full(len(jumps), old.side)).where(lost)
            field = self.with_fronts(self.fronts.plus(standing))
        faces = old.evaluate(field.smooth, mesh.faces) + field.fronts.at_faces(mesh)
        faces[np.isin(mesh.faces, old.faces)] = self.faces[np.isin(old.faces, mesh.faces)]
        return replace(field, mesh=mesh, smooth=mesh.transferred(field.smooth, old), faces=faces)

    def with_values_of(self, others: Sequence[Self]) -> Self:
        """As a first guess: the values of fields on another mesh, their columns side by side."""
        if not others:
            return self
        smooth = np.concatenate([other.smooth for other in others], axis=-1)
        faces = np.concatenate([other.faces for other in others], axis=-1)
        values = partial(others[0].mesh.evaluate, smooth)
        return replace(self, smooth=self.mesh.project(values), faces=faces)

    # The Krylov methods see a field as a vector for each column.

    def as_vector(self) -> Array:
        """All the numbers in which a march is linear, as (row, column), with the fronts smeared.

        The last `data_rows` are not unknowns: they hold `boundary_data` and `source_weights`.
        """
        parts = [self.projected(), self.faces, self.boundary_data]
        parts += [] if self.source_weights is None else [self.source_weights]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    @property
    def data_rows(self) -> int:
        walls, states, _ = self.boundary_data.shape
        return states * (walls + (self.source_weights is not None))

    def from_vector(self, vector: Array) -> Self:
        """The field on this mesh of which this is `as_vector`."""
        faces, states, _ = self.faces.shape
        rows = vector.reshape(-1, states, vector.shape[-1])
        smooth, rest = rows[: len(self.mesh) * TERMS], rows[len(self.mesh) * TERMS :]
        smooth = smooth.reshape(-1, TERMS, *rows.shape[1:])
        parts = rest[:faces], rest[faces : faces + 2], *rest[faces + 2 :]
        return self.without_fronts(self.mesh, smooth, *parts)

    def envelope(self, vector: Array) -> Array:
        """For each row of a vector, the largest size of any entry in the same cell and column.

        A rare event makes the solution tiny in some cells. Dividing by this scales them up.
        """
        sizes = np.abs(vector)
        by_cell = self.from_vector(sizes).smooth.max(axis=(1, 2), keepdims=True)
        found = self.from_vector(np.broadcast_to(sizes.max(axis=0), vector.shape).copy())
        found.smooth[:], found.faces[:] = by_cell, by_cell[self.mesh.face_cells, 0]
        return found.as_vector()
