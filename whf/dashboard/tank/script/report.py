"""The tables of the Tank page's report."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from whf.analysis.kinds.storage import check_drains
from whf.dashboard.compute.call import Call
from whf.dashboard.tank.compute import outlook, service, supply
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.compute.stages import stage_table
from whf.scenario import Scenario
from whf.scenario.view.tank import OUTLOOK


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """The headline and the chosen panel's tables. The report has the panel's chart already."""
    question = Question.of(scenario)
    calls, panel = Calls(question), question.panel
    if panel in ("supply", "long_run"):
        yield from _supply_tables(calls)
        return
    risk, error = calls.risk()().at_horizon
    yield question.risk_title, pd.DataFrame({"value": [risk], "error": error})
    if panel == OUTLOOK and question.stages:
        yield "The outlook", _stage_table(question)
    if panel == "quantiles":
        yield _answered(calls.quantiles())
        if calls.simulates:
            yield _answered(calls.simulated_quantiles())
        title, mean = _answered(calls.mean_time())
        yield title, mean
        if float(mean) < np.inf:
            yield _answered(calls.std_time())
        if calls.simulates and float(mean) < outlook.longest_simulated_wait(question.tank):
            yield _answered(calls.simulated_mean_time())
            yield _answered(calls.simulated_std_time())
    if panel == "transforms":
        yield _answered(calls.transform())
        if calls.simulates:
            yield _answered(calls.simulated_transform())


def _answered(call: Call[Any]) -> tuple[str, Any]:
    return call.title, call()


def _stage_table(question: Question) -> pd.DataFrame:
    paths, each = question.scenario.view.paths, {q.event: Calls(q) for q in question.stages}
    curves: dict[str, Any] = {event: calls.risk()() for event, calls in each.items()}
    simulated: dict[str, Any] = {
        event: calls.simulated_risk()()
        for event, calls in each.items()
        if not outlook.too_rare(sum(curves[event].at_horizon), paths)
    }
    return stage_table(question, curves, simulated if paths else None)


def _supply_tables(calls: Calls) -> Iterator[tuple[str, Any]]:
    """Within the horizon first, because a tank that never settles has nothing more."""
    question, simulated = calls.question, "Simulated (± covers the 95% interval)"
    within = {"Theory": supply.horizon_column(question, calls.totals()().parts())}
    if calls.simulates:
        within[simulated] = supply.horizon_column(question, calls.simulated_totals()().parts())
    yield supply.horizon_title(question), supply.supply_table(within)
    check_drains(question.scenario)
    settled = calls.long_run()().parts()
    columns = {"Theory": supply.long_run_column(question, settled)}
    found = calls.simulated_long_run()().parts() if calls.simulates else None
    if found:
        columns[simulated] = supply.long_run_column(question, found)
    if service.applies(question):
        title = f"In the long run. {service.note(question)}"
        if found:
            title += f" Simulated: {service.sentence(question, found)}."
        yield title, service.table(question, settled, found)
    yield supply.long_run_title(question), supply.supply_table(columns)
    yield f"Mean {question.wording.level} in the long run", settled["mean_level"]
