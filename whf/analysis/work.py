"""Estimate the work before starting it, from the time that one solve takes."""

import time

from whf.analysis.curves import is_batched
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.analysis.variants import outcome
from whf.scenario import Scenario


def solve_seconds(scenario: Scenario, quantity: Quantity, tol: float | None) -> float:
    # This thread's own time, so that other users of the server do not count.
    started = time.thread_time()
    outcome("", scenario, quantity, tol)
    return time.thread_time() - started


def curve_solves(quantity: Quantity, item: Input, points: int) -> float:
    """Roughly how many single solves a curve is worth."""
    if not is_batched(quantity, item):
        return points
    return 2 if item.key in ("horizon", "level") else 1 + points / 4


def heat_map_solves(quantity: Quantity, across: Input, up: Input, cells: int) -> float:
    return cells * min(curve_solves(quantity, item, cells) for item in (across, up))
