"""Monte Carlo for the fluid model: a discrete-event simulation, with no discretization error.

In state i of regime k, the chain waits an exponential time of rate −G_k[i, i], and then goes to j
with a chance proportional to G_k[i, j]. Meanwhile the level moves in a straight line or as a
Brownian motion, and may jump. A passage time is drawn from its exact law. The errors are the
sampling error, and a horizon that is too short. `noise` bounds what walls and triggers add.

The simulation is the independent check on the solvers, so it shares no numerical code with them.

`batch` says which paths to run. `engine` moves them, drawing events from `chain`, and yields their
`legs`, with or without `noise`, and cut at the triggers by `layers`. `passage`, `levels`, `totals`,
`zone_totals` and `paths` read their answers from the legs. `discount`, `density`, `quantile`,
`mean_time` and `long_run` build on those, and `estimate` adds confidence intervals. The public
calls are in `free_level` and `paths`, and a tank's are in `whf.tank.simulation`.
"""

from whf.methods.simulation.estimate import Estimate
from whf.methods.simulation.free_level import simulate, simulate_sweep
from whf.methods.simulation.paths import SamplePath, sample_paths

__all__ = ["Estimate", "SamplePath", "sample_paths", "simulate", "simulate_sweep"]
