"""The first, coarse division of the domain.

The solution has boundary layers at the walls, which may be far thinner than the domain. So the
domain is cut into *blocks*, whose widths shrink geometrically towards each *anchor*. A tank's
triggers are edges of blocks too, and have layers beside them.
"""

from collections.abc import Mapping
from itertools import pairwise
from math import ceil, log

import numpy as np

from whf.checks import Array

GRADING = 4  # the ratio between the distances of neighbouring blocks from their anchor


def blocks(
    anchors: Mapping[float, float],
    coarseness: int = 1,
    triggers: Mapping[float, float] | None = None,
) -> tuple[Array, Array]:
    """The lower edge and the width of each block.

    Parameters
    ----------
    anchors
        Points, of which the first and the last are the walls. Each gives the width wanted for the
        block beside it, which is met within a factor of 2, or infinity if any width will do.
        Between two anchors that give infinity there is one block.
    coarseness
        The blocks near an anchor grow by `GRADING` to this power.
    triggers
        Points inside that must be edges, each with the width wanted beside it.
    """
    edges, widths = [], []
    for (low, at_low), (high, at_high) in pairwise(sorted(anchors.items())):
        span = (high - low) / (2 if max(at_low, at_high) < np.inf else 1)  # that each end grades
        up = _graded(span, at_low, coarseness)
        down = _graded(span, at_high, coarseness)[::-1]
        if not up and not down:
            up = [(0.0, span)]
        edges += [low + near for near, _ in up] + [high - far for _, far in down]
        widths += [far - near for near, far in up + down]
    if not triggers:
        return np.array(edges), np.array(widths)
    cut = _with_triggers(np.append(edges, max(anchors)), triggers, GRADING**coarseness)
    # Widths that differ by rounding alone share their matrices.
    return cut[:-1], np.array([float(f"{width:.13e}") for width in np.diff(cut)])


def _with_triggers(edges: Array, triggers: Mapping[float, float], grading: int) -> Array:
    """The edges of all blocks, once those that are too wide for a trigger nearby have been cut.

    Triggers are not anchors, since a dozen of them would then need four blocks each.
    """
    positions, wanted = np.array(sorted(triggers.items())).T
    # An edge that would leave a sliver beside a trigger gives way to it.
    narrower = np.minimum(np.diff(edges)[:-1], np.diff(edges)[1:])
    kept = np.abs(edges[1:-1, None] - positions).min(axis=1) > narrower / 3
    found = np.unique([edges[0], *edges[1:-1][kept], *positions, edges[-1]])
    while True:
        low, high = found[:-1, None], found[1:, None]
        distance = np.maximum(low - positions, positions - high)  # (block, trigger)
        allowed = np.maximum(wanted, (grading - 1) * distance)
        too_wide = np.flatnonzero((high - low > 2 * allowed).any(axis=1))
        if not len(too_wide):
            return found
        strictest = allowed[too_wide].argmin(axis=1)
        width, low, high = allowed[too_wide, strictest], found[too_wide], found[too_wide + 1]
        found = np.union1d(found, np.where(positions[strictest] <= low, low + width, high - width))


def _graded(span: float, finest: float, coarseness: int) -> list[tuple[float, float]]:
    """Blocks that fill a span beside an anchor, as distances from it. The last two are alike."""
    if finest == np.inf:
        return []
    count = max(0, ceil(log(span / 2 / min(finest, span), GRADING) - 0.5 - 1e-9))
    near = [0.0, *(span / 2 / GRADING**k for k in range(count, 0, -coarseness))]
    return list(pairwise([*near, (near[-1] + span) / 2, span]))
