"""The equations within one cell, by hybridized discontinuous Galerkin.

A cell of width h has Legendre coefficients c, and sees its neighbours only through the values ŵ at
its two edges. Take a component that moves to the right at speed v. Multiplying the equation by each
polynomial and integrating by parts gives

    dc/dt = (v/h) (−TRANSPORT·c + INFLOW·ŵ) + (the terms of B),

where ŵ is at the upstream edge. At the downstream edge, ŵ is the value that the cell sends out. A
component that moves to the left is the mirror image.

A noisy component depends on both edges. With n the outward normal, let q be the slope of w plus its
jumps n (ŵ − w) at the edges, spread over the cell. The cell gains D q′ and the penalty
(D/h)(ŵ − w), spread likewise. ŵ is then fixed by a balance: over the cells at an edge, the fluxes

    D q n + (max(v n, 0) + D/h)(ŵ − w)

add up to 0. With D = 0, that says again that ŵ is the upstream cell's value.

A *port* is one way through the cell, in at one edge and out at the other. A quiet component has one
port, in its own direction. A noisy one has two: its own leads upwards, and its second downwards.

Source: the tutorial "Introduction to DG methods" in the documentation of Trixi.jl, which treats one
component with no coupling and no noise.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from whf.checks import Array
from whf.methods.grid.scheme.mesh import ENDS, TERMS, Mesh
from whf.methods.grid.scheme.operator import Operator

_k = np.arange(TERMS)
_MIRROR = (-1.0) ** _k  # Pₖ(−ξ) / Pₖ(ξ)
_TRANSPORT = (2 * _k + 1)[:, None] * (1 - 2 * np.tril(np.add.outer(_k, _k) % 2))
_INFLOW = (2 * _k + 1) * _MIRROR

# For noise in a cell of width 1. Each acts on c, followed by ŵ at the lower and the upper edge.
_NORMAL = np.array([[-1], [1]])
_SPREAD = (2 * _k + 1)[:, None] * ENDS.T  # a value at each edge, as coefficients
_SLOPE = np.vstack([2 * legendre.legder(np.eye(TERMS)), np.zeros(TERMS)])
_GAP = np.hstack([-ENDS, np.eye(2)])  # ŵ − w
_Q = _SLOPE @ np.eye(TERMS, TERMS + 2) + _SPREAD @ (_NORMAL * _GAP)
_DIFFUSION = _SLOPE @ _Q + _SPREAD @ _GAP
_FLUX = _NORMAL * (ENDS @ _Q) + _GAP


class Cells:
    """For each kind of cell: dc/dt = −transport·c + inflow·ŵ, with ŵ by port.

    Cells of one width and the same velocities are of one *kind*. What a cell sends out of each port
    is outflow·c + direct·ŵ. That is a quiet component's own value, and minus a noisy one's flux.

    Attributes
    ----------
    transport : (kind, term, component, term, component)
    inflow : (kind, term × component, port)
    outflow : (kind or 1, port, term × component)
    direct : (kind, port, port), or 0 if there is no noise
    ports : Ports
        Each array has a first axis for the cell, which is of length 1 if all are alike.
    kind_of_block : (block,)
    """

    def __init__(self, operator: Operator, mesh: Mesh) -> None:
        self.direct: Array | float
        if not mesh.zoned:
            only = _Uniform(operator.by_zone[0], mesh.distinct_widths)
            self.transport, self.inflow, self.outflow = only.transport, only.inflow, only.outflow
            self.direct, self.ports, self.kind_of_block = (
                only.direct,
                only.ports,
                mesh.width_of_block,
            )
            return
        uniform = list(dict.fromkeys(operator.by_zone))
        of_block = np.array([uniform.index(each) for each in operator.by_zone])[mesh.zone_of_block]
        count = len(mesh.distinct_widths)
        kinds, self.kind_of_block = np.unique(
            of_block * count + mesh.width_of_block, return_inverse=True
        )
        widths = [
            mesh.distinct_widths[kinds[kinds // count == k] % count] for k in np.unique(of_block)
        ]
        parts = list(map(_Uniform, uniform, widths))
        self.transport = np.concatenate([part.transport for part in parts])
        self.inflow = np.concatenate([part.inflow for part in parts])
        self.outflow = np.concatenate(
            [np.broadcast_to(part.outflow, part.inflow.mT.shape) for part in parts]
        )
        self.direct = np.concatenate([p.direct for p in parts]) if operator.has_noise else 0.0
        of_cell = of_block.repeat(mesh.order)
        by_part = zip(*(part.ports for part in parts), strict=True)
        self.ports = Ports(*(np.concatenate(each)[of_cell] for each in by_part))


class _Uniform:
    """The same arrays, for cells of these widths under an operator that has no zones."""

    def __init__(self, operator: Operator, widths: Array) -> None:
        unit = _unit_cell(np.sign(operator.velocity).tobytes(), operator.noisy.tobytes())
        speed = np.abs(operator.velocity) / widths[:, None, None]
        self.ports = unit.ports
        self.transport = unit.transport * speed[:, None, None]
        self.inflow = unit.inflow * speed[..., self.ports.component[0]]
        self.outflow = unit.outflow[None]
        self.direct: Any = 0.0
        if operator.has_noise:
            self._add_noise(operator, widths)

    def _add_noise(self, operator: Operator, widths: Array) -> None:
        count, size, ports = len(widths), operator.size, self.ports.component.size
        inflow = self.inflow.reshape(count, TERMS, size, ports)
        outflow = np.repeat(self.outflow.reshape(1, ports, TERMS, size), count, axis=0)
        direct = np.zeros((count, ports, ports))
        for second, i in enumerate(np.flatnonzero(operator.noisy).tolist(), size):
            # The ports that enter at the lower and at the upper edge. Each leaves at the other.
            entering, leaving = [i, second], [second, i]
            diffusion = operator.diffusion[i] / widths[:, None, None] ** 2 * _DIFFUSION
            flux = operator.diffusion[i] / widths[:, None, None] * _FLUX
            flux += np.maximum(operator.velocity[i] * _NORMAL, 0) * _GAP
            self.transport[:, :, i, :, i] -= diffusion[..., :TERMS]
            inflow[:, :, i][..., entering] += diffusion[..., TERMS:]
            outflow[..., i][:, leaving] = -flux[..., :TERMS]
            direct[:, np.c_[leaving], entering] = -flux[..., TERMS:]
        self.inflow = inflow.reshape(count, -1, ports)
        self.outflow, self.direct = outflow.reshape(count, ports, -1), direct


class Ports(NamedTuple):
    """The first ports are the components' own, in order. The noisy ones' second ports follow."""

    component: Array
    leftward: Array
    exits: Array  # its place among the 2 × components unknowns of the cell's two edges
    entries: Array  # likewise


class _UnitCell(NamedTuple):
    """The matrices of a cell of width 1, with no noise, in which whatever moves has the speed 1."""

    transport: Array
    inflow: Array
    outflow: Array
    ports: Ports


@lru_cache(maxsize=16)
def _unit_cell(signs: bytes, noisy: bytes) -> _UnitCell:
    """Given the sign of each velocity and which components are noisy, as bytes to serve as keys."""
    sign, doubled = np.frombuffer(signs), np.frombuffer(noisy, bool)
    size, component = len(sign), np.append(np.arange(len(sign)), np.flatnonzero(doubled))
    leftward = np.append((sign < 0) & ~doubled, doubled[doubled])
    own = (component == np.arange(size)[:, None]) & (leftward == (sign < 0)[:, None])  # downstream
    mirror = np.where(sign < 0, _MIRROR[:, None], 1.0)  # (term, component)
    transport = (_TRANSPORT[:, None] * mirror[:, :, None] * mirror.T)[..., None]
    inflow = ((_INFLOW[:, None] * mirror)[:, :, None] * own).reshape(TERMS * size, -1)
    outflow = ((mirror * (sign != 0))[:, :, None] * own).reshape(TERMS * size, -1)

    crosses = np.append((sign != 0) | doubled, doubled[doubled])  # a still, quiet one sends nothing
    exits, entries = component + size * (crosses & ~leftward), component + size * leftward
    ports = Ports(component[None], leftward[None], exits[None], entries[None])
    return _UnitCell(transport * np.eye(size)[:, None], inflow, outflow.T.astype(complex), ports)
