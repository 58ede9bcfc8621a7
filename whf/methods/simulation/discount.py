"""E[exp(−cτ)] as the mean of exp(−cτ) over simulated paths.

A path that has not passed by the horizon T scores 0, which is too low by at most exp(−cT). The
answer is marked as not converged if that bias may exceed the width of its interval.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.estimate import Estimate, average
from whf.methods.simulation.levels import readings
from whf.methods.simulation.passage import Goal, default_horizon, passages
from whf.result import Axes, warn_of_accuracy
from whf.text import words


def discounted(
    goal: Goal,
    batch: PathBatch,
    discounts: Array,
    horizon: float | None,
    end_states: Sequence[str] | None = None,
) -> Estimate:
    """E[exp(−cτ)] for each c in `discounts`, from one set of paths, shaped (c, start).

    Given the states' names as `end_states`, it is split by the state at passage, along a last axis.
    """
    negligible = np.log(max(1e6, 100 * batch.paths))  # exp(−this) is far below the sampling error
    chosen = horizon is not None
    if horizon is None:
        horizon = min(default_horizon(goal), negligible / max(discounts.min(), 1e-300))
    horizon = checks.number(horizon, "The horizon")

    by_end = end_states is not None
    starts, ends = batch.starts, goal.dynamics.states if by_end else 1
    sums, squares = np.zeros((2, len(discounts), starts * ends))
    undecided = np.zeros(starts)
    for found in passages(goal, batch, horizon):
        undecided += np.bincount(found.start[found.undecided], minlength=starts)
        (hit,) = np.isfinite(found.time).nonzero()
        time, entry = found.time.take(hit), (found.start * ends + found.state * by_end).take(hit)
        for k, c in enumerate(discounts):
            weight = np.exp(-c * time)
            sums[k] += np.bincount(entry, weight, starts * ends)
            squares[k] += np.bincount(entry, weight**2, starts * ends)

    axes: Axes = {"c": discounts, "start": batch.names}
    axes = axes if end_states is None else {**axes, "end": end_states}
    shape = [len(labels) for labels in axes.values()]
    towards = goal.can_end.any(axis=0)
    # Entries that need no simulating: no passage can end there, or it happens at once.
    later = batch.weights @ ~goal.at_once > 0
    uncertain = np.outer(later, towards) if by_end else later & towards.any()
    estimate = average(
        sums.reshape(shape), squares.reshape(shape), batch.paths, axes, horizon, uncertain=uncertain
    )
    shares = undecided / batch.paths
    left = np.outer(np.exp(-discounts * horizon), shares)  # the most that can be missing
    width = (estimate.high - estimate.low).reshape(*left.shape, -1).max(axis=2)
    converged = chosen or bool(
        (left <= width).all() or (left * _return_chance(goal, batch, horizon) <= width).all()
    )
    if not converged:
        warn_of_accuracy(
            f"Up to {shares.max():.1%} of the paths were cut off at time {words.number(horizon)} "
            "and may yet pass, so the simulated values may be too low. Give a longer horizon."
        )
    return replace(estimate, cut_off=float(shares.max()), converged=converged)


def _return_chance(goal: Goal, batch: PathBatch, horizon: float) -> float:
    """Roughly the chance that a path cut off at the horizon would still have passed.

    Say that trial paths move away by m ± s in the horizon's second half. A Brownian motion that
    does so comes back from 2m away with the chance exp(−4m²/s²).
    """
    if goal.rear_counts:  # there is no way to drift off
        return 1.0
    walls = replace(
        goal.walls, **{"ceiling" if goal.direction > 0 else "floor": goal.direction * np.inf}
    )
    rng, times = np.random.default_rng(0), np.array([horizon / 2, horizon])
    seen, _ = readings(Chain(goal.dynamics), walls, batch.trial_states(rng), times, rng)
    away = -goal.direction * np.diff(seen)
    if away.mean() <= 0:
        return 1.0
    return float(np.exp(-4 / max((away / away.mean()).var(), 1e-3)))
