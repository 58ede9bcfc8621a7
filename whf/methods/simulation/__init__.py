"""Exact Monte Carlo: one engine moves the paths, and each question reads its answer off them."""

from whf.methods.simulation.estimate import Estimate
from whf.methods.simulation.paths import SamplePath, sample_paths
from whf.methods.simulation.transform import simulate, simulate_sweep

__all__ = ["Estimate", "SamplePath", "sample_paths", "simulate", "simulate_sweep"]
