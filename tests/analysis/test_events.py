"""Both exits, "either" and the standard deviation, as quantities."""

from dataclasses import replace

import pytest

import whf
from whf.analysis import Quantity, quantities, slopes
from whf.presets import PRESETS

LINE = PRESETS["production_line"]


def test_the_deviation_from_a_mixed_start_counts_the_spread_between_starts():
    model = whf.Model([[[0, 0], [0, 0]]], [], [-1, -0.5], volatility=0.1)
    scenario = whf.Scenario(model, tank=whf.Tank(model, 1), start=[0.5, 0.5])
    # The means are 1 and 2, and the variances σ² / |rate|³.
    variance = 0.25 + (0.01 + 0.08) / 2
    found = Quantity("std_time", "empty").evaluate(scenario)
    assert found.value == pytest.approx(variance**0.5, rel=2e-3)


def test_the_slope_of_either_counts_both_exits():
    either = Quantity("transform", "either")
    above, below = (either.evaluate(replace(LINE, c=c)).value for c in (0.202, 0.198))
    found = slopes(LINE, either, ["c"])["c"].estimate
    assert found.value == pytest.approx((above - below) / 0.004, rel=0.01)


def test_what_is_listed_suits_the_scenario():
    assert {"risk:empty_before_full", "mean_time:either", "std_time:either"} < set(quantities(LINE))
    assert "mean_time:empty_before_full" not in quantities(LINE)
    noisy = LINE.with_model(replace(LINE.model, volatility=1))
    assert set(quantities(LINE)) - set(quantities(noisy)) >= {
        "reliability_time",
        "total_time_short",
    }
    buffer = quantities(PRESETS["network_buffer"])
    assert "spill_share" in buffer and not any(key.startswith("reliability") for key in buffer)
    assert "shortfall" not in quantities(PRESETS["price_barrier"])
