"""Changes to the tank that every page makes in the same way."""

from dataclasses import replace

import numpy as np

from whf.analysis.input import Input
from whf.dashboard.compute.defaults import asked
from whf.scenario import Scenario


def with_capacity(scenario: Scenario, capacity: float | None) -> Scenario:
    """The scenario with this capacity. A tank that starts full still does."""
    tank, _ = asked(scenario)
    stays_full = capacity and 0 < capacity < np.inf and tank.level == tank.capacity
    level = capacity if capacity and stays_full else tank.level
    return replace(scenario, tank=replace(tank, level=level, capacity=capacity))


def with_input(item: Input, scenario: Scenario, value: float) -> Scenario:
    """`item.set`, except that a level which moves with the capacity gets six digits at most."""
    new = item.set(scenario, value)
    tank, old = new.tank, scenario.tank
    if tank and old and old.capacity != tank.capacity and old.level != tank.level < value:
        return replace(new, tank=replace(tank, level=min(float(f"{tank.level:.6g}"), value)))
    return new
