"""Inputs that are one plain number: the times, c, the levels and the capacity."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.inputs.input import QUESTION, TANK, TIMES, Input, per_time, typical_transition
from whf.editing import change_model
from whf.scenario import Scenario

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def scalar_inputs(scenario: Scenario) -> list[Input]:
    """The inputs other than flows and transition rates."""
    return [*_time_inputs(scenario), *_plain_inputs(scenario)]


def _time_inputs(scenario: Scenario) -> Iterator[Input]:
    model, unit = scenario.model, scenario.time_unit
    edges = [0.0, *model.switch_times.tolist()]
    for k, (before, time) in enumerate(zip(edges, edges[1:], strict=False)):
        after = edges[k + 2] if k + 2 < len(edges) else model.period or 2 * time
        span = before + (time - before) / 50, after - (after - time) / 50
        last = k + 2 == len(edges) and not model.period
        length = time - before if last else min(time - before, after - time)
        label = f"Switch time s{str(k + 1).translate(_SUBSCRIPTS)}"
        access = partial(_get_switch, k), partial(_set_switch, k)
        yield Input(f"s{k + 1}", label, TIMES, unit, time, *span, *access, length)
    if period := model.period:
        span = edges[-1] + (period - edges[-1]) / 10, 2 * period - edges[-1]
        ways = _get_period, _set_period
        yield Input("period", "Period", TIMES, unit, period, *span, *ways, period - edges[-1])


def _get_switch(k: int, scenario: Scenario) -> float:
    return float(scenario.model.switch_times[k])


def _set_switch(k: int, scenario: Scenario, value: float) -> Scenario:
    times = scenario.model.switch_times.copy()
    times[k] = checks.number(value, f"Switch time {k + 1}")
    return change_model(scenario, switch_times=times)


def _get_period(scenario: Scenario) -> float:
    return scenario.model.period or np.inf


def _set_period(scenario: Scenario, value: float) -> Scenario:
    return change_model(scenario, period=value)


def _plain_inputs(scenario: Scenario) -> Iterator[Input]:
    def own(name: str, label: str, unit: str, low: float, high: float) -> Input:
        def put(s: Scenario, value: Any) -> Scenario:
            return replace(s, **{name: value})

        value = getattr(scenario, name)
        return Input(name, label, QUESTION, unit, value, low, high, lambda s: getattr(s, name), put)

    def tanks(key: str, name: str, label: str, low: float, high: float) -> Input:
        def get(s: Scenario) -> float:
            value = getattr(s.tank, name)
            return np.inf if value is None else value

        def put(s: Scenario, value: Any) -> Scenario:
            return replace(s, tank=s.tank and replace(s.tank, **{name: value}))

        return Input(key, label, TANK, scenario.level_unit, get(scenario), low, high, get, put)

    c, level, horizon, tank = scenario.c, scenario.level, scenario.horizon, scenario.tank
    pace = typical_transition(scenario)
    reach = 3 * float(np.abs(scenario.model.rates).max()) / pace or 1.0
    yield own("c", "Discount rate c", per_time(scenario), c / 10, 4 * c or pace)
    yield own("level", "Barrier level ℓ", scenario.level_unit, 0.0, 3 * level or reach)
    if tank:
        yield own("horizon", "Horizon", scenario.time_unit, horizon / 20, 2 * horizon)
        top = tank.capacity or 3 * tank.level or reach
        yield tanks("start_level", "level", "Starting level", 0.0, top)
        if tank.capacity:
            yield tanks("capacity", "capacity", "Capacity", tank.level or top / 10, 2 * top)


def size_input(scenario: Scenario) -> Iterator[Input]:
    """The capacity once more. A larger tank is often no safer unless it also starts with more."""
    tank = scenario.tank
    if tank and tank.capacity and tank.level:
        size, unit = tank.capacity, scenario.level_unit
        label = f"Capacity, starting {tank.level / size:.0%} full"
        note = "The starting level moves in proportion to the capacity."
        yield Input("size", label, TANK, unit, size, size / 2, 2 * size, _size, _resize, note=note)


def _size(scenario: Scenario) -> float:
    return (scenario.tank and scenario.tank.capacity) or np.inf


def _resize(scenario: Scenario, value: float) -> Scenario:
    tank: Any = scenario.tank
    capacity = checks.number(value, "The capacity", positive=True)
    level = min(float(f"{tank.level / tank.capacity * capacity:.15g}"), capacity)
    return replace(scenario, tank=replace(tank, level=level, capacity=capacity))
