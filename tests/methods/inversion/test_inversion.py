from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import whf
from tests.cases import PAPER, PAPER_VALUE, case_id, random_model, reference
from whf.generator import with_diagonal
from whf.methods.inversion.inversion import invert
from whf.methods.inversion.rules import RULES
from whf.model import direction

CASES = [c for c in reference("passage") if c["needs"] == "core" or "zero-rate" in c["name"]]
ZERO = np.zeros(1)


def assert_honest(method, model, sign, c, levels, exact, accuracy, order=None):
    values, errors = invert(method, model, direction(sign), c, np.array(levels), order)
    assert (np.abs(values - exact).max(axis=(1, 2)) <= errors + accuracy).all()
    return errors


@pytest.mark.parametrize(
    ("method", "tol"), [("gaver", 1e-3), ("stehfest", 2e-4), ("talbot", 1e-8), ("euler", 1e-5)]
)
def test_default_orders_on_the_papers_example(method, tol):
    values, errors = invert(method, PAPER, -1.0, 0.5, ZERO)
    assert abs(values[0, 0, 1] - PAPER_VALUE) <= min(tol, errors[0])
    assert errors[0] <= max(tol, 1e-6)


def test_gaver_of_order_three_gives_the_printed_value():
    values, _ = invert("gaver", PAPER, -1.0, 0.5, ZERO, order=3)
    assert f"{values[0, 0, 1]:.4f}" == "0.6501"


@pytest.mark.parametrize("method", RULES)
@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_reference_cases_get_an_honest_error_or_a_refusal(case, method):
    model, levels, exact = whf.Model(**case["model"]), case["levels"], np.array(case["values"])
    problem = (method, model, case["sign"], case["c"])
    if len(model.switch_times) > 5:
        with pytest.raises(whf.MethodError, match="too long.*'clock'"):
            invert(method, model, 1.0, case["c"], ZERO)
        return
    assert_honest(*problem, levels[:1], exact[:1], case["accuracy"])
    if len(model.switch_times) > 2 and method in ("gaver", "stehfest"):
        return  # slow, and nothing new: above level 0 they lean on Euler's estimate
    try:
        assert_honest(*problem, levels, exact, case["accuracy"])
    except whf.MethodError:
        assert method == "talbot"


@pytest.mark.parametrize("seed", range(12))
def test_random_models_agree_with_the_clock_beside_a_corner(seed):
    model = random_model(seed, states=2 + seed % 3, regimes=2 + seed % 2)
    level = model.rates[0] * model.switch_times[-1] * (0.85 + 0.03 * seed)
    exact = whf.first_passage(model, "+", 0.2, level, method="clock", tol=1e-4)
    for method, order in [("gaver", 3), ("stehfest", None), ("euler", 5), ("euler", None)]:
        assert_honest(method, model, "+", 0.2, [level], exact.values, exact.error, order)


@pytest.mark.parametrize("states", [3, 5])
def test_talbot_continues_the_factors_of_larger_chains(states):
    model = random_model(1, states, regimes=2)
    exact = whf.first_passage(model, "-", 0.3, method="clock", tol=1e-9)
    assert assert_honest("talbot", model, "-", 0.3, ZERO, exact.values, exact.error) < 1e-6


@pytest.mark.parametrize("method", RULES)
def test_no_switch_leaves_the_classical_factors(method):
    model = random_model(2, states=4, regimes=1)
    values, errors = invert(method, model, 1.0, 0.0, ZERO)
    factors = whf.factorize(model.generators[0], model.rates, 0.0)
    np.testing.assert_allclose(values[0, 1::2, ::2], factors.lambda_plus, atol=1e-13)
    assert errors[0] < 1e-9


def test_rates_of_one_sign():
    model = replace(PAPER, rates=[2, 2])
    assert not invert("euler", model, -1.0, 0.5, ZERO)[0].any()
    values, errors = invert("euler", model, 1.0, 0.5, np.ones(1))
    np.testing.assert_allclose(values[0].sum(axis=1), np.exp(-0.25), atol=2 * errors[0])


def test_a_cycle_too_fast_for_the_series_is_not_overlooked():
    """All states rise alike and freeze at the switch, so passage finds the cycle where it was."""
    cycle = with_diagonal(400.0 * np.roll(np.eye(40), 1, axis=1))
    model = whf.Model([cycle, 0 * cycle], [1.0], np.ones(40))
    assert_honest("euler", model, "+", 0.0, [10.0], expm(cycle), 1e-12, order=7)


@pytest.mark.parametrize(
    ("method", "model", "level", "order", "words"),
    [
        ("stehfest", PAPER, 0, 8, "cannot be trusted.*'clock'"),
        ("talbot", whf.Model(PAPER.generators[:2], [0.5], PAPER.rates), 3, 8, "trusted.*'clock'"),
        ("talbot", replace(PAPER, switch_times=[0.01, 1]), 3, None, "overflows.*'clock'"),
        ("euler", replace(PAPER, period=10), 0, None, "repeating.*'grid'"),
        ("gaver", replace(PAPER, rates=[[1, -1], [2, -1], [1, -1]]), 0, None, "change.*'grid'"),
        ("gaver", random_model(0, regimes=1000), 0, None, "too long"),
        ("euler", random_model(0, states=300, regimes=3), 1, None, "too long"),
    ],
)
def test_refusals_name_the_cause_and_a_way_out(method, model, level, order, words):
    with pytest.raises(whf.MethodError, match=words):
        invert(method, model, -1.0, 0.5, np.array([level]), order)


@pytest.mark.parametrize("order", [0, 2.5, 1000, "3"])
def test_a_bad_order_is_bad_input(order):
    with pytest.raises(whf.ModelError, match="order"):
        invert("gaver", PAPER, -1.0, 0.5, ZERO, order)
