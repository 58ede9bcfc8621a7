"""Solve (z m − A) w = r, where A is the discontinuous Galerkin form of B − V ∂/∂x + D ∂²/∂x².

As `cell` shows, a cell's coefficients depend on r and on the values ŵ at its two edges, and on
nothing else. Eliminating them cell by cell (static condensation) leaves a banded system for ŵ, with
one unknown for each component at each edge. A solve then has three parts: each cell alone, as if
nothing flowed in; the banded system; and each cell's response to what does flow in.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from whf.checks import Array
from whf.factorization.status import check_status
from whf.methods.grid.scheme.cell import Cells, Ports
from whf.methods.grid.scheme.mesh import TERMS, Mesh
from whf.methods.grid.scheme.operator import Operator


class Resolvent:
    """The system, factorized for several values of z at once.

    A trigger's edge has the value of its near face. That of its far face follows from the solution.

    Attributes
    ----------
    shifted : (z, component, component)
        z m − B.
    inverse_by_kind, response_by_kind : (z, kind of cell, term × component, …)
        A cell's coefficients for a given r, and for a given inflow at each port.
    """

    def __init__(self, mesh: Mesh, operator: Operator, z: Array) -> None:
        self.mesh, self.operator, self.z = mesh, operator, z
        self.shifted = z[:, None, None] * np.diag(operator.mass) - operator.coupling
        cells = Cells(operator, mesh)
        self.outflow_by_kind, self._kind_of_block = cells.outflow, cells.kind_of_block
        self._component, self._leftward = cells.ports.component[0], cells.ports.leftward[..., None]
        self._near = np.flatnonzero(~operator.far) if mesh.zoned else np.arange(2)
        self._near_edges = mesh.face_edges[self._near]
        self._weighted = operator.has_noise or mesh.zoned  # whether `_balance` is other than 1
        self.inverse_by_kind, self.response_by_kind = self._invert_cells(cells)
        # What a cell passes on of its own inflows, as (z, kind, port, port).
        self._passed_on = cells.outflow @ self.response_by_kind + cells.direct
        self.reach, self.band, self.pivots = self._factorize_edges(cells.ports)

    def _invert_cells(self, cells: Cells) -> tuple[Array, Array]:
        """For one cell of each kind."""
        count, block = len(self.z), TERMS * self.operator.size
        cell = np.empty((count, *cells.transport.shape), complex)
        cell[:] = cells.transport
        np.einsum("zwkikj->zwkij", cell)[:] += self.shifted[:, None, None]  # each term by itself
        inverse = np.linalg.inv(cell.reshape(count, -1, block, block))
        return inverse, inverse @ cells.inflow

    def _factorize_edges(self, ports: Ports) -> tuple[tuple[int, int], Array, Array]:
        """The band's reach below and above its diagonal, its LU factors, and their pivots.

        The unknowns run over (z, edge, component). LAPACK keeps entry (i, j) of a band in row
        `diagonal` + i − j of column j, and `band` is the transpose of that.
        """
        mesh, operator, size = self.mesh, self.operator, self.operator.size
        offsets = ports.exits[:, :, None] - ports.entries[:, None]
        below, above = max(size - 1, offsets.max()), max(size - 1, -offsets.min())
        diagonal, height = below + above, 2 * below + above + 1
        band = np.zeros((len(self.z), len(mesh) + 1, size, height), complex)

        # At each edge, ŵ − (what the upstream cell passes on of its own inflows) = what it sends.
        passed_on = self._passed_on.take(self._kind_of_block.repeat(mesh.order), axis=1)
        cell, column, row = np.arange(len(mesh))[:, None], self._component, diagonal + offsets
        edge = (cell + ports.entries // size)[:, None]
        if self._weighted:
            # A noisy component has its balance of fluxes instead. Both cells at an edge add to its
            # rows, so every other cell is taken at a time.
            passed_on *= self._balance[cell + ports.exits // size, column] * self._delivers
            row = np.broadcast_to(row, passed_on.shape[1:])
            for cells in (slice(0, None, 2), slice(1, None, 2)):
                band[:, edge[cells], column, row[cells]] -= passed_on[:, cells]
            band[..., diagonal] += ~operator.noisy | (self._balance[..., 0] == 0)
        else:
            band[:, edge, column, row] = -passed_on
            band[..., diagonal] += 1

        # A component that is dynamic at a face has its row of (z m − B) ŵ = r there instead.
        face, i = operator.dynamic[self._near].nonzero()
        edge, j = self._near_edges[face, None], np.arange(size)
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
        like. Where a value is prescribed or dynamic, the sendings play no part.
        """
        mesh, operator = self.mesh, self.operator
        velocity = operator.velocities[mesh.zone_of_block.repeat(mesh.order)]
        leaving = np.zeros((len(mesh) + 1, operator.size))
        leaving[1:] += velocity.clip(0)
        leaving[:-1] -= velocity.clip(None, 0)
        narrowest = np.minimum(np.append(mesh.widths, np.inf), np.append(np.inf, mesh.widths))
        size = leaving + TERMS**2 * operator.diffusion / narrowest[:, None]
        scale = np.divide(1, size, out=np.ones(size.shape), where=operator.noisy)
        scale[self._near_edges] *= ~(operator.prescribed | operator.dynamic)[self._near]
        return scale[..., None]

    @cached_property
    def _unheard(self) -> Array:
        """The (face, component) that flow out of a far face, but not on through the near one."""
        operator = self.operator
        return operator.outflow & operator.far[:, None] & ~operator.linked[operator.opposite]

    @cached_property
    def _delivers(self) -> Array:
        """Whether what each (cell, port, 1) sends counts at the edge that it goes to."""
        found = np.ones((len(self.mesh), len(self._component), 1), bool)
        face, component = self._unheard.nonzero()
        found[self.mesh.face_cells[face], component] = False
        return found

    @cached_property
    def _from_above(self) -> Array:
        """Whether each (edge, port, 1) is reached from the cell above it, or else from below."""
        if not self.mesh.zoned:
            return self._leftward
        return np.concatenate([self._leftward & self._delivers, self._leftward[-1:]])

    def for_each_block(self, matrices: Array) -> Array:
        """Matrices (…, kind, row, column) as (…, block, 1, row, column).

        The axis of length 1 broadcasts over the cells of a block. If there is only one kind, so
        does the axis of the blocks, which saves a copy.
        """
        if matrices.shape[-3] > 1:
            matrices = matrices.take(self._kind_of_block, axis=-3)
        return matrices[..., None, :, :]

    @cached_property
    def outflow(self) -> Array:
        return self.for_each_block(self.outflow_by_kind)

    @cached_property
    def inverse(self) -> Array:
        return self.for_each_block(self.inverse_by_kind)

    @cached_property
    def response(self) -> Array:
        return self.for_each_block(self.response_by_kind)

    @property
    def nbytes(self) -> int:
        """Roughly the memory held, with the copies for each block that a `Step` may make."""
        copies = 1 + 1.3 * self.mesh.blocks / self.inverse_by_kind.shape[1]
        return int(copies * self.inverse_by_kind.nbytes) + self.band.nbytes

    def solve(self, inside: Array, faces: Array) -> tuple[Array, Array]:
        """w in the cells and at the faces, shaped like the two parts of r.

        Parameters
        ----------
        inside : (z, cell, term, state, column)
        faces : (z, face, state, column)
            The value of each prescribed state, the right-hand side of each dynamic one, and zero
            for the others.
        """
        alone = self.inverse @ self.by_block(inside)
        inflow, faces = self.connect(self.outflow @ alone, faces)
        alone += self.response @ inflow
        return alone.reshape(inside.shape), faces

    def noise_fluxes(self, inside: Array, faces: Array) -> Array:
        """For the same r, the noisy components' total flux at each wall, as (z, wall, column)."""
        alone = self.inverse @ self.by_block(inside)
        sent = self.outflow @ alone
        inflow, _ = self.connect(sent, faces)
        noisy, leftward = self.operator.noisy[self._component], self._leftward[0, :, 0]
        found = []
        for end, leaving in ((0, leftward), (-1, ~leftward)):
            passed_on = self._passed_on[:, self._kind_of_block[end]]
            whole = sent[:, end, end] + passed_on @ inflow[:, end, end]
            found.append(-whole[:, noisy & leaving].sum(axis=1))
        return np.stack(found, axis=1)

    def by_block(self, inside: Array) -> Array:
        """(…, cell, term, state, column) as (…, block, cell in it, term × state, column)."""
        *lead, _, terms, states, columns = inside.shape
        return inside.reshape(*lead, self.mesh.blocks, -1, terms * states, columns)

    def connect(self, sent_alone: Array, faces: Array) -> tuple[Array, Array]:
        """What flows into each cell, and w at the faces, given what each cell would send alone.

        The flows are shaped (z, block, cell in it, port, column).
        """
        count, cells, rest = len(sent_alone), len(self.mesh), sent_alone.shape[-2:]
        sent = np.zeros((count, cells + 2, *rest), complex)  # nothing is sent from outside
        sent[:, 1:-1] = sent_alone.reshape(count, cells, *rest)
        edges = np.where(self._from_above, sent[:, 1:], sent[:, :-1])
        if self._weighted:
            edges = self._by_component(edges) * self._balance
        edges[:, self._near_edges] += faces[:, self._near] if self.mesh.zoned else faces
        edges = self._solve_band(edges)
        by_port = edges[:, :, self._component] if self.operator.has_noise else edges
        inflow = np.where(self._leftward, by_port[:, 1:], by_port[:, :-1])
        found = edges.take(self.mesh.face_edges, axis=1)
        if self.mesh.zoned and self._far_faces:
            self._far_faces.fill(found, faces, sent[:, 1:-1], inflow)
        return inflow.reshape(sent_alone.shape), found

    @cached_property
    def _far_faces(self) -> "_FarFaces | None":
        """Those at which the solution can differ from that at the near face."""
        operator, mesh = self.operator, self.mesh
        dynamic = operator.dynamic & operator.far[:, None]
        if not len(faces := np.flatnonzero((self._unheard | dynamic).any(axis=1))):
            return None
        cells, size = mesh.face_cells[faces], operator.size
        passed_on = self._passed_on[:, self._kind_of_block[cells // mesh.order], :size]
        rows = np.where(dynamic[faces, :, None], self.shifted[:, None], np.eye(size))
        masks = self._unheard[faces, :, None], dynamic[faces, :, None]
        return _FarFaces(faces, cells, *masks, passed_on, np.linalg.inv(rows))

    def solve_transposed(self, inside: Array, faces: Array) -> tuple[Array, Array]:
        """The transpose of `solve` as a linear map: its three parts in the opposite order.

        It is for a mesh of one zone.
        """
        count, cells, *_, columns = inside.shape
        component, leftward = self._component, self._leftward
        alone = self.by_block(inside)
        inflow = (self.response.mT @ alone).reshape(count, cells, -1, columns)
        by_port = np.zeros((count, cells + 1, len(component), columns), complex)
        by_port[:, 1:] += inflow * leftward
        by_port[:, :-1] += inflow * ~leftward
        edges = self._by_component(by_port)
        edges[:, self.mesh.face_edges] += faces
        edges = self._solve_band(edges, transposed=True)
        by_port = (edges * self._balance)[:, :, component] if self._weighted else edges
        sent = np.where(leftward, by_port[:, :-1], by_port[:, 1:])
        alone = alone + self.outflow.mT @ sent.reshape(*alone.shape[:3], -1, columns)
        inside = (self.inverse.mT @ alone).reshape(inside.shape)
        return inside, edges.take(self.mesh.face_edges, axis=1)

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


class _FarFaces(NamedTuple):
    """Each component there flows out of its cell, or is dynamic, or has the near face's value."""

    faces: Array
    cells: Array
    outflow: Array  # (face, component, 1)
    dynamic: Array  # likewise
    passed_on: Array  # (z, face, component, port), by the face's cell
    inverse: Array  # (z, face, component, component), of the face's equations

    def fill(self, found: Array, given: Array, sent_alone: Array, inflow: Array) -> None:
        """Put their own values into `found`, which has the near faces' in their place."""
        arriving = self.passed_on @ inflow[:, self.cells]
        arriving += sent_alone[:, self.cells, : found.shape[2]]
        others = np.where(self.dynamic, given[:, self.faces], found[:, self.faces])
        found[:, self.faces] = self.inverse @ np.where(self.outflow, arriving, others)
