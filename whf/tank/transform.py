"""A tank's E[exp(−cτ)] and E[τ]: first passage to one wall, with the other wall as the lid."""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.methods import reach
from whf.methods.grid.backward import Backward
from whf.methods.grid.base import by_need
from whf.methods.problem import Problem
from whf.methods.refinement import Tolerance, first_to_converge
from whf.methods.solve import Method, solve, tolerance
from whf.model import Event, Start
from whf.result import Result, reported
from whf.tank.vessel import Vessel

MEAN_RTOL = 1e-3


def transform(
    tank: Vessel, event: Event, c: float, start: Start, method: Method, tol: float | None
) -> Result:
    problem = problem_of(tank, event, checks.number(c, "c"))
    (labels, starts), tol = tank.model.start_weights(start), tolerance(problem, tol)
    found = solve(problem, method, tol)
    errors = np.repeat(found.errors, len(labels))
    return reported(starts @ found.values[0, :, 0], errors, found.method, tol, {"start": labels})


def mean_time(tank: Vessel, event: Event, start: Start, rtol: float | None) -> Result:
    problem, (labels, starts) = problem_of(tank, event, 0.0), tank.model.start_weights(start)
    rtol = MEAN_RTOL if rtol is None else checks.number(rtol, "rtol", positive=True)
    schedule, distance = problem.schedule(0), problem.levels[0]
    never = reach.may_never_pass(schedule, distance, problem.lid, problem.lid_stops)
    endless, at_once = starts @ never > 0, (problem.rates[0] > 0) & (distance == 0)
    values, errors = np.zeros((2, problem.states))
    if (wanted := starts[~endless].any(axis=0) & ~at_once).any():
        # A start that is sure to pass never meets a lid that would stop it.
        grid = Backward(replace(problem, mean=True, lid_stops=False), rtol, wanted)
        found = first_to_converge(by_need(grid.options(), rtol), Tolerance(1e-300, rtol))
        values[wanted], errors[wanted] = found.values.clip(0), found.errors
    means, errors = np.where(endless, np.inf, starts @ values), starts @ errors * ~endless
    # What converges is the rate of passage, so a large error leaves its inverse unbounded.
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.where(errors > 0, errors / (1 - errors / means).clip(0), 0)
    return reported(means, errors, Backward.method, rtol, {"start": labels}, rtol)


def problem_of(tank: Vessel, event: Event, c: float) -> Problem:
    direction, distance = tank.approach(event)
    return replace(
        Problem.of(tank.model, direction, c, distance),
        lid=tank.capacity,
        lid_stops=event == "full_before_empty",
        summed=True,
    )
