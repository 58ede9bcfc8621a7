"""The same statistics of a record and of its model, to judge a fit by.

They are quantiles by season, the flow-duration curve, and the lengths of dry spells. The model's
are computed from its generators, not simulated.
"""

import numpy as np
import pandas as pd
from scipy.linalg import expm

from whf.checks import Array
from whf.fitting import sampling
from whf.fitting.fitted import Fit, StateFit

BAND = (0.1, 0.5, 0.9)
DRY = 0.25  # by default a spell is dry while the value is in the lowest quarter
MOST_PHASES = 400  # times in the cycle at which a spell may start, in the model's count
MOST_STEPS = 2000  # in the longest spell that is counted


def bands(fit: Fit) -> tuple[Array, Array]:
    """The `BAND` quantiles of the record and of the model, each shaped (regime, quantile)."""
    record = sampling.averaged(fit.record, fit.step)
    groups = record.groupby(fit.cycle.regime(record.index + fit.step / 2))
    model = [_quantiles(*each, BAND) for each in zip(fit.values, fit.shares, strict=True)]
    return groups.quantile(list(BAND)).unstack().to_numpy(), np.array(model)


def duration_curves(fit: Fit) -> pd.DataFrame:
    """The value that the record and the model exceed for each share of the time."""
    exceeded = np.linspace(0.0025, 0.9975, 200)
    record = sampling.averaged(fit.record, fit.step).quantile(1 - exceeded).to_numpy()
    model = _quantiles(fit.values.ravel(), fit.shares.ravel(), 1 - exceeded)
    return pd.DataFrame({"record": record, "model": model}, pd.Index(exceeded, name="exceeded"))


def dry_threshold(fit: Fit, high: bool = False) -> float:
    """The value at or below which a spell is dry: the lower quartile, or with `high` the upper.

    If that is the minimum itself, as for sunshine at night, it is moved halfway to the mean.
    """
    record = sampling.averaged(fit.record, fit.step)
    edge, extreme = (
        (record.quantile(1 - DRY), record.max()) if high else (record.quantile(DRY), record.min())
    )
    return float(edge if edge != extreme else (edge + record.mean()) / 2)


def dry_spells(fit: Fit, threshold: float, high: bool = False) -> pd.DataFrame:
    """How many spells at or below `threshold` last at least each length, in the whole record.

    With `high`, the spells are at or above it, as suits a record of demand. The model's count is
    the expected one, for the chain seen at the record's steps.
    """
    record, sign = sampling.averaged(fit.record, fit.step), -1 if high else 1
    lengths = sampling.runs((sign * record <= sign * threshold).to_numpy())[1]
    steps = np.arange(1, min(max(1.5 * lengths.max(initial=0), 10), MOST_STEPS) + 1, dtype=int)
    step = fit.step / fit.cycle.unit
    chances = _spell_chances(fit, sign * fit.values <= sign * threshold, step, len(steps))
    counts = len(lengths) - np.searchsorted(np.sort(lengths), steps)
    table = {"record": counts, "model": chances * record.count()}
    return pd.DataFrame(table, pd.Index(steps * step, name="length"))


def state_shares(fit: StateFit) -> pd.DataFrame:
    """The share of time in each state, in the record and in the model's long run."""
    clock = fit.cycle.clock(fit.record.index)
    spent = pd.Series(np.diff(clock)).groupby(fit.record.to_numpy()[:-1]).sum()
    record = spent.reindex(fit.states, fill_value=0) / spent.sum()
    return pd.DataFrame({"record": record, "model": fit.shares.mean(axis=0)})


def _quantiles(values: Array, weights: Array, shares: Array | tuple[float, ...]) -> Array:
    """Quantiles of weighted values, by interpolation.

    Each value is the mean of a class, so it is placed at the middle of that class's probability.
    """
    order = np.argsort(values)
    middles = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.interp(shares, middles, values[order])


def _spell_chances(fit: Fit, dry: Array, step: float, count: int) -> Array:
    """The chance that a spell starts at a given step, and lasts at least 1, 2, … `count` steps.

    The stationary law on the states that are not `dry` is moved on by exp(G step) again and again,
    keeping only what is in a dry state. The total is averaged over the phases of the cycle.
    """
    cycle, transition = fit.cycle, expm(fit.generators * step)
    phases = np.arange(max(round((cycle.period or step) / step), 1)) + 0.5
    phases = phases[:: len(phases) // MOST_PHASES + 1]

    def regimes(after: int) -> Array:
        return ((phases + after) * step // cycle.regime_length).astype(int) % cycle.regimes

    law, chances = (fit.shares * ~dry)[regimes(0)], np.empty(count)
    for k in range(count):
        law = np.einsum("pi,pij->pj", law, transition[regimes(k)]) * dry[regimes(k + 1)]
        chances[k] = law.sum(axis=1).mean()
    return chances
