"""A tank's operating rules: each zone's trigger, and its cut or its add.

A restriction's trigger and cut are percentages here, as a planner says them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from whf import checks
from whf.analysis.input.base import RULES, Input, flow_unit
from whf.analysis.input.rates import by_regime, largest, tidy, with_largest
from whf.checks import Array
from whf.errors import ModelError
from whf.model.zones import Restriction
from whf.scenario import Scenario
from whf.tank import Tank

MARGIN = 1 / 50  # a trigger's range stops short of its neighbour by this share of the way there
PERCENT = 100.0


@dataclass(frozen=True)
class Rule:
    """One field of one of a tank's zones: "share" or "cut" of a restriction, "below" or "add"."""

    zone: int
    field: str

    @property
    def name(self) -> str:
        return "trigger" if self.field in ("share", "below") else self.field

    @property
    def key(self) -> str:
        return f"zone{self.zone + 1}.{self.name}"

    @property
    def factor(self) -> float:
        """What the field is multiplied by to give the input."""
        return PERCENT if self.field in ("share", "cut") else 1.0

    def label(self, scenario: Scenario) -> str:
        name = "added flow" if self.field == "add" else self.name
        return f"{scenario.wording.zones.label(self.zone)} {name}"

    def unit(self, scenario: Scenario) -> str:
        units = {"share": "% full", "cut": "%", "below": scenario.level_unit}
        return units.get(self.field, flow_unit(scenario))

    def values(self, scenario: Scenario) -> Array:
        """As they were given: one number, one for each regime, or for an add one for each state."""
        if self not in rules(scenario):
            raise ModelError(f"This scenario has no input {self.key!r}.")
        tank: Any = scenario.tank
        return np.vectorize(tidy)(self.factor * getattr(tank.zones[self.zone], self.field))

    def by_regime(self, scenario: Scenario) -> bool:
        """Whether the first axis of `values` is the regime."""
        return self.values(scenario).ndim == (2 if self.field == "add" else 1)


def rules(scenario: Scenario) -> list[Rule]:
    """Each zone's trigger and then its cut or add, from the highest zone down."""
    return [
        Rule(k, field)
        for k, zone in enumerate(scenario.tank.zones if scenario.tank else ())
        for field in (("share", "cut") if isinstance(zone, Restriction) else ("below", "add"))
    ]


def rule_inputs(scenario: Scenario) -> Iterator[Input]:
    """Each rule as a whole, and then regime by regime where it is given so."""
    listed = rules(scenario)
    yield from (_input(scenario, rule, ..., "", "") for rule in listed)
    for rule in (rule for rule in listed if rule.by_regime(scenario)):
        yield from (_input(scenario, rule, *place) for place in by_regime(scenario, 1) if place[1])


def acts_below(scenario: Scenario, zone: int, item: Input) -> bool:
    """Whether the input acts only once the level has reached this zone's trigger."""
    later = rules(scenario)[2 * zone + 1 :]
    return item.key.partition("@")[0] in [rule.key for rule in later]


def capacity_limits(tank: Tank) -> tuple[float, float]:
    """The capacities that keep the triggers in order and inside the tank.

    A plain zone's trigger stays where it is, and a restriction's moves with the capacity.
    """
    capacity, triggers = tank.capacity or np.inf, tank.triggers
    moves = [isinstance(zone, Restriction) for zone in tank.zones]
    low, high = float(triggers[:, np.logical_not(moves)].max(initial=0)), np.inf
    for k in range(len(moves) - 1):
        ratio = _short_of((triggers[:, k + 1] / triggers[:, k]).max(), 1.0)
        if moves[k] and not moves[k + 1]:
            low = max(low, capacity * ratio)
        elif moves[k + 1] and not moves[k]:
            high = min(high, capacity / ratio)
    return low, high


def _input(scenario: Scenario, rule: Rule, place: Any, suffix: str, where: str) -> Input:
    values, label = rule.values(scenario)[place], rule.label(scenario) + where
    value = largest(values)
    if rule.name == "trigger":
        span = _trigger_range(scenario, rule, place, value)
    elif rule.field == "cut":
        span = 0.0, PERCENT
    else:
        reach = 2 * abs(value) or float(np.abs(scenario.model.rates).max()) or 1.0
        span = -reach * (value <= 0), reach * (value >= 0)
    note = f"{label} is the largest of several values, which move in proportion."
    return Input(
        rule.key + suffix,
        label,
        RULES,
        rule.unit(scenario),
        value,
        *span,
        partial(_get, rule, place),
        partial(_set, rule, place),
        note=note if np.ptp(values) else "",
    )


def _trigger_range(scenario: Scenario, rule: Rule, place: Any, value: float) -> tuple[float, float]:
    """From just over the next trigger or the floor, to just under the one before or to the lid."""
    tank: Any = scenario.tank
    # Each column is a level in every regime: the lid, the triggers, and the floor.
    lid = tank.capacity or 2 * max(tank.level, tank.triggers.max())
    levels = np.pad(tank.triggers, ((0, 0), (1, 1)), constant_values=(lid, 0.0))[place]
    above, own, below = (levels[..., rule.zone + k] for k in range(3))
    low, high = value * float((below / own).max()), value * float((above / own).min())
    if rule.zone:
        return tidy(_short_of(low, value)), tidy(_short_of(high, value))
    top = PERCENT if rule.field == "share" else lid  # exactly, so that rounding cannot pass it
    return tidy(_short_of(low, value)), top


def _short_of(limit: float, start: float) -> float:
    return limit + MARGIN * (start - limit)


def _get(rule: Rule, place: Any, scenario: Scenario) -> float:
    return largest(rule.values(scenario)[place])


def _set(rule: Rule, place: Any, scenario: Scenario, value: float) -> Scenario:
    values, label = rule.values(scenario), rule.label(scenario)
    if rule.field != "add" and checks.number(value, label) > PERCENT == rule.factor:
        raise ModelError(f"{label} is {value:.10g}%; it must be at most 100%.")
    values = with_largest(values, place, value)
    if rule.factor != 1:
        values = np.vectorize(tidy)(values / rule.factor)
    tank: Any = scenario.tank
    zones = list(tank.zones)
    zones[rule.zone] = replace(zones[rule.zone], **{rule.field: values})
    return replace(scenario, tank=replace(tank, zones=zones))
