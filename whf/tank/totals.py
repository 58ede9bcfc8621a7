"""How much of the time a tank is short or spilling, and the volumes lost that way."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods import grid
from whf.methods.refinement import Tolerance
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
        The time spent empty while the rate is negative. A noisy level spends none there.
    shortfall : Result
        The volume that those rates would have drawn, with the parts of jumps below the floor and
        the push that the floor gives to noise.
    time_spilling : Result
        The time spent full while the rate is positive.
    spill : Result
        The volume that those rates would have added, and likewise for jumps and noise.
    time_below : Result or None
        The time spent at or below each trigger, shaped (time, zone, start). None with no zones.
    withheld : Result or None
        The volume that the zones add to the model's own flow: the demand that restrictions cut.
        On a trigger, it is what holds the level there. None with no zones.
    """

    time_short: Result
    shortfall: Result
    time_spilling: Result
    spill: Result
    time_below: Result | None = field(default=None, kw_only=True)
    withheld: Result | None = field(default=None, kw_only=True)


def totals(tank: Vessel, times: ArrayLike, start: Start, tol: float | None) -> Totals:
    times, (labels, starts) = checks.numbers(times, "times"), tank.start_weights(start)
    tol, unit = checks.tolerance(tol, TOL), units(tank, times.max())
    aim = Tolerance(tol, tol)  # early on, a volume may grow faster than its unit
    sizes = times[:, None, None] * unit[:, None]
    found = grid.totals(from_start(tank, starts), times, unit, aim)
    values = found.values.clip(0, np.c_[[1, np.inf, 1, np.inf]]) * sizes
    errors = found.errors * sizes
    axes: Axes = {"time": times, "start": labels}
    return Totals(
        *(
            reported(values[:, k], errors[:, k], found.method, tol * sizes[:, k].max(), axes)
            for k in range(4)
        )
    )


def units(tank: Vessel, time: float | None = None) -> Array:
    """The most that each total can grow per unit of time, up to `time` or in the long run.

    What cannot happen has the unit 0.
    """
    dynamics = tank.dynamics if time is not None else tank.dynamics.lasting
    # A wall pushes back noise by about σ√t and, with a lid, goes on at σ² / 2 over the capacity.
    sigma = dynamics.volatility.max()
    push = sigma / np.sqrt(time or np.inf) + sigma**2 / 2 / (tank.capacity or np.inf)
    found = []
    for towards, has_wall in ((dynamics.mirrored(), True), (dynamics, bool(tank.capacity))):
        waits = replace(towards, rates=towards.rates * ~towards.noisy, jumps=()).mean_rise(time) > 0
        found += [has_wall * waits, has_wall * (towards.mean_rise(time) + push)]
    return np.array(found)
