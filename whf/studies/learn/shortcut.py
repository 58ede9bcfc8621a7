"""Step 3: what comes of factorizing each regime on its own."""

from dataclasses import dataclass, replace

import numpy as np

from whf.analysis.entry import Entry
from whf.analysis.quantities import Approximation
from whf.checks import Array
from whf.methods.progress import Progress, silent
from whf.model import Model
from whf.studies.learn.paths import window

POINTS = 20
TOL = 1e-4


@dataclass(frozen=True)
class Shortcut:
    """For each first switch time: the true answer, and the weight of each regime."""

    first_switch: Array
    truth: list[Approximation]
    shares: Array  # (point, regime)
    alone: Array  # the answer if a regime held for ever

    @property
    def blend(self) -> Array:
        return self.shares @ self.alone


def shortcut(entry: Entry, progress: Progress = silent) -> Shortcut:
    """Move the first switch across the time in which most passages come, the others in step."""
    model, truth, shares = entry.model, [], []
    times = float(f"{window(entry):.1g}") * np.arange(1, POINTS + 1) / POINTS
    for first in times:
        moved = replace(model, switch_times=model.switch_times * first / model.switch_times[0])
        truth.append(replace(entry, model=moved).solve(tol=TOL))
        shares.append(discounted_shares(moved, entry.c))
        progress(len(truth) / POINTS)
    regimes = zip(model.generators, model.regime_rates, strict=True)
    alone = [replace(entry, model=Model([g], [], v)).solve().value for g, v in regimes]
    return Shortcut(times, truth, np.array(shares), np.array(alone))


def discounted_shares(model: Model, c: float) -> Array:
    """The share of all discounted time that each regime of a schedule with no period takes."""
    return -np.diff(np.r_[1, np.exp(-c * model.switch_times), 0])
