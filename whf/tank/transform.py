"""A tank's E[exp(−cτ)]: first passage to one wall, with the other wall as the lid."""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods import reach, slowest
from whf.methods.grid.base import Grid
from whf.methods.problem import Problem
from whf.methods.solve import Method, solve, tolerance
from whf.model import Event, Start
from whf.result import Result, reported
from whf.tank.vessel import Vessel


def transform(
    tank: Vessel, event: Event, c: float, start: Start, method: Method, tol: float | None
) -> Result:
    problem = problem_of(tank, event, checks.number(c, "c"))
    (labels, starts), tol = tank.model.start_weights(start), tolerance(problem, tol)
    if method == "auto" and (known := _certain(problem, starts)) is not None:
        return reported(known, np.zeros(len(labels)), Grid.method, tol, {"start": labels})
    found = solve(problem, method, tol)
    errors = np.repeat(found.errors, len(labels))
    return reported(starts @ found.values[0, :, 0], errors, found.method, tol, {"start": labels})


def _certain(problem: Problem, starts: Array) -> Array | None:
    """The transforms, if the event is impossible from each start, or sure and not discounted."""
    schedule, walls = problem.schedule(0), (problem.levels[0], problem.lid)
    possible = np.isfinite(reach.earliest(schedule, starts, *walls))
    if possible.any() and problem.c[0]:
        return None
    unsure = slowest.may_never_pass(schedule, starts[possible], *walls, problem.lid_stops)
    return None if unsure.any() else possible.astype(float)


def problem_of(tank: Vessel, event: Event, c: float) -> Problem:
    direction, distance = tank.approach(event)
    return replace(
        Problem.of(tank.model, direction, c, distance),
        lid=tank.capacity,
        lid_stops=event == "full_before_empty",
        summed=True,
    )
