"""The density of τ, as the share of passages in a window around each time, over its width.

The density can step where the quickest paths arrive, and no kernel is unbiased there. So the
interval is built to allow for the window. Wherever the density is monotone across it, steps
included, its value at t lies between its means over the half before t and the half after. The
interval spans the binomial intervals of both. At a smooth peak, what is left is of second order.

A switch often ends a rise in a sharp peak, which neither half would reach. So a window stays within
the regime of its time.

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
from whf.model.dynamics import Dynamics
from whf.result import Axes

WIDEST = 0.1  # the default bandwidth is at most this share of the latest time
FEWEST = 10  # passages from which to choose a narrower one


@dataclass(frozen=True, eq=False, repr=False)
class DensityEstimate(Estimate):
    """An `Estimate` whose value at t is the mean density within `bandwidth` of t, in t's regime.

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
    horizon = float(times.max() + 2 * widest)
    samples = [_without_atoms(column) for column in passage_times(goal, batch, horizon)[0].T]
    begins, ends = (edge[:, None] for edge in _regimes_around(goal.dynamics, times))
    reach = np.minimum(np.full((len(times), batch.starts), widest), (ends - begins) / 2)
    if bandwidth is None:
        reach = np.minimum(reach, np.transpose([_bandwidths(each, times) for each in samples]))
    axes: Axes = {"time": times, "start": batch.names}

    def mean_density(since: Array | int, until: Array | int) -> Array:
        """Its value, standard error, low and high, between so many bandwidths from each time."""
        first, last = (np.clip(times[:, None] + k * reach, begins, ends) for k in (since, until))
        columns = zip(samples, first.T, last.T, strict=True)
        hits = np.transpose([np.searchsorted(s, b) - np.searchsorted(s, a) for s, a, b in columns])
        share = average(hits, hits, batch.paths, axes, horizon)
        return np.array([share.values, share.stderr, share.low, share.high]) / (last - first)

    # Near an end of the regime there is no room for a half-window on that side. Its mean is then
    # extrapolated linearly from the two nearest half-windows on the other side.
    early, late = times[:, None] - begins < reach / 10, ends - times[:, None] < reach / 10
    before = mean_density(np.where(early, 1, -1), np.where(early, 2, 0))
    after = mean_density(np.where(late, -2, 0), np.where(late, -1, 1))
    before = np.where(early, _mirrored(after, before), before)
    after = np.where(late, _mirrored(before, after), after)
    value, stderr, low, high = mean_density(-1, 1)
    low = np.min([low, before[2], after[2]], axis=0).clip(0)
    high = np.max([high, before[3], after[3]], axis=0)
    return DensityEstimate(value, stderr, low, high, batch.paths, axes, horizon, bandwidth=reach)


def _mirrored(near: Array, far: Array) -> Array:
    """2 × near − far, from two independent estimates, each its value, error, low and high."""
    value, stderr = 2 * near[0] - far[0], np.hypot(2 * near[1], far[1])
    down = np.hypot(2 * (near[0] - near[2]), far[3] - far[0])
    up = np.hypot(2 * (near[3] - near[0]), far[0] - far[2])
    return np.array([value, stderr, value - down, value + up])


def _regimes_around(dynamics: Dynamics, times: Array) -> tuple[Array, Array]:
    """When the regime of each time begins and ends. A time at a switch is in the later one."""
    period = dynamics.period if len(dynamics.switch_times) else None
    cycles, phase = np.divmod(times * (1 + ROUNDING), period or np.inf)
    edges = np.append(dynamics.regime_starts, period or np.inf)
    regime, passed = np.searchsorted(edges, phase, "right") - 1, cycles * (period or 0)
    return passed + edges[regime], passed + edges[regime + 1]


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
