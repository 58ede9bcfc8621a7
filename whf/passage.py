"""First passage of the level over a barrier.

With φ the integral of the rate, τ⁺ is the first time that φ > level and τ⁻ the first time that
φ < −level. Entry (i, j) of the answer is E[exp(−cτ); the state at τ is j | the start state is i].
"""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods.problem import Problem
from whf.methods.solve import solve, tolerance
from whf.model import Model, check_model, direction
from whf.result import Result, reported


def first_passage(
    model: Model,
    sign: str,
    c: float,
    level: float = 0.0,
    *,
    method: str = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The passage matrix over all states, shaped (start state, state at passage).

    `tol` is absolute. `order` runs a named method at that order, whatever error results.
    """
    problem = checked_problem(model, sign, c, level)
    tol = tolerance(problem, tol)
    found = solve(problem, method, tol, order)
    axes = {"start": model.states, "end": model.states}
    return reported(found.values[0], found.errors, found.method, tol, axes)


def pi(
    model: Model,
    sign: str,
    c: float,
    *,
    method: str = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The paper's Π: passage over level 0, from the states that start by moving away from it."""
    whole = first_passage(model, sign, c, 0.0, method=method, tol=tol, order=order)
    return _block(whole, *block_states(model, sign, at_zero=True))


def psi(
    model: Model,
    sign: str,
    c: float,
    level: float,
    *,
    method: str = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The paper's Ψ: passage over `level`, from the states that start by moving towards it."""
    whole = first_passage(model, sign, c, level, method=method, tol=tol, order=order)
    return _block(whole, *block_states(model, sign, at_zero=False))


def block_states(model: Model, sign: str, at_zero: bool) -> tuple[Array, Array]:
    """The rows and columns of Π (`at_zero`) or Ψ. The columns can pass in some regime."""
    rates = direction(sign) * model.regime_rates
    rows = rates[0] < 0 if at_zero else rates[0] > 0
    return np.flatnonzero(rows), np.flatnonzero((rates > 0).any(axis=0))


def checked_problem(model: Model, sign: str, c: float, level: float) -> Problem:
    c, level = checks.number(c, "c"), checks.number(level, "The level")
    return Problem.of(check_model(model), direction(sign), c, level)


def _block(whole: Result, rows: Array, columns: Array) -> Result:
    names = whole.axes["start"]
    axes = {"start": [names[i] for i in rows], "end": [names[j] for j in columns]}
    return replace(whole, values=whole.values[np.ix_(rows, columns)], axes=axes)
