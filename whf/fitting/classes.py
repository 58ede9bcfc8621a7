"""Sort a record's values into states: a slow class for the spell, and a fast class within it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from whf.checks import Array

MOST_SLOW, MOST_FAST = 5, 8
NO_STATE = -1  # of a gap

_SPELLS = ("Very low spell", "Low spell", "Usual spell", "High spell", "Very high spell")
_SLOW_NAMES = {1: [], 2: [1, 3], 3: [1, 2, 3], 4: [0, 1, 3, 4], 5: [0, 1, 2, 3, 4]}
_FAST_NAMES = {
    1: "",
    2: "low/high",
    3: "low/middle/high",
    4: "trough/low/high/peak",
    5: "trough/low/middle/high/peak",
    6: "trough/low/below middle/above middle/high/peak",
    7: "trough/very low/low/middle/high/very high/peak",
    8: "trough/very low/low/below middle/above middle/high/very high/peak",
}


@dataclass(frozen=True)
class Classes:
    """State i is slow class i // fast and fast class i % fast, both counted from the lowest."""

    slow: int
    fast: int

    @property
    def shares(self) -> Array:
        """The share of time in each state, the same in every regime."""
        return np.outer(np.diff(_cuts(self.slow)), np.diff(_cuts(self.fast))).ravel()

    @property
    def names(self) -> tuple[str, ...]:
        spells = [_SPELLS[k] for k in _SLOW_NAMES[self.slow]] or [""]
        pairs = ((spell, name) for spell in spells for name in _FAST_NAMES[self.fast].split("/"))
        return tuple(", ".join(filter(None, pair)).capitalize() for pair in pairs)

    def of(self, values: Array, regime: Array, window: int) -> Array:
        """The state of each value, which is 0 or more, or NaN. `window` is H in steps."""
        roots = pd.Series(np.sqrt(values))
        usual = roots.groupby(regime).transform("mean").where(roots.notna())
        spell = (_smoothed(roots, window) / _smoothed(usual, window)).fillna(1.0).to_numpy()
        nearby = _smoothed(roots, max(window // 8, 3)).to_numpy()
        known = ~np.isnan(values)
        slow = _ranked([spell[known]], regime[known], self.slow)
        keys = [
            spell[known],
            nearby[known],
            values[known],
        ]  # ties, such as zeros, go by the first two
        fast = _ranked(keys, regime[known] * self.slow + slow, self.fast)
        states = np.full(len(values), NO_STATE)
        states[known] = slow * self.fast + fast
        return states


def _cuts(count: int) -> Array:
    """Chebyshev points, which make the tails finer: 25% and 75% for three classes."""
    return (1 - np.cos(np.pi * np.arange(count + 1) / count)) / 2


def _smoothed(series: pd.Series, window: int) -> pd.Series:
    return series.rolling(window, center=True, min_periods=1).mean()


def _ranked(keys: list[Array], group: Array, count: int) -> Array:
    """The class of each value by its rank within its group. The last key sorts first."""
    order = np.lexsort([*keys, group])
    sizes = np.bincount(group)
    rank = np.empty(len(group))
    rank[order] = np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group[order]]
    return np.searchsorted(_cuts(count)[1:-1], (rank + 0.5) / sizes[group])
