"""The Tank page."""

import numpy as np
import pandas as pd

from whf.analysis.quantities import EVENT_NAMES
from whf.scenario import Scenario
from whf.studies.recipes import Show
from whf.studies.tank import outlook
from whf.tank.stationary import long_run


def headline(scenario: Scenario, show: Show) -> None:
    """The risk within the horizon."""
    tank, event = outlook.asked(scenario)
    curve = outlook.risk_curve(tank, event, scenario.horizon, scenario.start)
    title = f"Chance of {EVENT_NAMES[event]} within {scenario.horizon:g} {scenario.time_unit}"
    show(title, pd.DataFrame({"value": curve.values[-1:], "error": curve.result.error}))


def risk(scenario: Scenario, show: Show) -> None:
    """The risk against time."""
    (tank, event), view, start = outlook.asked(scenario), scenario.view, scenario.start
    show("Risk against time", outlook.risk_curve(tank, event, scenario.horizon, start).result)
    if view.paths:
        times = outlook.simulated_times(scenario.horizon)
        found = tank.simulate_probability(
            event, times, paths=view.paths, seed=view.seed, start=start
        )
        show("Risk against time, simulated", found)


def level(scenario: Scenario, show: Show) -> None:
    """The level against time."""
    (tank, _), view, start = outlook.asked(scenario), scenario.view, scenario.start
    fan = outlook.level_fan(tank, scenario.horizon, start)
    show("Quantiles of the level", pd.DataFrame(fan.quantiles.T, fan.times, outlook.FAN))
    for name in ("mean", "empty", "full"):
        show(name, getattr(fan, name))
    if view.paths:
        times = outlook.simulated_times(scenario.horizon)
        found = tank.simulate_level_distribution(
            times, [0], paths=view.paths, seed=view.seed, start=start
        )
        for name in ("mean", "empty", "full"):
            show(f"{name}, simulated", getattr(found, name))


def quantiles(scenario: Scenario, show: Show) -> None:
    """When the risk reaches each size."""
    (tank, event), view, start = outlook.asked(scenario), scenario.view, scenario.start
    question, until = (event, outlook.CHANCES), outlook.HORIZONS * scenario.horizon
    show("How soon", tank.quantile(*question, horizon=until, start=start, tol=outlook.TOL))
    if view.paths:
        found = tank.simulate_quantile(
            *question, horizon=until, paths=view.paths, seed=view.seed, start=start
        )
        show("How soon, simulated", found)


def transforms(scenario: Scenario, show: Show) -> None:
    """E[exp(−cτ)] by start state."""
    (tank, event), view = outlook.asked(scenario), scenario.view
    show("E[exp(−cτ)]", tank.transform(event, scenario.c))
    if view.paths:
        found = tank.simulate_transform(event, scenario.c, paths=view.paths, seed=view.seed)
        show("E[exp(−cτ)], simulated", found)


def settled(scenario: Scenario, show: Show) -> None:
    """The long-run law under the last regime."""
    law = long_run(outlook.asked(scenario)[0])
    show("Share of time", pd.DataFrame([{"empty": law.empty, "full": law.full}]))
    show("P(level ≤ x, state)", law.cdf)
    show("P(level ≤ x)", pd.DataFrame({"x": law.levels, "value": np.sum(law.cdf.values, axis=1)}))


PANELS = {
    "risk": risk,
    "level": level,
    "quantiles": quantiles,
    "transforms": transforms,
    "long_run": settled,
}
