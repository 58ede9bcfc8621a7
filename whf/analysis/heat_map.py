"""A quantity over two inputs at once."""

from contextlib import suppress
from dataclasses import dataclass
from math import isclose

import numpy as np
from numpy.typing import ArrayLike

from whf import limits
from whf.analysis.curves import check_points, curve, is_batched
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.checks import Array
from whf.errors import ModelError
from whf.methods.progress import Progress, part, silent
from whf.scenario import Scenario


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values` and `errors` are shaped (y, x), and are NaN as in a `Curve`."""

    xs: Array
    ys: Array
    values: Array
    errors: Array
    converged: bool
    refusal: str = ""


def heat_map(
    scenario: Scenario,
    quantity: Quantity,
    across: Input,
    xs: ArrayLike,
    up: Input,
    ys: ArrayLike,
    *,
    tol: float = 1e-4,
    progress: Progress = silent,
) -> HeatMap:
    xs, ys = check_points(xs), check_points(ys)
    if across.key == up.key:
        raise ModelError("A heat map needs two different inputs.")
    if xs.size * ys.size > limits.POINTS:
        raise ModelError(f"The heat map has over {limits.POINTS:,} cells; reduce its points.")
    if is_batched(quantity, up) and not is_batched(quantity, across):
        turned = heat_map(scenario, quantity, up, ys, across, xs, tol=tol, progress=progress)
        return HeatMap(xs, ys, turned.values.T, turned.errors.T, turned.converged, turned.refusal)
    values, errors = np.full((2, len(ys), len(xs)), np.nan)
    converged, refusal = True, ""
    for row, y in enumerate(ys):
        # A batch covers its whole row from any one possible cell; otherwise go cell by cell.
        batched, report = is_batched(quantity, across), part(progress, row, len(ys))
        for column, x in enumerate(xs):
            if cell := combined(scenario, across, x, up, y):
                cells = slice(column, None if batched else column + 1)
                found = curve(cell, quantity, across, xs[cells], tol=tol)
                values[row, cells], errors[row, cells] = found.values, found.errors
                converged, refusal = converged and found.converged, refusal or found.refusal
                if batched:
                    break
                report((column + 1) / len(xs))
        report(1.0)
    return HeatMap(xs, ys, values, errors, converged, refusal)


def combined(scenario: Scenario, one: Input, x: float, other: Input, y: float) -> Scenario | None:
    """The scenario with both inputs set, or None if they cannot hold together.

    The order can matter: s₁ may pass the old s₂ only once s₂ has moved out of its way.
    """
    for (first, a), (second, b) in (((one, x), (other, y)), ((other, y), (one, x))):
        with suppress(ModelError):
            both = second.set(first.set(scenario, a), b)
            if isclose(one.get(both), x) and isclose(other.get(both), y):
                return both
    return None
