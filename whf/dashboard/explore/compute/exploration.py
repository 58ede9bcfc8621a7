"""What the Explore page plots. Choices that no longer fit the scenario give way to defaults."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from whf import limits
from whf.analysis.input import INGREDIENTS, RULES, TANK, TIMES, Input, absent_inputs, inputs
from whf.analysis.input.ingredients import whole_keys
from whf.analysis.kinds import KINDS
from whf.analysis.one_input import is_batched
from whf.analysis.quantity import Quantity, passage_block
from whf.checks import Array
from whf.dashboard.compute.defaults import asked
from whf.errors import MethodError, ModelError
from whf.methods import solve
from whf.methods.problem import Problem
from whf.model.dynamics import Dynamics
from whf.model.events import WALLS
from whf.passage import checked_problem
from whf.scenario import Scenario
from whf.tank.transform import problem_of
from whf.tank.work import seconds as tank_seconds

TOL = 1e-4  # finer than a chart can show
LOG_TOL = 1e-6  # for a log axis, where the solves are quick enough
RISK_TOL = 1e-3  # for a risk, whose axis spans far more than an entry's often does
SKETCH_TOL = 3e-3  # about a pixel
USUAL_LINES = 6  # drawn by default, at most
MOST_LINES = 30
SIMULATED_POINTS = 8
COUNTS = (33, 17, 9)  # of points on a curve: the most that take under USUAL_SECONDS
USUAL_SECONDS = 1.5
QUICK = 0.3  # seconds for which the page waits for its chart
SKETCH_POINTS = 5  # enough for the first sight of a slow curve
RISK_EFFORT = 2  # a risk takes about so many times the least time that `tank_seconds` gives
RAMP_EFFORT = 3  # a further factor with smoothing, whose ramps are sliced finer than is priced
TANK_KINDS = {"tank": "transform", "risk": "risk"}  # the kind of quantity behind such a plot
RARE = ("empty_before_full", "either")  # events
SLOW_SOLVE = 0.1  # seconds for one solve, beyond which no tolerance finer than TOL is asked for


@dataclass(frozen=True)
class Exploration:
    """What the chart shows: some quantities as lines, across the range of one input."""

    show: str  # "entries" of Π± or Ψ±, their row "totals", or the "tank" transforms or "risk"
    offered: tuple[Quantity, ...]  # the lines that can be chosen
    lines: tuple[Quantity, ...]  # those that are drawn
    over: Input  # on the horizontal axis, with its range
    inputs: dict[str, Input]  # those that can be chosen for that axis, by key
    count: int  # of points on each line
    cost: tuple[float, float]  # roughly, the seconds for the first point and for each further one
    log: bool = False  # whether the vertical axis is logarithmic

    @property
    def of_tank(self) -> bool:
        """Whether the lines are the tank's, and not the free level's."""
        return self.show in ("tank", "risk")

    def seconds_for(self, count: int) -> float:
        """The estimated time to compute all the lines through `count` points."""
        return self.cost[0] + (count - 1) * self.cost[1]

    @property
    def seconds(self) -> float:
        """The estimated time to compute the finished lines."""
        return self.seconds_for(self.count)

    @property
    def tol(self) -> float:
        """The tolerance of the finished lines."""
        if self.show == "risk":
            return RISK_TOL
        return LOG_TOL if self.log and self.cost[0] < SLOW_SOLVE else TOL

    @property
    def points(self) -> Array:
        """The input's values: Chebyshev points, dense near the ends, where the lines bend most."""
        shares = np.sin(np.linspace(0, np.pi / 2, self.count)) ** 2
        return np.interp(shares, [0, 1], [self.over.low, self.over.high])

    @property
    def sketch_points(self) -> Array:
        """All the points or, if they take long, a few of them."""
        slow = self.seconds > QUICK and self.over.key != "level"
        return replace(self, count=min(self.count, SKETCH_POINTS)).points if slow else self.points

    @property
    def sketch_seconds(self) -> float:
        """The estimated time to compute the lines through `sketch_points`."""
        return self.seconds_for(len(self.sketch_points))

    @property
    def sparse(self) -> bool:
        """Whether there are so few points that the lines need smoothing between them."""
        return self.count < COUNTS[0]

    @property
    def simulated_points(self) -> Array:
        """The input's values for the dots: evenly spread, and clear of the ends."""
        return self.over.points(2 * SIMULATED_POINTS + 1)[1::2]


