"""Where a tank's triggers lie on the mesh.

A regime's mesh has an edge at each of its own triggers, and at those that come before and after
them. So what one regime holds on a trigger is still on an edge when the next releases it, and a
trigger's face values are known when it comes into force. One mesh with the triggers of all the
regimes would do too, but a year of monthly triggers makes that several times dearer.

These edges cut the mesh into its own zones, each of which lies within one zone of the tank.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.mesh import COINCIDE
from whf.model.dynamics import Dynamics


class Placement(NamedTuple):
    """Of one regime's triggers. The last two are as in `Zones`."""

    triggers: tuple[float, ...]  # of its mesh, in increasing order
    rules: Array  # for each zone that is open, its row of the dynamics' `zone_rates`
    stopping_wall: int | None
    open: range


class Layout:
    """Positions x on a mesh that reaches from 0 to a far wall, which may lie on either side.

    Going `backward` in time, x is minus the dynamics' level, and otherwise it is that level.

    Attributes
    ----------
    side
        Of each trigger's near face: see `scheme.operator`. Backward, that is in the trigger's own
        zone, whose side x reverses. Forward, it is in the other zone.
    """

    def __init__(self, dynamics: Dynamics, far_wall: float, backward: bool = False) -> None:
        self.dynamics, self.side = dynamics, -dynamics.zone_side
        self._sign, self._ends = -1 if backward else 1, sorted([0.0, far_wall])
        stop = [] if dynamics.stop is None else [dynamics.stop]
        rows = _same_to_rounding(self._sign * np.column_stack([dynamics.triggers, *stop]))
        changes = np.append(True, np.diff(rows, axis=0).any(axis=1))
        self._rows, self._row_of_regime = rows[changes], changes.cumsum() - 1

    def without_stop(self) -> "Layout":
        """With the same edges, so that the two share their meshes, but with every zone open."""
        found = copy(self)
        found.dynamics = replace(self.dynamics, stop=None)
        return found

    def triggers(self, regime: int) -> tuple[float, ...]:
        """Those of its mesh, between the walls."""
        around = self._row_of_regime[regime] + np.array([-1, 0, 1])
        x = np.unique(self._rows.take(around, 0, mode="wrap" if self.dynamics.period else "clip"))
        low, high = self._ends
        return tuple(
            x[(x > low + COINCIDE * abs(low)) & (x < high - COINCIDE * abs(high))].tolist()
        )

    def placement(self, regime: int) -> Placement:
        dynamics, triggers = self.dynamics, self.triggers(regime)
        bounds = np.array([self._ends[0], *triggers, self._ends[1]])
        levels = self._sign * (bounds[:-1] + bounds[1:]) / 2
        rules = dynamics.zone_at(regime, levels)
        if dynamics.stop is None:
            return Placement(triggers, rules, None, range(len(levels)))
        left = np.flatnonzero(dynamics.zone_side * (levels - dynamics.stop[regime]) < 0)
        wall = -1 if dynamics.zone_side * self._sign > 0 else 0
        if not len(left):
            return Placement(triggers, rules, wall, range(0))
        return Placement(triggers, rules[left], wall, range(left[0], left[-1] + 1))


def _same_to_rounding(x: Array) -> Array:
    """With the positions that differ by rounding alone made equal."""
    values, index = np.unique(x, return_inverse=True)
    distinct = np.diff(values, prepend=-np.inf) > COINCIDE * np.abs(values)
    return values[distinct][distinct.cumsum() - 1][index].reshape(x.shape)
