"""The derivatives of one quantity with respect to many inputs, by the adjoint method.

One adjoint solve gives the gradient with respect to all the numbers of a passage problem. Each
input moves those numbers in some direction, which a small change in the input reveals. Where this
does not apply, `sensitivity.slope` takes finite differences.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial

import numpy as np

from whf import checks
from whf.analysis.input import TIMES, Input, find_input
from whf.analysis.quantity import Approximation, Quantity
from whf.analysis.sensitivity import Slope, candidates, slope
from whf.analysis.tasks import run_tasks
from whf.errors import MethodError, ModelError
from whf.methods.grid import Adjoint
from whf.methods.progress import Progress, silent
from whf.scenario import Scenario

NUDGE = 1e-7  # the change in an input, as a share of its scale, that reveals its direction


def slopes(
    scenario: Scenario,
    quantity: Quantity,
    items: Sequence[Input | str] | None = None,
    *,
    tol: float = 0.03,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> dict[str, Slope]:
    """The derivative of a quantity with respect to each of many inputs.

    For a risk, a transform or a passage they all come from one adjoint solve, at a few times the
    cost of the value. Any other quantity, a tank with zones, and any slope that may be at a corner
    are left to `slope`, which solves a dozen times for each input.

    Parameters
    ----------
    items : sequence of Input or str, optional
        The inputs, or their keys. By default, all that can move the quantity.
    tol : float
        The error aimed at in slope × the input's `scale`, as a share of that or of the quantity's
        value, whichever is larger. Most slopes come out far closer.
    scenario, quantity, executor, progress
        As for `curve`.

    Returns
    -------
    dict of str to Slope
        By the inputs' keys.

    Examples
    --------
    >>> from whf.presets import PRESETS
    >>> risk = whf.analysis.Quantity("risk", "empty")
    >>> found = whf.analysis.slopes(PRESETS["reservoir"], risk, ["capacity", "horizon"])
    >>> [found[key].right.value > 0 for key in found]
    [False, True]
    """
    quantity.check(scenario)
    tol = checks.number(tol, "tol", positive=True)
    asked = (
        candidates(scenario, quantity)
        if items is None
        else [find_input(scenario, i) for i in items]
    )
    (found,) = run_tasks([partial(_by_adjoint, scenario, quantity, asked, tol)], executor, silent)
    rest = [item for item in asked if item.key not in found]
    tasks = [partial(slope, scenario, quantity, item, tol=tol / 3000) for item in rest]
    found |= zip((item.key for item in rest), run_tasks(tasks, executor, progress), strict=True)
    progress(1.0)
    return {item.key: found[item.key] for item in asked}


def _moves_the_start(scenario: Scenario, quantity: Quantity, item: Input) -> bool:
    """Whether the input may take the tank's start into another regime, which is a corner.

    The adjoint sees only the schedule from the start on, and so would miss the other side.
    """
    tank, model = scenario.tank, scenario.model
    if not (tank and quantity.definition.depends_on_start_time):
        return False
    edges = np.array([0, *model.switch_times, model.period or np.inf])
    gap = np.abs(edges - tank.start_time % edges[-1]).min()
    moves = item.key == "start_time" or (item.group == TIMES and tank.start_time > 0)
    return bool(moves and gap <= 1e-3 * item.scale)


def _by_adjoint(
    scenario: Scenario, quantity: Quantity, items: Sequence[Input], tol: float
) -> dict[str, Slope]:
    """Those of the slopes that one adjoint solve gives to within `tol`."""
    reading = quantity.definition.as_reading(quantity, scenario)
    if reading is None:
        return {}
    numbers, directions = reading.numbers(), {}
    for item in (item for item in items if not _moves_the_start(scenario, quantity, item)):
        nudge = NUDGE if item.value + NUDGE * item.scale <= item.high else -NUDGE
        with suppress(ModelError):
            moved = item.set(scenario, item.value + nudge * item.scale)
            nudged = quantity.definition.as_reading(quantity, moved) or reading
            if (new := nudged.numbers()).shape == numbers.shape:  # or a kind of jump has appeared
                directions[item] = (new - numbers) / nudge
    adjoint = Adjoint(reading, np.reshape(list(directions.values()), (-1, len(numbers))), tol)
    try:
        if not directions or not adjoint.is_smooth(tol / 100):
            return {}
        solution = adjoint.refine(adjoint.aim)
    except MethodError:
        return {}
    # Among so many slopes, runs agree on some by chance. So none is surer than is usual.
    errors = np.maximum(solution.errors, np.median(solution.errors))
    usable = (errors <= adjoint.aim.of(solution.values)) & ~adjoint.unknown()
    found = {}
    for item, sides, error, smooth in zip(directions, solution.values, errors, usable, strict=True):
        if smooth:
            room = np.array([item.value - item.low, item.high - item.value]) > 1e-9 * item.scale
            each = (
                Approximation(float(side / item.scale), float(error / item.scale)) for side in sides
            )
            found[item.key] = Slope(
                *(one if free else None for one, free in zip(each, room, strict=True))
            )
    return found
