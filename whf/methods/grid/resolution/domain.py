"""The range of levels, and where in it the cells must be small, at each order.

`Mesh` grades its blocks towards *anchors*, and this module gives the width wanted at each. A
passage is read at some distance from the barrier, where thin layers at the walls hardly show. So
its first runs leave them unresolved, and later runs close in on them. A tank's chance of being
empty is the solution at the wall itself, so there every layer is resolved by the third run. So
are those of noise and jumps, whatever is asked, since every path that passes goes through them.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from whf.methods.grid.resolution.far_wall import FarWall, Kind
from whf.methods.grid.resolution.layout import Layout
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.scheme.blocks import blocks
from whf.methods.grid.scheme.mesh import COINCIDE, Mesh

CLOSING_IN = 2.5  # the order beyond which the blocks beside an anchor shrink
TRIGGER_FLIGHTS = 16  # across a trigger's block at first: as many layers as a block resolves


class Anchor(NamedTuple):
    position: float
    width: float


@dataclass(frozen=True)
class Domain:
    """From a wall at 0 to the far wall.

    Attributes
    ----------
    start
        How far from 0 the paths start.
    reads_walls
        Whether the answer is the mass at the walls, and not a passage.
    front_anchor
        A point inside that needs small cells if fronts are tracked. Tracking takes out a front
        itself, and these cells resolve what it leaves behind.
    mirrored
        Whether the domain lies below 0.
    coarseness
        As `Mesh` takes it.
    flat
        For the wall at 0 and for the far wall, whether noisy components have no slope there.
    layout
        Of the triggers, if there are any.
    """

    scales: Scales
    far_wall: FarWall
    start: float
    reads_walls: bool = False
    front_anchor: Anchor | None = None
    mirrored: bool = False
    coarseness: int = 1
    flat: tuple[bool, bool] = (False, False)
    layout: Layout | None = None

    def mesh(self, order: int, tracking: bool = False) -> Mesh:
        """That of the first regime."""
        anchors, layout = self._anchors(order, tracking), self.layout
        if not layout:
            return Mesh(anchors, order, self.coarseness)
        wanted = partial(self._at_trigger, order=order)
        return Mesh(anchors, order, self.coarseness, layout.triggers(0), wanted, layout.side)

    def size(self, order: int, tracking: bool = False) -> tuple[int, int]:
        """The numbers of cells and of their kinds in that mesh, without making it."""
        positions = self.layout.triggers(0) if self.layout else ()
        triggers = {x: self._at_trigger(x, order) for x in positions}
        _, widths = blocks(self._anchors(order, tracking), self.coarseness, triggers)
        return order * len(widths), len(widths if triggers else set(widths))

    def _at_trigger(self, position: float, order: int) -> float:
        """The width wanted beside it.

        Its layers are like a wall's, but it only bends the solution, so they are fainter. Those of
        noise are not: paths that a trigger would hold are spread over them.
        """
        scales = self.scales
        quiet = block_width(scales, position, TRIGGER_FLIGHTS * scales.usual_flight, order)
        rough = scales.rough_layer * 2 ** max(0, 11 - 3 * order)
        return min(quiet, block_width(scales, position, rough))

    def _anchors(self, order: int, tracking: bool) -> dict[float, float]:
        far, kind = self.far_wall
        anchors = {0.0: self._at_wall(0.0, order)}
        anchors[far] = self._at_wall(far, order) if kind is Kind.REAL else np.inf
        if kind is Kind.ESTIMATED:
            # It moves out by a block of its own. If the others stretched with it, several orders
            # would have the same cells.
            anchors[order * far] = np.inf
        if tracking and self.front_anchor:
            anchors[self.front_anchor.position] = self.front_anchor.width
        return {0.0 - x: width for x, width in anchors.items()} if self.mirrored else anchors

    def _at_wall(self, position: float, order: int) -> float:
        """The width wanted for the block beside a real wall."""
        scales = self.scales
        # Every path feels a layer of noise or jumps. This is 256, 32 and 4 of them at the first
        # three orders, and one from then on.
        layer = scales.rough_layer_if_flat if self.flat[position > 0] else scales.rough_layer
        rough = layer * 2 ** max(0, 11 - 3 * order)
        if not self.reads_walls:
            width = block_width(scales, position, np.inf if position else self.start, order)
            return min(width, block_width(scales, position, rough))
        # Of any layer, this is 1,024, 128 and 16. With the block's own cells and polynomials, 16 is
        # resolved.
        thin = min(rough, scales.thinnest_layer * 2 ** max(0, 13 - 3 * order))
        # Even the first run must resolve a usual flight, and tell the wall from the start.
        wanted = min(thin, 4 * scales.usual_flight, abs(self.start - position) or np.inf)
        return block_width(scales, position, wanted)


def block_width(scales: Scales, position: float, wanted: float, order: int = 1) -> float:
    """The `wanted` width beside an anchor, or a quarter of the domain, and less at high orders.

    From order 3 on it shrinks like 1 / order, so that the cell at the anchor shrinks like the
    square of that. A stiff model's thin layers would otherwise take hundreds of cells to reach. It
    is never below the thinnest layer, nor so small that the position's rounding would matter.
    """
    wanted = min(wanted, scales.length / 4) / max(1, order / CLOSING_IN)
    return max(wanted, scales.thinnest_layer, COINCIDE * abs(position))
