"""The march: cut each stretch of time into legs, take them, and count the work."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import ceil

import numpy as np

from whf.checks import Array
from whf.methods.grid import cost
from whf.methods.grid.resolution.time_steps import TRACKING, Stretch
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.fronts import TrackedFronts, start
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.scheme.mesh import COINCIDE, Mesh
from whf.methods.grid.scheme.moving_wall import narrowed
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.methods.grid.scheme.periodic import Preconditioner
from whf.methods.grid.scheme.resolvent import Resolvent
from whf.methods.grid.scheme.step import Step
from whf.methods.grid.scheme.triggers import landed
from whf.methods.refinement import Work

# A leg is held in memory whole, and so are the steps that will be needed again.
LONGEST_LEG = 12  # steps
LEG_ENTRIES = 1_000_000  # of the field, over the steps of a leg
MOST_BYTES = 200_000_000  # of factorized steps
MOST_EVENTS = 20  # in a stretch, after which only jumps end a leg, since each event starts corners
INSTANT = 1e-9  # of a stretch's scale: too short for a state to change


class Marcher:
    """Marches fields on one mesh, with each regime's triggers. If regimes `recur`, it keeps their
    factorized steps.

    Attributes
    ----------
    dropped : float
        An estimate of the error from fronts for which there was no room, in all its marches.
    """

    def __init__(self, mesh: Mesh, work: Work, recur: bool) -> None:
        self.mesh, self.work, self.dropped = mesh, work, 0.0
        self._room = MOST_BYTES if recur else 0
        self._steps: dict[tuple[Operator, str], Step] = {}

    def mesh_for(self, operator: Operator) -> Mesh:
        return self.mesh.with_triggers(operator.zones.triggers) if operator.zones else self.mesh

    def cross(self, field: Field, stretches: Iterable[Stretch]) -> Field:
        """The field at the end of these stretches."""
        for stretch in stretches:
            for leg in self.legs(field, stretch):
                field = leg.end
        return field

    def legs(
        self,
        field: Field,
        stretch: Stretch,
        time_rounding: Callable[[float], float] = lambda time: 0.0,
    ) -> Iterator[Leg]:
        """The legs of one stretch, whose times count from its start.

        A leg ends where the step should grow, or where a tracked jump reaches a wall or a trigger.
        The latter is an *event*, as is the stretch's start: new fronts may set out there.
        """
        operator, duration, order = stretch.operator, stretch.duration, self.mesh.order
        now, at_event, events = 0.0, True, 0
        field = landed(field.on(self.mesh_for(operator))) if operator.zones else field
        while duration - now > COINCIDE * duration:
            tracking = now < stretch.tracked_for
            rule = TRACKING if tracking else stretch.rule
            dt = min(max(now, stretch.scale) / rule.per_scale(order), duration / rule.least(order))

            given = field = narrowed(field, operator)
            tracked, to_arrival = None, np.inf
            if tracking:
                sets_out = at_event and (
                    now > 0 or stretch.abrupt or field.fronts.jump_at(field.mesh.ends)
                )
                if sets_out and now == 0:
                    field = self._with_phases_settled(field, stretch)
                field, fronts = start(field, operator, dt, sets_out)
                tracked = TrackedFronts(
                    fronts,
                    field.mesh,
                    operator,
                    dt,
                    stretch.threshold,
                    duration,
                    splits=sets_out or now > 0,
                )
                self.dropped = max(self.dropped, tracked.dropped)
                to_arrival = tracked.next_arrival(corners=events < MOST_EVENTS)
            to_event = min(duration - now, to_arrival)
            if at_event:  # the steps between two events must shrink with the order too
                longest_step = to_event / rule.least(order)
            dt = min(dt, longest_step)

            most = min(rule.per_scale(order), LONGEST_LEG, 1 + LEG_ENTRIES // field.smooth.size)
            span = to_event if to_event <= most * dt * (1 + COINCIDE) else most * dt
            count = ceil(span / dt * (1 - COINCIDE))
            self.count_steps(field, count, tracked)
            step = self.step(operator, span / count, field.mesh)
            leg = Leg(field, step, now, count, tracked, time_rounding(now + span), given)
            yield leg
            field, now, at_event = leg.end, now + span, to_arrival <= span * (1 + COINCIDE)
            events += at_event

    def _with_phases_settled(self, field: Field, stretch: Stretch) -> Field:
        """With the phases' face values made to fit the stretch's jumps.

        A step does not need them, but the corners that set out from a wall depend on them.
        """
        operator = stretch.operator
        starting = (operator.prescribed | operator.linked) & operator.carries_fronts
        if operator.states == operator.size or not starting.any():
            return field
        self._count_factorizations(operator, 1)
        z, mass = 1 / (INSTANT * min(stretch.scale, stretch.duration)), operator.mass[:, None]
        at_faces = z * mass * field.faces * operator.dynamic[..., None]
        at_faces += field.mesh.on_faces(field.boundary_data) * operator.prescribed[..., None]
        resolvent = Resolvent(field.mesh, operator, np.array([z], complex))
        _, (faces,) = resolvent.solve(z * mass * field.projected()[None], at_faces[None])
        return replace(field, faces=np.where(mass, field.faces, faces.real))

    def step(self, operator: Operator, dt: float, part: Mesh | None = None) -> Step:
        """A factorized step, on the `part` of the mesh that a moving wall leaves open.

        Lengths that differ by rounding share one.
        """
        key = (operator, f"{dt:.12e}")
        if key not in self._steps:
            self._count_factorizations(operator, 1)
            step = Step(part or self.mesh, operator, dt)
            # Regimes come round in turn, so the step that was made last is the last to be needed.
            if len(self._steps) > self._room // step.resolvent.nbytes:
                self._steps.popitem()
            self._steps[key] = step
        return self._steps[key]

    def preconditioner(
        self,
        cycle: list[Stretch],
        lengths: Array,
        conditions: tuple[Condition, Condition],
        discounts: Array,
    ) -> Preconditioner:
        """For the cycle's operators over these `lengths`, on the mesh of the first."""
        operators = [stretch.operator for stretch in cycle]
        self._count_factorizations(operators[0], len(discounts))
        return Preconditioner(
            self.mesh_for(operators[0]), operators, lengths, conditions, discounts
        )

    def count_steps(self, field: Field, steps: float, tracked: TrackedFronts | None = None) -> None:
        """Count the work of a leg of so many steps."""
        sizes = field.faces.shape[1], len(self.mesh), field.faces.shape[2]
        self.work.count(cost.march(*sizes, 1, steps))
        if tracked is not None:
            self.work.count(cost.track(*sizes, len(tracked), steps))

    def _count_factorizations(self, operator: Operator, count: int) -> None:
        self.work.count(count * cost.factorize(operator.size, self.mesh.kinds, len(self.mesh)))
