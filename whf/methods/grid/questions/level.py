"""A tank's level, from a start or in the long run: its law, its mean, and its totals.

Paths wait at the floor and at the lid. The level's law is marched forward, and each answer is an
observable of it.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.methods.close_rates import has_faint_noise, thin_moves
from whf.methods.error_budget import TRACKING_SHARE, ErrorBudget
from whf.methods.grid.forward import observables
from whf.methods.grid.forward.initial import (
    ABSORBS,
    WAITING_WALLS,
    WAITS_ABOVE,
    WAITS_BELOW,
    PointMass,
    SettledLaw,
)
from whf.methods.grid.forward.observables import Observable, chance_above, shortage_and_spill
from whf.methods.grid.forward.question import ForwardQuestion
from whf.methods.grid.forward.solver import ForwardSolver
from whf.methods.grid.resolution import far_wall
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.scheme.operator import Condition
from whf.methods.grid.solver import cheapest_first
from whf.methods.grid.tracking import plans
from whf.methods.grid.tracking.plans import Plan
from whf.methods.refinement import SECOND_OPINION, Solution, Tolerance, first_to_converge
from whf.model.dynamics import Dynamics

ROUGH = 0.01  # a true chance is taken to be at most twice that of a rough run, plus this
SAMPLED_PERIODS = 8  # in which a rough run looks for the tank at its walls
USUAL_LEVELS = 101  # at which the law is given by default: each hundredth of the tank
SHOWN = 0.995  # with no lid, the share of the law that those levels span
SLOPE_SPAN = 0.02  # of a level: the distance over which an error in the law's slope counts


@dataclass(frozen=True)
class FromStart:
    """A tank that starts at `level`, with the weights `starts` (start, state)."""

    dynamics: Dynamics
    capacity: float | None
    level: float
    starts: Array

    def question(self, times: Array, observable: Observable) -> ForwardQuestion:
        wall = far_wall.within_horizon(self.dynamics, self.capacity, self.level, times.max())
        initial = PointMass(self.level, self.starts)
        question = ForwardQuestion(self.dynamics, initial, WAITING_WALLS, wall, observable, times)
        return _unless_swamped(question)

    def switch_times(self, question: ForwardQuestion) -> Array:
        """Up to the question's last time: those of the first periods, and of ever sparser ones."""
        last = question.timeline.in_cycle(after_jumps=False)[0][-1]
        periods = np.append(0, np.geomspace(1, 1 + last, SAMPLED_PERIODS).round())
        times = np.add.outer(periods * (self.dynamics.period or 0), self.dynamics.regime_starts)
        return np.unique(times.clip(None, question.times.max()))


@dataclass(frozen=True)
class Settled:
    """A tank in its settled cycle, which the chain starts with its own settled `law`.

    Times count from the start of a period. The dynamics have a period, or else only one regime.
    """

    dynamics: Dynamics
    capacity: float | None
    law: Array

    def over_a_period(
        self, observable: Observable, floor: Condition = WAITS_BELOW
    ) -> ForwardQuestion:
        """Read at the end of one whole period."""
        return self.question(np.zeros(1), observable, floor)

    def question(
        self, times: Array, observable: Observable, floor: Condition = WAITS_BELOW
    ) -> ForwardQuestion:
        """Read at these phases, a period later, so that the phase 0 ends a whole cycle."""
        dynamics = self.dynamics
        if not (period := dynamics.period):
            # One regime repeats with any period, and with a long one it settles at once.
            length = far_wall.in_the_long_run(dynamics, self.capacity).distance
            period = Scales(dynamics, np.zeros(0), length).relaxation_time()
            dynamics = replace(dynamics, period=period)
        question = ForwardQuestion(
            dynamics,
            SettledLaw(self.law[None]),
            (floor, WAITS_ABOVE),
            far_wall.in_the_long_run(dynamics, self.capacity),
            observable,
            period + times % period,
        )
        return _unless_swamped(question)

    def switch_times(self, question: ForwardQuestion) -> Array:
        return self.dynamics.regime_starts


AnyTank = FromStart | Settled


def _unless_swamped(question: ForwardQuestion) -> ForwardQuestion:
    if question.scales.rounding(last := question.times.max()) > 1:
        raise MethodError(
            f"By the time {last:g}, rounding would swamp the level's law. "
            "Ask for an earlier time, or for the long run."
        )
    return question


# Means and averages. A smeared atom moves these only in proportion to the smear, so they can often
# do without fronts.


def mean_level(tank: FromStart, times: Array, unit: float, tol: Tolerance) -> Solution:
    """In this `unit`, shaped (time, start)."""

    def read(leg: Leg, when: Array) -> Array:
        return observables.mean_level(leg.at(when), leg.operator.states) / unit

    observable = Observable(read, level_unit=unit)
    return _refined_mean(tank, tank.question(times, observable), tol).reshape(len(times), -1)


