"""Fit a record of state names by maximum likelihood, regime by regime (see `likelihood`).

The record is either sampled at even times, or a log with a row for each change of state.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from whf import limits
from whf.checks import Array
from whf.errors import ModelError
from whf.fitting import cautions, cycles, generators, likelihood, sampling
from whf.fitting.cycles import Cycle, CycleName
from whf.fitting.fitted import StateFit
from whf.fitting.wording import interval
from whf.model.generator import off_diagonal


class _Tally(NamedTuple):
    """The sufficient statistics: the transitions counted, and the time spent in each state."""

    counts: Array  # (regime, from, to)
    times: Array  # (regime, state)


def fit_states(record: pd.Series, cycle: Cycle, notes: list[str]) -> StateFit:
    states = tuple(record.dropna().unique())
    if len(states) > limits.DASHBOARD_STATES:
        raise ModelError(
            f"The record has {len(states):,} different names, and a fit takes up to "
            f"{limits.DASHBOARD_STATES} states. If they are numbers, convert them from text."
        )
    return _fit(record, cycle, tuple(sorted(states, key=str.casefold)), notes)


def _fit(record: pd.Series, cycle: Cycle, states: tuple[str, ...], notes: list[str]) -> StateFit:
    notes = list(notes)
    counts, times = _tally(record, cycle, states)
    if sampling.is_log(record):
        matrices = likelihood.from_log(counts, times)[0]
        notes.append("The times are uneven, so each state was taken to last until the next row.")
    else:
        step = sampling.step_of(record)
        matrices = likelihood.from_samples(counts, step / cycle.unit)
        notes.append(f"The states were taken as samples, {interval(step)} apart.")
    return StateFit(
        record=record,
        cycle=cycle,
        states=states,
        generators=generators.shortened(matrices, 5),
        notes=tuple(notes),
        cautions=tuple(cautions.of_states(states, counts)),
        _refit=partial(_fit, cycle=cycle, states=states, notes=[]),
    )


def likeliest_cycle(record: pd.Series, candidates: list[CycleName]) -> CycleName:
    """The best cycle by Akaike's criterion, of those that a likelihood-ratio test accepts."""
    states = tuple(record.dropna().unique())
    logged, size = sampling.is_log(record), len(states)
    if size > limits.DASHBOARD_STATES:
        return "none"

    def score(name: CycleName) -> tuple[float, int]:
        """The log-likelihood with this cycle, and the number of rates that it fits."""
        counts, times = _tally(record, cycle := Cycle.of(name, record), states)
        times = times * (cycle.unit / cycles.HOUR)  # likelihoods are comparable only in one unit
        log_likelihood = (
            likelihood.from_log(counts, times)[1] if logged else likelihood.step_likelihood(counts)
        )
        return log_likelihood, len(counts) * int((off_diagonal(counts.sum(axis=0)) > 0).sum())

    (base, base_rates), gains = score("none"), {}
    for name in candidates:
        log_likelihood, rates = score(name)
        gain, extra = log_likelihood - base, rates - base_rates
        if extra and scipy.special.chdtrc(extra, 2 * gain) < cycles.SIGNIFICANCE:
            gains[name] = gain - extra
    return max(gains, key=gains.__getitem__, default="none")


def _tally(record: pd.Series, cycle: Cycle, states: tuple[str, ...]) -> _Tally:
    codes, shape = pd.Index(states).get_indexer(record), (cycle.regimes, len(states))
    times = record.index
    # A logged transition is at the next row's time, and a sampled one somewhere in its step.
    moved = times[1:] if sampling.is_log(record) else times[:-1] + sampling.step_of(record) / 2
    regime = np.append(cycle.regime(moved), 0)
    spent = likelihood.exposure(codes, cycle.clock(times), shape, cycle.regime_length)
    return _Tally(generators.count_transitions(codes, regime, shape), spent)
