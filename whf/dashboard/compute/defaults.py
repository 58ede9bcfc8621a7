"""What stands in where a scenario lacks something: a tank, pipes and taps, or a calendar."""

from dataclasses import replace
from typing import cast

import numpy as np

from whf.model import Event
from whf.model.plumbing import Plumbing, Valves
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.tank import Tank


def with_tank(scenario: Scenario) -> Scenario:
    """The scenario itself if it has a tank, or else with `default_tank`."""
    return scenario if scenario.tank else replace(scenario, tank=default_tank(scenario))


def asked(scenario: Scenario) -> tuple[Tank, Event]:
    """The scenario's own tank and event, or ones that suit it."""
    tank, event = scenario.tank or default_tank(scenario), scenario.view.tank.event
    return tank, cast(Event, event) if event in tank.events else "empty"


def with_setting(scenario: Scenario, setting: str) -> Scenario:
    """The scenario and its variants in another setting, asked about the event that it fears."""
    variants = tuple(replace(variant, setting=setting) for variant in scenario.variants)
    worded = replace(scenario, setting=setting, variants=variants)
    feared = worded.wording.feared
    return worded if feared == scenario.wording.feared else worded.with_view("tank", event=feared)


def default_tank(scenario: Scenario) -> Tank:
    """A half-full tank, small enough for chance to empty it within the horizon."""
    speed, pace = _scales(scenario)
    dynamics = scenario.model.dynamics
    # The rates move the level in a straight line until a transition, and like a random walk after.
    by_rates = speed * min(scenario.horizon, np.sqrt(scenario.horizon / pace))
    by_chance = np.sqrt(dynamics.variances.mean() * scenario.horizon)  # of noise and jumps
    wander = np.hypot(by_rates, by_chance) if dynamics.rates.any() else by_chance or by_rates
    level = _rounded(wander / 2)
    return Tank(scenario.model, level, 2 * level)


def with_fresh_plumbing(scenario: Scenario) -> Scenario:
    """Two pipes and a tap that is always open, in place of the matrices. The schedule stays."""
    speed, pace = map(_rounded, _scales(scenario))
    plumbing = Plumbing(Valves(2, speed, opening=pace, closing=pace), Valves(1, speed))
    return scenario.with_plumbing(plumbing, scenario.model.switch_times, scenario.model.period)


def cycle_name(scenario: Scenario) -> str:
    """What a period is called: "year", "week" or "day", or with no calendar just "period"."""
    calendar = Calendar.of(scenario)
    return calendar.cycle if calendar else "period"


def _scales(scenario: Scenario) -> tuple[float, float]:
    """How fast the level moves, and how often the chain makes a transition."""
    model = scenario.model
    pace = -model.generators.diagonal(axis1=1, axis2=2).mean()
    return np.abs(model.rates).mean() or 1.0, pace or 1 / scenario.horizon


def _rounded(value: float) -> float:
    return float(f"{np.clip(value, 1e-90, 1e90):.1g}")
