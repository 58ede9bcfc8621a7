"""Move many paths at once, from event to event.

An event is the ring of a path's clock (see `chain`), or the end of a stretch of time. A noisy leg
also ends where its level is to be read, and before it can span the tank (see `noise`). After every
event the clock is drawn afresh, which is exact because an exponential time has no memory. Where
there are triggers, `layers` cuts the way from one event to the next into several legs.

While all paths go on, the random numbers drawn do not depend on the level. So two walks from one
seed have the same transitions and jumps, which the long run relies on. Without triggers they have
the same noise too.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from whf.checks import Array
from whf.errors import USE_THEORY, MethodError
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.layers import Layers
from whf.methods.simulation.legs import ROUNDING, JumpLegs, Legs, LevelRange
from whf.methods.simulation.noise import NoisyLegs, longest_legs
from whf.text import words

MOST_EVENTS = 100_000  # on one path
TRIAL_EVENTS = 10_000  # after each so many, a walk gives up if it is set to exceed MOST_EVENTS
LEAST_SHARE = 1 / 16  # of an event: the cost of a further leg, however few paths have it


def walk(
    chain: Chain,
    walls: LevelRange,
    states: Array,
    horizon: float,
    rng: np.random.Generator,
    only: Array | None = None,
    most_events: int = MOST_EVENTS,
    stops: ArrayLike = (),
) -> Iterator[Legs]:
    """Follow one path from each of `states` until past `horizon`, and yield their legs in turn.

    The paths keep in step by their number of events, not by time. The jumps that end some of one
    step's legs are yielded next, as legs of their own.

    Parameters
    ----------
    only : ndarray, optional
        The positions of the paths to follow. By default, all.
    most_events : int
        About how many events a path may have.
    stops : array_like
        Times that no noisy leg may span, so that the level is known at them.
    """
    path = np.arange(len(states)) if only is None else only
    cell = states.take(path)
    time, level, switch = np.outer([0, walls.level, chain.ends[0]], np.ones(len(path)))
    deadline, dynamics = horizon * (1 + ROUNDING), chain.dynamics
    limit = _NoisyLimit(chain, walls, stops, deadline) if chain.noisy else None
    layers = Layers(chain, walls, rng) if chain.layered else None
    level = layers.snapped(cell, level) if layers else level
    budget = _Budget(most_events, horizon)
    while True:
        rings = time + rng.standard_exponential(len(path)) * chain.holding.take(cell)
        ended, rate = np.minimum(rings, switch), chain.rate.take(cell)
        if limit:
            ended = np.minimum(ended, limit.latest_end(cell, time))
        unbounded = level + rate * (ended - time)
        legs = Legs(path, cell, time, ended, level, rate, unbounded, ended <= deadline)
        if layers:
            for further, piece in enumerate(layers.pieces(legs, deadline)):
                yield piece
                if further:
                    budget.spend(max(len(piece.path) / len(path), LEAST_SHARE), piece.ended)
        else:
            if limit:
                legs = NoisyLegs.of(legs, chain.volatility.take(cell), rng)
                unbounded = legs.reflected(walls)
            yield legs

        time, level = ended, unbounded
        if not legs.going.all():
            (keep,) = legs.going.nonzero()
            if not len(keep):
                return
            path, cell, time, level, switch = _take(keep, path, cell, time, level, switch)
            rings = rings.take(keep) if limit else rings
        level = _held(level, walls)

        switches = time == switch
        outcomes = chain.outcomes(cell, switch - time if dynamics.smoothing else None, rng)
        before, cell = cell, chain.targets.take(outcomes)
        if limit:
            cell = np.where(time == rings, cell, before)
        if len(switching := switches.nonzero()[0]):
            following = chain.next_stretch(before[switching], time[switching])
            cell[switching], switch[switching] = following
            if layers:
                level[switching] = layers.snapped(cell[switching], level[switching])

        if dynamics.jumps:
            rang = ~switches & (time == rings) if limit else ~switches
            (jumping,) = (rang & (chain.phase_means.take(outcomes) != 0)).nonzero()
            sizes = chain.jump_sizes(outcomes.take(jumping), rng)
            jumps = _jumps(*_take(jumping, path, cell, time, level), sizes=sizes)
            yield jumps
            level[jumping] = _held(jumps.unbounded, walls)
            if not jumps.going.all():
                keep = np.delete(np.arange(len(path)), jumping[~jumps.going])
                if not len(keep):
                    return
                path, cell, time, level, switch = _take(keep, path, cell, time, level, switch)

        budget.spend(1, time)


class _Budget:
    """Counts the events on a path, and gives up on a walk that is set to have too many."""

    def __init__(self, most: int, horizon: float) -> None:
        self.most, self.horizon, self.spent, self.next_check = most, horizon, 0.0, TRIAL_EVENTS

    def spend(self, events: float, time: Array) -> None:
        self.spent += events
        if self.spent < self.next_check:
            return
        self.next_check += TRIAL_EVENTS
        if self.spent * self.horizon >= self.most * time.min():
            raise MethodError(
                f"Simulating up to time {words.number(self.horizon)} would take over {self.most:,} "
                "transitions, switches and other events on each path. Shorten the horizon.",
                remedy=USE_THEORY,
            )


class _NoisyLimit:
    """When a noisy leg must end, even if nothing happens to the path."""

    def __init__(self, chain: Chain, walls: LevelRange, stops: ArrayLike, deadline: float) -> None:
        self.longest = longest_legs(chain.rate, chain.volatility, walls.height)
        self.stops = np.append(np.unique(stops), np.nextafter(deadline, np.inf))
        self.unlimited = np.where(chain.volatility > 0, 0.0, np.inf)  # a straight leg needs no stop

    def latest_end(self, cell: Array, time: Array) -> Array:
        stop = self.stops.take(np.searchsorted(self.stops, time, "right"))
        return np.minimum(time + self.longest.take(cell), stop + self.unlimited.take(cell))


def _jumps(*where: Array, sizes: Array) -> JumpLegs:
    path, cell, time, level = where
    still, going = np.zeros(len(path)), np.ones(len(path), bool)
    return JumpLegs(path, cell, time, time, level, still, level + sizes, going)


def _take(positions: Array, *arrays: Array) -> list[Array]:
    return [values.take(positions) for values in arrays]


def _held(level: Array, walls: LevelRange) -> Array:
    return np.minimum(np.maximum(level, walls.floor), walls.ceiling)  # quicker than clip
