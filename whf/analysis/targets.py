"""Which value of an input gives a quantity a target value?

The range is scanned first, because the quantity need not be monotone or even continuous. Each
change of side is then narrowed down. A dip far narrower than the scan's spacing can be missed.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from whf import checks, limits
from whf.analysis.curves import Curve, curve
from whf.analysis.inputs import Input
from whf.analysis.quantities import Approximation, Quantity
from whf.checks import Array
from whf.errors import MethodError, ModelError
from whf.methods.progress import Progress, part, silent
from whf.scenario import Scenario

_RESOLUTION = 1e-8  # of a crossing, as a share of the range
_JUMP = 1e-5  # a miss this far beyond the error, at that resolution, is a jump


@dataclass(frozen=True)
class Crossing:
    """The quantity passes the target at `value` ± `error`, smoothly or by a jump."""

    value: float
    error: float
    rising: bool
    jumps: bool

    @property
    def safe(self) -> float:
        """A round value close by, on the side where the quantity is under the target."""
        decimals = -math.ceil(math.log10(max(self.error, 1e-5 * abs(self.value))))
        side = -1 if self.rising else 1
        return round(
            side * math.ceil((side * self.value + self.error) * 10.0**decimals) / 10.0**decimals,
            decimals,
        )


@dataclass(frozen=True)
class Solution:
    """No `crossings` means that the target is out of reach on `curve`, unless it `touches`."""

    target: float
    crossings: tuple[Crossing, ...]
    curve: Curve

    @property
    def nearest(self) -> tuple[float, Approximation]:
        """The input that comes closest to the target, and the quantity there."""
        k = np.nanargmin(np.abs(self.curve.values - self.target))
        return float(self.curve.points[k]), self.curve.at(int(k))

    @property
    def touches(self) -> list[float]:
        """The points at which the quantity cannot be told from the target."""
        close = np.abs(self.curve.values - self.target) <= self.curve.errors
        return self.curve.points[close].tolist()

    @property
    def under(self) -> list[tuple[float, float]]:
        """The stretches of the range in which the quantity is below the target."""
        known = self.curve.points[~np.isnan(self.curve.values)]
        edges = [float(known[0]), *(c.value for c in self.crossings), float(known[-1])]
        if self.crossings:
            return list(pairwise(edges))[0 if self.crossings[0].rising else 1 :: 2]
        below = self.curve.values + self.curve.errors < self.target
        return [(edges[0], edges[1])] if below.any() else []


def solve_for(
    scenario: Scenario,
    quantity: Quantity,
    item: Input,
    target: float,
    *,
    between: tuple[float, float] | None = None,
    points: int = 25,
    tol: float = 1e-5,
    progress: Progress = silent,
) -> Solution:
    """Every value of the input at which the quantity passes `target`.

    Without `between`, the input's own range is searched, and is widened for as long as the
    quantity keeps nearing a target that it has not reached.
    """
    if checks.number(target, "The target") > 1:
        raise ModelError(f"The target is {target:g}, but this quantity lies between 0 and 1.")
    low, high = between or (item.low, item.high)
    if not low < high:
        raise ModelError(f"The range must run upwards, not from {low:g} to {high:g}.")
    xs = np.linspace(low, high, checks.count(points, "points", 3, limits.POINTS))

    def scanned(at: Array, stage: int) -> Curve:
        return curve(scenario, quantity, item, at, tol=tol, progress=part(progress, stage, 3))

    search = _Search(lambda x: quantity.evaluate(item.set(scenario, x), tol), target)
    search.add(scanned(np.union1d(xs, np.clip(item.value, low, high)), 0))
    if not search.known:
        if search.refusal:
            raise MethodError(search.refusal)
        raise ModelError(f"{item.label} can take no value from {low:g} to {high:g}.")
    if between is None:
        search.widen()
        wider = np.linspace(min(search.known), max(search.known), len(xs))
        if len(beyond := wider[(wider < low) | (wider > high)]):
            search.add(scanned(beyond, 1))
    search.probe_dips()
    brackets, crossings = search.brackets(), []
    for done, (a, b) in enumerate(brackets):
        part(progress, 2, 3)(done / len(brackets))
        crossings.append(search.narrow(a, b, _RESOLUTION * (high - low)))
    progress(1.0)
    return Solution(target, tuple(crossings), search.curve())


class _Search:
    """Remembers every solve, so that none is repeated and all appear on the final curve."""

    def __init__(self, solve: Callable[[float], Approximation], target: float) -> None:
        self.solve, self.target, self.refusal = solve, target, ""
        self.known: dict[float, Approximation] = {}
        self.blank: list[float] = []

    def add(self, scan: Curve) -> None:
        self.refusal = self.refusal or scan.refusal
        for k, x in enumerate(scan.points.tolist()):
            if np.isnan(scan.values[k]):
                self.blank.append(x)
            else:
                self.known[x] = scan.at(k)

    def miss(self, x: float) -> float:
        if x not in self.known:
            self.known[x] = self.solve(x)
        return self.known[x].value - self.target

    def side(self, x: float) -> float:
        """+1 above the target, −1 below it, and 0 where the error leaves that open."""
        return np.sign(self.miss(x)) if abs(self.miss(x)) > self.known[x].error else 0.0

    def nearer(self, x: float, than: float) -> bool:
        """Whether x is surely nearer the target, without having passed it."""
        gain = abs(self.miss(than)) - abs(self.miss(x))
        errors = self.known[x].error + self.known[than].error
        return self.side(x) == self.side(than) and gain > errors

    def brackets(self) -> list[tuple[float, float]]:
        decided = [x for x in sorted(self.known) if self.side(x)]
        return [(a, b) for a, b in pairwise(decided) if self.side(a) != self.side(b)]

    def probe_dips(self) -> None:
        """Where the curve turns back short of the target, look whether it got there in between."""
        xs = sorted(self.known)
        for a, x, b in zip(xs, xs[1:], xs[2:], strict=False):
            turns = all(self.side(x) * (self.miss(end) - self.miss(x)) >= 0 for end in (a, b))
            if turns and (self.nearer(x, a) or self.nearer(x, b)):
                minimize_scalar(
                    lambda t, side: side * self.miss(float(t)),
                    bounds=(a, b),
                    args=(self.side(x),),
                    options={"xatol": (b - a) / 200},
                )

    def widen(self) -> None:
        xs = sorted(self.known)
        for end, inner in zip((xs[-1], xs[0]), (xs[-2:][0], xs[:2][-1]), strict=True):
            # Away from 0 the input doubles; towards 0 it shrinks to a quarter.
            factor = 2.0 if abs(end) > abs(inner) else 0.25
            with suppress(ModelError, MethodError):
                for _ in range(6):
                    if self.brackets() or not self.nearer(end, inner):
                        break
                    inner, end = end, end * factor
                    self.miss(end)

    def narrow(self, a: float, b: float, resolution: float) -> Crossing:
        x = brentq(lambda t: self.miss(t) * abs(self.side(t)), a, b, xtol=resolution)
        jumps = abs(self.miss(x)) > self.known[x].error + _JUMP
        # Widen an interval round x until its ends are surely on opposite sides.
        steepness = abs(self.miss(b) - self.miss(a)) / (b - a)
        error = 2 * resolution + (0 if jumps else 3 * self.known[x].error / steepness)
        while self.side(max(a, x - error)) * self.side(min(b, x + error)) >= 0:
            error *= 4
        return Crossing(float(x), min(error, max(x - a, b - x)), bool(self.side(b) > 0), jumps)

    def curve(self) -> Curve:
        xs = np.union1d(self.blank, list(self.known))
        found = [self.known.get(x, Approximation(np.nan, np.nan)) for x in xs]
        values, errors, converged = np.array(found).T
        return Curve(xs, values, errors, bool(converged.all()), self.refusal)
