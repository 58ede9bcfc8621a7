import pytest

import whf
from whf.analysis import capacity_for

TWO_STATES = whf.Model([[[-1, 1], [1, -1]]], [], [2, -1])


@pytest.mark.parametrize("target", [0.6, 0.99, 0.9999])
@pytest.mark.parametrize("guess", [0.1, 7, 90, 300, 2000])
def test_the_capacity_is_enough_and_hardly_more(target, guess):
    found = capacity_for(whf.Scenario(TWO_STATES, tank=whf.Tank(TWO_STATES, 0, guess)), target)
    tanks = (whf.Tank(TWO_STATES, 0, size) for size in (found, 0.97 * found))
    enough, less = (1 - tank.stationary_cdf([0]).values.sum() for tank in tanks)
    assert less < target <= enough


def test_refusals():
    with pytest.raises(whf.ModelError, match="tank"):
        capacity_for(whf.Scenario(TWO_STATES), 0.99)
    with pytest.raises(whf.ModelError, match="is 99; it must be above 0 and below 1"):
        capacity_for(whf.Scenario(TWO_STATES, tank=whf.Tank(TWO_STATES, 0, 4)), 99)
