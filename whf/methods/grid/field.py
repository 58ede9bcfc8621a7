"""The solution at one time: polynomials on the mesh, plus the fronts that they cannot follow."""

from dataclasses import dataclass, replace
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

    def at(self, x: Array, side: Array) -> Array:
        """Values (…, x, state, column). `side` broadcasts to (x, front)."""
        gap = self.position[..., None, :] - x[:, None]
        step = np.where(np.abs(gap) <= COINCIDE * x[:, None], side < 0, gap > 0)
        return self._combine(np.stack([step, np.maximum(gap, 0)], axis=-1))

    def outside(self, mesh: Mesh) -> Array:
        """The fronts' share of `Field.walls`, while no jump crosses a wall."""
        beyond = np.maximum(self.position[..., None, :] - np.array([[0], [mesh.length]]), 0)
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

    def at(self, x: Array, side: float | None = None) -> Array:
        """Values (…, x, state, column). On a jump, take the given side or the front's own."""
        sides = self.fronts.side if side is None else np.asarray(side)
        smooth = self.mesh.evaluate(self.smooth, x)
        at_walls = self.walls - self.fronts.outside(self.mesh)
        for wall, end in enumerate((0, self.mesh.length)):
            smooth[..., x == end, :, :] = at_walls[..., [wall], :, :]
        return smooth + self.fronts.at(x, sides)

    def projected(self) -> Array:
        return self.smooth + self.fronts.project(self.mesh)

    def with_fronts(self, fronts: Fronts) -> Self:
        """The same projection, split another way. A wrong front costs accuracy, not truth."""
        change = self.fronts.plus(replace(fronts, size=-fronts.size))
        smooth = self.smooth + change.project(self.mesh)
        return type(self)(self.mesh, smooth, fronts, self.walls, self.given)
