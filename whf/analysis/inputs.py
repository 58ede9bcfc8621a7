"""The numbers of a scenario that can be varied one at a time.

An input may stand for several entries, such as a flow that differs between regimes. Its value is
then the entry of largest size, and setting it keeps the others in proportion.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.generator import off_diagonal, with_diagonal
from whf.scenario import Scenario

TIMES, QUESTION, TANK = "Switch times", "c, level and horizon", "Tank"
FLOWS, TRANSITIONS = "Flows", "Transition rates"

DETAIL = 400
"""Up to this many rates of a kind are listed regime by regime; more move together."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ALL = slice(None)


@dataclass(frozen=True)
class Input:
    """`low` and `high` bound a range worth plotting, in which every value is possible.

    `get(scenario)` and `set(scenario, value)` work on any scenario of the same shape; `set`
    raises `ModelError` for an impossible value.
    """

    key: str
    label: str
    group: str
    unit: str
    value: float
    low: float
    high: float
    get: Callable[[Scenario], float] = field(compare=False, repr=False)
    set: Callable[[Scenario, float], Scenario] = field(compare=False, repr=False)

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def points(self, count: int) -> Array:
        return np.linspace(self.low, self.high, count)


def inputs(scenario: Scenario) -> dict[str, Input]:
    """Every input, by key: s1…, period, c, level, horizon, capacity, start_level, r+, r-, …"""
    rates = _valve_inputs if scenario.plumbing else _matrix_inputs
    listed = (*_time_inputs(scenario), *_plain_inputs(scenario), *rates(scenario))
    return {item.key: item for item in listed}


def find_input(scenario: Scenario, key: str) -> Input:
    known = inputs(scenario)
    if not isinstance(key, str) or key not in known:
        some = ", ".join(list(known)[:20])
        raise ModelError(f"This scenario has no input {repr(key)[:60]}. It has {some}.")
    return known[key]


def _time_inputs(scenario: Scenario) -> Iterator[Input]:
    model, unit = scenario.model, scenario.time_unit
    edges = [0.0, *model.switch_times.tolist()]
    for k, (before, time) in enumerate(zip(edges, edges[1:], strict=False)):
        after = edges[k + 2] if k + 2 < len(edges) else model.period or 2 * time
        margin = (after - before) / 100
        span = min(before + margin, time), max(after - margin, time)
        label = f"Switch time s{str(k + 1).translate(_SUBSCRIPTS)}"
        access = partial(_get_switch, k), partial(_set_switch, k)
        yield Input(f"s{k + 1}", label, TIMES, unit, time, *span, *access)
    if period := model.period:
        span = edges[-1] + (period - edges[-1]) / 10, 2 * period - edges[-1]
        yield Input("period", "Period", TIMES, unit, period, *span, _get_period, _set_period)


def _get_switch(k: int, scenario: Scenario) -> float:
    return float(scenario.model.switch_times[k])


def _set_switch(k: int, scenario: Scenario, value: float) -> Scenario:
    times = scenario.model.switch_times.copy()
    times[k] = checks.number(value, f"Switch time {k + 1}")
    return _rescheduled(scenario, times, scenario.model.period)


def _get_period(scenario: Scenario) -> float:
    return scenario.model.period or np.inf


def _set_period(scenario: Scenario, value: float) -> Scenario:
    return _rescheduled(scenario, scenario.model.switch_times, value)


def _rescheduled(scenario: Scenario, times: Array, period: float | None) -> Scenario:
    if scenario.plumbing:
        return scenario.with_plumbing(scenario.plumbing, times, period)
    return scenario.with_model(replace(scenario.model, switch_times=times, period=period))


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
    pace = _typical_transition(scenario)
    reach = 3 * float(np.abs(scenario.model.rates).max()) / pace or 1.0
    yield own("c", "Discount rate c", _per_time(scenario), c / 10, 4 * c or pace)
    yield own("level", "Barrier level ℓ", scenario.level_unit, 0.0, 3 * level or reach)
    if tank:
        yield own("horizon", "Horizon", scenario.time_unit, horizon / 20, 2 * horizon or 1 / pace)
        top = tank.capacity or 3 * tank.level or reach
        yield tanks("start_level", "level", "Starting level", 0.0, top)
        if tank.capacity:
            yield tanks("capacity", "capacity", "Capacity", tank.level or top / 10, 3 * top)


def _matrix_inputs(scenario: Scenario) -> Iterator[Input]:
    model, flow_unit = scenario.model, _flow_unit(scenario)
    names, rates = model.states, model.rates
    for key, label, sign in (("r+", "Inflow r⁺", 1), ("r-", "Outflow r⁻", -1)):
        if (sign * rates > 0).any():
            access = partial(_get_flow, sign), partial(_set_flow, sign)
            yield _rate(scenario, key, label, FLOWS, flow_unit, *access)
    regimes = _regimes(scenario, len(names)) if rates.ndim == 2 else [(..., "", "")]
    for i, name in enumerate(names):
        for k, suffix, where in regimes:
            access = partial(_get_rate, (k, i)), partial(_set_rate, (k, i))
            label = f"Rate of {name}{where}"
            yield _rate(scenario, f"v{i + 1}{suffix}", label, FLOWS, flow_unit, *access)
    size, unit = len(names), _per_time(scenario)
    regimes = _regimes(scenario, size * (size - 1))
    few = len(model.generators) * size * (size - 1) <= DETAIL
    for i, j in np.argwhere(off_diagonal(model.generators.any(axis=0) | few)).tolist():
        for k, suffix, where in regimes:
            access = partial(_get_jump, (k, i, j)), partial(_set_jump, (k, i, j))
            label = f"{names[i]} → {names[j]}{where}"
            yield _rate(scenario, f"q{i + 1}>{j + 1}{suffix}", label, TRANSITIONS, unit, *access)