def exploration(scenario: Scenario) -> Exploration:
    """What the scenario's view asks to plot, with defaults for whatever is blank or stale."""
    view, listed = scenario.view.explore, _main_inputs(scenario)
    kind = TANK_KINDS.get(view.show, "passage") if scenario.tank else "passage"
    usable = {key: item for key, item in listed.items() if KINDS[kind].depends_on(item)}
    over = usable.get(view.over) or next(iter(usable.values()))
    if kind == "passage" and noise_empties_pi(scenario):
        over = usable["level"]
    if over.key == view.over:
        over = _ranged(scenario, over, view.low, view.high)
    waits_only = not scenario.level and over.key != "level"
    if kind == "transform":
        show, offered = "tank", tank_transforms(scenario)
    elif kind == "risk":
        show, offered = "risk", _risks(scenario)
    else:
        show, offered = "entries", _passage_entries(scenario, waits_only)
        if view.show == "totals" or (view.show != "entries" and len(offered) > USUAL_LINES):
            show, offered = "totals", tuple(dict.fromkeys(replace(q, end=None) for q in offered))
    chosen = tuple(q for q in offered if q.key in view.entries) if view.entries else ()
    lines = chosen[:MOST_LINES] or _usual(scenario, offered)
    plot = Exploration(show, offered, lines, over, listed, COUNTS[0], (0.0, 0.0), view.log)
    plot = replace(plot, cost=_cost(scenario, plot))
    usual = next((n for n in COUNTS if plot.seconds_for(n) < USUAL_SECONDS), COUNTS[-1])
    usual = COUNTS[0] if over.key == "level" else usual
    return replace(plot, count=int(np.clip(view.points or usual, 2, limits.DASHBOARD_POINTS)))


def noise_empties_pi(scenario: Scenario) -> bool:
    """Whether ℓ is 0, and every state passes it at once both ways. Only Ψ is then worth a chart."""
    return not scenario.level and bool(scenario.model.dynamics.noisy[0].all())


def point_tolerance(scenario: Scenario, quantity: Quantity) -> float | None:
    """The tolerance at the current value: None for the solver's own, unless that is too slow."""
    if solve_seconds(scenario, quantity) > SLOW_SOLVE:
        return TOL
    return None


def _passage_entries(scenario: Scenario, waits_only: bool) -> tuple[Quantity, ...]:
    """The entries of both signs. `waits_only` omits the starts that pass the barrier at once."""
    blocks = {sign: passage_block(scenario, sign, waits_only) for sign in ("-", "+")}
    return tuple(
        Quantity("passage", sign, i, j)
        for sign, (starts, ends) in blocks.items()
        for i in starts
        for j in ends
    )


def _events(scenario: Scenario) -> list[str]:
    """The tank's events. The rarer ones would crowd the page, unless one is chosen on Tank."""
    events = scenario.tank.events if scenario.tank else ()
    rare = (*RARE, "full_before_empty") if scenario.tank and scenario.tank.zones else RARE
    return [event for event in events if event not in rare or event == scenario.view.tank.event]


def tank_transforms(scenario: Scenario) -> tuple[Quantity, ...]:
    """E[exp(−cτ)] for each of the tank's events and start states."""
    starts = range(len(scenario.model.states))
    return tuple(Quantity("transform", event, i) for event in _events(scenario) for i in starts)


def _risks(scenario: Scenario) -> tuple[Quantity, ...]:
    """Each event's risk within the horizon: from the scenario's own start, and from each state."""
    starts = (None, *range(len(scenario.model.states)))
    return tuple(Quantity("risk", event, i) for event in _events(scenario) for i in starts)


