"""Where the level of each path stands at given times."""

from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.errors import ModelError
from whf.methods.simulation.batch import CHUNK, Batch
from whf.methods.simulation.engine import ROUNDING, Chain, Walls, walk
from whf.methods.simulation.estimate import Estimate, average
from whf.model import Model
from whf.result import Axes

MOST_READINGS = 1_000_000  # paths × times held at once
MOST_VALUES = 2_000_000  # times × levels × start states in an answer


@dataclass(frozen=True, eq=False)
class SimulatedLevels:
    """`mean`, `empty` and `full` are shaped (time, start), and `cdf` (time, level, start)."""

    mean: Estimate
    empty: Estimate
    full: Estimate
    cdf: Estimate
    levels: Array


def level_law(
    model: Model, walls: Walls, batch: Batch, times: Array, levels: Array | None
) -> SimulatedLevels:
    """The law of a level whose floor is 0. Without `levels`, they span all that it can reach."""
    chain, horizon = Chain(model), float(times.max())
    top = np.minimum(walls.level + chain.rate.max() * times, walls.ceiling)[:, None]
    levels = np.linspace(0, top.max(), 101) if levels is None else levels
    shape = (len(times), batch.starts)
    if len(levels) * np.prod(shape) > MOST_VALUES:
        raise ModelError(f"That is over {MOST_VALUES:,} values; reduce the times or the levels.")
    batch.check_work(
        chain.most_events(horizon),
        lambda states, rng: walk(chain, walls, states, horizon, rng),
        extra=len(times),
    )

    slack = ROUNDING * top.max()
    marks, position = np.unique(levels, return_inverse=True)
    sums, squares, empty, full = totals = np.zeros((4, *shape))
    counts = np.zeros((*shape, len(marks) + 1))
    for start in batch.chunks(min(CHUNK, MOST_READINGS // len(times))):
        seen = readings(chain, walls, batch.states(start), times, batch.rng)
        entry = (np.arange(len(times)) * shape[1] + start[:, None]).ravel()
        scores = (seen, seen**2, seen <= slack, seen >= walls.ceiling - slack)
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
    )


def readings(
    chain: Chain, walls: Walls, states: Array, times: Array, rng: np.random.Generator
) -> Array:
    """The level of each path at each time, flattened from (path, time)."""
    order = np.argsort(times)
    ordered = np.append(times[order], np.inf)
    seen, done = np.empty((len(states), len(times))), np.zeros(len(states), int)
    for legs in walk(chain, walls, states, times.max(), rng):
        first = done[legs.path]
        (due,) = (ordered[first] < legs.ended).nonzero()
        done[legs.path[due]] = last = np.searchsorted(ordered, legs.ended[due])
        spans = last - first[due]
        leg = due.repeat(spans)
        k = np.arange(len(leg)) + (last - spans.cumsum()).repeat(spans)
        since = ordered[k] - legs.began[leg]
        seen[legs.path[leg], order[k]] = legs.level[leg] + legs.rate[leg] * since
    return seen.clip(walls.floor, walls.ceiling).ravel()
