"""A tank once it has forgotten its start: averages over the settled cycle, and that cycle."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import ModelError
from whf.methods import grid, reach
from whf.methods.refinement import Solution, Tolerance
from whf.model.dynamics import Dynamics
from whf.result import Result, reported
from whf.tank.level import LevelDistribution, distribution
from whf.tank.risk import TOL
from whf.tank.totals import Totals, as_results, units
from whf.tank.vessel import Vessel
from whf.text.words import number


@dataclass(frozen=True, eq=False, repr=False)
class LongRun(Totals):
    """Averages over the settled cycle, each a `Result` of one number.

    Attributes
    ----------
    time_short, time_spilling : Result
        The shares of time spent empty with a negative rate, and full with a positive one.
    shortfall, spill : Result
        The volumes that those rates would have moved, per unit of time.
    mean_level : Result
    periods_short : Result or None
        The share of periods in which the tank is ever short, or noise or a jump takes it to
        the floor; None if there is no period. It takes a solve of its own, when it is first read.
    time_below, periods_below : Result or None, shape (zone,)
        The share of time at or below each trigger, and of periods in which the level ever is. The
        latter is found as `periods_short` is. Both are None with no zones.
    withheld : Result or None
        The volume that the zones add to the model's own flow, per unit of time.
    """

    mean_level: Result
    tank: Vessel = field(kw_only=True)
    tol: float = field(kw_only=True)

    @cached_property
    def periods_short(self) -> Result | None:
        if not self.tank.model.period:
            return None
        found = self._periods(stop=None)
        share = found.values[0].clip(0, 1) * self.tank.scheduled.mirrored().can_rise.any()
        return reported(share, found.errors[0], found.method, self.tol, {})

    @cached_property
    def periods_below(self) -> Result | None:
        if not (self.tank.model.period and self.time_below):
            return None
        found = Solution.joined([self._periods(stop) for stop in self.tank.triggers.T])
        values, axes = found.values.clip(0, 1), self.time_below.axes
        return reported(values, found.errors, found.method, self.tol, axes)

    def _periods(self, stop: Array | None) -> Solution:
        tank = settled(self.tank)
        # Here the period counts even if there is only one regime.
        dynamics = replace(tank.dynamics, period=self.tank.model.period, stop=stop)
        return grid.periods_short(replace(tank, dynamics=dynamics), Tolerance(self.tol))

    def level_distribution(
        self, times: ArrayLike, levels: ArrayLike | None = None, *, tol: float | None = None
    ) -> LevelDistribution:
        """The level's law at some times of the settled cycle.

        Parameters
        ----------
        times : array_like, shape (time,)
            From the start of a period. With no period, the law is the same at all of them.
        levels : array_like, shape (level,), optional
            By default, 101 even steps across the tank.
        tol : float, optional
            By default, that of the long run itself.

        Returns
        -------
        LevelDistribution
            Its start axis has the one label "settled".
        """
        times, tank = checks.numbers(times, "times"), self.tank
        return distribution(
            settled(tank),
            times,
            ["settled"],
            levels,
            tank.capacity or 10 * float(self.mean_level) or 1.0,
            self.tol if tol is None else tol,
        )

    def parts(self) -> dict[str, Any]:
        _ = self.periods_short, self.periods_below  # a table shows them too
        return super().parts()


def long_run(tank: Vessel, tol: float | None) -> LongRun:
    aim = Tolerance(checks.tolerance(tol, TOL))
    check_settles(tank)
    found, sizes = grid.long_run(settled(tank), units(tank), aim)
    found = found.scaled(sizes)
    level = found.values[-1].clip(0, tank.capacity)
    return LongRun(
        mean_level=reported(level, found.errors[-1], found.method, aim.absolute * sizes[-1], {}),
        tank=tank,
        tol=aim.absolute,
        **as_results(found, sizes, aim.absolute, {}, len(tank.zones)),
    )


def check_settles(tank: Vessel) -> None:
    """Raise `ModelError`, with the reason, unless the tank has one long run whatever its start."""
    model, lasting = tank.model, tank.scheduled.lasting
    for k, i in np.argwhere(model.killing):
        raise ModelError(
            f"Regime {k + 1}, row {i + 1} ({model.states[i]}) sums below 0, which kills paths, "
            "so there is no long run. Make every row sum to 0."
        )
    where = "Over the cycle" if lasting.period else "In the last regime"
    if len(lasting.closed) > 1:
        one, other = (model.states[members.argmax()] for members in lasting.closed[:2])
        raise ModelError(
            f"{where} the chain can never get from {one} to {other} or back, so the "
            "long run depends on where it starts. Link these states with positive rates."
        )
    rates = lasting.rates[:, lasting.closed[0]]
    straight = not lasting.variances[:, lasting.closed[0]].any()
    if straight and not lasting.zone_rates[..., lasting.closed[0]].any():
        raise ModelError(
            f"{where} the level stops moving, so the long run depends on where it starts."
        )
    if tank.capacity is None and (drift := lasting.drifts[0]) >= 0:
        where += ", above all triggers," if tank.zones else ""
        trend = f"rises by {number(drift)} per unit of time" if drift else "has no drift"
        raise ModelError(
            f"The tank is unstable: {where.lower()} the level {trend} on average, and with no "
            "lid it never settles. Give it a capacity, or drain it faster."
        )
    if tank.zones:
        _check_levels_meet(lasting, tank.capacity)
    nothing_random = straight and not (np.ptp(rates, axis=1).any() or tank.zones)
    if tank.capacity and lasting.period and nothing_random:
        path = np.cumsum(rates[:, 0] * lasting.lengths)
        if not lasting.drifts[0] and np.ptp(path) < tank.capacity * (1 - 1e-9):
            raise ModelError(
                "Each period brings the level back exactly to where it was, so the long run "
                "depends on where it starts."
            )


def _check_levels_meet(lasting: Dynamics, capacity: float | None) -> None:
    """Paths keep their order, so the start is forgotten if the highest can get below the lowest."""
    top = capacity or reach.beyond_zones(lasting)
    lowest = reach.nearest_in_the_long_run(lasting.mirrored(), top, capacity)
    highest = top - reach.nearest_in_the_long_run(lasting.measured_from(top), top, top)
    if lowest > highest + 1e-9 * top:
        raise ModelError(
            f"The zones keep a high level from falling below {number(lowest)}, and a low one from "
            f"rising above {number(highest)}, so the long run depends on where the level starts."
        )


def settled(tank: Vessel) -> grid.Settled:
    return grid.Settled(tank.scheduled.lasting, tank.capacity, tank.model.lasting.usual_start())
