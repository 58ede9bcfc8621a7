"""Solve (z − A) w = r, where A is the upwind discontinuous Galerkin form of B − V ∂/∂x.

Inside a cell, w depends on r and on what flows in at the two edges. Eliminating the insides leaves
one banded system for the values at the edges.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import lapack

from whf.checks import Array
from whf.factorization.status import check_status
from whf.methods.grid.flow import Flow
from whf.methods.grid.mesh import TERMS, Mesh
from whf.methods.grid.stacks import times_each

_k = np.arange(TERMS)
_MIRROR = (-1.0) ** _k
# In a cell of width 1, a flow to the right at speed 1 gives w′ = −DRAIN·w + FILL·(inflow).
_DRAIN = (2 * _k + 1)[:, None] * (1 - 2 * np.tril(np.add.outer(_k, _k) % 2))
_FILL = (2 * _k + 1) * _MIRROR


class Resolvent:
    """The factorized system, for several z at once."""

    def __init__(self, mesh: Mesh, flow: Flow, z: Array) -> None:
        self.flow, self.z, size = flow, z, len(flow.velocity)
        self.right, self.left = flow.entering[..., None]
        drain, fill, self.outflow, rows, columns = _pattern(np.sign(flow.velocity).tobytes())
        self.shifted = z[:, None, None] * np.eye(size) - flow.coupling

        # One cell of each width, with unknowns that run over (term, state).
        speed = np.abs(flow.velocity) / mesh.sizes[:, None, None]
        cell = np.empty((len(z), len(speed), TERMS, size, TERMS, size), complex)
        cell[:] = drain * speed[:, None, None]
        np.einsum("zwkikj->zwkij", cell)[:] += self.shifted[:, None, None]
        inverse = np.linalg.inv(cell.reshape(len(z), -1, TERMS * size, TERMS * size))
        filled = inverse @ (fill * speed)
        self.mesh, self.inverse_by_width, self.fill_by_width = mesh, inverse, filled

        # The edges' unknowns run over (z, edge, state). A cell links its outflows to its inflows.
        # LAPACK keeps entry (i, j) of a band in row `middle` + i − j of column j.
        offsets = rows - columns  # the band is narrowest if the states are in order of their rates
        self.reach = max(size - 1, offsets.max()), max(size - 1, -offsets.min())
        middle, height = sum(self.reach), sum(self.reach) + self.reach[0] + 1
        band = np.zeros((len(z), len(mesh) + 1, size, height), complex)
        passed = (self.outflow @ filled).take(mesh.size_of_zone.repeat(mesh.pieces), axis=1)
        edge = np.arange(len(mesh))[:, None, None] + columns // size
        band[:, edge, columns % size, middle + offsets] = -passed
        band[..., middle] += 1
        wall, i = flow.waiting.nonzero()
        j = np.arange(size)
        band[:, -wall[:, None], j, middle + i[:, None] - j] = self.shifted[:, i]
        self.band, self.pivots, info = lapack.zgbtrf(
            band.reshape(-1, height).T, *self.reach, overwrite_ab=True
        )
        check_status(info, "zgbtrf")

    @cached_property
    def inverse(self) -> Array:
        return self.mesh.to_zones(self.inverse_by_width)

    @cached_property
    def fill(self) -> Array:
        return self.mesh.to_zones(self.fill_by_width)

    @property
    def nbytes(self) -> int:
        """With the copies for each zone, which a step may make."""
        copies = 1 + 1.3 * self.mesh.zones / len(self.mesh.sizes)
        return int(copies * self.inverse_by_width.nbytes) + self.band.nbytes

    def solve(self, inside: Array, walls: Array) -> tuple[Array, Array]:
        """w as (z, cell, term, state, column), and at the walls as (z, wall, state, column).

        `walls` holds the value of each given state, the right-hand side of each waiting one, and
        zero for those that flow out.
        """
        alone = times_each(self.inverse, self.by_zone(inside))
        inflow, walls = self.connect(times_each(self.outflow, alone), walls)
        alone += times_each(self.fill, inflow)
        return alone.reshape(inside.shape), walls

    def by_zone(self, inside: Array) -> Array:
        """(…, cell, term, state, column) as (…, zone, piece, term × state, column)."""
        *lead, _, terms, size, columns = inside.shape
        return inside.reshape(*lead, self.mesh.zones, -1, terms * size, columns)

    def connect(self, out: Array, walls: Array) -> tuple[Array, Array]:
        """What flows into each cell, and w at the walls, given what each cell would send out alone.

        The flows are shaped (z, zone, piece, state, column).
        """
        cells = len(self.mesh)
        sent = np.zeros((len(out), cells + 2, *out.shape[-2:]), complex)  # and none from outside
        sent[:, 1:-1] = out.reshape(len(out), cells, *out.shape[-2:])
        edges = np.where(self.left, sent[:, 1:], sent[:, :-1])
        edges[:, ::cells] += walls
        edges = self._solve_band(edges)
        inflow = np.where(self.left, edges[:, 1:], edges[:, :-1])
        return inflow.reshape(out.shape), edges[:, ::cells]

    def solve_transposed(self, inside: Array, walls: Array) -> tuple[Array, Array]:
        """The transpose of `solve`, as a linear map."""
        count, cells, _, size, columns = inside.shape
        alone = self.by_zone(inside)
        inflow = times_each(self.fill.mT, alone).reshape(count, cells, size, columns)
        edges = np.zeros((count, cells + 1, size, columns), complex)
        edges[:, ::cells] = walls
        edges[:, 1:] += inflow * self.left
        edges[:, :-1] += inflow * ~self.left
        edges = self._solve_band(edges, transposed=True)
        out = edges[:, 1:] * self.right + edges[:, :-1] * self.left
        alone = alone + self.outflow.T @ out.reshape(*alone.shape[:3], size, columns)
        return times_each(self.inverse.mT, alone).reshape(inside.shape), edges[:, ::cells]

    def _solve_band(self, edges: Array, transposed: bool = False) -> Array:
        flat = edges.reshape(-1, edges.shape[-1])
        found, info = lapack.zgbtrs(self.band, *self.reach, flat, self.pivots, trans=transposed)
        check_status(info, "zgbtrs")
        return found.reshape(edges.shape)


@lru_cache(maxsize=16)
def _pattern(signs: bytes) -> tuple[Array, Array, Array, Array, Array]:
    """What depends only on which way each state moves.

    These are a unit cell's drain, fill and outflow, and the places of its outflows (rows) and
    inflows (columns) among the unknowns of its two edges.
    """
    sign = np.frombuffer(signs)
    size, eye = len(sign), np.eye(len(sign))
    mirror = np.where(sign < 0, _MIRROR[:, None], 1.0)  # (term, state)
    drain = (_DRAIN[:, None] * mirror[:, :, None] * mirror.T)[..., None] * eye[:, None]
    fill = ((_FILL[:, None] * mirror)[:, :, None] * eye).reshape(-1, size)
    outflow = ((mirror * (sign != 0))[:, :, None] * eye).reshape(-1, size).T.astype(complex)
    state = np.arange(size)
    return drain, fill, outflow, (state + size * (sign > 0))[:, None], state + size * (sign < 0)
