"""Roughly how long a tank's answers take, before any is computed."""

import numpy as np

from whf.methods.refinement import Tolerance
from whf.tank.level import from_start
from whf.tank.risk import TOL
from whf.tank.vessel import Vessel


def seconds(tank: Vessel, horizon: float, starts: int = 1) -> float:
    """For a curve up to the horizon, at a chart's accuracy. It is a formula, not a timing.

    A risk takes up to about as long, and a long run a few times what one period does.
    """
    weights, times = np.eye(starts, len(tank.model.states)), np.linspace(0, horizon, 50)
    grid = from_start(tank, weights, times, lambda leg, _: leg.given, Tolerance(TOL))
    return grid.exact().least_seconds()
