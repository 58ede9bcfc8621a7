"""The volatility, each kind of jumps' rate and mean, and the smoothing."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from whf.analysis.input.base import INGREDIENTS, Input, per_time
from whf.analysis.input.rates import by_regime, largest, with_largest
from whf.scenario import Scenario, ingredients
from whf.scenario.editing import change_model
from whf.scenario.ingredients import VOLATILITY, Parameter
from whf.text.words import singular

SMOOTHING = "Smoothing"


def ingredient_inputs(scenario: Scenario) -> Iterator[Input]:
    """Those of the ingredients that the model has."""
    for parameter in ingredients.parameters(scenario.model):
        yield from _parameter_inputs(scenario, parameter)
    if scenario.model.smoothing:
        yield _smoothing(scenario)


def whole_keys(scenario: Scenario) -> list[str]:
    """The keys of those `ingredient_inputs` that belong to no one state or regime."""
    keys = [parameter.key for parameter in ingredients.parameters(scenario.model)]
    return keys + ["smoothing"] * bool(scenario.model.smoothing)


def absent_ingredients(scenario: Scenario) -> dict[str, Input]:
    """By key, the volatility and the smoothing if the model lacks them. Each is then at 0."""
    noise = [] if ingredients.has_noise(scenario.model) else _parameter_inputs(scenario, VOLATILITY)
    smoothing = [] if scenario.model.smoothing else [_smoothing(scenario)]
    return {item.key: item for item in (*noise, *smoothing)}


def unit_of(parameter: Parameter, scenario: Scenario) -> str:
    level, time = scenario.level_unit, singular(scenario.time_unit)
    noise = f"{level}/√{time}" if level and time else ""
    return {"volatility": noise, "rate": per_time(scenario), "mean": level}[parameter.field]


def _parameter_inputs(scenario: Scenario, parameter: Parameter) -> Iterator[Input]:
    """All of its values together, then each state's and each regime's if it is given so."""
    values, states = parameter.values(scenario.model), scenario.model.states
    places: list[tuple[Any, str, str]] = [(..., "", "")]
    if values.ndim and len(states) > 1:
        places += [((..., i), str(i + 1), f" in {name}") for i, name in enumerate(states)]
    if values.ndim == 2:
        places += [regime for regime in by_regime(scenario, 1) if regime[1]]
    for place, suffix, where in places:
        key, label, value = parameter.key + suffix, parameter.label + where, largest(values[place])
        note = f"{label} is the largest of several values, which move in proportion."
        yield Input(
            key,
            label,
            INGREDIENTS,
            unit_of(parameter, scenario),
            value,
            *_range(scenario, parameter, value),
            partial(_get, parameter, place),
            partial(_set, parameter, place),
            note=note if np.ptp(values[place]) else "",
        )


def _range(scenario: Scenario, parameter: Parameter, value: float) -> tuple[float, float]:
    """50% either side of the value. If that is 0, from 0 to twice a typical value."""
    if value:
        return min(value / 2, 1.5 * value), max(value / 2, 1.5 * value)
    if not (typical := largest(parameter.values(scenario.model))):
        if parameter.kind is None:
            typical = float(ingredients.add_noise(scenario).model.volatility)
        else:
            typical = 1 / ingredients.typical_motion(scenario)[1]
    return 0.0, 2 * typical


def _get(parameter: Parameter, place: Any, scenario: Scenario) -> float:
    return largest(parameter.values(scenario.model)[place])


def _set(parameter: Parameter, place: Any, scenario: Scenario, value: float) -> Scenario:
    return parameter.set(scenario, with_largest(parameter.values(scenario.model), place, value))


def _smoothing(scenario: Scenario) -> Input:
    """Its range starts from the abrupt switch, and covers at least two regimes of mean length."""
    width, note = scenario.model.smoothing, "At a smoothing of 0, the generator switches at once."
    span = 0.0, max(2 * float(ingredients.finite_lengths(scenario).mean()), 1.5 * width)
    access = _get_smoothing, _set_smoothing
    unit = scenario.time_unit
    return Input("smoothing", SMOOTHING, INGREDIENTS, unit, width, *span, *access, note=note)


def _get_smoothing(scenario: Scenario) -> float:
    return scenario.model.smoothing


def _set_smoothing(scenario: Scenario, value: float) -> Scenario:
    return change_model(scenario, smoothing=value)
