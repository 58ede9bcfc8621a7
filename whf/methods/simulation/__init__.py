"""Exact Monte Carlo: one engine moves the paths, and each question reads its answer off them.

`batch` says which paths to run and `engine` moves them. `passage`, `levels` and `paths` watch
them go, `discount` turns passage times into E[exp(−cτ)], and `estimate` adds the intervals.
The public calls are in `free_level` and `paths`, and a tank's in `whf.tank.simulation`.
"""

from whf.methods.simulation.estimate import Estimate
from whf.methods.simulation.free_level import simulate, simulate_sweep
from whf.methods.simulation.paths import SamplePath, sample_paths

__all__ = ["Estimate", "SamplePath", "sample_paths", "simulate", "simulate_sweep"]
