"""Take the corners of Ψ out of the clock's error.

A path that keeps its rate v reaches the level v·s_k just as the generator switches, so Ψ has a
corner there, and the clock rounds it off. The same corners are put into a side problem that knows
only moves between states of equal rate. It can be solved exactly, and the clock makes the same
error on it: adding exact minus clocked removes that error.
"""

import numpy as np
from scipy.linalg import expm

from whf.checks import Array
from whf.methods.clock.profile import Profile
from whf.methods.clock.stage import Stages


class Corners:
    """The side problem on the rising states, carried back in time beside the real one."""

    def __init__(self, rates: Array, c: Array) -> None:
        self.rising = np.flatnonzero(rates > 0)
        self.rates, self.c = rates[self.rising], c
        self.alike = np.isclose(self.rates[:, None], self.rates, rtol=1e-13, atol=0)
        nothing = np.zeros((len(self.rates), 0))
        self.clocked = Profile(nothing, np.zeros((0, 0)), nothing.T)
        # Each corner is height·y·exp(−decay·y), where y is the distance beyond its position.
        self.exact: list[tuple[Array, Array, Array]] = []

    def add(self, jump: Array, generator: Array, length: Array) -> None:
        """Start the corner of a switch at which G·u(0) changes by `jump`."""
        size = len(self.rates)
        height = -jump[..., self.rising, :] / self.rates[:, None]
        leaving = -self._within(generator).sum(axis=1)
        leaving = (self.alike * leaving).max(axis=1, initial=0)
        decay = ((self.c + 0.5 / length)[..., None] + leaving) / self.rates
        self.exact.append((np.zeros(size), decay, height))
        self.clocked = side = self.clocked.widened(2 * size, height.shape[:-2], decay.shape[:-1])
        first, second = np.arange(size), np.arange(size, 2 * size)
        side.H[..., first, first] = side.H[..., second, second] = -decay
        side.H[..., first, second] = 1 / length[..., None] / self.rates
        side.C[..., first, first] = length[..., None] * self.rates
        side.b[..., second, :] = height

    def cross(self, generator: Array, length: Array, q: Array, keep: Array, laps: int) -> None:
        """Go back through one regime, exactly and by the clock."""
        within = self._within(generator)
        self.clocked = Stages(within, self.rates, self.c, q, keep=keep).apply(self.clocked, laps)
        stays = expm(within * length[..., None, None]) * np.exp(-self.c * length)[..., None, None]
        self.exact = [
            (position + self.rates * length[..., None], decay, stays @ height)
            for position, decay, height in self.exact
        ]

    def correction(self, levels: Array) -> Array:
        """What to add to the rising states' rows, shaped (batch…, level, start, end)."""
        total = -self.clocked.at(levels)
        for position, decay, height in self.exact:
            beyond = np.maximum(levels[:, None] - position[..., None, :], 0)
            shape = beyond * np.exp(-decay[..., None, :] * beyond)
            total = total + shape[..., None] * height[..., None, :, :]
        return total

    def _within(self, generator: Array) -> Array:
        return generator[self.rising][:, self.rising] * self.alike
