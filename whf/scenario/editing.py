"""Changes to a scenario's states and regimes. Each gives a new scenario, or a `ModelError`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.model import USUAL, Model, carried_over, replace_checked
from whf.model.builder import RegimeMap
from whf.model.fields import parts_of_regimes
from whf.model.generator import with_diagonal
from whf.model.supply import Supply
from whf.model.zones import Zone
from whf.scenario import Scenario
from whf.tank import Tank


def change_model(scenario: Scenario, **changes: Any) -> Scenario:
    """Replace fields of the model.

    Generators are taken as exact: a row that sums to just under 0 has killing, not rounding.
    """
    return scenario.with_model(replace_checked(scenario.model, **changes))


def set_generator(scenario: Scenario, regime: int | slice, matrix: Array) -> Scenario:
    generators = scenario.model.generators.copy()
    generators[regime] = matrix
    return change_model(scenario, generators=generators)


def state_values(scenario: Scenario) -> Array:
    """A copy of what is set state by state: the random side of a supply, or else the rates."""
    supply = scenario.supply
    return np.array(getattr(supply, supply.random) if supply else scenario.model.rates)


def set_states(
    scenario: Scenario, names: Sequence[str], values: Array, generators: Array | None = None
) -> Scenario:
    """Replace the states' names and `state_values`. If their number changes, pass generators."""
    model, supply = scenario.model, scenario.supply
    if supply:
        flows: dict[str, Any] = {supply.random: values}
        supply = replace(supply, **flows)
        values = supply.rates(len(model.generators))
    generators = model.generators if generators is None else generators
    kept = {} if len(names) == len(model.states) else carried_over(model, names, model.switch_times)
    model = replace_checked(model, generators=generators, rates=values, states=tuple(names), **kept)
    if scenario.tank and not kept:  # the zones' values keep their places, as the rates do
        return scenario.with_model(model, supply=supply, tank=replace(scenario.tank, model=model))
    return scenario.with_model(model, supply=supply)


def as_supply(scenario: Scenario) -> Scenario:
    """The same rates, as an inflow less the smallest demand that leaves no inflow negative.

    Restrictions that were cuts of another demand become plain zones, so that no answer changes.
    """
    rates = scenario.model.rates
    demand = np.maximum(-rates.min(axis=-1, keepdims=True), 0)
    if (demand == demand.flat[0]).all():
        demand = demand.flat[0]
    inflow = np.vectorize(lambda flow: float(f"{flow:.14g}"))(rates + demand)  # 0.3, not 0.30…04
    changed = scenario.with_supply(Supply(inflow, np.squeeze(demand)))
    old, new = scenario.tank, changed.tank
    if old and new and not _same_rates(old, new):
        zones = [Zone(zone.below, zone.add) for zone in old.zones]
        return replace(changed, tank=replace(new, zones=zones))
    return changed


def _same_rates(one: Tank, other: Tank) -> bool:
    rates = one.zone_rates
    return bool(np.abs(rates - other.zone_rates).max() <= 1e-12 * np.abs(rates).max())


def as_matrices(scenario: Scenario) -> Scenario:
    """The same model, no longer described by pipes and taps or by a supply."""
    return replace(scenario, plumbing=None, supply=None)


def remove_killing(scenario: Scenario) -> Scenario:
    return change_model(scenario, generators=with_diagonal(scenario.model.generators))


def add_state(scenario: Scenario) -> Scenario:
    """Append a state with a rate or flow of 1, which no transition enters yet.

    It is absorbing, unless the scenario starts "as usual". That start is the stationary law, which
    an absorbing state would make ambiguous, so it then gets a transition to every other state.
    """
    model = scenario.model
    name = next(f"e{i}" for i in count(len(model.states) + 1) if f"e{i}" not in model.states)
    generators = np.pad(model.generators, ((0, 0), (0, 1), (0, 1)))
    if scenario.start == USUAL:
        pace = -model.generators.diagonal(axis1=1, axis2=2).mean() / len(model.states)
        generators[:, -1, :-1] = float(f"{pace or 1:.1g}")
        generators[:, -1, -1] = -generators[:, -1].sum(axis=1)
    values = np.insert(state_values(scenario), len(model.states), 1.0, axis=-1)
    return set_states(scenario, (*model.states, name), values, generators)


def remove_state(scenario: Scenario, state: int) -> Scenario:
    """Transitions into the state go with it; they do not turn into killing."""
    model = scenario.model
    keep = [i for i in range(len(model.states)) if i != state]
    if not keep:
        raise ModelError("A model needs at least one state.")
    generators = with_diagonal(model.generators[:, keep][:, :, keep], model.killing[:, keep])
    states = [model.states[i] for i in keep]
    return set_states(scenario, states, state_values(scenario)[..., keep], generators)


def set_regimes(scenario: Scenario, model: Model, change: RegimeMap, **changes: Any) -> Scenario:
    """The scenario on a `model` whose regimes were made from its own by `change`.

    The same is done to its pipes and taps, or to its supply, so that they still describe it.
    """
    if scenario.builder is None:
        return scenario.with_model(model, **changes)
    return scenario.with_builder(scenario.builder.map_regimes(change), model, **changes)


def copy_regime(scenario: Scenario, regime: int) -> Scenario:
    """Split a regime in two. No answer changes until one half is edited."""
    model, order = scenario.model, list(range(len(scenario.model.generators)))
    starts = [0.0, *model.switch_times]
    ends = [*model.switch_times, model.period or starts[-1] + 2 * _usual_length(model)]
    times = np.insert(model.switch_times, regime, (starts[regime] + ends[regime]) / 2)
    order.insert(regime, regime)
    return _rearranged(scenario, order, times).with_view(regime=regime + 1)


def add_regime(scenario: Scenario) -> Scenario:
    """Append a regime: a copy of the last, or for plain matrices one with all transitions at 1."""
    last, size = len(scenario.model.generators), len(scenario.model.states)
    longer = copy_regime(scenario, last - 1)
    longer = replace(longer, regime_names=scenario.regime_names and (*scenario.regime_names, ""))
    if longer.builder or longer.view.together:
        return longer
    return set_generator(longer, last, with_diagonal(np.ones((size, size))))


def remove_regime(scenario: Scenario, regime: int) -> Scenario:
    """The regime before it takes over its time, or the one after if it was the first."""
    model = scenario.model
    order = [k for k in range(len(model.generators)) if k != regime]
    if not order:
        raise ModelError("A model needs at least one regime.")
    return _rearranged(scenario, order, np.delete(model.switch_times, max(regime - 1, 0)))


def set_repeating(scenario: Scenario, repeating: bool) -> Scenario:
    """Start or stop repeating. At first the last regime lasts as long as the one before it."""
    model = scenario.model
    period = model.period or model.switch_times.max(initial=0) + _usual_length(model)
    return change_model(scenario, period=period if repeating else None)


def _usual_length(model: Model) -> float:
    """The length of the last regime that ends at a switch time, or 1 if there is none."""
    lengths = np.diff(model.switch_times, prepend=0)
    return float(lengths[-1]) if len(lengths) else 1.0


def _rearranged(scenario: Scenario, order: list[int], times: Array) -> Scenario:
    """The scenario whose regimes are the old ones at the positions in `order`."""

    def picked(values: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(values[k] for k in order)

    model = scenario.model.rescheduled(order, times, scenario.model.period)
    names = scenario.regime_names and picked(scenario.regime_names)
    tank = scenario.tank and replace(
        scenario.tank, model=model, zones=parts_of_regimes(scenario.tank.zones, np.array(order))
    )
    return set_regimes(scenario, model, picked, regime_names=names, tank=tank)
