"""One entry point to every method that computes the transform E[exp(−cτ)].

The clock and the grid are refined until their error estimate meets the tolerance. An inversion is
run once, at a fixed order, and its error is estimated afterwards.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from whf import checks
from whf.methods import features, grid
from whf.methods.clock.clock import Clock
from whf.methods.error_budget import NEGLIGIBLE, ErrorBudget
from whf.methods.inversion.inversion import invert
from whf.methods.inversion.laplace import LaplaceTransform
from whf.methods.problem import Problem
from whf.methods.refinement import (
    MOST_SECONDS,
    Attempt,
    Discretization,
    Solution,
    Tolerance,
    first_to_converge,
)

Method = Literal["auto", "clock", "grid", "gaver", "stehfest", "talbot", "euler"]
INVERSIONS = ("gaver", "stehfest", "talbot", "euler")
QUICK = 0.1  # seconds that the clock may always take
METHODS = ("auto", "clock", "grid", *INVERSIONS)


def tolerance(problem: Problem, asked: float | None) -> float:
    """The tolerance that was asked for, checked, or else the default for this kind of problem."""
    usual = 1e-5 if problem.summed or problem.levels.any() else 1e-6
    return checks.tolerance(asked, 1e-4 if problem.dynamics.rates_change else usual)


def solve(problem: Problem, method: str, tol: float, order: int | None = None) -> Solution:
    """Values shaped (variant × level, start, end), and an error for each of those points."""
    checks.choice(method, "method", METHODS)
    if method in ("auto", "grid"):  # "auto" must be able to fall back on the grid
        features.require("grid", problem)
    if problem.dynamics.smoothing and len(problem.switch_times) > 1:  # no two share their ramps
        variants = (problem.only(np.array([k])) for k in range(problem.variants))
        return Solution.joined([solve(each, method, tol, order) for each in variants])
    if method in INVERSIONS:
        solution = _invert(problem, method, order)
    elif order is not None:
        solution = _at_order(problem, method, tol, order)
    else:
        shorter, hidden = problem.until_discounted(NEGLIGIBLE * tol)
        solution = first_to_converge(_attempts(shorter, method, tol), Tolerance(tol - hidden))
        solution = replace(solution, budget=solution.budget.plus(ErrorBudget(truncation=hidden)))
    return _as_probabilities(solution)


def seconds(problem: Problem, tol: float) -> float:
    """Roughly the least time that `solve` takes. It is a formula, the same on any machine."""
    if problem.dynamics.smoothing and len(problem.switch_times) > 1:
        return problem.variants * seconds(problem.only(np.array([0])), tol)
    shorter = problem.until_discounted(NEGLIGIBLE * tol)[0]
    return next(
        method.least_seconds
        for method, patience in _attempts(shorter, "auto", tol)
        if method.least_seconds <= (patience or np.inf)
    )


def discretization(problem: Problem, method: str, tol: float) -> Discretization:
    """The clock, or the grid with every front that matters at `tol`."""
    return Clock(problem, tol) if method == "clock" else grid.transform_solvers(problem, tol)[-1]


def _attempts(problem: Problem, method: str, tol: float) -> Iterator[Attempt]:
    """For "auto": the clock while it is cheaper than the grid, the grid, then the clock again."""
    clock = method == "clock" or method == "auto" and features.takes("clock", problem)
    if clock and method == "auto":
        first, patience = Clock(problem, tol), QUICK
        if 10 * first.least_seconds > QUICK:  # otherwise the grid is not worth pricing
            rival = 3 * grid.transform_seconds(problem, tol, order=12)
            patience = min(max(QUICK, rival), MOST_SECONDS)
        yield Attempt(first, patience)
    if method != "clock":
        yield from grid.transform_attempts(problem, tol)
    if clock:
        yield Attempt(Clock(problem, tol))


def _at_order(problem: Problem, method: str, tol: float, order: int) -> Solution:
    """One run, with its error measured against a converged solution."""
    checks.choice(method, "With an order, method", METHODS[1:])
    chosen = discretization(problem, method, tol)
    values = chosen.at_order(checks.count(order, "order", 1, chosen.orders[-1]))
    best = solve(problem, "auto", tol)
    distance = ErrorBudget(discretization=np.abs(values - best.values).max(axis=(1, 2)))
    return Solution(values, best.budget.plus(distance), method)


def _invert(problem: Problem, method: str, order: int | None) -> Solution:
    """Each variant by itself: the inversions share no work across a batch."""
    features.require("inversion", problem)
    variants = (problem.only(np.array([k])) for k in range(problem.variants))
    parts = [
        invert(method, LaplaceTransform(each.variant(0), each.c[0], each.levels), order)
        for each in variants
    ]
    values, errors = (np.concatenate(part) for part in zip(*parts, strict=True))
    added = (problem.dynamics.rates[0] > 0).sum() if problem.summed else 1
    return Solution(values @ problem.target, ErrorBudget(discretization=errors * added), method)


def _as_probabilities(solution: Solution) -> Solution:
    """Clipping to [0, 1] can only help. Scaling a row down to a sum of 1 may not, so it counts."""
    clipped = solution.values.clip(0, 1) + 0.0
    values = clipped / np.maximum(clipped.sum(axis=-1, keepdims=True), 1)
    scaling = ErrorBudget(margin=(clipped - values).max(axis=(1, 2)))
    return replace(solution, values=values, budget=solution.budget.plus(scaling), largest_error=1.0)
