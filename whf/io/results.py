"""A scenario's headline results, as `whf solve` prints them and a report lists them."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from whf import words
from whf.errors import MethodError
from whf.io.csv_text import csv_text
from whf.io.numbers import format_number
from whf.passage import pi, psi
from whf.result import Result, show
from whf.scenario import Scenario
from whf.tank import Tank

COLUMNS = ("quantity", "start", "end", "value", "error", "method", "converged")


@dataclass(frozen=True)
class Answer:
    quantity: str  # for programs: "pi+", "psi-", "transform:empty", "probability:full"
    title: str  # for people
    result: Result

    @property
    def table(self) -> pd.DataFrame:
        """The values as text, to the digits that they have."""
        return self.result.to_frame().map(lambda value: show(value, self.result.error))

    @property
    def accuracy(self) -> str:
        result = self.result
        missed = "" if result.converged else f", above the tolerance of {result.tol:g}"
        return f"error ≤ {result.error:.1e}{missed} ({result.method})"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        result = self.result
        starts, ends = (*map(list, result.axes.values()), [None])[:2]
        status = (float(result.error), result.method, bool(result.converged))
        for (i, j), value in np.ndenumerate(result.values.reshape(len(starts), len(ends))):
            yield self.quantity, starts[i], ends[j], float(value), *status


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    answers: list[Answer] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why the other quantities have no answer
    empty: list[str] = field(default_factory=list)  # why a matrix has no rows or no columns

    @property
    def missed(self) -> list[str]:
        return [f"{a.title}: {a.accuracy}" for a in self.answers if not a.result.converged]


def solve(scenario: Scenario) -> Solved:
    """Π± (and Ψ± above level 0), and for a tank each event's risk and transform."""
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
            solved.empty.append(f"{title} has no entries: {_why_empty(quantity, result)}.")
    return solved


def as_table(solved: Solved) -> str:
    blocks = [f"{a.title}\n{a.table.to_string()}\n{a.accuracy}" for a in solved.answers]
    return "\n\n".join(filter(None, [solved.scenario.name, *blocks, *solved.empty])) + "\n"


def as_csv(solved: Solved) -> str:
    return csv_text([COLUMNS, *(row for answer in solved.answers for row in answer.rows())])


def as_json(solved: Solved) -> str:
    asked = {key: getattr(solved.scenario, key) for key in ("name", "c", "level", "horizon")}
    rows = [dict(zip(COLUMNS, row, strict=True)) for a in solved.answers for row in a.rows()]
    return json.dumps(asked | {"results": rows, "refused": solved.refusals}, indent=2) + "\n"


FORMATS = {"table": as_table, "csv": as_csv, "json": as_json}


def _questions(scenario: Scenario) -> Iterator[tuple[str, str, Callable[[], Result]]]:
    model, c, level, tank = scenario.model, scenario.c, scenario.level, scenario.tank
    at = f"c = {format_number(c)}"
    for sign, mark in ("+⁺", "-⁻"):
        yield f"pi{sign}", f"Π{mark} at {at}", partial(pi, model, sign, c)
    for sign, mark in ("+⁺", "-⁻") if level else ():
        title = f"Ψ{mark} at {at}, level {format_number(level)}"
        yield f"psi{sign}", title, partial(psi, model, sign, c, level)
    if tank is None:
        return
    within = words.amount(scenario.horizon, scenario.time_unit, 12)
    for event in tank.events:
        title = f"Probability that the tank {words.EVENTS[event].happens} within {within}"
        yield f"probability:{event}", title, partial(_risk, tank, event, scenario.horizon)
        title = f"E[exp(−cτ)] at {at}, τ being when the tank {words.EVENTS[event].happens}"
        yield f"transform:{event}", title, partial(tank.transform, event, c)


def _why_empty(quantity: str, result: Result) -> str:
    towards, away = ("rises", "falls") if quantity.endswith("+") else ("falls", "rises")
    if not result.values.shape[1]:
        return f"the level never {towards}"
    return f"in the first regime the level never {away if quantity.startswith('pi') else towards}"


def _risk(tank: Tank, event: str, horizon: float) -> Result:
    """By start state alone, like a transform."""
    result = tank.probability(event, [horizon])
    return replace(result, values=result.values[0], axes={"start": tank.model.states})
