"""Quantities of a first-passage time τ: of the free level to a barrier, or of a tank to a wall."""

from dataclasses import replace
from typing import Any

import numpy as np

from whf.analysis.input import RULES, TIMES, Input
from whf.analysis.kinds.base import Accuracy, Kind, Spec, WithinHorizon
from whf.analysis.small_risk import risk
from whf.analysis.sweep import sweep
from whf.checks import Array
from whf.methods.grid import Reading
from whf.methods.problem import Problem
from whf.methods.simulation import Estimate, simulate
from whf.model import direction
from whf.model.events import WALLS, exits
from whf.passage import checked_problem, first_passage
from whf.result import Result
from whf.scenario import Scenario
from whf.tank.transform import problem_of
from whf.text import words


class Passage(Kind):
    """An entry of Π or Ψ, or a row's total: E[exp(−cτ); the state at τ] for the free level."""

    ignores = ("horizon", "start_level", "capacity", "size", "start_time", RULES)
    every_start = True

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        question = scenario.model, q.side, scenario.c, scenario.level
        return first_passage(*question, totals=q.end is None, tol=accuracy["tol"])

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        question = scenario.model, q.side, scenario.c, scenario.level
        return simulate(*question, totals=q.end is None, **options)

    def as_reading(self, q: Spec, scenario: Scenario) -> Reading:
        problem = checked_problem(scenario.model, q.side, scenario.c, scenario.level)
        return _reading(q, problem, self.start_weights(q, scenario))

    def start_weights(self, q: Spec, scenario: Scenario) -> Array:
        (weights,) = scenario.model.start_weights(q.start_in(scenario))[1]
        return weights

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        return ()  # `quantities` lists its entries one by one

    def check(self, q: Spec, scenario: Scenario) -> None:
        direction(q.side)

    def is_batched(self, item: Input) -> bool:
        return item.key in ("c", "level") or (item.group == TIMES and item.key != "period")

    def solve_along(
        self, q: Spec, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        question, tol = (scenario.model, q.side, scenario.c, scenario.level), accuracy["tol"]
        table = sweep(*question, over=item.key, points=xs, totals=q.end is None, tol=tol)
        size = len(scenario.model.states)
        values, errors = (
            table[k].to_numpy().reshape(len(xs), size, -1) for k in ("value", "error")
        )
        return [Result(v, e.max(), "", tol, {}) for v, e in zip(values, errors, strict=True)]

    def phrases(self, q: Spec, scenario: Scenario) -> dict[str, str]:
        up, level = q.side == "+", scenario.level
        way, barrier = "rises above" if up else "falls below", words.number(level if up else -level)
        end = None if q.end is None else scenario.model.states[q.end]
        own = scenario if q.start is None else replace(scenario, start=q.start)
        return super().phrases(q, scenario) | {
            "symbol": ("Ψ" if level else "Π") + ("⁺" if up else "⁻"),
            "entry": f"{own.start_label} → {end or 'any state'}",
            "passes": f"{way} {barrier}" + (f" while in “{end}”" if end else ""),
        }


class Transform(Kind):
    """E[exp(−cτ)] for a tank's event."""

    ignores = ("horizon", "level")
    every_start = True

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        return q.tank_of(scenario).transform(q.side, scenario.c, tol=accuracy["tol"])

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_transform(q.side, scenario.c, **options)

    def as_reading(self, q: Spec, scenario: Scenario) -> Reading | None:
        return _tank_reading(self, q, scenario, scenario.c)


class Risk(WithinHorizon):
    """P(τ ≤ horizon) for a tank's event."""

    takes_rtol = True

    def at(self, q: Spec, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        return risk(q.tank_of(scenario), q.side, times, q.start_in(scenario), **accuracy)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_probability(q.side, [scenario.horizon], **options)

    def as_reading(self, q: Spec, scenario: Scenario) -> Reading | None:
        return _tank_reading(self, q, scenario, 0.0, scenario.horizon)


class MeanTime(Kind):
    """E[τ] for a tank's event."""

    ignores = ("c", "level", "horizon")
    every_start = True

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        return q.tank_of(scenario).mean_time(q.side, rtol=accuracy["tol"] or 1e-3)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_mean_time(q.side, **options)

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        # One exit may be forestalled by the other, and then its mean time is infinite.
        return tuple(side for side in super().sides(scenario) if side not in exits("either"))


class StdTime(MeanTime):
    """The standard deviation of τ for a tank's event."""

    every_start = False  # from a mixture of starts, it is not the mixture of their deviations

    def solve(self, q: Spec, scenario: Scenario, accuracy: Accuracy) -> Result:
        start, rtol = q.start_in(scenario), accuracy["tol"]
        return q.tank_of(scenario).std_time(q.side, start=start, rtol=rtol)

    def simulate(self, q: Spec, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_std_time(q.side, **options)


def _tank_reading(
    kind: Kind, q: Spec, scenario: Scenario, c: float, horizon: float = np.inf
) -> Reading | None:
    """None for "either", which is the sum of two problems, and for zones, which have no adjoint."""
    tank = q.tank_of(scenario)
    if tank.zones or q.side not in WALLS or len(exits(q.side)) > 1:
        return None
    return _reading(q, problem_of(tank, q.side, c), kind.start_weights(q, scenario), horizon)


def _reading(q: Spec, problem: Problem, weights: Array, horizon: float = np.inf) -> Reading:
    payoff = np.ones(problem.states) if q.end is None else np.eye(problem.states)[q.end]
    return Reading(problem, weights, payoff, horizon)
