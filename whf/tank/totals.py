"""How much of the time a tank is short or spilling, and the volumes lost that way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods.grid import storage
from whf.methods.grid.base import by_need
from whf.methods.grid.leg import Leg
from whf.methods.refinement import Tolerance, first_to_converge
from whf.model import Start
from whf.result import Axes, Fields, Result, reported
from whf.tank.level import from_start
from whf.tank.risk import TOL
from whf.tank.vessel import Vessel


@dataclass(frozen=True, eq=False, repr=False)
class Totals(Fields):
    """Means over [0, t], each a `Result` shaped (time, start).

    Attributes
    ----------
    time_short : Result
        The time spent empty while the rate is negative.
    shortfall : Result
        The volume that those rates would have drawn.
    time_spilling : Result
        The time spent full while the rate is positive.
    spill : Result
        The volume that those rates would have added.
    """

    time_short: Result
    shortfall: Result
    time_spilling: Result
    spill: Result


def totals(tank: Vessel, times: ArrayLike, start: Start, tol: float | None) -> Totals:
    times, (labels, starts) = checks.numbers(times, "times"), tank.model.start_weights(start)
    aim = Tolerance(checks.tolerance(tol, TOL))
    grid = from_start(
        tank, starts, times, lambda leg, t: shares(tank, leg, t), aim, cumulative=True
    )
    found = first_to_converge(by_need(grid.options(), aim.absolute), aim)
    sizes = times[:, None, None] * units(tank)[:, None]
    values, errors = (a.reshape(len(times), 4, -1) for a in (found.values, found.errors))
    values, errors = values.clip(0, 1) * sizes, errors * sizes
    axes: Axes = {"time": times, "start": labels}
    return Totals(
        *(
            reported(
                values[:, k], errors[:, k], found.method, aim.absolute * sizes[:, k].max(), axes
            )
            for k in range(4)
        )
    )


def units(tank: Vessel) -> Array:
    """The most that each total can grow in a unit of time. What cannot happen has the unit 0."""
    rates = tank.model.rates
    possible = np.repeat([rates.min() < 0, rates.max() > 0 and bool(tank.capacity)], 2)
    return np.tile([1, np.abs(rates).max()], 2) * possible


def shares(tank: Vessel, leg: Leg, times: Array) -> Array:
    """How fast each total grows, in its `units`."""
    unit = units(tank)
    return storage.pressing(leg, times) / np.where(unit > 0, unit, np.inf)[:, None]
