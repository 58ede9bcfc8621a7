"""A tank's E[exp(−cτ)]: first passage to one wall, with the other wall as the lid."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods.problem import Problem
from whf.methods.solve import solve, tolerance
from whf.result import Result, reported

if TYPE_CHECKING:
    from whf.tank.tank import Tank


def transform(
    tank: Tank, event: str, c: float, *, method: str = "auto", tol: float | None = None
) -> Result:
    """E[exp(−cτ)] by start state. At c = 0 it is the chance that the event ever happens."""
    problem = problem_of(tank, event, checks.number(c, "c"))
    tol = tolerance(problem, tol)
    found = solve(problem, method, tol)
    axes = {"start": tank.model.states}
    return reported(found.values[0, :, 0], found.errors, found.method, tol, axes)


def ever(tank: Tank, event: str) -> Array:
    """By start state, at most the chance that the event ever happens: just that, with no period."""
    problem = problem_of(tank, event, 0.0)
    if problem.period:
        return np.ones(problem.states)
    return solve(problem, "auto", tolerance(problem, None)).values[0, :, 0]


def problem_of(tank: Tank, event: str, c: float) -> Problem:
    direction, distance = tank.approach(event)
    return replace(
        Problem.of(tank.model, direction, c, distance),
        lid=tank.capacity,
        lid_stops=event == "full_before_empty",
        summed=True,
    )