def totals(tank: FromStart, times: Array, units: Array, tol: Tolerance) -> Solution:
    """The averages over [0, t] of `shortage_and_spill` in these units, as (time, quantity, start).

    With zones, those of `below_and_withheld` follow. A unit of 0 marks what cannot happen.
    """
    observable = Observable(partial(_rates_of_totals, tank.dynamics, units), averaged=True)
    found = _refined_mean(tank, tank.question(times, observable), tol)
    return found.reshape(len(times), len(units), -1)


def long_run(tank: Settled, units: Array, tol: Tolerance) -> tuple[Solution, Array]:
    """The same averages over the settled cycle, and then the mean level.

    Also the units of them all. That of the level is the capacity or, with no lid, twice its own
    mean.
    """

    def question(level_unit: float) -> ForwardQuestion:
        def read(leg: Leg, times: Array) -> Array:
            level = observables.mean_level_by_balance(leg, times) / level_unit
            return np.hstack([_rates_of_totals(tank.dynamics, units, leg, times), level])

        return tank.over_a_period(Observable(read, averaged=True, level_unit=level_unit))

    if not (level_unit := tank.capacity):
        rough = question(1.0)
        mean = ForwardSolver(rough, tol, Plan()).rough(2)[-1]
        level_unit = 2 * float(mean.clip(rough.scales.thinnest_layer))
    return _refined_mean(tank, question(level_unit), tol), np.append(units, level_unit)


def _rates_of_totals(dynamics: Dynamics, units: Array, leg: Leg, times: Array) -> Array:
    """How fast each total grows, in its unit."""
    found = shortage_and_spill(leg, times)
    if dynamics.zones:
        found = np.hstack([found, observables.below_and_withheld(leg, times, len(dynamics.zones))])
    return found / np.where(units > 0, units, np.inf)[:, None]


def _refined_mean(tank: AnyTank, question: ForwardQuestion, tol: Tolerance) -> Solution:
    """With no fronts if their error allows it, or else with all."""
    threshold, scales = TRACKING_SHARE * tol.absolute, question.scales
    level, horizon = (
        (tank.level, question.horizon) if isinstance(tank, FromStart) else (0.0, np.inf)
    )
    from_start, from_walls, fine = plans.hidden_in_averages(
        question.chain,
        level,
        tank.capacity,
        question.weights.T,
        horizon,
        scales.length / scales.usual_speed,
        threshold,
    )
    error = from_start + from_walls.sum()
    if error > tol.absolute / 3 > from_start:  # a wall that is never reached releases no atoms
        error = from_start + from_walls @ _chances_at_walls(tank, question)
    choices = [
        Plan(threshold, error=error, stalls=fine or not question.chain.noisy.all(), fine=fine),
        plans.surest_for_averages(question.chain, question.horizon, tol.absolute, fine),
    ]
    return _refined(question, choices, tol)


def _chances_at_walls(tank: AnyTank, question: ForwardQuestion) -> Array:
    """From a rough run, at most the chances of being at the floor and at the lid at any switch."""
    try:
        at_switches = tank.question(
            tank.switch_times(question), Observable(observables.empty_and_full)
        )
        rough = ForwardSolver(at_switches, Tolerance(ROUGH), Plan()).rough(2, SECOND_OPINION)
    except MethodError:
        return np.ones(2)
    largest = np.abs(rough).reshape(-1, 2, question.weights.shape[1]).max(axis=(0, 2))
    return np.fmin(2 * largest + ROUGH, 1)


def _refined(question: ForwardQuestion, choices: list[Plan], tol: Tolerance) -> Solution:
    solvers = [ForwardSolver(question, tol, plan) for plan in choices]
    return first_to_converge(cheapest_first(solvers, tol.absolute), tol)


def periods_short(tank: Settled, tol: Tolerance) -> Solution:
    """The share of periods in which the tank is ever short, shaped (1,).

    The settled tank goes through one more period, with a floor that absorbs. If the dynamics have a
    `stop`, that takes the floor's place, and it is the share in which the level gets down to there.
    """
    question = tank.over_a_period(observables.NEVER_SHORT, floor=ABSORBS)
    choices = plans.for_periods_short(tank.dynamics, tank.capacity, TRACKING_SHARE * tol.absolute)
    never = _refined(question, choices, tol)
    return replace(never, values=1 - never.values)


# The level's law, which needs every front.


class LevelLaw(NamedTuple):
    """Each is shaped (time, start), but for `above`, which is (time, level, start)."""

    short: Solution
    mean: Solution
    full: Solution
    not_empty: Solution
    above: Solution  # P(level > x)


