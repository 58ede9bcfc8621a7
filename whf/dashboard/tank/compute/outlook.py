"""A tank's risk and level from now to a horizon, at the points that a picture needs."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from whf.analysis.small_risk import risk_to_draw
from whf.analysis.tasks import run_tasks
from whf.checks import Array
from whf.dashboard.compute.defaults import asked as asked  # scripts of release 0.1 find it here
from whf.dashboard.tank.compute.walls import Wall
from whf.methods.progress import Progress, part, silent
from whf.methods.simulation import Estimate, SamplePath
from whf.methods.simulation.chain import Chain, dynamics_of
from whf.methods.simulation.engine import MOST_EVENTS, TRIAL_EVENTS
from whf.methods.simulation.legs import LevelRange
from whf.methods.simulation.levels import SimulatedLevels
from whf.model import Event, Start
from whf.result import Axes, Result
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.tank import Tank
from whf.tank.level import LevelDistribution
from whf.tank.long_run import LongRun
from whf.tank.stationary import StationaryLaw
from whf.text.digits import SMALL
from whf.text.settings import DEFAULT, SETTINGS

POINTS = 121  # on a line against time
SIMULATED_POINTS = 18  # dots on that line
TOL = 1e-3  # for a risk
DENSITY_TOL = 0.02  # of its largest value; it costs several times the risk
STD_RTOL = 0.01  # for the standard deviation of τ, which costs several times its mean
FAN_TOL = 5e-3  # for the level's law: about a pixel on an axis from 0 to 1
MOST_ATOMS = 50  # of τ, that are drawn as steps of the risk curve
BEFORE_ATOM = 1 - 1e-6  # times an atom's time: where the risk just before it is read
MOST_SEARCHED = 300  # paths tried in the search for one that has the event
SEARCHED_CORNERS = 20_000  # changes of slope on all of those together, about; it limits long paths
FAN = (0.05, 0.25, 0.5, 0.75, 0.95)  # the quantiles of the level that a fan chart shows
CHANCES = SETTINGS[DEFAULT].chances  # scripts of release 0.1 find them here
HORIZONS = 3  # how many of the scenario's horizons are searched for the quantiles of τ
FEWEST_HITS = 0.1  # paths expected to have the event, for a risk to be worth simulating
LONGEST_WAIT = 5_000  # events on an average path, for a mean time to be worth simulating
STARTS = 12  # starting times compared, where no calendar gives them
SETTLING_PERIODS = 16  # a guess at the periods that simulating the long run takes, for its estimate
# Simulation moves all its paths on by one event at a time. Such a step takes a fixed time, and a
# further time for each path.
STEP_SECONDS, EVENT_SECONDS = 6e-5, 8e-8


@dataclass(frozen=True, eq=False)
class RiskCurve:
    """P(τ ≤ t) at `times`. For each index k in `jumps`, it steps from value k − 1 to value k."""

    times: Array
    result: Result
    jumps: Array

    @property
    def values(self) -> Array:
        return self.result.values[:, 0]

    @property
    def at_horizon(self) -> tuple[float, float]:
        """The last value and its error."""
        return float(self.values[-1]), float(self.result.bounds[-1, 0])

    @property
    def atoms(self) -> list[tuple[float, float]]:
        """Each time that τ takes with a visible chance, and that chance."""
        at_once = [(0.0, float(self.values[0]))] if self.values[0] > self.result.error else []
        heights = self.values[self.jumps] - self.values[self.jumps - 1]
        return at_once + list(zip(self.times[self.jumps].tolist(), heights.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class LevelFan:
    """The level's law against time, as a fan chart needs it.

    `quantiles` has a row for each probability in `FAN`. They are read off the cdf at levels that
    are `step` apart, so that is their resolution.
    """

    times: Array
    quantiles: Array
    step: float
    mean: Result
    empty: Result
    full: Result
    cdf: Result
    short: Result | None = None  # for the settled cycle, where it is shown in place of `empty`

    @classmethod
    def of(cls, law: LevelDistribution, settled: bool = False) -> "LevelFan":
        """From the law at a chart's times, which are those of one period if it is `settled`."""
        times, step = np.asarray(law.cdf.axes["time"]), float(np.diff(law.levels).max())
        quantiles = np.array([law.quantile(p)[:, 0] for p in FAN])
        short = law.short if settled else None
        return cls(times, quantiles, step, law.mean, law.empty, law.full, law.cdf, short)

    @property
    def blur(self) -> float:
        """How far a quantile may be off: a `step`, or as far as the cdf's error could move it.

        Beside an atom that error can be large, but the cdf is so steep there that it moves little.
        """
        levels, cdf = np.asarray(self.cdf.axes["level"]), self.cdf
        moved = [
            np.interp(FAN, np.maximum.accumulate(row), levels) - quantiles
            for edge in (cdf.values - cdf.bounds, cdf.values + cdf.bounds)
            for row, quantiles in zip(edge[..., 0], self.quantiles.T, strict=True)
        ]
        return max(self.step, float(np.abs(moved).max()))

    @property
    def low(self) -> Result:
        """The chance that the chart shows for the bottom of the tank."""
        return self.short or self.empty

    def at_wall(self, wall: Wall) -> tuple[str, Result]:
        """The chance that the chart shows for this wall, and the word for being there."""
        if wall.event == "full":
            return wall.words.at, self.full
        return wall.words.at if self.short is None else wall.words.pressed, self.low


