"""Fit a Markov-modulated flow to a record of amounts x, such as a river's daily discharge.

1. Each value is assigned to a state, by its rank within its regime (`classes`).
2. The transitions between states are counted in each regime, which gives generators
   (`generators.from_counts`).
3. One factor, the speed, multiplies them all. It is set so that the integral of √x over the time
   scale H has the same variance in the model as in the classified record. The square root keeps a
   few floods from deciding that variance, since it is dry spells that empty a tank.
4. A state's flow is the mean of its values, scaled so that each regime has the record's mean.
"""

from functools import partial

import numpy as np
import pandas as pd

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import cautions, generators, sampling
from whf.fitting.classes import MOST_FAST, MOST_SLOW, NO_STATE, Classes
from whf.fitting.cycles import DAY, Cycle
from whf.fitting.fitted import Fit
from whf.fitting.sampling import Note
from whf.fitting.wording import counted, interval
from whf.text import words

USUAL_CLASSES = {Classes(3, 4): 56, Classes(2, 3): 16, Classes(1, 3): 6, Classes(1, 2): 2}
"""In order of preference, with the values that each needs in every regime."""
# A record with over MOST_STEPS steps in H is averaged down to AVERAGED_STEPS or a few more. Finer
# detail does little to a tank, and would make its model stiff.
MOST_STEPS, AVERAGED_STEPS = 300, 90
EVEN = 1.05  # the regimes count as evenly covered if their numbers of values are within this ratio


def fit_amounts(
    record: pd.Series, cycle: Cycle, classes: object, time_scale: object, notes: list[str]
) -> Fit:
    """`record` is tidy, and in the unit of the model's rates."""
    scale = _time_scale(record, cycle, time_scale)
    coarse = _averaged(record, cycle, scale, notes.append)
    regime = cycle.regime(coarse.index + sampling.step_of(coarse) / 2)
    chosen = _classes(classes, _fewest(coarse, regime, cycle), notes.append)
    return _fit(record, coarse, cycle, chosen, scale, notes)


def _refit(record: pd.Series, cycle: Cycle, classes: Classes, scale: pd.Timedelta) -> Fit:
    """A fit of part of the record, with the choices that were made for the whole."""
    notes: list[str] = []
    coarse = _averaged(record, cycle, scale, notes.append)
    _fewest(coarse, cycle.regime(coarse.index + sampling.step_of(coarse) / 2), cycle, needed=1)
    return _fit(record, coarse, cycle, classes, scale, notes)


def _fit(
    record: pd.Series,
    coarse: pd.Series,
    cycle: Cycle,
    chosen: Classes,
    scale: pd.Timedelta,
    notes: list[str],
) -> Fit:
    """`coarse` is the record at the steps that are classified."""
    step = sampling.step_of(coarse)
    regime, window = cycle.regime(coarse.index + step / 2), max(round(scale / step), 1)
    floor = min(coarse.min(), 0.0)  # the method takes square roots
    values = coarse.to_numpy() - floor
    states = chosen.of(values, regime, window)
    means = _state_means(values, regime, states, cycle.regimes, chosen)

    # Anomalies are the square roots of the states' flows, less their mean in the regime.
    by_state = np.sqrt(means)
    by_state -= (by_state @ chosen.shares)[:, None]
    anomalies = pd.Series(np.where(states == NO_STATE, np.nan, by_state[regime, states]))
    anomalies -= anomalies.groupby(regime).transform("mean")
    dt = step / cycle.unit
    variance = generators.record_variance(anomalies.to_numpy(), window, dt)
    counts = generators.count_transitions(states, regime, means.shape)
    unscaled = generators.from_counts(counts, chosen.shares, dt)
    speed = generators.fitted_speed(
        unscaled, by_state, chosen.shares, cycle.regime_length, window * dt, variance
    )
    matrices = generators.shortened(speed * unscaled)

    # Rounding has moved the stationary law a little, so the means are matched after it.
    reached = (cycle.shares(matrices) * means).sum(axis=1)
    targets = (_regime_means(record, cycle, notes.append) - floor).clip(min=0)
    means *= np.divide(targets, reached, out=np.ones(cycle.regimes), where=reached > 0)[:, None]
    # Five digits of the variation. A large mean, or flows of both signs that cancel, take more.
    steadiness = max(record.abs().mean() / record.std(), 1)
    digits = 5 + int(np.log10(steadiness)) + (2 if floor < 0 else 0)
    return Fit(
        record=record,
        cycle=cycle,
        states=chosen.names,
        generators=matrices,
        notes=tuple(notes),
        cautions=tuple(cautions.of_amounts(record, cycle, scale, speed)),
        _refit=partial(_refit, cycle=cycle, classes=chosen, scale=scale),
        values=generators.rounded(means + floor, digits),
        classes=(chosen.slow, chosen.fast),
        time_scale=scale / cycle.unit,
        speed=speed,
        step=step,
    )


