"""Simulation of noise, jumps and smoothing, against reference values and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.stats import gamma, invgauss, kstest, norm

import whf
from tests.cases import ONE, PAPER, case_id, reference, two_states
from whf.methods.simulation import noise
from whf.model.dynamics import Dynamics


def brownian(drift, volatility, **more):
    return whf.Model([ONE], [], [drift], volatility=volatility, **more)


def insurer(premium, shape=1):
    return whf.Model([ONE], [], [premium], jumps=[whf.Jumps(1, -1, shape)])


def assert_agrees(found, exact, accuracy=1e-9):
    """Within twice the 95% interval, which chance exceeds once in 10,000 times."""
    assert np.isfinite(found.margin).all()
    assert (np.abs(found.values - exact) <= 2 * found.margin + accuracy).all(), (found, exact)


@pytest.mark.parametrize("case", reference("sequels"), ids=case_id)
def test_the_reference_values(case):
    jumps = [whf.Jumps(**kind) for kind in case["model"].get("jumps", [])]
    model = whf.Model(**case["model"] | {"jumps": jumps})
    tank, options = whf.Tank(model, case["level"], case["capacity"]), {"paths": 5000, "seed": 1}
    totals = tank.simulate_totals(case["times"], **options)
    settles = "long_run spill" in case["values"]
    long_run = tank.simulate_long_run(paths=1000, seed=1) if settles else None
    calls = {
        "probability": lambda event: tank.simulate_probability(event, case["times"], **options),
        "transform": lambda event: tank.simulate_transform(event, case["c"], **options),
        "mean_time": lambda event: tank.simulate_mean_time(event, **options),
        "first_passage": lambda sign: whf.simulate(model, sign, case["c"], **options),
        "totals": lambda field: getattr(totals, field),
        "long_run": lambda field: getattr(long_run, field),
    }
    for key, exact in case["values"].items():
        call, argument = key.split()
        assert_agrees(calls[call](argument), exact, case["accuracy"][key])


@pytest.mark.parametrize(
    ("premium", "capital", "time", "ruin"),
    [
        (1.1, 10, 10, 0.031903024),
        (1.1, 0, 10, 0.785426844),
        (1.1, 0, 100, 0.8899857),
        (0.95, 100, 1000, 0.18715),  # Thorin and Wikstad
    ],
)
def test_published_chances_of_ruin(premium, capital, time, ruin):
    tank = whf.Tank(insurer(premium), capital)
    assert_agrees(tank.simulate_probability("empty", [time], paths=5000, seed=1), ruin, 1e-5)


def test_ruin_at_any_time_needs_no_horizon():
    found = whf.Tank(insurer(1.25), 3).simulate_transform("empty", 0, paths=4000, seed=1)
    assert found.converged
    assert_agrees(found, 0.8 * np.exp(-0.2 * 3))


def test_kous_barrier():
    model = brownian(0.1, 0.2, jumps=[whf.Jumps(1.5, 0.02), whf.Jumps(1.5, -0.03)])
    found = whf.simulate(model, "+", 0, 0.3, horizon=1, paths=200_000, seed=1)
    assert_agrees(found, 0.25584304)


def test_haugs_one_touch():
    model, distance = brownian(0.1 - 0.2**2 / 2, 0.2), np.log(105 / 100)
    for c, worth in ((0.1, 9.7264), (0, 9.3604 * np.exp(0.05))):
        found = whf.simulate(model, "-", c, distance, horizon=0.5, paths=400_000, seed=1)
        assert_agrees(found, worth / 15, 1e-5)


@pytest.mark.parametrize("volatility", [1e-6, 0.05, 1, 5])
@pytest.mark.parametrize("regimes", [1, 7])
def test_a_brownian_passage_time_is_inverse_gaussian(volatility, regimes):
    model = whf.Model([ONE] * regimes, np.arange(1, regimes) / 2, [-1], volatility=volatility)
    shares = np.array([0.02, 0.3, 0.5, 0.9])
    found = whf.Tank(model, 2).simulate_quantile("empty", shares, paths=40_000, seed=1)
    shape = 4 / volatility**2
    law = invgauss(2 / shape, scale=shape) if shape < 1e6 else norm(2, volatility * np.sqrt(2))
    assert_agrees(found, law.ppf(shares)[:, None], 0)


def test_a_reflected_level_and_the_floors_push():
    tank, times = whf.Tank(brownian(0, 2), 0), np.array([0, 0.01, 1, 9])
    mean = 2 * np.sqrt(2 * times / np.pi)[:, None]
    law, totals = (
        tank.simulate_level_distribution(times, seed=1),
        tank.simulate_totals(times, seed=2),
    )
    assert_agrees(law.mean, mean)
    assert_agrees(law.cdf.at(2), 2 * norm.cdf(law.levels / 2)[:, None] - 1)
    assert_agrees(totals.shortfall, mean)
    assert law.cdf.values[-1, -1] > 0.999
    assert law.empty.values.ravel().tolist() == [1, 0, 0, 0]
    assert not totals.spill.values.any()


def test_a_noisy_level_is_never_short():
    tank = whf.Tank(brownian(-1, 1e-9), 0, 1)
    assert not tank.simulate_level_distribution([0, 1], seed=1).short.values.any()
    totals = tank.simulate_totals([3], seed=1)
    assert (totals.time_short.high.item(), float(totals.shortfall)) == (0, pytest.approx(3))


def test_noise_between_two_walls():
    tank, options = whf.Tank(brownian(0, 3), 0.5, 2), {"paths": 40_000, "seed": 1}
    assert_agrees(tank.simulate_transform("empty_before_full", 0, **options), 0.75)
    assert_agrees(tank.simulate_transform("full_before_empty", 0, **options), 0.25)
    assert_agrees(tank.simulate_mean_time("either", **options), 0.5 * 1.5 / 9)
    assert_agrees(tank.simulate_mean_time("full", **options), (2**2 - 0.5**2) / 9)


@pytest.mark.parametrize(
    ("model", "capacity", "shortfall", "mean_level"),
    [
        (brownian(-1, 2), None, 1, 2),
        (brownian(-1, 2), 3, 1 / (1 - np.exp(-1.5)), 2 - 3 / np.expm1(1.5)),
        (brownian(-1, 0, jumps=[whf.Jumps(0.5, 1, 2)]), None, 0.5, 0.75),  # Pollaczek-Khinchine
    ],
)
def test_the_long_run_of_one_state(model, capacity, shortfall, mean_level):
    found = whf.Tank(model, 0, capacity).simulate_long_run(paths=4000, seed=1)
    assert_agrees(found.shortfall, shortfall)
    assert_agrees(found.mean_level, mean_level)
    assert found.mean_level.margin < 0.05 * mean_level


def test_a_leg_between_two_walls_all_but_never_spans_them():
    rates, volatility = np.array([0, -40, 3, 1.0]), np.array([2, 0.1, 1e-9, 0])
    longest = noise.longest_legs(rates, volatility, 5)
    room = (5 - np.abs(rates * longest)[:2]) / (volatility[:2] * np.sqrt(longest[:2]))
    assert (gamma(3 / 2, scale=2).sf(room**2) < 4e-12).all()
    assert longest[2:] == pytest.approx([5 / 3, np.inf])


def test_a_noisy_state_passes_level_0_at_once_and_every_state_can_end_a_jump():
    model = whf.Model([two_states(1, 1)], [], [1, 1], volatility=[1e-30, 0])
    assert whf.simulate(model, "-", 1, seed=1).values[0].tolist() == [1, 0]
    # From the floor the first claim ruins. It comes in either state, and leaves it as it was.
    model = whf.Model([two_states(1, 0)], [], [0, 0], jumps=[whf.Jumps([3, 2], -1)])
    assert_agrees(whf.simulate(model, "-", 1, seed=1), [[3 / 5, 1 / 5 * 2 / 3], [0, 2 / 3]])


def test_a_jumps_size_is_erlang_and_its_excess_is_spilled():
    model = whf.Model([ONE], [], [0], jumps=[whf.Jumps(2, 3, shape=4)])
    (path,) = whf.sample_paths(model, "+", horizon=500, seed=1)
    sizes = np.diff(path.levels)[np.diff(path.times) == 0]
    assert kstest(sizes, gamma(4, scale=3 / 4).cdf).pvalue > 0.001
    totals = whf.Tank(model, 1, 1).simulate_totals([2], seed=1)
    assert_agrees(totals.spill, 12)
    assert not totals.time_spilling.values.any()


@pytest.mark.parametrize(("period", "width"), [(None, 0.5), (None, 3), (1.5, 0.8), (1.5, 4)])
def test_thinning_follows_the_smoothed_generator(monkeypatch, period, width):
    generators = np.array([two_states(0, 4), two_states(9, 0.5), two_states(0.2, 1)])
    generators[1] -= 0.7 * np.eye(2)
    model = whf.Model(generators, [0.3, 0.6], [1, 1], period=period, smoothing=width)

    def change(time, law):
        window = time + width * (np.arange(2000) + 0.5 - 1000) / 2000
        regimes = np.searchsorted([0.3, 0.6], window % period if period else window)
        return law @ generators[regimes].mean(axis=0)

    monkeypatch.delattr(Dynamics, "sliced")
    for time in (0.45, 2.4):  # the level is a clock, so a passage shows the chain's law then
        exact = solve_ivp(change, (0, time), [1, 0], max_step=0.02, rtol=1e-5).y[:, -1]
        assert_agrees(whf.simulate(model, "+", 0, time, start=0, paths=50_000, seed=1), exact, 5e-4)


def test_all_three_together_keep_the_mean_drift():
    model = whf.Model(
        [two_states(1, 3), two_states(6, 2)],
        [1],
        [[1, -2], [0.5, 0]],
        period=2,
        volatility=[[1, 0], [0, 2]],
        jumps=[whf.Jumps([[1, 0], [2, 1]], [0.5, -1], 2)],
        smoothing=0.7,
    )
    found = whf.Tank(model, 100).simulate_mean_level([4], start="as usual", paths=50_000, seed=1)
    exact = 100 + 4 * (model.occupancy() * model.mean_rates).sum()
    assert abs(float(found) - exact) < 4 * found.stderr.item() < 0.07


def test_a_sweep_keeps_the_noise():
    table = whf.simulate_sweep(brownian(0, 1), "+", 2, over="level", points=[0.2, 1], seed=1)
    assert (abs(table.value - np.exp(-2 * table.level)) < 4 * table.stderr).all()


def test_a_killed_path_has_no_more_noise_or_jumps():
    model = whf.Model([[[-1]]], [], [0], volatility=1, jumps=[whf.Jumps(5, 1)])
    for path in whf.sample_paths(model, "+", horizon=30, paths=5, seed=1):
        assert np.ptp(path.levels[path.states == -1]) == 0 < np.ptp(path.levels)


ROUGH = replace(PAPER, volatility=[1.5, 0], jumps=[whf.Jumps(1, 0.7), whf.Jumps(0.5, -1)])


@pytest.mark.parametrize("event", ["empty", "full_before_empty", "empty_before_full", "either"])
def test_a_tanks_sample_paths_pass_where_they_say_and_as_often_as_they_should(event):
    tank = whf.Tank(ROUGH, 2, 4)
    paths = tank.sample_paths(event, horizon=2, paths=1000, seed=1)
    walls = {"full_before_empty": [4], "either": [0, 4]}.get(event, [0])
    exits = [0] if event == "empty" else [0, 4]
    for path in paths:
        assert (np.diff(path.times) >= 0).all() and path.times[-1] == 2
        assert path.levels.min() >= 0 and path.levels.max() <= 4
        if path.passage < np.inf:
            assert not np.isin(path.levels[path.times < path.passage], exits).any()
            assert np.abs(path.levels[path.times == path.passage][-1] - walls).min() < 1e-12
    risk = float(tank.simulate_probability(event, [2], start=0, paths=50_000, seed=2))
    assert abs(np.mean([path.passage <= 2 for path in paths]) - risk) < 4 * 0.5 / np.sqrt(1000)


def test_a_free_sample_path_shows_its_noise_and_meets_the_barrier_when_it_passes():
    paths = whf.sample_paths(brownian(0.3, 2), "+", 1, horizon=5, paths=40, seed=1)
    for path in paths:
        assert (np.diff(path.levels) ** 2).sum() == pytest.approx(2**2 * 5, rel=0.3)
        assert path.levels[path.times < path.passage].max() < 1
        assert path.passage == np.inf or path.levels[path.times == path.passage] == 1
    assert sum(path.passage < np.inf for path in paths) > 25


def test_a_smoothed_sample_path_names_the_models_regimes():
    (path,) = whf.sample_paths(replace(PAPER, smoothing=1), "+", horizon=10, seed=1)
    assert path.regimes.tolist() == np.searchsorted([2, 8], path.times, "right").tolist()


def test_the_standard_deviation_of_a_passage_time():
    found = whf.Tank(brownian(-2, 1.5), 3).simulate_std_time("empty", paths=100_000, seed=1)
    assert_agrees(found, np.sqrt(3 * 1.5**2 / 2**3))
    assert found.margin < 0.03 * found.values
    assert found.stderr == pytest.approx(found.margin / 2, rel=0.3)
    steady = whf.Tank(brownian(-2, 0), 3).simulate_std_time("empty", seed=1)
    assert float(steady) == pytest.approx(0, abs=1e-12)
    assert float(whf.Tank(brownian(-2, 1), 0).simulate_std_time("empty", seed=1).high[0]) == 0


@pytest.mark.parametrize("model", [brownian(0, 1), brownian(1, 1), insurer(1.5)])
def test_the_moments_are_infinite_if_the_level_does_not_fall_on_average(model):
    tank = whf.Tank(model, 1)
    assert float(tank.simulate_mean_time("empty", seed=1)) == np.inf
    assert float(tank.simulate_std_time("empty", seed=1)) == np.inf


def test_jumps_count_in_the_drift():
    assert_agrees(whf.Tank(insurer(0.5), 2).simulate_mean_time("empty", seed=1), (2 + 1) / 0.5)


@pytest.mark.parametrize("drift", [0, -1])
def test_the_density_of_a_brownian_passage(drift):
    times = np.geomspace(0.03, 6, 60)[:, None]
    exact = np.exp(-((1 + drift * times) ** 2) / (2 * times)) / np.sqrt(2 * np.pi * times**3)
    tank = whf.Tank(brownian(drift, 1), 1)
    found = tank.simulate_density("empty", times.ravel(), paths=100_000, seed=1)
    assert ((found.low <= exact) & (exact <= found.high)).mean() >= 0.95
    assert np.abs(found.values - exact).max() < 0.07 * exact.max()
    assert np.median(found.margin) < 0.07 * exact.max()
    assert found.bandwidth.shape == found.values.shape and found.at(3).bandwidth.shape == (1,)


def test_the_density_leaves_out_atoms_and_allows_for_steps():
    # The level falls until the first transition, and then twice as fast. So τ has an atom at 1.
    tank = whf.Tank(whf.Model([two_states(1, 0)], [], [-1, -2]), 1)
    times = np.array([0, 0.3, 0.49, 0.51, 0.8, 0.99, 1.01])
    exact = (2 * np.exp(1 - 2 * times) * (times > 0.5) * (times < 1))[:, None]
    found = tank.simulate_density("empty", times, start=0, paths=50_000, seed=1, bandwidth=0.05)
    assert (found.low <= exact).all() and (exact[:3] <= found.high[:3]).all()
    assert_agrees(found, exact)
    assert found.high.max() < 2.1 and (found.bandwidth == 0.05).all()
    window = quad(lambda t: 2 * np.exp(1 - 2 * t), 0.94, 1)[0] / 0.1
    assert abs(found.values[5, 0] - window) < 4 * found.stderr[5, 0]


@pytest.mark.parametrize("repeats", [True, False])
def test_the_density_follows_a_season_that_is_short_against_the_wait(repeats):
    # Any claim ruins, and claims come only in the last quarter of each year.
    years = 1 if repeats else 12
    switches = np.add.outer(np.arange(years), [0.75, 1]).ravel()[:-1]
    claims = whf.Jumps(np.tile([[0], [0.4]], (years, 1)), -1)
    model = whf.Model([ONE] * 2 * years, switches, [0], period=1 if repeats else None, jumps=claims)
    times = np.add.outer(np.arange(10), [0, 0.3, 0.749, 0.75, 0.8, 0.999]).ravel()
    year, season = np.floor(times), (times % 1 - 0.75).round(9)
    exact = (0.4 * (season >= 0) * np.exp(-0.4 * (year / 4 + season)))[:, None]
    found = whf.Tank(model, 1e-9).simulate_density("empty", times, paths=20_000, seed=1)
    assert ((found.low <= exact) & (exact <= found.high)).mean() >= 0.95
    assert np.abs(found.values - exact).max() < 0.05 and found.margin.max() < 0.15


def test_the_density_at_time_0_is_its_limit_from_the_right():
    tank = whf.Tank(insurer(1.1), 1)
    assert_agrees(tank.simulate_density("empty", [0, 1], paths=50_000, seed=1).at(0), np.exp(-1))
    assert_agrees(tank.simulate_density("empty", [0], paths=2000, seed=1), np.exp(-1))
    with pytest.raises(whf.ModelError, match="bandwidth"):
        tank.simulate_density("empty", [1], bandwidth=0)


def test_either_exit_is_the_sum_of_the_two_for_a_plain_model():
    tank, options = whf.Tank(PAPER, 1, 3), {"paths": 5000, "seed": 1}
    events = ("full_before_empty", "empty_before_full", "either")
    up, down, either = (tank.simulate_probability(e, [1, 4], **options) for e in events)
    assert up.values + down.values == pytest.approx(either.values)
    mirrored = whf.Tank(replace(PAPER, rates=-PAPER.rates), 2, 3)
    assert_agrees(down, mirrored.probability("full_before_empty", [1, 4]).values, 1e-4)
    rising = whf.Tank(brownian(2, 0), 1, 3)
    assert float(rising.simulate_mean_time("either", seed=1)) == 1
    assert float(rising.simulate_mean_time("empty_before_full", seed=1)) == np.inf
