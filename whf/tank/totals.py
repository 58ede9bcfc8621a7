"""How much of the time a tank is short or spilling, and the volumes lost that way."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods import grid
from whf.methods.refinement import Solution, Tolerance
from whf.model import Start
from whf.model.events import zone_event
from whf.result import Axes, Fields, Result, reported
from whf.tank.level import from_start
from whf.tank.risk import TOL
from whf.tank.vessel import Vessel

AT_WALLS = ("time_short", "shortfall", "time_spilling", "spill")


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
    axes: Axes = {"time": times, "start": labels}
    return Totals(**as_results(found.scaled(sizes), sizes, tol, axes, len(tank.zones)))


def as_results(found: Solution, sizes: Array, tol: float, axes: Axes, zones: int) -> dict[str, Any]:
    """The fields of `Totals`, from values in the order of `units`.

    That is their second axis, or else their only one. `sizes` are those units, over the time asked.
    """
    axis = min(len(axes), 1)

    def result(places: int | slice, least: float, bounded: bool, axes: Axes = axes) -> Result:
        index = (slice(None), places)[1 - axis :]
        part, size = found[index], sizes[index]
        values = part.values.clip(least, size if bounded else None)
        return reported(values, part.errors, found.method, tol * size.max(), axes)

    results = {name: result(k, 0, name.startswith("time")) for k, name in enumerate(AT_WALLS)}
    if zones:
        named = [*axes.items()]
        named.insert(axis, ("zone", [zone_event(k) for k in range(zones)]))
        results["time_below"] = result(slice(4, 4 + zones), 0, True, dict(named))
        results["withheld"] = result(4 + zones, -np.inf, False)
    return results


def units(tank: Vessel, time: float | None = None) -> Array:
    """The most that each total can grow per unit of time, up to `time` or in the long run.

    They are in the order of the fields of `Totals`. What cannot happen has the unit 0.
    """
    dynamics = tank.dynamics if time is not None else tank.scheduled.lasting
    # A wall pushes back noise by about σ√t and, with a lid, goes on at σ² / 2 over the capacity.
    sigma = dynamics.volatility.max()
    push = sigma / np.sqrt(time or np.inf) + sigma**2 / 2 / (tank.capacity or np.inf)
    found = []
    for towards, has_wall in ((dynamics.mirrored(), True), (dynamics, bool(tank.capacity))):
        towards = towards.fastest
        waits = replace(towards, rates=towards.rates * ~towards.noisy, jumps=()).mean_rise(time) > 0
        found += [has_wall * waits, has_wall * (towards.mean_rise(time) + push)]
    if dynamics.zones:
        found += [1.0] * len(dynamics.zones) + [max(np.abs(z.add).max() for z in dynamics.zones)]
    return np.array(found)
