import numpy as np
import pytest

import whf
from tests.cases import PAPER, case_id, reference
from whf.tank import EVENTS

ONE_WAY = whf.Model([[[-1, 1], [0, 0]]], [], [-0.1, 0])  # falls until it stops for good


def agrees(estimate, exact):
    return (np.abs(estimate.values - exact) <= 4 * estimate.stderr + 1e-9).all()


@pytest.mark.parametrize("case", reference("tank"), ids=case_id)
def test_reference_values(case):
    tank = whf.Tank(whf.Model(**case["model"]), case["level"], case["capacity"])
    for event in EVENTS:
        if exact := case.get(f"transform_{event}"):
            assert agrees(whf.Tank.simulate_transform(tank, event, case["c"], seed=1), exact)
        if exact := case.get(f"probability_{event}"):
            found = whf.Tank.simulate_probability(tank, event, case["times"], seed=1)
            assert agrees(found, exact)
    if exact := case.get("mean_level"):
        assert agrees(whf.Tank.simulate_mean_level(tank, case["times"], seed=1), exact)


@pytest.mark.parametrize(("level", "time"), [(0.3, 3), (0.1 + 0.2, 3), (0.07, 0.7), (0, 0)])
def test_the_probability_includes_the_jump_at_its_time(level, time):
    tank = whf.Tank(ONE_WAY, level)
    found = whf.Tank.simulate_probability(tank, "empty", [time], start=0, seed=1)
    assert found.values > 0 and agrees(found, np.exp(-time))
    if time:
        assert not whf.Tank.simulate_probability(tank, "empty", [time * (1 - 1e-8)]).values.any()


def test_quantiles_bracket_the_truth_and_are_infinite_where_never_reached():
    # It waits an exponential time, and then takes one unit of time to run dry or is killed.
    model = whf.Model([[[-1, 0.8], [0, 0]]], [], [0, -1])
    shares = np.array([0.1, 0.5, 0.9])
    found = whf.Tank.simulate_quantile(whf.Tank(model, 1), "empty", shares, seed=1)
    exact = 1 - np.log(1 - shares[:2] / 0.8)
    assert (np.abs(found.values[:2, 0] - exact) < 4 * found.stderr[:2, 0]).all()
    assert (found.low[:2, 0] < found.high[:2, 0]).all() and found.values[2, 0] == np.inf
    assert found.values[:, 1].tolist() == [1, 1, 1] and "inf" in repr(found)


def test_the_levels_law_in_closed_form():
    times, levels = np.array([2, 0, 4, 2]), np.array([0.25, 0, 0.3, 0.1])
    tank = whf.Tank(ONE_WAY, 0.3, 0.3)
    law = whf.Tank.simulate_level_distribution(tank, times, levels, start=0, seed=1)
    needed = (0.3 - levels) / 0.1
    exact = np.exp(-needed) * (needed <= times[:, None] + 1e-9)
    assert agrees(law.cdf, exact[:, :, None]) and agrees(law.empty, exact[:, [1]])
    assert agrees(law.mean, 0.3 - 0.1 * (1 - np.exp(-np.minimum(times, 3)))[:, None])
    assert law.full.values[:, 0].tolist() == [0, 1, 0, 0]


def test_a_killed_path_keeps_its_level_and_never_has_the_event():
    tank = whf.Tank(whf.Model([[[-1]]], [], [-0.1]), 0.3)
    assert agrees(whf.Tank.simulate_mean_level(tank, [50], seed=1), 0.2 + 0.1 * np.exp(-3))
    assert agrees(whf.Tank.simulate_probability(tank, "empty", [50], seed=1), np.exp(-3))


def test_a_sample_path_has_corners_at_the_walls_and_goes_on():
    tank = whf.Tank(whf.Model([[[0]], [[0]]], [2], [[-1], [2]]), 1, 3)
    for event, passage in zip(EVENTS, (1, 3.5, np.inf, 1, 1), strict=True):
        (path,) = whf.Tank.sample_paths(tank, event, horizon=5)
        assert path.times.tolist() == [0, 1, 2, 3.5, 5]
        assert path.levels.tolist() == [1, 0, 0, 3, 3]
        assert path.passage == passage


def test_a_list_of_discounts_adds_an_axis():
    found = whf.Tank.simulate_transform(whf.Tank(PAPER, 3), "empty", [0, 0.5], seed=1)
    assert agrees(found, [[1, 1], reference("tank")[0]["transform_empty"]])
    assert list(found.tidy()) == ["c", "start", "value", "stderr", "low", "high"]


def test_warns_when_a_rare_but_certain_event_is_never_seen():
    with pytest.warns(whf.AccuracyWarning, match="100.0% of the paths"):
        found = whf.Tank.simulate_transform(whf.Tank(PAPER, 0, 40), "full", 0, paths=200, seed=1)
    assert not found.values.any()


def test_bad_questions():
    tank = whf.Tank(PAPER, 1)
    with pytest.raises(whf.ModelError, match="no lid"):
        whf.Tank.simulate_probability(tank, "full", [1])
    with pytest.raises(whf.ModelError, match="between 0 and 1"):
        whf.Tank.simulate_quantile(tank, "empty", [50])
    with pytest.raises(whf.ModelError, match="reduce the times"):
        whf.Tank.simulate_level_distribution(tank, np.ones(5000), np.ones(5000))
