"""Estimate the work before starting it, from the time that one solve takes."""

import time

from whf.analysis.curves import is_batched
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.analysis.variants import Outcome, outcome
from whf.scenario import Scenario


def timed_outcome(scenario: Scenario, quantity: Quantity) -> tuple[Outcome, float]:
    """The quantity, and the seconds of this thread's own time that it took."""
    started = time.thread_time()
    return outcome("", scenario, quantity), time.thread_time() - started


def curve_solves(quantity: Quantity, item: Input, points: int) -> float:
    """Roughly how many single solves a curve is worth."""
    if not is_batched(quantity, item):
        return points
    return 1 + points / (12 if item.key in ("horizon", "level") else 4)


def heat_map_solves(quantity: Quantity, across: Input, up: Input, cells: int) -> float:
    return cells * min(curve_solves(quantity, item, cells) for item in (across, up))
