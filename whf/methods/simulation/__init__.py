"""Exact Monte Carlo: one engine moves the paths, and each question reads its answer off them.

`batch` says which paths to run and `engine` moves them. `passage`, `levels`, `totals` and `paths`
watch them go. `discount`, `mean_time` and `long_run` build on those, and `estimate` adds intervals.
The public calls are in `free_level` and `paths`, and a tank's in `whf.tank.simulation`.
"""

from whf.methods.simulation.estimate import Estimate
from whf.methods.simulation.free_level import simulate, simulate_sweep
from whf.methods.simulation.paths import SamplePath, sample_paths

__all__ = ["Estimate", "SamplePath", "sample_paths", "simulate", "simulate_sweep"]
