"""Models and reference values that several test files use."""

import json
from pathlib import Path

import numpy as np

import whf
from whf.generator import with_diagonal

PAPER = whf.Model(
    generators=[[[-2, 2], [1, -1]], [[-3, 3], [2, -2]], [[-5, 5], [3, -3]]],
    switch_times=[2, 8],
    rates=[2, -3],
    states=["e+", "e-"],
)
PAPER_VALUE = 0.649520105531624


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
