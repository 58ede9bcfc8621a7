"""First passage against exact values."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import whf
from tests.cases import PAPER, PAPER_VALUE, case_id, random_model, reference


def allowed(model, level):
    return 1e-4 if model.rates_change else 1e-5 if level else 1e-6


def test_the_papers_example():
    usual, exact = whf.pi(PAPER, "-", c=0.5), whf.pi(PAPER, "-", c=0.5, tol=1e-9)
    assert abs(usual.values.item() - PAPER_VALUE) <= usual.error <= 1e-6
    assert abs(exact.values.item() - PAPER_VALUE) <= exact.error <= 1e-9
    assert usual.method == "clock"
    assert "0.649520" in repr(usual)
    assert usual.to_frame().loc["e+", "e-"] == usual.values.item()


@pytest.mark.parametrize("case", reference("passage"), ids=case_id)
def test_reference_values(case):
    model = whf.Model(**case["model"])
    for level, exact in zip(case["levels"], case["values"], strict=True):
        found = whf.first_passage(model, case["sign"], case["c"], level)
        assert np.abs(found.values - exact).max() <= found.error + case["accuracy"]
        assert found.error <= allowed(model, level)


@pytest.mark.parametrize("method", ["clock", "grid"])
@pytest.mark.parametrize(
    "case", [case for case in reference("passage") if case["needs"] == "core"], ids=case_id
)
def test_each_method_is_honest_at_a_loose_tolerance(case, method):
    model = whf.Model(**case["model"])
    table = whf.sweep(
        model, case["sign"], case["c"], over="level", points=case["levels"], method=method, tol=1e-3
    )
    assert (abs(table.value - np.ravel(case["values"])) <= table.error + case["accuracy"]).all()


@pytest.mark.parametrize("case", reference("factorization"), ids=case_id)
@pytest.mark.parametrize("switch_times", [[], [1]])
def test_rounding_is_counted_on_stiff_generators(case, switch_times):
    """With one generator throughout, Ψ⁻ is exp(G⁻·level), and the reference G⁻ is exact."""
    model = whf.Model([case["generator"]] * (1 + len(switch_times)), switch_times, case["rates"])
    found = whf.psi(model, "-", case["c"], 1, tol=1e-4)
    assert np.abs(found.values - expm(case["g_minus"])).max() <= found.error


def test_pi_and_psi_are_blocks_of_the_whole_matrix():
    model = replace(random_model(0, states=4), rates=[1, -2, 0, 3])
    at_zero, above = (whf.first_passage(model, "+", 0.5, level).values for level in (0, 1))
    np.testing.assert_array_equal(whf.pi(model, "+", 0.5).values, at_zero[np.ix_([1], [0, 3])])
    np.testing.assert_array_equal(whf.psi(model, "+", 0.5, 1).values, above[np.ix_([0, 3], [0, 3])])


@pytest.mark.parametrize("method", ["auto", "clock", "grid"])
class TestClosedForms:
    def test_no_switch(self, method):
        generator = random_model(3, states=4).generators[0]
        rates = np.array([1, 2, -1, -3])
        factors = whf.factorize(generator, rates, 0.2)
        exact = np.vstack([np.eye(2), factors.lambda_plus]) @ expm(1.5 * factors.g_plus)
        found = whf.first_passage(whf.Model([generator], [], rates), "+", 0.2, 1.5, method=method)
        assert np.abs(found.values[:, :2] - exact).max() <= found.error <= 1e-5

    def test_one_rate_for_all_states(self, method):
        """The level reaches 3 at t = 1.5, in the second regime."""
        first, second = random_model(4).generators[:2]
        model = whf.Model([first, second], [1], [2, 2, 2])
        found = whf.first_passage(model, "+", 0.4, 3, method=method)
        exact = np.exp(-0.6) * expm(first) @ expm(0.5 * second)
        assert np.abs(found.values - exact).max() <= found.error <= 1e-5
        assert not whf.first_passage(model, "-", 0.4, 3, method=method).values.any()

    @pytest.mark.parametrize("c", [0, 0.5])
    def test_zero_generators(self, method, c):
        model = whf.Model(np.zeros((2, 3, 3), int), [1], [2, 0, -1])
        found = whf.first_passage(model, "+", c, 4, method=method)
        assert np.abs(found.values - np.diag([np.exp(-2 * c), 0, 0])).max() <= found.error <= 1e-5

    def test_killing_everywhere_is_a_discount(self, method):
        killed = replace(PAPER, generators=PAPER.generators - 0.5 * np.eye(2))
        found = whf.pi(killed, "-", 0, method=method)
        assert abs(found.values.item() - PAPER_VALUE) <= found.error <= 1e-6


@pytest.mark.parametrize(("level", "exact"), [(2 - 1e-8, np.exp(-0.5)), (2, 0), (2 + 1e-8, 0)])
def test_touching_the_barrier_and_turning_back_is_no_passage(level, exact):
    model = whf.Model([[[0]], [[0]]], [1], [[2], [-1]])
    found = whf.first_passage(model, "+", 0.5, level)
    assert abs(found.values.item() - exact) <= found.error + 1e-8


def test_a_period_equals_the_schedule_written_out():
    model = replace(random_model(5), switch_times=[0.5, 0.8], period=1.5)
    times = (np.array([0.5, 0.8, 1.5]) + 1.5 * np.arange(8)[:, None]).ravel()
    long = whf.Model(np.tile(model.generators, (8, 1, 1)), times[:-1], model.rates)
    repeated, written = (whf.first_passage(m, "-", 2, 0.7) for m in (model, long))
    assert np.abs(repeated.values - written.values).max() <= repeated.error + written.error


@pytest.mark.parametrize("method", ["clock", "gaver", "stehfest", "talbot", "euler"])
@pytest.mark.parametrize("change", [{"period": 10}, {"rates": [[2, -3], [1, -3], [2, -3]]}])
def test_methods_refuse_what_they_cannot_take(method, change):
    with pytest.raises(whf.MethodError, match="grid"):
        whf.pi(replace(PAPER, **change), "-", 0.5, method=method)


@pytest.mark.parametrize("sign", "+-")
def test_a_period_needs_no_discount(sign):
    """The same generator throughout, so the last regime's factors are exact."""
    generator = PAPER.generators[0]
    found = whf.pi(whf.Model([generator] * 2, [1], PAPER.rates, period=3), sign, 0)
    factors = whf.factorize(generator, PAPER.rates, 0)
    exact = factors.lambda_plus if sign == "+" else factors.lambda_minus
    assert np.abs(found.values - exact).max() <= found.error <= 1e-6


