"""Roughly how long a tank's answers take, before any is computed."""

from typing import Literal

import numpy as np

from whf.methods.grid import storage
from whf.methods.grid.base import FAINT, by_need
from whf.methods.refinement import Tolerance
from whf.tank.level import from_start
from whf.tank.long_run import settled
from whf.tank.risk import passage_time
from whf.tank.vessel import Vessel

TOL = 1e-3
Answer = Literal["risk", "level", "totals", "long_run", "settled_level"]


def seconds(tank: Vessel, horizon: float, starts: int = 1, of: Answer = "risk") -> float:
    """The least time for a chart's worth of an answer. It is a formula, not a timing.

    It raises `ModelError` for a long run that depends on the chain's start.
    """
    weights, times = np.eye(starts, len(tank.model.states)), np.linspace(0, horizon, 50)
    tol, read = Tolerance(TOL), storage.pressing
    if of == "risk":
        options = passage_time(tank, "empty", times, weights, tol).options(FAINT * TOL)
        return next(by_need(options, TOL))[0].least_seconds
    if of in ("level", "totals"):
        grid = from_start(tank, weights, times, read, tol)
    else:
        grid = settled(tank, None if of == "long_run" else times, read, tol)
    return (grid.law() if of.endswith("level") else grid).least_seconds
