"""The level grid. It takes every model, at a cost linear in the number of regimes.

Every question is one equation between two walls, with a component of w for each state:

    ∂w/∂t + V ∂w/∂x = D ∂²w/∂x² + B w + f.

D is from the noise, and the level's jumps add further components. With zones, V depends on x.

It is solved by discontinuous Galerkin in the level x and by Radau IIA in time, with the solution's
jumps and corners tracked exactly where they matter. docs/mathematics.md writes it out.

Source: the package DiscretisedFluidQueues.jl applies discontinuous Galerkin to a fluid queue with
one generator. The modules of `scheme/` name their own sources. The rules in `tracking/` and
`resolution/` have none: they are whf's own, and their numbers were found by trial. The tests in
`tests/methods/grid/` show what each is for.

From the top down:

    questions/    the functions exported here: they compose a question, and refine it
    forward/      risks and the level's law: an initial law, two conditions, an observable
    backward/     transforms, mean times and their slopes
    solver        what their solvers share
    slicing       a smoothed generator as constant slices, and the error from that
    tracking/     which fronts to track, and the error from the rest
    components    from a regime of the dynamics to its equation
    march, cost   the loop over legs, and the work that it counts
    resolution/   the choice of cells and steps
    scheme/       the numerics, on a given mesh with given steps

`whf.methods.refinement` raises the order, and `whf.methods.error_budget` itemises the error. To see
all of this at work, start from `risk` in `questions/passage.py`.
"""

from whf.methods.grid.backward.adjoint import Adjoint, Reading
from whf.methods.grid.questions.density import density
from whf.methods.grid.questions.level import (
    FromStart,
    Settled,
    law_by_state,
    level_law,
    long_run,
    mean_level,
    periods_short,
    tank_seconds,
    totals,
    usual_levels,
)
from whf.methods.grid.questions.passage import Passage, jump_times, risk, risk_seconds, rough_risk
from whf.methods.grid.questions.transform import (
    mean_time,
    transform_as_risk,
    transform_attempts,
    transform_seconds,
    transform_solvers,
)
from whf.methods.grid.solver import METHOD

__all__ = [
    "METHOD",
    "Adjoint",
    "FromStart",
    "Passage",
    "Reading",
    "Settled",
    "density",
    "jump_times",
    "law_by_state",
    "level_law",
    "long_run",
    "mean_level",
    "mean_time",
    "periods_short",
    "risk",
    "risk_seconds",
    "rough_risk",
    "tank_seconds",
    "totals",
    "transform_as_risk",
    "transform_attempts",
    "transform_seconds",
    "transform_solvers",
    "usual_levels",
]
