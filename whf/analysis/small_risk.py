"""Risks too small for an absolute tolerance.

An error of 1e-4 says nothing about a risk of 1e-9, but aiming at a relative error costs more. So a
risk is solved to the absolute tolerance first, and again only if it has turned out too small.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.methods.refinement import Tolerance
from whf.model import Start
from whf.result import SMALLEST, Result, reported
from whf.tank import Tank
from whf.tank.risk import solved_risk
from whf.tank.vessel import TankEvent

RTOL = 1e-2  # two significant digits
LEGIBLE = 0.05  # a curve is not solved again if its error is within this share of its height


def risk(
    tank: Tank,
    event: TankEvent,
    times: Array,
    start: Start = None,
    tol: float | None = None,
    rtol: float | None = None,
) -> Result:
    """P(τ ≤ t) to `tol`, and each value to `rtol` of itself where that asks more.

    If neither is given, `RTOL` is aimed at. The caller did not ask for that, so missing it raises
    no warning.
    """
    found = tank.probability(event, times, start=start, tol=tol)
    share = rtol or (RTOL if tol is None else np.inf)
    if not (found.bounds / share > found.values).any():
        return found
    found = _better(found, *_retry(tank, event, times, start, _relative(share)))
    if rtol and (found.bounds > rtol * np.maximum(found.values, SMALLEST)).any():
        return reported(found.values, found.bounds, found.method, found.tol, found.axes, rtol)
    return found


def risk_to_draw(tank: Tank, event: TankEvent, times: Array, start: Start, tol: float) -> Result:
    """P(τ ≤ t) from one start at increasing times, to `tol` or to `RTOL` of its last value.

    The last value is the largest, and sets the scale of a chart. Resolving the earlier ones to a
    share of themselves, as `risk` does, would cost more and not show. Only missing `tol` warns.
    """
    found = tank.probability(event, times, start=start, tol=tol)
    if not found.converged or found.bounds[-1, 0] <= LEGIBLE * found.values[-1, 0]:
        return found
    values, errors = _retry(tank, event, times[-1:], start, _relative(RTOL))
    last, error = values.item(), errors.item()
    if last <= error:  # only an upper bound is known, and it holds at the earlier times too
        values, errors = np.zeros_like(values), values + errors
    elif len(times) > 1:
        values, errors = _retry(tank, event, times, start, Tolerance(RTOL * last))
    return _better(found, values, errors)


def _relative(share: float) -> Tolerance:
    return Tolerance(share * SMALLEST, share)


def _retry(
    tank: Tank, event: TankEvent, times: Array, start: Start, aim: Tolerance
) -> tuple[Array, Array]:
    """The risk and its error, with no warning if `aim` is missed. A refusal has infinite error."""
    try:
        found = solved_risk(tank, event, tank.start_weights(start)[1], times, aim)
    except MethodError:
        return np.array(0.0), np.array(np.inf)
    return found.values, found.errors


def _better(first: Result, values: Array, errors: Array) -> Result:
    """The first result, with each value replaced where the second solve's error is smaller."""
    values = np.where(errors < first.bounds, values, first.values)
    errors = np.minimum(errors, first.bounds)
    return replace(first, values=values, error=float(errors.max()), errors=errors)
