"""A forward question: an initial law, a condition at each wall, and an observable at some times."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods import features
from whf.methods.grid.components import Components
from whf.methods.grid.forward.initial import ABSORBS, WAITING_WALLS, PointMass, SettledLaw
from whf.methods.grid.forward.observables import Observable
from whf.methods.grid.forward.timeline import Timeline
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution.domain import Anchor, Domain, block_width
from whf.methods.grid.resolution.far_wall import FarWall, Kind
from whf.methods.grid.resolution.layout import Layout
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.resolution.time_steps import Stretch, forward_stretches
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.model.dynamics import Dynamics

TIME_PROBES = np.array([1.0, 0.99, 0.97])
"""Like `refinement.PROBES`, for times. None is later, since that would lengthen the march."""
LATE = 8.0  # a time is late from this many periods or crossings on; also the ratio between probes
COARSENESS = 2  # an average needs each layer's mass and not its shape, so half the blocks will do
OUT_OF_SIGHT = 4  # standard deviations of noise
MOST_CUTS = 12  # times that get an edge between slices; more would cost more than finer slices


class TimedLeg(NamedTuple):
    leg: Leg
    regime_start: float  # the phase from which the leg's own times count
    end: float  # the phase at which it ends


class ForwardQuestion:
    """What is asked, and the cells and steps that suit it.

    Parameters
    ----------
    conditions
        At the lower and the upper wall. If the upper one absorbs, the question is about a passage.
        That wall is then at 0, with the domain below it. Otherwise the floor is at 0.
    times
        For a settled law they are a period later, so that the phase 0 ends a whole cycle.

    Attributes
    ----------
    chain : Dynamics
        With one more state for the killed paths, if there are any, so that no mass is lost.
    weights : (state, start)
    """

    def __init__(
        self,
        dynamics: Dynamics,
        initial: PointMass | SettledLaw,
        conditions: tuple[Condition, Condition],
        far_wall: FarWall,
        observable: Observable,
        times: Array,
    ) -> None:
        features.require("grid", dynamics)
        self.initial, self.conditions, self.observable = initial, conditions, observable
        self.times, self.far_wall, self.chain = times, far_wall, dynamics.with_cemetery()
        self.is_passage = conditions[1] is ABSORBS
        self.weights = np.pad(initial.starts.T, ((0, self.chain.states - dynamics.states), (0, 0)))

        # The march goes a little beyond the last time, to take in a jump at that very time.
        self.horizon = 1.001 * times.max() or 1e-9 / (1 + np.abs(dynamics.generators).max())
        soonest = times[times > 0].min(initial=np.inf)
        self.scales = Scales(self.chain, self.durations, far_wall.distance, soonest=soonest)
        self.timeline = Timeline(dynamics, self._probed_times())

    @cached_property
    def durations(self) -> Array:
        """Of the regimes that begin before the `horizon`, in one cycle."""
        starts = self.chain.regime_starts
        return np.minimum(self.chain.lengths, self.horizon - starts)[starts < self.horizon]

    @cached_property
    def components(self) -> Components:
        return Components(self.chain, layout=self.layout)

    @cached_property
    def layout(self) -> Layout | None:
        far_wall = (-1 if self.is_passage else 1) * self.far_wall.distance
        return Layout(self.chain, far_wall) if self.chain.is_zoned else None

    def sliced(self, pieces: int, arrivals: tuple[float, ...] = ()) -> "ForwardQuestion":
        """The question of a smoothed chain with its ramps in so many pieces, on the same domain.

        The chain's law is most accurate between two pieces. So one ends at each time that is read,
        and at each of the `arrivals` of an atom at a wall.
        """
        phases = [
            np.unique(times % self.timeline.period)
            for times in (self.timeline.times, np.array(arrivals))
        ]
        found = copy(self)
        for cached in ("durations", "components", "layout", "stretches"):
            vars(found).pop(cached, None)
        cuts = [time for each in phases if len(each) <= MOST_CUTS for time in each]
        found.chain = self.chain.sliced(pieces, cuts)
        return found

    def _probed_times(self) -> Array:
        """Each time asked, and then the others at which its answer must converge too."""
        if isinstance(self.initial, SettledLaw):
            return self.times[:, None]
        probed = np.outer(self.times, TIME_PROBES)
        if not (self.is_passage and self.far_wall.kind is Kind.REAL):
            return probed
        # Coarse meshes may all make a rare passage so much likelier that it is sure by a late time.
        # They agree then, but not on how it got there. So late times are probed at earlier ones.
        settling = self.chain.period or self.chain.regime_starts[-1]
        first = LATE * max(settling, self.scales.relaxation_time())
        count = ceil(np.log(max(self.times.max() / first, 1)) / np.log(LATE))
        earlier = np.minimum(self.times[:, None], first * LATE ** np.arange(count))
        return np.hstack([probed, earlier])

    @cached_property
    def domain(self) -> Domain:
        return replace(self._plain_domain(), layout=self.layout)

    def _plain_domain(self) -> Domain:
        scales, far_wall = self.scales, self.far_wall
        if isinstance(self.initial, SettledLaw):
            coarse = self.observable.averaged and far_wall.kind is Kind.REAL and scales.straight
            return Domain(
                scales, far_wall, 0.0, reads_walls=True, coarseness=COARSENESS if coarse else 1
            )
        position = self.initial.position
        if self.is_passage:
            return Domain(
                scales,
                far_wall,
                -position,
                mirrored=True,
                flat=(True, self.conditions[0] is ABSORBS),
            )
        return Domain(scales, far_wall, position, True, self._start_anchor(position))

    def _start_anchor(self, level: float) -> Anchor | None:
        """At the starting level, if the paths are still gathered there when they are first read."""
        scales, times = self.scales, self.timeline.times
        spread = scales.usual_spread(times[times > 0].min(initial=self.horizon))
        if 4 * spread < min(level, scales.length - level, scales.length / 8):
            return Anchor(level, block_width(scales, level, 2 * spread))
        return None

    @cached_property
    def stretches(self) -> list[Stretch]:
        """One cycle, or as much of it as comes before the horizon."""
        count, operators = len(self.durations), self._operators(self.components, self.conditions)
        starts, phases = self.chain.regime_starts[:count], np.sort(self.timeline.in_cycle(True)[1])
        # A reading at a switch itself needs short steps only to place the atoms released there.
        at_switch = self.observable.locates_atoms & ~self.chain.noisy[:count].any(axis=1)
        following = np.where(
            at_switch, *(phases.searchsorted(starts, s) for s in ("left", "right"))
        )
        first_readings = np.append(phases, np.inf)[following] - starts
        stretches = forward_stretches(
            operators, self.durations, first_readings, self._noise_times(), self.scales
        )
        pairs = zip(stretches, self.chain.abrupt.tolist(), strict=False)
        return [stretch._replace(abrupt=abrupt) for stretch, abrupt in pairs]

    def _operators(
        self, components: Components, conditions: tuple[Condition, Condition]
    ) -> list[Operator]:
        regimes = enumerate(self.chain.generators[: len(self.durations)])
        return [components.operator(k, generator.T, conditions) for k, generator in regimes]

    @property
    def settling_stretches(self) -> list[Stretch]:
        """The `stretches` of the earlier periods, in which nothing ends a settled tank's paths."""
        if self.conditions == WAITING_WALLS:
            return self.stretches
        components = Components(self.chain, layout=self.layout and self.layout.without_stop())
        pairs = zip(self.stretches, self._operators(components, WAITING_WALLS), strict=True)
        return [stretch._replace(operator=operator) for stretch, operator in pairs]

    def _noise_times(self) -> Array:
        """For each regime, how soon after its start the noise can show in a reading.

        At once, if the reading sees the law's fine detail. Otherwise noise first shows when it
        takes paths from the start to a wall, and later switches only bend the reading.
        """
        noisy = self.chain.noisy[: len(self.durations)].max(axis=1)
        times = np.where(noisy & self.observable.locates_atoms, 0.0, np.inf)
        if noisy[0] and isinstance(self.initial, PointMass):
            distance = abs(self.initial.position)
            distance = min(distance, self.far_wall.distance - distance)
            times[0] = min(times[0], (distance / OUT_OF_SIGHT) ** 2 / self.scales.max_variance)
        return times

    def tracked_stretches(self, threshold: float, until: float) -> list[Stretch]:
        """The `stretches`, with fronts tracked until this phase."""
        pairs = zip(self.stretches, self.chain.regime_starts.tolist(), strict=False)
        return [stretch.tracked(threshold, until - start) for stretch, start in pairs]

    def legs(self, marcher: Marcher, field: Field, cycle: list[Stretch]) -> Iterator[TimedLeg]:
        """March through one cycle of these stretches."""
        starts = self.chain.regime_starts.tolist()
        for stretch, start, end in zip(cycle, starts, [*starts[1:], np.inf], strict=False):
            for leg in marcher.legs(field, stretch, partial(self.timeline.rounding, start)):
                # A regime's last leg ends at the switch exactly, whatever its steps add up to.
                last = leg.start + leg.length > stretch.duration * (1 - 1e-10)
                yield TimedLeg(leg, start, end if last else start + leg.start + leg.length)
                field = leg.end
