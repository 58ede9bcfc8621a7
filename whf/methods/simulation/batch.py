"""How many paths to run, from which states, in chunks of bounded memory and bounded work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from whf import checks, limits
from whf.checks import Array
from whf.errors import USE_THEORY, MethodError
from whf.methods.progress import Progress, silent
from whf.methods.simulation.engine import Legs
from whf.model import Model

Seed = int | np.random.Generator | None

CHUNK = 65_536  # paths moved together: enough to keep NumPy busy, in a few megabytes
MOST_WORK = 3e9  # events on all paths together, which is a minute or two
SMALL_WORK = 2e7  # not worth a trial run
TRIAL_PATHS = 128


@dataclass(frozen=True)
class Batch:
    """`paths` paths from each of `starts`, whose names are `names`."""

    starts: Array
    names: tuple[str, ...]
    paths: int
    rng: np.random.Generator
    progress: Progress
    repeats: int = 1  # how many such batches the caller will run

    @classmethod
    def of(
        cls,
        model: Model,
        start: str | int | None,
        paths: int,
        seed: Seed,
        progress: Progress | None = None,
    ) -> "Batch":
        starts = model.starts(start)
        if not (seed is None or isinstance(seed, np.random.Generator)):
            seed = checks.count(seed, "The seed", 0, 2**128)
        return cls(
            starts,
            tuple(model.names(starts)),
            checks.count(paths, "The number of paths", 1, limits.PATHS),
            np.random.default_rng(seed),
            progress or silent,
        )

    def chunks(self, size: int = CHUNK) -> Iterator[Array]:
        """For each path of each chunk, the position of its start state in `starts`."""
        total = self.paths * len(self.starts)
        turns = np.arange(min(size, total) + len(self.starts)) % len(self.starts)
        for first in range(0, total, size):
            last = min(first + size, total)
            yield turns[first % len(self.starts) :][: last - first]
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
        total = self.paths * len(self.starts) * self.repeats
        if (most + extra) * total <= SMALL_WORK or total <= TRIAL_PATHS:
            return
        states = np.resize(self.starts, max(TRIAL_PATHS, len(self.starts)))
        work = float(extra * total)
        for legs in trial(states, np.random.default_rng(0)):
            work += len(legs.path) * total / len(states)
            if work > MOST_WORK:
                raise MethodError(
                    f"Simulating {total:,} paths in all would take over {MOST_WORK:.0e} jumps. "
                    "Reduce the paths or the horizon.",
                    remedy=USE_THEORY,
                )
