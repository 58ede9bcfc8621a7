"""The risk P(τ ≤ t), where τ is the first time that the level passes a barrier.

Put the barrier at x = 0, with the paths below it and their rates counted upwards. For a tank that
runs dry, x is minus its level. The law of x is marched forward with the barrier as a wall that
absorbs. The risk is the mass that it has absorbed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.methods import close_rates, features, reach
from whf.methods.error_budget import TRACKING_SHARE, ErrorBudget
from whf.methods.grid.forward.initial import ABSORBS, WAITS_BELOW, PointMass, point_mass_field
from whf.methods.grid.forward.observables import PASSED, REACHED, Observable
from whf.methods.grid.forward.question import ForwardQuestion
from whf.methods.grid.forward.solver import ForwardSolver
from whf.methods.grid.forward.timeline import SAME_MOMENT
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution import far_wall
from whf.methods.grid.scheme.fronts import MOST_DECAY
from whf.methods.grid.solver import METHOD, cheapest_first
from whf.methods.grid.tracking import plans
from whf.methods.grid.tracking.plans import PassageAtoms, Plan
from whf.methods.refinement import (
    MOST_SECONDS,
    Attempt,
    Solution,
    Tolerance,
    TooMuchWork,
    Work,
    first_to_converge,
)
from whf.model.dynamics import Dynamics

ROUGH_ORDER, ROUGH_SECONDS = 3, 3.0  # of a run that only guides another


@dataclass(frozen=True)
class Passage:
    """Paths that start a `distance` from a barrier, under dynamics whose rates point at it.

    `rear_wall` is the distance from the barrier to a second wall behind the start, if there is one.
    It is the tank's lid if the barrier is the floor, and the other way round. Paths wait there
    until they turn or, if `rear_absorbs`, are lost. The dynamics' triggers are measured from the
    barrier. If that moves with the regime, it is their `stop`, and 0 is its furthest position.
    """

    dynamics: Dynamics
    distance: float
    rear_wall: float | None = None
    rear_absorbs: bool = False

    def __post_init__(self) -> None:
        features.require("grid", self.dynamics)  # here, since a risk of 0 needs no question

    @property
    def passed(self) -> Observable:
        """What reads P(τ ≤ t)."""
        return PASSED if self.dynamics.stop is None else REACHED

    def question(self, starts: Array, times: Array, observable: Observable) -> ForwardQuestion:
        """For the weights `starts` (start, state)."""
        behind = ABSORBS if self.rear_absorbs else WAITS_BELOW
        away = self.dynamics.mirrored()
        return ForwardQuestion(
            self.dynamics,
            PointMass(-self.distance, starts),
            (behind, ABSORBS),
            far_wall.within_horizon(away, self.rear_wall, self.distance, times.max()),
            observable,
            times,
        )

    def atoms(self, question: ForwardQuestion, tol: float) -> PassageAtoms:
        walls = self.distance, self.rear_wall, self.rear_absorbs
        starts = question.initial.starts
        return PassageAtoms.traced(self.dynamics, *walls, starts, question.horizon, tol)

    def attempts(
        self, question: ForwardQuestion, tol: Tolerance, possible: Array | bool = True
    ) -> Iterator[Attempt]:
        """Solvers of the question, in the order in which to try them."""
        atoms, aim = self.atoms(question, tol.absolute), tol.absolute
        choices = plans.for_risk(atoms, question.times, TRACKING_SHARE * aim)
        if tol.relative and np.any(choices[0].error):
            # How small a front may be and still matter depends on the answer, so get a rough one.
            rough = ForwardSolver(question, tol, Plan(), possible).rough(ROUGH_ORDER)
            least = np.nan_to_num(np.abs(rough)).min(initial=np.inf, where=np.ravel(possible))
            aim = max(aim, tol.relative * min(least, 1) / 3)
            choices = plans.for_risk(atoms, question.times, TRACKING_SHARE * aim)
        return cheapest_first([ForwardSolver(question, tol, p, possible) for p in choices], aim)


def risk(passage: Passage, starts: Array, times: Array, tol: Tolerance) -> Solution:
    """P(τ ≤ t), shaped (time, start), for the weights `starts` (start, state)."""
    found = _refined(passage, starts, times, tol)
    if (found.errors > np.fmax(tol.absolute, tol.relative * found.values)).any():
        between = _between_close_rates(passage, starts, times, tol)
        found = _narrower(found, between) if between else found
    return _never_falling(found, times)


def _refined(passage: Passage, starts: Array, times: Array, tol: Tolerance) -> Solution:
    """Before the quickest path could pass, the risk is exactly 0. The rest goes to the grid."""
    earliest = reach.earliest(
        passage.dynamics, starts, passage.distance, passage.rear_wall, times.max()
    )
    possible = times[:, None] * (1 + SAME_MOMENT) >= earliest
    values, items = np.zeros(possible.shape), np.zeros((len(ErrorBudget._fields), *possible.shape))
    rows, columns = possible.any(axis=1), possible.any(axis=0)
    if rows.any():
        solved = np.ix_(rows, columns)
        question = passage.question(starts[columns], times[rows], passage.passed)
        attempts = passage.attempts(question, tol, possible[solved])
        found = first_to_converge(attempts, tol).reshape(rows.sum(), -1)
        values[solved] = found.values.clip(0, 1)
        for whole, part in zip(items, found.budget, strict=True):
            whole[solved] = part
    return Solution(values, ErrorBudget(*items), METHOD, largest_error=1.0)


def _between_close_rates(
    passage: Passage, starts: Array, times: Array, tol: Tolerance
) -> Solution | None:
    """Where moves between close rates make a front that can be neither resolved nor tracked.

    A risk only grows with the rates towards its barrier. So it lies between the risks with the
    close rates all at their lowest and all at their highest, and neither of those has such a front.
    """
    dynamics = passage.dynamics
    if dynamics.smoothing:  # the bounds change the rates regime by regime, which ramps straddle
        return None
    thin = close_rates.thin_moves(dynamics, passage.rear_wall, passage.distance, times.max())
    if not thin.any():
        return None
    lower, upper, exceptions = close_rates.bounds(dynamics, thin, tol.absolute / 3)
    tighter = Tolerance(tol.absolute / 2, tol.relative / 2)
    try:
        low = _refined(replace(passage, dynamics=lower), starts, times, tighter)
        high = _refined(replace(passage, dynamics=upper), starts, times, tighter)
    except MethodError:
        return None
    budget = ErrorBudget(
        discretization=np.maximum(low.errors + exceptions, high.errors),
        untracked=np.abs(high.values - low.values) / 2,
    )
    return replace(low, values=(low.values + high.values) / 2, budget=budget)


def _narrower(one: Solution, other: Solution) -> Solution:
    """For each value, whichever has the smaller error."""
    better = other.errors < one.errors
    pairs = zip(one.budget, other.budget, strict=True)
    budget = ErrorBudget(*(np.where(better, theirs, ours) for ours, theirs in pairs))
    return replace(one, values=np.where(better, other.values, one.values), budget=budget)


def _never_falling(found: Solution, times: Array) -> Solution:
    """Raise each value to the largest before it, and widen its error to reach the truth from there.

    The truth never falls, so it is at least every earlier value less that value's error.
    """
    order, back = np.argsort(times), np.argsort(np.argsort(times))
    raised = np.maximum.accumulate(found.values[order])[back]
    least = np.maximum.accumulate((found.values - found.errors)[order])[back]
    wider = np.where(raised > found.values, raised - least - found.errors, 0).clip(0)
    return replace(found, values=raised, budget=found.budget.plus(ErrorBudget(margin=wider)))


def rough_risk(passage: Passage, starts: Array, times: Array, tol: Tolerance) -> Array:
    """One coarse run with no fronts and no error estimate, at increasing times."""
    solver = ForwardSolver(passage.question(starts, times, passage.passed), tol, Plan())
    found = np.nan_to_num(solver.rough(ROUGH_ORDER, ROUGH_SECONDS))
    return np.maximum.accumulate(found.reshape(len(times), -1).clip(0, 1))


def risk_seconds(passage: Passage, starts: Array, times: Array, tol: float) -> float:
    """Roughly the least time that `risk` takes."""
    attempts = passage.attempts(passage.question(starts, times, passage.passed), Tolerance(tol))
    return next(attempts).method.least_seconds


def jump_times(passage: Passage, starts: Array, horizon: float, least: float) -> Array:
    """The times up to the horizon at which the risk rises at once by more than `least`.

    Tracked jumps do not depend on the mesh, so one march on the coarsest finds them.
    """
    question, period = (
        passage.question(starts, np.array([horizon]), passage.passed),
        passage.dynamics.period,
    )
    question = question.sliced(1) if passage.dynamics.smoothing else question
    atoms = passage.atoms(question, least)
    last = np.inf if period and atoms.from_rear.last(least) else atoms.last(least)
    if not passage.distance and passage.dynamics.noisy.any():
        last = np.inf  # what rests on the barrier passes whenever noise sets in
    if passage.dynamics.stop is not None and np.ptp(passage.dynamics.stop):
        last = np.inf  # a barrier that moves sweeps up paths
    # These steps are the longest with which every jump is tracked until it has faded.
    scale = 2 * MOST_DECAY * question.scales.shortest_time
    cycle = [each._replace(scale=scale).tracked(least / 10) for each in question.stretches]
    marcher = Marcher(question.domain.mesh(1), Work(MOST_SECONDS), recur=bool(period))
    field = point_mass_field(
        marcher.mesh, -passage.distance, question.components.widened(question.weights)
    )
    found, cycle_start = [], 0.0
    try:
        while cycle_start < min(last, question.horizon):
            for leg, regime_start, _ in question.legs(marcher, field, cycle):
                if (time := cycle_start + regime_start + leg.start) > last:
                    break
                # An atom passes a wall as a leg begins, and reaches a trigger as one ends.
                ending, _ = leg.faces_at(np.array([leg.start + leg.length]))
                rises = (
                    leg.step_starts[0][1][-1] - field.faces[-1],
                    leg.end.faces[-1] - ending[0, -1],
                )
                for when, rise in zip((time, time + leg.length), rises, strict=True):
                    if rise[: leg.operator.states].sum(axis=0).max() > least:
                        found.append(when)
                field = leg.end
            cycle_start += period or np.inf
    except TooMuchWork:
        raise MethodError("There are too many jumps to list. Shorten the horizon.") from None
    return np.array([time for time in found if time <= horizon * (1 + SAME_MOMENT)])
