import numpy as np
import pytest
from scipy.linalg import expm

import whf
from whf.methods.clock.exponential import SMALL, propagate


@pytest.mark.parametrize("batch", [(), (2, 3)])
@pytest.mark.parametrize("size", [1, 5, 2 * SMALL + 5])
def test_it_agrees_with_an_exponential_for_each_distance(size, batch):
    rng = np.random.default_rng(size)
    H = np.triu(rng.normal(size=(*batch, size, size, 2)) @ [1, 1j]) / size - 0.3 * np.eye(size)
    b, x = rng.normal(size=(size, 2)) + 0j, np.array([7.3, 0, 0.01, 1, 20])
    for found, distance in zip(np.split(propagate(H, b, x), len(x), axis=-1), x, strict=True):
        exact = expm(H * distance) @ b
        assert np.abs(found - exact).max() <= 1e-13 * np.abs(exact).max()


def test_a_fast_mode_and_a_repeated_slow_one():
    H = np.array([[-1e6, 0, 0], [0, -1, 1], [0, 0, -1]], complex)
    found = propagate(H, np.ones((3, 1), complex), np.array([2.0]))
    assert found.ravel() == pytest.approx([0, 3 * np.exp(-2), np.exp(-2)], rel=1e-9)


def test_a_distance_that_overflows_is_refused():
    with pytest.raises(whf.MethodError, match="too far away"), np.errstate(over="ignore"):
        propagate(np.array([[-1e200 + 0j]]), np.ones((1, 1)), np.array([1e200]))
