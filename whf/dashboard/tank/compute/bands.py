"""A tank's triggers against time, as steps to draw."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.tank import Tank

MOST_STEPS = 1_500  # more than a screen can tell apart


class Steps(NamedTuple):
    """The corners of each trigger's line. `levels` is shaped (zone, corner)."""

    times: Array
    levels: Array

    def outline(self, zone: int) -> list[tuple[float, float]]:
        """The corners of a zone's band: along its trigger, and back along the next or the floor."""
        under = self.levels[zone + 1] if zone + 1 < len(self.levels) else 0 * self.times
        times = np.append(self.times, self.times[::-1])
        levels = np.append(self.levels[zone], under[::-1])
        return list(zip(times.tolist(), levels.tolist(), strict=True))


def trigger_steps(tank: Tank, until: float) -> Steps:
    """From the model's own time 0, so pass `tank.ahead` for times that count from the start."""
    model = tank.model
    stretches = islice(model.schedule(until), MOST_STEPS + 1)
    begins = np.array([begin for _, begin, _ in stretches] or [0.0])
    if len(begins) > MOST_STEPS:
        begins = np.linspace(0, until, MOST_STEPS, endpoint=False)
    middles = (begins + np.append(begins[1:], until)) / 2
    regimes = np.searchsorted(model.switch_times, middles % (model.period or np.inf), "right")
    triggers = tank.triggers[regimes]
    moved = np.append(True, (triggers[1:] != triggers[:-1]).any(axis=1))
    edges = np.append(begins[moved], until)
    return Steps(edges.repeat(2)[1:-1], triggers[moved].T.repeat(2, axis=1))
