"""Estimate the work before starting it, from the time that one solve takes."""

import sys
import time

from whf.analysis.curves import is_batched
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity
from whf.analysis.variants import Outcome, outcome
from whf.scenario import Scenario

# This thread's own time leaves out the server's other users, but Windows counts it too coarsely.
now = time.perf_counter if sys.platform == "win32" else time.thread_time


def timed_outcome(scenario: Scenario, quantity: Quantity) -> tuple[Outcome, float]:
    """The quantity, and the seconds that it took."""
    started = now()
    return outcome("", scenario, quantity), now() - started


def curve_solves(quantity: Quantity, item: Input, points: int) -> float:
    """Roughly how many single solves a curve is worth."""
    if not is_batched(quantity, item):
        return points
    return 1 + points / (12 if item.key in ("horizon", "level") else 4)


def heat_map_solves(quantity: Quantity, across: Input, up: Input, cells: int) -> float:
    return cells * min(curve_solves(quantity, item, cells) for item in (across, up))
