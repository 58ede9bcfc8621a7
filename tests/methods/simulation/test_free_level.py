import tracemalloc

import numpy as np
import pytest

import whf
from tests.cases import PAPER, PAPER_VALUE, case_id, reference
from whf.methods.simulation import simulate, simulate_sweep
from whf.methods.simulation.batch import CHUNK
from whf.methods.simulation.estimate import Z

FROZEN = [[0, 0], [0, 0]]


def agrees(estimate, exact):
    """Within about four standard errors, by way of the intervals."""
    reach = 2.2 * np.maximum(estimate.high - estimate.values, estimate.values - estimate.low)
    return (np.abs(estimate.values - exact) <= reach).all()


@pytest.mark.parametrize("case", reference("passage"), ids=case_id)
def test_reference_values(case):
    model = whf.Model(**case["model"])
    for level, exact in zip(case["levels"][:3], case["values"], strict=False):
        assert agrees(simulate(model, case["sign"], case["c"], level, paths=4000, seed=1), exact)


@pytest.mark.slow
def test_intervals_cover_95_times_in_100():
    runs = [simulate(PAPER, "-", 0.5, paths=200, seed=seed, start="e+") for seed in range(600)]
    covered = np.mean([run.low[0, 1] <= PAPER_VALUE <= run.high[0, 1] for run in runs])
    assert 0.925 < covered < 0.98
    spread = np.std([run.values[0, 1] for run in runs])
    assert np.mean([run.stderr[0, 1] for run in runs]) == pytest.approx(spread, rel=0.1)


def test_a_seed_repeats_and_another_differs():
    one, again, other = (simulate(PAPER, "-", 0.5, paths=500, seed=s).values for s in (1, 1, 2))
    assert np.array_equal(one, again) and not np.array_equal(one, other)


def test_no_hit_leaves_wilsons_interval():
    estimate = simulate(PAPER, "+", 0.5, 40, paths=1000, seed=1)
    assert not estimate.values.any() and not estimate.low.any()
    assert estimate.high == pytest.approx(Z**2 / (1000 + Z**2))
    assert (estimate.stderr[:, 0] > 0).all()


def test_killing_acts_as_a_discount():
    killed = whf.Model(PAPER.generators - 0.5 * np.eye(2), PAPER.switch_times, PAPER.rates)
    estimate = simulate(killed, "-", 0, seed=1)
    assert agrees(estimate, [[0, PAPER_VALUE], [0, 1]]) and estimate.cut_off == 0


@pytest.mark.parametrize(("rate", "time"), [(0.1, 3), (3, 0.1), (0.7, 0.1), (1e6, 1 / 3)])
@pytest.mark.parametrize(("then", "passes"), [(-1, False), (0, False), (1, True)])
@pytest.mark.parametrize("sign", "+-")
def test_touching_the_barrier_at_a_switch_is_no_passage(rate, time, then, passes, sign):
    rates = np.array([[rate], [then]]) * (1 if sign == "+" else -1)
    model = whf.Model([[[0]], [[0]]], [time], rates)
    for level in (np.nextafter(rate * time, 0), rate * time, np.nextafter(rate * time, np.inf)):
        value = simulate(model, sign, 1, level, paths=2).values[0, 0]
        assert value == pytest.approx(np.exp(-time) * passes)


def test_touching_the_barrier_in_each_of_many_periods_is_no_passage():
    model = whf.Model([[[0]], [[0]]], [0.1], [[2], [-1]], period=0.3)
    assert simulate(model, "+", 0, 0.2, paths=1, horizon=300).values[0, 0] == 0
    assert simulate(model, "+", 0, 0.2 - 1e-7, paths=1, horizon=300).values[0, 0] == 1


def test_paths_that_can_never_pass_are_not_cut_off():
    estimate = simulate(whf.Model([FROZEN], [], [1e-3, -1]), "+", 0, 50, paths=10)
    assert estimate.values.tolist() == [[1, 0], [0, 0]] and estimate.cut_off == 0


def test_without_discount_the_horizon_and_the_share_cut_off_are_stated():
    estimate = simulate(whf.Model([[[-2, 2], [1, -1]]], [], [1, -1]), "+", 0, paths=4000, seed=1)
    assert agrees(estimate, [[1, 0], [0.5, 0]]) and estimate.converged
    assert estimate.cut_off == pytest.approx(1 - estimate.values[1, 0])
    assert f"cut off at time {estimate.horizon:g}" in repr(estimate)