def test_too_much_work_is_refused():
    model = random_model(0, states=120, regimes=400)
    with pytest.raises(whf.MethodError, match="Reduce the states"):
        whf.pi(model, "+", 0)


def test_a_missed_tolerance_warns_at_the_callers_line():
    with pytest.warns(whf.AccuracyWarning) as caught:
        found = whf.pi(PAPER, "-", 0.5, method="clock", order=5)
    assert caught[0].filename == __file__
    assert not found.converged
    assert 1e-6 < abs(found.values.item() - PAPER_VALUE) <= found.error


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sign": "up"}, "sign"),
        ({"c": -1}, "c is -1"),
        ({"c": np.nan}, "NaN"),
        ({"level": -1}, "level is -1"),
        ({"tol": 0}, "tol is 0"),
        ({"method": "magic"}, "'clock'"),
        ({"order": 4}, "With an order"),
        ({"model": [[0]]}, "whf.Model"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(whf.ModelError, match=message):
        whf.first_passage(**{"model": PAPER, "sign": "+", "c": 0.5} | change)


def test_auto_goes_on_to_the_grid_when_the_clock_breaks_down():
    model = whf.Model(np.zeros((2, 4, 4)), [8], [-1, -1e-4, 1e-3, 1])
    found = whf.first_passage(model, "-", 0, 8)
    assert np.abs(found.values - np.diag([1, 1, 0, 0])).max() <= found.error
