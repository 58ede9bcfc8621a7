"""What the Tank page exports: its script, and the tables of its report."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from whf import words
from whf.io.script import Call, Code, assign, shown
from whf.scenario import Scenario
from whf.studies.tank import outlook


def steps(scenario: Scenario) -> Iterator[str]:
    (tank, event), horizon = outlook.asked(scenario), scenario.horizon
    start, panel = scenario.start, scenario.view.tank.panel
    random = {"paths": scenario.view.paths, "seed": scenario.view.seed}

    def both(name: str, title: str, method: str, *args: Any, **options: Any) -> Iterator[str]:
        yield shown(name, title, Call(f"tank.{method}", *args, **options))
        if random["paths"]:
            twin = Call(f"tank.simulate_{method}", *args, **options | random | {"tol": None})
            yield shown(f"{name}_simulated", f"{title}, simulated", twin)

    times = np.linspace(0, horizon, outlook.POINTS)
    if panel not in ("level", "quantiles", "transforms", "long_run"):
        yield assign("times", times)
        title = f"Chance of {words.EVENTS[event].name} by each time"
        yield from both(
            "risk", title, "probability", event, Code("times"), start=start, tol=outlook.TOL
        )
        return
    yield shown("risk", _title(scenario), Call("tank.probability", event, [horizon], start=start))
    if panel == "level":
        yield assign(
            "law", Call("tank.level_distribution", times, start=start, tol=outlook.FAN_TOL)
        )
        yield assign("fan", Code(f"{{p: law.quantile(p)[:, 0] for p in {outlook.FAN}}}"))
        yield 'print("Quantiles of the level", pd.DataFrame(fan).to_string(), sep="\\n")'
        yield 'print("Mean level", law.mean, sep="\\n")'
    elif panel == "quantiles":
        options = {"horizon": outlook.HORIZONS * horizon, "start": start, "tol": outlook.TOL}
        yield from both("when", "How soon", "quantile", event, outlook.CHANCES, **options)
    elif panel == "transforms":
        yield from both("transform", "E[exp(−cτ)]", "transform", event, scenario.c)
    else:
        levels = np.linspace(0, tank.capacity or 3 * tank.level, 21)
        yield shown("settled", "P(level ≤ x, state)", Call("tank.stationary_cdf", levels))


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    (tank, event), view, start = outlook.asked(scenario), scenario.view, scenario.start
    curve = outlook.risk_curve(tank, event, scenario.horizon, start)
    yield _title(scenario), pd.DataFrame({"value": curve.values[-1:], "error": curve.result.error})
    random: dict[str, Any] = {"paths": view.paths, "seed": view.seed}
    if view.tank.panel == "quantiles":
        options: dict[str, Any] = {"horizon": outlook.HORIZONS * scenario.horizon, "start": start}
        yield "How soon", tank.quantile(event, outlook.CHANCES, tol=outlook.TOL, **options)
        if view.paths:
            found = tank.simulate_quantile(event, outlook.CHANCES, **options, **random)
            yield "How soon, simulated", found
    if view.tank.panel == "transforms":
        yield "E[exp(−cτ)]", tank.transform(event, scenario.c)
        if view.paths:
            yield "E[exp(−cτ)], simulated", tank.simulate_transform(event, scenario.c, **random)


def _title(scenario: Scenario) -> str:
    event, until = outlook.asked(scenario)[1], words.amount(scenario.horizon, scenario.time_unit, 6)
    return f"Chance of {words.EVENTS[event].name} within {until}"
