"""The state that a record is in at its end, from its past alone, by the method of analogues.

A value's slow class depends on the H/2 after it, so today's is not known. Two things that are known
stand in for it: the mean of √x over the last H/2, as a ratio to the season's, and x itself. Each is
ranked within today's regime. The tenth of that regime's steps that are nearest to today in those
two ranks are its analogues, and their states' shares are the law of today's state.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import meanings, resampling, sampling, selection, units
from whf.fitting.classes import NO_STATE, Classes
from whf.fitting.cycles import Cycle
from whf.fitting.wording import counted, interval

NEAREST = 0.1  # the share of a regime's steps that are analogues
FEWEST = 5  # analogues, in a short record


class Given(NamedTuple):
    """What a record's values were, before they were converted for the fit."""

    unit: str = ""
    meaning: str = "rate"
    factor: float = 1.0

    def like(self, record: pd.Series, recent: pd.Series, coarsest: pd.Timedelta) -> pd.Series:
        """Recent values on even steps, converted as those of the fitted `record` were."""
        rows = selection.checked(recent, lambda _: None, to_fit=False)
        if sampling.holds_names(rows):
            raise ModelError("This fit is to numbers, but recent holds names.")
        stated = recent.attrs.get("unit")
        converted = recent.attrs.get("fitted") and stated == record.attrs.get("unit")
        values = resampling.on_steps(rows, "rate" if converted else self.meaning, lambda _: None)
        if (step := sampling.step_of(values)) > 1.1 * coarsest:
            raise ModelError(
                f"The recent values are {interval(step)} apart, and the fit needs them "
                f"{interval(coarsest)} apart."
            )
        if converted:
            return values
        if meanings.ON_STEPS[self.meaning] == "amount":  # in each of the record's own steps
            values = values / sampling.step_lengths(values) * (sampling.step_of(record) / step)
        return values * self.factor * (stated and units.ratio(stated, self.unit) or 1.0)


def state_law(
    record: pd.Series, recent: pd.Series, cycle: Cycle, classes: Classes, scale: pd.Timedelta
) -> Array:
    """Both series are on the steps that were classified, and in the same unit."""
    step = sampling.step_of(record)
    window, floor = max(round(scale / step), 1), min(record.min(), 0.0)
    half = max(window // 2, 1)
    if (count := recent.iloc[-half:].count()) < half / 2:
        raise ModelError(
            f"The state depends on the last {interval(half * step)}, and only "
            f"{counted(count, 'value')} of those {half:,} steps are known."
        )
    regime, recent_regime = (cycle.regime(each.index + step / 2) for each in (record, recent))
    states = classes.of(record.to_numpy() - floor, regime, window)
    usual = np.sqrt(record - floor).groupby(regime).mean()

    def signs(series: pd.Series, regimes: Array) -> Array:
        roots = np.sqrt((series - floor).clip(lower=0))
        expected = pd.Series(usual.reindex(regimes).to_numpy(), series.index).where(roots.notna())
        spell = (
            roots.rolling(half, min_periods=1).sum() / expected.rolling(half, min_periods=1).sum()
        )
        return np.column_stack([spell.fillna(1.0), series])

    peers = (regime == recent_regime[-1]) & (states != NO_STATE)
    both = np.vstack([signs(record, regime)[peers], signs(recent, recent_regime)[-1]])
    ranks = pd.DataFrame(both).rank().to_numpy()
    distance = np.hypot(*(ranks[:-1] - ranks[-1]).T)
    # Ties, as among nights with no sunshine, are all analogues or none.
    count = min(max(round(NEAREST * len(distance)), FEWEST), len(distance))
    analogues = states[peers][distance <= np.sort(distance)[count - 1]]
    return np.bincount(analogues, minlength=len(classes.shares)) / len(analogues)
