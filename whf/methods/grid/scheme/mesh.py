"""Cells that shrink towards chosen points, with a Legendre series on each.

On a cell with centre x₀ and width h, a function is Σₖ cₖ Pₖ(ξ), where ξ = 2(x − x₀)/h runs from −1
to 1. The series of neighbouring cells need not meet.

The mesh of order n cuts each of the `blocks` into n equal cells. Raising the order thus refines the
whole domain, and there are only a few different widths of cell, and so few matrices to invert.

A tank's triggers cut the domain into *zones*. Each zone has two *faces*, its lower and its upper
end, so the first and the last face are the walls, and every trigger has two.
"""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from itertools import pairwise
from math import prod
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse import csc_array

from whf.checks import Array
from whf.methods.grid.scheme.blocks import blocks

TERMS = 6  # of each series, so its degree is 5, like that of the stages of a Radau step
COINCIDE = 1e-11
"""Two times or positions this close, in proportion, are the same. It leaves room for the roundings
of tens of thousands of steps."""

_NORMS = np.arange(TERMS) + 0.5  # 1 / ∫ Pₖ² dξ
_NODES, _WEIGHTS = legendre.leggauss(TERMS + 2)
_PROJECTION = _NORMS[:, None] * legendre.legvander(_NODES, TERMS - 1).T * _WEIGHTS
ENDS = np.array([(-1.0) ** np.arange(TERMS), np.ones(TERMS)])  # Pₖ at ξ = −1 and 1


def _as_powers(series: Array) -> Array:
    """Each column, a Legendre series, as coefficients of 1, ξ, ξ², …"""
    powers = [legendre.leg2poly(column) for column in series.T]
    return np.array([np.pad(p, (0, TERMS + 2 - len(p))) for p in powers]).T


# Times the powers of a point p, these give each Pₖ(p), and the Legendre coefficients of the step
# [ξ < p] and of the ramp max(p − ξ, 0).
_VALUES = _as_powers(np.eye(TERMS))
_STEP, _RAMP = (_as_powers(legendre.legint(np.diag(_NORMS), m, lbnd=-1)) for m in (1, 2))


