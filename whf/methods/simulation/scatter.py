"""How far noise and jumps are likely to carry the level.

They have no bound, so these rough sizes stand in for one: in a default horizon, and as the largest
outcome that an interval allows for having missed. No estimate's value depends on them otherwise.
"""

import numpy as np

from whf.checks import Array
from whf.model.dynamics import Dynamics

UNLIKELY = 5  # standard deviations, or mean sizes of one jump


def variances(dynamics: Dynamics) -> Array:
    """The variance that noise and jumps add in a unit of time, shaped (regime, state)."""
    by_jumps = (kind.rate * kind.mean**2 * (1 + 1 / kind.shape) for kind in dynamics.jumps)
    return sum(by_jumps, dynamics.volatility**2)


def likely_rise(dynamics: Dynamics, times: Array) -> Array:
    """A rise by noise and jumps alone that few paths exceed by each time. It is 0 without them."""
    drift, variance, largest = 0.0, dynamics.volatility.max() ** 2, 0.0
    for kind in dynamics.jumps:
        rise = kind.mean.clip(0) * (kind.rate > 0)
        drift += (kind.rate * rise).max()
        variance += 2 * (kind.rate * rise**2).max()
        largest = max(largest, rise.max())
    return drift * times + UNLIKELY * (np.sqrt(variance * times) + largest * (times > 0))
