import numpy as np
import pytest

import whf
from whf.analysis.reliability import BY_PERIOD, BY_TIME, BY_VOLUME
from whf.methods.simulation import Estimate
from whf.result import Result

SUPPLY = whf.Supply(inflow=[0, 20], demand=10)
MODEL = SUPPLY.model([[[-1, 1], [1, -1]]], period=12)
SCENARIO = whf.Scenario(MODEL, tank=whf.Tank(MODEL, 4, 4), supply=SUPPLY)
PLAIN = {"time_short": 0.02, "periods_short": 0.1, "shortfall": 0.15}
ZONED = PLAIN | {"time_below": [0.3, 0.1], "periods_below": [0.6, 0.4], "withheld": 0.5}
SHARES = {BY_TIME: (0.7, 0.28, 0.02), BY_PERIOD: (0.4, 0.5, 0.1), BY_VOLUME: (0.935, 0.05, 0.015)}


def solved(values):
    axes = {"zone": ["zone 1", "zone 2"]} if np.ndim(values) else {}
    return Result(np.array(values), 1e-3, "grid", 1e-3, axes)


def simulated(values):
    values, axes = np.array(values), solved(values).axes
    return Estimate(values, 0 * values + 5e-4, values - 1e-3, values + 1e-3, 100, axes, 1.0)


def doubt(share):
    return float(share.margin) if isinstance(share, Estimate) else share.error


@pytest.mark.parametrize("answer", [solved, simulated])
@pytest.mark.parametrize("criterion", SHARES, ids=lambda each: each.by)
def test_full_restricted_and_dry_are_told_apart_and_their_doubts_add(criterion, answer):
    service = criterion.service(SCENARIO, {name: answer(x) for name, x in ZONED.items()})
    assert list(map(float, service)) == pytest.approx(SHARES[criterion])
    doubts = [2e-4, 1e-4, 1e-4] if criterion == BY_VOLUME else [1e-3, 2e-3, 1e-3]
    assert list(map(doubt, service)) == pytest.approx(doubts)
    plain = criterion.service(SCENARIO, {name: answer(x) for name, x in PLAIN.items()})
    dry = SHARES[criterion][2]
    assert list(map(float, plain)) == pytest.approx([1 - dry, 0, dry])


@pytest.mark.parametrize("answer", [solved, simulated])
def test_only_the_reliability_by_volume_counts_what_is_withheld(answer):
    parts = {name: answer(x) for name, x in ZONED.items()}
    assert [float(each.of(SCENARIO, parts)) for each in SHARES] == pytest.approx([0.98, 0.9, 0.935])
    drawing_more = parts | {"withheld": answer(-0.5)}
    assert float(BY_VOLUME.of(SCENARIO, drawing_more)) == pytest.approx(0.985)
