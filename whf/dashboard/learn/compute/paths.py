"""Step 1: simulated paths, added in batches, and the estimate that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from whf.checks import Array
from whf.dashboard.compute.entry import Entry
from whf.methods import features
from whf.methods.simulation import Estimate, SamplePath, sample_paths
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.estimate import average
from whf.methods.simulation.passage import barrier, default_horizon, passages

TRACED = 25  # paths of a batch that are kept whole, to be drawn
ENOUGH = 30  # paths, below which an average is no estimate and gets no interval
NEGLIGIBLE = 1e-5  # a discount at which a path is given up


@dataclass(frozen=True)
class Sample:
    """Each path's passage time (inf if none) and score. The last few are also kept whole."""

    times: Array
    scores: Array
    traced: list[SamplePath]


def horizon(entry: Entry) -> float:
    """How long paths are followed."""
    long = default_horizon(barrier(entry.model, entry.direction, entry.level))
    return min(long, -np.log(NEGLIGIBLE) / entry.c) if entry.c else long


def tolerance(entry: Entry) -> float | None:
    """The tolerance of the true value: the default, or a looser one where only the grid applies."""
    return None if features.takes("clock", entry.problem()) else 1e-3


def turns(entry: Entry) -> float:
    """At most how often a path turns, on average, while it is followed."""
    model = entry.model
    switches = len(model.generators) / model.period if model.period else 0
    pace = np.abs(model.generators).max() + model.dynamics.jump_rates.max() + switches
    return float(pace * horizon(entry))


def sample(entry: Entry, paths: int, seed: int, batch: int = 0) -> Sample:
    """One batch of paths. A path scores exp(−cτ) if it passes in a state that counts."""
    rng, until = np.random.default_rng([seed, batch]), horizon(entry)
    whole = min(paths, TRACED)
    traced = sample_paths(
        entry.model,
        entry.sign,
        entry.level,
        horizon=until,
        start=entry.start,
        paths=whole,
        seed=rng,
    )
    times = np.array([path.passage for path in traced])
    states = np.array([path.passage_state or 0 for path in traced])
    if paths > whole:
        goal = barrier(entry.model, entry.direction, entry.level)
        others = PathBatch.of(entry.model, entry.start, paths - whole, rng)
        for found in passages(goal, others, until):
            times, states = np.r_[found.time, times], np.r_[found.state, states]
    counts = np.isfinite(times) & np.isin(states, entry.ends)
    return Sample(times, counts * np.exp(-entry.c * np.where(counts, times, 0)), traced)


def running_estimate(samples: Sequence[Sample]) -> Estimate:
    """The mean score of the first N paths, with its interval, for N spread out on a log scale."""
    scores = np.concatenate([each.scores for each in samples])
    counts = np.unique(np.geomspace(1, len(scores), 300).round().astype(int))
    sums, squares = np.cumsum(scores)[counts - 1], np.cumsum(scores**2)[counts - 1]
    each = [average(sums[k : k + 1], squares[k : k + 1], n, {}, 0) for k, n in enumerate(counts)]
    values, stderr, low, high = np.hstack([(e.values, e.stderr, e.low, e.high) for e in each])
    return Estimate(values, stderr, low, high, len(scores), {"paths": counts}, np.inf)


@lru_cache(maxsize=8)  # every control on a step asks
def window(entry: Entry) -> float:
    """A stretch of time that holds most passages and, if it is not far off, the first switch."""
    times = sample(entry, 400, seed=0).times
    times = times[np.isfinite(times) & (times > 0)]
    most = 1.2 * float(np.quantile(times, 0.85)) if len(times) else horizon(entry) / 4
    first = 1.3 * entry.model.switch_times[:1].sum()
    return float(min(max(most, first) if first < 2 * most else most, horizon(entry)))
