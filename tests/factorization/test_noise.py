"""The factors of a level with noise."""

from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import whf
from tests.cases import ONE, case_id, random_model, reference, two_states
from whf.factorization.factors import FACTORS


def quadratic_defect(generator, rates, volatility, c, returns, g):
    """Of D C G² − V C G + (G − cI) C on the side above, with C put together from the factors."""
    killed, quiet = generator - c * np.eye(len(rates)), volatility == 0
    first, resting = np.zeros((len(rates), len(g))), quiet & (rates == 0)
    first[(rates > 0) | ~quiet], first[(rates < 0) & quiet] = np.eye(len(g)), returns
    first[resting] = -np.linalg.solve(killed[resting][:, resting], killed[resting] @ first)
    curved = np.diag(volatility**2 / 2) @ first @ g @ g
    return np.abs(curved - np.diag(rates) @ first @ g + killed @ first).max()


@pytest.mark.parametrize("c", [0, 0.4])
@pytest.mark.parametrize("seed", range(12))
def test_the_factors_solve_the_quadratic_equation_and_are_chances(seed, c):
    rng = np.random.default_rng(seed)
    generator = random_model(seed, 6).generators[0] - 0.1 * (seed % 3 == 0) * np.eye(6)
    rates = rng.normal(size=6) * (rng.random(6) < 0.7)
    volatility = rng.uniform(0.3, 2, 6) * (rng.permutation(6) <= seed % 6)
    found = whf.factorize(generator, rates, c, volatility)
    sides = (rates, found.lambda_plus, found.g_plus), (-rates, found.lambda_minus, found.g_minus)
    for v, returns, g in sides:
        assert quadratic_defect(generator, v, volatility, c, returns, g) < 1e-11
        assert (returns >= 0).all() and (returns.sum(axis=1) <= 1 + 1e-13).all()
        assert (g - np.diag(g.diagonal()) >= 0).all() and (g.sum(axis=1) <= 1e-12).all()
    assert found.residual < 1e-13 and found.error < 1e-9


@pytest.mark.parametrize(
    ("rate", "c", "volatility", "up", "down"),
    [
        (1, 1.5, 1, 1, 3),
        (0, 2, 0.5, 4, 4),
        (-3, 0, 2, 1.5, 0),
        (0, 0, 1, 0, 0),
        (2, 3, 1e-10, 1.5, 4e20),
        (2, 1e-30, 1, 5e-31, 4),
    ],
)
def test_a_brownian_motion(rate, c, volatility, up, down):
    found = whf.factorize(ONE, [rate], c, volatility)
    assert found.lambda_plus.shape == found.lambda_minus.shape == (0, 1)
    np.testing.assert_allclose([found.g_plus, found.g_minus], [[[-up]], [[-down]]], rtol=1e-14)


def g_plus_of_two(generator, rates, volatility, c, guesses):
    """From the two roots of det(D z² − V z + G − cI) near `guesses`, in 120-digit arithmetic."""
    with localcontext(prec=120):
        exact = np.vectorize(lambda x: Decimal(float(x)), otypes=[object])
        g, v, d, c = exact(generator), exact(rates), exact(volatility) ** 2 / 2, Decimal(c)
        roots, vectors = list(exact(guesses)), []
        for k, z in enumerate(roots):
            for _ in range(40):
                p, slope = d * z * z - v * z + g.diagonal() - c, 2 * d * z - v
                z -= (p[0] * p[1] - g[0, 1] * g[1, 0]) / (p[0] * slope[1] + p[1] * slope[0])
            roots[k] = z
            vectors.append([g[0, 1], -p[0]])
        (a, b), (e, f) = x = np.array(vectors).T
        inverse = np.array([[f, -b], [-e, a]]) / (a * f - b * e)
        return ((x * roots) @ inverse).astype(float)


