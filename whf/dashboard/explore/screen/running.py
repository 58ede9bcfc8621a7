"""Run the calls at the current value. The chart runs its own, since it draws between them."""

from functools import partial

from whf.analysis import Approximation, Quantity
from whf.dashboard import work
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.explore.compute.exploration import solve_seconds
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario.ingredients import remove_smoothing

FEWER_PATHS = "Fewer paths would make it quicker."


def value(calls: Calls, line: Quantity) -> Approximation:
    """One line's height at the current value."""
    if line.kind == "risk":
        seconds = partial(solve_seconds, calls.scenario, line)
        return work.run("Solving at the current value", calls.risk(line), seconds=seconds)
    result = solved(calls, line)
    return line.read(calls.scenario, result.values, result.bounds, result.converged)


def abrupt_value(calls: Calls, line: Quantity) -> Approximation:
    """What `value` would be with no smoothing."""
    seconds = partial(solve_seconds, remove_smoothing(calls.scenario), line)
    return work.run("Solving with abrupt switches", calls.abrupt(line), seconds=seconds)


def solved(calls: Calls, entry: Quantity) -> Result:
    """The whole matrix, or column of totals, that holds an entry."""
    return work.run(
        "Solving at the current value",
        calls.matrix(entry),
        seconds=lambda: solve_seconds(calls.scenario, entry),
    )


def simulated(calls: Calls, entry: Quantity) -> Estimate:
    """The same numbers as `solved`, by simulation."""
    return work.run("Simulating the table", calls.simulated_matrix(entry), advice=FEWER_PATHS)
