"""What a tank loses at its walls and how well it meets its demand, as text."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from whf.analysis.measures import TIME, VOLUME, Measure
from whf.analysis.reliability import BY_TIME, CRITERIA, reliability, share_of
from whf.dashboard.tank.compute.question import Question
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.tank.long_run import LongRun
from whf.text import digits, words

TOTALS = ("time_short", "shortfall", "time_spilling", "spill", "time_below", "withheld")
LOST_SHARE = "Share of the inflow lost"
NOT_APPLICABLE = "–"


def supply_table(columns: dict[str, dict[str, str]]) -> pd.DataFrame:
    """The columns side by side, with a row for each thing that any of them tells."""
    table = pd.DataFrame(columns).fillna(NOT_APPLICABLE)
    rows = sorted(table.index, key=lambda row: not row.startswith(("Reliability", LOST_SHARE)))
    return table.loc[rows].rename_axis(" ").reset_index()


def long_run_title(question: Question) -> str:
    return f"In the long run, {question.per}"


def horizon_title(question: Question) -> str:
    return words.capitalized(question.within)


def long_run_column(question: Question, parts: dict[str, Any]) -> dict[str, str]:
    """From the parts of a long run, exact or simulated. Totals are per period if there is one."""
    scenario = question.scenario
    column = {}
    for by, criterion in CRITERIA.items():
        if (
            criterion.field in parts
            and criterion.suits(scenario)
            and criterion.whole(scenario)
            and not scenario.restricted  # then `service` has a table for them
        ):
            row = f"Reliability by {question.cycle if by == 'period' else by}"
            column[row] = percentage(criterion.of(scenario, parts))
    if question.feared_wall.loss == "spill" and (inflow := scenario.mean_inflow()):
        column[LOST_SHARE] = percentage(share_of(parts["spill"], inflow))
    return column | dict(_totals(question, parts, scenario.model.period or 1.0))


def horizon_column(question: Question, parts: dict[str, Any]) -> dict[str, str]:
    """From the parts of the totals, exact or simulated, whose last time is the horizon."""
    scenario, column = question.scenario, {}
    if BY_TIME.suits(scenario) and not scenario.restricted:
        by_time = reliability(parts["time_short"], scenario.horizon)
        column["Reliability by time"] = percentage(by_time)
    return column | dict(_totals(question, parts, 1.0))


def long_run_loss(question: Question, settled: LongRun) -> str:
    """The mean loss at the wall that matters, such as "3.2 ML per year"."""
    scenario, loss = question.scenario, getattr(settled, question.feared_wall.loss)
    scale = scenario.model.period or 1.0
    return f"{VOLUME.format(scenario, scale * float(loss), scale * loss.error)} {question.per}"


def _totals(question: Question, parts: dict[str, Any], scale: float) -> Iterator[tuple[str, str]]:
    def cell(name: str, measure: Measure, *zone: int) -> str:
        value, doubt = last(parts[name], *zone)
        return _text(question, parts[name], measure, scale * value, scale * doubt)

    said, zones = question.wording.zones, len(question.tank.zones)
    for k in range(zones):
        if parts.get("periods_below") is not None:
            share = percentage(parts["periods_below"], k, zones)
            yield f"{question.cycle.capitalize()}s that reach {said.name(k)}", share
    for k in range(zones):
        yield f"Time at or below {said.name(k)}", cell("time_below", TIME, k, zones)
    if zones:
        yield words.capitalized(said.withheld), cell("withheld", VOLUME)
    for wall in question.walls_by_concern:
        if wall.holds:
            yield f"Time {wall.words.pressed}", cell(wall.time, TIME)
        yield words.capitalized(wall.words.loss), cell(wall.loss, VOLUME)


def percentage(share: Result | Estimate, zone: int = 0, zones: int = 1) -> str:
    """The `last` value of a share, with the margin of a simulated one."""
    value, doubt = last(share, zone, zones)
    if isinstance(share, Estimate):
        return digits.with_margin(100 * value, 100 * doubt) + "%"
    return digits.chance(value, doubt)


def last(found: Result | Estimate, zone: int = 0, zones: int = 1) -> tuple[float, float]:
    """The value at the last time, with its error or its margin. It may be one of several zones'."""
    doubts = found.margin if isinstance(found, Estimate) else found.bounds
    return float(found.values.flat[zone - zones]), float(doubts.flat[zone - zones])


def _text(question: Question, found: Any, measure: Measure, value: float, doubt: float) -> str:
    if isinstance(found, Estimate):
        return digits.with_margin(value, doubt)
    return measure.format(question.scenario, value, doubt)
