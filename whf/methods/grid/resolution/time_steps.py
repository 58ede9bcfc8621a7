"""How long the steps are.

A switch sets off fast transients, which then die away. So a regime's steps start short and grow in
proportion to the time since the switch. How short they start depends on how soon the solution is
read. A Radau step stays stable however long it is, and what it gets wrong about a fast transient
has died away too if nothing is read until much later.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.scheme.mesh import COINCIDE
from whf.methods.grid.scheme.operator import Operator

SHORTEST_SCALE = 4  # of the shortest spell: one Radau step follows so many e-folds to 1e-6
# A regime in which nothing is read has its whole duration as its scale. If it is brief, the scale
# is longer still, and it takes fewer steps: as long as so many spells, or crossings of the domain.
UNREAD_SPELLS, UNREAD_CROSSINGS = 24, 2


class StepRule(NamedTuple):
    """There are `per_order` × order + `extra` steps in a stretch's `scale`."""

    per_order: int
    extra: int

    def per_scale(self, order: int) -> int:
        return self.per_order * order + self.extra

    def least(self, order: int) -> int:
        """In any span, however short. It grows by the third run, so that an error in time shows."""
        return ceil(self.per_order * order / 2)

    def steps(self, order: int, scales: Array | float) -> Array:
        """The steps through a span of so many scales, at most one."""
        usual = np.ceil(self.per_scale(order) * scales * (1 - COINCIDE))
        return np.maximum(usual, self.least(order))


PLAIN = StepRule(1, 0)
DAMPING = StepRule(1, 2)  # three steps damp a transient far better than one long one
TRACKING = StepRule(2, 0)  # with fronts tracked, this balances the errors in time and in space


class Stretch(NamedTuple):
    """One operator for some time. A step is max(time so far, `scale`) / `rule.per_scale` long.

    Fronts over the `threshold` are tracked for the first `tracked_for` units of time, under the
    rule `TRACKING`, and are left to the mesh after that. If it is not `abrupt`, it begins with a
    slight change of the generator that stands for a smooth one, and no front sets out.
    """

    operator: Operator
    duration: float
    scale: float
    rule: StepRule = PLAIN
    tracked_for: float = 0.0
    threshold: float = np.inf
    abrupt: bool = True

    def tracked(self, threshold: float, duration: float = np.inf) -> "Stretch":
        return self._replace(tracked_for=duration, threshold=threshold)


def backward_stretch(operator: Operator, length: float, gap: float) -> Stretch:
    """A regime that a backward march leaves a time `gap` before it reads the solution."""
    if gap < 0.9 * length:  # not 1, at which the second of two equal regimes would be a toss-up
        return Stretch(operator, length, length, DAMPING)
    return Stretch(operator, length, 2 * length)


def forward_stretches(
    operators: list[Operator],
    durations: Array,
    first_readings: Array,
    noise_times: Array,
    scales: Scales,
) -> list[Stretch]:
    """The regimes of a forward march, given the time from each one's start to the next reading.

    `noise_times` says how soon after that start noise can show in the reading.
    """
    pace = max(
        scales.max_exit_rate / UNREAD_SPELLS, scales.max_speed / scales.length / UNREAD_CROSSINGS
    )
    wanted = np.where(
        first_readings < durations,
        first_readings.clip(np.minimum(SHORTEST_SCALE * scales.shortest_time, noise_times)),
        np.maximum(durations, 1 / pace if pace else np.inf),
    )
    # Steps grow by doubling, so halving the duration lets legs of few lengths fill the regime.
    halved = durations / 2 ** np.round(np.log2(np.maximum(durations / wanted, 1)))
    # The first three runs cross a regime of one scale in 1, 2 and 3 steps, and one of half a scale
    # in 1, 1 and 2. In between they could take 1, 2 and 2, and the last would hide its error in
    # time.
    chosen = np.where(wanted < 2 * durations, halved, wanted)
    return list(map(Stretch, operators, durations.tolist(), chosen.tolist()))
