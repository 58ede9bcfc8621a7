from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER, case_id, random_model, reference
from whf.tank.stationary import long_run, stationary_cdf

SWAP = [[-1, 1], [1, -1]]


def tank(generator, rates, capacity=None):
    return whf.Tank(whf.Model([generator], [], rates), 0, capacity)


@pytest.mark.parametrize("case", reference("stationary"), ids=case_id)
def test_reference_values(case):
    result = stationary_cdf(
        tank(case["generator"], case["rates"], case["capacity"]), case["levels"]
    )
    assert np.abs(result.values - case["cdf"]).max() <= result.error <= 1e-9


@pytest.mark.filterwarnings("ignore::whf.AccuracyWarning")
@pytest.mark.parametrize("capacity", [1e-6, 1, 1e4, 1e8])
@pytest.mark.parametrize("tilt", [0, 2**-50, -(2**-40), 2**-27, -(2**-22), 2**-14, 0.5])
def test_two_states_at_and_near_zero_drift(capacity, tilt):
    """With rates ±1 both states have one density, which decays at the rate `tilt`."""
    levels = capacity * np.array([0, 1e-3, 0.4, 0.999])
    grown, whole = (-np.expm1(-tilt * x) / tilt if tilt else x for x in (levels, capacity))
    law = np.array([1, 1 + tilt]) / (2 + tilt)
    exact = np.column_stack([grown, grown + 1]) * law[1] / (whole + 1)
    result = stationary_cdf(tank([[-1 - tilt, 1 + tilt], [1, -1]], [1, -1], capacity), levels)
    assert np.abs(result.values - exact).max() <= result.error
    assert result.converged or capacity > 1e4


@pytest.mark.parametrize("seed", range(4))
def test_the_level_settles_to_it(seed):
    model = random_model(seed, states=4)
    settling = whf.Tank(replace(model, rates=model.rates * [1, 1, 1, seed % 2]), 1, 2)
    law = long_run(settling, points=5)
    late = settling.simulate_level_distribution([80], law.levels[:-1], start=0, seed=1)
    exact = [*law.cdf.values.sum(axis=1)[:-1], law.empty, law.full]
    found = np.concatenate([part.values.ravel() for part in (late.cdf, late.empty, late.full)])
    assert found == pytest.approx(exact, abs=4 * 0.005)


def test_a_far_lid_makes_no_difference():
    near, far = (stationary_cdf(whf.Tank(PAPER, 0, lid), [0, 1, 5]) for lid in (None, 1e12))
    assert np.abs(near.values - far.values).max() <= near.error + far.error < 1e-9


@pytest.mark.parametrize(
    ("rates", "capacity", "totals"),
    [([-1, -2], None, [1, 1, 1]), ([0, -1], 2, [1, 1, 1]), ([1, 0], 2, [0, 0, 1])],
)
def test_rates_of_one_sign(rates, capacity, totals):
    values = stationary_cdf(tank(SWAP, rates, capacity), [0, 1, 2]).values
    assert values == pytest.approx(np.outer(totals, [0.5, 0.5]), abs=1e-13)


def test_transient_states_get_nothing():
    values = stationary_cdf(tank([[-1, 1, 0], [0, -1, 1], [0, 1, -1]], [9, 1, -2]), [0, 1]).values
    assert not values[:, 0].any()
    assert values[:, 1:] == pytest.approx(stationary_cdf(tank(SWAP, [1, -2]), [0, 1]).values)


def test_states_too_rare_for_floating_point():
    plumbing = whf.Plumbing(whf.Valves(60, 1, 1e-6, 1), whf.Valves(1, 0.5))
    result = stationary_cdf(whf.Tank(plumbing.model(), 0), [0, 1e100])
    assert result.values.sum(axis=1) == pytest.approx([1 - 1.2e-4, 1], abs=1e-7)


def test_with_no_lid_the_levels_span_the_law():
    law = long_run(whf.Tank(PAPER, 1000))
    assert 0.995 < law.cdf.values[-1].sum() < 0.9999 and law.full == 0


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (tank(SWAP, [2, -1]), "unstable.*rises by 0.5"),
        (tank([[-0.3, 0.3], [0.1, -0.1]], [3, -1]), "unstable.*no drift"),
        (tank(SWAP, [0, 0], 1), "stops moving"),
        (tank([[0, 0], [0, 0]], [1, -1], 1), "never get from e1 to e2"),
        (tank([[-1, 1], [1, -2]], [1, -2]), r"row 2 \(e2\).*kills"),
        (whf.Tank(replace(PAPER, period=10), 0), "repeating schedule"),
    ],
)
def test_no_long_run_law(bad, message):
    with pytest.raises(whf.ModelError, match=message):
        stationary_cdf(bad, [0])
