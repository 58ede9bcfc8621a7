"""How far an answer could differ with another record as long, by the delete-a-block jackknife.

The record is cut into g consecutive blocks of whole periods. Each block is blanked in turn and the
model is fitted again, which gives g answers θᵢ. Their standard error is

    se² = (g − 1) / g × Σ (θᵢ − mean θ)²,

and the interval is the whole record's answer ± t se, with Student's t on g − 1 degrees of freedom.
Long blocks keep each drought whole, so the dependence between days needs no model of its own.

The interval is formed on a scale on which an answer's spread depends less on its size. That is the
power x^λ of a positive amount, and Tukey's p^λ − (1 − p)^λ of a share. As λ falls to 0 these become
the logarithm and the logit.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting.cycles import Cycle

Scale = Literal["share", "positive", "any"]

BLOCKS = 10
CONFIDENCE = 0.95
# λ. Larger powers miss too often when a record was lucky. At 0, one block that holds the only
# drought sends its answer towards −∞, and the interval of a rare shortage spans nearly 0 to 1.
POWER = 0.2


def blanked(record: pd.Series, cycle: Cycle) -> Iterator[pd.Series]:
    """The record with each block blanked in turn. Under ten periods, each is a block."""
    known = record.notna().to_numpy()
    laps = np.arange(len(record)) if cycle.name == "none" else cycle.lap(record.index)
    sizes = np.bincount(laps, known)
    # A period goes to the block that holds its middle, so that a part year is not a block alone.
    count = int(np.clip(round(sizes.sum() / sizes.max()), 2, BLOCKS))
    middles = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
    blocks = np.minimum(middles * count, count - 1).astype(int)[laps]
    for block in np.unique(blocks[known]):
        yield record.mask(blocks == block)


def interval(
    whole: float, parts: Sequence[float], scale: Scale | None = None
) -> tuple[float, float]:
    """The interval round the `whole` record's answer, from the answers without each block."""
    answers = np.array([whole, *parts], float)
    if not np.isfinite(answers).all():
        shown = answers[~np.isfinite(answers)][0]
        raise ModelError(f"The answer is {shown} for a fit, so it has no interval.")
    forward, back = _transform(answers, scale)
    centre, others, count = forward(answers[:1]), forward(answers[1:]), len(parts)
    spread = scipy.special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt(
        (count - 1) * others.var()
    )
    with np.errstate(over="ignore"):
        low, high = back(centre + np.array([-spread, spread]))
    return min(float(low), whole), max(float(high), whole)


def _transform(
    answers: Array, scale: Scale | None
) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """To the scale of the interval, and back."""
    low, high = answers.min(), answers.max()
    possible = {"share": low >= 0 and high <= 1, "positive": low >= 0, "any": True}
    chosen = next(filter(possible.get, possible)) if scale is None else scale
    if not possible[checks.choice(chosen, "scale", possible)]:
        raise ModelError(f"scale is {scale!r}, but the answers run from {low:g} to {high:g}.")
    if chosen == "share":
        return _spread_share, np.vectorize(_share_from_spread)
    if chosen == "positive":
        return lambda x: x**POWER, lambda y: y.clip(min=0) ** (1 / POWER)
    return np.asarray, np.asarray


def _spread_share(share: Any) -> Any:
    return share**POWER - (1 - share) ** POWER


def _share_from_spread(spread: float) -> float:
    if abs(spread) >= 1:
        return float(spread > 0)
    return scipy.optimize.brentq(
        lambda p: _spread_share(p) - spread, 0, 1, xtol=1e-300, maxiter=2000
    )
