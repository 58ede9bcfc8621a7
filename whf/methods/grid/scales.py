"""The lengths and times on which a problem varies, and from them the mesh and its cost."""

from abc import ABC

import numpy as np

from whf.checks import Array
from whf.errors import USE_SIMULATION
from whf.methods.grid.mesh import TERMS, Mesh
from whf.methods.refinement import Ladder


class Scales:
    """For regimes of these `durations`, between walls `length` apart. The upper may be a `lid`."""

    def __init__(
        self, couplings: Array, rates: Array, durations: Array, length: float, lid: bool
    ) -> None:
        leaving, speed = -couplings.diagonal(axis1=1, axis2=2), np.abs(rates)
        turning = (leaving > 0) & (speed > 0)
        run = (speed[turning] / leaving[turning]).min(initial=length)
        self.slowest = speed[speed > 0].min(initial=np.inf)
        # A short regime leaves its mark close to the wall, but a faint one if it is very short.
        brief = min(durations[..., 0].min(), np.median(durations)) if durations.size else np.inf
        self.finest = np.clip(2 * brief * self.slowest, run / 256, run)
        self.length, self.hastiest = length, leaving.max()
        pace = max(self.hastiest, speed.max() / length)
        self.quickest = 1 / pace if pace else np.inf  # the shortest time on which anything varies
        # Regimes much shorter than that keep many fronts alive at once.
        self.crowding = 1 + min(8, self.quickest / np.median(durations)) if durations.size else 1
        # Moves between nearly equal rates make a front too thin for any mesh, yet not a jump.
        gap = np.abs(rates[:, :, None] - rates[:, None]) / np.where(speed, speed, np.inf)[:, None]
        self.thin_fronts = bool(((couplings > 0) & (gap > 1e-13) & (gap < 0.02)).any())
        self.anchors: dict[float, float] = {}
        for wall in (0.0, length) if lid else (0.0,):
            self.focus(wall, 0)

    def focus(self, position: float, width: float) -> None:
        """Shrink the cells towards this position, where nothing is narrower than `width`."""
        width = max(width, self.finest, 1e-11 * position, 1e-30 * self.length)
        self.anchors.setdefault(position, width)

    def mesh(self, resolution: int) -> Mesh:
        return Mesh(self.length, self.anchors, resolution)

    def rounding(self, time: float) -> float:
        """Each exchange between states during this time can lose a last digit."""
        return 2e-11 + 3e-16 * self.hastiest * time


class Grid(Ladder, ABC):
    """The order is the resolution: about the cells, and the steps, for each doubling of scale."""

    method = "grid"
    fallback = USE_SIMULATION
    power = 2
    orders = (2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300)
    scales: Scales

    def unseen(self, values: Array) -> Array | float:
        """A thin front may stand at a point, where every run then takes about its middle."""
        if not self.scales.thin_fronts:
            return 0.0
        return np.ptp(values, axis=1).reshape(len(values), -1).max(axis=1)

    def march_seconds(
        self, order: int, legs: float, steps: float, states: int, columns: int
    ) -> float:
        octaves = [1 + np.log2(1 + self.scales.length / w) for w in self.scales.anchors.values()]
        cells, block = 0.7 * order * sum(octaves), TERMS * states
        leg = (
            7e-4 * self.scales.crowding + 1.2e-9 * max(octaves) * block**3 + 2e-8 * cells * block**2
        )
        step = 7e-5 + cells * block * (2e-9 * block * (1 + columns / 2) + 5e-8 * (1 + columns))
        return legs * leg + steps * step