def _time_scale(record: pd.Series, cycle: Cycle, given: object) -> pd.Timedelta:
    """H as given, or else a season, a week or a day, within what the record can support."""
    step = sampling.step_of(record)
    length = int(record.count()) * step
    if given is None:
        usual = 91 * DAY if cycle.unit == DAY else DAY if step < DAY else 7 * DAY
        return max(min(usual, length / 8), 3 * step)
    least, most = step / cycle.unit, length / cycle.unit / 3
    scale = checks.number(given, "The time scale H", positive=True)
    if not 0.98 * least <= scale <= most:
        raise ModelError(
            f"The time scale H is {scale:g} {cycle.time_unit}. For this record it must be from "
            f"{words.number(least, 3)}, one step, to {words.number(most, 3)}, "
            "a third of its length."
        )
    return scale * cycle.unit


def _averaged(record: pd.Series, cycle: Cycle, scale: pd.Timedelta, note: Note) -> pd.Series:
    """The record, or its means over a longer round step if it has too many steps in H."""
    step = sampling.step_of(record)
    longest = min(scale / AVERAGED_STEPS / cycle.unit, cycle.regime_length) * cycle.unit
    fitting = [s for s in sampling.ROUND_STEPS if step < s <= min(longest, DAY) and not s % step]
    if scale / step <= MOST_STEPS or not fitting:
        return record
    note(
        f"The model was fitted to means over {interval(fitting[-1])}; a shorter time scale H keeps "
        "finer detail. The replay uses every row."
    )
    return record.resample(fitting[-1]).mean()


def _fewest(record: pd.Series, regime: Array, cycle: Cycle, needed: int = 2) -> int:
    """The number of values in the regime that has fewest."""
    counts = np.bincount(regime[record.notna()], minlength=cycle.regimes)
    if (fewest := int(counts.min())) < needed:
        raise ModelError(
            f"There is too little data for the regime “{cycle.regime_names[counts.argmin()]}”: "
            f"{counted(fewest, 'value')}. Choose fewer regimes or another cycle."
        )
    return fewest


def _classes(given: object, fewest: int, note: Note) -> Classes:
    """The classes as given, or else the finest for which `fewest` values in a regime suffice."""
    if given is None:
        classes = next(each for each, needed in USUAL_CLASSES.items() if fewest >= needed)
        if classes != next(iter(USUAL_CLASSES)):
            note(
                f"With only {fewest} values in a regime, the model has {len(classes.shares)} "
                "states instead of 12."
            )
        return classes
    counts = checks.numbers(given, "classes")
    if len(counts) > 2:
        raise ModelError("classes must be a pair (slow, fast), or one number of fast classes.")
    slow = checks.count([1, *counts][-2], "The number of slow classes", 1, MOST_SLOW)
    fast = checks.count(counts[-1], "The number of fast classes", 1 + (slow == 1), MOST_FAST)
    classes = Classes(slow, fast)
    if fewest * classes.shares.min() < 1:
        raise ModelError(
            f"There is too little data for {slow} × {fast} classes: a regime has {fewest} values "
            f"and needs {np.ceil(1 / classes.shares.min()):.0f}. Choose fewer classes or regimes."
        )
    return classes


def _state_means(
    values: Array, regime: Array, states: Array, regimes: int, classes: Classes
) -> Array:
    """The mean value in each (regime, state). An empty state takes that of the next one down."""
    table = pd.Series(values).groupby([regime, states]).mean().unstack()
    table = table.reindex(index=range(regimes), columns=range(len(classes.shares)))
    return table.ffill(axis=1).bfill(axis=1).to_numpy(copy=True)


def _regime_means(record: pd.Series, cycle: Cycle, note: Note) -> Array:
    """Each regime's mean. If all are evenly covered, these average to the record's exactly."""
    groups = record.groupby(cycle.regime(record.index + sampling.step_of(record) / 2))
    means, counts = groups.mean().to_numpy(), groups.count()
    excess = record.mean() - means.mean()  # as regimes do not hold quite the same number of rows
    if counts.max() <= EVEN * counts.min():
        return means + excess * np.abs(means) / max(np.abs(means).mean(), 1e-300)
    if abs(excess) > 1e-3 * abs(record.mean()):
        note(
            f"The record covers some parts of the {cycle.name} more than others. The model weighs "
            f"them equally, so its mean is {words.number(means.mean())} and the record's is "
            f"{words.number(record.mean())}."
        )
    return means
