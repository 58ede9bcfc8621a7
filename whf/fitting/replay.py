"""Feed a record through a tank, to see what would have happened.

This is a behaviour analysis: a step with net inflow q takes the level x to
min(max(x + q Δt, 0), capacity). What is cut off below is shortfall, and what is cut off above is
spill. The level is linear within a step, so the part of the step spent at a wall is exact.

With restrictions the rate changes at each trigger, so `stages` follows a step from one to the next.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.fitting import stages
from whf.fitting.stages import Stages, Steps


@dataclass(frozen=True, eq=False)
class Replay:
    """What a record does to a tank, with the field names of `Tank.long_run`.

    Attributes
    ----------
    time_short, time_spilling : float
        Shares of the time.
    shortfall, spill : float
        Volumes per unit of the model's time.
    unmet_share : float
        The shortfall and the withheld volume together, as a share of the demand before any cut.
    periods_short : float or None
        The share of years, weeks or days in which the tank is ever short. None with no cycle.
    mean_level : float
    level : pandas.Series
        The level at the end of each step, with NaN in the record's gaps.
    time_below, periods_below : ndarray or None
        For each stage, the share of time at or below its trigger, and of periods in which the
        level is ever there. None with no restrictions, and the second also with no cycle.
    withheld : float or None
        The demand that restrictions cut, per unit of time. None with no restrictions.
    withheld_share : float
        That as a share of the demand.
    """

    time_short: float
    shortfall: float
    unmet_share: float
    periods_short: float | None
    time_spilling: float
    spill: float
    mean_level: float
    level: pd.Series = field(repr=False)
    time_below: Array | None = None
    periods_below: Array | None = None
    withheld: float | None = None
    withheld_share: float = 0.0


def replay(
    rates: pd.Series,
    demand: Array,
    lengths: Array,
    capacity: float,
    laps: Array | None,
    restricted: Stages | None = None,
) -> Replay:
    """Run the record twice from a full tank and score the second pass, so the start matters little.

    Each net rate holds for its time in `lengths`, and the tank stands still where it is NaN.
    `laps` numbers the period that each is in.
    """
    known = rates.notna().to_numpy()
    lengths, demanded = lengths[known], demand[known] * lengths[known]
    change, total = rates.to_numpy()[known] * lengths, lengths.sum()
    if restricted is None:
        steps = _unrestricted(change, capacity)
    else:
        adds = restricted.cuts[known] * demanded[:, None]
        steps = stages.second_pass(change, adds, restricted.shares[known] * capacity, capacity)

    def of_periods(happens: Array) -> Array | None:
        if laps is None:
            return None
        return pd.DataFrame(happens).groupby(laps[known]).any().mean().to_numpy()

    def of_demand(volume: float) -> float:
        return float(volume / demanded.sum()) if demanded.sum() > 0 else 0.0

    level = pd.Series(np.nan, rates.index, name="level")
    level[known] = steps.after
    periods_short, withheld = of_periods(steps.short > 1e-9), float(steps.withheld.sum())
    return Replay(
        time_short=float(steps.short @ lengths / total),
        shortfall=float(steps.shortfall.sum() / total),
        unmet_share=of_demand(steps.shortfall.sum() + withheld),
        periods_short=None if periods_short is None else float(periods_short[0]),
        time_spilling=float(steps.spilling @ lengths / total),
        spill=float(steps.spill.sum() / total),
        mean_level=float(steps.mean_level @ lengths / total),
        level=level,
        time_below=restricted and lengths @ steps.below / total,
        periods_below=restricted and of_periods(steps.below > 1e-9),
        withheld=restricted and withheld / float(total),
        withheld_share=of_demand(withheld),
    )


def _unrestricted(change: Array, capacity: float) -> Steps:
    """The second pass, where each step has one rate at every level."""
    levels = _levels(np.tile(change, 2), capacity)
    before, after = levels[len(change) - 1 : -1], levels[len(change) :]
    lacking, spilt = (-before - change).clip(min=0), (before + change - capacity).clip(min=0)
    short, spilling = (lost / np.where(change == 0, 1, np.abs(change)) for lost in (lacking, spilt))
    mean = spilling * capacity + (1 - short - spilling) * (before + after) / 2
    nothing = np.zeros(len(change))
    return Steps(after, mean, short, lacking, spilling, spilt, nothing, np.empty((len(change), 0)))


def _levels(changes: Array, capacity: float) -> Array:
    """The level after each change, from a full tank.

    The recurrence is sequential, and a Python loop over it would be slow. But a block of steps
    takes any level x to clip(x + total, a, b), where a and b are what it makes of an empty and of a
    full tank. So about √n blocks are run at once from both walls, and then chained.
    """
    width = int(np.sqrt(len(changes))) + 1
    blocks = np.append(changes, np.zeros(-len(changes) % width)).reshape(-1, width).T
    walls = np.empty((width + 1, 2, blocks.shape[1]))
    walls[0] = [[0.0], [capacity]]
    for k, row in enumerate(blocks):
        walls[k + 1] = np.minimum(np.maximum(walls[k] + row, 0.0), capacity)
    totals, starts = blocks.cumsum(axis=0), [capacity]
    for total, low, high in zip(totals[-1, :-1], *walls[-1], strict=False):
        starts.append(min(max(starts[-1] + total, low), high))
    return np.clip(totals + starts, walls[1:, 0], walls[1:, 1]).T.ravel()[: len(changes)]
