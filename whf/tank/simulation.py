"""A Monte Carlo counterpart of each of the tank's answers.

Each takes `paths` per start state, a `seed`, and optionally one `start` state and a `progress`
callback. It returns an `Estimate` shaped as the exact answer.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods.progress import Progress
from whf.methods.simulation.batch import Batch, Seed
from whf.methods.simulation.discount import discounted
from whf.methods.simulation.engine import ROUNDING, Walls
from whf.methods.simulation.estimate import Estimate, Z, average
from whf.methods.simulation.levels import SimulatedLevels, level_law
from whf.methods.simulation.passage import Goal, passages, patience
from whf.methods.simulation.paths import SamplePath, trace
from whf.model import Start
from whf.result import Axes

if TYPE_CHECKING:
    from whf.tank.tank import Tank

MOST_KEPT = 10_000_000  # passage times held at once, which only quantiles need


def simulate_transform(
    tank: Tank,
    event: str,
    c: ArrayLike,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    horizon: float | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """E[exp(−cτ)] by start state. A list of c shares its paths, and is shaped (c, start)."""
    goal, batch = _goal(tank, event), Batch.of(tank.model, start, paths, seed, progress)
    if checks.array(c, "c").ndim:
        return discounted(goal, batch, checks.numbers(c, "c"), horizon, by_end=False)
    return discounted(goal, batch, np.array([checks.number(c, "c")]), horizon, by_end=False).at(0)


def simulate_probability(
    tank: Tank,
    event: str,
    times: ArrayLike,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    progress: Progress | None = None,
) -> Estimate:
    """P(τ ≤ t), shaped (time, start)."""
    goal, batch = _goal(tank, event), Batch.of(tank.model, start, paths, seed, progress)
    asked = checks.numbers(times, "times")
    hits = np.zeros((len(asked), batch.starts))
    for found in passages(goal, batch, asked.max()):
        for i in range(batch.starts):
            ordered = np.sort(found.time[found.start == i])
            hits[:, i] += np.searchsorted(ordered, asked * (1 + ROUNDING), side="right")
    return average(hits, hits, batch.paths, {"time": asked, "start": batch.names}, asked.max())


def simulate_quantile(
    tank: Tank,
    event: str,
    probabilities: ArrayLike,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    horizon: float | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """The first t with P(τ ≤ t) ≥ p, shaped (probability, start); inf if after the horizon."""
    goal, batch = _goal(tank, event), Batch.of(tank.model, start, paths, seed, progress)
    shares = checks.shares(probabilities, "probabilities")
    checks.count(batch.paths, "The number of paths", 1, MOST_KEPT // batch.starts)
    horizon = patience(goal) if horizon is None else checks.number(horizon, "The horizon")

    times, filled = np.empty(batch.paths * batch.starts), 0
    undecided = np.zeros(batch.starts)
    for found in passages(goal, batch, horizon):
        times[filled : filled + len(found.time)] = found.time
        filled += len(found.time)
        undecided += np.bincount(found.start[found.undecided], minlength=batch.starts)
    value, low, high = _order_statistics(times.reshape(batch.paths, -1), shares)
    stderr = np.subtract(high, low, out=np.full_like(low, np.inf), where=high < np.inf) / (2 * Z)
    axes: Axes = {"probability": shares, "start": batch.names}
    cut_off = float(undecided.max() / batch.paths)
    return Estimate(value, stderr, low, high, batch.paths, axes, horizon, cut_off)


def simulate_level_distribution(
    tank: Tank,
    times: ArrayLike,
    levels: ArrayLike | None = None,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    progress: Progress | None = None,
) -> SimulatedLevels:
    """The level's mean, its chances of being empty and full, and P(level ≤ x) at each time."""
    batch = Batch.of(tank.model, start, paths, seed, progress)
    marks = None if levels is None else checks.numbers(levels, "levels")
    return level_law(tank.model, _walls(tank), batch, checks.numbers(times, "times"), marks)


def simulate_mean_level(
    tank: Tank,
    times: ArrayLike,
    *,
    paths: int = 10_000,
    seed: Seed = None,
    start: Start = None,
    progress: Progress | None = None,
) -> Estimate:
    """The mean level, shaped (time, start)."""
    return simulate_level_distribution(
        tank, times, [0], paths=paths, seed=seed, start=start, progress=progress
    ).mean


def sample_paths(
    tank: Tank,
    event: str = "empty",
    *,
    horizon: float,
    start: Start = 0,
    paths: int = 1,
    seed: Seed = None,
) -> list[SamplePath]:
    """Paths of the tank's level up to `horizon`, each with the time at which it has the event."""
    return trace(_goal(tank, event), _walls(tank), horizon, start, paths, seed)


def _walls(tank: Tank) -> Walls:
    return Walls(tank.level, 0.0, np.inf if tank.capacity is None else tank.capacity)


def _goal(tank: Tank, event: str) -> Goal:
    direction, _ = tank.approach(event)
    return Goal(tank.model, _walls(tank), direction, first=event == "full_before_empty")


def _order_statistics(times: Array, shares: Array) -> tuple[Array, Array, Array]:
    """Each column's quantiles, with the 95% intervals that the binomial law of ranks gives."""
    times.sort(axis=0)
    size = len(times)
    middle, margin = shares * size, Z * np.sqrt(size * shares * (1 - shares))

    def ranked(ranks: Array) -> Array:
        inside = times[np.clip(ranks, 1, size).astype(int) - 1]
        return np.select([ranks[:, None] < 1, ranks[:, None] > size], [0.0, np.inf], inside)

    value = ranked(np.ceil(middle * (1 - ROUNDING)))
    return value, ranked(np.floor(middle - margin)), ranked(np.ceil(middle + margin) + 1)
