"""The quantiles of τ, from the order of the simulated passage times."""

import numpy as np

from whf.checks import Array
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.estimate import Estimate, Z
from whf.methods.simulation.legs import ROUNDING
from whf.methods.simulation.passage import Goal, default_horizon, passage_times
from whf.result import Axes, warn_of_accuracy
from whf.text import words


def passage_quantiles(
    goal: Goal, batch: PathBatch, shares: Array, horizon: float | None, drifts_away: bool
) -> Estimate:
    """Shaped (probability, start), with inf for a time after the horizon.

    With no horizon given, it warns if such a quantile may only be later. That is not so if the
    level `drifts_away`, as `mean_time.Waits` explains.
    """
    until = default_horizon(goal) if horizon is None else horizon
    times, undecided = passage_times(goal, batch, until)
    value, low, high = _order_statistics(times, shares)
    width = np.subtract(high, low, out=np.full_like(low, np.inf), where=high < np.inf)
    cut_off = float(undecided.max() / batch.paths)
    found_so_far = np.isfinite(times).sum(axis=0)
    may_come = np.isinf(value) & (found_so_far + undecided >= shares[:, None] * batch.paths)
    too_soon = horizon is None and may_come.any() and not drifts_away
    if too_soon:
        warn_of_accuracy(
            f"Up to {cut_off:.2%} of the paths were cut off at time {words.number(until)}, "
            "so a quantile given as inf may only be later. Give a longer horizon."
        )
    axes: Axes = {"probability": shares, "start": batch.names}
    return Estimate(
        value, width / (2 * Z), low, high, batch.paths, axes, until, cut_off, converged=not too_soon
    )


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