def level_law(tank: AnyTank, times: Array, levels: Array, unit: float, tol: Tolerance) -> LevelLaw:
    """With the mean in this `unit`."""
    # The law jumps on a trigger, so there its slope is read just above.
    on_trigger = np.isclose(levels[:, None], tank.dynamics.triggers.ravel(), 1e-6, 0).any(axis=1)
    slope_ends = np.outer([1 - 1e-6, 1 + 1e-6], levels * (1 + 3e-6 * on_trigger))

    def of_field(field: Field) -> Array:
        top = field.mesh.length
        parts = [
            observables.mean_level(field, 1) / unit,
            chance_above(field, np.array([top]), or_equal=True) * bool(tank.capacity),
            chance_above(field, np.append(0, levels)),
        ]
        if watch_slopes:
            below, above = slope_ends.clip(0, top * (1 - 1e-9))
            parts.append(
                SLOPE_SPAN / 2e-6 * (chance_above(field, below) - chance_above(field, above))
            )
        return np.concatenate(parts, axis=-2)

    def read(leg: Leg, when: Array) -> Array:
        found = of_field(leg.at(when).summed(leg.operator.states))
        if leg.operator.has_noise and when[0] <= leg.start:
            # The leg has left the noisy states' atoms to the mesh, but the noise has not yet acted.
            found[when <= leg.start] = of_field(leg.given.summed(leg.operator.states))
        return np.hstack([observables.short(leg, when), found])

    question = tank.question(times, Observable(read, locates_atoms=True, level_unit=unit))
    # At a level inside a front too thin for any mesh, every run takes the same middle value. But
    # the slope there grows from run to run, so it is made to converge too. Many levels reveal it
    # anyway.
    thin = thin_moves(
        question.chain.outline, tank.capacity, question.scales.length, question.horizon
    )
    faint = has_faint_noise(question.chain, question.scales.length, question.horizon)
    watch_slopes = len(levels) < USUAL_LEVELS and (faint or thin.any())
    plan = plans.for_level_law(TRACKING_SHARE * tol.absolute, faint)
    found = ForwardSolver(question, tol, plan).refine(tol)
    found = found.reshape(len(times), -1, question.weights.shape[1])

    above, slopes = found[:, 4 : 4 + len(levels)], found[:, 4 + len(levels) :]
    # A thin front can hide no more than its own mass, which is the chance of a thin transition.
    thinning = (question.chain.outline.generators * thin).sum(axis=2).max()
    mass = 1.0 if faint else -np.expm1(-thinning * question.horizon)
    hidden = np.minimum(slopes.errors.max(axis=1, keepdims=True, initial=0), mass)
    budget = above.budget.plus(ErrorBudget(untracked=(hidden - above.errors).clip(0)))
    above = replace(above, budget=budget)
    return LevelLaw(found[:, 0], found[:, 1], found[:, 2], found[:, 3], above)


def law_by_state(tank: Settled, levels: Array, tol: Tolerance) -> Solution:
    """P(level ≤ x, state) in a tank that has settled under one regime, shaped (level, state)."""
    states = tank.dynamics.states

    def read(leg: Leg, when: Array) -> Array:
        field, inside = leg.at(when), levels < leg.mesh.length
        above = field.at(levels * inside, side=1) * inside[:, None, None]
        return (field.boundary_data[:, :1] - above)[:, :, :states].reshape(len(when), -1, 1)

    question = tank.over_a_period(Observable(read))
    return ForwardSolver(question, tol, Plan()).refine(tol).reshape(len(levels), states)


def usual_levels(tank: AnyTank, times: Array) -> Array:
    """Even steps up to the lid or, with none, up to a level that a rough run rarely exceeds."""
    if (top := tank.capacity) is None:

        def read(leg: Leg, when: Array) -> Array:
            return chance_above(leg.at(when).summed(leg.operator.states), candidates)

        question = tank.question(times, Observable(read))
        candidates = np.geomspace(1e-7, 1, 140) * question.scales.length  # 20 to a decade
        above = ForwardSolver(question, Tolerance(ROUGH), Plan()).rough(5)
        exceeded = above.reshape(len(times), len(candidates), -1).max(axis=(0, 2)) > 1 - SHOWN
        top = candidates[min(exceeded.sum(), len(candidates) - 1)]
    return np.linspace(0, top, USUAL_LEVELS)


def tank_seconds(tank: AnyTank, times: Array | None, tol: float, whole_law: bool) -> float:
    """Roughly the least time for the level's law, or else for means. No `times` is the long run."""
    observable = Observable(shortage_and_spill, averaged=times is None, locates_atoms=whole_law)
    question = tank.question(np.zeros(1) if times is None else times, observable)
    plan = plans.for_level_law(TRACKING_SHARE * tol) if whole_law else Plan()
    return ForwardSolver(question, Tolerance(tol), plan).least_seconds
