"""First passage of the level over a barrier.

With φ the integral of the rate, τ⁺ is the first time that φ > level and τ⁻ the first time that
φ < −level. Entry (i, j) of the answer is E[exp(−cτ); the state at τ is j | the start state is i].
"""

from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods.problem import Problem
from whf.methods.solve import Method, solve, tolerance
from whf.model import Model, Sign, check_model, direction
from whf.result import Result, reported


def first_passage(
    model: Model,
    sign: Sign,
    c: float,
    level: float = 0.0,
    *,
    totals: bool = False,
    method: Method = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The passage matrix: E[exp(−cτ); the state at τ], for every start state.

    Parameters
    ----------
    model : Model
    sign : {"+", "-"}
        τ is when the level, from 0, first rises above `level`, or first falls below −`level`.
    c : float
        The discount rate, 0 or more. At 0 the entries are plain probabilities.
    level : float, default 0
        The distance to the barrier.
    totals : bool, default False
        Give only the row totals, E[exp(−cτ)]. On a large model that is much quicker.
    method : {"auto", "clock", "grid", "gaver", "stehfest", "talbot", "euler"}
        "auto" takes the quickest that meets `tol`. The last four are the paper's inversions.
    tol : float, optional
        The absolute error to aim at. By default 1e-6; 1e-5 for a level above 0 or for totals; and
        1e-4 if the rates change with the regime.
    order : int, optional
        Run the named method once at this order, whatever error results.

    Returns
    -------
    Result, shape (start, end), or (start,) for totals

    Raises
    ------
    ModelError
        If an argument is not valid.
    MethodError
        If the method cannot take the model, or would need minutes.

    Warns
    -----
    AccuracyWarning
        If the error is above `tol`.

    Examples
    --------
    >>> model = whf.Model([[[-2, 2], [1, -1]], [[-3, 3], [2, -2]]], [2], rates=[2, -3])
    >>> whf.first_passage(model, "-", c=0.5, level=1, totals=True).values.round(2)
    array([0.49, 0.75])
    """
    problem = checked_problem(model, sign, c, level, totals)
    tol = tolerance(problem, tol)
    found = solve(problem, method, tol, order)
    axes = {"start": model.states} | ({} if totals else {"end": model.states})
    values = found.values[0, :, 0] if totals else found.values[0]
    return reported(values, found.errors.max(), found.method, tol, axes)


def pi(
    model: Model,
    sign: Sign,
    c: float,
    *,
    method: Method = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The paper's Π: the first return to the starting level, discounted.

    It is the block of `first_passage` at level 0 for the states that start by moving away from the
    barrier. A noisy state passes at once, so it has no row. One that only jumps has one.

    Parameters
    ----------
    model : Model
    sign : {"+", "-"}
        Whether the level comes back upwards or downwards.
    c : float
        The discount rate, 0 or more.
    method, tol, order
        As in `first_passage`.

    Returns
    -------
    Result, shape (start, end)
        The ends are the states in which the level can pass the barrier, in some regime.

    Raises
    ------
    ModelError, MethodError
        As `first_passage` does.

    Examples
    --------
    >>> generators = [[[-2, 2], [1, -1]], [[-3, 3], [2, -2]], [[-5, 5], [3, -3]]]
    >>> model = whf.Model(generators, switch_times=[2, 8], rates=[2, -3])
    >>> round(float(whf.pi(model, "-", c=0.5)), 5)
    0.64952
    """
    whole = first_passage(model, sign, c, 0.0, method=method, tol=tol, order=order)
    return _block(whole, *block_states(model, sign, at_zero=True))


def psi(
    model: Model,
    sign: Sign,
    c: float,
    level: float,
    *,
    method: Method = "auto",
    tol: float | None = None,
    order: int | None = None,
) -> Result:
    """The paper's Ψ: the first passage over `level`, discounted.

    It is the block of `first_passage` for the states that start by moving towards the barrier.
    With noise or jumps, every state has a row.

    Parameters
    ----------
    model : Model
    sign : {"+", "-"}
        Whether the barrier is above or below.
    c : float
        The discount rate, 0 or more.
    level : float
        The distance to the barrier.
    method, tol, order
        As in `first_passage`.

    Returns
    -------
    Result, shape (start, end)
        The ends are the states in which the level can pass the barrier, in some regime.

    Raises
    ------
    ModelError, MethodError
        As `first_passage` does.

    Examples
    --------
    >>> steady = whf.Model([[[0]]], [], rates=[2])
    >>> round(float(whf.psi(steady, "+", c=0.5, level=4)), 4)  # exp(−1)
    0.3679
    """
    whole = first_passage(model, sign, c, level, method=method, tol=tol, order=order)
    return _block(whole, *block_states(model, sign, at_zero=False))


def block_states(model: Model, sign: str, at_zero: bool) -> tuple[Array, Array]:
    """The rows and columns of Π (`at_zero`) or Ψ. The columns can pass in some regime."""
    dynamics = model.dynamics.towards(direction(sign))
    rates, jumping = dynamics.rates[0], dynamics.jump_rates[0] > 0
    if at_zero:
        rows = ((rates < 0) | (rates == 0) & jumping) & ~dynamics.noisy[0]
    else:
        rows = (rates > 0) | (not dynamics.straight)
    return np.flatnonzero(rows), np.flatnonzero(dynamics.can_rise.any(axis=0))


def checked_problem(
    model: Model, sign: str, c: float, level: float, totals: bool = False
) -> Problem:
    c, level = checks.number(c, "c"), checks.number(level, "The level")
    problem = Problem.of(check_model(model).dynamics, direction(sign), c, level)
    return replace(problem, summed=bool(totals))


def _block(whole: Result, rows: Array, columns: Array) -> Result:
    names = whole.axes["start"]
    axes = {"start": [names[i] for i in rows], "end": [names[j] for j in columns]}
    return replace(whole, values=whole.values[np.ix_(rows, columns)], axes=axes)
