"""Legs on which the level is a Brownian motion with drift, drawn from their exact laws.

On a leg of length h the free level moves by Δ = v·h + σ√h·Z, with Z normal. Given Δ it is a
Brownian bridge, whose highest point is distributed as (Δ + R)/2, and its lowest as (Δ − R)/2, where

    R = √(Δ² + 2σ²h·E),    and E is exponential.

The extreme says whether a wall was crossed. By Skorokhod's formula, the distance by which it lies
beyond a reflecting wall is also that wall's push. So at one wall, a leg of any length is exact.

One E serves both extremes, so each has the right law, but the pair does not. That matters only if a
leg can meet both walls. Between two walls, legs are therefore kept so short that it all but cannot.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from whf.checks import Array
from whf.methods.simulation.legs import Legs, LevelRange

# A leg's drift and this many standard deviations of its noise must fit between the walls. Then R,
# which is at most |v|h + σ√h·χ₃, spans them with a chance under 3.7e-12, and the true range does
# so more seldom still. Even the largest run that is allowed is unlikely to have one inexact leg.
CLEARANCE = 7.5


def longest_legs(rate: Array, volatility: Array, height: Array | float) -> Array:
    """The h at which |v|h + CLEARANCE·σ√h is the height; inf with no noise, or no bound on it."""
    longest, noisy = np.full(len(rate), np.inf), (volatility > 0) & (height < np.inf)
    noise, drift = CLEARANCE * volatility[noisy], np.abs(rate[noisy])
    room = np.broadcast_to(height, rate.shape)[noisy]
    with np.errstate(over="ignore"):
        longest[noisy] = (2 * room / (noise + np.sqrt(noise**2 + 4 * drift * room))) ** 2
    return longest


def free_moves(drift: Array, spread: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """The end, the lowest point and the highest of free paths from 0, given v·h and σ√h."""
    move = drift + spread * rng.standard_normal(len(drift))
    reach = spread * np.sqrt(2 * rng.standard_exponential(len(drift)))
    # (R − |Δ|)/2, without the subtraction, which would lose faint noise.
    total = np.hypot(move, reach) + np.abs(move)
    beyond_ends = reach / 2 * (reach / np.maximum(total, np.finfo(float).tiny))
    return move, np.minimum(move, 0.0) - beyond_ends, np.maximum(move, 0.0) + beyond_ends


def crossing_shares(before: Array, after: Array, spread: Array, rng: np.random.Generator) -> Array:
    """How far through their legs some bridges first meet a wall, given that they do.

    A bridge starts `before` away from the wall and ends `after` away, on either side of it. If it
    first meets it after the share s of the leg, then s/(1 − s) is inverse Gaussian, with the mean
    before/after and the shape (before/spread)². That is drawn as one of the two roots of a
    quadratic (the method of Michael, Schucany and Haas), in a form that has no subtraction.
    """
    unit = np.maximum(before + after + spread, np.finfo(float).tiny)
    a, b = before / unit, after / unit
    half_square = (spread / unit * rng.standard_normal(len(a))) ** 2 / 2
    root = a * b + half_square + np.sqrt(half_square * (half_square + 2 * a * b))
    root = np.maximum(root, np.finfo(float).tiny)
    early = rng.random(len(a)) * (root + a * b) <= root
    return np.where(early, a**2 / (a**2 + root), root / (root + b**2))


def from_trigger(
    rates: Array, volatility: Array, most: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Follow paths from a trigger, until they have spent the time `most` on one side of it.

    The excursions on each side, put end to end, are a Brownian motion with that side's drift,
    reflected at the trigger. The two are independent, and the path takes from each in turn so that
    their pushes stay equal: both are half its local time. So each side is run for the time `most`.
    The one that was pushed less gets there first, and gives the path's position. The other has by
    then run until its own push was as large, which is a first passage of its free path.

    Parameters
    ----------
    rates : ndarray, shape (2, path)
        Below the trigger, and above it.

    Returns
    -------
    move, length : ndarray, shape (path,)
        Where the path ends, measured from the trigger, and the time that it took.
    shares : ndarray, shape (2, path)
        The shares of that time below the trigger, and above it.
    """
    spread = volatility * np.sqrt(most)
    fall, least_fall, _ = free_moves(-rates[0] * most, spread, rng)
    rise, least_rise, _ = free_moves(rates[1] * most, spread, rng)
    above, push = least_rise > least_fall, -np.maximum(least_rise, least_fall)
    other = crossing_shares(push, np.abs(np.where(above, fall, rise) + push), spread, rng)
    shares = np.where([above, ~above], other, 1.0) / (1 + other)
    return np.where(above, rise + push, -(fall + push)), most * (1 + other), shares


@dataclass
class NoisyLegs(Legs):
    """Legs of which some have noise. On the straight ones, the four further arrays are 0."""

    work: ClassVar[int] = 3

    drift: Array  # v·h
    spread: Array  # σ√h
    lowest: Array  # the free path's extremes, measured from `level`
    highest: Array
    rng: np.random.Generator

    @classmethod
    def of(cls, legs: Legs, volatility: Array, rng: np.random.Generator) -> "NoisyLegs":
        """The straight `legs`, with noise added."""
        length = legs.ended - legs.began
        rate = legs.rate * (volatility == 0)
        drift, spread = (legs.rate - rate) * length, volatility * np.sqrt(length)
        move, lowest, highest = free_moves(drift, spread, rng)
        common = vars(legs) | {"rate": rate, "unbounded": legs.level + rate * length + move}
        return cls(**common, drift=drift, spread=spread, lowest=lowest, highest=highest, rng=rng)

    def crossing(self, wall: float, direction: float) -> tuple[Array, Array]:
        """As for straight legs. Each call draws the noisy ones' times afresh."""
        straight, when = super().crossing(wall, direction)
        gap = wall - self.level
        (near,) = (self.highest > gap if direction > 0 else self.lowest < gap).nonzero()
        near = near[self.spread.take(near) > 0]
        if not len(near):
            return straight, when
        before, after = np.abs(gap.take(near)), np.abs(wall - self.unbounded.take(near))
        share = crossing_shares(before, after, self.spread.take(near), self.rng)
        began = self.began.take(near)
        times = began + share * (self.ended.take(near) - began)
        return np.concatenate([straight, near]), np.concatenate([when, times])

    def pushes(self, walls: LevelRange) -> tuple[Array, Array]:
        return _pushes(self.level, self.lowest, self.highest, walls)

    def reflected(self, walls: LevelRange) -> Array:
        """Where the noisy legs end. The straight ones are still to be held between the walls."""
        up, down = self.pushes(walls)
        return self.unbounded + up - down

    def typical_rise(self, walls: LevelRange) -> Array:
        """An unbiased estimate of how far each noisy leg lies above its start, on average over it.

        It is the rise of a fresh path from the same start, at a uniformly chosen time of the leg.
        """
        share = self.rng.random(len(self.path))
        move, *extremes = free_moves(self.drift * share, self.spread * np.sqrt(share), self.rng)
        up, down = _pushes(self.level, extremes[0], extremes[1], walls)
        return move + up - down


def _pushes(level: Array, lowest: Array, highest: Array, walls: LevelRange) -> tuple[Array, Array]:
    below, above = (walls.floor - level) - lowest, highest - (walls.ceiling - level)
    return np.maximum(below, 0.0), np.maximum(above, 0.0)