class Mesh:
    """The `blocks` of some anchors and triggers, each cut into `order` equal cells.

    Attributes
    ----------
    ends, triggers, faces
        Their positions, in increasing order.
    side
        The side (±1) whose value the solution has on a trigger itself.
    whole
        The mesh of which this is a `part`, or else itself.
    """

    def __init__(
        self,
        anchors: Mapping[float, float],
        order: int,
        coarseness: int = 1,
        triggers: tuple[float, ...] = (),
        beside_trigger: Callable[[float], float] = lambda position: np.inf,
        side: float = 1.0,
    ) -> None:
        self.order, self.side = order, side
        self._recipe = anchors, coarseness, beside_trigger
        self._family = {triggers: self}
        self._cut_at(triggers)

    def _cut_at(self, triggers: tuple[float, ...]) -> None:
        anchors, coarseness, beside_trigger = self._recipe
        self._whole: Self | None = None
        self._parts: dict[range, Self] = {}
        self._transfers: dict[Mesh, tuple[Array, Array, Array]] = {}
        found = blocks(anchors, coarseness, {x: beside_trigger(x) for x in triggers})
        self._fill(*found, np.array([min(anchors), max(anchors)]), np.array(triggers))

    def _fill(self, block_edges: Array, block_widths: Array, ends: Array, triggers: Array) -> None:
        order, widths = self.order, block_widths / self.order
        self._blocks, self.blocks = (block_edges, block_widths), len(widths)
        self.ends, self.triggers, self.length = ends, triggers, float(ends[1] - ends[0])
        self.widths = np.repeat(widths, order)
        self.edges = (block_edges[:, None] + widths[:, None] * np.arange(order)).ravel()  # lower
        self.centres = self.edges + self.widths / 2
        self.distinct_widths, self.width_of_block = np.unique(widths, return_inverse=True)

        self.zoned = bool(len(triggers))
        self.zone_of_block = triggers.searchsorted(block_edges, "right")
        self.faces = np.concatenate([ends[:1], triggers.repeat(2), ends[1:]])
        self.inward = np.tile([1, -1], len(triggers) + 1)  # from each face into its zone
        self.face_edges = self.edges.searchsorted(self.faces)
        self.face_cells = self.face_edges - (self.inward < 0)

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def kinds(self) -> int:
        """At most how many cells differ in their width or their velocities."""
        return self.blocks if self.zoned else len(self.distinct_widths)

    @property
    def whole(self) -> Self:
        return self._whole or self

    def with_triggers(self, triggers: tuple[float, ...]) -> "Mesh":
        """The mesh of the same anchors and order, for other triggers."""
        if triggers not in self._family:
            self._family[triggers] = copy(self)
            self._family[triggers]._cut_at(triggers)
        return self._family[triggers]

    def transferred(self, coefficients: Array, source: "Mesh") -> Array:
        """The exact projection of the series on another mesh, by quadrature where cells overlap."""
        if source not in self._transfers:
            edges = np.append(np.union1d(self.edges, source.edges), self.ends[1])
            x = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2  # (overlap, node)
            own, theirs = (m.edges.searchsorted(edges[:-1], "right") - 1 for m in (self, source))
            ours, others = (
                legendre.legvander(2 * (x - m.centres[c, None]) / m.widths[c, None], TERMS - 1)
                for m, c in ((self, own), (source, theirs))
            )
            weights = _WEIGHTS * (np.diff(edges) / self.widths[own])[:, None]
            matrices = _NORMS[:, None] * (ours * weights[..., None]).mT @ others
            self._transfers[source] = matrices, theirs, own.searchsorted(np.arange(len(self)))
        matrices, theirs, first = self._transfers[source]
        parts = matrices @ coefficients.reshape(len(source), TERMS, -1)[theirs]
        return np.add.reduceat(parts, first).reshape(-1, *coefficients.shape[1:])

    def part(self, zones: range) -> Self:
        """The mesh of these zones alone."""
        if zones not in self._parts:
            (edges, widths), kept = self._blocks, np.isin(self.zone_of_block, zones)
            faces = self.faces[2 * zones.start : 2 * zones.stop]
            part = self._parts[zones] = copy(self)
            part._fill(edges[kept], widths[kept], faces[[0, -1]], faces[1:-1:2])
            part._whole = self
        return self._parts[zones]

    def on_faces(self, at_walls: Array) -> Array:
        """Values (…, wall, state, column) as (…, face, state, column), with 0 at the triggers."""
        if not self.zoned:
            return at_walls
        found = np.zeros((*at_walls.shape[:-3], len(self.faces), *at_walls.shape[-2:]))
        found[..., [0, -1], :, :] = at_walls
        return found

    def faces_at(self, x: Array, side: float | None = None) -> Iterator[tuple[int, Array]]:
        """Each face that gives the value at some of these points, with a mask of them.

        On a trigger that is the face on the given `side`, or else on the mesh's own.
        """
        yield 0, x == self.ends[0]
        yield len(self.faces) - 1, x == self.ends[1]
        for k, trigger in enumerate(self.triggers):
            if (upon := np.abs(x - trigger) <= COINCIDE * abs(trigger)).any():
                yield 2 * k + 1 + int((side or self.side) > 0), upon

    def project(self, function: Callable[[Array], Array]) -> Array:
        """Coefficients (cell, term, state, column) of a smooth function, by Gauss quadrature."""
        x = self.centres[:, None] + self.widths[:, None] / 2 * _NODES
        values = function(x.ravel())
        return np.einsum("kn,cnij->ckij", _PROJECTION, values.reshape(x.shape + values.shape[1:]))

    def evaluate(self, coefficients: Array, x: Array) -> Array:
        """Values (…, x, state, column) of coefficients (…, cell, term, state, column)."""
        cell, powers = self._locate(x)
        return np.einsum("xk,...xkij->...xij", powers @ _VALUES, coefficients[..., cell, :, :, :])

    def basis(self, x: float) -> Array:
        """The weights (cell, term) with which `evaluate` reads the coefficients at one point."""
        (cell,), powers = self._locate(np.array([x]))
        return np.outer(np.arange(len(self)) == cell, powers @ _VALUES)

    def slope(self, coefficients: Array, x: float) -> Array:
        """The derivative (state, column) at one point."""
        (cell,), powers = self._locate(np.array([x]))
        weights = powers[0, :-1] * np.arange(1, TERMS + 2) @ _VALUES[1:] * 2 / self.widths[cell]
        return np.tensordot(weights, coefficients[cell], 1)

    def face_values(self, coefficients: Array) -> Array:
        """The value just inside each face, shaped (face, state, column)."""
        at_end = ENDS[(self.inward < 0).astype(int)]
        return np.einsum("fk,fkij->fij", at_end, coefficients[self.face_cells])

    def face_slopes(self, coefficients: Array) -> Array:
        """The derivative just inside each face, from Pₖ′(±1) = ±Pₖ(±1)·k(k + 1)/2."""
        k, at_end = np.arange(TERMS), ENDS[(self.inward < 0).astype(int)]
        weights = k * (k + 1) * at_end * (-self.inward / self.widths[self.face_cells])[:, None]
        return np.einsum("fk,fkij->fij", weights, coefficients[self.face_cells])

    def project_fronts(self, positions: Array, sizes: Array) -> Array:
        """Coefficients (…, cell, term, column) of the sum of a·[x < p] + b·max(p − x, 0).

        `positions` (…, front) holds each p, and `sizes` (…, front, 2, column) each a and b.

        In its own cell a front has the shape of a step or a ramp. In every cell below, it is the
        straight line (a + b·p) − b·x. So each front gives its cell the shape's coefficients, and
        the line's intercept and slope as two more rows. The lines are then summed downwards.
        """
        *lead, count = positions.shape
        p, times, rows = positions.ravel(), prod(lead), TERMS + 2
        cell, powers = self._locate(p)
        shapes = np.zeros((len(p), 2, rows))
        shapes[:, 0, :TERMS] = powers @ _STEP
        shapes[:, 1, :TERMS] = powers @ _RAMP * (self.widths[cell, None] / 2)
        shapes[:, 1, 0] += np.maximum(p - self.ends[1], 0)  # a corner may lie beyond the wall
        shapes[:, 0, -2], shapes[:, 1, -2], shapes[:, 1, -1] = 1, p, 1

        # One matrix product adds up the fronts of each cell at each time.
        first = rows * (cell + len(self) * np.arange(times).repeat(count))
        places = first.repeat(2)[:, None] + np.arange(rows)
        shape = (times * len(self) * rows, 2 * len(p))
        gather = csc_array((shapes.ravel(), places.ravel(), rows * np.arange(shape[1] + 1)), shape)
        sums = (gather @ sizes.reshape(-1, sizes.shape[-1])).reshape(times, len(self), rows, -1)

        lines = sums[:, :0:-1, TERMS:].cumsum(axis=1)[:, ::-1]  # of the fronts above each cell
        sums[:, :-1, 0] += lines[:, :, 0] - self.centres[:-1, None] * lines[:, :, 1]
        sums[:, :-1, 1] -= self.widths[:-1, None] / 2 * lines[:, :, 1]
        return sums[:, :, :TERMS].reshape(*lead, len(self), TERMS, -1)

    def width_at(self, x: Array) -> Array:
        return self.widths[self._cell(x)]

    def _cell(self, x: Array) -> Array:
        return self.edges[1:].searchsorted(x)

    def _locate(self, x: Array) -> tuple[Array, Array]:
        """Each point's cell, and the powers of its coordinate ξ there."""
        cell = self._cell(x)
        local = (2 * (x - self.centres[cell]) / self.widths[cell]).clip(-1, 1)
        powers = np.ones((TERMS + 2, len(x)))  # `vander` is several times slower on many points
        for lower, higher in pairwise(powers):
            np.multiply(lower, local, out=higher)
        return cell, powers.T
