"""A Monte Carlo answer, with its standard errors and 95% intervals."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.result import Axes, labelled, show

Z = 1.959963984540054  # a normal variable is within Z standard deviations 95% of the time


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """Each of `values` lies between `low` and `high`, its 95% interval.

    Paths were followed up to `horizon`. `cut_off` is the largest share of any start state's paths
    that were undecided then; they count as no passage. `converged` is false if so many of them
    might yet pass that the values may be visibly too low.
    """

    values: Array
    stderr: Array
    low: Array
    high: Array
    paths: int
    axes: Axes
    horizon: float
    cut_off: float = 0.0
    converged: bool = True

    def to_frame(self) -> pd.DataFrame:
        """The values, laid out as in `Result.to_frame`."""
        return labelled(self.values, self.axes)

    def tidy(self) -> pd.DataFrame:
        """One row for each value: its labels, then `value`, `stderr`, `low` and `high`."""
        index = pd.MultiIndex.from_product(list(self.axes.values()), names=list(self.axes))
        columns = {"value": self.values, "stderr": self.stderr, "low": self.low, "high": self.high}
        return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, index).reset_index()

    def at(self, position: int) -> "Estimate":
        """The part at one position along the first axis."""
        parts = {k: getattr(self, k)[position] for k in ("values", "stderr", "low", "high")}
        return replace(self, axes=dict(list(self.axes.items())[1:]), **parts)

    def __repr__(self) -> str:
        cells = np.vectorize(_with_error, otypes=[str])(self.values, self.stderr)
        note = f"± one standard error, from {self.paths:,} paths per start state"
        if self.cut_off:
            note += f"; up to {self.cut_off:.1%} were cut off at time {self.horizon:.4g}"
        return f"{labelled(cells, self.axes).to_string()}\n{note}"


def _with_error(value: float, stderr: float) -> str:
    if not np.isfinite(stderr):
        return f"{value:.4g} ± inf"
    return f"{show(value, stderr / 100)} ± {show(stderr, stderr / 100)}"


def average(
    sums: Array,
    squares: Array,
    paths: int,
    axes: Axes,
    horizon: float,
    top: Array | float = 1.0,
    possible: Array | bool = True,
) -> Estimate:
    """The mean of `paths` outcomes that lie between 0 and `top`.

    The interval is Wilson's, extended to any bounded outcome, so it has a width even when all
    paths agree. Where no path scored though one could (`possible`), so has the standard error.
    """
    mean = sums / paths
    variance = np.maximum(squares / paths - mean**2, 0.0)
    high = mean + _margin(np.maximum(top - mean, 0.0), variance, paths)
    low = np.maximum(mean - _margin(mean, variance, paths), 0.0)
    stderr = np.sqrt(variance / max(paths - 1, 1))
    stderr = np.where(((sums == 0) | (paths == 1)) & possible, (high - low) / Z, stderr)
    return Estimate(mean, stderr, low, high, paths, axes, horizon)


def _margin(room: Array, variance: Array, paths: int) -> Array:
    """How far the mean may be off if outcomes at a bound `room` away were missed.

    Mixing in a share p of them moves the mean by p·room. The margin is the move that is Z
    standard errors of that mixture: paths·p²·room² = Z²·(1 − p)·(variance + p·room²).
    """
    spread = np.divide(np.sqrt(variance), room, out=np.zeros_like(room), where=room > 0) ** 2
    a, b, c = paths + Z**2, Z**2 * (1 - spread), Z**2 * spread

    return room * np.clip((b + np.sqrt(b**2 + 4 * a * c)) / (2 * a), 0.0, 1.0)