def solve_seconds(scenario: Scenario, quantity: Quantity) -> float:
    """The time of one solve, by a formula, so that a link gives the same points on any machine."""
    try:
        if quantity.kind != "risk":
            return _seconds(_problem(scenario, quantity))
        least = tank_seconds(quantity.tank_of(scenario), scenario.horizon)
        return RISK_EFFORT * _effort(scenario.model.dynamics) * least
    except MethodError:  # the solve will refuse at once, and say why
        return 0.0


def _cost(scenario: Scenario, plot: Exploration) -> tuple[float, float]:
    """The seconds for the first point of all the curves, and for each further one."""
    if plot.over.group == INGREDIENTS:  # at its current value, the ingredient may be absent
        with suppress(ModelError):
            scenario = plot.over.set(scenario, (plot.over.low + plot.over.high) / 2)
    first = further = 0.0
    for q in {q.family: q for q in plot.lines}.values():
        first += (one := solve_seconds(scenario, q))
        if not is_batched(q, plot.over):
            further += one
            continue
        if q.kind == "risk":  # one solve passes every horizon
            continue
        problem, few = _problem(scenario, q), plot.over.points(COUNTS[-1] + 2)[1:-1]
        with suppress(ModelError):  # a range that is partly impossible
            batch = _seconds(problem.along(plot.over.key, few)[0])
            further += max(batch - one, 0) / (len(few) - 1)
    return first, further


def _problem(scenario: Scenario, q: Quantity) -> Problem:
    if q.kind == "transform":
        event = q.side if q.side in WALLS else "empty"  # a trigger costs about as much as the floor
        return problem_of(q.tank_of(scenario), event, scenario.c)
    return checked_problem(scenario.model, q.side, scenario.c, scenario.level, q.end is None)


def _seconds(problem: Problem) -> float:
    try:
        return _effort(problem.dynamics) * solve.seconds(problem, TOL)
    except MethodError:  # the solve will refuse at once, and say why
        return 0.0


def _effort(dynamics: Dynamics) -> int:
    return RAMP_EFFORT if dynamics.smoothing else 1


def _main_inputs(scenario: Scenario) -> dict[str, Input]:
    others = "c", "level", "horizon", "r+", "r-", "demand", "inflow_scale", *whole_keys(scenario)
    listed = {
        key: item
        for key, item in inputs(scenario).items()
        if item.group in (TIMES, TANK) or key in others or (item.group == RULES and "@" not in key)
    }
    # The chart keeps its axis when the slider takes the noise or the smoothing down to 0.
    chosen = absent_inputs(scenario).get(scenario.view.explore.over)
    return listed | ({chosen.key: chosen} if chosen else {})


def _ranged(scenario: Scenario, item: Input, low: float | None, high: float | None) -> Input:
    """The input with the range asked for, widened to hold its current value.

    An end that the input cannot reach, as when a neighbouring switch time has since moved past it,
    gives way to the input's own.
    """
    ends = [item.low if low is None else low, item.high if high is None else high, item.value]
    least = -limits.MAGNITUDE if item.low < 0 else 0
    low, high = np.clip([min(ends), max(ends)], least, limits.MAGNITUDE).tolist()
    if low < item.low and not _can_be(scenario, item, low):
        low = min(item.low, item.value)
    if high > item.high and not _can_be(scenario, item, high):
        high = max(item.high, item.value)
    return replace(item, low=low, high=high) if low < high else item


def _can_be(scenario: Scenario, item: Input, value: float) -> bool:
    try:
        item.set(scenario, value)
    except ModelError:
        return False
    return True


def _usual(scenario: Scenario, offered: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """The lines to draw when none are chosen.

    For a risk, that is the one which the Tank page shows. Otherwise it is all of them if they are
    few, or else a tank's lines from the scenario's own start, or a few lines of each sign, spread
    evenly over the start states.
    """
    if offered and offered[0].kind == "risk":
        return (Quantity("risk", asked(scenario)[1]),)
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