def _get_flow(sign: int, scenario: Scenario) -> float:
    return float((sign * scenario.model.rates).max(initial=0.0))


def _set_flow(sign: int, scenario: Scenario, value: float) -> Scenario:
    # At 0 nothing would say which states the flow belonged to.
    value = checks.number(value, "The inflow" if sign > 0 else "The outflow", positive=True)
    return _set_rate(sign * scenario.model.rates > 0, scenario, sign * value)


def _get_rate(place: Any, scenario: Scenario) -> float:
    return _largest(scenario.model.rates[place])


def _set_rate(place: Any, scenario: Scenario, value: float) -> Scenario:
    rates = _scaled(scenario.model.rates, place, value)
    return scenario.with_model(replace(scenario.model, rates=rates))


def _get_jump(place: Any, scenario: Scenario) -> float:
    return _largest(scenario.model.generators[place])


def _set_jump(place: Any, scenario: Scenario, value: float) -> Scenario:
    model = scenario.model
    jumps = _scaled(model.generators, place, checks.number(value, "A transition rate"))
    return scenario.with_model(replace(model, generators=with_diagonal(jumps, model.killing)))


def _valve_inputs(scenario: Scenario) -> Iterator[Input]:
    flow_unit, per_time = _flow_unit(scenario), _per_time(scenario)
    for side, name, key, label in (
        ("pipes", "flow", "r+", "Inflow r⁺"),
        ("taps", "flow", "r-", "Outflow r⁻"),
        ("pipes", "opening", "pipes.opening", "Pipes' opening rate"),
        ("pipes", "closing", "pipes.closing", "Pipes' closing rate"),
        ("taps", "opening", "taps.opening", "Taps' opening rate"),
        ("taps", "closing", "taps.closing", "Taps' closing rate"),
    ):
        valves = getattr(scenario.plumbing, side)
        if getattr(valves, name) is None or not valves.count:
            continue
        group, unit = (FLOWS, flow_unit) if name == "flow" else (TRANSITIONS, per_time)
        varies = np.ndim(getattr(valves, name)) > 0
        places = [(..., "", ", peak" if varies else "")]
        places += [p for p in _regimes(scenario, 6) if varies and p[1]]
        for k, suffix, where in places:
            access = partial(_get_valve, side, name, k), partial(_set_valve, side, name, k)
            yield _rate(scenario, key + suffix, label + where, group, unit, *access)


def _get_valve(side: str, name: str, k: Any, scenario: Scenario) -> float:
    return _largest(np.array(getattr(getattr(scenario.plumbing, side), name))[k])


def _set_valve(side: str, name: str, k: Any, scenario: Scenario, value: float) -> Scenario:
    plumbing: Any = scenario.plumbing
    valves, model = getattr(plumbing, side), scenario.model
    values = _scaled(np.array(getattr(valves, name)), k, value).tolist()
    plumbing = replace(plumbing, **{side: replace(valves, **{name: values})})
    return scenario.with_plumbing(plumbing, model.switch_times, model.period)


def _rate(
    scenario: Scenario, key: str, label: str, group: str, unit: str, get: Any, put: Any
) -> Input:
    value = get(scenario)
    if value:
        low, high = sorted((value / 4, 2 * value))
    elif group == FLOWS:
        low, high = 0.0, float(np.abs(scenario.model.rates).max()) or 1.0
    else:
        low, high = 0.0, _typical_transition(scenario)
    return Input(key, label, group, unit, value, low, high, get, put)


def _regimes(scenario: Scenario, each: int) -> list[tuple[Any, str, str]]:
    """(index, key suffix, label suffix) of each regime, or of all at once if they are many."""
    count = len(scenario.model.generators)
    if count == 1:
        return [(_ALL, "", "")]
    if count * each > DETAIL:
        return [(_ALL, "", ", peak")]
    names = scenario.regime_names or ("",) * count
    return [(k, f"@{k + 1}", f", {name or f'regime {k + 1}'}") for k, name in enumerate(names)]


def _largest(values: Array) -> float:
    flat = np.ravel(values)
    return float(flat[np.abs(flat).argmax()])


def _scaled(values: Array, place: Any, value: float) -> Array:
    scaled, largest = values.astype(float), _largest(values[place])
    scaled[place] = values[place] / largest * value if largest else value
    return scaled


def _typical_transition(scenario: Scenario) -> float:
    return float(-np.einsum("kii->ki", scenario.model.generators).mean()) or 1.0


def _per_time(scenario: Scenario) -> str:
    return f"1/{scenario.time_unit}" if scenario.time_unit else ""


def _flow_unit(scenario: Scenario) -> str:
    both = scenario.level_unit and scenario.time_unit
    return f"{scenario.level_unit}/{scenario.time_unit}" if both else ""
