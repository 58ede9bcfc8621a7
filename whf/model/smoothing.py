"""A generator that changes gradually: at time t, the schedule's mean over [t − w/2, t + w/2].

Each switch becomes a straight ramp of width w, and ramps that overlap add up. So the generator is
linear between *knots*: the ramps' ends, and the switches themselves, where the rates still change
at once. Before time 0 the first regime holds, or the cycle wraps round.

Across a short piece, a linear generator acts like two constant halves that equal it at 1/6 and 5/6
of the way. That is a fourth-order Magnus step, and each half is itself a valid generator.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from whf.checks import Array
from whf.model.generator import killing_rates, off_diagonal

SAME_KNOT = 1e-12  # knots closer than this share of the time differ only by rounding
ROUNDING = 1e-13  # likewise for two generators


@dataclass(frozen=True, eq=False)
class Ramps:
    """A schedule whose generators are smoothed over `width`, which is above 0."""

    generators: Array
    switch_times: Array
    period: float | None
    width: float

    @cached_property
    def knots(self) -> Array:
        """From 0 to the period or, with none, to the time from which the last generator holds."""
        switches = np.append(0.0, self.switch_times) if self.period else self.switch_times
        ends = np.concatenate([switches - self.width / 2, switches + self.width / 2])
        ends = ends % self.period if self.period else ends[ends > 0]
        fixed = np.array([0.0, *self.switch_times, *([self.period] if self.period else [])])
        return _with_cuts(fixed, ends)

    def at(self, times: Array) -> Array:
        """The generators at these times, shaped (time, state, state)."""
        return np.array([self._mean_around(time) for time in times.tolist()])

    @cached_property
    def sizes(self) -> Array:
        """For each stretch between two knots, about how many pieces make a rough slicing of it.

        With one piece the error goes like the change of the generator across it, times the cube of
        the number of transitions in it. More pieces divide that by their fourth power.
        """
        generators, lengths = self.at(self.knots), np.diff(self.knots)
        change = np.abs(np.diff(generators, axis=0)).max(axis=(1, 2))
        pace = np.abs(generators).max(axis=(1, 2))
        pace = np.maximum(pace[:-1], pace[1:])
        change[change <= ROUNDING * pace] = 0
        return (lengths * change * np.maximum(lengths * pace, 1) ** 3) ** (1 / 4)

    def slices(self, pieces: Array | int, cuts: ArrayLike = ()) -> tuple[Array, Array]:
        """When each slice begins, and the time whose generator it has throughout.

        A ramp's stretch between two knots is divided into that many `pieces`, and at any of the
        `cuts` that fall in it. Each piece is then two slices. Any other stretch is one.
        """
        cuts = np.asarray(cuts, float)
        begins, sampled, counts = [], [], np.broadcast_to(pieces, len(self.sizes))
        for k, (low, high) in enumerate(pairwise(self.knots.tolist())):
            if self.sizes[k]:
                even = np.linspace(low, high, counts[k] + 1)
                edges = _with_cuts(even, cuts[(low < cuts) & (cuts < high)])
                starts, lengths = edges[:-1, None], np.diff(edges)[:, None]
                begins.append((starts + lengths * [0, 1 / 2]).ravel())
                sampled.append((starts + lengths * [1 / 6, 5 / 6]).ravel())
            else:
                begins.append(np.array([low]))
                sampled.append(np.array([(low + high) / 2]))
        if not self.period:
            begins.append(self.knots[-1:])
            sampled.append(2 * self.knots[-1:] + self.width)
        return np.concatenate(begins), np.concatenate(sampled)

    def _mean_around(self, time: float) -> Array:
        shares = self.shares(time)
        used = np.flatnonzero(shares)
        if len(used) == 1:
            return self.generators[used[0]]
        # The diagonal is rebuilt, so that rounding cannot turn into killing.
        mean = np.tensordot(shares[used], self._transitions[used], 1)
        return mean - np.diag(mean.sum(axis=1) + shares[used] @ self._killing[used])

    def shares(self, time: float) -> Array:
        """The share that each regime takes of the window around `time`."""
        half = self.width / 2
        if not self.period:
            edges = np.array([-np.inf, *self.switch_times, np.inf])
            return np.diff((edges - time).clip(-half, half)) / self.width
        # The window is whole periods and a rest, which touches three periods at most.
        laps, rest = divmod(self.width, self.period)
        middle = (time + laps * self.period / 2) % self.period
        edges = np.array([0.0, *self.switch_times, self.period])
        near = (edges + self.period * np.c_[-1:2] - middle).clip(-rest / 2, rest / 2)
        return (laps * np.diff(edges) + np.diff(near).sum(axis=0)) / self.width

    @cached_property
    def _transitions(self) -> Array:
        return off_diagonal(self.generators)

    @cached_property
    def _killing(self) -> Array:
        return killing_rates(self.generators)


def _with_cuts(times: Array, further: Array) -> Array:
    """The sorted `times`, and those `further` ones that rounding alone does not set apart."""
    further = np.unique(further)
    further = further[np.diff(further, prepend=-np.inf) > SAME_KNOT * further]
    after = np.searchsorted(times, further)
    below, above = times[(after - 1).clip(0)], times[after.clip(None, len(times) - 1)]
    gap = np.minimum(np.abs(further - below), np.abs(further - above))
    return np.union1d(times, further[gap > SAME_KNOT * further])
