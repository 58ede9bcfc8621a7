"""A scenario's headline results, as `whf solve` prints them and a report lists them."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from whf.analysis.kinds.base import start_words
from whf.analysis.quantity import Quantity, quantities
from whf.analysis.small_risk import risk
from whf.errors import MethodError, ModelError
from whf.io.csv_text import csv_text
from whf.io.numbers import format_number
from whf.model import Sign
from whf.passage import pi, psi
from whf.result import Result
from whf.scenario import Scenario
from whf.tank import Tank
from whf.text import words

COLUMNS = ("quantity", "start", "end", "value", "error", "method", "converged")
_MARKS: dict[Sign, str] = {"+": "⁺", "-": "⁻"}
_BY_START = ("passage", "risk", "transform")  # the kinds that `_questions` asks for every start


@dataclass(frozen=True)
class Answer:
    quantity: str  # for programs: "pi+", "psi-", "transform:empty", "probability:full"
    title: str  # for people
    result: Result

    @property
    def table(self) -> pd.DataFrame:
        """The values as text, to the digits that they have."""
        return self.result.to_text()

    @property
    def accuracy(self) -> str:
        result = self.result
        aim = f"{result.tol:g}" if result.rtol is None else f"{result.rtol:g} of each value"
        missed = "" if result.converged else f", above the tolerance of {aim}"
        return f"error ≤ {result.error:.1e}{missed} ({result.method})"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        result = self.result
        starts, ends = (*map(list, result.axes.values()), [None], [None])[:2]
        values, errors = (a.reshape(len(starts), -1) for a in (result.values, result.bounds))
        for (i, j), value in np.ndenumerate(values):
            status = float(errors[i, j]), result.method, bool(result.converged)
            yield self.quantity, starts[i], ends[j], float(value), *status


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    answers: list[Answer] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why the other quantities have no answer
    empty: list[str] = field(default_factory=list)  # why a matrix or a quantity has no values

    @property
    def missed(self) -> list[str]:
        return [f"{a.title}: {a.accuracy}" for a in self.answers if not a.result.converged]


def solve(scenario: Scenario) -> Solved:
    """Π± (and Ψ± above level 0), and every quantity of the tank."""
    solved = Solved(scenario)
    for quantity, title, compute in _questions(scenario):
        try:
            result = compute()
        except MethodError as error:
            solved.refusals.append(f"{title}: {error}")
            continue
        if result.values.size:
            solved.answers.append(Answer(quantity, title, result))
        else:
            solved.empty.append(
                f"{title} has no entries: {_why_empty(scenario, quantity, result)}."
            )
    for q in quantities(scenario).values():
        if q.kind not in _BY_START:
            _add(solved, q)
    return solved


def _add(solved: Solved, q: Quantity) -> None:
    """Many a sound scenario has no long run, say. That is noted, and is no failure."""
    scenario = solved.scenario
    title = q.label(scenario) + (f" ({unit})" if (unit := q.unit(scenario)) else "")
    try:
        result = q.solve(scenario)
    except (ModelError, MethodError) as error:
        solved.empty.append(f"{title} has no value: {error.plain}")
    else:
        solved.answers.append(Answer(q.key, title, _at_one_time(result)))


def as_table(solved: Solved) -> str:
    blocks = [f"{a.title}\n{_text(a)}\n{a.accuracy}" for a in solved.answers]
    return "\n\n".join(filter(None, [solved.scenario.name, *blocks, *solved.empty])) + "\n"


def _text(answer: Answer) -> str:
    return answer.table.to_string() if answer.result.axes else answer.table.iat[0, 0]


def as_csv(solved: Solved) -> str:
    return csv_text([COLUMNS, *(row for answer in solved.answers for row in answer.rows())])


def as_json(solved: Solved) -> str:
    asked = {key: getattr(solved.scenario, key) for key in ("name", "c", "level", "horizon")}
    if (tank := solved.scenario.tank) and tank.start_time:
        asked["start_time"] = tank.start_time
    rows = [
        # JSON has no number for an infinite mean time.
        {key: "inf" if cell == np.inf else cell for key, cell in zip(COLUMNS, row, strict=True)}
        for answer in solved.answers
        for row in answer.rows()
    ]
    return (
        json.dumps(
            asked | {"results": rows, "refused": solved.refusals, "notes": solved.empty}, indent=2
        )
        + "\n"
    )


FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}


def _questions(scenario: Scenario) -> Iterator[tuple[str, str, Callable[[], Result]]]:
    model, c, level, tank = scenario.model, scenario.c, scenario.level, scenario.tank
    at = f"c = {format_number(c)}"
    for sign, mark in _MARKS.items():
        yield f"pi{sign}", f"Π{mark} at {at}", partial(pi, model, sign, c)
    for sign, mark in _MARKS.items() if level else ():
        title = f"Ψ{mark} at {at}, level {format_number(level)}"
        yield f"psi{sign}", title, partial(psi, model, sign, c, level)
    if tank is None:
        return
    within = words.amount(scenario.horizon, scenario.time_unit, 12)
    since = f", starting {start_words(scenario)}" if tank.start_time else ""
    for event in tank.events:
        happens = f"the {scenario.wording.subject} {scenario.wording.events[event].happens}"
        title = f"Probability that {happens} within {within}{since}"
        yield f"probability:{event}", title, partial(_risk, tank, event, scenario.horizon)
        title = f"E[exp(−cτ)] at {at}, τ being when {happens}{since}"
        yield f"transform:{event}", title, partial(tank.transform, event, c)


def _why_empty(scenario: Scenario, quantity: str, result: Result) -> str:
    towards, away = ("rises", "falls") if quantity.endswith("+") else ("falls", "rises")
    if not result.values.shape[1]:
        return f"the level never {towards}"
    if scenario.model.dynamics.noisy[0].any():
        return "noise takes the level past its start at once"
    if scenario.model.jumps:
        return f"in the first regime the level never {away} except by a jump"
    return f"in the first regime the level never {away if quantity.startswith('pi') else towards}"


def _risk(tank: Tank, event: str, horizon: float) -> Result:
    """By start state alone, like a transform."""
    return _at_one_time(risk(tank, event, np.array([horizon])))


def _at_one_time(result: Result) -> Result:
    """Without the axis of time, if it has one: that holds the horizon alone."""
    if result.values.ndim < 2:
        return result
    axes = {"start": result.axes["start"]}
    return replace(result, values=result.values[0], errors=result.bounds[0], axes=axes)
