"""How many paths to run, from which states, in chunks of bounded memory and bounded work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from whf import checks, limits
from whf.checks import Array
from whf.errors import USE_THEORY, MethodError
from whf.methods.progress import Progress, silent
from whf.methods.simulation.legs import Legs
from whf.model import Model, Start

Seed = int | np.random.Generator | None

CHUNK = 65_536  # paths moved together: enough to keep NumPy busy, in a few megabytes
MOST_WORK = 3e9  # events on all paths together, which is a minute or two
SMALL_WORK = 2e7  # not worth a trial run
TRIAL_PATHS = 128


@dataclass(frozen=True)
class PathBatch:
    """The paths that one call simulates.

    Attributes
    ----------
    weights : ndarray, shape (start, state)
        The law of the first state, for each start.
    names : tuple of str
        The starts' labels.
    paths : int
        How many to run from each start.
    repeats : int
        How many such batches the caller will run, which counts towards the limit on work.
    """

    weights: Array
    names: tuple[str, ...]
    paths: int
    rng: np.random.Generator
    progress: Progress
    repeats: int = 1

    @classmethod
    def of(
        cls,
        model: Model,
        start: Start,
        paths: int,
        seed: Seed,
        progress: Progress | None = None,
    ) -> "PathBatch":
        names, weights = model.start_weights(start)
        if not (seed is None or isinstance(seed, np.random.Generator)):
            seed = checks.count(seed, "The seed", 0, 2**128)
        return cls(
            weights,
            tuple(names),
            checks.count(paths, "The number of paths", 1, limits.PATHS),
            np.random.default_rng(seed),
            progress or silent,
        )

    @property
    def starts(self) -> int:
        return len(self.names)

    def states(self, start: Array, rng: np.random.Generator | None = None) -> Array:
        """A first state for each path, given the position of its start."""
        if np.count_nonzero(self.weights) == self.starts:
            return self.weights.argmax(axis=1).take(start)
        (law,) = self.weights
        return (rng or self.rng).choice(len(law), len(start), p=law)

    def trial_states(self, rng: np.random.Generator) -> Array:
        """First states for a few paths, whose run leaves the batch's own random numbers alone."""
        return self.states(np.arange(max(TRIAL_PATHS, self.starts)) % self.starts, rng)

    def chunks(self, size: int = CHUNK) -> Iterator[Array]:
        """For each path of each chunk, the position of its start."""
        total = self.paths * self.starts
        turns = np.arange(min(size, total) + self.starts) % self.starts
        for first in range(0, total, size):
            last = min(first + size, total)
            yield turns[first % self.starts :][: last - first]
            self.progress(last / total)

    def check_work(
        self,
        most: float,
        trial: Callable[[Array, np.random.Generator], Iterator[Legs]],
        extra: int = 0,
    ) -> None:
        """Refuse too much work, at `extra` units a path and one for each of its events.

        `most` bounds a path's events. Where that is large, a few `trial` paths measure them.
        """
        total = self.paths * self.starts * self.repeats
        if (most + extra) * total <= SMALL_WORK or total <= TRIAL_PATHS:
            return
        rng = np.random.default_rng(0)
        states, work = self.trial_states(rng), float(extra * total)
        for legs in trial(states, rng):
            work += legs.work * len(legs.path) * total / len(states)
            if work > MOST_WORK:
                raise MethodError(
                    f"Simulating {total:,} paths in all would take over {MOST_WORK:.0e} "
                    "transitions and other events. Reduce the paths or the horizon.",
                    remedy=USE_THEORY,
                )
