"""The calls behind the Explore page, for its screen, its script and its report."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from whf.analysis import (
    Approximation,
    Curve,
    Quantity,
    SimulatedCurve,
    curves,
    simulated_curves,
    variants,
)
from whf.analysis.input import RULES, TIMES
from whf.analysis.quantity import passage_block
from whf.analysis.small_risk import RTOL
from whf.checks import Array
from whf.dashboard.compute.call import Call
from whf.dashboard.explore.compute.exploration import (
    SKETCH_TOL,
    Exploration,
    exploration,
    point_tolerance,
)
from whf.errors import ModelError
from whf.methods.simulation import Estimate, simulate
from whf.passage import first_passage
from whf.result import Result
from whf.scenario import Scenario
from whf.scenario.ingredients import remove_smoothing
from whf.tank import Tank


@dataclass(frozen=True)
class Calls:
    """The chart's curves, and the whole matrices at the current value of the chart's input."""

    scenario: Scenario
    plot: Exploration

    @classmethod
    def of(cls, scenario: Scenario) -> "Calls":
        return cls(scenario, exploration(scenario))

    def curves(self) -> Call[dict[Quantity, Curve]]:
        """The chart's lines."""
        plot = self.plot
        relative = {"rtol": RTOL} if plot.log and plot.show == "risk" else {}
        return Call(curves, *self._chart(plot.points), tol=plot.tol, **relative).named("theory")

    def sketch(self) -> Call[dict[Quantity, Curve]]:
        """Rough lines, which the screen shows while it waits for `curves`."""
        return Call(curves, *self._chart(self.plot.sketch_points), tol=SKETCH_TOL)

    def simulated_curves(self) -> Call[dict[Quantity, SimulatedCurve]]:
        """The chart's dots."""
        chart = self._chart(self.plot.simulated_points)
        return Call(simulated_curves, *chart, **self._sampling).named("simulated")

    def risk(self, line: Quantity) -> Call[Approximation]:
        """A risk at the current value, solved as the What if page solves it."""
        call = Call(Quantity.evaluate, line, variants.problem(self.scenario))
        return call.named(_variable(line.side), line.label(self.scenario))

    def abrupt(self, line: Quantity) -> Call[Approximation]:
        """A line's value with no smoothing, to show what an abrupt switch would cost."""
        scenario = remove_smoothing(variants.problem(self.scenario))
        tol = {} if line.kind == "risk" else {"tol": point_tolerance(self.scenario, line)}
        name = _variable(line.side)
        title = f"{line.label(self.scenario)}, with abrupt switches"
        return Call(Quantity.evaluate, line, scenario, **tol).named(f"{name}_abrupt", title)

    @property
    def smoothed(self) -> list[Quantity]:
        """The `headlines` that are set beside their `abrupt` values: all, if there are ramps."""
        return self.headlines if self.scenario.model.dynamics.smoothing else []

    def matrix(self, entry: Quantity) -> Call[Result]:
        """The matrix that holds `entry`, or the column if it is a row's total or a tank's."""
        tol = point_tolerance(self.scenario, entry)
        call = self._for_every_start(entry, first_passage, Tank.transform, tol=tol)
        return call.named(*_name_and_title(entry))

    def simulated_matrix(self, entry: Quantity) -> Call[Estimate]:
        """The same numbers as `matrix`, by simulation."""
        call = self._for_every_start(entry, simulate, Tank.simulate_transform, **self._sampling)
        name, title = _name_and_title(entry)
        return call.named(f"{name}_simulated", f"{title}, simulated")

    def at_current_value(self) -> list[Call[Result] | Call[Estimate]]:
        """Every call that the headlines and the tables make, each once."""
        calls: list[Call[Result] | Call[Estimate]] = []
        for entry in self.tabled:
            calls.append(self.matrix(entry))
            if self.scenario.view.paths:
                calls.append(self.simulated_matrix(entry))
                if self.has_totals(entry):
                    calls.append(self.simulated_matrix(replace(entry, end=None)))
        calls += (self.matrix(line) for line in self.headlines if line.kind != "risk")
        return list({call.name: call for call in calls}.values())

    @property
    def headlines(self) -> list[Quantity]:
        """The first line of each sign or event, skipping any that passes the barrier at once."""
        first: dict[str, Quantity] = {}
        for line in self.plot.lines:
            if line.side in first:
                continue
            if line.kind != "passage" or line.start in self.block(line.side)[0]:
                first[line.side] = line
        return list(first.values())

    @property
    def tabled(self) -> list[Quantity]:
        """An entry of each matrix that is shown whole: one for each event, or each sign."""
        if self.plot.show == "risk":
            return []
        if self.plot.show == "tank":
            events = dict.fromkeys(line.side for line in self.plot.offered)
            return [Quantity("transform", event) for event in events]
        return [Quantity("passage", sign, end=0) for sign in "-+" if all(self.block(sign))]

    def block(self, sign: str) -> tuple[list[int], list[int]]:
        """The start states and the states at passage that a table of this sign shows."""
        return passage_block(self.scenario, sign, waits_only=not self.scenario.level)

    def has_totals(self, entry: Quantity) -> bool:
        """Whether the entry's table has several columns, and so another for each row's total."""
        return entry.kind == "passage" and len(self.block(entry.side)[1]) > 1

    @cached_property
    def chart_scenario(self) -> Scenario:
        """The scenario as the chart's calls get it, with the input at the top of its range.

        The curves set that input at each point, so its current value makes no difference to them.
        Fixing it lets the cache answer while the slider moves. That is possible only for an input
        that is a single number of the scenario, and not for one that scales several.
        """
        problem, over = variants.problem(self.scenario), self.plot.over
        single = over.key in ("c", "level", "start_level", "start_time", "capacity", "smoothing")
        single |= over.group == RULES and not over.note  # the note says that it scales several
        if single or over.group == TIMES:
            with suppress(ModelError):
                return over.set(problem, over.high)
        return problem

    def _chart(self, points: Array) -> tuple[Any, ...]:
        over = replace(self.plot.over, value=0.0)  # for the same reason as `chart_scenario`
        return self.chart_scenario, self.plot.lines, over, tuple(points.tolist())

    def _for_every_start(
        self, entry: Quantity, of_model: Any, of_tank: Any, **options: Any
    ) -> Call[Any]:
        """A call of whichever of the two functions suits the entry."""
        scenario = self.scenario
        if entry.kind == "transform":
            return Call(of_tank, scenario.tank, entry.side, scenario.c, **options)
        question = scenario.model, entry.side, scenario.c, scenario.level
        return Call(of_model, *question, totals=entry.end is None, **options)

    @property
    def _sampling(self) -> dict[str, int]:
        return {"paths": self.scenario.view.paths, "seed": self.scenario.view.seed}


def _variable(side: str) -> str:
    """A sign or an event, as the name of a variable in a script."""
    return {"+": "up", "-": "down"}.get(side, side.replace(" ", "_"))


def _name_and_title(entry: Quantity) -> tuple[str, str]:
    if entry.kind == "transform":
        return _variable(entry.side), f"E[exp(−cτ)], {entry.side}"
    way = _variable(entry.side)
    if entry.end is None:
        return f"{way}_totals", f"Discounted chance of passage {way}, in any state"
    return way, f"Discounted chance of passage {way}"
