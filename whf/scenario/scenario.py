"""Everything a person has set up: the model, the tank, names and units, and what is on screen."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks, limits
from whf.checks import Array
from whf.errors import ModelError
from whf.model import USUAL, Model, OneStart, check_model
from whf.model.builder import Builder
from whf.model.fields import of_states, parts_of_regimes
from whf.model.model import matching
from whf.model.plumbing import Plumbing
from whf.model.supply import Supply
from whf.model.zones import AnyZone, Restriction, as_restrictions
from whf.scenario.view import View
from whf.tank import Tank
from whf.text import settings

TEXTS = ("name", "description", "time_unit", "level_unit")
_BUILDERS: dict[str, tuple[type, str]] = {
    "plumbing": (Plumbing, "The pipes and taps do not give this model; leave them out."),
    "supply": (Supply, "The supply and demand do not give this model's rates."),
}
"""The fields that can hold a `Builder`: each one's class, and the error if it does not fit."""


@dataclass(frozen=True)
class Scenario:
    """A model with everything set up around it: what a file or a link holds.

    It is validated, immutable and hashable. Change the model with `with_model`, `with_plumbing`
    or `with_supply`, and the rest with `dataclasses.replace`.

    Parameters
    ----------
    model : Model
    c, level : float
        The discount rate, and the distance to the barrier in Ψ.
    tank : Tank, optional
        It always runs on the scenario's model, and its restrictions cut the scenario's demand.
    plumbing : Plumbing, optional
        The pipes and taps that give the model, if it is described so.
    start : str, int or array_like
        The tank's start: a state, "as usual" or a vector. It is kept as `Model.check_start`
        returns it, which every `start=` takes.
    horizon : float
        How far ahead the tank's risk is asked for.
    name, description, time_unit, level_unit : str
    regime_names : sequence of str
        None, or one for each regime.
    view : View
        The choices on the dashboard's pages.
    variants : sequence of Scenario
        Pinned for comparison; the first is the baseline.
    supply : Supply, optional
        The inflow and demand that give the model's rates, if it is described so.
    setting : str, default "tank"
        How pages and reports word it: "tank", "battery", "buffer", "reserve" or "price". It
        changes no number.

    Raises
    ------
    ModelError
        If a part is not valid, or `plumbing` or `supply` does not give the model.
    """

    model: Model
    c: float = 0.5
    level: float = 0.0
    tank: Tank | None = None
    plumbing: Plumbing | None = None
    start: OneStart = 0
    horizon: float = 10.0
    name: str = ""
    description: str = ""
    time_unit: str = ""
    level_unit: str = ""
    regime_names: tuple[str, ...] = ()
    view: View = field(default_factory=View)
    variants: tuple["Scenario", ...] = ()
    supply: Supply | None = None
    setting: str = settings.DEFAULT

    def __post_init__(self) -> None:
        model = check_model(self.model)
        _expect(self.view, View, "view")
        self._check_builder()
        if self.tank is not None:
            zones = [self._on_demand(zone) for zone in _expect(self.tank, Tank, "tank").zones]
            vars(self)["tank"] = replace(self.tank, model=model, zones=zones)
        vars(self).update(
            {key: checks.text(getattr(self, key), f"The {key.replace('_', ' ')}") for key in TEXTS},
            c=checks.number(self.c, "c"),
            level=checks.number(self.level, "The level"),
            start=model.check_start(self.start),
            horizon=checks.number(self.horizon, "The horizon", positive=True),
            regime_names=_regime_names(self.regime_names, len(model.generators)),
            variants=_variants(self.variants),
            setting=checks.choice(self.setting, "setting", settings.SETTINGS),
        )

    def _check_builder(self) -> None:
        given = [name for name in _BUILDERS if getattr(self, name) is not None]
        if len(given) > 1:
            raise ModelError("Give pipes and taps, or supply and demand, but not both.")
        for name in given:
            kind, mismatch = _BUILDERS[name]
            if not _gives(_expect(getattr(self, name), kind, name), self.model):
                raise ModelError(mismatch)

    def _on_demand(self, zone: AnyZone) -> AnyZone:
        """A restriction cuts this scenario's demand. With plain matrices, it keeps its own."""
        if not isinstance(zone, Restriction) or (flows := self.flows) is None:
            return zone
        return replace(zone, demand=_shortest(flows[1]))

    @property
    def builder(self) -> Builder | None:
        """Whichever of `plumbing` and `supply` describes the model, or None for plain matrices."""
        return self.plumbing or self.supply

    @property
    def wording(self) -> settings.Setting:
        """The words of its `setting`, as in `scenario.wording.events["empty"].name`.

        If its tank's zones are restrictions, `wording.zones` and their events speak of stages.
        """
        setting = settings.SETTINGS[self.setting]
        return setting.restricted if self.restricted else setting

    @property
    def restricted(self) -> bool:
        """Whether its tank has zones, and all of them are restrictions."""
        zones = self.tank.zones if self.tank else ()
        return bool(zones) and all(isinstance(zone, Restriction) for zone in zones)

    @property
    def regime_labels(self) -> tuple[str, ...]:
        """Each regime's name, or "Regime 2" where it has none."""
        names = self.regime_names or ("",) * len(self.model.generators)
        return tuple(name or f"Regime {k + 1}" for k, name in enumerate(names))

    @property
    def start_label(self) -> str:
        """The start in words: a state's name, "as usual for the season" or a list of chances."""
        if isinstance(self.start, int):
            return self.model.states[self.start]
        if self.start == USUAL:
            return "as usual for the season" if self.model.period else USUAL
        shares = zip(self.model.states, self.start, strict=True)
        return ", ".join(f"{name} {100 * share:.3g}%" for name, share in shares if share)

    @property
    def flows(self) -> tuple[Array, Array] | None:
        """The inflow and the demand, each shaped (regime, state). Plain matrices have neither."""
        return self.builder.flows(len(self.model.generators)) if self.builder else None

    def mean_demand(self) -> float | None:
        """The long-run demand per unit of time, or None for plain matrices.

        Downward jumps count as demand. The reliability by volume is
        1 − `tank.long_run().shortfall` / this.
        """
        return None if self.flows is None else _mean_flow(self.model, self.flows[1], -1.0)

    def mean_inflow(self) -> float | None:
        """The long-run inflow per unit of time, upward jumps included. None for plain matrices."""
        return None if self.flows is None else _mean_flow(self.model, self.flows[0], 1.0)

    def with_model(self, model: Model, **changes: Any) -> "Scenario":
        """This scenario on another model, with any other `changes`.

        The start follows its state's name, regime names are cut or padded, and zones keep their
        values by state and time. Pipes and taps, or supply and demand, stay only if they still
        give the model, as when a switch time moves.
        """
        regimes = len(check_model(model).generators)
        follows: dict[str, Any] = {
            "start": _start_in(model.states, self.start, self.model.states),
            "regime_names": (*self.regime_names, *[""] * regimes)[:regimes],
            "view": replace(self.view, regime=min(self.view.regime, regimes - 1)),
        }
        if self.tank and "tank" not in changes:
            follows["tank"] = _tank_on(model, self.tank)
        for name in _BUILDERS.keys() - changes.keys():
            builder = getattr(self, name)
            follows[name] = builder if builder and _gives(builder, model) else None
        return replace(self, model=model, **(follows | changes))

    def with_builder(self, builder: Builder, model: Model, **changes: Any) -> "Scenario":
        """This scenario on what a `Plumbing` or a `Supply` makes of `model`, described by it."""
        fields = {k: builder if isinstance(builder, t) else None for k, (t, _) in _BUILDERS.items()}
        return self.with_model(builder.applied_to(model), **fields, **changes)

    def with_plumbing(
        self, plumbing: Plumbing, switch_times: ArrayLike, period: float | None, **changes: Any
    ) -> "Scenario":
        """This scenario on the model that these pipes and taps give.

        Parameters
        ----------
        plumbing : Plumbing
        switch_times, period
            The schedule, as in `Model`.
        **changes
            Any other fields to replace.
        """
        model = plumbing.applied_to(self.model, switch_times=switch_times, period=period)
        return self.with_model(model, plumbing=plumbing, supply=None, **changes)

    def with_supply(self, supply: Supply, **changes: Any) -> "Scenario":
        """This scenario with the rates that these flows give. The chain and the schedule stay."""
        return self.with_builder(_expect(supply, Supply, "supply"), self.model, **changes)

    def with_restrictions(self, restrictions: Sequence[Sequence[ArrayLike]]) -> "Scenario":
        """This scenario with these stages as its tank's zones, in place of any that it has.

        Parameters
        ----------
        restrictions : sequence of (share, cut)
            At or below that share of the capacity, the demand is cut by that share. List them
            from the highest down. Either share may be given for each regime.

        Raises
        ------
        ModelError
            If there is no tank with a capacity, or no demand to cut.
        """
        stages = as_restrictions(restrictions)
        if stages and (self.tank is None or self.flows is None):
            lacks = "a tank with a capacity" if self.tank is None else "an inflow and a demand"
            raise ModelError(f"Restrictions need {lacks}.")
        return replace(self, tank=self.tank and replace(self.tank, zones=stages))

    def with_view(self, page: str | None = None, /, **changes: Any) -> "Scenario":
        """Change choices on screen: `with_view(seed=2)`, or `with_view("learn", step=3)`."""
        if page:
            changes = {page: replace(getattr(self.view, page), **changes)}
        return replace(self, view=replace(self.view, **changes))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `whf.load` reads. A failure leaves any old file as it was."""
        from whf.io import scenario_file  # here, because that module imports this one

        scenario_file.save(self, path)


def _mean_flow(model: Model, flow: Array, direction: float) -> float:
    """The long-run mean of a flow (regime, state), with the jumps that go its way (±1)."""
    by_jumps = (kind.rate * (direction * kind.mean).clip(0) for kind in model.dynamics.jumps)
    return float((model.occupancy() * sum(by_jumps, flow)).sum())


def _tank_on(model: Model, tank: Tank) -> Tank:
    """The tank on another model, with its zones' values carried over as noise and jumps are."""
    rows, columns = matching(tank.model, model.states, model.switch_times)
    zones = [replace(zone, **of_states(zone, columns)) for zone in tank.zones]
    return replace(tank, model=model, zones=parts_of_regimes(zones, rows))


