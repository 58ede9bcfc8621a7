"""Where a tank's triggers lie on the mesh.

One mesh serves all the regimes, so it has an edge at every trigger of any of them. Those cut it
into the mesh's own zones, each of which lies within one zone of the tank in any one regime.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.mesh import COINCIDE
from whf.model.dynamics import Dynamics


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions x on a mesh that reaches from 0 to a far wall, which may lie on either side.

    Attributes
    ----------
    triggers
        Those between the walls, in increasing order.
    backward
        Whether the march goes back in time. Then x is minus the dynamics' level, and otherwise it
        is that level.
    side
        Of each trigger's near face: see `scheme.operator`.
    """

    far_wall: float
    triggers: Array
    backward: bool
    side: float

    @classmethod
    def of(cls, dynamics: Dynamics, far_wall: float, backward: bool = False) -> Self | None:
        """None if the dynamics have no triggers."""
        if not dynamics.is_zoned:
            return None
        stop = [] if dynamics.stop is None else dynamics.stop
        x = (-1 if backward else 1) * np.append(dynamics.triggers, stop)
        low, high = sorted([0.0, far_wall])
        x = np.unique(x[(x > low + COINCIDE * abs(low)) & (x < high - COINCIDE * abs(high))])
        distinct = np.diff(x, prepend=-np.inf) > COINCIDE * np.abs(x)
        # Backward, the near face is in the trigger's own zone, whose side x reverses. Forward, it
        # is in the other zone.
        return cls(far_wall, x[distinct], backward, -dynamics.zone_side)

    @cached_property
    def levels(self) -> Array:
        """The dynamics' level in the middle of each of the mesh's zones."""
        bounds = np.sort(np.append(self.triggers, [0.0, self.far_wall]))
        return (-1 if self.backward else 1) * (bounds[:-1] + bounds[1:]) / 2

    def left_open(self, dynamics: Dynamics, regime: int) -> tuple[int | None, range]:
        """The wall (0 or −1) on the dynamics' `stop`, if any, and the zones that it leaves."""
        if dynamics.stop is None:
            return None, range(len(self.levels))
        left = np.flatnonzero(dynamics.zone_side * (self.levels - dynamics.stop[regime]) < 0)
        wall = -1 if (dynamics.zone_side > 0) != self.backward else 0
        return wall, range(left[0], left[-1] + 1) if len(left) else range(0)
