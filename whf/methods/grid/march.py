"""Choose the steps through a regime."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import ceil
from typing import NamedTuple

from whf.methods.grid import radau
from whf.methods.grid.field import COINCIDE, Field, Fronts
from whf.methods.grid.flow import Flow
from whf.methods.grid.fronts import Travel, born_at_walls
from whf.methods.grid.leg import Leg, step
from whf.methods.grid.mesh import Mesh
from whf.methods.grid.resolvent import Resolvent

LONGEST_LEG = 12  # steps; a leg is held in memory whole
DISTANT_STEP = 4  # in usual steps
MOST_BYTES = 200_000_000  # of factorized systems kept


class Stretch(NamedTuple):
    """A flow for some time. A step is max(time so far, calm) / resolution long.

    A `distant` one is so long before the answer that only its smooth part survives. It needs no
    fronts, and fewer steps.
    """

    flow: Flow
    duration: float
    calm: float
    distant: bool = False


class Marcher:
    """Steps on one mesh. Where regimes repeat, it keeps their factorized systems."""

    def __init__(self, mesh: Mesh, resolution: int, negligible: float, repeats: bool) -> None:
        self.mesh, self.resolution, self.negligible = mesh, resolution, negligible
        self.repeats = repeats
        # Even a short span must get finer with every order, or its error would go unseen.
        self.least_steps = ceil(resolution / 2)
        self.lost = 0.0  # a bound on the error from fronts that could not be carried
        self.resolvents: dict[tuple[Flow, str], Resolvent] = {}

    def cross(self, field: Field, stretches: Iterable[Stretch]) -> Field:
        for distant, group in groupby(stretches, lambda stretch: stretch.distant):
            if distant:
                field = self.cross_plainly(field, group)
                continue
            for stretch in group:
                for leg in self.legs(field, stretch):
                    field = leg.end
        return field

    def cross_plainly(self, field: Field, stretches: Iterable[Stretch]) -> Field:
        """Leave all fronts to the mesh: quicker, and linear in the field, but blurred."""
        smooth, walls = field.projected(), field.walls
        for flow, duration, calm, distant in stretches:
            steps = max(ceil(self.resolution * duration / calm * (1 - COINCIDE)), self.least_steps)
            steps = ceil(steps / DISTANT_STEP) if distant else steps
            resolvent = self._resolvent(flow, duration / steps)
            fed = radau.ONES[:, None, None, None] * (field.given * flow.given[..., None])
            for _ in range(steps):
                smooth, walls = (stages[-1] for stages in step(resolvent, smooth, walls, 0, fed))
        return Field(self.mesh, smooth, Fronts.none(*walls.shape[1:]), walls, field.given)

    def legs(self, field: Field, stretch: Stretch) -> Iterator[Leg]:
        """A leg ends where the step should grow, or where a jump reaches a wall."""
        flow, duration, calm, _ = stretch
        age, fresh = 0.0, True
        while duration - age > COINCIDE * duration:
            field, fronts = born_at_walls(field, flow) if fresh else (field, field.fronts)
            dt = min(max(age, calm) / self.resolution, duration)
            travel = Travel(fronts, self.mesh, flow, dt, self.negligible, duration)
            self.lost = max(self.lost, travel.lost)
            arrival = travel.next_arrival()
            left = min(duration - age, arrival)
            if fresh:
                longest = left / self.least_steps
            dt = min(dt, longest)
            usual = min(self.resolution, LONGEST_LEG) * dt
            span = left if left <= 1.3 * usual else usual
            steps = ceil(span / dt * (1 - COINCIDE))
            leg = Leg(field, travel, self._resolvent(flow, span / steps), age, span / steps, steps)
            yield leg
            field, age, fresh = leg.end, age + span, arrival <= span * (1 + COINCIDE)

    def _resolvent(self, flow: Flow, dt: float) -> Resolvent:
        key = (flow, f"{dt:.12e}")
        if key not in self.resolvents:
            resolvent = Resolvent(self.mesh, flow, radau.POLES / dt)
            room = MOST_BYTES // resolvent.inverse.nbytes if self.repeats else 0
            if len(self.resolvents) > room:
                self.resolvents.popitem()
            self.resolvents[key] = resolvent
        return self.resolvents[key]
