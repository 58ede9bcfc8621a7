"""Cells that shrink towards the walls, with Legendre polynomials on each."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from math import ceil, log, prod

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse import csc_array

from whf.checks import Array

TERMS = 6  # polynomials a cell
GROWTH = 4  # of the distance from an anchor, from one zone to the next
DENSE_ENTRIES = 30_000  # a smaller matrix is quicker to fill whole than to build sparse
_NORMS = np.arange(TERMS) + 0.5
_NODES, _WEIGHTS = legendre.leggauss(TERMS + 2)
_PROJECTION = _NORMS[:, None] * legendre.legvander(_NODES, TERMS - 1).T * _WEIGHTS
_ENDS = np.array([(-1.0) ** np.arange(TERMS), np.ones(TERMS)])  # the polynomials at ξ = −1 and 1


def _as_powers(series: Array) -> Array:
    """Each column, a Legendre series, as coefficients of 1, ξ, ξ², …"""
    powers = [legendre.leg2poly(column) for column in series.T]
    return np.array([np.pad(p, (0, TERMS + 2 - len(p))) for p in powers]).T


_VALUES = _as_powers(np.eye(TERMS))
_STEP, _RAMP = (_as_powers(legendre.legint(np.diag(_NORMS), m, lbnd=-1)) for m in (1, 2))


def zones(anchors: Mapping[float, float], stride: int = 1) -> tuple[list[float], list[float]]:
    """The lower edge and the width of each zone between the first anchor and the last.

    Each anchor gives the width of the zone beside it, within a factor of 2, or else infinity.
    Between two that give infinity there is one zone. Each zone near an anchor takes `stride` steps
    of `GROWTH`, and the two furthest from it are alike.
    """

    def outwards(span: float, finest: float) -> list[tuple[float, float]]:
        count = max(0, ceil(log(span / 2 / min(finest, span), GROWTH) - 0.5 - 1e-9))
        near = [0.0, *(span / 2 / GROWTH**k for k in range(count, 0, -stride))]
        return list(pairwise([*near, (near[-1] + span) / 2, span]))

    edges, widths = [], []
    for (low, above), (high, below) in pairwise(sorted(anchors.items())):
        span = (high - low) / (2 if max(above, below) < np.inf else 1)
        down = outwards(span, below)[::-1] if below < np.inf else []
        up = outwards(span, above) if above < np.inf else [] if down else [(0.0, span)]
        edges += [low + near for near, _ in up] + [high - far for _, far in down]
        widths += [far - near for near, far in up + down]
    return edges, widths


class Mesh:
    """The `zones` of some anchors, each cut into equal `pieces`. More pieces refine every cell.

    There are few different widths, and so few matrices to invert.
    """

    def __init__(self, anchors: Mapping[float, float], pieces: int, stride: int = 1) -> None:
        edges, widths = map(np.array, zones(anchors, stride))
        self.ends, self.pieces = np.array([min(anchors), max(anchors)]), pieces
        self.zones = len(widths)
        self.length = float(self.ends[1] - self.ends[0])
        self.widths = np.repeat(widths / pieces, pieces)
        self.edges = (edges[:, None] + widths[:, None] / pieces * np.arange(pieces)).ravel()
        self.centres = self.edges + self.widths / 2
        self.sizes, self.size_of_zone = np.unique(widths / pieces, return_inverse=True)

    def __len__(self) -> int:
        return len(self.widths)

    def to_zones(self, matrices: Array) -> Array:
        """Matrices (…, width, row, column) as (…, zone, row, column), or what broadcasts so."""
        return matrices.take(self.size_of_zone, axis=-3) if len(self.sizes) > 1 else matrices

    def project(self, function: Callable[[Array], Array]) -> Array:
        """Coefficients (cell, term, state, column) of a smooth function of x."""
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

    def wall_values(self, coefficients: Array) -> Array:
        """The value just inside each wall, shaped (wall, state, column)."""
        return np.einsum("wk,wkij->wij", _ENDS, coefficients[[0, -1]])

    def wall_slopes(self, coefficients: Array) -> Array:
        """The derivative just inside each wall, shaped (wall, state, column)."""
        k = np.arange(TERMS)
        weights = k * (k + 1) * _ENDS * [[-1], [1]] / self.widths[[0, -1], None]
        return np.einsum("wk,wkij->wij", weights, coefficients[[0, -1]])

    def project_fronts(self, positions: Array, sizes: Array) -> Array:
        """Coefficients (…, cell, term, column) of the sum of a·[x < p] + b·max(p − x, 0).

        `positions` is shaped (…, front) and `sizes` (…, front, 2, column). Each front leaves its
        own shape in its own cell, and with it the line that it adds to every cell below.
        """
        *lead, count = positions.shape
        p, times, rows = positions.ravel(), prod(lead), TERMS + 2
        cell, powers = self._locate(p)
        left = np.zeros((len(p), 2, rows))
        left[:, 0, :TERMS] = powers @ _STEP
        left[:, 1, :TERMS] = powers @ _RAMP * (self.widths[cell, None] / 2)
        left[:, 1, 0] += np.maximum(p - self.ends[1], 0)
        left[:, 0, -2], left[:, 1, -2], left[:, 1, -1] = 1, p, 1
        first = rows * (cell + len(self) * np.arange(times).repeat(count))
        places = first.repeat(2)[:, None] + np.arange(rows)
        shape = (times * len(self) * rows, 2 * len(p))
        if prod(shape) < DENSE_ENTRIES:
            gather = np.zeros(shape)
            gather[places, np.arange(shape[1])[:, None]] = left.reshape(-1, rows)
        else:
            gather = csc_array(
                (left.ravel(), places.ravel(), rows * np.arange(shape[1] + 1)), shape
            )
        sums = (gather @ sizes.reshape(-1, sizes.shape[-1])).reshape(times, len(self), rows, -1)
        lines = sums[:, :0:-1, TERMS:].cumsum(axis=1)[:, ::-1]
        sums[:, :-1, 0] += lines[:, :, 0] - self.centres[:-1, None] * lines[:, :, 1]
        sums[:, :-1, 1] -= self.widths[:-1, None] / 2 * lines[:, :, 1]
        return sums[:, :, :TERMS].reshape(*lead, len(self), TERMS, -1)

    def width_at(self, x: Array) -> Array:
        return self.widths[self._cell(x)]

    def _cell(self, x: Array) -> Array:
        return self.edges[1:].searchsorted(x)

    def _locate(self, x: Array) -> tuple[Array, Array]:
        """Each point's cell, and the powers of its coordinate ξ in [−1, 1] there."""
        cell = self._cell(x)
        local = (2 * (x - self.centres[cell]) / self.widths[cell]).clip(-1, 1)
        powers = np.ones((TERMS + 2, len(x)))  # `vander` is several times slower on many points
        for lower, higher in pairwise(powers):
            np.multiply(lower, local, out=higher)
        return cell, powers.T
