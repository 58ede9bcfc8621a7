"""The passage matrix against a switch time, c or the level, solved as one batch."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf.methods.solve import solve, tolerance
from whf.model import Model
from whf.passage import checked_problem
from whf.result import warn_if_missed


def sweep(
    model: Model,
    sign: str,
    c: float,
    level: float = 0.0,
    *,
    over: str,
    points: ArrayLike,
    method: str = "auto",
    tol: float | None = None,
) -> pd.DataFrame:
    """`first_passage` at each point of `over`, which is "s1", "s2", …, "c" or "level".

    There is a row for each point, start state and end state, with its value and its own error.
    """
    problem, points = checked_problem(model, sign, c, level).along(over, points)
    tol = tolerance(problem, tol)
    found = solve(problem, method, tol)
    warn_if_missed(found.errors.max(), tol, found.method)
    size, names = len(model.states), np.array(model.states, dtype=object)
    return pd.DataFrame(
        {
            over: np.repeat(points, size**2),
            "start": np.tile(np.repeat(names, size), len(points)),
            "end": np.tile(names, size * len(points)),
            "value": found.values.ravel(),
            "error": np.repeat(found.errors, size**2),
        }
    )
