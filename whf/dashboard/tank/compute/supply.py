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

TOTALS = ("time_short", "shortfall", "time_spilling", "spill")
LOST_SHARE = "Share of the inflow lost"
NOT_APPLICABLE = "–"


def supply_table(columns: dict[str, dict[str, str]]) -> pd.DataFrame:
    """The columns side by side, with a row for each thing that any of them tells."""
    table = pd.DataFrame(columns).fillna(NOT_APPLICABLE)
    rows = sorted(table.index, key=lambda row: not row.startswith(("Reliability", LOST_SHARE)))
    return table.loc[rows].rename_axis(" ").reset_index()


def long_run_title(question: Question) -> str:
    return f"In the long run, {_per(question)}"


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
            and (whole := criterion.whole(scenario))
        ):
            row = f"Reliability by {question.cycle if by == 'period' else by}"
            column[row] = _percentage(reliability(parts[criterion.field], whole))
    if question.feared_wall.loss == "spill" and (inflow := scenario.mean_inflow()):
        column[LOST_SHARE] = _percentage(share_of(parts["spill"], inflow))
    return column | dict(_totals(question, parts, scenario.model.period or 1.0))


def horizon_column(question: Question, parts: dict[str, Any]) -> dict[str, str]:
    """From the parts of the totals, exact or simulated, whose last time is the horizon."""
    scenario, column = question.scenario, {}
    if BY_TIME.suits(scenario):
        by_time = reliability(parts["time_short"], scenario.horizon)
        column["Reliability by time"] = _percentage(by_time)
    return column | dict(_totals(question, parts, 1.0))


def long_run_loss(question: Question, settled: LongRun) -> str:
    """The mean loss at the wall that matters, such as "3.2 ML per year"."""
    scenario, loss = question.scenario, getattr(settled, question.feared_wall.loss)
    scale = scenario.model.period or 1.0
    return f"{VOLUME.format(scenario, scale * float(loss), scale * loss.error)} {_per(question)}"


def _per(question: Question) -> str:
    unit = words.singular(question.scenario.time_unit) or "unit of time"
    return f"per {question.cycle if question.scenario.model.period else unit}"


def _totals(question: Question, parts: dict[str, Any], scale: float) -> Iterator[tuple[str, str]]:
    def cell(name: str, measure: Measure) -> str:
        value, doubt = _last(parts[name])
        return _text(question, parts[name], measure, scale * value, scale * doubt)

    for wall in question.walls_by_concern:
        if wall.holds:
            yield f"Time {wall.words.pressed}", cell(wall.time, TIME)
        yield words.capitalized(wall.words.loss), cell(wall.loss, VOLUME)


def _percentage(share: Result | Estimate) -> str:
    value, doubt = _last(share)
    if isinstance(share, Estimate):
        return digits.with_margin(100 * value, 100 * doubt) + "%"
    return digits.chance(value, doubt)


def _last(found: Result | Estimate) -> tuple[float, float]:
    """The last value, with its error or its margin."""
    doubts = found.margin if isinstance(found, Estimate) else found.bounds
    return float(found.values.flat[-1]), float(doubts.flat[-1])


def _text(question: Question, found: Any, measure: Measure, value: float, doubt: float) -> str:
    if isinstance(found, Estimate):
        return digits.with_margin(value, doubt)
    return measure.format(question.scenario, value, doubt)
