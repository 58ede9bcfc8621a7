"""Check one generator matrix, and say what is likely wrong with a bad one."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError

ROUNDING = 1e-5
"""A row whose sum is within this share of its diagonal entry is taken to sum to zero."""
NOISE = 2e-14  # the same share, for what adding up floats can leave


def square(value: object, name: str) -> Array:
    matrix = checks.array(value, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ModelError(
            f"{name} has shape {matrix.shape}; a generator is a square matrix "
            "with one row and one column for each state."
        )
    if len(matrix) > limits.STATES:
        raise ModelError(f"{name} has {len(matrix):,} states; reduce them to {limits.STATES}.")
    return matrix


def check_generator(matrix: Array, name: str, states: Sequence[str]) -> Array:
    """The square `matrix`, with the diagonal mended in rows that miss zero by rounding."""
    for i, j in zip(*checks.unusable(matrix).nonzero(), strict=True):
        raise ModelError(f"{_cell(name, states, i, j)} {checks.why_unusable(matrix[i, j])}.")
    jumps = off_diagonal(matrix)
    for i, j in zip(*(jumps < 0).nonzero(), strict=True):
        hint = " Are the signs of the whole matrix reversed?" if (jumps <= 0).all() else ""
        raise ModelError(
            f"{_cell(name, states, i, j)} is {matrix[i, j]:g}; "
            f"a rate between two states cannot be negative.{hint}"
        )
    sums = matrix.sum(axis=1)
    size = np.abs(matrix.diagonal())
    for i in (sums > ROUNDING * size).nonzero()[0]:
        raise ModelError(
            f"{name}, row {i + 1} ({states[i]}) sums to {sums[i]:g}, not 0. {_cause(matrix, i)}"
        )
    missed = np.abs(sums)
    rounded = (missed <= ROUNDING * size) & (missed > NOISE * size)
    return np.where(np.diag(rounded), with_diagonal(jumps), matrix) if rounded.any() else matrix


def off_diagonal(matrix: Array) -> Array:
    return np.where(np.eye(matrix.shape[-1], dtype=bool), 0, matrix)


def with_diagonal(matrix: Array, killing: Array | float = 0.0) -> Array:
    """The matrix (or stack) with the diagonal that makes each row sum to −killing."""
    eye = np.eye(matrix.shape[-1], dtype=bool)
    jumps = np.where(eye, 0, matrix)
    return np.where(eye, 0.0 - (jumps.sum(axis=-1) + killing)[..., None], jumps)


def killing_rates(matrix: Array) -> Array:
    """How far each row of a checked generator (or stack) sums below zero."""
    deficit = -matrix.sum(axis=-1)
    return np.where(deficit > -NOISE * matrix.diagonal(axis1=-2, axis2=-1), deficit, 0.0)


def closed_classes(generator: Array) -> Array:
    """A row of members for each class that is never left, by a move or by killing."""
    moves = off_diagonal(generator) > 0
    count, labels = connected_components(moves, connection="strong")
    leaks = (moves & (labels[:, None] != labels)).any(axis=1) | (killing_rates(generator) > 0)
    return np.setdiff1d(np.arange(count), labels[leaks])[:, None] == labels


def _cell(name: str, states: Sequence[str], i: int, j: int) -> str:
    return f"{name}, row {i + 1}, column {j + 1} ({states[i]} → {states[j]})"


def _cause(matrix: Array, row: int) -> str:
    if (np.abs(matrix.sum(axis=0)) <= 1e-3 * np.abs(matrix.diagonal())).all():
        return "The columns sum to 0, so the matrix looks transposed: rows must be 'from' states."
    if (matrix >= 0).all() and np.allclose(matrix.sum(axis=1), 1, atol=0.02):
        return (
            "Every row sums to 1, so these look like transition probabilities. "
            "A generator holds rates per unit of time."
        )
    return f"Its diagonal entry should be {with_diagonal(matrix)[row, row]:.10g}."
