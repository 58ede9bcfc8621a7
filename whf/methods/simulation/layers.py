"""Legs in a tank with zones, cut wherever they meet a trigger.

The triggers divide the tank into layers, in each of which the level's rate is constant. A layer
includes its upper edge. The trigger of an event that is a zone is one more edge, so that a leg
ends at the moment when it is reached.

Without noise, a level on an edge has the rate a in the layer below it and o in the layer above. It
goes down if a < 0, goes up if a > 0 and o > 0, and is otherwise held there.

With noise, a leg inside a layer ends when it first meets an edge, and one that begins on an edge is
drawn by `noise.from_trigger`. Both are kept too short to span a layer, as between two walls.
"""

from collections.abc import Iterator

import numpy as np

from whf.checks import Array
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.legs import ROUNDING, Legs, LevelRange, Stay
from whf.methods.simulation.noise import (
    NoisyLegs,
    crossing_shares,
    free_moves,
    from_trigger,
    longest_legs,
)

SLIVER = 1e-15  # a share of the time so far, too small to be halved again


class Layers:
    """The tables, indexed by slot = cell × layers + layer, with the lowest layer first.

    Attributes
    ----------
    edges : ndarray, shape (edge, cell)
        In rising order, then inf. A trigger at the lid is no edge, as no level lies above it.
    lower, upper : ndarray, shape (slot,)
        The layer's edges, which are infinite at the walls.
    rate, added, longest : ndarray, shape (slot,)
        The level's rate, the zone's part in it, and the longest that a noisy leg may be.
    below : ndarray, shape (zone, slot)
        1 where the layer is at or below that zone's trigger, and otherwise 0.
    """

    def __init__(self, chain: Chain, walls: LevelRange, rng: np.random.Generator) -> None:
        self.chain, self.walls = chain, walls
        # How many numbers the noise takes depends on the level, so it has a stream of its own.
        self.rng = np.random.default_rng(rng.integers(2**63)) if chain.noisy else rng

        edges = chain.edges(walls)
        self.edges, self.layers = np.ascontiguousarray(edges.T), edges.shape[1] + 1
        lower = np.pad(edges, ((0, 0), (1, 0)), constant_values=-np.inf)
        upper = np.pad(edges, ((0, 0), (0, 1)), constant_values=np.inf)
        self.lower, self.upper = lower.ravel(), upper.ravel()

        below = chain.triggers.T[..., None] >= np.minimum(upper, walls.ceiling)
        self.below = below.reshape(len(below), upper.size).astype(float)
        rate = np.take_along_axis(chain.zone_rates, below.sum(axis=0), axis=1)
        self.rate, self.added = rate.ravel(), (rate - chain.rate[:, None]).ravel()
        volatility = chain.volatility.repeat(self.layers)
        self.longest = longest_legs(self.rate, volatility, chain.heights(walls).ravel())

    def snapped(self, cell: Array, level: Array) -> Array:
        """The levels, with any that miss an edge only by rounding put on it."""
        for edge in self.edges.take(cell, axis=1):
            level = np.where(np.abs(level - edge) <= ROUNDING * level, edge, level)
        return level

    def pieces(self, whole: Legs, deadline: float) -> Iterator[Legs]:
        """Yield in turn the pieces of legs that run from one event to the next.

        Afterwards `whole.unbounded` is where each path has got to, and `whole.going` is cleared for
        those that were dropped on the way.
        """
        rows, time, level = np.arange(len(whole.path)), whole.began, whole.level
        # A noisy leg is also cut at a uniform time, when its level stands for the whole leg's.
        probe, length = whole.ended, whole.ended - whole.began
        if self.chain.noisy:
            share = self.rng.random(len(rows)) * (self.chain.volatility.take(whole.cell) > 0)
            probe = np.minimum(time + share * length, whole.ended)
        while len(rows):
            cell, ended, probed = whole.cell.take(rows), whole.ended.take(rows), probe.take(rows)
            until = np.where(time < probed, probed, ended)
            legs, stay = self._straight(whole.path.take(rows), cell, time, until, level)
            level = legs.unbounded
            if self.chain.noisy:
                legs = self._with_noise(legs, stay, until)
                level = legs.reflected(self.walls)
                stands_for = length.take(rows) * ((time == probed) & (legs.ended > time))
                noisy = self.chain.volatility.take(cell) > 0
                stay.area = noisy * legs.level * (stands_for - (legs.ended - time))
            legs.going = legs.ended <= deadline
            yield legs

            level = level.clip(self.walls.floor, self.walls.ceiling)
            whole.unbounded[rows], whole.going[rows] = level, legs.going
            (more,) = (legs.going & (legs.ended < ended)).nonzero()
            rows, time, level = rows.take(more), legs.ended.take(more), level.take(more)

    def _slots(self, cell: Array, level: Array) -> Array:
        return cell * self.layers + (self.edges.take(cell, axis=1) < level).sum(axis=0)

    def _straight(
        self, path: Array, cell: Array, time: Array, until: Array, level: Array
    ) -> tuple[Legs, Stay]:
        """The legs as they would be without noise, up to `until` or the next edge."""
        slot = self._slots(cell, level)
        (rising,) = ((level == self.upper.take(slot)) & (self.rate.take(slot) > 0)).nonzero()
        passes = self.rate.take(slot.take(rising) + 1) > 0
        slot[rising[passes]] += 1
        rate, added, held = self.rate.take(slot), self.added.take(slot), rising[~passes]
        rate[held], added[held] = 0.0, -self.chain.rate.take(cell.take(held))

        ended, unbounded = until.copy(), level + rate * (until - time)
        edge = np.where(rate > 0, self.upper.take(slot), self.lower.take(slot))
        short_of_it = np.where(rate > 0, edge - unbounded, unbounded - edge)
        slack = ROUNDING * (np.abs(level) + np.abs(rate) * until)
        (meets,) = ((short_of_it <= slack) & (rate != 0)).nonzero()
        arrival = time.take(meets) + (edge.take(meets) - level.take(meets)) / rate.take(meets)
        ended[meets], unbounded[meets] = np.minimum(arrival, until.take(meets)), edge.take(meets)
        stay = Stay(self.below.take(slot, axis=1), added)
        return Legs(path, cell, time, ended, level, rate, unbounded, ended > 0, stay=stay), stay

    def _with_noise(self, straight: Legs, stay: Stay, until: Array) -> NoisyLegs:
        """The same legs, with those in noisy states drawn again."""
        volatility, time = self.chain.volatility.take(straight.cell), straight.began
        drift, spread, lowest, highest = np.zeros((4, len(time)))
        legs = NoisyLegs(
            **vars(straight),
            drift=drift,
            spread=spread,
            lowest=lowest,
            highest=highest,
            rng=self.rng,
        )
        (noisy,) = volatility.nonzero()
        slot = self._slots(legs.cell.take(noisy), legs.level.take(noisy))
        on_edge = legs.level.take(noisy) == self.upper.take(slot)
        legs.rate[noisy], legs.ended[noisy] = 0.0, until.take(noisy)
        for draw, chosen in ((self._inside, ~on_edge), (self._from_edge, on_edge)):
            if chosen.any():
                draw(legs, stay, noisy[chosen], slot[chosen], volatility.take(noisy[chosen]))
        return legs

    def _inside(
        self, legs: NoisyLegs, stay: Stay, rows: Array, slot: Array, volatility: Array
    ) -> None:
        """Draw the legs at `rows`, which end early if they meet an edge of their layer."""
        time, level = legs.began.take(rows), legs.level.take(rows)
        ended = np.minimum(legs.ended.take(rows), time + self.longest.take(slot))
        drift, spread = self.rate.take(slot) * (ended - time), volatility * np.sqrt(ended - time)
        move, lowest, highest = free_moves(drift, spread, self.rng)
        end, lower, upper = level + move, self.lower.take(slot), self.upper.take(slot)

        down = lowest <= lower - level
        (meets,) = (down | (highest >= upper - level)).nonzero()
        edge = np.where(down, lower, upper).take(meets)
        before, after = np.abs(edge - level.take(meets)), np.abs(edge - end.take(meets))
        share = crossing_shares(before, after, spread.take(meets), self.rng)
        ended[meets] -= (1 - share) * (ended - time).take(meets)
        end[meets] = edge
        spread[meets] = lowest[meets] = highest[meets] = 0.0  # so they meet no wall

        legs.ended[rows], legs.unbounded[rows] = np.maximum(ended, time), end
        legs.spread[rows], legs.lowest[rows], legs.highest[rows] = spread, lowest, highest
        stay.below[:, rows], stay.added[rows] = self.below.take(slot, axis=1), self.added.take(slot)

    def _from_edge(
        self, legs: NoisyLegs, stay: Stay, rows: Array, slot: Array, volatility: Array
    ) -> None:
        """Draw the legs at `rows`, which begin on the upper edge of their layer."""
        time, until = legs.began.take(rows), legs.ended.take(rows)
        sides = np.array([slot, slot + 1])
        most = np.minimum((until - time) / 2, self.longest.take(sides).min(axis=0))
        move, length, shares = from_trigger(self.rate.take(sides), volatility, most, self.rng)
        ended = time + length
        # Each such leg takes at least half of the time that is left, so a sliver may remain.
        legs.ended[rows] = np.where(ended >= until * (1 - SLIVER), until, ended)
        legs.unbounded[rows] = legs.level.take(rows) + move
        under, over = self.below.take(slot, axis=1), self.below.take(slot + 1, axis=1)
        stay.below[:, rows] = over + shares[0] * (under - over)
        stay.added[rows] = (shares * self.added.take(sides)).sum(axis=0)
