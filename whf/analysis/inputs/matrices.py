"""The flows and transition rates of a model given by its matrices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.inputs.input import FLOWS, TRANSITIONS, Input, flow_unit, per_time
from whf.analysis.inputs.rates import DETAIL, by_regime, peak, rate_input, with_peak
from whf.generator import off_diagonal, with_diagonal
from whf.scenario import Scenario


def matrix_inputs(scenario: Scenario) -> Iterator[Input]:
    model, unit = scenario.model, flow_unit(scenario)
    names, rates = model.states, model.rates
    for key, label, sign in (("r+", "Inflow r⁺", 1), ("r-", "Outflow r⁻", -1)):
        if (sign * rates > 0).any():
            access = partial(_get_flow, sign), partial(_set_flow, sign)
            yield rate_input(scenario, key, label, FLOWS, unit, *access)
    regimes = by_regime(scenario, len(names)) if rates.ndim == 2 else [(..., "", "")]
    for i, name in enumerate(names):
        for k, suffix, where in regimes:
            access = partial(_get_rate, (k, i)), partial(_set_rate, (k, i))
            label = f"Rate of {name}{where}"
            yield rate_input(scenario, f"v{i + 1}{suffix}", label, FLOWS, unit, *access)
    size, unit = len(names), per_time(scenario)
    regimes = by_regime(scenario, size * (size - 1))
    few = len(model.generators) * size * (size - 1) <= DETAIL
    for i, j in np.argwhere(off_diagonal(np.abs(model.generators).sum(axis=0) + few)).tolist():
        for k, suffix, where in regimes:
            access = partial(_get_jump, (k, i, j)), partial(_set_jump, (k, i, j))
            label = f"{names[i]} → {names[j]}{where}"
            yield rate_input(
                scenario, f"q{i + 1}>{j + 1}{suffix}", label, TRANSITIONS, unit, *access
            )


def _get_flow(sign: int, scenario: Scenario) -> float:
    return float((sign * scenario.model.rates).max(initial=0.0))


def _set_flow(sign: int, scenario: Scenario, value: float) -> Scenario:
    # At 0 nothing would say which states the flow belonged to.
    value = checks.number(value, "The inflow" if sign > 0 else "The outflow", positive=True)
    return _set_rate(sign * scenario.model.rates > 0, scenario, sign * value)


def _get_rate(place: Any, scenario: Scenario) -> float:
    return peak(scenario.model.rates[place])


def _set_rate(place: Any, scenario: Scenario, value: float) -> Scenario:
    rates = with_peak(scenario.model.rates, place, value)
    return scenario.with_model(replace(scenario.model, rates=rates))


def _get_jump(place: Any, scenario: Scenario) -> float:
    return peak(scenario.model.generators[place])


def _set_jump(place: Any, scenario: Scenario, value: float) -> Scenario:
    model = scenario.model
    jumps = with_peak(model.generators, place, checks.number(value, "A transition rate"))
    return scenario.with_model(replace(model, generators=with_diagonal(jumps, model.killing)))
