"""The solution at one time: polynomials on the mesh, plus the fronts that they cannot follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods.grid.mesh import TERMS, Mesh

COINCIDE = 1e-11  # two times or positions this close, in proportion, are the same


@dataclass(frozen=True)
class Fronts:
    """The sum of a·[x < p] + b·max(p − x, 0) over positions p. Leading axes may count times."""

    position: Array  # (…, front)
    size: Array  # (…, front, 2, state, column): a and b
    side: Array  # (front,): the value at p itself is that to the right (+1) or to the left (−1)

    @classmethod
    def none(cls, states: int, columns: int) -> Self:
        return cls(np.zeros(0), np.zeros((0, 2, states, columns)), np.zeros(0))

    def plus(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def at(self, x: Array, side: Array, slack: Array | float = 0.0) -> Array:
        """Values (…, x, state, column). `side` broadcasts to (x, front), and `slack` to (…)."""
        gap = self.position[..., None, :] - x[:, None]
        upon = np.abs(gap) <= COINCIDE * np.abs(x[:, None]) + np.expand_dims(slack, (-2, -1))
        step = np.where(upon, side < 0, gap > 0)
        return self._combine(np.stack([step, np.maximum(gap, 0)], axis=-1))

    def outside(self, mesh: Mesh) -> Array:
        """The fronts' share of `Field.walls`, while no jump crosses a wall."""
        beyond = np.maximum(self.position[..., None, :] - mesh.ends[:, None], 0)
        step = np.broadcast_to([[1.0], [0.0]], beyond.shape)
        return self._combine(np.stack([step, beyond], axis=-1))

    def project(self, mesh: Mesh) -> Array:
        """Coefficients (…, cell, term, state, column)."""
        *lead, states, columns = self.size.shape
        if not self.position.size:
            return np.zeros((*lead[:-2], len(mesh), TERMS, states, columns))
        flat = mesh.project_fronts(self.position, self.size.reshape(*lead, states * columns))
        return flat.reshape(*flat.shape[:-1], states, columns)

    def _combine(self, shapes: Array) -> Array:
        """Weigh shapes (…, point, front, 2) by the sizes."""
        *lead, count, _, states, columns = self.size.shape
        weights = self.size.reshape(*lead, 2 * count, states * columns)
        total = shapes.reshape(*shapes.shape[:-2], 2 * count) @ weights
        return total.reshape(*shapes.shape[:-2], states, columns)


@dataclass(frozen=True)
class Field:
    mesh: Mesh
    smooth: Array  # (…, cell, term, state, column): what is left without the fronts
    fronts: Fronts
    walls: Array  # (…, wall, state, column): w at each wall, outside any front that stands there
    given: Array  # (…, wall, state, column): what a held or drifting wall feeds in
    forcing: Array | None = None  # (state, column): the share of a flow's source in each column
    slack: Array | float = 0.0  # (…): how far the rounding of the time may have moved a front

    @classmethod
    def plain(
        cls, mesh: Mesh, smooth: Array, walls: Array, given: Array, forcing: Array | None = None
    ) -> Self:
        """A field with no fronts."""
        return cls(mesh, smooth, Fronts.none(*walls.shape[-2:]), walls, given, forcing)

    @classmethod
    def zero(cls, mesh: Mesh, given: Array, forcing: Array | None = None) -> Self:
        smooth = np.zeros((len(mesh), TERMS, *given.shape[1:]))
        return cls.plain(mesh, smooth, 0 * given, given, forcing)

    def vector(self) -> Array:
        """All the numbers that a march is linear in, shaped (row, column), with fronts blurred.

        The last `data_rows` are not unknowns but data: `given` and `forcing`.
        """
        parts = [self.projected(), self.walls, self.given]
        parts += [] if self.forcing is None else [self.forcing]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    @property
    def data_rows(self) -> int:
        return self.given.shape[1] * (2 if self.forcing is None else 3)

    def holding(self, vector: Array) -> Self:
        """The field whose `vector` this is."""
        rows = vector.reshape(-1, self.given.shape[1], vector.shape[-1])
        smooth, rest = rows[: len(self.mesh) * TERMS], rows[len(self.mesh) * TERMS :]
        smooth = smooth.reshape(-1, TERMS, *rows.shape[1:])
        return self.plain(self.mesh, smooth, rest[:2], rest[2:4], *rest[4:])

    def resembling(self, others: Sequence[Self]) -> Self:
        """With its own data, and the values of fields on any mesh, their columns side by side."""
        if not others:
            return self
        smooth, walls = (
            np.concatenate([getattr(other, part) for other in others], axis=-1)
            for part in ("smooth", "walls")
        )
        values = partial(others[0].mesh.evaluate, smooth)
        return replace(self, smooth=self.mesh.project(values), walls=walls)

    def envelope(self, vector: Array) -> Array:
        """For each row of a `vector`, the largest entry of its column in its cell."""
        sizes = self.holding(np.abs(vector))
        cells = sizes.smooth.max(axis=(1, 2), keepdims=True)
        found = self.holding(np.broadcast_to(np.abs(vector).max(axis=0), vector.shape).copy())
        found.smooth[:], found.walls[:] = cells, cells[[0, -1], 0]
        return found.vector()

    def at(self, x: Array, side: float | None = None) -> Array:
        """Values (…, x, state, column). On a jump, take the given side or the front's own."""
        sides = self.fronts.side if side is None else np.asarray(side)
        smooth = self.mesh.evaluate(self.smooth, x)
        at_walls = self.walls - self.fronts.outside(self.mesh)
        for wall, end in enumerate(self.mesh.ends):
            smooth[..., x == end, :, :] = at_walls[..., [wall], :, :]
        return smooth + self.fronts.at(x, sides, self.slack)

    def summed(self) -> Self:
        """With all the states as one."""
        smooth, size, walls, given = (
            part.sum(axis=-2, keepdims=True)
            for part in (self.smooth, self.fronts.size, self.walls, self.given)
        )
        fronts = replace(self.fronts, size=size)
        return type(self)(self.mesh, smooth, fronts, walls, given, slack=self.slack)

    def projected(self) -> Array:
        if not self.fronts.side.size:
            return self.smooth
        return self.smooth + self.fronts.project(self.mesh)

    def with_fronts(self, fronts: Fronts) -> Self:
        """The same projection, split another way. A wrong front costs accuracy, not truth."""
        change = self.fronts.plus(replace(fronts, size=-fronts.size))
        return replace(self, smooth=self.smooth + change.project(self.mesh), fronts=fronts)
