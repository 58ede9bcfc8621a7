"""A tank's risk and level from now to a horizon, at the points that a picture needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, cast

import numpy as np

from whf.checks import Array
from whf.methods.simulation import SamplePath
from whf.model import Event
from whf.result import Result
from whf.scenario import Scenario
from whf.studies.defaults import default_tank
from whf.tank import Tank

POINTS = 121
SIMULATED_POINTS = 18
TOL = 1e-3
FINE_TOL = 1e-4  # for a risk so small that TOL would leave it fewer than two digits
FAN_TOL = 5e-3  # about a pixel on an axis from 0 to 1
MOST_JUMPS = 50
SEARCHED_CORNERS = 20_000  # on all the paths tried in one search, about
MOST_SEARCHED = 300
FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
CHANCES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.9)  # for the quantiles of τ
HORIZONS = 3  # how many of the scenario's horizons are searched for them


@dataclass(frozen=True, eq=False)
class RiskCurve:
    """P(τ ≤ t) at `times`. It jumps at each position in `jumps`, from the value just before."""

    times: Array
    result: Result
    jumps: Array

    @property
    def values(self) -> Array:
        return self.result.values[:, 0]


@dataclass(frozen=True, eq=False)
class LevelFan:
    """`quantiles` has a row for each probability in `FAN`, read off levels `step` apart."""

    times: Array
    quantiles: Array
    step: float
    mean: Result
    empty: Result
    full: Result
    cdf: Result


def asked(scenario: Scenario) -> tuple[Tank, Event]:
    """The scenario's own tank and event, or ones that suit it."""
    tank, event = scenario.tank or default_tank(scenario), scenario.view.tank.event
    return tank, cast(Event, event) if event in tank.events else "empty"


def simulated_times(horizon: float) -> tuple[float, ...]:
    return tuple(np.linspace(0, horizon, SIMULATED_POINTS + 1)[1:].tolist())


def risk_curve(tank: Tank, event: str, horizon: float, start: Any) -> RiskCurve:
    """The risk up to the horizon, with a point on either side of each jump."""
    jumps = np.asarray(tank.jump_times(event, horizon, start=start), float)
    jumps = jumps[(jumps > 0) & (jumps <= horizon)][:MOST_JUMPS]
    times = np.unique(np.concatenate([np.linspace(0, horizon, POINTS), jumps, jumps * (1 - 1e-6)]))
    result = tank.probability(event, times, start=start, tol=TOL)
    if result.converged and result.error > max(FINE_TOL, result.values[-1, 0] / 20):
        result = replace(tank.probability(event, times, start=start, tol=FINE_TOL), tol=TOL)
    at = np.searchsorted(times, jumps)
    heights = result.values[at, 0] - result.values[at - 1, 0]
    return RiskCurve(times, result, at[heights > max(result.error, result.values[-1, 0] / 500)])


def level_fan(tank: Tank, horizon: float, start: Any) -> LevelFan:
    times = np.linspace(0, horizon, POINTS)
    law = tank.level_distribution(times, start=start, tol=FAN_TOL)
    quantiles = np.array([law.quantile(p)[:, 0] for p in FAN])
    return LevelFan(
        times, quantiles, float(np.diff(law.levels).max()), law.mean, law.empty, law.full, law.cdf
    )


def example_path(
    tank: Tank, event: Event, horizon: float, start: Any, seed: Sequence[int], eventful: bool
) -> SamplePath:
    """A random path or, if `eventful`, one that has the event, if a short search finds one."""
    draw = partial(
        tank.sample_paths, event, horizon=horizon, start=start, seed=np.random.default_rng(seed)
    )
    (first,) = draw()
    most = min(SEARCHED_CORNERS // len(first.times), MOST_SEARCHED) * eventful
    searched = (path for count in (most // 10, most) if count for path in draw(paths=count))
    return next((path for path in chain([first], searched) if path.passage < np.inf), first)
