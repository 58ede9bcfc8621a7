"""An answer, with its labels and its error estimate."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import AccuracyWarning

Axes = Mapping[str, Sequence[Any] | Array]
"""The name and the labels of each axis of an array, in order."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`error` is meant never to be below the largest true error in `values`."""

    values: Array
    error: float
    method: str
    tol: float
    axes: Axes

    @property
    def converged(self) -> bool:
        return self.error <= self.tol

    def to_frame(self) -> pd.DataFrame:
        return labelled(self.values, self.axes)

    def __repr__(self) -> str:
        if not self.values.size:
            return f"No entries: the shape is {self.values.shape}, as no state moves that way."
        table = self.to_frame().to_string(float_format=lambda x: show(x, self.error))
        missed = "" if self.converged else f", above the tolerance of {self.tol:g}"
        return f"{table}\nerror ≤ {self.error:.1e}{missed} ({self.method})"


def labelled(values: Array, axes: Axes) -> pd.DataFrame:
    """A table whose columns are the last axis, or one column of values if there is one axis."""
    indexes = [pd.Index(labels, name=name) for name, labels in axes.items()]
    if len(indexes) == 1:
        return pd.DataFrame({"value": values}, index=indexes[0])
    *rows, columns = indexes
    index = rows[0] if len(rows) == 1 else pd.MultiIndex.from_product(rows)
    return pd.DataFrame(values.reshape(len(index), len(columns)), index=index, columns=columns)


def show(value: float, error: float, most: int = 6) -> str:
    """The value with no more decimals than its error supports, and at most `most`."""
    if not np.isfinite(value):
        return str(value)
    decimals = most if error <= 0 else int(np.clip(np.floor(-np.log10(error)), 0, most))
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def reported(values: Array, errors: Array, method: str, tol: float, axes: Axes) -> Result:
    """The result, after a warning if it misses its tolerance."""
    error = float(errors.max(initial=0))
    warn_if_missed(error, tol, method)
    return Result(values, error, method, tol, axes)


def warn_if_missed(error: float, tol: float, method: str) -> None:
    if not error <= tol:
        warnings.warn(
            f"The {method} method reached an error of {error:.1e}, not the {tol:g} asked for.",
            AccuracyWarning,
            stacklevel=_caller_depth(),
        )


def _caller_depth() -> int:
    """How many frames up the user's own code is, so that the warning points there."""
    package, frame, depth = str(Path(__file__).parent), inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(package):
        frame, depth = frame.f_back, depth + 1
    return depth
