"""Plans for tracking fronts in a transform or a mean time, by the rule that `plans` gives."""

from dataclasses import replace
from itertools import islice

import numpy as np

from whf.checks import Array
from whf.methods.error_budget import NEGLIGIBLE, TRACKING_SHARE
from whf.methods.grid.tracking.arrivals import Arrivals
from whf.methods.grid.tracking.atoms import CORNER, Tracer
from whf.methods.grid.tracking.plans import Plan, need_fine_mesh
from whf.methods.problem import Problem

SWITCH_NEAR = 0.3  # a switch within this share of an atom's time of arrival puts a corner near it
MOST_FADING = 100  # regimes of a repeating schedule through which corners are tracked


class TransformAtoms:
    """The atoms that meet a front of the backward solution, for one variant of a problem.

    Going back in time, each switch starts a corner at the walls, and a jump in each state that it
    turns away from the barrier. Such a front matters where an atom runs along it, which is where
    the atom arrives at a wall at about the time of the switch.

    Attributes
    ----------
    largest_crossing : float
        The largest atom that gets from the rear wall or a trigger to the barrier.
    largest_arrival : float
        The largest that gets to either wall, from anywhere.
    """

    def __init__(self, problem: Problem, variant: int, weights: Array, tol: float) -> None:
        self.dynamics = dynamics = problem.variant(variant).outline
        self.c, self.threshold = problem.c.min(), TRACKING_SHARE * tol
        horizon = np.inf if dynamics.period else dynamics.regime_starts[-1] * (1 + 2 * SWITCH_NEAR)
        distance, least = problem.levels.max(), NEGLIGIBLE * tol
        tracer = Tracer(
            dynamics, problem.rear_wall, distance, horizon, least, self.c, problem.rear_absorbs
        )
        from_start, from_rear = tracer.from_start(problem.levels, weights), tracer.recurring()
        arrivals = Arrivals.joined([from_start, from_rear])
        self.largest_arrival = arrivals.mass[arrivals.window > 0].max(initial=0)
        self.largest_crossing = (from_rear.mass * (from_rear.blur == 0)).max(initial=0)
        meeting = list(map(self._meeting_fronts, (from_start, from_rear)))
        self.fine = need_fine_mesh(self.threshold, *meeting)
        # A fine mesh leaves little of a blurred corner, and its runs reveal the rest.
        self.from_start, self.from_rear = (
            each.where(each.grazing | (each.blur == 0)).unresolved(True) if self.fine else each
            for each in meeting
        )

    @property
    def start_lasts(self) -> float:
        """How long the start's atoms go on meeting fronts."""
        return self.from_start.last(self.threshold)

    def plans(self) -> list[Plan]:
        """With no fronts, with those that the start's atoms meet, and with all that last."""
        rear_lasts = self.from_rear.last(self.threshold)
        everything = max(self.start_lasts, rear_lasts, self._corners_fade())
        return [self.plan(until) for until in (0.0, self.start_lasts, everything)]

    def plan(self, until: float, for_ever: bool = False) -> Plan:
        """Grazing atoms add up. Of the corners, only the worst from each source can hide."""
        start, rear_wall = self.from_start, self.from_rear
        from_start, from_rear = start.untracked(until), rear_wall.untracked(until)
        error = from_start[~start.grazing].max(initial=0) + from_rear[~rear_wall.grazing].max(
            initial=0
        )
        error += start.total(from_start * start.grazing)
        plan = Plan(self.threshold, until, error=error, stalls=self.fine, fine=self.fine)
        if not self.dynamics.period:
            return replace(plan, error=error + rear_wall.total(from_rear * rear_wall.grazing))
        recurring = float(
            rear_wall.total(rear_wall.untracked(np.inf if for_ever else 0) * rear_wall.grazing)
        )
        return replace(plan, for_ever=for_ever, error_per_period=recurring)

    def _meeting_fronts(self, arrivals: Arrivals) -> Arrivals:
        """The arrivals that meet a jump, and those that meet a corner at a corner's weight."""
        if not arrivals:
            return arrivals
        time, period, grazing = arrivals.time, self.dynamics.period, arrivals.grazing
        switches = self.dynamics.regime_starts[self.dynamics.abrupt]
        switches = np.append(switches[1:], period or np.inf)
        periods, phase = np.divmod((1 - SWITCH_NEAR) * time, period or np.inf)
        next_switch = periods * (period or 0) + switches[switches[:-1].searchsorted(phase)]
        # An atom with no window has waited at the wall itself, where no mesh smears it.
        near = (next_switch <= (1 + SWITCH_NEAR) * time) & (arrivals.window > 0)
        near &= self._has_switches
        weight = np.where(grazing, 1, CORNER * near)
        window = np.where(grazing, arrivals.window, SWITCH_NEAR * time)
        return replace(arrivals, mass=arrivals.mass * weight, window=window).where(weight > 0)

    @property
    def _has_switches(self) -> bool:
        """A smoothed generator has none, unless the level's own motion changes."""
        return bool(self.dynamics.abrupt[1:].any() or self.dynamics.abrupt.all())

    def _corners_fade(self) -> float:
        """A time such that a corner which starts later is under the threshold by time 0."""
        if not self._has_switches:
            return 0.0
        rates = self.dynamics.zone_rates
        differ = (rates[..., None] != rates[..., None, :]).all(axis=1)
        leaving = (self.dynamics.generators * differ).sum(axis=2)
        leaving = np.where(self.dynamics.noisy, np.inf, leaving + self.dynamics.jump_rates)
        folds, time = np.log(CORNER / self.threshold), 0.0
        for k, start, length in islice(self.dynamics, max(len(rates), MOST_FADING)):
            if folds < 0 or np.isinf(length):
                break
            folds, time = folds - length * (leaving[k].min() + self.c), start + length / 2
        return time
