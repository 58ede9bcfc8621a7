"""Radau IIA collocation, whose step is the [5/6] Padé approximant of the exponential.

A step of w′ = A w + f needs (z − A)⁻¹ at three complex points z = POLES / dt. It gives w at six
stages, and the polynomial through them and the start gives w at every time between.
"""

import numpy as np
from numpy.polynomial import legendre

from whf.checks import Array

STAGES = 6
NODES = np.append(0, (legendre.legroots([0] * (STAGES - 1) + [-1, 1]) + 1) / 2)  # start, stages

_TO_SERIES = np.linalg.inv(legendre.legvander(2 * NODES - 1, STAGES))
_DERIVATIVE = 2 * legendre.legvander(2 * NODES[1:] - 1, STAGES - 1) @ legendre.legder(_TO_SERIES)
_poles, _vectors = np.linalg.eig(_DERIVATIVE[:, 1:])
_upper = _poles.imag > 0  # the conjugate poles give conjugate solutions
_TO_POLES, _FROM_POLES = np.linalg.inv(_vectors)[_upper], 2 * _vectors[:, _upper]

POLES = _poles[_upper]
ONES = _TO_POLES.sum(axis=1)  # what a constant becomes at the poles


def to_poles(at_stages: Array) -> Array:
    return _mix(_TO_POLES, at_stages)


def from_poles(at_poles: Array) -> Array:
    return _mix(_FROM_POLES, at_poles).real


def derivative(at_nodes: Array, dt: float) -> Array:
    """The time derivative at the stages."""
    return _mix(_DERIVATIVE / dt, at_nodes)


def interpolation(fractions: Array) -> Array:
    """Weights (time, node) that give the values at these fractions of a step."""
    return legendre.legvander(2 * fractions - 1, STAGES) @ _TO_SERIES


def evolve(matrix: Array, values: Array, dt: float, steps: int) -> Array:
    """The solution of w′ = matrix·w for a stack of starting values, shaped (node, step, …)."""
    eye, z = np.eye(len(matrix)), POLES[:, None, None] / dt
    at_poles = np.linalg.inv(z * eye - matrix) * (z * ONES[:, None, None])
    maps = np.concatenate([eye[None], from_poles(at_poles)])
    starts = [values]
    for _ in range(steps - 1):
        starts.append(maps[-1] @ starts[-1])
    return maps[:, None, None] @ np.array(starts)


def _mix(matrix: Array, values: Array) -> Array:
    """The matrix applied along the first axis of `values`."""
    return (matrix @ values.reshape(len(values), -1)).reshape(len(matrix), *values.shape[1:])
