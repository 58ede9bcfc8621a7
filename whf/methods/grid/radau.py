"""Radau IIA collocation, whose step is the [5/6] Padé approximant of the exponential.

A step of w′ = A w + f needs (z − A)⁻¹ at three complex points z = POLES / dt. It gives w at six
nodes, and the polynomial through them gives w at every time between.
"""

import numpy as np
from numpy.polynomial import legendre

from whf.checks import Array

STAGES = 6
NODES = np.append(0, (legendre.legroots([0] * (STAGES - 1) + [-1, 1]) + 1) / 2)  # 0 comes first

_TO_SERIES = np.linalg.inv(legendre.legvander(2 * NODES - 1, STAGES))
DERIVATIVE = 2 * legendre.legvander(2 * NODES[1:] - 1, STAGES - 1) @ legendre.legder(_TO_SERIES)
"""From values at all the nodes to derivatives at the stages, for a step of length 1."""

_poles, _vectors = np.linalg.eig(DERIVATIVE[:, 1:])
_upper = _poles.imag > 0  # the conjugate poles give conjugate solutions
POLES = _poles[_upper]
TO_POLES = np.linalg.inv(_vectors)[_upper]
FROM_POLES = 2 * _vectors[:, _upper]
ONES = TO_POLES.sum(axis=1)


def mix(matrix: Array, values: Array) -> Array:
    """The matrix applied along the first axis of `values`."""
    flat = matrix @ values.reshape(len(values), -1)
    return flat.reshape(matrix.shape[:-1] + values.shape[1:])


def interpolation(fractions: Array) -> Array:
    """Weights (time, node) that give the values at these fractions of a step."""
    return legendre.legvander(2 * fractions - 1, STAGES) @ _TO_SERIES


def propagators(matrix: Array, dt: float) -> Array:
    """For w′ = matrix·w, the maps from the start of a step to each node."""
    eye, z = np.eye(len(matrix)), POLES[:, None, None] / dt
    at_poles = np.linalg.inv(z * eye - matrix) * (z * ONES[:, None, None])
    return np.concatenate([eye[None], mix(FROM_POLES, at_poles).real])
