"""The lengths and times on which a problem varies, and from them the mesh and its cost."""

from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.methods.grid.mesh import TERMS, Mesh
from whf.methods.refinement import Ladder


@dataclass(frozen=True)
class Scales:
    length: float  # between the walls
    anchors: tuple[float, ...]  # where the solution may be steep
    finest: float  # the shortest distance on which it varies there
    quickest: float  # the shortest time on which it varies

    @classmethod
    def of(
        cls,
        generators: Array,
        rates: Array,
        c: float,
        lengths: Array,
        length: float,
        anchors: tuple[float, ...],
    ) -> "Scales":
        leaving, speed = c - generators.diagonal(axis1=1, axis2=2), np.abs(rates)
        turning = (leaving > 0) & (speed > 0)
        run = (speed[turning] / leaving[turning]).min(initial=length)
        # A short regime leaves its mark close to the wall, but a faint one if it is very short.
        brief = min(lengths[..., 0].min(), np.median(lengths)) if lengths.size else np.inf
        finest = np.clip(2 * brief * speed[speed > 0].min(initial=np.inf), run / 256, run)
        finest = max(finest, 1e-11 * max(anchors), 1e-30 * length)
        pace = max(leaving.max(), speed.max() / length)
        return cls(length, anchors, finest, 1 / pace if pace else np.inf)

    def mesh(self, resolution: int) -> Mesh:
        return Mesh(self.length, self.anchors, self.finest, resolution)


class Grid(Ladder):
    """The order is the resolution: about the cells, and the steps, for each doubling of scale."""

    method = "grid"
    power = 2
    orders = (2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300)
    scales: Scales

    def march_seconds(
        self, order: int, legs: float, steps: float, states: int, columns: int
    ) -> float:
        octaves = 1 + np.log2(self.scales.length / self.scales.finest)
        cells, block = order * octaves * len(self.scales.anchors) * 0.7, TERMS * states
        leg = 6e-4 + 1.2e-9 * octaves * block**3 + 2e-8 * cells * block**2
        step = 7e-5 + cells * block * (2e-9 * block * (1 + columns / 2) + 5e-8 * (1 + columns))
        return legs * leg + steps * step
