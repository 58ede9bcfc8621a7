"""The simulated counterparts of `first_passage` and `sweep`, whose level has no walls."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from whf import checks
from whf.methods.progress import Progress, part
from whf.methods.simulation.batch import PathBatch, Seed
from whf.methods.simulation.chain import dynamics_of
from whf.methods.simulation.discount import discounted
from whf.methods.simulation.estimate import Estimate
from whf.methods.simulation.passage import Goal, barrier
from whf.model import Model, Sign, Start, check_model, direction


def simulate(
    model: Model,
    sign: Sign,
    c: float,
    level: float = 0.0,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    totals: bool = False,
    horizon: float | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate `first_passage` by exact simulation, with no time step.

    Parameters
    ----------
    model, sign, c, level
        As in `first_passage`.
    paths : int
        How many paths to run from each start.
    seed : int or numpy.random.Generator, optional
    start : str, int or array_like, optional
        A state, a law over the states, or "as usual". By default, each state in turn.
    totals : bool
        Whether to sum over the state at passage.
    horizon : float, optional
        When to give up on a path. By default, once its discount is negligible or, for a small c,
        after a time that is long for the model.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    Estimate, shape (start, end), or (start,) for `totals`

    Raises
    ------
    MethodError
        If the paths would have too many transitions and jumps.

    Warns
    -----
    AccuracyWarning
        If so many paths were cut off that the values may be visibly too low.

    Examples
    --------
    >>> model = whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1])
    >>> found = whf.simulate(model, "-", c=0.5, level=1, start=0, totals=True, seed=1)
    >>> exact = whf.first_passage(model, "-", c=0.5, level=1).values[0].sum()
    >>> bool(found.low <= exact <= found.high)
    True
    """
    goal = barrier(check_model(model), direction(sign), checks.number(level, "The level"))
    batch = PathBatch.of(model, start, paths, seed, progress)
    discount, ends = np.array([checks.number(c, "c")]), None if totals else model.states
    return discounted(goal, batch, discount, horizon, ends).at(0)


def simulate_sweep(
    model: Model,
    sign: Sign,
    c: float,
    level: float = 0.0,
    *,
    over: str,
    points: ArrayLike,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    totals: bool = False,
    horizon: float | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`simulate` at each of many values of one input. One set of paths serves a sweep in c.

    Parameters
    ----------
    over : str
        "c", "level", or a switch time: "s1", "s2", ...
    points : array_like
        The values that it takes.
    model, sign, c, level, paths, seed, start, totals, horizon, progress
        As in `simulate`.

    Returns
    -------
    DataFrame
        The columns are `over`, `start`, `end` (unless `totals`), then the fields of `Estimate`:
        `value`, `stderr`, `low`, `high`, `horizon`, `cut_off` and `converged`.
    """
    goal = barrier(check_model(model), direction(sign), checks.number(level, "The level"))
    switches = [f"s{k + 1}" for k in range(len(model.switch_times))]
    checks.choice(over, "over", ["c", "level", *switches])
    values, discount = checks.numbers(points, "points"), np.array([checks.number(c, "c")])
    batch = PathBatch.of(model, start, paths, seed, progress)
    ends = None if totals else model.states
    if over == "c":
        return _table(discounted(goal, batch, values, horizon, ends))

    tables = []
    for k, moved in enumerate([_moved(goal, model, over, x) for x in values]):
        one = replace(batch, repeats=len(values), progress=part(batch.progress, k, len(values)))
        tables.append(_table(discounted(moved, one, discount, horizon, ends).at(0)))
        tables[-1].insert(0, over, values[k])
    return pd.concat(tables, ignore_index=True)


def _moved(goal: Goal, model: Model, over: str, value: float) -> Goal:
    """The goal with the level or one switch time at `value`. The model checks the new times."""
    if over == "level":
        return barrier(model, goal.direction, value)
    times = model.switch_times.copy()
    times[int(over[1:]) - 1] = value
    return replace(goal, dynamics=dynamics_of(replace(model, switch_times=times)))


def _table(estimate: Estimate) -> pd.DataFrame:
    return estimate.tidy().assign(
        horizon=estimate.horizon, cut_off=estimate.cut_off, converged=estimate.converged
    )
