"""Everything a person has set up: the model, the tank, names and units, and what is on screen."""

from dataclasses import dataclass, field

from whf.model import Model
from whf.plumbing import Plumbing
from whf.tank import Tank
from whf.view import View


@dataclass(frozen=True)
class Scenario:
    model: Model
    c: float = 0.5
    level: float = 0.0  # the distance to the barrier in Ψ; the tank has its own starting level
    tank: Tank | None = None
    plumbing: Plumbing | None = None  # the pipes and taps that `model` was built from, if any
    start: int = 0  # the state in which the tank starts
    horizon: float = 10.0  # how far ahead the tank's risk is asked for
    name: str = ""
    description: str = ""
    time_unit: str = ""
    level_unit: str = ""
    regime_names: tuple[str, ...] = ()
    view: View = field(default_factory=View)
    variants: tuple["Scenario", ...] = ()  # pinned for comparison; the first is the baseline
