"""The mean and the standard deviation of τ, from paths that are followed until they pass."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.methods.progress import silent
from whf.methods.simulation.batch import TRIAL_PATHS, PathBatch
from whf.methods.simulation.estimate import Estimate, Z, average
from whf.methods.simulation.passage import Goal, check_kept, default_horizon, passages
from whf.result import Axes, warn_of_accuracy
from whf.text import words

LONGEST_PATH = 1_000_000  # events; above the engine's limit, as only the last few go so far
TRIAL_SHARE = 1 / 16  # of the horizon, by which half of some trial paths must be decided


class Waits:
    """The batch's passage times, cut off at the horizon, and a count of those that were.

    `drifts_away` says that the level has no wall behind it and no drift towards the goal, so that
    the paths still under way after a long time make the moments infinite.
    """

    def __init__(
        self, goal: Goal, batch: PathBatch, horizon: float | None, drifts_away: bool
    ) -> None:
        if horizon is None:
            horizon = default_horizon(goal) if drifts_away else _horizon(goal, batch)
        self.goal, self.batch, self.horizon, self.drifts_away = goal, batch, horizon, drifts_away
        self.axes: Axes = {"start": batch.names}
        self.longest, self.undecided, self.never = np.zeros((3, batch.starts))

    def chunks(self) -> Iterator[tuple[Array, Array]]:
        """Run the batch, and yield the start and the time of each path of each chunk."""
        starts, away = self.batch.starts, self.drifts_away
        for found in passages(self.goal, self.batch, self.horizon, LONGEST_PATH):
            time = np.minimum(found.time, self.horizon)
            np.maximum.at(self.longest, found.start, time)
            self.undecided += np.bincount(found.start, found.undecided & (not away), starts)
            lost = np.isinf(found.time) & (away | ~found.undecided)
            self.never += np.bincount(found.start, lost, starts)
            yield found.start, time

    def qualified(self, moment: Estimate, name: str) -> Estimate:
        """A moment of the times that were run, with allowance for the paths that did not pass."""
        goal, never = self.goal, self.never > 0
        other_exit = goal.rear_absorbs and not goal.rear_counts
        may_fail = self.drifts_away or other_exit or goal.dynamics.killing.any()  # if seldom
        unbounded = (self.undecided > 0) | (may_fail & (self.longest > 0))
        cut_off = float(self.undecided[~never].max(initial=0) / self.batch.paths)
        if cut_off:
            warn_of_accuracy(
                f"Up to {cut_off:.2%} of the paths were cut off at time "
                f"{words.number(self.horizon)}, so the simulated {name} is too low. "
                "Give a longer horizon."
            )
        return replace(
            moment,
            values=np.where(never, np.inf, moment.values),
            stderr=np.where(never, 0.0, moment.stderr),
            low=np.where(never, np.inf, moment.low),
            high=np.where(unbounded | never, np.inf, moment.high),
            cut_off=cut_off,
            converged=not cut_off,
        )


def mean_passage(waits: Waits) -> Estimate:
    """The mean time by start; inf if a path is seen never to pass."""
    batch = waits.batch
    sums, squares = np.zeros((2, batch.starts))
    for start, time in waits.chunks():
        sums += np.bincount(start, time, batch.starts)
        squares += np.bincount(start, time**2, batch.starts)
    # τ has no upper bound, so allow for missed paths that are a little longer than any seen.
    top = waits.longest + sums / batch.paths
    mean = average(sums, squares, batch.paths, waits.axes, waits.horizon, top)
    return waits.qualified(mean, "mean time")


def std_passage(waits: Waits) -> Estimate:
    """The standard deviation by start, as the root of the mean squared deviation."""
    paths = waits.batch.paths
    check_kept(waits.batch)
    times = np.concatenate([time for _, time in waits.chunks()]).reshape(paths, -1)
    # As for the mean, a missed path may take the mean and the longest time together. In units of
    # the longest, its squared deviation is then 1, and no power overflows.
    unit = waits.longest
    squares = ((times - times.mean(axis=0)) / np.where(unit > 0, unit, 1)) ** 2
    squares *= paths / max(paths - 1, 1)
    found = average(squares.sum(axis=0), (squares**2).sum(axis=0), paths, waits.axes, waits.horizon)
    values, low, high = unit * np.sqrt([found.values, found.low, found.high])
    # The delta method, except near 0, where the root is too steep for it.
    stderr = unit * found.stderr / np.sqrt(np.maximum(4 * found.values, Z * found.stderr))
    spread = replace(found, values=values, stderr=stderr, low=low, high=high)
    return waits.qualified(spread, "standard deviation")


def _horizon(goal: Goal, batch: PathBatch) -> float:
    """As far as a path can be followed, after a trial shows that most pass far sooner."""
    pace = goal.chain().pace(goal.walls)
    horizon = max(min(LONGEST_PATH / 2 / pace, 1e100) if pace else 0.0, default_horizon(goal))
    paths = -(-TRIAL_PATHS // batch.starts)
    trial = replace(batch, paths=paths, rng=np.random.default_rng(0), progress=silent)
    until = max(TRIAL_SHARE * horizon, default_horizon(goal))
    (found,) = passages(goal, trial, until, LONGEST_PATH)
    if (np.isinf(found.time) & ~found.undecided).any():
        return until  # some paths never pass, so the others need not be waited for
    if found.undecided.mean() > 1 / 2:
        raise MethodError(
            f"The event is too rare to simulate its mean time: most paths have not had it by "
            f"time {words.number(until)}."
        )
    return horizon