@pytest.mark.parametrize("c", [0, 1e-9, 0.7])
@pytest.mark.parametrize("scale", [1, 1e-2, 1e-5, 1e-12])
@pytest.mark.parametrize("rates", [[1.3, -0.9], [1, -0.500001], [0, -1], [2, 1]], ids=str)
def test_faint_noise_loses_no_digits_and_the_error_is_honest(rates, scale, c):
    generator, volatility = two_states(2, 1), scale * np.array([0.7, 1.1])
    found = whf.factorize(generator, rates, c, volatility)
    for name, v in (("g_plus", np.array(rates)), ("g_minus", -np.array(rates))):
        g = getattr(found, name)
        fast = np.linalg.eigvals(g).real.min()
        slow = (g[0, 0] * g[1, 1] - g[0, 1] * g[1, 0]) / fast
        exact = g_plus_of_two(generator, v, volatility, c, [fast, slow])
        assert (np.abs(g - exact) <= found.errors[name]).all()
        assert (found.errors[name] <= 1e-11 * (1 + np.abs(exact).max(axis=1))[:, None]).all()


@pytest.mark.parametrize("case", reference("factorization"), ids=case_id)
def test_the_error_is_honest_without_noise(case):
    found = whf.factorize(case["generator"], case["rates"], case["c"])
    for name in FACTORS:
        assert (np.abs(getattr(found, name) - case[name]) <= found.errors[name]).all()
        assert found.errors[name].max() <= found.error
    assert found.errors["lambda_plus"].max() < 1e-11


@pytest.mark.parametrize("c", [0, 0.3])
def test_the_factors_tend_to_the_plain_ones_as_the_noise_fades(c):
    generator, rates = random_model(2, 4).generators[0], np.array([1, -2, 0.5, -1])
    plain, rising = whf.factorize(generator, rates, c), rates > 0
    for volatility in (1e-2, 1e-5, 1e-40):
        close = {"rtol": 0, "atol": 50 * volatility**2 + 1e-12}
        g = whf.factorize(generator, rates, c, volatility).g_plus
        # A falling state's noise is soon spent, and it then goes on as its row of Λ⁺ says.
        chances = g[~rising][:, rising] / -g.diagonal()[~rising, None]
        np.testing.assert_allclose(chances, plain.lambda_plus, **close)
        censored = g[rising][:, rising] + g[rising][:, ~rising] @ chances
        np.testing.assert_allclose(censored, plain.g_plus, **close)


def test_the_factors_agree_with_simulation():
    generator, rates = random_model(3, 4).generators[0], [1, -2, 0, -1]
    model = whf.Model([generator], [], rates, volatility=[0, 0, 0.8, 1.5])
    found = whf.factorize(generator, rates, 0.5, model.volatility)
    first = np.insert(np.eye(3), 1, found.lambda_plus, axis=0)
    simulated = whf.simulate(model, "+", 0.5, 0.6, seed=1)
    exact = np.insert(first @ expm(0.6 * found.g_plus), 1, 0, axis=1)
    assert (np.abs(simulated.values - exact) <= 2 * simulated.margin).all()


def test_a_labelled_volatility_follows_the_generators_labels():
    generator = pd.DataFrame(two_states(2, 1), index=["a", "b"], columns=["a", "b"])
    found = whf.factorize(generator, [1, -1], 1, pd.Series({"b": 2, "a": 0}))
    assert (found.g_plus == whf.factorize(two_states(2, 1), [1, -1], 1, [0, 2]).g_plus).all()


@pytest.mark.parametrize(
    ("volatility", "error", "message"),
    [
        ([1, -1], whf.ModelError, "volatility in state 2"),
        ([1, 1, 1], whf.ModelError, "volatility has shape"),
        (np.nan, whf.ModelError, "volatility"),
        (1e-200, whf.MethodError, "too faint"),
    ],
)
def test_a_bad_volatility_is_refused(volatility, error, message):
    with pytest.raises(error, match=message):
        whf.factorize(two_states(2, 1), [1, -1], 1, volatility)
