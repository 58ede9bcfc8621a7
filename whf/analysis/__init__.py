"""What-if questions: how a `Quantity` of a scenario changes with an `Input`."""

from whf.analysis import variants
from whf.analysis.capacity import capacity_for
from whf.analysis.differences import Change, changes
from whf.analysis.gradient import slopes
from whf.analysis.input import Input, inputs
from whf.analysis.one_input import Curve, curve, curves
from whf.analysis.quantity import Approximation, Quantity, quantities
from whf.analysis.sensitivity import Sensitivity, Slope, sensitivities, slope
from whf.analysis.shortcuts import Shortcuts, ignoring_time
from whf.analysis.simulated import SimulatedCurve, simulated_curves
from whf.analysis.targets import Crossing, Solution, solve_for
from whf.analysis.two_inputs import HeatMap, heat_map
from whf.analysis.yields import storage_yield

__all__ = [
    "Approximation",
    "Change",
    "Crossing",
    "Curve",
    "HeatMap",
    "Input",
    "Quantity",
    "Sensitivity",
    "Shortcuts",
    "SimulatedCurve",
    "Slope",
    "Solution",
    "capacity_for",
    "changes",
    "curve",
    "curves",
    "heat_map",
    "ignoring_time",
    "inputs",
    "quantities",
    "sensitivities",
    "simulated_curves",
    "slope",
    "slopes",
    "solve_for",
    "storage_yield",
    "variants",
]
