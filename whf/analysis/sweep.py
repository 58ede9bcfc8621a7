"""The passage matrix against a switch time, c or the level, solved as one batch."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf.methods.solve import Method, solve, tolerance
from whf.model import Model, Sign
from whf.passage import checked_problem
from whf.result import warn_if_missed


def sweep(
    model: Model,
    sign: Sign,
    c: float,
    level: float = 0.0,
    *,
    over: str,
    points: ArrayLike,
    totals: bool = False,
    method: Method = "auto",
    tol: float | None = None,
) -> pd.DataFrame:
    """`first_passage` at many values of one number, far quicker than one at a time.

    Parameters
    ----------
    model, sign, c, level
        As in `first_passage`.
    over : str
        What varies: a switch time "s1", "s2", …, or "c" or "level".
    points : array_like, shape (point,)
        Its values. A switch time must stay strictly between its neighbours.
    totals, method, tol
        As in `first_passage`.

    Returns
    -------
    DataFrame
        A row for each point, start state and end state, with its value and its own error. For
        totals there is no end state.

    Raises
    ------
    ModelError, MethodError
        As `first_passage` does.

    Examples
    --------
    >>> model = whf.Model([[[-2, 2], [1, -1]], [[-3, 3], [2, -2]]], [2], rates=[2, -3])
    >>> list(whf.sweep(model, "-", 0.5, over="s1", points=[1, 2, 4]).columns)
    ['s1', 'start', 'end', 'value', 'error']
    """
    problem, points = checked_problem(model, sign, c, level, totals).along(over, points)
    tol = tolerance(problem, tol)
    found = solve(problem, method, tol)
    warn_if_missed(found.errors.max(), tol, found.method)
    point, start, end = np.indices(found.values.shape).reshape(3, -1)
    names = np.array(model.states, dtype=object)
    labels = {over: points[point], "start": names[start]} | ({} if totals else {"end": names[end]})
    return pd.DataFrame(labels | {"value": found.values.ravel(), "error": found.errors[point]})
