"""Noise, jumps and smoothing against reference values, published values and closed forms."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.special import log_ndtr
from scipy.stats import norm

import whf
from tests import reference as independent
from tests.cases import (
    ONE,
    PAPER,
    assert_covers_reference,
    assert_within,
    random_model,
    reference,
    tank_of,
    two_states,
)
from tests.reference import spectral

CASES = {case["name"]: case for case in reference("sequels")}
CLAIMS = [whf.Jumps(rate=1, mean=-1)]


def one_state(rate, **further):
    return whf.Model([ONE], [], [rate], **further)


@cache
def totals(name):
    return tank_of(CASES[name]).totals(CASES[name]["times"])


@cache
def long_run(name):
    return tank_of(CASES[name]).long_run()


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for name, case in CASES.items() for key in case["values"]]
)
def test_the_reference_values_are_met_at_the_default_accuracy(name, key):
    case, tank, (call, what) = CASES[name], tank_of(CASES[name]), key.split()
    found = {
        "probability": lambda: tank.probability(what, case["times"]),
        "transform": lambda: tank.transform(what, case["c"]),
        "mean_time": lambda: tank.mean_time(what),
        "first_passage": lambda: whf.first_passage(tank.model, what, case["c"]),
        "totals": lambda: getattr(totals(name), what),
        "long_run": lambda: getattr(long_run(name), what),
    }[call]()
    assert found.converged
    assert_within(found, case["values"][key], np.inf, case["accuracy"][key])


@pytest.mark.parametrize(
    ("premium", "capital", "time", "risk", "accuracy"),
    [
        (1.1, 10, 10, 0.031903024, 1e-9),
        (1.1, 0, 10, 0.785426844, 1e-9),
        (1.1, 0, 100, 0.8899857, 1e-7),
        (0.95, 100, 1000, 0.18715, 5e-6),  # Thorin and Wikstad (1973)
    ],
)
def test_ruin_in_finite_time(premium, capital, time, risk, accuracy):
    insurer = whf.Tank(one_state(premium, jumps=CLAIMS), capital)
    assert_within(insurer.probability("empty", time), risk, 1e-4, accuracy)


def test_ruin_ever_is_lundbergs_and_keeps_its_digits_when_rare():
    ever = whf.Tank(one_state(1.1, jumps=CLAIMS), 10).transform("empty", 0)
    assert_within(ever, np.exp(-10 / 11) / 1.1, 1e-5)
    rare = whf.Tank(one_state(2, jumps=CLAIMS), 60).probability("empty", 5000, rtol=0.01)
    assert_within(rare, np.exp(-30) / 2, 0.01 * np.exp(-30) / 2, accuracy=0)


def test_kous_model_passes_a_barrier():
    jumps = [whf.Jumps(1.5, -0.02), whf.Jumps(1.5, 0.03)]
    distance = whf.Tank(one_state(-0.1, volatility=0.2, jumps=jumps), 0.3)
    assert_within(distance.probability("empty", 1), 0.25584304, 1e-4, 1e-8)


def test_haugs_one_touch_paid_at_expiry_and_at_the_touch():
    price = one_state(0.1 - 0.2**2 / 2, volatility=0.2)
    discounted = replace(price, generators=[[[-0.1]]])  # killing at the interest rate
    for model, paid, worth in ((price, 15 * np.exp(-0.05), 9.3604), (discounted, 15, 9.7264)):
        touch = whf.Tank(model, np.log(1.05)).probability("empty", 0.5)
        assert_within(touch, worth / paid, 1e-4, 5e-5 / paid)


def inverse_gaussian(level, rate, sigma, times):
    """The risk and the density of a Brownian motion's passage downwards."""
    spread = sigma * np.sqrt(times)
    mirrored = np.exp(-2 * rate * level / sigma**2 + log_ndtr((rate * times - level) / spread))
    density = level / times * norm.pdf(level + rate * times, scale=spread)
    return norm.cdf(-(level + rate * times) / spread) + mirrored, density


