"""Everything a person has set up: the model, the tank, names and units, and what is on screen."""

import os
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.errors import ModelError
from whf.model import Model, check_model
from whf.plumbing import Plumbing
from whf.tank import Tank
from whf.view import View

TEXTS = ("name", "description", "time_unit", "level_unit")


@dataclass(frozen=True)
class Scenario:
    """A validated, immutable, hashable value. The tank always runs on the scenario's model.

    Change the model with `with_model` or `with_plumbing`, and the rest with `dataclasses.replace`.
    """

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
    regime_names: tuple[str, ...] = ()  # none, or one for each regime
    view: View = field(default_factory=View)
    variants: tuple["Scenario", ...] = ()  # pinned for comparison; the first is the baseline

    def __post_init__(self) -> None:
        model = check_model(self.model)
        _expect(self.view, View, "view")
        if self.tank is not None:
            vars(self)["tank"] = replace(_expect(self.tank, Tank, "tank"), model=model)
        plumbing = self.plumbing
        if plumbing is not None and not _builds(_expect(plumbing, Plumbing, "plumbing"), model):
            raise ModelError("The pipes and taps do not give this model; leave them out.")
        vars(self).update(
            {key: checks.text(getattr(self, key), f"The {key.replace('_', ' ')}") for key in TEXTS},
            c=checks.number(self.c, "c"),
            level=checks.number(self.level, "The level"),
            start=model.state_index(self.start),
            horizon=checks.number(self.horizon, "The horizon", positive=True),
            regime_names=_regime_names(self.regime_names, len(model.generators)),
            variants=_variants(self.variants),
        )

    @property
    def regime_labels(self) -> tuple[str, ...]:
        """Each regime's name, or "Regime 2" where it has none."""
        names = self.regime_names or ("",) * len(self.model.generators)
        return tuple(name or f"Regime {k + 1}" for k, name in enumerate(names))

    def with_model(self, model: Model, **changes: Any) -> "Scenario":
        """This scenario on another model, with any other `changes`.

        The start follows its state's name, and regime names are cut or padded. The pipes and taps
        stay only if they still give the model, as they do when a switch time moves.
        """
        regimes, old = len(check_model(model).generators), self.model.states
        start = self.start if len(model.states) == len(old) else 0
        follows: dict[str, Any] = {
            "start": old[self.start] if old[self.start] in model.states else start,
            "regime_names": (*self.regime_names, *[""] * regimes)[:regimes],
            "plumbing": self.plumbing if self.plumbing and _builds(self.plumbing, model) else None,
            "view": replace(self.view, regime=min(self.view.regime, regimes - 1)),
        }
        return replace(self, model=model, **(follows | changes))

    def with_plumbing(
        self, plumbing: Plumbing, switch_times: ArrayLike, period: float | None, **changes: Any
    ) -> "Scenario":
        return self.with_model(plumbing.model(switch_times, period), plumbing=plumbing, **changes)

    def with_view(self, page: str | None = None, /, **changes: Any) -> "Scenario":
        """Change choices on screen: `with_view(seed=2)`, or `with_view("learn", step=3)`."""
        if page:
            changes = {page: replace(getattr(self.view, page), **changes)}
        return replace(self, view=replace(self.view, **changes))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `whf.load` reads. A failure leaves any old file as it was."""
        from whf.io import scenario_file  # here, because that module imports this one

        scenario_file.save(self, path)


def _expect(value: Any, kind: type, name: str) -> Any:
    if not isinstance(value, kind):
        raise ModelError(f"{name} must be a {kind.__name__}, not {type(value).__name__}.")
    return value


@lru_cache(maxsize=16)  # every change to a scenario asks again
def _builds(plumbing: Plumbing, model: Model) -> bool:
    try:
        built = plumbing.model(model.switch_times, model.period)
    except ModelError:
        return False
    same_rates = np.array_equal(built.regime_rates, model.regime_rates)
    return same_rates and np.array_equal(built.generators, model.generators)


def _regime_names(names: object, regimes: int) -> tuple[str, ...]:
    if not isinstance(names, list | tuple) or len(names) not in (0, regimes):
        raise ModelError(f"regime_names must list one name for each of the {regimes} regimes.")
    checked = tuple(checks.text(n, f"The name of regime {k + 1}") for k, n in enumerate(names))
    return checked if any(checked) else ()


def _variants(variants: object) -> tuple[Scenario, ...]:
    if not isinstance(variants, list | tuple):
        raise ModelError("variants must be a list of scenarios.")
    if len(variants) > limits.VARIANTS:
        raise ModelError(f"A scenario holds at most {limits.VARIANTS} variants; remove some.")
    checked = [_expect(variant, Scenario, "A variant") for variant in variants]
    return tuple(replace(v, variants=()) if v.variants else v for v in checked)
