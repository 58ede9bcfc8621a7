"""Solve for Λ⁺ and Λ⁻, given Q = |V|⁻¹(G − cI) with the `up` rising states first.

    Q₋₊ + Q₋₋ Λ⁺ + Λ⁺ (Q₊₊ + Q₊₋ Λ⁺) = 0,   and likewise for Λ⁻ with the signs exchanged.

Doubling thinks of a thin slab of levels that lets a path through (T) or sends it back (R).
Two slabs stacked give R + T (I − R)⁻¹ T, and as the slab grows R tends to the two Λs.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from whf.checks import Array
from whf.errors import MethodError, Remedy
from whf.factorization.absorption import absorb
from whf.factorization.status import check_status

MOST_DOUBLINGS = 1100  # enough to cross the whole range of floating-point numbers


def two_states(q: Array) -> tuple[Array, Array]:
    """The quadratic's small root, continued to complex killing rates in either half-plane."""
    rise, fall = q[..., 1:, :1], q[..., :1, 1:]
    leave, cut = -(q[..., :1, :1] + q[..., 1:, 1:]), 2 * np.sqrt(rise * fall)
    denominator = leave + np.sqrt(leave - cut) * np.sqrt(leave + cut)
    return 2 * rise / denominator, 2 * fall / denominator


def double_quickly(q: Array, up: int, most: int) -> tuple[Array, Array] | None:
    """Doubling through LAPACK, on a matrix or a stack. None if `most` steps are too few.

    It loses about a bit a step, so the step count also tells how far to trust it.
    """
    size = np.abs(q.diagonal(axis1=-2, axis2=-1))
    fastest = np.maximum.reduceat(size, [0, up], axis=-1)[..., None, :]
    if not fastest.all():
        return None
    # Each side gets its own slab thickness (the alternating-directional variant).
    eye, sizes = np.eye(q.shape[-1]), (up, q.shape[-1] - up)
    slab = _inverse(eye - q / fastest[..., ::-1].repeat(sizes, axis=-1))
    slab = slab @ (eye + q / fastest.repeat(sizes, axis=-1))
    t_up, minus = slab[..., :up, :up], slab[..., :up, up:]
    plus, t_down = slab[..., up:, :up], slab[..., up:, up:]
    eye = eye[:up, :up]
    dot: Callable[..., Array] = np.ndarray.dot if q.ndim == 2 else np.matmul  # quicker than @
    for step in range(most):
        bounces = _inverse(eye - dot(minus, plus))
        goes_up, comes_back = dot(bounces, t_up), dot(bounces, dot(minus, t_down))
        turned = dot(t_down, plus)
        plus, minus = plus + dot(turned, goes_up), minus + dot(t_up, comes_back)
        t_up, t_down = dot(t_up, goes_up), dot(t_down, t_down) + dot(turned, comes_back)
        if step % 2 == 0 < step:
            a = np.abs(t_up).max(axis=(-2, -1), keepdims=True)
            b = np.abs(t_down).max(axis=(-2, -1), keepdims=True)
            if (a * b).max() < 1e-17:
                return plus, minus
            balance = np.sqrt((b + 1e-100) / (a + 1e-100))  # or one of the two would overflow
            t_up, t_down = t_up * balance, t_down / balance
    return None


def double_carefully(q: Array, killing: Array, up: int) -> tuple[Array, Array]:
    """Doubling without subtraction: full accuracy at zero drift and on stiff generators."""
    size = len(q)
    thin = 0.5 / (np.abs(q.diagonal()).max() or 1.0)
    slab = absorb(thin * q, np.column_stack([np.eye(size) + thin * q, 2 * thin * killing]))
    rising = np.arange(size) < up
    returns = np.column_stack([rising[:, None] != rising, np.zeros(size, bool)])
    for _ in range(MOST_DOUBLINGS):
        back, through = slab * returns, slab * ~returns
        onward = through[:, :-1] @ absorb(back[:, :-1], through)
        slab = back + onward
        slab[:, -1] += through[:, -1]
        if (onward * returns <= 1e-17 * slab).all():
            return slab[up:, :up], slab[:up, up:-1]
    raise MethodError(
        "The factorization did not converge.", remedy=Remedy("whf.simulate does not need it.")
    )


def _inverse(matrix: Array) -> Array:
    if matrix.ndim > 2 or matrix.dtype.kind == "c":
        return np.linalg.inv(matrix)
    # LAPACK directly: NumPy's wrapper takes longer than a small inverse does.
    inverse, info = lapack.dgetri(*lapack.dgetrf(matrix)[:2], lwork=64 * len(matrix))
    check_status(info, "dgetri")  # it finds the same zero pivot as dgetrf
    return inverse
