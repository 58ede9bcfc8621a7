"""A model's optional ingredients: noise, jumps and smoothing. Adding, changing and removing them.

Each edit gives a new scenario, or a `ModelError`. Pipes and taps, or a supply, stay as they are.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf.checks import Array
from whf.errors import ModelError
from whf.model import Model
from whf.model.dynamics import regime_lengths
from whf.model.jumps import Jumps
from whf.scenario import Scenario
from whf.scenario.editing import change_model


@dataclass(frozen=True)
class Parameter:
    """The volatility, or the rate or the mean of one kind of jumps.

    Its values are one number, one for each state, or such a row for each regime.
    """

    key: str
    label: str
    field: str  # of the model or, if it belongs to a kind of jumps, of that `Jumps`
    kind: int | None = None

    def values(self, model: Model) -> Array:
        """A copy of its values, in the shape in which they were given."""
        return np.array(
            getattr(model if self.kind is None else _kind(model, self.kind), self.field)
        )

    def set(self, scenario: Scenario, values: ArrayLike) -> Scenario:
        if self.kind is None:
            return change_model(scenario, **{self.field: values})
        return change_jumps(scenario, self.kind, **{self.field: values})


VOLATILITY = Parameter("volatility", "Volatility", "volatility")


def jumps_name(model: Model, kind: int) -> str:
    """What a kind is called within a sentence: "jumps", or "jumps 2" if there are several."""
    return f"jumps {kind + 1}" if len(model.jumps) > 1 else "jumps"


def jump_parameters(model: Model, kind: int) -> list[Parameter]:
    """The rate and the mean of one kind of jumps."""
    name = jumps_name(model, kind)
    return [
        Parameter(f"jumps{kind + 1}.{field}", f"{field.capitalize()} of {name}", field, kind)
        for field in ("rate", "mean")
    ]


def parameters(model: Model) -> list[Parameter]:
    """All those that the model has."""
    of_jumps = (each for kind in range(len(model.jumps)) for each in jump_parameters(model, kind))
    return [*[VOLATILITY] * has_noise(model), *of_jumps]


def has_noise(model: Model) -> bool:
    """Whether there is a volatility to edit. A table of zeros counts: it is being filled in."""
    return bool(np.ndim(model.volatility) or model.volatility)


def add_noise(scenario: Scenario) -> Scenario:
    """Noise that moves the level half as far as its rate does, during a typical spell."""
    speed, spell = typical_motion(scenario)
    return change_model(scenario, volatility=rounded(speed * np.sqrt(spell) / 2))


def remove_noise(scenario: Scenario) -> Scenario:
    return change_model(scenario, volatility=0.0)


def add_jumps(scenario: Scenario) -> Scenario:
    """A further kind: about one fall in a typical spell, of a tenth of the move in that time."""
    speed, spell = typical_motion(scenario)
    falls = Jumps(rate=rounded(1 / spell), mean=-rounded(speed * spell / 10))
    return change_model(scenario, jumps=(*scenario.model.jumps, falls))


def change_jumps(scenario: Scenario, kind: int, **changes: Any) -> Scenario:
    """Replace fields of one kind of jumps."""
    jumps = list(scenario.model.jumps)
    changed = replace(_kind(scenario.model, kind), **changes)
    return change_model(scenario, jumps=[*jumps[:kind], changed, *jumps[kind + 1 :]])


def remove_jumps(scenario: Scenario, kind: int) -> Scenario:
    jumps = scenario.model.jumps
    return change_model(scenario, jumps=jumps[:kind] + jumps[kind + 1 :])


def add_smoothing(scenario: Scenario) -> Scenario:
    """Ramps half as long as the shortest regime, so that each generator still holds for a while."""
    return change_model(scenario, smoothing=rounded(finite_lengths(scenario).min() / 2))


def remove_smoothing(scenario: Scenario) -> Scenario:
    return change_model(scenario, smoothing=0.0)


def finite_lengths(scenario: Scenario) -> Array:
    """Those of the regimes that end. If none does, the horizon stands in."""
    lengths = regime_lengths(scenario.model.switch_times, scenario.model.period)
    return lengths[lengths < np.inf] if lengths[0] < np.inf else np.array([scenario.horizon])


def typical_motion(scenario: Scenario) -> tuple[float, float]:
    """A typical speed of the level, and a typical time for which the chain stays in a state.

    They are medians, which one flood does not sway. A chain that never moves is given a tenth of
    the horizon.
    """
    model = scenario.model
    speeds, paces = np.abs(model.rates), -np.einsum("kii->ki", model.generators)
    speed = np.median(speeds[speeds > 0]) if speeds.any() else 1.0
    spell = 1 / np.median(paces[paces > 0]) if paces.any() else scenario.horizon / 10
    return float(speed), float(min(spell, scenario.horizon))


def _kind(model: Model, kind: int) -> Jumps:
    if kind >= len(model.jumps):  # an edit can arrive after the change that removed its jumps
        raise ModelError("The model no longer has these jumps.")
    return model.jumps[kind]


def rounded(value: float) -> float:
    """A positive value to one digit, for a first guess that a person will type over."""
    return float(f"{np.clip(value, 1e-90, 1e90):.1g}")
