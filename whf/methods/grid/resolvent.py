"""Solve (z − A) w = r, where A is the upwind discontinuous Galerkin form of B − V ∂/∂x.

Inside a cell, w depends on r and on what flows in at the two edges. Eliminating the insides leaves
one banded system for the values at the edges.
"""

import numpy as np
from scipy.linalg import lapack

from whf.checks import Array
from whf.methods.grid.flow import Flow
from whf.methods.grid.mesh import TERMS, Mesh

_k = np.arange(TERMS)
_MIRROR = (-1.0) ** _k
# In a cell of width 1, a flow to the right at speed 1 gives w′ = −DRAIN·w + FILL·(inflow).
_DRAIN = (2 * _k + 1)[:, None] * (1 - 2 * np.tril(np.add.outer(_k, _k) % 2))
_FILL = (2 * _k + 1) * _MIRROR


class Resolvent:
    """The factorized system, for several z at once."""

    def __init__(self, mesh: Mesh, flow: Flow, z: Array) -> None:
        self.flow, self.z = flow, z
        size, cells = len(flow.velocity), len(mesh)
        eye, speed = np.eye(size), np.abs(flow.velocity)
        self.right, self.left = flow.entering
        mirror = np.where(self.left, _MIRROR[:, None], 1.0)  # (term, state)
        turned = _DRAIN[:, None] * mirror[:, :, None] * (mirror * speed).T  # (term, state, term)
        drain = turned[..., None] * eye[:, None]
        fill = (_FILL[:, None] * mirror * speed)[:, :, None] * eye
        outflow = ((mirror * (speed > 0))[:, :, None] * eye).reshape(-1, size).T
        self.shifted = z[:, None, None] * eye - flow.coupling
        local = np.einsum("kl,zij->zkilj", np.eye(TERMS), self.shifted)
        width = mesh.sizes[:, None, None]
        shape = (-1, TERMS * size, TERMS * size)
        inverse = np.linalg.inv(local.reshape(shape)[:, None] + drain.reshape(shape) / width)
        self.inverse, self.outflow = inverse[:, mesh.size_index], outflow.astype(complex)
        self.fill = (inverse @ fill.reshape(-1, size) / width)[:, mesh.size_index]

        # Unknowns run over (z, edge, state). A cell links its outflows to its inflows.
        self.reach = reach = 2 * size - 1
        first = (np.arange(len(z))[:, None] * (cells + 1) + np.arange(cells + 1)) * size
        state = np.arange(size)
        band = np.zeros((3 * reach + 1, first.size * size), complex, order="F")
        rows = (first[:, :-1, None] + state + size * self.right)[..., :, None]
        columns = (first[:, :-1, None] + state + size * self.left)[..., None, :]
        band[2 * reach + rows - columns, columns] = -(self.outflow @ self.fill)
        band[2 * reach] += 1
        for edge, waiting in zip((0, -1), flow.waiting, strict=True):
            columns = first[:, edge, None, None] + state
            rows = first[:, edge, None, None] + state[waiting, None]
            band[2 * reach + rows - columns, columns] = self.shifted[:, waiting]
        self.band, self.pivots, _ = lapack.zgbtrf(band, reach, reach, overwrite_ab=True)

    def solve(self, inside: Array, walls: Array) -> tuple[Array, Array]:
        """w as (z, cell, term, state, column), and at the walls as (z, wall, state, column).

        `walls` holds the value of each given state, the right-hand side of each waiting one, and
        zero for those that flow out.
        """
        count, cells, _, size, columns = inside.shape
        alone = self.inverse @ inside.reshape(count, cells, -1, columns)
        out = self.outflow @ alone
        edges = np.zeros((count, cells + 1, size, columns), complex)
        edges[:, ::cells] = walls
        edges[:, 1:] += out * self.right[:, None]
        edges[:, :-1] += out * self.left[:, None]
        flat = edges.reshape(-1, columns)
        edges = lapack.zgbtrs(self.band, self.reach, self.reach, flat, self.pivots)[0]
        edges = edges.reshape(count, cells + 1, size, columns)
        inflow = np.where(self.left[:, None], edges[:, 1:], edges[:, :-1])
        return (alone + self.fill @ inflow).reshape(inside.shape), edges[:, ::cells]
