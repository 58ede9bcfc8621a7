"""Quantities against one input."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.analysis.inputs import TIMES, Input
from whf.analysis.quantities import Approximation, Quantity
from whf.analysis.sweep import sweep
from whf.checks import Array
from whf.errors import MethodError, ModelError
from whf.methods.progress import Progress, part, silent
from whf.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN marks a point that is impossible, or that no method took; `refusal` says why not."""

    points: Array
    values: Array
    errors: Array
    converged: bool
    refusal: str = ""

    def at(self, k: int) -> Approximation:
        return Approximation(float(self.values[k]), float(self.errors[k]), self.converged)

    def minus(self, other: "Curve") -> "Curve":
        """The difference from a curve on the same points."""
        values, errors = self.values - other.values, self.errors + other.errors
        return Curve(self.points, values, errors, self.converged and other.converged)


def curve(
    scenario: Scenario,
    quantity: Quantity,
    item: Input,
    points: ArrayLike,
    *,
    tol: float = 1e-4,
    progress: Progress = silent,
) -> Curve:
    return curves(scenario, [quantity], item, points, tol=tol, progress=progress)[quantity]


def curves(
    scenario: Scenario,
    wanted: Sequence[Quantity],
    item: Input,
    points: ArrayLike,
    *,
    tol: float = 1e-4,
    progress: Progress = silent,
) -> dict[Quantity, Curve]:
    """A curve for each quantity. Entries of one matrix share their solves."""
    xs = check_points(points)
    checks.number(tol, "tol", positive=True)
    families: dict[object, list[Quantity]] = {}
    for q in wanted:
        q.check(scenario)
        families.setdefault(q if q.kind == "risk" else (q.kind, q.side), []).append(q)
    found = {}
    for done, family in enumerate(families.values()):
        report = part(progress, done, len(families))
        solved, refusal = _solve(scenario, family[0], item, xs, tol, report)
        for q in family:
            values, errors = np.full((2, len(xs)), np.nan)
            for k, (matrix, error) in solved.items():
                values[k], errors[k], _ = q.read(scenario, matrix, error, True)
            converged = all(error <= tol for _, error in solved.values())
            found[q] = Curve(xs, values, errors, converged, refusal)
    progress(1.0)
    return found


def check_points(points: ArrayLike) -> Array:
    """Unlike `checks.numbers`, this lets any value pass: an impossible one is left blank."""
    xs = checks.array(points, "points")
    if xs.ndim != 1 or not 0 < len(xs) <= limits.POINTS:
        raise ModelError(f"points must be a flat list of 1 to {limits.POINTS:,} numbers.")
    return xs


def is_batched(quantity: Quantity, item: Input) -> bool:
    """Whether a whole curve comes from one call, far faster than point by point."""
    if quantity.kind == "passage":
        return item.key in ("c", "level") or (item.group == TIMES and item.key != "period")
    return quantity.kind == "risk" and item.key == "horizon"


Solved = dict[int, tuple[Array, float]]


def _solve(
    scenario: Scenario, quantity: Quantity, item: Input, xs: Array, tol: float, progress: Progress
) -> tuple[Solved, str]:
    """The values and error at each possible point, by its position."""
    if is_batched(quantity, item):
        # If the batch is refused, single points may still be within reach.
        with suppress(MethodError):
            return _batch(scenario, quantity, item, xs, tol), ""
    solved, refusal = {}, ""
    for k, x in enumerate(xs):
        try:
            result = quantity.solve(item.set(scenario, x), tol)
            solved[k] = result.values, result.error
        except ModelError:
            pass
        except MethodError as error:
            refusal = error.plain
        progress((k + 1) / len(xs))
    return solved, refusal


def _batch(scenario: Scenario, quantity: Quantity, item: Input, xs: Array, tol: float) -> Solved:
    model, possible = scenario.model, (xs >= 0) & ~checks.unusable(xs)
    if item.group == TIMES:
        edges, k = [0.0, *model.switch_times, model.period or np.inf], int(item.key[1:])
        possible &= (edges[k - 1] < xs) & (xs < edges[k + 1])
    places = np.flatnonzero(possible).tolist()
    if not places:
        return {}
    if quantity.kind == "risk":
        tank, start = quantity.tank_of(scenario), quantity.start_in(scenario)
        result = tank.probability(quantity.side, xs[places], start=start, tol=tol)
        return {k: (result.values[[n]], result.error) for n, k in enumerate(places)}
    table = sweep(
        model, quantity.side, scenario.c, scenario.level, over=item.key, points=xs[places], tol=tol
    )
    size = len(model.states)
    values, errors = (table[name].to_numpy().reshape(-1, size, size) for name in ("value", "error"))
    return {k: (values[n], errors[n].max()) for n, k in enumerate(places)}
