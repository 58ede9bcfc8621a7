"""The kinds of quantity. Each entry of `KINDS` is the whole definition of one.

A class holds a solver and its simulated twin. An entry adds the wording and the measure.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from whf import words
from whf.analysis.inputs import TIMES, Input
from whf.analysis.measures import SHARE, TRANSFORM, Measure
from whf.analysis.sweep import sweep
from whf.checks import Array
from whf.methods.simulation import Estimate, simulate
from whf.model import direction
from whf.passage import first_passage
from whf.result import Result
from whf.scenario import Scenario

if TYPE_CHECKING:
    from whf.analysis.quantities import Quantity

RTOL = 1e-2  # for a risk too small to show against an absolute tolerance

Accuracy = dict[str, Any]
"""The keywords `tol` and `rtol`."""


@dataclass(frozen=True)
class Kind(ABC):
    """`label` and `meaning` are templates for the phrases that `phrases` gives."""

    label: str
    meaning: str
    measure: Measure
    more_is_better: bool = False

    ignores: ClassVar[tuple[str, ...]]
    """The keys of the inputs that cannot move it."""
    every_start: ClassVar[bool] = False
    """Whether one solve gives it for every start state."""
    takes_rtol: ClassVar[bool] = False

    @abstractmethod
    def solve(self, q: Quantity, scenario: Scenario, accuracy: Accuracy) -> Result: ...

    @abstractmethod
    def simulate(self, q: Quantity, scenario: Scenario, **options: Any) -> Estimate: ...

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        """Those for which it is worth offering."""
        return scenario.tank.events if scenario.tank else ()

    def check(self, q: Quantity, scenario: Scenario) -> None:
        q.tank_of(scenario).check_event(q.side)

    def is_batched(self, item: Input) -> bool:
        """Whether `solve_along` gives a whole curve, far faster than point by point."""
        return False

    def solve_along(
        self, q: Quantity, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        return [self.solve(q, item.set(scenario, x), accuracy) for x in xs]

    def phrases(self, q: Quantity, scenario: Scenario) -> dict[str, str]:
        own = scenario if q.start is None else replace(scenario, start=q.start)
        horizon = words.amount(scenario.horizon, scenario.time_unit, 6)
        named = f"in “{own.start_label}”" if isinstance(own.start, int) else own.start_label
        return {
            "event": words.EVENTS[q.side].name if q.side in words.EVENTS else "",
            "origin": "" if q.start is None else f" from {own.start_label}",
            "start": f"starting {named}",
            "within": f"within {horizon}" if scenario.time_unit else f"by time {horizon}",
            "discount": "discounted at rate c until it happens" if scenario.c else "at any time",
        }


class Passage(Kind):
    ignores = ("horizon", "start_level", "capacity", "size")
    every_start = True

    def solve(self, q: Quantity, scenario: Scenario, accuracy: Accuracy) -> Result:
        question = scenario.model, q.side, scenario.c, scenario.level
        return first_passage(*question, tol=accuracy["tol"])

    def simulate(self, q: Quantity, scenario: Scenario, **options: Any) -> Estimate:
        question = scenario.model, q.side, scenario.c, scenario.level
        return simulate(*question, totals=q.end is None, **options)

    def sides(self, scenario: Scenario) -> tuple[str, ...]:
        return ()  # `quantities` lists its entries one by one

    def check(self, q: Quantity, scenario: Scenario) -> None:
        direction(q.side)

    def is_batched(self, item: Input) -> bool:
        return item.key in ("c", "level") or (item.group == TIMES and item.key != "period")

    def solve_along(
        self, q: Quantity, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        question, tol = (scenario.model, q.side, scenario.c, scenario.level), accuracy["tol"]
        table, size = (
            sweep(*question, over=item.key, points=xs, tol=tol),
            len(scenario.model.states),
        )
        values, errors = (
            table[k].to_numpy().reshape(len(xs), size, -1) for k in ("value", "error")
        )
        return [Result(v, e.max(), "", tol, {}) for v, e in zip(values, errors, strict=True)]

    def phrases(self, q: Quantity, scenario: Scenario) -> dict[str, str]:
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
    ignores = ("horizon", "level")
    every_start = True

    def solve(self, q: Quantity, scenario: Scenario, accuracy: Accuracy) -> Result:
        return q.tank_of(scenario).transform(q.side, scenario.c, tol=accuracy["tol"])

    def simulate(self, q: Quantity, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_transform(q.side, scenario.c, **options)


class WithinHorizon(Kind):
    """One solve gives it at every horizon."""

    ignores = ("c", "level")

    @abstractmethod
    def at(self, q: Quantity, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        """Shaped (time, start), for the quantity's one start."""

    def solve(self, q: Quantity, scenario: Scenario, accuracy: Accuracy) -> Result:
        return self.at(q, scenario, np.array([scenario.horizon]), accuracy)

    def is_batched(self, item: Input) -> bool:
        return item.key == "horizon"

    def solve_along(
        self, q: Quantity, scenario: Scenario, item: Input, xs: Array, accuracy: Accuracy
    ) -> list[Result]:
        found = self.at(q, scenario, xs, accuracy)
        rows = zip(found.values, found.bounds, strict=True)
        return [replace(found, values=v, error=e.max(), errors=None, axes={}) for v, e in rows]


class Risk(WithinHorizon):
    def at(self, q: Quantity, scenario: Scenario, times: Array, accuracy: Accuracy) -> Result:
        tank, start = q.tank_of(scenario), q.start_in(scenario)
        return tank.probability(q.side, times, start=start, tol=accuracy["tol"])

    def simulate(self, q: Quantity, scenario: Scenario, **options: Any) -> Estimate:
        return q.tank_of(scenario).simulate_probability(q.side, [scenario.horizon], **options)


KINDS: dict[str, Kind] = {
    "risk": Risk("Risk of {event}{origin}", "The chance of {event} {within}, {start}.", SHARE),
    "transform": Transform(
        "E[exp(−cτ)] for {event}{origin}", "The chance of {event}, {start}, {discount}.", TRANSFORM
    ),
    "passage": Passage(
        "{symbol}({entry})",
        "The chance that the level, {start}, first {passes}, {discount}.",
        TRANSFORM,
    ),
}
"""In the order in which a page offers them."""
