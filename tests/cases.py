"""Models and reference values that several test files use."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import whf
from whf.model.generator import with_diagonal

PAPER = whf.Model(
    generators=[[[-2, 2], [1, -1]], [[-3, 3], [2, -2]], [[-5, 5], [3, -3]]],
    switch_times=[2, 8],
    rates=[2, -3],
    states=["e+", "e-"],
)
PAPER_VALUE = 0.649520105531624
ONE = [[0.0]]  # the generator of a single state, with which nothing is random


def two_states(leaving, returning):
    return [[-leaving, leaving], [returning, -returning]]


def reference(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text())


def case_id(case):
    return f"{case['name']} {case.get('sign', '')}".strip()


def random_model(seed, states=3, regimes=3):
    """A model with rates of both signs and nothing round about its numbers."""
    rng = np.random.default_rng(seed)
    generators = with_diagonal(rng.exponential(1.5 / states, (regimes, states, states)))
    rates = rng.uniform(0.5, 2, states) * (-1.0) ** np.arange(states)
    return whf.Model(generators, np.cumsum(rng.uniform(0.3, 1.5, regimes - 1)), rates)


def fitted_size_model(rng, states=12):
    """Like a fit to a record: a river by month, or sunshine by hour with still nights."""
    daily = rng.random() < 0.4
    regimes, period, pace = (24, 24.0, 0.5) if daily else (12, 365.0, 0.15)
    apart = np.abs(np.subtract.outer(*[np.arange(states)] * 2))
    jumps = rng.exponential(pace, (regimes, states, states)) * 0.5**apart
    season = np.sin(2 * np.pi * (np.arange(regimes) + 0.5) / regimes - np.pi / 2 * daily)
    sizes = np.sort(rng.lognormal(0, 0.5 if daily else 1, (regimes, states)), axis=1)
    inflow = sizes * (season.clip(0) if daily else 1 + 0.7 * season)[:, None]
    rates = inflow - rng.uniform(0.5, 0.9) * inflow.mean()
    times = period / regimes * np.arange(1, regimes)
    return whf.Model(with_diagonal(jumps), times, rates, period=period)


def seldom_empty_battery():
    """The hourly fit to winter sun, with a demand so low that the battery all but never empties."""
    model = whf.load(Path(__file__).parent / "data" / "models" / "solar.json").model
    return whf.Tank(replace(model, rates=model.rates + 0.13), 24, 24)


def tank_of(case):
    jumps = [whf.Jumps(**kind) for kind in case["model"].get("jumps", [])]
    return whf.Tank(whf.Model(**case["model"] | {"jumps": jumps}), case["level"], case["capacity"])


def assert_within(found, exact, tol, accuracy=1e-12):
    """Each value's own error covers the truth, given its `accuracy`, and meets `tol`."""
    assert (np.abs(found.values - exact) <= found.bounds + accuracy).all()
    assert (found.bounds <= tol).all()


def assert_covers(found, exact, cap, doubt=0.0):
    """`.error` is within `cap`, and covers the truth wherever it lies within `doubt` of `exact`."""
    assert (np.abs(found.values - exact) + doubt).max() <= found.error <= cap


def assert_covers_reference(found, truth, cap):
    assert_covers(found, truth.values, cap, truth.doubt)