@pytest.mark.parametrize(("rate", "sigma"), [(-1, 1), (0.5, 1), (0, 2), (-1, 0.2), (-1, 0.03)])
def test_a_brownian_passage_is_inverse_gaussian(rate, sigma):
    tank, times = whf.Tank(one_state(rate, volatility=sigma), 1), np.array([0.02, 0.95, 1, 1.1, 3])
    risk, density = inverse_gaussian(1, rate, sigma, times)
    assert_within(tank.probability("empty", times), risk[:, None], 1e-4)
    assert_within(tank.density("empty", times), density[:, None], 1e-3 * density.max())
    mean, std = (1 / -rate, sigma / (-rate) ** 1.5) if rate < 0 else (np.inf, np.inf)
    for found, exact in ((tank.mean_time("empty"), mean), (tank.std_time("empty"), std)):
        assert float(found) == pytest.approx(exact, abs=found.error)
        assert found.error <= 1e-3 * exact


def test_a_front_too_thin_to_resolve_comes_with_a_warning_that_covers_it():
    time, sigma = np.array([1 + 5e-5]), 1e-4
    with pytest.warns(whf.AccuracyWarning):
        found = whf.Tank(one_state(-1, volatility=sigma), 1).probability("empty", time)
    assert_within(found, inverse_gaussian(1, -1, sigma, time)[0], 1)


def test_a_rare_brownian_passage_keeps_its_digits():
    found = whf.Tank(one_state(0, volatility=1), 7).probability("empty", 1, rtol=0.01)
    assert_within(found, 2 * norm.cdf(-7), 0.02 * norm.cdf(-7), accuracy=0)


def test_reflected_noise_has_an_exponential_law_and_is_never_short():
    settled = whf.Tank(one_state(-0.5, volatility=1), 1).long_run()
    assert float(settled.time_short) == 0
    assert_within(settled.shortfall, 0.5, 1e-4)
    assert_within(settled.mean_level, 1, 1e-3)
    levels = np.array([0, 0.3, 2])
    assert_within(settled.level_distribution(0, levels).cdf, -np.expm1(-levels)[:, None], 1e-4)


def test_the_law_of_reflected_noise_starts_as_an_atom():
    levels, times = np.array([0, 0.5, 0.999, 1, 2]), np.array([0.01, 1])
    law = whf.Tank(one_state(0, volatility=1), 1).level_distribution([0, *times], levels)
    roots = np.sqrt(times)[:, None]
    later = norm.cdf((levels - 1) / roots) - norm.cdf((-levels - 1) / roots)
    assert_within(law.cdf, np.vstack([levels >= 1, later])[..., None], 1e-4)


def test_noise_pushes_off_the_floor_like_the_root_of_time():
    times = np.array([1e-4, 0.1, 4])
    found = whf.Tank(one_state(0, volatility=2), 0).totals(times).shortfall
    assert_within(found, 2 * np.sqrt(2 * times / np.pi)[:, None], 1e-3)


def test_a_noisy_state_passes_at_once_and_has_no_row_in_pi():
    model = replace(PAPER, volatility=[0, 0.5])
    assert whf.first_passage(model, "+", 0.5).values[1] == pytest.approx([0, 1], abs=1e-9)
    assert whf.pi(model, "+", 0.5).values.shape == (0, 2)
    assert whf.pi(model, "-", 0.5).axes == {"start": ["e+"], "end": ["e-"]}
    assert whf.psi(model, "-", 0.5, 1).axes == {"start": ["e+", "e-"], "end": ["e-"]}
    tank = whf.Tank(replace(model, rates=[2, 3]), 0, 1)
    assert tank.probability("empty", [0, 1], start=1).values == pytest.approx(1, abs=1e-6)
    assert float(tank.mean_time("empty", start=1)) == float(tank.std_time("empty", start=1)) == 0
    falling = whf.Tank(model, 0, 1).probability("empty", [0, 1], start=1)
    assert_within(falling, 1, 1e-4)
    assert tank.jump_times("empty", 1, start=1).tolist() == [0]


