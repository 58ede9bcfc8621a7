import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import whf
from tests.fitting.records import fitted_river, sunshine
from whf.fitting.replay import replay

CASES = json.loads((Path(__file__).parents[1] / "data" / "replay.json").read_text())
RIVER = next(case for case in CASES if case["file"] == "wildcat.rdb")  # the shipped river
TANKS = list(zip(RIVER["demand"], RIVER["capacity"], strict=True))


def test_the_replay_reproduces_the_reference():
    replays = [fitted_river().replay(*tank) for tank in TANKS]
    for name in ("time_short", "unmet_share", "periods_short"):
        np.testing.assert_allclose([getattr(r, name) for r in replays], RIVER[name], atol=0.005)


@pytest.mark.parametrize("count", [1, 2, 7, 49, 50, 1000])
def test_levels_match_a_plain_loop(count):
    rates, level, levels = np.random.default_rng(count).normal(size=count), 3.0, []
    for rate in [*rates, *rates]:
        levels.append(level := min(max(level + rate / 2, 0), 3))
    found = replay(pd.Series(rates), np.ones(count), np.full(count, 0.5), 3, None)
    np.testing.assert_allclose(found.level, levels[count:], atol=1e-12)


def test_a_tank_that_empties_and_fills_within_a_step():
    rates, laps = pd.Series([4, np.nan, -2.0]), np.array([0, 0, 1])
    found = replay(rates, np.full(3, 2.0), np.ones(3), 1, laps)
    assert (found.time_short, found.shortfall, found.unmet_share) == (0.25, 0.5, 0.25)
    assert (found.time_spilling, found.spill, found.periods_short) == (0.375, 1.5, 0.5)
    assert found.mean_level == pytest.approx((0.875 + 0.25) / 2)


def misses(fitted, tanks):
    """The mean distance from the replay, in time short and in unmet share."""
    found = []
    for demand, capacity in tanks:
        settled = whf.Tank(fitted.model(demand), capacity, capacity).long_run(tol=2e-3)
        past = fitted.replay(demand, capacity)
        unmet = float(settled.shortfall) / demand
        found.append([float(settled.time_short) - past.time_short, unmet - past.unmet_share])
    return np.abs(found).mean(axis=0)


@pytest.mark.slow
def test_the_rivers_model_behaves_as_its_record():
    assert (misses(fitted_river(), TANKS) <= [0.02, 0.013]).all()


@pytest.mark.slow
def test_so_does_a_model_of_sunshine_with_its_nights_of_zeros():
    fitted = whf.fit(sunshine(days=1000))
    tanks = fitted.mean * np.array([*product((0.5, 0.7, 0.9), (6, 12, 24, 72, 168))])
    assert (misses(fitted, tanks) <= 0.01).all()
