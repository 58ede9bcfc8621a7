"""What the Explore page plots. Choices that no longer fit the scenario give way to defaults."""

from dataclasses import dataclass, replace

import numpy as np

from whf import limits
from whf.analysis.inputs import TANK, TIMES, Input, inputs
from whf.analysis.quantities import Quantity, passage_block
from whf.checks import Array
from whf.methods import solve
from whf.methods.problem import Problem
from whf.methods.progress import Progress
from whf.methods.simulation import Estimate
from whf.model import SIGNS
from whf.scenario import Scenario
from whf.tank.transform import problem_of

TOL = 1e-4  # finer than a chart can show
LOG_TOL = 1e-10  # for a log axis, where the solves are quick enough
SKETCH_TOL = 3e-3  # about a pixel
USUAL_LINES = 6
MOST_LINES = 30
SIMULATED_POINTS = 8
COUNTS = (33, 17, 9)  # of points on a curve: the most that take under USUAL_SECONDS
USUAL_SECONDS = 1.5
SKETCH_POINTS = 5  # at least; enough for the first sight of a slow curve
SLOW_SOLVE = 0.1  # seconds


@dataclass(frozen=True)
class Exploration:
    """The `lines`, chosen among those `offered`, across the range of the input `over`."""

    show: str  # "entries" of Π± or Ψ±, their row "totals", or the "tank"
    offered: tuple[Quantity, ...]
    lines: tuple[Quantity, ...]
    over: Input
    inputs: dict[str, Input]
    count: int
    seconds: float  # roughly, for all the curves
    log: bool = False
    tol: float = TOL

    @property
    def points(self) -> Array:
        """Closer together near the ends, where these curves bend most."""
        low, high = self.over.low, self.over.high
        shares = np.sin(np.linspace(0, np.pi / 2, self.count)) ** 2
        return np.minimum(low + shares * (high - low), high)

    @property
    def sketch_points(self) -> Array:
        """All the points or, if they take long, a few of them."""
        slow = self.seconds > USUAL_SECONDS and self.over.key != "level"
        return replace(self, count=min(self.count, SKETCH_POINTS)).points if slow else self.points

    @property
    def sketch_seconds(self) -> float:
        """Roughly, for the curves through `sketch_points` at `SKETCH_TOL`."""
        return self.seconds * len(self.sketch_points) / self.count / 2

    @property
    def sparse(self) -> bool:
        """Whether the eye could tell a curve from straight lines between its points."""
        return self.count < COUNTS[0]

    @property
    def simulated_points(self) -> Array:
        """Evenly spread, and clear of the ends."""
        return self.over.points(2 * SIMULATED_POINTS + 1)[1::2]


def exploration(scenario: Scenario) -> Exploration:
    """What the scenario's view asks to plot, with defaults for whatever is blank or stale."""
    view, listed = scenario.view.explore, _main_inputs(scenario)
    tank = view.show == "tank" and scenario.tank is not None
    usable = {k: i for k, i in listed.items() if (k != "level" if tank else i.group != TANK)}
    over = usable.get(view.over) or next(iter(usable.values()))
    if over.key == view.over:
        over = _ranged(over, view.low, view.high)
    waits_only = not scenario.level and over.key != "level"
    if tank:
        show, offered = "tank", tank_transforms(scenario)
    else:
        show, offered = "entries", _passage_entries(scenario, waits_only)
        if view.show == "totals" or (view.show != "entries" and len(offered) > USUAL_LINES):
            show, offered = "totals", tuple(dict.fromkeys(replace(q, end=None) for q in offered))
    chosen = tuple(q for q in offered if q.key in view.entries) if view.entries else ()
    lines = chosen[:MOST_LINES] or _usual(scenario, offered)
    one_solve = over.key == "level"  # every level is read off the same solution
    each = sum(solve_seconds(scenario, q) for q in {q.side: q for q in lines}.values())
    usual = next((n for n in COUNTS if one_solve or n * each < USUAL_SECONDS), COUNTS[-1])
    count = int(np.clip(view.points or usual, 2, limits.DASHBOARD_POINTS))
    seconds = each * (3 if one_solve else count)
    tol = LOG_TOL if view.log and each < SLOW_SOLVE else TOL
    return Exploration(show, offered, lines, over, listed, count, seconds, view.log, tol)


def point_tolerance(scenario: Scenario, quantity: Quantity) -> float | None:
    """For the numbers at the current point: the default, unless its digits would take too long."""
    if solve_seconds(scenario, quantity) > SLOW_SOLVE:
        return TOL
    return None


def simulate_rows(
    like: Quantity, scenario: Scenario, paths: int, seed: int, progress: Progress | None = None
) -> Estimate:
    """The simulated twin of `like.solve`: every start state's row of its matrix."""
    return like.definition.simulate(like, scenario, paths=paths, seed=seed, progress=progress)


def _passage_entries(scenario: Scenario, waits_only: bool) -> tuple[Quantity, ...]:
    blocks = {sign: passage_block(scenario, sign, waits_only) for sign in ("-", "+")}
    return tuple(
        Quantity("passage", sign, i, j)
        for sign, (starts, ends) in blocks.items()
        for i in starts
        for j in ends
    )


def tank_transforms(scenario: Scenario) -> tuple[Quantity, ...]:
    """E[exp(−cτ)] for each of the tank's events and start states."""
    possible = scenario.tank.events if scenario.tank else ()
    starts = range(len(scenario.model.states))
    return tuple(Quantity("transform", event, i) for event in possible for i in starts)


def solve_seconds(scenario: Scenario, quantity: Quantity) -> float:
    """For one solve. It is a formula, so that a link gives the same points on any machine."""
    if quantity.kind == "transform":
        problem = problem_of(quantity.tank_of(scenario), quantity.side, scenario.c)
    else:
        problem = Problem.of(scenario.model, SIGNS[quantity.side], scenario.c, scenario.level)
    return solve.seconds(problem, TOL)


def _main_inputs(scenario: Scenario) -> dict[str, Input]:
    others = ("c", "level", "r+", "r-", "demand", "inflow_scale")
    return {
        key: item
        for key, item in inputs(scenario).items()
        if item.group in (TIMES, TANK) or key in others
    }


def _ranged(item: Input, low: float | None, high: float | None) -> Input:
    """The input with the range asked for, widened to hold its current value."""
    ends = [item.low if low is None else low, item.high if high is None else high, item.value]
    low, high = np.clip([min(ends), max(ends)], 0, limits.MAGNITUDE).tolist()
    return replace(item, low=low, high=high) if low < high else item


def _usual(scenario: Scenario, offered: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """All if they are few; or else the tank's own start, or a spread of each sign's starts."""
    if len(offered) <= USUAL_LINES:
        return offered
    if offered[0].kind == "transform":
        own = scenario.start if isinstance(scenario.start, int) else None
        return tuple(dict.fromkeys(replace(q, start=own) for q in offered))
    chosen: list[Quantity] = []
    for side in filter(None, ([q for q in offered if q.side == sign] for sign in "-+")):
        places = np.linspace(0, len(side) - 1, USUAL_LINES // 2).round().astype(int)
        chosen += [side[k] for k in dict.fromkeys(places.tolist())]
    return tuple(chosen)
