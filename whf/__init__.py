"""First passage for fluid models whose Markov chain changes with time."""

from whf.errors import AccuracyWarning, MethodError, ModelError
from whf.factorization import Factorization, factorize
from whf.model import Model
from whf.plumbing import Plumbing, Valves
from whf.result import Result
from whf.scenario import Scenario
from whf.tank import Tank

__all__ = [
    "AccuracyWarning",
    "Factorization",
    "MethodError",
    "Model",
    "ModelError",
    "Plumbing",
    "Result",
    "Scenario",
    "Tank",
    "Valves",
    "factorize",
]
