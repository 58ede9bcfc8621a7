"""One forward run: set up the initial field, march it, and read the observable on the way.

The first periods are marched one by one, for as long as fronts are tracked and have not begun to
repeat. Readings in later periods are extrapolated: see `scheme.extrapolation`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.error_budget import NEGLIGIBLE, TRACKING_SHARE, Convergence, ErrorBudget
from whf.methods.grid.components import Components
from whf.methods.grid.cost import USUAL_PERIODS, Workload
from whf.methods.grid.forward import initial
from whf.methods.grid.forward.initial import WAITING_WALLS, PointMass
from whf.methods.grid.forward.question import ForwardQuestion
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution.time_steps import PLAIN, Stretch
from whf.methods.grid.scheme.extrapolation import RESIDUAL_ROOM, Extrapolation, Period
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.slicing import Slicing
from whf.methods.grid.solver import CONVERGENCE, GridSolver
from whf.methods.grid.tracking.plans import Plan
from whf.methods.refinement import Run, Tolerance, Work

FEW_PERIODS = 4  # so few are quicker to march than to extrapolate, which takes at least three
READ_ENTRIES = 2_000_000  # of the field, over the times that are read at once
ROUNDING_OF_A_STEP = 2e-14  # the share of the paths that rounding can make or lose in a step


class _Cycle(NamedTuple):
    """What comes of marching through one cycle."""

    end: Field
    readings: Array  # (phase, quantity, start)
    gain: Array | float  # what the cycle adds to every later reading


class ForwardSolver(GridSolver):
    """Answers a question under one plan for tracking. Each (time, quantity, start) is a point.

    Where the answer is known to be exactly 0, `possible` is false, and it is not refined.
    """

    def __init__(
        self, question: ForwardQuestion, tol: Tolerance, plan: Plan, possible: Array | bool = True
    ) -> None:
        super().__init__(question.domain, len(question.components), plan.end > 0, plan.fine)
        self.question, self.tol, self.plan, self.possible = question, tol, plan, np.ravel(possible)
        # With no fronts nothing jumps, and reading a time at the end of a leg may spare the next.
        self.after_jumps = self.tracks_fronts and not question.observable.before_jumps
        self.periods, self.phases = question.timeline.in_cycle(self.after_jumps)
        self._settled: list[Field] = []  # the last run's, from which the next run's search starts

    @property
    def convergence(self) -> Convergence:
        return replace(CONVERGENCE, stalls=self.plan.stalls)

    @property
    def known_error(self) -> float:
        return float(np.max(self.plan.error))

    @cached_property
    def slicing(self) -> Slicing | None:
        def sliced(pieces: int) -> ForwardSolver:
            question = self.question.sliced(pieces, self.plan.arrival_times)
            return ForwardSolver(question, self.tol, self.plan, self.possible)

        return Slicing(sliced, self.tol) if self.question.chain.smoothing else None

    def march(self, order: int, work: Work) -> Run:
        question = self.question
        mesh = self.domain.mesh(order, self.tracks_fronts)
        marcher = Marcher(mesh, work, recur=bool(question.chain.period))
        field, unsettled = self._initial_field(marcher)
        readings, extrapolation_errors = self._march(marcher, field)

        index: Array = question.timeline.index
        probed = (readings / self._spans)[index]  # (time, probe, quantity, start)
        rounding = self._rounding(order).reshape(-1, 1, 1)
        errors = ErrorBudget(
            untracked=np.reshape(self.plan.error, (-1, 1, 1)) + marcher.dropped,
            iteration=(extrapolation_errors / self._spans)[index[:, 0]] + unsettled,
            # Near the barrier the whole field is as small as the risk, and so is its rounding.
            rounding=rounding * np.abs(probed[:, 0]) if question.is_passage else rounding,
        )
        probed = np.moveaxis(probed, 1, -1).reshape(-1, index.shape[1]) * self.possible[:, None]
        errors = errors.map(lambda item: item.ravel() * self.possible)
        return Run(probed[:, 0], errors, watched=probed[:, 1:])

    def _initial_field(self, marcher: Marcher) -> tuple[Field, float]:
        """With the error of the iteration that finds it."""
        question = self.question
        weights = question.components.widened(question.weights)
        if isinstance(question.initial, PointMass):
            return initial.point_mass_field(marcher.mesh, question.initial.position, weights), 0.0

        cycle = question.settling_stretches
        discount = question.scales.slight_discount(question.durations.sum())
        # With no lid the domain may be far longer than the mean level, whose integral then
        # magnifies what the iteration leaves in each cell.
        widths = float(np.linalg.norm(marcher.mesh.widths))
        magnified = max(1.0, widths / question.observable.level_unit)
        field, error = initial.settled_field(
            marcher,
            cycle,
            weights,
            self._settled,
            discount,
            self.tol.absolute / magnified,
        )
        self._settled, error = [field], magnified * error
        if self.tracks_fronts and len(cycle) > 1:  # with no switch, no front ever starts
            field, unsettled = initial.with_fronts_restored(
                marcher, field, cycle, self.plan, self.tol.absolute
            )
            error += unsettled
        floor_absorbs = question.conditions != WAITING_WALLS and question.chain.stop is None
        return initial.with_floor_released(field) if floor_absorbs else field, error

    def _march(self, marcher: Marcher, field: Field) -> tuple[Array, Array]:
        """The readings (time, quantity, start) on the timeline, and their extrapolation errors."""
        question, marched, last = self.question, self._marched_periods, self.periods[-1]
        readings, gained = [], np.zeros(1)
        for done in range(marched):
            until = self.plan.end - done * (question.chain.period or 0)
            stretches = question.tracked_stretches(self.plan.threshold, until)
            phases = self.phases[self.periods == done]
            field, seen, gain = self._cycle(marcher, field, stretches, phases, done < last)
            if len(phases):
                readings.append(gained + seen)
            gained = gained + gain
        errors = [0 * each for each in readings]
        if last >= marched:
            seen, error = self._extrapolate(marcher, field, marched, gained)
            readings.append(gained + seen)
            errors.append(error)
        return np.concatenate(readings), np.concatenate(errors)

    def _cycle(
        self,
        marcher: Marcher,
        field: Field,
        stretches: list[Stretch],
        phases: Array,
        to_the_end: bool = True,
    ) -> _Cycle:
        """Read at the sorted `phases`. Unless `to_the_end`, stop after the last of them."""
        question, observable = self.question, self.question.observable
        readings, done, integral = [], 0, np.zeros(1)
        at_once = 1 + READ_ENTRIES // field.smooth.size
        for leg, regime_start, end in question.legs(marcher, field, stretches):
            due = question.timeline.count_before(phases, end, self.after_jumps)
            for first in range(done, due, at_once):
                times = phases[first : min(first + at_once, due)] - regime_start
                readings.append(integral + self._read(leg, times))
            if due > done or observable.averaged:
                marcher.count_steps(field, observable.cost * leg.count)
            field, done = leg.end, max(done, due)
            if done == len(phases) and not to_the_end:
                return _Cycle(field, np.concatenate(readings), 0.0)
            if observable.averaged:
                integral = integral + self._read(leg, np.array([leg.start + leg.length]))[0]
        field, gain = field.on(marcher.mesh), integral
        if question.is_passage:
            field, absorbed = _without_absorbed(field, question.components)
            gain = integral + observable.per_absorbed * absorbed
        return _Cycle(field, np.concatenate(readings) if readings else np.zeros(0), gain)

    def _read(self, leg: Leg, times: Array) -> Array:
        """For an average, this is the integral since the leg's start."""
        observable = self.question.observable
        if observable.averaged:
            return leg.integral(observable.read, times)
        return observable.read(leg, times)

    def _extrapolate(
        self, marcher: Marcher, field: Field, done: int, gained: Array
    ) -> tuple[Array, Array]:
        """As `_march`, for the periods after the first `done`, which left `field` and `gained`."""
        question, tol, tracking = self.question, self.tol, self.plan.for_ever
        later, columns = self.periods >= done, field.faces.shape[-1]
        order = np.argsort(self.phases[later])
        phases = self.phases[later][order]
        # A march that drops small fronts is linear only to within their size.
        share = TRACKING_SHARE if tracking else NEGLIGIBLE

        def period(vector: Array) -> Period:
            nonlocal field  # with fronts, the march goes on from here, and not from `vector`
            if tracking:
                stretches = question.tracked_stretches(self.plan.threshold, np.inf)
            else:
                field = field.from_vector(vector.reshape(-1, columns))
                stretches = question.stretches
            field, seen, gain = self._cycle(marcher, field, stretches, phases)
            return Period(field.as_vector().ravel(), seen[np.argsort(order)], gain + 0 * seen[0])

        def allowed(seen: Array) -> Array:
            absolute = tol.absolute * self._spans[later]
            return share * np.fmax(absolute, tol.relative * np.abs(gained + seen))

        def envelope(vector: Array) -> Array:
            return field.envelope(vector.reshape(-1, columns)).ravel()

        # A relative tolerance is first met as for a value of 0.01. Smaller ones are then rescaled.
        residual = RESIDUAL_ROOM * share * max(tol.absolute, 0.01 * tol.relative)
        extrapolation = Extrapolation(period, residual, allowed, not tracking, envelope)
        ahead = (self.periods[later] - done).astype(np.int64)
        return extrapolation(field.as_vector().ravel(), ahead)

    @cached_property
    def _marched_periods(self) -> int:
        """How many are marched one by one, before the rest are extrapolated."""
        question, needed = self.question, self.periods[-1] + 1
        least = max(1, min(self.plan.until, question.horizon) / (question.chain.period or np.inf))
        return int(needed if needed <= least + FEW_PERIODS else ceil(least))

    @cached_property
    def _spans(self) -> Array:
        """What to divide each reading by: its time if it is to be an average, or else 1."""
        times = self.question.timeline.times
        return np.where(self.question.observable.averaged & (times > 0), times, 1)[:, None, None]

    def _rounding(self, order: int) -> Array:
        """At each time asked. What the steps of one period lose, they lose in every period."""
        question = self.question
        periods = np.maximum(question.times / (question.chain.period or np.inf), 1)
        steps = self._steps_per_cycle(order) * periods
        return question.scales.rounding(question.times) + ROUNDING_OF_A_STEP * steps

    # The cost.

    def workloads(self, order: int) -> Iterator[Workload]:
        question, arrivals, (_, legs) = self.question, self.plan.arrivals, self._cycle_sizes
        cycle = question.durations.sum()
        cycles = min(question.horizon / cycle, self._marched_periods + USUAL_PERIODS)
        tracked_cycles = min(self.plan.end / cycle, cycles)  # these take twice the steps
        steps = (cycles + tracked_cycles) * self._steps_per_cycle(order)
        yield Workload(
            columns=question.weights.shape[1],
            factorizations=np.maximum(legs - 1, 1).sum() + 2 * arrivals,
            steps=steps * (1 + question.observable.cost / 2) + order * arrivals,
            tracked_legs=tracked_cycles * legs.sum() + arrivals,
        )
        if not isinstance(question.initial, PointMass):
            regimes = USUAL_PERIODS * len(legs)
            yield Workload(1, 1, order * regimes, regimes * self.tracks_fronts)

    def _steps_per_cycle(self, order: int) -> float:
        first_legs, legs = self._cycle_sizes
        return float(PLAIN.steps(order, first_legs) @ legs)

    @cached_property
    def _cycle_sizes(self) -> tuple[Array, Array]:
        """For each regime: its first leg's length in its own scale, and its number of legs."""
        spans = np.array([each.duration / each.scale for each in self.question.stretches])
        return np.minimum(spans, 1), 1 + np.log2(np.maximum(spans, 1))


def _without_absorbed(field: Field, components: Components) -> tuple[Field, Array]:
    """The field of the paths that have not yet passed, and the mass (start,) of the others.

    Later periods then read only their own passages, which may be far smaller than the total.
    """
    absorbed, smooth = components.widened(field.faces[-1]), field.smooth.copy()
    smooth[:, 0] -= absorbed
    data = field.boundary_data - np.array([absorbed, 0 * absorbed])
    left = replace(field, smooth=smooth, faces=field.faces - absorbed, boundary_data=data)
    return left, absorbed[: components.states].sum(axis=0)
