"""A schedule as spans of time, in each of which the generator is constant or linear."""

from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

SAME_TIME = 1e-12  # relative: a time that misses a switch by rounding is at it


class Span(NamedTuple):
    """A stretch of time within one regime. On a ramp, `last_generator` is the one at its end.

    `triggers` run from the highest down, and `adds` has a row for each. If the event is a zone,
    `barrier` is its trigger.
    """

    generator: np.ndarray
    rates: np.ndarray
    length: float
    regime: int = 0
    last_generator: np.ndarray | None = None
    triggers: tuple = ()
    adds: tuple = ()
    barrier: float = -np.inf

    @property
    def zone_rates(self):
        """Above all triggers and then in each zone, shaped (1 + zone, state)."""
        return self.rates + np.array([0 * self.rates, *self.adds])

    def generator_at(self, share):
        """At these shares of the span's length."""
        last = self.generator if self.last_generator is None else self.last_generator
        return self.generator + np.multiply.outer(share, last - self.generator)

    def cut(self, length):
        last = None if self.last_generator is None else self.generator_at(length / self.length)
        return self._replace(length=length, last_generator=last)

    def after(self, length):
        ramps = self.last_generator is not None
        first = self.generator_at(length / self.length) if ramps else self.generator
        return self._replace(length=self.length - length, generator=first)


def spans(model):
    """Over one period. With no period, the last is infinitely long."""
    generators = np.array(model.generators, float)
    rates = np.broadcast_to(model.rates, generators.shape[:2])
    edges = np.array([0, *model.switch_times, model.period or np.inf])
    if not model.smoothing:
        return [Span(generators[k], rates[k], n, k) for k, n in enumerate(np.diff(edges))]

    # Every switch that a window can touch, and the step that the generator takes there.
    half, steps = model.smoothing / 2, generators - np.roll(generators, 1, axis=0)
    times, steps, before = edges[1:-1], steps[1:], generators[0]
    if model.period:
        laps = np.arange(-np.ceil(half / model.period) - 1, np.ceil(half / model.period) + 2)
        times = np.add.outer(laps * model.period, edges[:-1]).ravel()
        steps = np.tile(generators - np.roll(generators, 1, axis=0), (len(laps), 1, 1))
        before = generators[-1]

    def at(time):
        return before + np.tensordot(((time - times + half) / (2 * half)).clip(0, 1), steps, 1)

    knots = np.concatenate([edges, times - half, times + half])
    knots = np.unique(knots[(knots >= 0) & (knots <= edges[-1])].round(12))
    found = []
    for low, high in pairwise(knots):
        k, first, last = np.searchsorted(edges[1:-1].round(12), low, "right"), at(low), at(high)
        constant = np.allclose(first, last, rtol=0, atol=1e-10)
        found.append(Span(first, rates[k], high - low, k, None if constant else last))
    return found


def with_zones(tank, event=""):
    """The model's spans from its own time 0, with the tank's zones. `event` may be "zone 1"."""
    shape, found = tank.model.generators.shape[:2], []
    for span in spans(tank.model):
        k = span.regime
        triggers = tuple(np.broadcast_to(zone.below, shape[:1])[k] for zone in tank.zones)
        adds = tuple(np.broadcast_to(zone.add, shape)[k] for zone in tank.zones)
        barrier = triggers[int(event.split()[1]) - 1] if event.startswith("zone") else -np.inf
        found.append(span._replace(triggers=triggers, adds=adds, barrier=barrier))
    return found


def ahead(tank, event=""):
    """The same from the tank's start time on."""
    every, period = with_zones(tank, event), tank.model.period
    left = tank.start_time % period if period else tank.start_time
    slack, gone = SAME_TIME * tank.start_time, []
    while left >= every[0].length - slack:
        left -= every[0].length
        gone.append(every.pop(0))
        if not every:
            return gone
    if left > slack:
        gone.append(every[0].cut(left))
        every[0] = every[0].after(left)
    return every + gone if period else every


def breaks(some_spans, capacity):
    """The triggers of all the spans that lie under the lid, in rising order."""
    triggers = {trigger for span in some_spans for trigger in span.triggers}
    return sorted(triggers - {capacity})


def until(every, time):
    """The spans up to that time, and the one that is in force just after it."""
    found, left = [], time
    for span in cycle(every):
        if left < span.length - SAME_TIME * time:
            break
        found.append(span)
        left -= span.length
    if left > SAME_TIME * time:
        found.append(span.cut(left))
    return found, span
