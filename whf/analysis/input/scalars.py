"""Inputs that are one plain number: the times, c, the levels, the capacity and the start time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.input.base import QUESTION, TANK, TIMES, Input, per_time, typical_transition
from whf.analysis.input.rates import tidy
from whf.analysis.input.zones import capacity_limits
from whf.scenario import Scenario
from whf.scenario.dates import Dates
from whf.scenario.editing import change_model

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def scalar_inputs(scenario: Scenario) -> list[Input]:
    """The inputs other than flows and transition rates."""
    return [*_time_inputs(scenario), *_plain_inputs(scenario)]


def _time_inputs(scenario: Scenario) -> Iterator[Input]:
    """The switch times and the period. Each one's range stops just short of its neighbours."""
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
    def of_scenario(name: str, label: str, unit: str, low: float, high: float) -> Input:
        access = attrgetter(name), partial(_set_field, name)
        return Input(name, label, QUESTION, unit, getattr(scenario, name), low, high, *access)

    def of_tank(key: str, name: str, label: str, low: float, high: float) -> Input:
        access = partial(_get_tank_field, name), partial(_set_tank_field, name)
        value = _get_tank_field(name, scenario)
        return Input(key, label, TANK, scenario.level_unit, value, low, high, *access)

    c, level, horizon, tank = scenario.c, scenario.level, scenario.horizon, scenario.tank
    pace = typical_transition(scenario)
    # The level moves about this far during three sojourns at the greatest speed.
    dynamics, time = scenario.model.dynamics, 3 / pace
    spread = np.sqrt(time * dynamics.variances.max())  # by noise and jumps
    reach = float(3 * dynamics.gross_speeds.max() / pace + spread) or 1.0
    yield of_scenario("c", "Discount rate c", per_time(scenario), c / 10, 4 * c or pace)
    yield of_scenario("level", "Barrier level ℓ", scenario.level_unit, 0.0, 3 * level or reach)
    if tank:
        yield of_scenario("horizon", "Horizon", scenario.time_unit, horizon / 20, 2 * horizon)
        top = tank.capacity or 3 * tank.level or reach
        yield of_tank("start_level", "level", scenario.wording.start_level, 0.0, top)
        if tank.capacity:
            label = scenario.wording.capacity
            span = np.clip([tank.level or top / 10, 2 * top], *capacity_limits(tank)).tolist()
            yield of_tank("capacity", "capacity", label, *span)


def _set_field(name: str, scenario: Scenario, value: Any) -> Scenario:
    return replace(scenario, **{name: value})


def _get_tank_field(name: str, scenario: Scenario) -> float:
    value = getattr(scenario.tank, name)
    return np.inf if value is None else value


def _set_tank_field(name: str, scenario: Scenario, value: Any) -> Scenario:
    return replace(scenario, tank=scenario.tank and replace(scenario.tank, **{name: value}))


def start_input(scenario: Scenario) -> Iterator[Input]:
    """The time of the schedule at which the tank starts: over one cycle, or to the last switch."""
    if tank := scenario.tank:
        model, time, dates = scenario.model, tank.start_time, Dates.of(scenario)
        end = model.period or float(model.switch_times.max(initial=0)) or scenario.horizon
        access = partial(_get_tank_field, "start_time"), partial(_set_tank_field, "start_time")
        span, length = (0.0, max(end, time)), end / len(model.generators)
        note = "The horizon counts from the start."
        label, unit = f"Start {dates.noun if dates else 'time'}", scenario.time_unit
        yield Input("start_time", label, TANK, unit, time, *span, *access, length, note)


def dates_of(item: Input, scenario: Scenario) -> Dates | None:
    """What reads and writes the input's values, if they are dates or hours of a calendar."""
    return Dates.of(scenario) if item.key == "start_time" else None


def size_input(scenario: Scenario) -> Iterator[Input]:
    """The capacity, with the starting level kept in proportion to it.

    This is offered beside the plain capacity, since a larger tank is often no safer unless it also
    starts with more.
    """
    tank = scenario.tank
    if tank and tank.capacity and tank.level:
        size, unit = tank.capacity, scenario.level_unit
        label = f"{scenario.wording.capacity}, starting {tank.level / size:.0%} full"
        note = "The starting level moves in proportion to the capacity."
        access = partial(_get_tank_field, "capacity"), _resize
        low, high = np.clip([size / 2, 2 * size], *capacity_limits(tank)).tolist()
        yield Input("size", label, TANK, unit, size, low, high, *access, note=note)


def _resize(scenario: Scenario, value: float) -> Scenario:
    tank: Any = scenario.tank
    capacity = checks.number(value, "The capacity", positive=True)
    level = min(tidy(tank.level / tank.capacity * capacity), capacity)
    return replace(scenario, tank=replace(tank, level=level, capacity=capacity))
