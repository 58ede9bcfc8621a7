"""A tank's E[exp(−cτ)]: first passage to one of its walls, with the other behind the start."""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods import grid, reach, slowest
from whf.methods.course import Course
from whf.methods.problem import Problem
from whf.methods.refinement import Solution
from whf.methods.solve import Method, solve, tolerance
from whf.model import Start
from whf.result import Result, reported
from whf.tank.risk import exactly, passage_of
from whf.tank.vessel import TankEvent, Vessel


def transform(
    tank: Vessel, event: TankEvent, c: float, start: Start, method: Method, tol: float | None
) -> Result:
    c = checks.number(c, "c")
    (labels, starts), tol = (
        tank.start_weights(start),
        tolerance(problem_of(tank, event, c), tol),
    )
    found = solved_transform(tank, event, c, starts, method, tol)
    return reported(found.values, found.errors, found.method, tol, {"start": labels})


def solved_transform(
    tank: Vessel, event: TankEvent, c: float, starts: Array, method: Method, tol: float
) -> Solution:
    """For the weights `starts` (start, state), as the sum over the event's exits."""
    if not (problems := [problem_of(tank, each, c) for each in tank.exits(event)]):
        return exactly(starts.sum(axis=1))
    found = Solution.added([_solved(p, starts, method, tol / len(problems)) for p in problems])
    return replace(found, values=found.values.clip(0, 1))


def _solved(problem: Problem, starts: Array, method: Method, tol: float) -> Solution:
    if method == "auto" and (known := _certain(problem, starts)) is not None:
        return exactly(known)
    if method == "auto" and (forward := grid.transform_as_risk(problem, starts, tol)):
        return forward
    found = solve(problem, method, tol)
    budget = found.budget.map(lambda item: item.repeat(len(starts)))
    return replace(found, values=starts @ found.values[0, :, 0], budget=budget)


def at_once(problem: Problem) -> Array:
    """A mask of the states that start on the barrier, and pass it at time 0."""
    dynamics = problem.dynamics
    rates = Course(dynamics, 0, problem.rear_wall).rates[0]
    return ((rates > 0) | dynamics.noisy[0]) & (problem.levels[0] == 0)


def _certain(problem: Problem, starts: Array) -> Array | None:
    """The transforms, if the event is impossible from each start, or sure and not discounted."""
    dynamics, walls = problem.dynamics, (problem.levels[0], problem.rear_wall)
    possible = np.isfinite(reach.earliest(dynamics, starts, *walls))
    if possible.any() and problem.c[0]:
        return None
    unsure = slowest.mean_is_infinite(dynamics, starts[possible], *walls, problem.rear_absorbs)
    return None if unsure.any() else possible * starts.sum(axis=1)


def problem_of(tank: Vessel, event: TankEvent, c: float) -> Problem:
    passage = passage_of(tank, event)
    return replace(
        Problem.of(passage.dynamics, 1.0, c, passage.distance),
        rear_wall=passage.rear_wall,
        rear_absorbs=passage.rear_absorbs,
        summed=True,
    )
