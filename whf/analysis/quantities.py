"""Headline quantities: the single numbers that can be asked of a scenario."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from whf import checks, words
from whf.analysis.inputs import Input
from whf.checks import Array
from whf.errors import ModelError
from whf.model import direction
from whf.passage import block_states, first_passage
from whf.result import Result
from whf.scenario import Scenario
from whf.tank import Tank

EVENT_NAMES = {event: said.name for event, said in words.EVENTS.items()}
MOST_ENTRIES = 150
"""A matrix with more entries than this is listed by its row totals alone."""


class Approximation(NamedTuple):
    """One computed number and a bound on its error."""

    value: float
    error: float
    converged: bool = True

    def minus(self, other: "Approximation") -> "Approximation":
        both = self.converged and other.converged
        return Approximation(self.value - other.value, self.error + other.error, both)


@dataclass(frozen=True)
class Quantity:
    """One number, of one of three kinds.

    - "passage": entry (`start`, `end`) of Π or Ψ on the `side` "+" or "-", at the scenario's
      barrier level. With no `end`, the total of row `start`.
    - "transform": the tank's E[exp(−cτ)] for the event `side`.
    - "risk": the tank's P(τ ≤ horizon) for the event `side`.

    For a tank, no `start` means the scenario's own.
    """

    kind: str
    side: str
    start: int | None = None
    end: int | None = None

    @property
    def key(self) -> str:
        """For example "passage:-:1:2", "passage:+:2" or "risk:empty". States count from 1."""
        states = (str(i + 1) for i in (self.start, self.end) if i is not None)
        return ":".join((self.kind, self.side, *states))

    def label(self, scenario: Scenario) -> str:
        names = scenario.model.states
        if self.kind == "passage":
            symbol = ("Ψ" if scenario.level else "Π") + ("⁺" if self.side == "+" else "⁻")
            end = "any state" if self.end is None else names[self.end]
            return f"{symbol}({names[self.start_in(scenario)]} → {end})"
        lead = "Risk of" if self.kind == "risk" else "E[exp(−cτ)] for"
        origin = "" if self.start is None else f" from {names[self.start]}"
        return f"{lead} {EVENT_NAMES[self.side]}{origin}"

    def check(self, scenario: Scenario) -> None:
        """Raise `ModelError` unless this can be asked of the scenario."""
        if checks.choice(self.kind, "kind", ("passage", "transform", "risk")) == "passage":
            direction(self.side)
        else:
            self.tank_of(scenario).check_event(self.side)
            if self.end is not None:
                raise ModelError("A tank's quantity has no end state.")
        for state in (self.start, self.end):
            if state is not None:
                checks.count(state, "A quantity's state", 0, len(scenario.model.states) - 1)

    def depends_on(self, item: Input) -> bool:
        ignored = {
            "passage": ("horizon", "start_level", "capacity", "size"),
            "transform": ("horizon", "level"),
            "risk": ("c", "level"),
        }
        return item.key not in ignored[self.kind]

    def evaluate(self, scenario: Scenario, tol: float | None = None) -> Approximation:
        result = self.solve(scenario, tol)
        return self.read(scenario, result.values, result.error, result.converged)

    def solve(self, scenario: Scenario, tol: float | None = None) -> Result:
        """The result that holds this number, and often its neighbours too."""
        self.check(scenario)
        if self.kind == "passage":
            return first_passage(scenario.model, self.side, scenario.c, scenario.level, tol=tol)
        tank, start = self.tank_of(scenario), self.start_in(scenario)
        if self.kind == "transform":
            return tank.transform(self.side, scenario.c, tol=tol)
        return tank.probability(self.side, [scenario.horizon], start=start, tol=tol)

    def read(
        self, scenario: Scenario, values: Array, error: float, converged: bool
    ) -> Approximation:
        """This number, out of the values that `solve` gives."""
        picked = values[0 if self.kind == "risk" else self.start_in(scenario)]
        if self.end is not None:
            picked = picked[self.end]
        elif self.kind == "passage":
            _, ends = block_states(scenario.model, self.side, at_zero=False)
            error *= max(1, len(ends), int(np.count_nonzero(picked)))
        return Approximation(float(np.sum(picked)), float(error), converged)

    def start_in(self, scenario: Scenario) -> int:
        return scenario.start if self.start is None else self.start

    def tank_of(self, scenario: Scenario) -> Tank:
        if scenario.tank is None:
            raise ModelError("This scenario has no tank.")
        return scenario.tank


def quantities(scenario: Scenario) -> dict[str, Quantity]:
    """The quantities worth asking of this scenario, by key, the tank's first."""
    possible = scenario.tank.events if scenario.tank else ()
    listed = [Quantity(kind, event) for kind in ("risk", "transform") for event in possible]
    for sign in ("-", "+"):
        starts, ends = passage_block(scenario, sign, waits_only=not scenario.level)
        if len(ends) > 1:
            listed += [Quantity("passage", sign, i) for i in starts]
        if len(starts) * len(ends) <= MOST_ENTRIES:
            listed += [Quantity("passage", sign, i, j) for i in starts for j in ends]
    return {quantity.key: quantity for quantity in listed or [Quantity("passage", "+", 0)]}


def passage_block(scenario: Scenario, sign: str, waits_only: bool) -> tuple[list[int], list[int]]:
    """The start states worth showing, and the states in which the barrier can be passed.

    At level 0 a state that moves towards the barrier passes it at once; `waits_only` omits those.
    """
    towards, ends = block_states(scenario.model, sign, at_zero=False)
    starts = [i for i in range(len(scenario.model.states)) if not (waits_only and i in towards)]
    return starts, ends.tolist()