def simulated_times(horizon: float) -> tuple[float, ...]:
    """Even steps up to the horizon, without time 0, at which nothing is random."""
    return tuple(np.linspace(0, horizon, SIMULATED_POINTS + 1)[1:].tolist())


def simulation_seconds(tank: Tank, time: float, paths: int) -> float:
    """Roughly how long it takes to follow so many paths for this time."""
    events = events_per_time(tank) * time
    # Simulation refuses far too many events as soon as a short trial has shown their pace.
    events = TRIAL_EVENTS if events > 2 * MOST_EVENTS else min(events, MOST_EVENTS)
    return events * (STEP_SECONDS + paths * EVENT_SECONDS)


def events_per_time(tank: Tank) -> float:
    """A bound on a path's transitions, jumps, switches and steps of noise in a unit of time."""
    walls = LevelRange(tank.level, 0.0, tank.capacity or np.inf)
    return Chain(dynamics_of(tank.model, tank.scheduled.zones)).pace(walls)


def too_rare(risk: float, paths: int) -> bool:
    """Whether simulation would most likely see nothing, and only draw intervals off the scale."""
    return risk * paths < FEWEST_HITS


def longest_simulated_wait(tank: Tank) -> float:
    """The mean time to an event beyond which simulating it would take too long."""
    pace = events_per_time(tank)
    return LONGEST_WAIT / pace if pace else np.inf


def risk_curve(tank: Tank, event: Event, horizon: float, start: Start) -> RiskCurve:
    """The risk up to the horizon, with a point on either side of each atom of τ."""
    jumps = np.asarray(tank.jump_times(event, horizon, start=start), float)
    jumps = jumps[(jumps > 0) & (jumps <= horizon)][:MOST_ATOMS]
    times = np.unique(np.concatenate([np.linspace(0, horizon, POINTS), jumps, jumps * BEFORE_ATOM]))
    result = risk(tank, event, times, start)
    at = np.searchsorted(times, jumps)
    heights = result.values[at, 0] - result.values[at - 1, 0]
    visible = heights > max(result.error, result.values[-1, 0] / 500)  # about a pixel
    return RiskCurve(times, result, at[visible])


def risk(tank: Tank, event: Event, times: Array, start: Start) -> Result:
    """P(τ ≤ t) at increasing times, as accurately as the page shows it."""
    return risk_to_draw(tank, event, times, start, TOL)


