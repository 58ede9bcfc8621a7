"""Changes to a scenario's states and regimes. Each gives a new scenario, or a `ModelError`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.generator import with_diagonal
from whf.model import Model
from whf.plumbing import Plumbing, Valves
from whf.scenario import Scenario


def change_model(scenario: Scenario, **changes: Any) -> Scenario:
    return scenario.with_model(replace(scenario.model, **changes))


def set_generator(scenario: Scenario, regime: int, matrix: Array) -> Scenario:
    generators = scenario.model.generators.copy()
    generators[regime] = matrix
    return change_model(scenario, generators=generators)


def remove_killing(scenario: Scenario) -> Scenario:
    return change_model(scenario, generators=with_diagonal(scenario.model.generators))


def add_state(scenario: Scenario) -> Scenario:
    """A last state with a rate or flow of 1, which nothing enters or leaves yet."""
    model = scenario.model
    name = next(f"e{i}" for i in count(len(model.states) + 1) if f"e{i}" not in model.states)
    generators = np.pad(model.generators, ((0, 0), (0, 1), (0, 1)))
    return _restated(
        scenario,
        generators,
        (*model.states, name),
        lambda values: np.insert(values, len(model.states), 1.0, axis=-1),
    )


def remove_state(scenario: Scenario, state: int) -> Scenario:
    """Jumps into the state go with it; they do not turn into killing."""
    model = scenario.model
    keep = [i for i in range(len(model.states)) if i != state]
    if not keep:
        raise ModelError("A model needs at least one state.")
    generators = with_diagonal(model.generators[:, keep][:, :, keep], model.killing[:, keep])
    states = [model.states[i] for i in keep]
    return _restated(scenario, generators, states, lambda values: values[..., keep])


def copy_regime(scenario: Scenario, regime: int) -> Scenario:
    """Split a regime in two. No answer changes until one half is edited."""
    model, order = scenario.model, list(range(len(scenario.model.generators)))
    starts = [0.0, *model.switch_times]
    ends = [*model.switch_times, model.period or starts[-1] + 2 * _usual_length(model)]
    times = np.insert(model.switch_times, regime, (starts[regime] + ends[regime]) / 2)
    order.insert(regime, regime)
    return _rearranged(scenario, order, times).with_view(regime=regime + 1)


def add_regime(scenario: Scenario) -> Scenario:
    """A last regime in which every jump has rate 1. Pipes and taps carry on as they were."""
    last, size = len(scenario.model.generators), len(scenario.model.states)
    longer = copy_regime(scenario, last - 1)
    longer = replace(longer, regime_names=scenario.regime_names and (*scenario.regime_names, ""))
    if longer.plumbing:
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
    lengths = np.diff(model.switch_times, prepend=0)
    return float(lengths[-1]) if len(lengths) else 1.0


def _restated(
    scenario: Scenario, generators: Array, states: Sequence[str], change: Callable[[Array], Array]
) -> Scenario:
    """The scenario on other states. `change` adapts an array whose last axis is the states."""
    model, supply = scenario.model, scenario.supply
    if supply:
        flows: dict[str, Any] = {supply.random: change(np.array(getattr(supply, supply.random)))}
        supply = replace(supply, **flows)
    rates = supply.rates(len(generators)) if supply else change(model.rates)
    model = replace(model, generators=generators, rates=rates, states=tuple(states))
    return scenario.with_model(model, supply=supply)


def _rearranged(scenario: Scenario, order: list[int], times: Array) -> Scenario:
    """The scenario whose regimes are the old ones at the positions in `order`."""

    def picked(value: Any) -> Any:
        return tuple(value[k] for k in order) if value and isinstance(value, tuple) else value

    def valves(old: Valves) -> Valves:
        return Valves(old.count, picked(old.flow), picked(old.opening), picked(old.closing))

    model, names = scenario.model, picked(scenario.regime_names)
    if old := scenario.plumbing:
        plumbing = Plumbing(valves(old.pipes), valves(old.taps))
        return scenario.with_plumbing(plumbing, times, model.period, regime_names=names)
    supply = scenario.supply.rescheduled(order) if scenario.supply else None
    model = model.rescheduled(order, times, model.period)
    return scenario.with_model(model, regime_names=names, supply=supply)