def _shortest(flow: Array) -> Array:
    """A flow shaped (regime, state), as one row or one number if that says the same."""
    while flow.ndim and (flow == flow[0]).all():
        flow = flow[0]
    return flow


def _expect(value: Any, kind: type, name: str) -> Any:
    if not isinstance(value, kind):
        raise ModelError(f"{name} must be a {kind.__name__}, not {type(value).__name__}.")
    return value


@lru_cache(maxsize=16)  # every change to a scenario is validated, and this may build a model
def _gives(builder: Builder, model: Model) -> bool:
    return builder.gives(model)


def _start_in(states: tuple[str, ...], start: OneStart, old: tuple[str, ...]) -> Any:
    """A start that was given for the states `old`, carried over to `states`.

    States are matched by name if possible, and by position if they were only renamed. The weight
    of a state that is gone is shared among the rest. If nothing is left, the start is state 0.
    """
    if isinstance(start, int):
        if old[start] in states:
            return old[start]
        return start if len(states) == len(old) else 0
    if start == USUAL or (len(states) == len(old) and set(states) != set(old)):
        return start
    by_name = dict(zip(old, start, strict=True))
    shares = np.array([by_name.get(name, 0.0) for name in states])
    if set(old) <= set(states):
        return shares
    return shares / shares.sum() if shares.any() else 0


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
