"""A plain, slow solver that shares no code with whf, to judge whf's answers by.

`lattice` has the equation and one run, `extrapolation` the limit of many runs and its doubt, and
`questions` the reward and the walls of each question. They take smoothing. `spectral` is a
second solver, on the nodes of `chebyshev`, for noise and jumps, and for the density and the
deviation of a passage time. Both take zones and a start time.
"""

from tests.reference.extrapolation import Answer
from tests.reference.questions import (
    first_passage,
    level_cdf,
    long_run,
    mean_level,
    mean_time,
    periods_short,
    probability,
    totals,
    transform,
)

__all__ = [
    "Answer",
    "first_passage",
    "level_cdf",
    "long_run",
    "mean_level",
    "mean_time",
    "periods_short",
    "probability",
    "totals",
    "transform",
]
