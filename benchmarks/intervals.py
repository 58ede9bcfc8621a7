"""How often `Fit.interval` holds the true answer, on records simulated from known models.

`python -m benchmarks.intervals 3` simulates three times as many records.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.signal import lfilter

import whf
from benchmarks.measure import row
from whf.analysis import capacity_for
from whf.fitting import jackknife
from whf.presets import EXAMPLE_RECORD

TOL = 5e-3  # the answers' errors are far smaller, and these intervals are several points wide
Answers = dict[str, float]


class Case(NamedTuple):
    name: str
    records: int
    simulate: Callable[[np.random.Generator], pd.Series]
    regimes: int
    ask: Callable[[whf.Fit], Answers]
    true: Answers


def rows(repeats: int = 1) -> Iterator[str]:
    held_in_all: list[bool] = []
    for case in _cases():
        rng, held = np.random.default_rng(1), []
        for _ in range(repeats * case.records):
            cycle = "year" if case.regimes > 1 else "none"
            fitted = whf.fit(case.simulate(rng), cycle=cycle, regimes=case.regimes)
            # What `Fit.interval` does, but with one round of fits and solves for all the answers.
            found = pd.DataFrame([case.ask(fit) for fit in (fitted, *fitted.refits())])
            ends = {what: jackknife.interval(x[0], x[1:].tolist()) for what, x in found.items()}
            held.append(
                {what: low <= case.true[what] <= high for what, (low, high) in ends.items()}
            )
        for what, each in pd.DataFrame(held).items():
            held_in_all += each.tolist()
            yield _share(f"{case.name}: {what}", each.tolist())
    yield _share("all", held_in_all)


def _share(name: str, held: list[bool]) -> str:
    return row(name, f"{sum(held)} of {len(held)}", "95%", f"{np.mean(held):.0%}")


def _cases() -> Iterator[Case]:
    river = whf.read_record(EXAMPLE_RECORD)
    seasonal = whf.fit(river, regimes=4)
    ask = partial(_answers, 0.7 * seasonal.mean, 90 * seasonal.mean, years=True)
    yield Case(
        "a chain with 4 seasons, 65 years", 30, partial(_chain, seasonal, 65), 4, ask, ask(seasonal)
    )
    plain = whf.fit(river, cycle="none", classes=(2, 3))
    ask = partial(_answers, 0.5 * plain.mean, 60 * plain.mean, target=0.95)
    yield Case(
        "a chain with no seasons, 20 years", 40, partial(_chain, plain, 20), 1, ask, ask(plain)
    )
    # No chain makes this river, so its truth is the replay of a very long record.
    past = whf.fit(_lognormal(2000, np.random.default_rng(0)), regimes=4, classes=2).replay(0.9, 90)
    true = {"time short": past.time_short, "unmet demand": past.unmet_share}
    yield Case(
        "a lognormal river, 30 years",
        40,
        partial(_lognormal, 30),
        4,
        partial(_answers, 0.9, 90),
        true,
    )


def _answers(
    demand: float, capacity: float, fit: whf.Fit, years: bool = False, target: float = 0
) -> Answers:
    scenario = fit.scenario(demand, capacity)
    settled = scenario.tank.long_run(tol=TOL)
    found = {
        "time short": float(settled.time_short),
        "unmet demand": float(settled.shortfall) / demand,
    }
    if years:
        found["years with a shortage"] = float(settled.periods_short)
    if target:
        found[f"capacity for {target:.0%}"] = capacity_for(scenario, target)
    return found


def _days(years: int) -> pd.DatetimeIndex:
    """With a year before 1951, in which a simulation forgets its start."""
    return pd.date_range("1950-01-01", periods=round(365.2425 * (years + 1)), unit="s")


def _chain(truth: whf.Fit, years: int, rng: np.random.Generator) -> pd.Series:
    """The value of the fit's own chain on each day."""
    days = _days(years)
    regimes = truth.cycle.regime(days + pd.Timedelta(hours=12))
    thresholds, state, states = expm(truth.generators).cumsum(axis=2)[:, :, :-1], 0, []
    for regime, draw in zip(regimes.tolist(), rng.random(len(days)).tolist(), strict=True):
        states.append(state := thresholds[regime, state].searchsorted(draw))
    return pd.Series(truth.values[regimes, states], days)["1951":]


def _lognormal(years: int, rng: np.random.Generator) -> pd.Series:
    """The logarithm is a yearly wave plus noises that remember 5 and 100 days."""
    days = _days(years)
    logs = 0.6 * np.sin(2 * np.pi * days.day_of_year.to_numpy() / 365.25)
    for memory in np.exp([-1 / 5, -1 / 100]):
        logs += 0.5 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(days)))
    return pd.Series(np.exp(logs), days)["1951":]


if __name__ == "__main__":
    for line in rows(*map(int, sys.argv[1:2])):
        print(line, flush=True)