@pytest.mark.parametrize(("rise", "level", "c"), [(1, 20, 0), (1.01, 100, 0), (1.01, 100, 1e-6)])
def test_warns_when_paths_cut_off_would_pass_later(rise, level, c):
    slow = whf.Model([[[-1, 1], [1, -1]]], [], [rise, -1])
    with pytest.warns(whf.AccuracyWarning, match="longer horizon"):
        assert not simulate(slow, "+", c, level, paths=500, seed=1).converged


def test_a_given_horizon_counts_only_earlier_passages():
    model = whf.Model([FROZEN], [], [1, 2])
    estimate = simulate(model, "+", 0, 3, paths=5, horizon=1.5)
    assert estimate.values.tolist() == [[0, 0], [0, 1]] and estimate.cut_off == 1


@pytest.mark.parametrize(
    ("model", "paths"),
    [
        (whf.Model([[[-1e9, 1e9], [1e9, -1e9]]], [], [2, -1]), 10_000),
        (whf.Model([FROZEN, FROZEN], [1e-9], [[1, 1], [-1, -1]], period=2e-9), 10),
        (whf.Model([[[-100, 100], [100, -100]]], [], [2, -1]), 100_000_000),
    ],
)
def test_hopeless_work_is_refused(model, paths):
    with pytest.raises(whf.MethodError, match="method='auto'"):
        simulate(model, "+", 0.5, 5, paths=paths)


def test_a_fast_chain_that_passes_soon_is_not_refused():
    model = whf.Model([[[-1e9, 1e9], [1e9, -1e9]]], [], [2, -1])
    assert simulate(model, "+", 0.5, seed=1).values[:, 0] == pytest.approx(1, abs=1e-7)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_paths():
    peaks = []
    for paths in (2 * CHUNK, 20 * CHUNK):
        tracemalloc.start()
        simulate(PAPER, "-", 0.5, paths=paths, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_row_totals_have_their_own_intervals():
    case = next(case for case in reference("passage") if case["name"] == "four states")
    args = whf.Model(**case["model"]), case["sign"], case["c"], case["levels"][1]
    entries, totals = simulate(*args, seed=1), simulate(*args, seed=1, totals=True)
    assert totals.values == pytest.approx(entries.values.sum(axis=1))
    # A path ends in one state only, so the entries of a row are negatively correlated.
    assert (totals.stderr < np.linalg.norm(entries.stderr, axis=1)).all()


@pytest.mark.parametrize(
    ("over", "points"), [("s1", [0.2, 1, 5]), ("c", [0.1, 1, 4]), ("level", [0, 0.5, 2])]
)
def test_a_sweep_follows_the_theory(over, points):
    shares = []
    table = simulate_sweep(
        PAPER, "-", 0.5, over=over, points=points, seed=1, progress=shares.append
    )
    both = table.merge(
        whf.sweep(PAPER, "-", 0.5, over=over, points=points), on=[over, "start", "end"]
    )
    assert len(both) >= 2 * len(points)
    assert ((both.value_x - both.value_y).abs() <= 4 * both.stderr + both.error).all()
    assert shares == sorted(shares) and shares[-1] == 1


def test_one_set_of_paths_serves_a_sweep_in_c():
    points = 0.5 + 1e-6 * np.arange(20)
    table = simulate_sweep(PAPER, "-", 1, over="c", points=points, paths=20, start=0, totals=True)
    assert (np.diff(table.value) < 0).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"paths": 0}, "number of paths"),
        ({"paths": 1.5}, "number of paths"),
        ({"seed": -1}, "seed"),
        ({"c": -1}, "c is -1"),
        ({"level": np.nan}, "level"),
        ({"sign": "up"}, "sign"),
        ({"start": "nowhere"}, "start state"),
        ({"horizon": np.inf}, "horizon"),
        ({"over": "s3"}, "over"),
        ({"points": [9]}, "must increase"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(whf.ModelError, match=message):
        simulate_sweep(PAPER, **{"sign": "-", "c": 1, "over": "s1", "points": [1]} | change)
