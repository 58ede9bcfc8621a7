"""What the grid's solvers share, and the order in which plans for tracking fronts are tried."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import pairwise

from whf.checks import Array
from whf.errors import USE_SIMULATION
from whf.methods.error_budget import Convergence
from whf.methods.grid.cost import Workload
from whf.methods.grid.resolution.domain import Domain
from whf.methods.grid.slicing import Slicing
from whf.methods.refinement import MOST_SECONDS, SECOND_OPINION, Attempt, Discretization, Run, Work

METHOD = "grid"
CONVERGENCE = Convergence(power=2)
"""Where the solution is smooth, the error falls far faster. But a jump in its curvature is never
tracked, and an answer that is read on one converges only like this."""

FINE_ORDER = 8  # of the first run, under a plan that is `fine`

# These decide which plans are tried. Whichever answers, its own untracked error is counted.
USELESS = 0.01  # an untracked error so large that a long wait for a surer plan is better
# A cheap plan may fail, and its time is then lost. It is worth that risk only if a surer one needs
WORTH_TRYING = 3  # over so many times as long,
NOTICEABLE = 0.05  # or over so many seconds


class GridSolver(Discretization, ABC):
    """The order is the number of cells in each block of the mesh. Steps shrink with it."""

    method = METHOD
    fallback = USE_SIMULATION
    orders: tuple[int, ...] = (1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300, 450)

    def __init__(
        self, domain: Domain, components: int, tracks_fronts: bool, fine: bool = False
    ) -> None:
        self.domain, self.components, self.tracks_fronts = domain, components, tracks_fronts
        if fine:
            self.orders = self.orders[self.orders.index(FINE_ORDER) :]

    @abstractmethod
    def workloads(self, order: int) -> Iterator[Workload]:
        """What a run is expected to do."""

    @abstractmethod
    def march(self, order: int, work: Work) -> Run:
        """One run, where the generator is constant in each regime."""

    @property
    def slicing(self) -> Slicing | None:
        """What makes the runs, if the generator is smoothed."""
        return None

    def run(self, order: int, work: Work) -> Run:
        return self.slicing.run(order, work) if self.slicing else self.march(order, work)

    def rough(self, order: int, most: float = MOST_SECONDS) -> Array:
        if self.slicing:
            return self.slicing.solver(order).rough(order, most)
        return super().rough(order, most)

    @property
    def convergence(self) -> Convergence:
        return CONVERGENCE

    def seconds(self, order: int) -> float:
        if self.slicing:
            return self.slicing.solver(order).seconds(order)
        cells, widths = self.domain.size(order, self.tracks_fronts)
        fronts = self.domain.scales.fronts_per_state
        return sum(
            each.seconds(order, self.components, cells, widths, fronts)
            for each in self.workloads(order)
        )


def cheapest_first(solvers: Sequence[GridSolver], tol: float) -> Iterator[Attempt]:
    """The attempts to make, given solvers of one question that track fronts for longer and longer.

    A solver whose untracked error is within a third of the tolerance goes first, unless the next
    one is quick and hardly dearer. It gets as long as that one would need. Then comes the surest
    that is affordable, and last the one before that, with no limit of its own.
    """
    affordable = [solvers[0]]
    for solver in solvers[1:]:
        limit = max(SECOND_OPINION, 2 * solvers[0].least_seconds)
        if solver.least_seconds <= (
            MOST_SECONDS if affordable[-1].known_error > USELESS else limit
        ):
            affordable.append(solver)
    for solver, surer in pairwise(affordable):
        own, other = solver.least_seconds, surer.least_seconds
        if solver.known_error <= tol / 3 and other > min(WORTH_TRYING * own, NOTICEABLE):
            yield Attempt(solver, patience=max(other, 2 * own))
    yield from map(Attempt, reversed(affordable[-2:]))
