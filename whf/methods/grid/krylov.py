"""Many periods for the price of a few. Most of a period's map dies out at once, so a few vectors
span all that lasts: Arnoldi's method finds them, and GMRES solves in their span.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from whf.checks import Array

MOST_VECTORS = 120
MOST_ENTRIES = 12_000_000  # in all the vectors of a basis
RESTARTS = 4
EXHAUSTED = 1e-13  # a vector that lies this nearly in the span adds only rounding to it
REPEATED = 1e-11  # the same for the end of a cycle with fronts, whose steps each add their own
WELL_SCALED = 1e-4  # rows this large against the rest are as accurate as the rest
RESCALING = 1e-9  # and smaller rows than this may be noise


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


@dataclass(frozen=True)
class Extrapolation:
    """Readings in far periods, from a basis that spans a start and all its images.

    The basis grows until its residual is within `tol` and one more vector changes the readings by
    no more than they are `allowed`. A cycle that carries fronts is not linear in the vector, which
    blurs them: it has no `envelope`, is given only its own ends, and linearity supplies the rest.
    """

    cycle: Callable[[Array], Cycle]
    tol: float
    allowed: Callable[[Array], Array]
    envelope: Callable[[Array], Array] | None = None  # of a vector: the size of each row's region

    def __call__(self, start: Array, periods: Array) -> tuple[Array, Array]:
        """Reading i in period `periods[i]`, for each i, and the error of each."""
        values, offset, done, scale = None, np.zeros(1), 0, np.ones(start.size)
        while True:
            span = _Span(self.cycle, start, scale, linear=bool(self.envelope))
            ahead, later = np.maximum(periods - done, 0), periods >= done
            found, error, residual = span.settle(ahead, self.tol, partial(self._allowed, offset))
            values = np.zeros((2, *found.shape)) if values is None else values
            values[0, later] = (offset + found)[later]
            if not np.isfinite(found).all():  # on a coarse mesh a mode may grow, and overflow
                return values[0], np.full_like(values[1], np.nan)
            if error is not None:
                values[1, later], least = error[later], self._allowed(offset, found)[later].min()
                if residual * scale.max() <= 10 * least:
                    return values[0], values[1]
                if self.envelope:
                    # A tiny chance lives in rows that the residual does not see, until scaled up.
                    sizes = self.envelope(span.visited(ahead.max())).clip(least / ahead.max() / 1e3)
                    if (sizes >= WELL_SCALED * scale).all():
                        values[1] += residual * np.abs(values[0])
                        return values[0], values[1]
                    scale = np.maximum(sizes, RESCALING * scale)
                    continue
            # The basis is exact for as many periods as it has vectors: go on from there.
            start, gained = span.after_all()
            offset, done = offset + gained, done + span.size

    def _allowed(self, offset: Array, readings: Array) -> Array:
        return self.allowed(offset + readings)


class _Span:
    """Orthonormal vectors, in units of `scale`, and what a cycle does to each."""

    def __init__(
        self, cycle: Callable[[Array], Cycle], start: Array, scale: Array, linear: bool
    ) -> None:
        self.cycle, self.scale, self.linear, self.size, self.latest = cycle, scale, linear, 0, start
        self.most = _room(start.size)
        self.basis = np.empty((self.most + 1, start.size))
        (self.norm,), self.basis[0] = _orthogonalize(self.basis[:0], start / scale)
        self.known = np.array([self.norm])  # the coordinates of `latest`
        self.hessenberg = np.zeros((self.most + 1, self.most))
        self.readings: list[Array] = []
        self.gains: list[Array] = []

    def settle(
        self, periods: Array, tol: float, allowed: Callable[[Array], Array]
    ) -> tuple[Array, Array | None, float]:
        """The readings, their errors or None if the basis filled up first, and the residual."""
        last = np.array([periods.max()])
        while self.size < min(self.most, _room(self.readings[0].size) if self.readings else 1):
            spare = self._grow()
            if self.size > last[0]:
                found = self._read(periods, self.size)
                return found, np.zeros_like(found), 0.0
            # Each period leaves a multiple of the next vector, and none of those grows later.
            residual = abs(max(spare, 1e-16) * self._power(last, self.size)[1][0, -1])
            if not self.linear and self.known[-1] <= REPEATED * self.norm:
                # The next image would be divided by what is new here, which may all be rounding.
                found = self._read(periods, self.size)
                return found, np.full_like(found, residual), 0.0
            if not spare > EXHAUSTED:
                found = self._read(periods, self.size)
                return found, np.zeros_like(found), max(residual, EXHAUSTED * self.norm)
            if self.size > 2 and residual <= tol:
                found = self._read(periods, self.size)
                earlier = [self._read(periods, self.size - k) for k in (1, 2)[: 2 - self.linear]]
                change = np.abs(np.array(earlier) - found).max(axis=0)
                if (change <= allowed(found)).all():
                    return found, 3 * change, residual
        return self._read(np.minimum(periods, self.size - 1), self.size), None, np.inf

    def visited(self, periods: int) -> Array:
        """The largest size that each row has, over so many periods."""
        now, _ = self._power(np.append(0, np.geomspace(1, periods, 12).astype(np.int64)), self.size)
        return np.abs(now @ self.basis[: self.size]).max(axis=0) * self.scale

    def after_all(self) -> tuple[Array, Array]:
        """The vector after `size` periods, and the gains of those periods."""
        now, before = self._power(np.array([self.size - 1]), self.size)
        end = self.hessenberg[: self.size + 1, : self.size] @ now[0] @ self.basis[: self.size + 1]
        return end * self.scale, np.tensordot((before + now)[0], self.gains, 1)

    def _grow(self) -> float:
        """Add a vector, and say how much of its image lies outside the span."""
        m = self.size
        end, readings, gain = self.cycle(self.basis[m] * self.scale if self.linear else self.latest)
        image, self.basis[m + 1] = _orthogonalize(self.basis[: m + 1], end / self.scale)
        if not self.linear:  # take out what the earlier vectors gave
            *earlier, own = self.known
            self.latest, self.known, own = end, image, own or 1.0
            image = (image - self.hessenberg[: m + 2, :m] @ earlier) / own
            readings = (readings - sum(map(np.multiply, earlier, self.readings))) / own
            gain = (gain - sum(map(np.multiply, earlier, self.gains))) / own
        self.hessenberg[: m + 2, m], self.size = image, m + 1
        self.readings.append(readings)
        self.gains.append(gain)
        return float(image[-1])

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
