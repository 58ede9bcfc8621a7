"""A step in time by Radau IIA collocation, with six stages.

Over a step of w′ = A w + f, take w to be the polynomial of degree 6 that starts at w₀ and obeys the
equation at six times, the *stages*. The last stage is the step's end. With D the matrix that
differentiates such a polynomial at the stages, their values W solve

    (D/dt − A) W = (D/dt) w₀ + f.

Diagonalizing D splits that into one system (z − A) y = r for each z = pole/dt, where the *poles*
are D's eigenvalues. They come in conjugate pairs, so three complex systems are enough.

The step multiplies w₀ by the [5/6] Padé approximant of exp(A·dt). That has order 11, and tends to 0
as A·dt → −∞, so a step may be far longer than the chain's spells. The polynomial also gives w at
every time within the step.

Source: SciPy's `scipy.integrate.Radau`, which does the same with three stages, and follows Hairer
and Wanner, *Solving Ordinary Differential Equations II*, section IV.8.
"""

import numpy as np
from numpy.polynomial import legendre

from whf.checks import Array

STAGES = 6
# The roots are real, but from NumPy 2.5 on they are returned as complex numbers.
_ROOTS = legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real
NODES = np.append(0, (_ROOTS + 1) / 2)  # the start and the stages

# Matrices that act on values at the nodes, for a step of length 1.
_TO_SERIES = np.linalg.inv(legendre.legvander(2 * NODES - 1, STAGES))
_DERIVATIVE = 2 * legendre.legvander(2 * NODES[1:] - 1, STAGES - 1) @ legendre.legder(_TO_SERIES)
_INTEGRAL = np.linalg.inv(_DERIVATIVE[:, 1:])
_TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1, increasing=True))
_poles, _vectors = np.linalg.eig(_DERIVATIVE[:, 1:])
_upper = _poles.imag > 0  # the conjugate poles give conjugate solutions
_TO_POLES, _FROM_POLES = np.linalg.inv(_vectors)[_upper], 2 * _vectors[:, _upper]

POLES = _poles[_upper]
ONES = _TO_POLES.sum(axis=1)  # what a constant becomes at the poles
END = _FROM_POLES[-1]  # weighs the poles into the end of the step


def to_poles(at_stages: Array) -> Array:
    """Values (stage, …) in the eigenvectors of D, as (pole, …)."""
    found = np.empty((len(POLES), *at_stages.shape[1:]), complex)
    # Two real products, since a complex one would first copy the values.
    found.real, found.imag = _mix(_TO_POLES.real, at_stages), _mix(_TO_POLES.imag, at_stages)
    return found


def from_poles(at_poles: Array) -> Array:
    """The inverse of `to_poles`."""
    return _mix(_FROM_POLES, at_poles).real


def at_end(at_poles: Array) -> Array:
    """The last stage of `from_poles`, which is the step's end."""
    return _mix(END[None], at_poles)[0].real


def derivative(at_nodes: Array, dt: float) -> Array:
    """The time derivative at the stages, given values (node, …)."""
    return _mix(_DERIVATIVE / dt, at_nodes)


def interpolation(fractions: Array) -> Array:
    """Weights (time, node) that give the values at these fractions of a step."""
    return np.vander(2 * fractions - 1, STAGES + 1, increasing=True) @ _TO_POWERS


def integration(fractions: Array) -> Array:
    """Weights (time, stage) that integrate over these fractions of a step of length 1."""
    return interpolation(fractions)[:, 1:] @ _INTEGRAL


def on_poles(weights: Array) -> Array:
    """Weights (…, node) of the stages as weights (…, pole), whose sum's real part counts."""
    return weights[..., 1:] @ _FROM_POLES


def propagators(matrix: Array, dt: float, mass: Array | float = 1.0) -> Array:
    """The maps from the start of a step of mass·w′ = matrix·w to each of its nodes."""
    eye, z = np.eye(len(matrix)), POLES[:, None, None] / dt * mass
    at_poles = np.linalg.inv(z * eye - matrix) * (z * ONES[:, None, None])
    return np.concatenate([eye[None], from_poles(at_poles)])


def evolve(maps: Array, values: Array, steps: int) -> Array:
    """Values (…, row, column) through some steps of these `propagators`, as (node, step, …)."""
    starts = [values]
    for _ in range(steps - 1):
        starts.append(maps[-1] @ starts[-1])
    return np.expand_dims(maps, tuple(range(1, values.ndim))) @ np.array(starts)


def _mix(matrix: Array, values: Array) -> Array:
    """The matrix applied along the first axis of `values`."""
    return (matrix @ values.reshape(len(values), -1)).reshape(len(matrix), *values.shape[1:])
