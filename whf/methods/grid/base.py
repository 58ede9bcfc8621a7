"""What the grid's backward and forward solvers share: orders, costs, and the choice of fronts."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from whf.checks import Array
from whf.errors import USE_SIMULATION
from whf.methods.grid import work
from whf.methods.grid.mesh import zones
from whf.methods.refinement import MOST_SECONDS, SECOND_OPINION, Attempt, Discretization
from whf.methods.schedule import Schedule

FAINT = 0.03  # the share of the tolerance under which a front is left to the mesh
LEFT_OVER = 0.02  # and the share that an iteration may leave
USUAL_PERIODS = 8  # that a Krylov method marches
WORTH_TRYING = 3  # how many times quicker a solver must be, to be tried before a surer one,
NOTICEABLE = 0.2  # unless that one needs more seconds than this


class Grid(Discretization, ABC):
    """The order is the number of cells in each zone of the mesh, and of steps in each regime."""

    method = "grid"
    fallback = USE_SIMULATION
    power = 2
    orders = (1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300, 450)
    schedule: Schedule
    blurred: Array | float = 0.0  # a bound on the error from atoms that are left to the mesh

    @abstractmethod
    def anchors(self, order: int) -> dict[float, float]:
        """The walls and the points between them at which cells shrink, as `zones` takes them."""

    def price(
        self, order: int, columns: int, factorized: float, steps: float, sharp_legs: float
    ) -> float:
        """The seconds for so many factorizations, steps, and legs that carry fronts."""
        widths, states = zones(self.anchors(order))[1], self.schedule.states
        cells = order * len(widths)
        return (
            factorized * work.factorize(states, len(set(widths)), cells)
            + work.march(states, cells, columns, steps / order, steps)
            + sharp_legs * work.carry(states, cells, columns, 4 * states, order)
        )


def by_need(options: Sequence[Grid], tol: float) -> Iterator[Attempt]:
    """Attempts from solvers of one problem that carry fronts for longer and longer.

    One that blurs nothing of note gets as long as the next would need. If the last that is
    affordable fails too, the first such gets its full time.
    """
    costs = [option.least_seconds() for option in options]
    priced = [pair for pair in zip(options, costs, strict=True) if pair[1] <= MOST_SECONDS]
    hurried = []
    for (option, cost), (_, dearer) in pairwise(priced):
        if np.max(option.blurred) <= tol / 3 and dearer > min(WORTH_TRYING * cost, NOTICEABLE):
            hurried += [option] * bool(dearer < SECOND_OPINION)
            yield option, max(dearer, 2 * cost) if dearer < SECOND_OPINION else None
    yield priced[-1][0] if priced else options[0], None
    yield from ((option, None) for option in hurried[:1])
