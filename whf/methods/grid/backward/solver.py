"""One backward run: from the terminal field to time 0, where the answer is read.

The variants of a sweep go back together, in batches, for as long as no fronts are tracked. Each
then finishes by itself, through the regimes in which its fronts are tracked or its lengths differ.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import ceil

import numpy as np

from whf.checks import Array
from whf.methods.error_budget import NEGLIGIBLE, SAFETY, TRACKING_SHARE, Convergence, ErrorBudget
from whf.methods.grid.backward import terminal
from whf.methods.grid.backward.batches import Batch, batches
from whf.methods.grid.backward.question import BackwardQuestion
from whf.methods.grid.cost import USUAL_PERIODS, Workload
from whf.methods.grid.march import Marcher
from whf.methods.grid.scheme.extrapolation import RESIDUAL_ROOM, Extrapolation, Period
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.slicing import Slicing
from whf.methods.grid.solver import CONVERGENCE, GridSolver
from whf.methods.grid.tracking.plans import Plan
from whf.methods.refinement import Run, Tolerance, Work

FORGOTTEN = 20  # e-folds, after which a terminal field of zeros is as good as the true one


def solvers(question: BackwardQuestion) -> list["BackwardSolver"]:
    """For plans that track fronts for longer and longer."""
    choices: list[tuple[Plan, ...]] = []
    for plans in zip(*(atoms.plans() for atoms in question.atoms), strict=True):
        if not choices or any(
            new.until > old.until for new, old in zip(plans, choices[-1], strict=True)
        ):
            choices.append(plans)
    first = question.atoms[0]
    if question.period and first.largest_crossing > first.threshold:
        # Atoms cross the domain in every period, so the fixed point itself may need its fronts.
        pairs = zip(question.atoms, choices[-1], strict=True)
        choices.append(tuple(atoms.plan(plan.until, for_ever=True) for atoms, plan in pairs))
    fixed_points: dict[int, Field] = {}
    return [BackwardSolver(question, plans, fixed_points) for plans in choices]


class BackwardSolver(GridSolver):
    """Answers a question with a plan for each variant; by default, one that tracks nothing.

    Parameters
    ----------
    fixed_points
        Each variant's terminal field in the last run, from which the next run's search starts.
    variants
        Those to solve; by default all.
    """

    def __init__(
        self,
        question: BackwardQuestion,
        plans: tuple[Plan, ...] | None = None,
        fixed_points: dict[int, Field] | None = None,
        variants: Array | None = None,
    ) -> None:
        count = question.problem.variants
        self.question, self.plans = question, plans or (Plan(),) * count
        self.fixed_points = {} if fixed_points is None else fixed_points
        self.variants = np.arange(count) if variants is None else variants
        self.for_ever = self.plans[0].for_ever
        tracks_fronts = any(plan.until for plan in self.plans)
        super().__init__(
            question.domain,
            len(question.components),
            tracks_fronts,
            any(plan.fine for plan in self.plans),
        )

    @property
    def convergence(self) -> Convergence:
        return replace(CONVERGENCE, stalls=any(plan.stalls for plan in self.plans))

    @property
    def known_error(self) -> float:
        return float(max(plan.hidden_error() for plan in self.plans))

    @property
    def separable(self) -> bool:
        return len(self.plans) > 1 and not self.slicing

    def only(self, points: Array) -> "BackwardSolver":
        if not self.separable or len(points) == len(self.variants):
            return self
        return BackwardSolver(self.question, self.plans, self.fixed_points, points)

    @cached_property
    def slicing(self) -> Slicing | None:
        def sliced(pieces: int) -> BackwardSolver:
            return BackwardSolver(self.question.sliced(pieces), self.plans)

        if not self.question.dynamics.smoothing:
            return None
        tol, atoms = self.question.tol, self.question.atoms[0]
        aim = Tolerance(1e-300, tol) if self.question.problem.mean else Tolerance(tol)
        return Slicing(sliced, aim, ripples=atoms.largest_arrival > atoms.threshold)

    def march(self, order: int, work: Work) -> Run:
        question = self.question
        recur = bool(question.period) or len(self.plans) > 1
        marcher = Marcher(self.domain.mesh(order, self.tracks_fronts), work, recur)
        guesses = self.fixed_points.copy()
        self.fixed_points.clear()
        values, errors = {}, {}
        for batch in self._batches:
            start = self._terminal(marcher, batch, guesses)
            field, escape = start.field, start.escapes.min()
            if not question.period:
                stretches = question.stretches(batch.middle_c, batch.lengths.min(axis=0))
                field = batch.march_back(marcher, field, stretches[self._regimes_apart :])
            for variant, own in zip(batch.variants, batch.split(field), strict=True):
                if question.period:
                    self.fixed_points[variant] = own
                values[variant], iteration = self._finish(marcher, variant, own, escape)
                errors[variant] = start.errors.plus(self._errors(variant, escape, iteration))
        items = ErrorBudget(*np.transpose([errors[variant] for variant in self.variants]))
        items = items.plus(ErrorBudget(untracked=marcher.dropped))
        return question.report(np.array([values[k] for k in self.variants]), items, start.escapes)

    def _terminal(
        self, marcher: Marcher, batch: Batch, guesses: dict[int, Field]
    ) -> terminal.Terminal:
        if self.question.has_factors:
            return terminal.from_factors(self.question, marcher.mesh, batch.c)
        if self.for_ever:
            return terminal.from_nothing(self.question, marcher.mesh)
        known = all(variant in guesses for variant in batch.variants)
        coarser = [guesses[variant] for variant in batch.variants] if known else []
        return terminal.from_cycle(self.question, marcher, batch, coarser)

    def _finish(
        self, marcher: Marcher, variant: int, field: Field, escape: float
    ) -> tuple[Array, float]:
        """One variant's values at time 0, and the error of extrapolating over far periods."""
        question, until = self.question, self.plans[variant].until
        if not question.period:
            field = self._march_back(marcher, variant, field, until, self._regimes_apart)
            return field.at(question.levels), 0.0
        for period in reversed(range(self._tracked_periods(variant))):
            field = self._march_back(marcher, variant, field, until - period * question.period)
        if self.for_ever:
            return self._extrapolate(marcher, variant, field, ceil(FORGOTTEN / escape))
        return field.at(question.levels), 0.0

    def _march_back(
        self, marcher: Marcher, variant: int, field: Field, until: float, count: int | None = None
    ) -> Field:
        """Through a cycle, or its first `count` regimes. Those that begin before `until` track."""
        question, threshold = self.question, self.plans[variant].threshold
        lengths = question.lengths[variant][:count]
        stretches = question.stretches(question.c[variant], lengths) if len(lengths) else []
        for k in range(_regimes_before(lengths, until)):
            stretches[k] = stretches[k]._replace(scale=lengths[k]).tracked(threshold)
        return marcher.cross(field, stretches[::-1])

    def _extrapolate(
        self, marcher: Marcher, variant: int, field: Field, periods: int
    ) -> tuple[Array, float]:
        """The values so many periods further back, and their error relative to max(1, value).

        A period leaves the boundary data and the source as they are, so its map has an eigenvalue
        of exactly 1. The extrapolation has that only nearly, and over very many periods it then
        scales the whole field. So the constant 1 is extrapolated too, and the values divided by it.
        """
        threshold, levels = self.plans[variant].threshold, self.question.levels

        def period(_: Array) -> Period:
            nonlocal field
            field = self._march_back(marcher, variant, field, np.inf)
            readings = np.append(field.at(levels), 1.0)
            return Period(field.as_vector().ravel(), np.array([readings] * 2), 0 * readings)

        def allowed(values: Array) -> Array:
            return np.full_like(values, threshold * max(1, np.abs(values).max()))

        extrapolation = Extrapolation(period, RESIDUAL_ROOM * threshold, allowed, restartable=False)
        # That `periods` are enough is a guess. Going twice as far shows whether they were.
        readings, errors = extrapolation(field.as_vector().ravel(), np.array([1, 2]) * periods)
        nearer, values = readings[:, :-1] / readings[:, -1:]
        error = errors.max() + SAFETY * np.abs(values - nearer).max()
        relative = float(error / max(1, np.abs(values).max()))
        return values.reshape(len(levels), *field.faces.shape[1:]), relative

    def _errors(self, variant: int, escape: float, iteration: float) -> ErrorBudget:
        """Of one variant's march, where a share `escape` of the paths end in each period."""
        question, plan = self.question, self.plans[variant]
        c, time = question.c[variant], question.lengths[variant].sum()
        if question.period:  # beyond so many periods, deflation keeps rounding from adding up
            time = time / max(escape, terminal.WEAK)
        # Besides those of the plan, there are the fronts that are too small to be followed at all.
        too_small = (TRACKING_SHARE if plan.until else NEGLIGIBLE) * question.tol
        return ErrorBudget(
            untracked=plan.hidden_error(periods=1 / escape) + too_small,
            iteration=iteration,
            rounding=float(question.scales.rounding(min(time, 1 / c) if c else time)),
        )

    # Which regimes are marched together, and which by each variant alone.

    @cached_property
    def _batches(self) -> list[Batch]:
        """With no period, variants of a switch time are the same after their last difference."""
        question, columns = self.question, self.question.payoff.shape[1]
        if question.period or len(question.problem.c) > 1:
            return list(batches(self.variants, question.lengths, question.c, columns))
        return [Batch(self.variants, question.lengths[:1], question.c[:1], columns)]

    def _tracked_periods(self, variant: int) -> int:
        return ceil(min(self.plans[variant].until / (self.question.period or np.inf), 1e9))

    def _own_regimes(self, variant: int) -> int:
        """How many regimes the variant must march by itself; under a period, in whole cycles."""
        lengths = self.question.lengths[variant]
        if self.question.period:
            return self._tracked_periods(variant) * len(lengths)
        return max(self._differing_regimes, _regimes_before(lengths, self.plans[variant].until))

    @cached_property
    def _differing_regimes(self) -> int:
        """The number of regimes up to the last whose length differs between variants."""
        lengths = self.question.lengths
        differs = np.ptp(lengths, axis=0) > 1e-15 * lengths[0]
        return int(np.flatnonzero(differs).max(initial=-1)) + 1

    @cached_property
    def _regimes_apart(self) -> int:
        """With no period: how many of the first regimes the variants march one by one."""
        return max(map(self._own_regimes, range(len(self.plans))))

    # The cost.

    def workloads(self, order: int) -> Iterator[Workload]:
        question, count = self.question, len(self.plans)
        columns, regimes = question.payoff.shape[1], question.lengths.shape[1]
        own = sum(map(self._own_regimes, range(count)))
        own += 2 * USUAL_PERIODS * regimes * self.for_ever
        untils = [plan.until for plan in self.plans]
        tracked = own if question.period else sum(map(_regimes_before, question.lengths, untils))
        # A plain regime takes order / 2 steps, and a tracked one 2 × order more, in a leg or two.
        steps = order * (own / 2 + 2 * tracked)
        yield Workload(columns, min(own, regimes * count), steps, 1.5 * tracked)

        # A search that starts from the last run's fixed point needs about half the usual periods.
        cycles = USUAL_PERIODS / 2 if question.period else 1
        steps = cycles * (ceil(order / 2) * regimes + order + 1)
        for k, batch in enumerate(self._batches):
            shares_steps = k > 0 and len(question.problem.c) == 1  # but for two regimes
            unequal = np.ptp(batch.lengths, axis=0).any()
            factorizations = 2 if shares_steps else regimes + 1
            yield Workload(columns * len(batch.c), factorizations, steps * (3 if unequal else 1))


def _regimes_before(lengths: Array, time: float) -> int:
    return int((np.cumsum(lengths) - lengths < time).sum())
