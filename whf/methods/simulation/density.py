"""The density of τ, as the share of passages in a window around each time, over its width.

The density can step, at a switch or where the quickest paths arrive, and no kernel is unbiased
there. So the interval is built to allow for the window. Wherever the density is monotone across it,
steps included, its value at t lies between its means over the half before t and the half after. The
interval spans the binomial intervals of both. At a smooth peak, what is left is of second order.

Passage times that coincide are an atom, and are left out. An atom that only one path hits cannot be
told from the density, and counts as that one path.
"""

from dataclasses import dataclass, field

import numpy as np

from whf.checks import Array
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.estimate import Estimate, average
from whf.methods.simulation.legs import ROUNDING
from whf.methods.simulation.passage import Goal, default_horizon, passage_times
from whf.result import Axes

WIDEST = 0.1  # the default bandwidth is at most this share of the latest time
FEWEST = 10  # passages from which to choose a narrower one


@dataclass(frozen=True, eq=False, repr=False)
class DensityEstimate(Estimate):
    """An `Estimate` whose value at t is the mean density within `bandwidth` of t, from time 0 on.

    Attributes
    ----------
    bandwidth : ndarray, shape (time, start)
    """

    bandwidth: Array = field(kw_only=True)

    def at(self, position: int) -> "DensityEstimate":
        part = vars(super().at(position)) | {"bandwidth": self.bandwidth[position]}
        return DensityEstimate(**part)


def passage_density(
    goal: Goal, batch: PathBatch, times: Array, bandwidth: float | None
) -> DensityEstimate:
    """The density at each of the times, by start. With no `bandwidth`, the passages choose it."""
    widest = bandwidth or WIDEST * (times.max() or default_horizon(goal) / 1000)
    horizon = float(max(times.max(), 2 * widest) + widest)
    samples = [_without_atoms(column) for column in passage_times(goal, batch, horizon)[0].T]
    reach = np.full((len(times), batch.starts), widest)
    if bandwidth is None:
        reach = np.minimum(reach, np.transpose([_bandwidths(each, times) for each in samples]))
    axes: Axes = {"time": times, "start": batch.names}

    def mean_density(since: Array, until: Array) -> Array:
        """Its value, standard error, low and high."""
        ends = zip(samples, since.T, until.T, strict=True)
        hits = np.transpose([np.searchsorted(s, b) - np.searchsorted(s, a) for s, a, b in ends])
        share = average(hits, hits, batch.paths, axes, horizon)
        return np.array([share.values, share.stderr, share.low, share.high]) / (until - since)

    now = times[:, None] + 0 * reach
    value, stderr, low, high = mean_density((now - reach).clip(0), now + reach)
    # Near time 0 there is too little before. So take the second half after, and mirror the change.
    first = now < reach / 10
    other = mean_density(np.where(first, now + reach, now - reach).clip(0), now + first * 2 * reach)
    after = mean_density(now, now + reach)
    other = np.where(first, after + (after[0] - other[0]), other)
    low = np.min([low, other[2], after[2]], axis=0).clip(0)
    high = np.max([high, other[3], after[3]], axis=0)
    return DensityEstimate(value, stderr, low, high, batch.paths, axes, horizon, bandwidth=reach)


def _without_atoms(times: Array) -> Array:
    """The finite times after 0 that no other one equals, in order."""
    times = np.sort(times[np.isfinite(times) & (times > 0)])
    tied = np.diff(times, prepend=-np.inf, append=np.inf) <= ROUNDING * np.append(times, 0)
    return times[~(tied[:-1] | tied[1:])]


def _bandwidths(sample: Array, times: Array) -> Array:
    """For m passages: their interquartile range over ∛m, as in the Freedman-Diaconis rule.

    At a sharp peak it is narrowed, so that neither half of a window holds over m^(2/3) of them.
    """
    size = len(sample)
    if size < FEWEST:
        return np.full(len(times), np.inf)
    usual = np.ptp(np.quantile(sample, [0.25, 0.75])) / size ** (1 / 3)
    most = round(size ** (2 / 3))
    padded = np.concatenate([np.full(most, -np.inf), sample, np.full(most, np.inf)])
    place = np.searchsorted(sample, times) + most
    nearest = np.minimum(times - padded[place - most], padded[place + most - 1] - times)
    return np.minimum(usual, nearest)
