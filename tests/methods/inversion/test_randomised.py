import numpy as np
import pytest
from scipy.linalg import expm

import whf
from tests.cases import PAPER, random_model
from whf.methods.inversion import randomised
from whf.methods.inversion.randomised import block_factors, randomised_generator, weighted_sums

RATES = [[2, -3], [1, -1, 0.5], [-1, 2, 0, -0.5, 1], [1, 2], [0, 1, -1, 0]]


def whole_chain(generators, rates, c, q):
    return whf.factorize(randomised_generator(generators, q), np.tile(rates, len(generators)), c)


def test_the_randomised_generator_is_the_papers():
    expected = [
        [-3, 2, 1, 0, 0, 0],
        [1, -2, 0, 1, 0, 0],
        [0, 0, -7, 3, 4, 0],
        [0, 0, 2, -6, 0, 4],
        [0, 0, 0, 0, -5, 5],
        [0, 0, 0, 0, 3, -3],
    ]
    assert randomised_generator(PAPER.generators, np.array([1.0, 4.0])).tolist() == expected


@pytest.mark.parametrize("rates", RATES, ids=str)
@pytest.mark.parametrize("regimes", [1, 2, 4])
@pytest.mark.parametrize("c", [0, 0.4])
def test_the_block_recursion_factorizes_the_whole_chain(rates, regimes, c):
    generators, rates = random_model(regimes, len(rates), regimes).generators, np.array(rates)
    q = np.linspace(0.3, 4, regimes - 1)
    whole = whole_chain(generators, rates, c, q)
    plus, minus = (block_factors(generators, side * rates, c, q) for side in (1.0, -1.0))
    found = (*plus, *minus)
    expected = (whole.lambda_plus, whole.g_plus, whole.lambda_minus, whole.g_minus)
    for blocks, matrix in zip(found, expected, strict=True):
        np.testing.assert_allclose(blocks, matrix, atol=1e-12)


@pytest.mark.parametrize("chunk", [1, 10**6])
def test_the_sum_over_nodes_adds_up_first_block_rows(chunk, monkeypatch):
    monkeypatch.setattr(randomised, "CHUNK_ENTRIES", chunk)
    model, level = random_model(5, states=4, regimes=3), 0.7
    nodes, weights = np.array([[0.5, 2], [1, 3]]), np.array([[1.0, -2], [3, 5]])
    expected = np.zeros((4, 2))
    for i, j in np.ndindex(2, 2):
        whole = whole_chain(model.generators, model.rates, 0.2, nodes[[0, 1], [i, j]])
        first_rise = np.empty((4, 6))
        first_rise[model.rates > 0], first_rise[model.rates < 0] = (
            np.eye(2, 6),
            whole.lambda_plus[:2],
        )
        row = first_rise @ expm(level * whole.g_plus)
        expected += weights[0, i] * weights[1, j] * row.reshape(4, 3, 2).sum(axis=1)
    found = weighted_sums(
        model.generators, model.rates, 0.2, np.array([level]), nodes, weights[:, None]
    )
    np.testing.assert_allclose(found[0, 0], expected, atol=1e-12)
