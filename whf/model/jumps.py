"""Jumps of the level, such as an insurer's claims or a storm's runoff."""

from dataclasses import dataclass, field
from typing import Any

from whf.model.fields import BY_STATE, ByValue


@dataclass(frozen=True, eq=False)
class Jumps(ByValue):
    """One kind of jump of the level. The chain's state does not change at a jump.

    The model that takes it checks it, since only the model knows its states and regimes.

    Parameters
    ----------
    rate : float or array_like, shape (state,) or (regime, state)
        How many come per unit of time, 0 or more.
    mean : float or array_like, shape (state,) or (regime, state)
        The mean size: above 0 for a rise, and below 0 for a fall.
    shape : int, default 1
        The size is the sum of this many exponential phases, so its standard deviation is
        |mean| / √shape.

    Examples
    --------
    >>> claims = whf.Jumps(rate=1, mean=-1)
    >>> insurer = whf.Model([[[0]]], [], rates=[1.1], jumps=[claims])
    >>> insurer.mean_rates.round(1)
    array([[0.1]])
    """

    rate: Any = field(metadata=BY_STATE)
    mean: Any = field(metadata=BY_STATE)
    shape: int = 1
