"""What-if questions: how a `Quantity` of a scenario changes with an `Input`."""

from whf.analysis import variants
from whf.analysis.changes import Change, changes
from whf.analysis.curves import Curve, curve, curves
from whf.analysis.heat_map import HeatMap, heat_map
from whf.analysis.ignoring_time import Shortcuts, ignoring_time
from whf.analysis.inputs import Input, inputs
from whf.analysis.quantities import Approximation, Quantity, quantities
from whf.analysis.sensitivity import Sensitivity, Slope, sensitivities, slope
from whf.analysis.simulated import SimulatedCurve, simulated_curves
from whf.analysis.slopes import slopes
from whf.analysis.storage_yield import storage_yield
from whf.analysis.targets import Crossing, Solution, solve_for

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
