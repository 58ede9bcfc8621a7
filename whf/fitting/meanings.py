"""What a record's values mean, and the evidence for it in their unit, their name and themselves.

Resampling, calendar months and the conversion of units all follow from this one answer.
"""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from whf import checks
from whf.errors import ModelError
from whf.fitting import resampling, sampling, unit_text, units

Meaning = Literal["rate", "amount", "total", "held"]
MEANINGS = {
    "rate": "a rate",
    "amount": "the amount in each step",
    "total": "a running total",
    "held": "a rate that holds until the next row",
}
ON_STEPS = {"rate": "rate", "amount": "amount", "total": "amount", "held": "rate"}
"""What the values are once they have been put on even steps."""

FEWEST_RISES = 12  # so many in a row come by chance once in 4,000 times
_RATE_NAME = re.compile(r"flow|discharge|power|load|rate\b|speed|irradiance|mean|average|\bq\b")
_AMOUNT_NAME = re.compile(r"total|\bsum\b|count\b|precip|prcp|rain|volume|energy|consum|usage")


class Suggestion(NamedTuple):
    meaning: str
    why: str  # a clause, or "" if nothing shows it
    sure: bool = False  # whether the unit settles it


def check(meaning: object, unit: str = "") -> str:
    """The meaning, if it is one and suits the unit."""
    meaning = checks.choice(meaning, "meaning", MEANINGS)
    if not suits(meaning, unit):
        what = "an amount" if ON_STEPS[meaning] == "rate" else "a rate"
        raise ModelError(
            f"A value in {unit[:40]} is {what}, so it cannot be {MEANINGS[meaning]}. "
            "Change the unit or the meaning."
        )
    return meaning


def suits(meaning: str, unit: str) -> bool:
    return of_unit(unit) in (None, ON_STEPS[meaning])


def of_unit(unit: str) -> str | None:
    """Whether the unit is that of a "rate" or of an "amount", if it shows which."""
    if unit and units.meant(unit).is_rate:
        return "rate"
    return "amount" if unit_text.parse(unit) else None


def suggest(series: pd.Series, unit: str) -> Suggestion:
    """The likeliest meaning of an ordered series of numbers."""
    by_unit, known = of_unit(unit), series.dropna()
    if by_unit != "rate" and only_rises(known) and _rises_vary(known):
        return Suggestion("total", "the values only rise, as a meter's do")
    if by_unit != "amount" and _logged_on_change(series):
        return Suggestion("held", "the rows look logged on each change")
    if by_unit:
        return Suggestion(by_unit, f"it is in {unit}", sure=True)
    if (scales := _scales_with_interval(known)) is not None:
        why = f"the values {'change' if scales else 'keep their size'} when the interval changes"
        return Suggestion("amount" if scales else "rate", why)
    name = str(series.name or "").casefold().replace("_", " ")
    as_rate, as_amount = bool(_RATE_NAME.search(name)), bool(_AMOUNT_NAME.search(name))
    if as_rate != as_amount:
        return Suggestion("rate" if as_rate else "amount", "its name suggests")
    within_days = np.median(np.diff(series.index.asi8)) < sampling.DAY
    if within_days and not as_rate and (known >= 0).all() and not (known % 1).any():
        return Suggestion("amount", "the values are whole numbers, like counts")
    return Suggestion("rate", "")


def only_rises(series: pd.Series) -> bool:
    """Whether the values never fall, but to start again from near 0 or in a rare fault."""
    values = series.dropna().to_numpy()
    moves = np.diff(values)
    rises, falls = moves[moves > 0], moves < 0
    if len(rises) < FEWEST_RISES:  # a slow meter, which is already far from 0
        slow = len(rises) >= 3 and len(values) >= 2 * FEWEST_RISES and not falls.any()
        return bool(slow and rises.sum() < values[0] / 4)
    resets = falls & (values[1:] <= np.minimum(rises.max(), values[:-1] / 2)) & (values[1:] >= 0)
    return bool(resets.sum() <= len(rises) / 6 and (falls & ~resets).sum() <= len(rises) / 40)


def may_be_held(series: pd.Series) -> bool:
    """Whether much of the time lies between rows that are far apart, and values seldom repeat."""
    gaps, values = np.diff(series.index.asi8), series.to_numpy()
    long = gaps > 1.5 * np.median(gaps)
    repeats = np.mean(values[1:] == values[:-1])  # a few come from rounding
    return bool(long.sum() >= 3 and gaps[long].sum() > 0.3 * gaps.sum() and repeats < 0.1)


def _rises_vary(series: pd.Series) -> bool:
    moves = np.diff(series.to_numpy())
    return bool(np.ptp(moves[moves >= 0]) > 1e-6 * moves.max())


def _logged_on_change(series: pd.Series) -> bool:
    """Whether the long waits between rows are spells with no change, rather than missing rows."""
    if not may_be_held(series) or sampling.months_apart(series.index):
        return False
    gaps, values = np.diff(series.index.asi8), series.to_numpy()
    usual = np.median(gaps)
    # Any one of three signs will do. Values recur so often that a steady log would repeat one.
    chance_repeats = len(values) * (series.value_counts(normalize=True) ** 2).sum() - 1
    # The long waits follow the lowest value, as when a machine is off.
    waits = values[:-1][gaps > 3 * usual]
    low = series.min() + 0.02 * (series.max() - series.min())
    idle = len(waits) >= 3 and np.mean(waits <= low) >= 0.8 > 2 * np.mean(values <= low)
    # Or the times keep to no interval at all, nor to its multiples.
    shortest = np.quantile(gaps, 0.25)
    on_a_grid = np.mean(np.abs(gaps / shortest - np.rint(gaps / shortest).clip(min=1)) < 0.1)
    repeats = np.sum(values[1:] == values[:-1])
    return bool(chance_repeats > 8 + 10 * repeats or idle or on_a_grid < 0.5)


def _scales_with_interval(series: pd.Series) -> bool | None:
    """Where the interval changes, whether the values change in proportion. None if it does not."""
    gaps = np.diff(series.index.asi8)
    finest, coarsest = resampling.sampling_intervals(gaps) if len(gaps) else (1, 1)
    sizes = series.abs().to_numpy()[:-1]
    fine, coarse = sizes[gaps == finest], sizes[gaps == coarsest]
    if coarsest < 2 * finest or not fine.any() or not coarse.any():
        return None
    return bool(coarse.mean() / fine.mean() > np.sqrt(coarsest / finest))
