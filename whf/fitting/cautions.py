"""Warnings, in sentences, for the cases in which a fit is known to mislead.

They are rules of thumb: the record is short, it has a season or a trend that the model lacks, or
the fitted speed ended at its lower bound.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.fitting import meanings, sampling
from whf.fitting.cycles import DAY, LENGTHS, Cycle
from whf.fitting.generators import SPEEDS
from whf.fitting.wording import counted, interval
from whf.text import words

ENOUGH_CYCLES = 20  # fewer will often hold no one-in-twenty year at all
ENOUGH_SCALES = 40  # the record's length, in multiples of H
ENOUGH_SPELLS = 10  # a rate from fewer is uncertain by over a third
SEASONAL = 0.4  # the range of monthly means, as a share of the mean, that a fit should not ignore
DRIFT = 0.25  # the same for the difference between the record's halves


def of_amounts(record: pd.Series, cycle: Cycle, scale: pd.Timedelta, speed: float) -> Iterator[str]:
    length = int(record.count()) * sampling.step_of(record)
    cycles = length / LENGTHS[cycle.name] if cycle.name in LENGTHS else np.inf
    if cycles < ENOUGH_CYCLES or length / scale < ENOUGH_SCALES:
        yield (
            f"The record is short: {interval(length)} hold few bad spells, so the model and the "
            "replay may both miss the worst."
        )
    values, size = record.dropna(), record.abs().mean()
    monthly = values.groupby(values.index.month).mean()
    if cycle.name != "year" and len(monthly) > 6 and scale < 60 * DAY:
        if np.ptp(monthly) > SEASONAL * size:
            yield (
                "The values change with the season, which this model does not follow, so it "
                "understates the worst season. Fit that season's months alone, or lengthen H."
            )
    elif length / scale >= 8:
        early, late = (half.mean() for half in np.array_split(values.to_numpy(), 2))
        if abs(late - early) > DRIFT * max(size, values.std()):
            yield (
                f"The mean is {words.number(early, 3)} in the record's first half and "
                f"{words.number(late, 3)} in its second. The model has no trend; if the change is "
                "lasting, fit the later span."
            )
    if speed == SPEEDS[0]:
        yield "The record's spells last longer than the model's can, so it understates shortages."


def of_meaning(rows: pd.Series, meaning: str, merged_as: str | None, given: bool) -> Iterator[str]:
    """Signs that the values mean something else. The reader merged rows as `merged_as`, if any."""
    if merged_as and merged_as != meanings.ON_STEPS[meaning]:
        yield (
            f"The reader joined rows as if each value were {meanings.MEANINGS[merged_as]}, but the "
            f"fit takes it as {meanings.MEANINGS[meaning]}. Read the file again with its unit."
        )
    if not given and meanings.only_rises(rows):
        yield (
            "The values only rise, as a meter's running total does, but they were fitted as they "
            "stand. If they are such a total, give that as their meaning."
        )


def of_states(states: Sequence[str], counts: Array) -> Iterator[str]:
    """`counts` are those of the transitions, shaped (regime, from, to)."""
    ended = counts.sum(axis=2) - counts.diagonal(axis1=1, axis2=2)
    if (fewest := ended.min()) < ENOUGH_SPELLS:
        state = states[int(ended.min(axis=0).argmin())]
        where = " in one of the regimes" if len(counts) > 1 else ""
        yield (
            f"The record is short: it shows “{state[:40]}” ending {counted(fewest, 'time')}"
            f"{where}, too few to fix its rates well."
        )
