"""Many periods for the price of a few. Most of a period's map dies out at once, so a few vectors
span all that lasts: Arnoldi's method finds them, and GMRES solves in their span.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from whf.checks import Array

MOST_VECTORS = 120
MOST_ENTRIES = 12_000_000  # in all the vectors of a basis
RESTARTS = 4
EXHAUSTED = 1e-13  # a vector that lies this nearly in the span adds only rounding to it


def _room(size: int) -> int:
    return int(np.clip(MOST_ENTRIES // size, 4, MOST_VECTORS))


def _orthogonalize(basis: Array, vector: Array) -> tuple[Array, Array]:
    """Coordinates (…, basis + 1) of vectors (…, row) in orthonormal rows (…, basis, row), and
    the unit vectors that complete them. Gram-Schmidt is done twice, as once leaves rounding."""
    along = np.zeros((*basis.shape[:-2], 1, basis.shape[-2]))
    rest = vector[..., None, :]
    for _ in range(2):
        part = rest @ basis.mT
        along, rest = along + part, rest - part @ basis
    size = np.linalg.norm(rest, axis=-1, keepdims=True)
    return np.concatenate([along, size], axis=-1)[..., 0, :], (rest / (size + 1e-300))[..., 0, :]


def gmres(
    apply: Callable[[Array], Array], wanted: Array, tol: Array | float
) -> tuple[Array, Array]:
    """x with apply(x) ≈ wanted, both (row, column), and each column's residual norm.

    Every column has a basis of its own, so `apply` may treat the columns differently.
    """
    rows, columns = wanted.shape
    found, most = np.zeros_like(wanted), _room(wanted.size)
    basis = np.empty((columns, most + 1, rows))
    tol = np.maximum(tol, EXHAUSTED * np.linalg.norm(wanted, axis=0))
    for restart in range(RESTARTS):
        residual = wanted - apply(found) if restart else wanted
        size, basis[:, 0] = _orthogonalize(basis[:, :0], residual.T)
        hessenberg = np.zeros((columns, most + 1, most))
        coordinates, left = np.zeros((columns, most)), size[:, 0].copy()
        m = 0
        while m < most and (todo := left > tol).any():
            image = apply(basis[:, m].T).T
            m += 1
            hessenberg[:, : m + 1, m - 1], basis[:, m] = _orthogonalize(basis[:, :m], image)
            q, r = np.linalg.qr(hessenberg[todo, : m + 1, :m], mode="complete")
            turned = q[:, 0] * size[todo]
            coordinates[todo, :m] = np.linalg.solve(r[:, :m], turned[:, :m, None])[..., 0]
            left[todo] = np.abs(turned[:, m])
        found += (coordinates[:, None, :m] @ basis[:, :m])[:, 0].T
        if not (left > tol).any():
            break
    return found, left


class Cycle(NamedTuple):
    """What one period makes of a vector. All three parts are linear in it."""

    end: Array  # (row,)
    readings: Array  # (phase, …): what is read during the period
    gain: Array  # (…): what the period adds to every later reading


def extrapolate(
    cycle: Callable[[Array], Cycle],
    start: Array,
    periods: Array,
    tol: float,
    allowed: Callable[[Array], Array | float],
    linear: bool,
) -> tuple[Array, Array]:
    """Reading i in period `periods[i]`, for each i, and the error of each.

    The basis grows until its residual is within `tol` and one more vector changes the readings by
    no more than `allowed(readings)`. A cycle that carries fronts is not `linear` in the vector,
    which blurs them. It is then given only its own ends, and linearity supplies the rest.
    """
    offset, done = np.zeros(1), 0
    values = errors = np.zeros(0)
    while True:
        span = _Span(cycle, start, linear)
        ahead = np.maximum(periods - done, 0)
        found, error = span.settle(ahead, tol, allowed)
        if not done:
            values, errors = np.empty_like(found), np.zeros_like(found)
        values[periods >= done] = (offset + found)[periods >= done]
        if error is not None:
            errors[periods >= done] = error[periods >= done]
            return values, errors
        # The basis is full. It is exact for as many periods as it has vectors: go on from there.
        start, gained = span.after_all()
        offset, done = offset + gained, done + span.size


class _Span:
    """Orthonormal vectors that span `start` and its images, and what a cycle does to each."""

    def __init__(self, cycle: Callable[[Array], Cycle], start: Array, linear: bool) -> None:
        self.cycle, self.linear, self.size, self.latest = cycle, linear, 0, start
        self.most = _room(start.size)
        self.basis = np.empty((self.most + 1, start.size))
        (self.norm,), self.basis[0] = _orthogonalize(self.basis[:0], start)
        self.known = np.array([self.norm])  # the coordinates of `latest`
        self.hessenberg = np.zeros((self.most + 1, self.most))
        self.readings: list[Array] = []
        self.gains: list[Array] = []

    def settle(
        self, periods: Array, tol: float, allowed: Callable[[Array], Array | float]
    ) -> tuple[Array, Array | None]:
        """The readings and their errors; None if the basis filled up first."""
        last = np.array([periods.max()])
        while self.size < min(self.most, _room(self.readings[0].size) if self.readings else 1):
            spare = self._grow()
            if self.size > last[0] or not spare > EXHAUSTED:
                found = self._read(periods, self.size)
                return found, np.zeros_like(found)
            # Each period's residual is a multiple of the next vector, and none grows later.
            if self.size > 2 and abs(spare * self._power(last, self.size)[1][0, -1]) <= tol:
                found = self._read(periods, self.size)
                earlier = [self._read(periods, self.size - k) for k in (1, 2)[: 2 - self.linear]]
                change = np.abs(np.array(earlier) - found).max(axis=0)
                if (change <= allowed(found)).all():
                    return found, 3 * change
        return self._read(np.minimum(periods, self.size - 1), self.size), None

    def after_all(self) -> tuple[Array, Array]:
        """The vector after `size` periods, and the gains of those periods."""
        now, before = self._power(np.array([self.size - 1]), self.size)
        end = self.hessenberg[: self.size + 1, : self.size] @ now[0] @ self.basis[: self.size + 1]
        return end, np.tensordot((before + now)[0], self.gains, 1)

    def _grow(self) -> float:
        """Add a vector, and say how much of its image lies outside the span."""
        m = self.size
        end, readings, gain = self.cycle(self.basis[m] if self.linear else self.latest)
        image, self.basis[m + 1] = _orthogonalize(self.basis[: m + 1], end)
        if not self.linear:  # take out what the earlier vectors gave
            *earlier, own = self.known
            self.latest, self.known, own = end, image, own or 1.0
            image = (image - self.hessenberg[: m + 2, :m] @ earlier) / own
            readings = (readings - sum(map(np.multiply, earlier, self.readings))) / own
            gain = (gain - sum(map(np.multiply, earlier, self.gains))) / own
        self.hessenberg[: m + 2, m], self.size = image, m + 1
        self.readings.append(readings)
        self.gains.append(gain)
        exhausted = not self.linear and self.known[-1] <= EXHAUSTED * self.norm
        return 0.0 if exhausted else float(image[-1])

    def _power(self, periods: Array, size: int) -> tuple[Array, Array]:
        """The coordinates (i, vector) after `periods[i]`, and their sums over the earlier ones."""
        power, total = self.hessenberg[:size, :size].T, np.eye(size)
        now, before = np.zeros((2, len(periods), size))
        now[:, 0] = self.norm
        while periods.any():
            periods, odd = np.divmod(periods, 2)
            odd = odd > 0
            before[odd] += now[odd] @ total
            now[odd] = now[odd] @ power
            power, total = power @ power, total + total @ power
        return now, before

    def _read(self, periods: Array, size: int) -> Array:
        now, before = self._power(periods, size)
        during = np.einsum("iv,vi...->i...", now, np.array(self.readings[:size]))
        return during + np.tensordot(before, self.gains[:size], 1)
