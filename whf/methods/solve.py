"""One entry point to every method that computes transforms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from whf import checks
from whf.errors import USE_GRID, MethodError, Remedy
from whf.methods.clock.clock import Clock
from whf.methods.grid.backward import Backward
from whf.methods.inversion.inversion import invert
from whf.methods.problem import Problem
from whf.methods.refinement import MOST_SECONDS, NEGLIGIBLE, Ladder, Solution
from whf.model import Model

INVERSIONS = ("gaver", "stehfest", "talbot", "euler")
QUICK = 0.1  # seconds that the clock may always take
SECOND_OPINION = 10.0  # seconds that another method may need, once one has answered
METHODS = ("auto", "clock", "grid", *INVERSIONS)


def tolerance(problem: Problem, asked: float | None) -> float:
    usual = 1e-5 if problem.summed or problem.levels.any() else 1e-6
    return checks.tolerance(asked, 1e-4 if problem.rates_change else usual)


def solve(problem: Problem, method: str, tol: float, order: int | None = None) -> Solution:
    """Values shaped (variant × level, start, end), and an error for each of those points."""
    checks.choice(method, "method", METHODS)
    if method in INVERSIONS:
        solution = _invert(problem, method, order)
    elif order is not None:
        solution = _at_order(problem, method, tol, order)
    else:
        shorter, hidden = problem.until_discounted(NEGLIGIBLE * tol)
        solution = (
            _choose(shorter, tol - hidden)
            if method == "auto"
            else ladder(shorter, method, tol).climb(tol - hidden)
        )
        solution = replace(solution, errors=solution.errors + hidden)
    return _as_probabilities(solution)


def ladder(problem: Problem, method: str, tol: float) -> Ladder:
    return Clock(problem, tol) if method == "clock" else Backward(problem, tol)


def _choose(problem: Problem, tol: float) -> Solution:
    """The first attempt to meet `tol`, or else the best."""
    found: list[Solution] = []
    refusals: dict[str, MethodError] = {}
    for method, patience in _attempts(problem, tol):
        if (patience or found) and method.least_seconds() > (patience or SECOND_OPINION):
            continue
        try:
            found.append(method.climb(tol, patience))
        except MethodError as error:
            refusals[method.method] = error
            continue
        if found[-1].errors.max() <= tol:
            break
    if not found:
        raise refusals["grid"]
    return min(found, key=lambda solution: solution.errors.max())


def _attempts(problem: Problem, tol: float) -> Iterator[tuple[Ladder, float | None]]:
    """The clock while it is cheaper than the grid, then the grid, then the clock with patience."""
    if not Clock.takes(problem):
        yield Backward(problem, tol), None
        return
    clock, cheap = Clock(problem, tol), QUICK
    if 10 * clock.least_seconds() > QUICK:
        cheap = min(max(cheap, 3 * Backward(problem, tol).seconds(12)), MOST_SECONDS)
    yield clock, cheap
    yield Backward(problem, tol), None
    yield clock, None


def _at_order(problem: Problem, method: str, tol: float, order: int) -> Solution:
    """One run, with its error measured against a converged solution."""
    chosen = ladder(problem, checks.choice(method, "With an order, method", METHODS[1:]), tol)
    order = checks.count(order, "order", 1, chosen.orders[-1])
    if chosen.seconds(order) > MOST_SECONDS:
        raise MethodError(
            f"Order {order} would take too long; lower it.", remedy=Remedy("Or use method='auto'.")
        )
    values, best = chosen.run(order)[0][:, 0], solve(problem, "auto", tol)
    return Solution(values, np.abs(values - best.values).max(axis=(1, 2)) + best.errors, method)


def _invert(problem: Problem, method: str, order: int | None) -> Solution:
    if problem.lid:
        raise MethodError("Inversion cannot take a tank with a lid.", remedy=USE_GRID)
    times = np.broadcast_to(problem.switch_times, (problem.variants, problem.switch_times.shape[1]))
    parts = [
        invert(
            method,
            Model(problem.generators, t, problem.rates, period=problem.period),
            1.0,
            c,
            problem.levels,
            order,
        )
        for t, c in zip(times, np.broadcast_to(problem.c, problem.variants), strict=True)
    ]
    values, errors = (np.concatenate(part) for part in zip(*parts, strict=True))
    added = (problem.rates[0] > 0).sum() if problem.summed else 1
    return Solution(values @ problem.target, errors * added, method)


def _as_probabilities(solution: Solution) -> Solution:
    """Clipping to [0, 1] can only help. Scaling a row down to a sum of 1 may not, so it counts."""
    clipped = solution.values.clip(0, 1) + 0.0
    values = clipped / np.maximum(clipped.sum(axis=-1, keepdims=True), 1)
    errors = solution.errors + (clipped - values).max(axis=(1, 2))
    return replace(solution, values=values, errors=np.minimum(errors, 1.0))
