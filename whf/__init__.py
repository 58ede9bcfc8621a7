"""First passage for fluid models whose Markov chain changes with time."""

from whf import _moved
from whf import analysis as analysis
from whf import io as io
from whf.analysis.sweep import sweep
from whf.errors import AccuracyWarning, MethodError, ModelError, ModelWarning
from whf.factorization import Factorization, factorize
from whf.fitting import Fit, Replay, StateFit, fit
from whf.io import link as _link  # noqa: F401  (so that `whf.io.link` works after `import whf`)
from whf.io.records import read_record
from whf.io.scenario_file import load
from whf.io.tables import read_generator, read_schedule
from whf.methods.simulation import Estimate, sample_paths, simulate, simulate_sweep
from whf.model import Jumps, Model, Restriction, Zone
from whf.model.plumbing import Plumbing, Valves
from whf.model.spells import from_spells
from whf.model.supply import Supply
from whf.passage import first_passage, pi, psi
from whf.result import Result
from whf.scenario import Scenario
from whf.tank import Tank

__version__ = "0.2.0"

__all__ = [
    "AccuracyWarning",
    "Estimate",
    "Factorization",
    "Fit",
    "Jumps",
    "MethodError",
    "Model",
    "ModelError",
    "ModelWarning",
    "Plumbing",
    "Replay",
    "Restriction",
    "Result",
    "Scenario",
    "StateFit",
    "Supply",
    "Tank",
    "Valves",
    "Zone",
    "factorize",
    "first_passage",
    "fit",
    "from_spells",
    "load",
    "pi",
    "psi",
    "read_generator",
    "read_record",
    "read_schedule",
    "sample_paths",
    "simulate",
    "simulate_sweep",
    "sweep",
]

_moved.install()