ANSWERS = {
    "psi": lambda model: whf.first_passage(model, "-", 0.5, 1).values,
    "risk": lambda model: whf.Tank(model, 1, 3).probability("empty", [1.5, 5]).values,
    "mean": lambda model: whf.Tank(model, 1, 3).mean_time("empty").values,
    "shortfall": lambda model: whf.Tank(model, 1, 3).totals([5]).shortfall.values,
    "mean level": lambda model: whf.Tank(model, 1, 3).long_run().mean_level.values,
}


@pytest.mark.parametrize("answer", ANSWERS)
@pytest.mark.parametrize(
    "slight",
    [{"volatility": 1e-4}, {"jumps": [whf.Jumps(1e-6, -1)]}, {"smoothing": 1e-4}],
    ids=["noise", "jumps", "smoothing"],
)
def test_answers_tend_to_the_plain_models(answer, slight):
    plain = ANSWERS[answer](PAPER)
    assert ANSWERS[answer](replace(PAPER, **slight)) == pytest.approx(plain, rel=1e-4, abs=2e-5)


@pytest.mark.parametrize(
    "further", [{"volatility": [0.5, 0]}, {"jumps": [whf.Jumps(1, 0.5, 2)]}, {"smoothing": 1.5}]
)
@pytest.mark.parametrize(("over", "points"), [("s1", [1, 7]), ("c", [0.1, 2]), ("level", [0.5, 2])])
def test_a_sweep_equals_its_single_solves(further, over, points):
    model = replace(PAPER, **further)
    swept = whf.sweep(model, "-", 0.5, 1, over=over, points=points, tol=1e-4)
    for point, rows in swept.groupby(over):
        at = {"c": 0.5, "level": 1} | ({} if over == "s1" else {over: point})
        moved = replace(model, switch_times=[point, 8]) if over == "s1" else model
        single = whf.first_passage(moved, "-", **at, tol=1e-4)
        assert_within(single, rows["value"].to_numpy().reshape(2, 2), 1e-4, rows["error"].max())


@pytest.mark.parametrize("method", ["clock", "euler", "gaver"])
@pytest.mark.parametrize(
    ("further", "name"),
    [({"volatility": 1}, "noise"), ({"jumps": CLAIMS}, "jumps"), ({"smoothing": 1}, "smoothing")],
)
def test_a_method_that_cannot_take_it_says_so_and_names_the_grid(method, further, name):
    with pytest.raises(whf.MethodError, match=f"cannot take {name}.*grid"):
        whf.first_passage(replace(PAPER, **further), "-", 0.5, method=method)


def test_paths_that_stray_while_the_last_ramp_goes_on_are_not_lost():
    generators = [two_states(0.3, 1.3), two_states(1, 0.2)]
    model = whf.Model(generators, [0.8], [2.2, -3.5], smoothing=1.6)
    found = whf.first_passage(model, "+", 0.1, 0.9, totals=True, tol=1e-4)
    assert_covers_reference(found, independent.first_passage(model, "+", 0.1, 0.9, True), 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_all_three_together_agree_with_an_independent_solver(seed):
    rng = np.random.default_rng(seed)
    jumps = [whf.Jumps(rng.uniform(0, 2, (3, 2)), rng.uniform(-0.6, 0.6, (3, 2)), 1 + seed % 2)]
    further = {"volatility": rng.uniform(0.3, 1, (3, 2)), "jumps": jumps, "smoothing": 0.4}
    tank = whf.Tank(replace(random_model(seed, states=2), **further, period=4), 0.6, 1.5)
    found, truth = [
        lambda: (tank.probability("either", 0.9), spectral.probability(tank, "either", 0.9)),
        lambda: (tank.std_time("full"), spectral.std_time(tank, "full", tol=1e-4)),
        lambda: (tank.mean_level(2.5), spectral.mean_level(tank, 2.5, tol=1e-5)),
        lambda: (tank.long_run().periods_short, spectral.periods_short(tank, tol=1e-5)),
    ][seed]()
    assert found.converged
    assert_covers_reference(found, truth, np.inf)
