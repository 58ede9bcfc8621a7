"""The distribution of the time τ at which a tank runs dry or overflows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Wall
from whf.methods.grid.forward import SAME_TIME, Forward, Release
from whf.result import Axes, Result, reported

if TYPE_CHECKING:
    from whf.tank.tank import Tank

TOL = 1e-4


def probability(
    tank: Tank,
    event: str,
    times: ArrayLike,
    *,
    start: str | int | None = None,
    tol: float | None = None,
) -> Result:
    """P(τ ≤ t), shaped (time, start state). Naming one `start` state saves most of the work."""
    times, starts = checks.numbers(times, "times"), tank.model.starts(start)
    tol = checks.tolerance(tol, TOL)
    values, errors = risk(tank, event, times, starts, tol)
    axes: Axes = {"time": times, "start": tank.model.names(starts)}
    return reported(values, errors, Forward.method, tol, axes)


def risk(tank: Tank, event: str, times: Array, starts: Array, tol: float) -> tuple[Array, Array]:
    """P(τ ≤ t) and its error at each time, for input that is already checked."""
    release = release_of(tank, event, starts)
    forward = Forward(release, times, passed, tol)
    forward.check_work()
    possible = times[:, None] * SAME_TIME >= _earliest(release, times.max())
    if not possible.any():
        return np.zeros(possible.shape), np.zeros(len(times))
    found = forward.climb(tol)
    values = found.values.clip(0, 1) * possible
    # The truth never falls, so a running maximum is no further from it than the worst value.
    order = np.argsort(times)
    values[order] = np.maximum.accumulate(values[order])
    return values, found.errors * possible.any(axis=1)


def jump_times(tank: Tank, event: str, horizon: float, *, start: str | int | None = None) -> Array:
    """The times up to `horizon` at which P(τ ≤ t) jumps by more than 1e-4."""
    horizon = checks.number(horizon, "The horizon")
    release = release_of(tank, event, tank.model.starts(start))
    times = Forward(release, np.array([0, horizon]), passed, TOL).jumps(TOL)
    return times[times <= horizon * SAME_TIME]


def release_of(tank: Tank, event: str, starts: Array) -> Release:
    """The tank, turned so that the event happens at the floor."""
    direction, distance = tank.approach(event)
    lid = Wall.STICKY if event == "full_before_empty" else Wall.HELD
    return Release(tank.model, -direction, distance, tank.capacity, (Wall.STICKY, lid), starts)


def passed(field: Field) -> Array:
    return 1 - field.walls[:, :1].sum(axis=2)


def _earliest(release: Release, horizon: float) -> Array:
    """For each start, when a path would reach the floor if it always took the fastest state."""
    model = release.model
    reachable = np.eye(len(model.states), dtype=bool)[release.starts]
    distance = np.full(len(reachable), release.level)
    earliest = np.full(len(reachable), np.inf)
    for regime, start, end in model.schedule(2 * horizon or 1e-300):
        while ((wider := reachable | reachable @ (model.generators[regime] > 0)) > reachable).any():
            reachable = wider
        falling = -release.direction * model.regime_rates[regime]
        speed = np.where(reachable, falling, -np.inf).max(axis=1)
        arrives = np.isinf(earliest) & (speed > 0) & (distance < speed * (end - start))
        earliest[arrives] = start + distance[arrives] / speed[arrives]
        distance = (distance - speed * (end - start)).clip(0, release.capacity)
        if np.isfinite(earliest).all():
            break
    return earliest
