"""Where the level of each path stands at given times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.methods.simulation.batch import CHUNK, PathBatch
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.engine import walk
from whf.methods.simulation.estimate import Estimate, average
from whf.methods.simulation.legs import ROUNDING, Legs, LevelRange
from whf.methods.simulation.scatter import likely_rise
from whf.model.dynamics import Dynamics
from whf.result import Axes, Fields

MOST_READINGS = 1_000_000  # paths × times held at once
MOST_VALUES = 2_000_000  # times × levels × start states in an answer


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedLevels(Fields):
    """The level's simulated law.

    Attributes
    ----------
    mean, empty, full, short : Estimate, shape (time, start)
        The mean level, and the chances of being empty, full, and short: empty, with a negative rate
        and no noise.
    cdf : Estimate, shape (time, level, start)
        P(level ≤ x) for each x in `levels`.
    """

    mean: Estimate
    empty: Estimate
    full: Estimate
    cdf: Estimate
    levels: Array
    short: Estimate


def level_law(
    dynamics: Dynamics, walls: LevelRange, batch: PathBatch, times: Array, levels: Array | None
) -> SimulatedLevels:
    """The law of a level whose floor is 0. Without `levels`, they span its likely reach."""
    chain, horizon = Chain(dynamics), float(times.max())
    highest = walls.level + chain.zone_rates.max() * times + likely_rise(dynamics, times)
    top = np.minimum(highest, walls.ceiling)[:, None]
    levels = np.linspace(0, top.max(), 101) if levels is None else levels
    shape = (len(times), batch.starts)
    if len(levels) * np.prod(shape) > MOST_VALUES:
        raise ModelError(f"That is over {MOST_VALUES:,} values; reduce the times or the levels.")
    batch.check_work(
        chain.most_events(horizon, walls),
        lambda states, rng: walk(chain, walls, states, horizon, rng, stops=times),
        extra=len(times),
    )

    slack = ROUNDING * top.max()
    marks, position = np.unique(levels, return_inverse=True)
    sums, squares, empty, full, short = totals = np.zeros((5, *shape))
    counts = np.zeros((*shape, len(marks) + 1))
    for start in batch.chunks(min(CHUNK, MOST_READINGS // len(times))):
        seen, rates = map(np.ravel, readings(chain, walls, batch.states(start), times, batch.rng))
        entry = (np.arange(len(times)) * shape[1] + start[:, None]).ravel()
        dry = seen <= slack
        scores = (seen, seen**2, dry, seen >= walls.ceiling - slack, dry & (rates < 0))
        for total, score in zip(totals, scores, strict=True):
            total += np.bincount(entry, score, total.size).reshape(shape)
        bins = entry * (len(marks) + 1) + np.searchsorted(marks + slack, seen)
        counts += np.bincount(bins, minlength=counts.size).reshape(counts.shape)

    below = counts.cumsum(axis=2)[:, :, position].swapaxes(1, 2)
    axes: Axes = {"time": times, "start": batch.names}
    by_level: Axes = {"time": times, "level": levels, "start": batch.names}
    return SimulatedLevels(
        average(sums, squares, batch.paths, axes, horizon, top),
        average(empty, empty, batch.paths, axes, horizon),
        average(full, full, batch.paths, axes, horizon),
        average(below, below, batch.paths, by_level, horizon),
        levels,
        average(short, short, batch.paths, axes, horizon),
    )


def readings(
    chain: Chain, walls: LevelRange, states: Array, times: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The level of each path at each time, and its rate then, each shaped (path, time).

    The rate is given as 0 in a noisy state, which is never held at a wall.
    """
    levels, rates = np.empty((2, len(states), len(times)))
    for legs, due, position, since in at_times(chain, walls, states, times, rng):
        place = legs.path[due], position
        levels[place], rates[place] = legs.level[due] + legs.rate[due] * since, legs.rate[due]
    return levels.clip(walls.floor, walls.ceiling), rates


def at_times(
    chain: Chain, walls: LevelRange, states: Array, times: Array, rng: np.random.Generator
) -> Iterator[tuple[Legs, Array, Array, Array]]:
    """`walk`, with the times that fall within each step's legs.

    For each such time it gives the leg, the position in `times`, and how far into the leg it is.
    On a noisy leg that is always 0.
    """
    order = np.argsort(times)
    ordered, done = np.append(times[order], np.inf), np.zeros(len(states), int)
    for legs in walk(chain, walls, states, times.max(), rng, stops=times):
        first = done[legs.path]
        (due,) = (ordered[first] < legs.ended).nonzero()
        done[legs.path[due]] = last = np.searchsorted(ordered, legs.ended[due])
        spans = last - first[due]
        leg = due.repeat(spans)
        k = np.arange(len(leg)) + (last - spans.cumsum()).repeat(spans)
        yield legs, leg, order[k], ordered[k] - legs.began[leg]
