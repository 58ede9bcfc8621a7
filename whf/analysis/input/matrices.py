"""The flows and transition rates of a model given by its matrices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.input.base import FLOWS, TRANSITIONS, Input, flow_unit, per_time
from whf.analysis.input.rates import MOST_LISTED, by_regime, largest, rate_input, tidy, with_largest
from whf.model.generator import off_diagonal, with_diagonal
from whf.scenario import Scenario
from whf.scenario.editing import change_model

NET_FLOWS = (("r+", "Net inflow r⁺", 1), ("r-", "Net outflow r⁻", -1))
EXTRA_DEMAND = "Extra demand"


def net_rate_inputs(scenario: Scenario) -> list[Input]:
    return [*_flows(scenario), _extra_demand(scenario), *_state_rates(scenario)]


def _extra_demand(scenario: Scenario) -> Input:
    """Net rates do not say what the demand is, but it can still be raised or lowered.

    Its value in any other scenario is how far the mean rate is below this one's.
    """
    rates = scenario.model.regime_rates
    reach = float(f"{(max(-rates.min(), 0) or np.abs(rates).max() or 1) / 2:.2g}")
    access = partial(_get_extra, rates.mean()), partial(_set_extra, rates.mean())
    note = "Extra demand is taken off the net rate of every state, in every regime."
    unit = flow_unit(scenario)
    return Input("extra_demand", EXTRA_DEMAND, FLOWS, unit, 0.0, -reach, reach, *access, note=note)


def _get_extra(mean_rate: float, scenario: Scenario) -> float:
    # A difference of two means carries their rounding in its last digits.
    return float(f"{mean_rate - scenario.model.regime_rates.mean():.12g}")


def _set_extra(mean_rate: float, scenario: Scenario, value: float) -> Scenario:
    rates, step = scenario.model.rates, value - _get_extra(mean_rate, scenario)
    # A rate that the demand cancels must be exactly zero, or rounding would give it a direction.
    shifted = np.where(np.isclose(rates, step, rtol=1e-12, atol=0), 0.0, rates - step)
    return change_model(scenario, rates=np.vectorize(tidy)(shifted))


def _flows(scenario: Scenario) -> Iterator[Input]:
    """r⁺ and r⁻, which scale all the positive rates and all the negative ones."""
    for key, label, sign in NET_FLOWS:
        if count := np.count_nonzero(sign * scenario.model.rates > 0):
            access = partial(_get_flow, sign), partial(_set_flow, sign)
            joint = bool(count > 1)
            yield rate_input(scenario, key, label, FLOWS, flow_unit(scenario), *access, joint)


def _state_rates(scenario: Scenario) -> Iterator[Input]:
    names, varies, unit = scenario.model.states, scenario.model.rates.ndim == 2, flow_unit(scenario)
    regimes = by_regime(scenario, len(names)) if varies else [(..., "", "")]
    for i, name in enumerate(names):
        for k, suffix, where in regimes:
            access = partial(_get_rate, (k, i)), partial(_set_rate, (k, i))
            key, label = f"v{i + 1}{suffix}", f"Rate of {name}{where}"
            item = rate_input(scenario, key, label, FLOWS, unit, *access, varies and not suffix)
            yield item if item.value else replace(item, low=-item.high)  # it may move either way


def transition_inputs(scenario: Scenario) -> Iterator[Input]:
    """The off-diagonal rates. A large model lists only those that are ever positive."""
    generators, names, unit = scenario.model.generators, scenario.model.states, per_time(scenario)
    pairs = len(names) * (len(names) - 1)
    regimes, small = by_regime(scenario, pairs), len(generators) * pairs <= MOST_LISTED
    joint = len(regimes) < len(generators)
    listed = np.ones_like(generators[0]) if small else generators.sum(axis=0)
    for i, j in np.argwhere(off_diagonal(listed)).tolist():
        for k, suffix, where in regimes:
            access = partial(_get_transition, (k, i, j)), partial(_set_transition, (k, i, j))
            key = f"q{i + 1}>{j + 1}{suffix}"
            label = f"Transition {names[i]} → {names[j]}{where}"
            yield rate_input(scenario, key, label, TRANSITIONS, unit, *access, joint)


def _get_flow(sign: int, scenario: Scenario) -> float:
    return float((sign * scenario.model.rates).max(initial=0.0))


def _set_flow(sign: int, scenario: Scenario, value: float) -> Scenario:
    # At 0 nothing would say which states the flow belonged to.
    value = checks.number(value, f"The net {'in' if sign > 0 else 'out'}flow", positive=True)
    return _set_rate(sign * scenario.model.rates > 0, scenario, sign * value)


def _get_rate(place: Any, scenario: Scenario) -> float:
    return largest(scenario.model.rates[place])


def _set_rate(place: Any, scenario: Scenario, value: float) -> Scenario:
    rates = with_largest(scenario.model.rates, place, value)
    return change_model(scenario, rates=rates)


def _get_transition(place: Any, scenario: Scenario) -> float:
    return largest(scenario.model.generators[place])


def _set_transition(place: Any, scenario: Scenario, value: float) -> Scenario:
    model = scenario.model
    scaled = with_largest(model.generators, place, checks.number(value, "A transition rate"))
    return change_model(scenario, generators=with_diagonal(scaled, model.killing))
