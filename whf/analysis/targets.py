"""Which value of an input gives a quantity a target value?

The range is scanned first, because the quantity need not be monotone or even continuous. Each
bracket that this finds is narrowed (see `roots`). A dip far narrower than the scan's spacing can
be missed.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, takewhile

import numpy as np
import scipy

from whf import checks, limits
from whf.analysis.input import Input, find_input
from whf.analysis.one_input import Curve, check_accuracy, curve
from whf.analysis.quantity import Approximation, Quantity
from whf.analysis.roots import RootSearch
from whf.analysis.small_risk import RTOL
from whf.analysis.tasks import run_tasks
from whf.checks import Array
from whf.errors import MethodError, ModelError
from whf.methods.progress import Progress, part, silent
from whf.scenario import Scenario
from whf.text import words

_RESOLUTION = 1e-8  # of a crossing, as a share of the range
_JUMP = 1e-5  # if the quantity is still this far from the target at that resolution, it jumps
_WIDENINGS = 6  # at each end of the range
_EXTRA_DIGITS = 6  # at most, in a rounded value


@dataclass(frozen=True)
class Crossing:
    """Where a quantity passes its target.

    Attributes
    ----------
    value, error : float
        The input there, and a bound on its error.
    rising : bool
        Whether the quantity grows with the input there.
    jumps : bool
        Whether it jumps over the target without equalling it.
    room : (float, float)
        The furthest values on each side that were solved, short of any other crossing. Beyond
        them the input may be impossible, or the target crossed again.
    """

    value: float
    error: float
    rising: bool
    jumps: bool
    room: tuple[float, float] = field(default=(-math.inf, math.inf), repr=False)

    @property
    def safe(self) -> float:
        """A round value close by, on the side where the quantity is under the target."""
        return self.rounded(over=False)

    def rounded(self, over: bool) -> float:
        """A round value close by, at which the quantity is surely over the target, or under it.

        It has more digits where fewer would take it out of the `room`, or give away more than
        both its error and 1% of its size.
        """
        if not (step := max(self.error, 1e-5 * abs(self.value))):
            return self.value
        side = 1 if self.rising == over else -1
        # Multiplied by `side`, the safe values run upwards from `nearest` to `furthest`.
        nearest = side * self.value + self.error
        furthest = min(side * self.room[side > 0], nearest + max(step, abs(self.value) / 100))
        fewest = -math.ceil(math.log10(step))
        for decimals in range(fewest, fewest + _EXTRA_DIGITS):
            value = round(math.ceil(nearest * 10.0**decimals) / 10.0**decimals, decimals)
            if value <= furthest:
                return side * value + 0.0
        return side * furthest


@dataclass(frozen=True)
class Solution:
    """The outcome of a search for a target.

    Attributes
    ----------
    target : float
    crossings : tuple of Crossing
        If there are none, the curve lies to one side of the target, unless it `touches`.
    curve : Curve
        Every point that was solved.
    """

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
        return self.stretches(over=False)

    def stretches(self, over: bool) -> list[tuple[float, float]]:
        """The stretches of the range in which the quantity is over the target, or under it."""
        known = self.curve.points[~np.isnan(self.curve.values)]
        edges = [float(known[0]), *(c.value for c in self.crossings), float(known[-1])]
        if self.crossings:
            return list(pairwise(edges))[int(self.crossings[0].rising == over) :: 2]
        beyond = (self.curve.values - self.target) * (1 if over else -1) > self.curve.errors
        return [(edges[0], edges[1])] if beyond.any() else []


def solve_for(
    scenario: Scenario,
    quantity: Quantity,
    item: Input | str,
    target: float,
    *,
    between: tuple[float, float] | None = None,
    points: int = 25,
    tol: float = 1e-5,
    rtol: float | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Solution:
    """Every value of an input at which a quantity passes a target.

    Parameters
    ----------
    target : float
        In the quantity's own unit: 0.99 for 99%. For a risk that `tol` cannot resolve, such as
        1e-9, `rtol` is 0.01 unless it is given.
    between : (float, float), optional
        The range to search. By default the input's own, which is widened for as long as the
        quantity keeps nearing a target that it has not reached.
    points : int
        How many values of the input are scanned first.
    scenario, quantity, item, tol, rtol, executor, progress
        As for `curve`.

    Returns
    -------
    Solution

    Raises
    ------
    ModelError
        If the quantity can never take the target's value, or the range is impossible.
    MethodError
        If no method takes any point of the range.

    Examples
    --------
    >>> from whf.presets import PRESETS
    >>> falls = whf.analysis.Quantity("passage", "-", start=0, end=1)
    >>> (crossing,) = whf.analysis.solve_for(PRESETS["paper"], falls, "c", 0.64952).crossings
    >>> round(crossing.value, 3)
    0.5
    """
    item, highest = find_input(scenario, item), quantity.definition.measure.highest
    if checks.number(target, "The target") > highest:
        raise ModelError(
            f"The target is {target:g}, but this quantity lies between 0 and {highest:g}."
        )
    low, high = between or (item.low, item.high)
    if not low < high:
        raise ModelError(
            f"The range must run upwards, not from {words.number(low)} to {words.number(high)}."
        )
    xs = np.linspace(low, high, checks.count(points, "points", 3, limits.POINTS))
    accuracy = check_accuracy(tol, rtol)
    if rtol is None and 0 < RTOL * target < tol:
        accuracy["rtol"] = RTOL
    done = 0.0

    def report(share: float) -> None:
        nonlocal done
        done = share
        progress(share)

    def scanned(at: Array, stage: int) -> Curve:
        shown = part(report, stage, 3)
        return curve(scenario, quantity, item, at, **accuracy, executor=executor, progress=shown)

    def solve(x: float) -> Approximation:
        task = partial(quantity.evaluate, item.set(scenario, x), **accuracy)
        return run_tasks([task], executor, lambda _: progress(done))[0]

    search = _Scan(solve, target, limit=1.0 if highest == 1 and target > 0.5 else 0.0)
    search.add(scanned(np.union1d(xs, np.clip(item.value, low, high)), 0))
    if not search.known:
        if search.refusal:
            raise MethodError(search.refusal)
        raise ModelError(
            f"{item.label} can take no value from {words.number(low)} to {words.number(high)}."
        )
    if between is None and item.key != "start_time":  # whose range is the whole schedule
        search.widen()
        wider = np.linspace(min(search.known), max(search.known), len(xs))
        if len(beyond := wider[(wider < low) | (wider > high)]):
            search.add(scanned(beyond, 1))
    search.probe_extrema()
    brackets, crossings = search.brackets(), []
    for k, (a, b) in enumerate(brackets):
        part(report, 2, 3)(k / len(brackets))
        crossings.append(search.crossing(a, b, _RESOLUTION * (high - low)))
    progress(1.0)
    return Solution(target, tuple(crossings), search.curve())


class _Scan(RootSearch):
    """A search that starts from a scan of the range. Every solve appears on the final curve."""

    def __init__(
        self, solve: Callable[[float], Approximation], target: float, limit: float
    ) -> None:
        super().__init__(solve, target, limit)
        self.unsolved: list[float] = []  # points that are impossible, or that no method took
        self.refusal = ""

    def add(self, scanned: Curve) -> None:
        self.refusal = self.refusal or scanned.refusal
        for k, x in enumerate(scanned.points.tolist()):
            if np.isnan(scanned.values[k]):
                self.unsolved.append(x)
            else:
                self.known[x] = scanned.at(k)

    def nearer(self, x: float, than: float) -> bool:
        """Whether x is surely nearer the target, without having passed it."""
        gain = abs(self.residual(than)) - abs(self.residual(x))
        errors = self.at(x).error + self.at(than).error
        return self.side(x) == self.side(than) and gain > errors

    def probe_extrema(self) -> None:
        """Where the scan turns back short of the target, find the extremum: it may lie beyond."""
        xs = sorted(self.known)
        for a, x, b in zip(xs, xs[1:], xs[2:], strict=False):
            rises = (self.residual(end) - self.residual(x) for end in (a, b))
            turns = all(self.side(x) * rise >= 0 for rise in rises)
            if turns and (self.nearer(x, a) or self.nearer(x, b)):
                scipy.optimize.minimize_scalar(
                    lambda t, side: side * self.residual(float(t)),
                    bounds=(a, b),
                    args=(self.side(x),),
                    options={"xatol": (b - a) / 200},
                )

    def widen(self) -> None:
        """Go beyond each end of the range for as long as that nears a target not yet reached."""
        xs = sorted(self.known)
        for end, inner in zip((xs[-1], xs[0]), (xs[-2:][0], xs[:2][-1]), strict=True):
            # Away from 0 the input doubles; towards 0 it shrinks to a quarter.
            factor = 2.0 if abs(end) > abs(inner) else 0.25
            with suppress(ModelError, MethodError):
                for _ in range(_WIDENINGS):
                    if self.brackets() or not self.nearer(end, inner):
                        break
                    inner, end = end, end * factor
                    self.at(end)

    def crossing(self, a: float, b: float, resolution: float) -> Crossing:
        root = self.narrow(a, b, resolution)
        inside = (x for x in self.known if root.low <= x <= root.high)
        closest = min(abs(self.residual(x)) - self.at(x).error for x in inside)
        jumps = closest > _JUMP * max(self.target, 1)
        room = self._furthest(root.low, -1), self._furthest(root.high, 1)
        return Crossing(float(root.value), float(root.error), bool(self.side(b) > 0), jumps, room)

    def _furthest(self, start: float, way: int) -> float:
        """The last solved point, going this way (±1), that is on the same side as `start`."""
        onward = (x for x in sorted(self.known)[::way] if way * x >= way * start)
        return float([*takewhile(lambda x: self.side(x) == self.side(start), onward)][-1])

    def curve(self) -> Curve:
        xs = np.union1d(self.unsolved, list(self.known))
        found = [self.known.get(x, Approximation(np.nan, np.nan)) for x in xs]
        values, errors, converged = np.array(found).T
        return Curve(xs, values, errors, bool(converged.all()), self.refusal)
