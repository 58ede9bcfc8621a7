"""Solve (z m − A) w = r, where A is the discontinuous Galerkin form of B − V ∂/∂x + D ∂²/∂x².

As `cell` shows, a cell's coefficients depend on r and on the values ŵ at its two edges, and on
nothing else. Eliminating them cell by cell (static condensation) leaves a banded system for ŵ, with
one unknown for each component at each edge. A solve then has three parts: each cell alone, as if
nothing flowed in; the banded system; and each cell's response to what does flow in.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from whf.checks import Array
from whf.factorization.status import check_status
from whf.methods.grid.scheme.cell import Cells
from whf.methods.grid.scheme.mesh import TERMS, Mesh
from whf.methods.grid.scheme.operator import INWARD, Operator


class Resolvent:
    """The system, factorized for several values of z at once.

    Attributes
    ----------
    shifted : (z, component, component)
        z m − B.
    inverse_by_width, response_by_width : (z, distinct width, term × component, …)
        A cell's coefficients for a given r, and for a given inflow at each port.
    outflow_by_width
        What a cell sends out of each port, given its coefficients, as in `Cells`.
    """

    def __init__(self, mesh: Mesh, operator: Operator, z: Array) -> None:
        self.mesh, self.operator, self.z = mesh, operator, z
        self.shifted = z[:, None, None] * np.diag(operator.mass) - operator.coupling
        cells = Cells(operator, mesh.distinct_widths)
        self.ports, self.outflow_by_width, self._direct = cells.ports, cells.outflow, cells.direct
        self.inverse_by_width, self.response_by_width = self._invert_cells(cells)
        self.reach, self.band, self.pivots = self._factorize_edges(cells)

    def _invert_cells(self, cells: Cells) -> tuple[Array, Array]:
        """For one cell of each width."""
        count, block = len(self.z), TERMS * self.operator.size
        cell = np.empty((count, *cells.transport.shape), complex)
        cell[:] = cells.transport
        np.einsum("zwkikj->zwkij", cell)[:] += self.shifted[:, None, None]  # each term by itself
        inverse = np.linalg.inv(cell.reshape(count, -1, block, block))
        return inverse, inverse @ cells.inflow

    def _factorize_edges(self, cells: Cells) -> tuple[tuple[int, int], Array, Array]:
        """The band's reach below and above its diagonal, its LU factors, and their pivots.

        The unknowns run over (z, edge, component). LAPACK keeps entry (i, j) of a band in row
        `diagonal` + i − j of column j, and `band` is the transpose of that.
        """
        mesh, operator, ports, size = self.mesh, self.operator, self.ports, self.operator.size
        offsets = ports.exits[:, None] - ports.entries
        below, above = max(size - 1, offsets.max()), max(size - 1, -offsets.min())
        diagonal, height = below + above, 2 * below + above + 1
        band = np.zeros((len(self.z), len(mesh) + 1, size, height), complex)

        # At each edge, ŵ − (what the upstream cell passes on of its own inflows) = what it sends.
        passed_on = (cells.outflow @ self.response_by_width + cells.direct).take(
            mesh.width_of_block.repeat(mesh.order), axis=1
        )
        cell = np.arange(len(mesh))[:, None, None]
        edge, column, row = cell + ports.entries // size, ports.component, diagonal + offsets
        if operator.has_noise:
            # A noisy component has its balance of fluxes instead, to which both cells add.
            passed_on *= self._balance[cell[..., 0] + ports.exits // size, ports.component]
            for part in (slice(size), slice(size, None)):
                band[:, edge[..., part], column[part], row[:, part]] -= passed_on[..., part]
            band[..., diagonal] += ~operator.noisy | (self._balance[..., 0] == 0)
        else:
            band[:, edge, column, row] = -passed_on
            band[..., diagonal] += 1

        # A component that is dynamic at an interface has its row of (z m − B) ŵ = r there instead.
        interface, i = operator.dynamic.nonzero()
        edge, j = mesh.interface_edges[interface, None], np.arange(size)
        band[:, edge, j, diagonal + i[:, None] - j] = self.shifted[:, i]

        factors, pivots, info = lapack.zgbtrf(
            band.reshape(-1, height).T, below, above, overwrite_ab=True
        )
        check_status(info, "zgbtrf")
        return (below, above), factors, pivots

    @cached_property
    def _balance(self) -> Array:
        """What each (edge, component, 1) multiplies its cells' sendings by.

        A noisy component's row is scaled to a size near 1, so that pivoting compares like with
        like. Where its value is prescribed, the fluxes play no part.
        """
        operator, widths = self.operator, self.mesh.widths
        leaving = np.abs(operator.velocity) * np.ones((len(widths) + 1, 1))
        leaving[self.mesh.interface_edges] *= INWARD * operator.velocity < 0
        narrowest = np.minimum(np.append(widths, np.inf), np.append(np.inf, widths))
        size = leaving + TERMS**2 * operator.diffusion / narrowest[:, None]
        scale = np.divide(1, size, out=np.ones(size.shape), where=operator.noisy)
        scale[self.mesh.interface_edges] *= ~(operator.prescribed & operator.noisy)
        return scale[..., None]

    @cached_property
    def outflow(self) -> Array:
        by_width = self.outflow_by_width
        return self.mesh.for_each_block(by_width) if self.operator.has_noise else by_width

    @cached_property
    def inverse(self) -> Array:
        return self.mesh.for_each_block(self.inverse_by_width)

    @cached_property
    def response(self) -> Array:
        return self.mesh.for_each_block(self.response_by_width)

    @property
    def nbytes(self) -> int:
        """Roughly the memory held, with the copies for each block that a `Step` may make."""
        copies = 1 + 1.3 * self.mesh.blocks / len(self.mesh.distinct_widths)
        return int(copies * self.inverse_by_width.nbytes) + self.band.nbytes

    def solve(self, inside: Array, walls: Array) -> tuple[Array, Array]:
        """w in the cells and at the walls, shaped like the two parts of r.

        Parameters
        ----------
        inside : (z, cell, term, state, column)
        walls : (z, wall, state, column)
            The value of each prescribed state, the right-hand side of each dynamic one, and zero
            for the others.
        """
        alone = self.inverse @ self.by_block(inside)
        inflow, walls = self.connect(self.outflow @ alone, walls)
        alone += self.response @ inflow
        return alone.reshape(inside.shape), walls

    def noise_fluxes(self, inside: Array, walls: Array) -> Array:
        """For the same r, the noisy components' total flux at each wall, as (z, wall, column)."""
        alone = self.inverse @ self.by_block(inside)
        sent = self.outflow @ alone
        inflow, _ = self.connect(sent, walls)
        passed_on = self.outflow_by_width @ self.response_by_width + self._direct
        noisy, leftward = self.operator.noisy[self.ports.component], self.ports.leftward[:, 0]
        found = []
        for end, leaving in ((0, leftward), (-1, ~leftward)):
            width = self.mesh.width_of_block[end]
            whole = sent[:, end, end] + passed_on[:, width] @ inflow[:, end, end]
            found.append(-whole[:, noisy & leaving].sum(axis=1))
        return np.stack(found, axis=1)

    def by_block(self, inside: Array) -> Array:
        """(…, cell, term, state, column) as (…, block, cell in it, term × state, column)."""
        *lead, _, terms, states, columns = inside.shape
        return inside.reshape(*lead, self.mesh.blocks, -1, terms * states, columns)

    def connect(self, sent_alone: Array, walls: Array) -> tuple[Array, Array]:
        """What flows into each cell, and w at the walls, given what each cell would send alone.

        The flows are shaped (z, block, cell in it, port, column).
        """
        count, cells, rest = len(sent_alone), len(self.mesh), sent_alone.shape[-2:]
        sent = np.zeros((count, cells + 2, *rest), complex)  # nothing is sent from outside
        sent[:, 1:-1] = sent_alone.reshape(count, cells, *rest)
        operator, leftward = self.operator, self.ports.leftward
        edges = np.where(leftward, sent[:, 1:], sent[:, :-1])
        if operator.has_noise:
            edges = self._by_component(edges) * self._balance
        edges[:, self.mesh.interface_edges] += walls
        edges = self._solve_band(edges)
        by_port = edges[:, :, self.ports.component] if operator.has_noise else edges
        inflow = np.where(leftward, by_port[:, 1:], by_port[:, :-1])
        return inflow.reshape(sent_alone.shape), edges.take(self.mesh.interface_edges, axis=1)

    def solve_transposed(self, inside: Array, walls: Array) -> tuple[Array, Array]:
        """The transpose of `solve` as a linear map: its three parts in the opposite order."""
        count, cells, *_, columns = inside.shape
        component, leftward = self.ports.component, self.ports.leftward
        alone = self.by_block(inside)
        inflow = (self.response.mT @ alone).reshape(count, cells, -1, columns)
        by_port = np.zeros((count, cells + 1, len(component), columns), complex)
        by_port[:, 1:] += inflow * leftward
        by_port[:, :-1] += inflow * ~leftward
        edges = self._by_component(by_port)
        edges[:, self.mesh.interface_edges] += walls
        edges = self._solve_band(edges, transposed=True)
        by_port = (edges * self._balance)[:, :, component] if self.operator.has_noise else edges
        sent = np.where(leftward, by_port[:, :-1], by_port[:, 1:])
        alone = alone + self.outflow.mT @ sent.reshape(*alone.shape[:3], -1, columns)
        inside = (self.inverse.mT @ alone).reshape(inside.shape)
        return inside, edges.take(self.mesh.interface_edges, axis=1)

    def _by_component(self, by_port: Array) -> Array:
        """Values (z, edge, port, column), with the two ports of each noisy component added up."""
        operator = self.operator
        if operator.has_noise:
            by_port[:, :, operator.noisy.nonzero()[0]] += by_port[:, :, operator.size :]
        return by_port[:, :, : operator.size]

    def _solve_band(self, edges: Array, transposed: bool = False) -> Array:
        flat = edges.reshape(-1, edges.shape[-1])
        found, info = lapack.zgbtrs(self.band, *self.reach, flat, self.pivots, trans=transposed)
        check_status(info, "zgbtrs")
        return found.reshape(edges.shape)
