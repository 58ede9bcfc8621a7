"""Transforms and mean times on the grid: go back in time from what lasts for ever.

With x the distance to the barrier, a transform u obeys −∂u/∂t + V ∂u/∂x = (G − cI) u and is 1 at
the barrier. The mean time to passage has the source 1 in place of the discount, and is 0 there.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import ceil
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods import reach
from whf.methods.clock.profile import Profile
from whf.methods.grid.atoms import CORNER, Arrivals, Tracer
from whf.methods.grid.base import FAINT, ORDERS, USUAL_PERIODS, Grid
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.krylov import Cycle, extrapolate
from whf.methods.grid.march import Marcher, Stretch, steps
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.periodic import Average, Renewal, fixed_point
from whf.methods.grid.scales import Scales, tail_length
from whf.methods.problem import Problem
from whf.methods.refinement import NEGLIGIBLE, PROBES, Budget
from whf.methods.schedule import Schedule

E_FOLDS = 20  # of discount or of fading, after which nothing counts
WEAK = 0.05  # e-folds of discount in a cycle, under which a lid needs `Renewal`
SOON = 0.3  # a switch within this share of an atom's time of arrival puts a corner near it
MOST_FADING = 200  # regimes of a repeating schedule through which corners are carried
BATCH_DISCOUNT = 3.0  # e-folds in one regime, by which variants that march together may differ
BATCH_LENGTH = 3.0  # and the factor by which their regimes' lengths may
BATCH_COLUMNS = 200


class Backward(Grid):
    """Fronts are carried before the time `sharp`, which is one for each variant."""

    def __init__(self, problem: Problem, tol: float, starts: Array | None = None) -> None:
        self.starts = np.ones(problem.states, bool) if starts is None else starts
        self.problem, self.tol, self.schedule = problem, tol, problem.schedule(0)
        self.lengths = np.broadcast_to(
            problem.lengths, (problem.variants, problem.lengths.shape[1])
        )
        self.c = np.broadcast_to(problem.c, problem.variants)
        # Passage happens only in states that rise at some time, so only their columns are solved.
        used: Array = (problem.rates > 0).sum(axis=0) @ problem.target > 0
        used[used.argmax()] = True
        self.target, self.spread = problem.target[:, used], np.eye(len(used))[used]
        length = problem.lid or 1.25 * (problem.levels.max() + self._reach()) or 1.0
        self.scales = Scales(self.schedule, self.lengths, length, problem.c.max())
        self.levels = np.minimum(np.outer(problem.levels, PROBES).ravel(), length)
        self.sharp = np.zeros(problem.variants)

    def options(self) -> list[Self]:
        """With no fronts, with those that the start's atoms meet, and with all that last."""
        faint = FAINT * self.tol
        start, lid = (np.array([pair[k].until(faint) for pair in self._arrivals]) for k in (0, 1))
        choices = [self.sharp, start, np.maximum(start, lid).clip(self._fading(faint))]
        distinct = [
            choices[0],
            *(b for a, b in zip(choices, choices[1:], strict=False) if (a < b).any()),
        ]
        return [self._carrying(np.broadcast_to(sharp, self.sharp.shape)) for sharp in distinct]

    def anchors(self, order: int) -> dict[float, float]:
        problem, scales, levels = self.problem, self.scales, self.problem.levels
        if not problem.lid:
            far = scales.length * (1 if self._ends_exactly else order)
            return {0.0: scales.width(0, levels.min() / 2, order), far: np.inf}
        return {
            0.0: scales.width(0, levels.min(), order),
            problem.lid: scales.width(problem.lid, np.inf, order),
        }

    def seconds(self, order: int) -> float:
        problem, regimes = self.problem, self.lengths.shape[1]
        spans = np.minimum(self.lengths[0] / self.scales.stride, 1)
        pace, columns = steps(order, False, spans).mean() if regimes else 0.0, self.target.shape[1]
        sharp = sum(self._sharp_regimes(variant) for variant in range(problem.variants))
        own = sharp if problem.period else max(sharp, self._varying * problem.variants)
        total = self.price(
            order, columns, min(own, regimes * problem.variants), (own + sharp) * pace, 1.5 * sharp
        )
        crossings = USUAL_PERIODS if problem.period else 1
        for k, batch in enumerate(self._batches):
            fresh = self._varying if k and len(problem.c) == 1 else regimes
            width = columns * (len(batch) if problem.period or len(problem.c) > 1 else 1)
            total += self.price(
                order, width, fresh + 1, crossings * regimes * pace + USUAL_PERIODS, 0
            )
        return total

    def run(self, order: int, budget: Budget) -> tuple[Array, Array]:
        problem, mesh = self.problem, Mesh(self.anchors(order), order)
        recur = bool(problem.period) or problem.variants > 1
        marcher = Marcher(mesh, FAINT * self.tol, recur, budget)
        flows: dict[float, list[Flow]] = {}
        values = np.empty((problem.variants, len(self.levels), *self.target.shape))
        floors, escapes = np.zeros(problem.variants), np.ones(1)
        for batch in self._batches:
            middle = (self.c[batch].min() + self.c[batch].max()) / 2
            for c in (middle, *self.c[batch][self.sharp[batch] > 0]):
                flows[c] = flows.get(c) or self.flows(c)
            if problem.period:
                fields, left, escapes = self._settled(marcher, flows[middle], batch)
            else:
                fields, left, escapes = self._from_last_regime(marcher, flows[middle], batch)
            for variant, field in zip(batch, fields, strict=True):
                own = flows.get(self.c[variant], [])
                values[variant], unsettled = self._finish(
                    marcher, own, variant, field, escapes.min()
                )
                floors[variant] = left + unsettled + self._unseen_by(variant, escapes.min())
        return self._shaped(values @ self.spread, floors + marcher.lost, escapes)

    def flows(self, c: float) -> list[Flow]:
        problem = self.problem
        sticky = not problem.lid_stops if problem.lid else self._ends_exactly
        walls = (Wall.HELD, Wall.STICKY if sticky else Wall.HELD)
        couplings = problem.generators - c * np.eye(problem.states)
        sources = np.ones_like(problem.rates) if problem.mean else c + self.schedule.killing
        return [
            Flow(b, v, walls, f[:, None])
            for b, v, f in zip(couplings, problem.rates, sources, strict=True)
        ]

    def stretches(self, flows: list[Flow], lengths: Array) -> list[Stretch]:
        """The regimes that end, in the order of time."""
        stride = self.scales.stride
        return [
            Stretch(f, t, max(t, stride)) for f, t in zip(flows, lengths.tolist(), strict=False)
        ]

    # What lasts for ever

    def _settled(
        self, marcher: Marcher, flows: list[Flow], batch: Array
    ) -> tuple[list[Field], float, Array]:
        """Each variant's fixed point, their error, and the chances of escape that they rest on."""
        problem, columns = self.problem, self.target.shape[1]
        lasting, c = self.schedule.lasting, self.c[batch]
        lengths = self.lengths[batch] if problem.period else np.array([[self.scales.relaxation()]])
        cycle = self.stretches(flows[-len(lasting.lengths) :], lengths.min(axis=0))
        span = lengths[0].sum()
        decay = lengths.min(axis=0) @ (c.min() + lasting.killing.min(axis=1))

        def lap(field: Field) -> Field:
            return self._cross(marcher, field, cycle, lengths, c)

        target = np.tile(self.target, len(batch))
        zero = Field.zero(marcher.mesh, np.array([target, 0 * target]))
        shifts = (c - (c.min() + c.max()) / 2)[: len(problem.c)] * span
        shifts = shifts + self.scales.faint_discount(span)
        if flows[0].walls[1] is Wall.STICKY and decay < WEAK:
            average = Average(marcher, cycle, (Wall.HELD, Wall.HELD), shifts)
            source = span * max(np.max(stretch.flow.source) for stretch in cycle) or 1.0
            renewal = Renewal(lap, zero, average, lasting.classes, source)
            solve = renewal.mean_time if problem.mean else renewal.transform
            field, escapes = solve(self._crosses, lasting.classes @ lasting.closed.any(axis=0))
            doubt = (renewal.doubts[:, 0] / escapes)[self._crosses & (escapes < 1)].max(initial=0)
            return [field], renewal.left + 3 * doubt, escapes
        if problem.mean:  # in units of the cycle, and only where it is finite
            finite = ~reach.hopeless(self.schedule, problem.lid)[:, None]
            zero = Field.zero(marcher.mesh, 0 * zero.given, finite / span)
        average = Average(marcher, cycle, flows[0].walls, shifts)
        field, left = fixed_point(lap, zero, average, NEGLIGIBLE * self.tol)
        if problem.mean:
            field = replace(field.holding(field.vector() * span), forcing=np.ones(finite.shape))
        escape = -np.expm1(-decay) if decay else 1.0
        return _split(field, columns), float(left.max()), np.array([escape])

    def _from_last_regime(
        self, marcher: Marcher, flows: list[Flow], batch: Array
    ) -> tuple[list[Field], float, Array]:
        """As `_settled`, but marched back through the regimes that no variant needs for itself."""
        distinct = batch if len(self.problem.c) > 1 else batch[:1]
        if self._ends_exactly:
            (field, left), escapes = self._exact(marcher.mesh, self.c[distinct]), np.ones(1)
        else:
            (field,), left, escapes = self._settled(marcher, flows, distinct)
        shared = self.stretches(flows, self.lengths[0])[self._own_regimes :]
        lengths = self.lengths[distinct, self._own_regimes :]
        field = self._cross(marcher, field, shared, lengths, self.c[distinct])
        return _split(field, self.target.shape[1]) * (len(batch) // len(distinct)), left, escapes

    def _exact(self, mesh: Mesh, c: Array) -> tuple[Field, float]:
        """The last regime's own solution, from its Wiener-Hopf factors, and its rounding error."""
        problem = self.problem
        profile = Profile.for_ever(problem.generators[-1], problem.rates[-1], c)

        def exact(x: Array) -> Array:
            return np.concatenate(profile.at(x).real @ self.target[problem.rates[-1] > 0], axis=-1)

        x = np.append(mesh.edges, mesh.length)
        sampled, target = exact(x), np.tile(self.target, len(c))
        rounding = profile.rounding(x, sampled[..., : self.target.shape[1]], problem.pace).max()
        given = np.array([target, 0 * target])
        return Field.plain(mesh, mesh.project(exact), sampled[[0, -1]], given), float(rounding)

    def _cross(
        self, marcher: Marcher, field: Field, regimes: list[Stretch], lengths: Array, c: Array
    ) -> Field:
        """Go back through the regimes with no fronts, for variants that share the columns."""
        if len(c) == 1:
            return marcher.cross(field, regimes[::-1])
        columns = self.target.shape[1]
        discount = np.repeat(c - (c.min() + c.max()) / 2, columns)
        for stretch, own in zip(regimes[::-1], lengths.T[::-1], strict=True):
            extra = np.repeat(own - stretch.duration, columns)
            field = marcher.cross_together(field, stretch, extra, discount)
        return field

    # The last stretch, with fronts

    def _finish(
        self, marcher: Marcher, flows: list[Flow], variant: int, field: Field, escape: float
    ) -> tuple[Array, float]:
        """One variant's values at time 0, and the error of taking its far periods as a whole."""
        period, sharp = self.problem.period, self.sharp[variant]
        regimes = self.stretches(flows, self.lengths[variant])
        starts = np.cumsum(self.lengths[variant]) - self.lengths[variant]

        def back(field: Field, offset: float, count: int | None = None) -> Field:
            pairs = list(zip(regimes[:count], offset + starts, strict=False))[::-1]
            return marcher.cross(
                field, (s._replace(sharp=np.inf) if t < sharp else s for s, t in pairs)
            )

        if not period:
            return back(field, 0, self._own_regimes).at(self.levels), 0.0
        for lap in reversed(range(self._laps(variant))):
            field = back(field, lap * period)
        if not (
            sharp >= self._until_lid(variant) > 0 and self._arrivals_of(variant)[1].grazing.any()
        ):
            return field.at(self.levels), 0.0

        # An atom from the lid grazes the barrier in every period, so the blur must be forgotten.
        def cycle(_: Array) -> Cycle:
            nonlocal field
            field = back(field, 0)
            return Cycle(
                field.vector().ravel(), field.at(self.levels)[None], 0 * field.at(self.levels)
            )

        size = max(1.0, np.abs(field.smooth).max())
        periods, tol = np.array([ceil(E_FOLDS / max(escape, 1e-6))]), 0.1 * self.tol * size
        found, error = extrapolate(
            cycle, field.vector().ravel(), periods, tol, lambda _: tol / 3, False
        )
        return found[0], float(error.max()) / size

    def _shaped(self, values: Array, floors: Array, escapes: Array) -> tuple[Array, Array]:
        problem = self.problem
        values = values.reshape(-1, len(PROBES), *problem.target.shape)
        if problem.mean:  # each start is a point, and errors are in proportion
            values = values[0, :, :, 0].T[self.starts]
            return values, floors * np.abs(values[:, 0])
        # If every run took rounding for an escape, all would agree. So escapes must converge too.
        check = np.full_like(values[:, :1], self.tol * np.log(escapes).sum())
        return np.concatenate([values, check], axis=1), np.repeat(floors, len(problem.levels))

    def unseen(self, values: Array) -> Array | float:
        return super().unseen(values[:, : len(PROBES)])

    # Which fronts matter

    @cached_property
    def _arrivals(self) -> list[tuple[Arrivals, Arrivals]]:
        """For each set of switch times, the start's atoms and the lid's that meet a front."""
        problem, found = self.problem, []
        for variant in range(len(problem.switch_times)):
            schedule = problem.schedule(variant)
            last = np.inf if problem.period else schedule.starts[-1] * (1 + 2 * SOON)
            tracer = Tracer(schedule, problem.lid, problem.c.min(), last, NEGLIGIBLE * self.tol)
            start = tracer.from_start(problem.levels, 1.0 * self.starts)
            found.append((_at_switches(start, schedule), _at_switches(tracer.from_lid(), schedule)))
        return found

    def _fading(self, faint: float) -> float:
        """A time after which any corner that is born has faded by time 0, within reason."""
        rates = self.schedule.rates
        leaving = (self.schedule.generators * (rates[:, :, None] != rates[:, None])).sum(axis=2)
        left, end = np.log(CORNER / faint), 0.0
        for k, start, length in islice(self.schedule, max(len(rates), MOST_FADING)):
            if left < 0 or np.isinf(length):
                break
            left, end = left - length * (leaving[k].min() + self.c.min()), start + length / 2
        return end

    def _arrivals_of(self, variant: int) -> tuple[Arrivals, Arrivals]:
        return self._arrivals[min(variant, len(self._arrivals) - 1)]

    def _until_lid(self, variant: int) -> float:
        return self._arrivals_of(variant)[1].until(FAINT * self.tol)

    def _carrying(self, sharp: Array) -> Self:
        other = copy(self)
        other.sharp, other.orders = sharp, ORDERS[1:] if sharp.all() else ORDERS
        vars(other).pop("_own_regimes", None)
        other.blurred = np.array([other._blurred(k, 1.0) for k in range(len(sharp))])
        return other

    def _blurred(self, variant: int, escape: float) -> float:
        """Grazing atoms add up, those from the lid over all the periods that a path lasts."""
        total, laps = 0.0, (1, 1 / escape if self.problem.period else 1)
        for arrivals, repeats in zip(self._arrivals_of(variant), laps, strict=True):
            mass = arrivals.blurred(self.sharp[variant], 0.0)
            total += repeats * mass[arrivals.grazing].sum() + mass[~arrivals.grazing].max(initial=0)
        return total

    def _unseen_by(self, variant: int, escape: float) -> float:
        c, time = self.c[variant], self.lengths[variant].sum()
        time = time / max(escape, WEAK) if self.problem.period else time
        rounding = self.scales.rounding(min(time, 1 / c) if c else time)
        return self._blurred(variant, escape) + float(rounding) + NEGLIGIBLE * self.tol

    def _laps(self, variant: int) -> int:
        """The periods to march after the fixed point."""
        laps = min(self.sharp[variant] / (self.problem.period or np.inf), 1e9)
        if self.problem.mean and self._never.any():  # its values are right only where all is sure
            laps = max(laps, reach.trial_cycles(self.schedule))
        return ceil(laps)

    def _sharp_regimes(self, variant: int) -> float:
        lengths, sharp = self.lengths[variant], self.sharp[variant]
        if self.problem.period:
            return self._laps(variant) * len(lengths)
        return int((np.cumsum(lengths) - lengths < sharp).sum())

    # Sizes

    @cached_property
    def _varying(self) -> int:
        """How many of the first regimes differ in length between variants, or precede one."""
        differs = np.ptp(self.lengths, axis=0) > 1e-15 * self.lengths[0]
        return int(np.flatnonzero(differs).max(initial=-1)) + 1

    @cached_property
    def _own_regimes(self) -> int:
        return int(max(self._varying, *map(self._sharp_regimes, range(len(self.sharp)))))

    @cached_property
    def _batches(self) -> list[Array]:
        """Sets of variants so alike that they can be marched as the columns of one field."""
        if not self.problem.period and len(self.problem.c) == 1:
            return [np.arange(self.problem.variants)]
        return list(_alike(self.lengths, self.c, max(1, BATCH_COLUMNS // self.target.shape[1])))

    @property
    def _ends_exactly(self) -> bool:
        return not (self.problem.period or self.problem.lid or self.problem.mean)

    @cached_property
    def _crosses(self) -> Array:
        return reach.crosses(self.schedule, self.schedule.lasting.classes, self.scales.length)

    @cached_property
    def _never(self) -> Array:
        return reach.may_never_pass(self.schedule, self.problem.levels[0], self.problem.lid)

    def _reach(self) -> float:
        """How much further from the barrier a path can get while it still matters."""
        problem = self.problem
        away = np.maximum(-problem.rates, 0).max(axis=1)[: self.lengths.shape[1]]
        once = float((self.lengths @ away).max())
        if self._ends_exactly:
            return once
        decay = (
            self.lengths @ (problem.c.min() + self.schedule.killing.min(axis=1)[: len(away)])
        ).min()
        if problem.period and decay > WEAK:
            return once * (1 + E_FOLDS / 2 / decay)
        return once + max(
            map(tail_length, map(problem.schedule, {0, len(problem.switch_times) - 1}))
        )


def _at_switches(arrivals: Arrivals, schedule: Schedule) -> Arrivals:
    """The arrivals that meet a front: a jump if they graze, or a corner if a switch is near."""
    time, period = arrivals.time, schedule.period
    switches = np.append(schedule.starts[1:], period or np.inf)
    laps, phase = np.divmod((1 - SOON) * time, period or np.inf)
    following = (
        laps * (period or 0) + switches[switches.searchsorted(phase).clip(0, len(switches) - 1)]
    )
    weight = np.where(arrivals.grazing, 1, CORNER * (following <= (1 + SOON) * time))
    window = np.maximum(arrivals.window * arrivals.grazing, SOON * time * ~arrivals.grazing)
    return replace(arrivals, mass=arrivals.mass * weight, window=window).where(weight > 0)


def _alike(lengths: Array, c: Array, most: int) -> Iterator[Array]:
    batch: list[int] = []
    for variant in np.lexsort((*lengths.T[::-1], c)).tolist():
        wider = [*batch, variant]
        shortest, longest = lengths[wider].min(axis=0), lengths[wider].max(axis=0)
        apart = np.ptp(c[wider]) * longest.max(initial=0) > BATCH_DISCOUNT
        if apart or (longest > BATCH_LENGTH * shortest).any() or len(wider) > most:
            yield np.array(batch)
            wider = [variant]
        batch = wider
    yield np.array(batch)


def _split(field: Field, columns: int) -> list[Field]:
    if field.walls.shape[-1] == columns:
        return [field]
    vector = field.vector()
    return [field.holding(part) for part in np.split(vector, vector.shape[1] // columns, axis=1)]
