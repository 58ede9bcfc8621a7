"""The passage quantity that Learn and Methods study, bound to a model so that methods can vary."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from whf.analysis.quantity import Approximation, Quantity, quantities
from whf.checks import Array
from whf.methods import features
from whf.methods.inversion.laplace import LaplaceTransform
from whf.methods.problem import Problem
from whf.methods.solve import solve, tolerance
from whf.model import Model, Sign, direction
from whf.passage import block_states, checked_problem
from whf.scenario import Scenario


@dataclass(frozen=True)
class Entry:
    """One entry of Π± or Ψ± for one model, discount rate c and level.

    It is `Quantity("passage", sign, start, end)`, and has the same name, value and error. Unlike a
    quantity, it can be solved by a chosen method at a chosen order. States are given by index, and
    `end=None` is the row's total.
    """

    model: Model
    sign: Sign
    c: float
    level: float
    start: int
    end: int | None = None

    @property
    def quantity(self) -> Quantity:
        return Quantity("passage", self.sign, self.start, self.end)

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario(self.model, self.c, self.level)

    @property
    def label(self) -> str:
        return self.quantity.label(self.scenario)

    @property
    def direction(self) -> float:
        return direction(self.sign)

    @property
    def ends(self) -> Array:
        """The states at passage that count."""
        if self.end is not None:
            return np.array([self.end])
        return block_states(self.model, self.sign, at_zero=False)[1]

    def read(self, matrix: Array) -> float:
        """This entry's value, out of the whole matrix."""
        return self.quantity.read(self.scenario, matrix, 0.0, True).value

    def solve(
        self, method: str = "auto", tol: float | None = None, order: int | None = None
    ) -> Approximation:
        """As `whf.first_passage`, but a missed tolerance sets `converged` and does not warn."""
        tol = tolerance(self.problem(), tol)
        found = solve(self.problem(), method, tol, order)
        error = float(found.errors[0])
        return self.quantity.read(self.scenario, found.values[0], error, error <= tol)

    def problem(self) -> Problem:
        """What the methods solve. A row's total needs only one column, which is much less work."""
        return checked_problem(self.model, self.sign, self.c, self.level, self.end is None)

    def transform(self) -> LaplaceTransform:
        """The Laplace transform in the regimes' lengths, which the paper's method inverts."""
        return LaplaceTransform(
            self.model.dynamics.towards(self.direction), self.c, np.array([self.level])
        )


def entries(scenario: Scenario) -> dict[str, Entry]:
    """The scenario's entries that are worth asking for, by the key of their `Quantity`."""
    problem = Scenario(scenario.model, level=scenario.level)
    return {
        key: Entry(scenario.model, q.side, scenario.c, scenario.level, q.start_in(problem), q.end)
        for key, q in quantities(problem).items()
    }


def chosen_entry(scenario: Scenario) -> Entry:
    """The one that the Methods page studies. A stale choice means the first."""
    offered = entries(scenario)
    return offered.get(scenario.view.methods.entry) or next(iter(offered.values()))


def beside_the_tank(scenario: Scenario, entry: Entry) -> str:
    """A sentence on how the entry stands to the risk that other pages give, or "" if unrelated."""
    tank, said = scenario.tank, scenario.wording
    if tank is None:
        return ""
    parts = {
        said.capacity.lower(): tank.capacity,
        said.zones.title.lower(): tank.zones,
        "start time": tank.start_time,
    }
    if left_out := [name for name, value in parts.items() if value]:
        *most, last = "floor", *left_out
        return (
            f"Π and Ψ leave out the {said.subject}'s {', '.join(most)} and {last}, so this is not "
            "the risk that the other pages give."
        )
    whole_row = len(entry.ends) == len(replace(entry, end=None).ends)
    if not (whole_row and entry.sign == "-" and 0 < entry.level == tank.level):
        return ""
    chance = "discounted chance" if entry.c else "chance"
    return (
        f"As ℓ is the {said.start_level.lower()}, this is the {chance} of {said.floor.event.name} "
        "at any time. The other pages give its risk within the horizon."
    )


def beyond_paper(model: Model, joint: str = "and") -> str:
    """What the model has that the paper's theory lacks, as in "noise and jumps", or ""."""
    names = {features.NOISE: "noise", features.JUMPS: "jumps", features.SMOOTHING: "smoothing"}
    *most, last = [names[each] for each in features.of(model.dynamics) if each in names] or [""]
    return f"{', '.join(most)} {joint} {last}" if most else last
