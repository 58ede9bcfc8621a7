"""The simulated totals, long run and mean times, against references and closed forms."""

import numpy as np
import pytest

import whf
from tests.cases import PAPER, case_id, reference
from whf import AccuracyWarning, MethodError, ModelError

CASES = reference("storage")
TWO = whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1])
DRAINS = whf.Model([[[-2, 2], [1, -1]]], [], [1, -1])


def tank_of(case):
    return whf.Tank(whf.Model(**case["model"]), case["level"], case["capacity"])


def agrees(estimate, exact):
    """Within twice the 95% margin, which is four standard errors."""
    return (np.abs(estimate.values - exact) <= 2 * estimate.margin + 1e-9).all()


@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_totals_match_the_references(case):
    found = tank_of(case).simulate_totals(case["times"], paths=1000, seed=1)
    for name, exact in case["totals"].items():
        assert agrees(getattr(found, name), exact), name
    assert (found.spill.margin < 0.3 * np.max(case["totals"]["spill"])).all()


@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_the_long_run_matches_the_references(case):
    found, exact = tank_of(case).simulate_long_run(paths=1000, seed=1), dict(case["long_run"])
    assert agrees(found.level_distribution([0], [0]).mean, exact.pop("mean_level_at_0"))
    for name, value in exact.items():
        assert agrees(getattr(found, name), value), name
    assert found.mean_level.margin < 0.02 * case["capacity"]


@pytest.mark.parametrize("case", CASES[2:], ids=case_id)
def test_mean_times_match_the_references(case):
    for event, exact in case["mean_time"].items():
        found = tank_of(case).simulate_mean_time(event, paths=2000, seed=1)
        assert agrees(found, exact) and found.converged
        assert (found.margin <= 3.5 * found.stderr).all()  # the allowance for skew is modest


def test_totals_balance_the_level_path_by_path():
    model = whf.Model([[[0]], [[0]]], [3], [[2], [-1]], period=10)
    tank, times = whf.Tank(model, 1, 4), [2, 3, 10, 21.5]
    found = tank.simulate_totals(times, paths=3)
    net = np.array([4, 6, -1, 1])
    level = 1 + net + found.shortfall.values[:, 0] - found.spill.values[:, 0]
    assert level == pytest.approx([4, 4, 0, 3])
    assert found.time_short.values[:, 0] == pytest.approx([0, 0, 3, 6])
    assert found.time_spilling.values[:, 0] == pytest.approx([0.5, 1.5, 1.5, 2.5])


def test_a_tank_that_rests_at_a_wall_or_is_killed_there_is_not_short():
    resting = whf.Tank(whf.Model([[[0]]], [], [0]), 0, 1).simulate_totals([5], paths=2)
    assert float(resting.time_short) == 0
    killed = whf.Tank(whf.Model([[[-0.5]]], [], [-3]), 0).simulate_totals([100], seed=1)
    assert agrees(killed.time_short, 2) and agrees(killed.shortfall, 6)
    assert killed.spill.high == 0


def test_a_start_vector_mixes_the_states():
    tank = whf.Tank(PAPER, 1, 3)
    exact = tank.probability("empty", [2]).values[0] @ [0.3, 0.7]
    found = tank.simulate_probability("empty", [2], start=[0.3, 0.7], seed=1)
    assert found.values.shape == (1, 1) and agrees(found, exact) and found.margin < 0.011
    firsts = [
        p.states[0] for p in tank.sample_paths(horizon=0.1, start="as usual", paths=900, seed=1)
    ]
    assert np.mean(firsts) == pytest.approx(2 / 3, abs=0.06)


def test_the_long_run_with_no_lid():
    # The level is 0 for a third of the time, and otherwise exponential with mean 1.
    found = whf.Tank(DRAINS, 50).simulate_long_run(paths=2000, seed=1)
    assert agrees(found.time_short, 1 / 3) and agrees(found.mean_level, 2 / 3)
    assert found.mean_level.margin < 0.1 and found.periods_short is None


def test_the_long_run_without_a_period_is_the_last_regimes():
    tank = whf.Tank(PAPER, 1, 3)
    found = tank.simulate_long_run(paths=2000, seed=1)
    assert agrees(found.time_short, tank.stationary_cdf([0]).values.sum())


def test_the_interval_allows_for_a_warm_up_that_is_too_short():
    tank = whf.Tank(whf.Model([[[-1, 1], [1, -1]]], [], [-1, 1]), 0, 20)
    with pytest.warns(AccuracyWarning, match="still depends on where it started"):
        found = tank.simulate_long_run(paths=2000, seed=1, warm_up=3)
    assert found.time_short.low < 1 / 42 < found.time_short.high
    assert found.mean_level.low < 10 < found.mean_level.high


@pytest.mark.parametrize(
    ("model", "capacity", "cause"),
    [
        (TWO, None, "never settles"),
        (whf.Model([[[-2, 1], [1, -1]]], [], [-1, 1]), 2, "kill"),
        (whf.Model([np.zeros((2, 2))], [], [-1, 1]), 2, "where it starts"),
        (whf.Model([[[0]], [[0]]], [1], [[1], [0]]), 2, "stops moving"),
    ],
)
def test_a_long_run_that_does_not_exist_says_why(model, capacity, cause):
    with pytest.raises(ModelError, match=cause):
        whf.Tank(model, 1, capacity).simulate_long_run()


def test_a_mean_time_is_infinite_where_the_event_may_never_happen():
    killed = whf.Model([[[-2, 1], [1, -1]]], [], [-1, 1])
    for tank, event in [
        (whf.Tank(TWO, 1), "empty"),
        (whf.Tank(killed, 1, 2), "empty"),
        (whf.Tank(TWO, 1, 2), "full_before_empty"),
    ]:
        assert (tank.simulate_mean_time(event, paths=200, seed=1).values == np.inf).all()
    assert agrees(whf.Tank(DRAINS, 2).simulate_mean_time("empty", start=1, seed=1), 6)


def test_a_mean_time_that_is_cut_off_has_no_upper_end():
    with pytest.warns(AccuracyWarning, match="too low"):
        found = whf.Tank(TWO, 1, 2).simulate_mean_time("empty", horizon=5, paths=100, seed=1)
    assert (found.high == np.inf).all() and not found.converged


@pytest.mark.slow
def test_a_mean_time_that_is_too_long_to_wait_for_is_refused():
    with pytest.raises(MethodError, match="too rare"):
        whf.Tank(TWO, 15, 15).simulate_mean_time("empty")


def test_paths_that_all_agree_leave_a_margin():
    tank = whf.Tank(TWO, 1, 2)
    every = tank.simulate_probability("empty", [350], start=0, seed=1)
    none = tank.simulate_probability("empty", [0.5], start=0, seed=1)
    assert (float(every), float(none)) == (1, 0)
    assert every.stderr == pytest.approx(none.stderr) and every.low < 0.99999
    assert "1.00000 ± 0.00038" in repr(every) and "95% interval" in repr(every)