def starting_times(scenario: Scenario) -> tuple[float, ...]:
    """Each month, day or hour of the cycle, or else even steps through the schedule."""
    model = scenario.model
    if calendar := Calendar.of(scenario):
        return tuple(calendar.edges[:-1].tolist())
    end = model.period or model.switch_times.max(initial=0)
    return tuple(np.linspace(0, end, STARTS + (not model.period), not model.period).tolist())


def risk_by_start(
    tank: Tank,
    event: Event,
    horizon: float,
    start: Start,
    times: Sequence[float],
    progress: Progress = silent,
    executor: Executor | None = None,
) -> Result:
    """The risk within the horizon for the same tank, started at each of these times."""
    tasks = [partial(risk, _started(tank, t), event, np.array([horizon]), start) for t in times]
    found = run_tasks(tasks, executor, progress)
    values, errors = np.array([(float(one), one.error) for one in found]).T
    return Result(values, errors.max(), found[0].method, TOL, {"time": times}, errors)


def simulate_by_start(
    tank: Tank,
    event: Event,
    horizon: float,
    start: Start,
    times: Sequence[float],
    *,
    paths: int,
    seed: int,
    progress: Progress = silent,
) -> list[Estimate]:
    """`risk_by_start` by simulation, with fresh paths at each time."""
    options: dict[str, Any] = {"paths": paths, "seed": np.random.default_rng(seed), "start": start}
    return [
        _started(tank, time).simulate_probability(
            event, [horizon], progress=part(progress, k, len(times)), **options
        )
        for k, time in enumerate(times)
    ]


def level_fan(tank: Tank, horizon: float, start: Start) -> LevelFan:
    """The fan up to the horizon. Scripts exported by release 0.1 call this."""
    times = np.linspace(0, horizon, POINTS)
    return LevelFan.of(tank.level_distribution(times, start=start, tol=FAN_TOL))


def cycle_tol(settled: LongRun) -> float:
    """A tolerance fine enough to show when in the cycle the tank is short, unless that is rare."""
    quarter = float(f"{float(settled.time_short) / 4:.1g}")
    return min(quarter, FAN_TOL) if quarter >= SMALL else FAN_TOL


def settled_law(settled: LongRun) -> StationaryLaw:
    """The level's law in a long run with no cycle, by the grid, for all states together."""
    law = settled.level_distribution([0.0], tol=FAN_TOL)
    # The cdf jumps to 1 at a lid, which a line must not be drawn through.
    shown = law.levels < (settled.tank.capacity or np.inf)
    levels, found = law.levels[shown], law.cdf
    axes: Axes = {"level": levels, "state": ["all"]}
    cdf = replace(found, values=found.values[0, shown], errors=found.bounds[0, shown], axes=axes)
    return StationaryLaw(levels, cdf, float(law.empty), float(law.full))


def simulate_settled_level(
    tank: Tank,
    times: Sequence[float],
    levels: Sequence[float],
    *,
    paths: int,
    seed: int,
    progress: Progress = silent,
) -> SimulatedLevels:
    """The level's long-run law at these times of the period, by simulation."""
    settled = tank.simulate_long_run(paths=paths, seed=seed, progress=progress)
    return settled.level_distribution(times, levels)


def _started(tank: Tank, time: float) -> Tank:
    return replace(tank, start_time=time)


def example_path(
    tank: Tank, event: Event, horizon: float, start: Start, seed: Sequence[int], eventful: bool
) -> SamplePath:
    """A random path or, if `eventful`, one that has the event, if a short search finds one."""
    draw = partial(
        tank.sample_paths, event, horizon=horizon, start=start, seed=np.random.default_rng(seed)
    )
    (first,) = draw()
    # A small batch first, which is enough unless the event is rare.
    most = min(SEARCHED_CORNERS // len(first.times), MOST_SEARCHED) * eventful
    searched = (path for count in (most // 10, most) if count for path in draw(paths=count))
    return next((path for path in chain([first], searched) if path.passage < np.inf), first)
