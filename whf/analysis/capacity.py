"""The capacity that a tank needs for a reliability.

The reliability rises with the capacity, so there is one root, and a good guess is close to it. The
search takes about five solves, where the scan of `solve_for` takes a dozen.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from whf import checks
from whf.analysis.quantity import Approximation, Quantity
from whf.analysis.roots import RootSearch
from whf.errors import MethodError, ModelError
from whf.scenario import Scenario
from whf.text import words

MOST_STEPS = 30  # in looking for a capacity on either side of the one that is needed
TOL = 5e-4  # of a reliability, unless that is large beside the share of time short


def capacity_for(scenario: Scenario, reliability: float) -> float:
    """A round capacity that surely has this reliability by time, close to the least that does.

    Parameters
    ----------
    scenario : Scenario
        Its tank's capacity is the first guess. Restrictions follow the capacity.
    reliability : float
        The long-run share of time in which the tank is not short, between 0 and 1.

    Returns
    -------
    float
        Rounded up to three digits.

    Raises
    ------
    ModelError
        If the scenario has no tank, or no long run.
    MethodError
        If no capacity that was tried gives that reliability, or every one does.

    Examples
    --------
    >>> model = whf.Model([[[-1, 1], [1, -1]]], [], rates=[2, -1])
    >>> scenario = whf.Scenario(model, tank=whf.Tank(model, 0, 4))
    >>> round(whf.analysis.capacity_for(scenario, 0.99))
    6
    """
    quantity, target = Quantity("reliability_time"), checks.number(reliability, "The reliability")
    if not 0 < target < 1:
        raise ModelError(f"The reliability is {target:g}; it must be above 0 and below 1.")
    tank, tol = quantity.tank_of(scenario), min(TOL, (1 - target) / 50)

    def at_least(size: float) -> float:
        sized = replace(scenario, tank=replace(tank, level=size, capacity=size))
        found = quantity.evaluate(sized, tol)
        return found.value - found.error

    return words.rounded_up(least_capacity(at_least, tank.capacity or 1.0, target, 1e-2), 3)


def least_capacity(
    reliability: Callable[[float], float], guess: float, target: float, rtol: float
) -> float:
    """A capacity whose reliability is above `target`, and within `rtol` of the least such one."""
    search = RootSearch(lambda size: Approximation(reliability(size), 0.0), target, limit=1.0)
    steps = guess / 4 * 2.0 ** np.arange(MOST_STEPS)
    bracket = search.bracket_monotone(guess, steps, rising=True, positive=True)
    if bracket is None:
        last = search.at(next(reversed(search.known)))
        raise MethodError(
            f"The search for {words.number(100 * target, 8)}% did not settle. Its last capacity "
            f"gave {words.number(100 * last.value)}%."
        )
    return search.narrow(*bracket, rtol * bracket[0]).high
