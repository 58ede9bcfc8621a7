"""The field that a cycle of regimes leaves as it is.

With M the cycle's map, that is (I − M) w = b. A regime that never ends counts as a cycle of one
long step, whose fixed point is its steady state whatever the step.
"""

from collections.abc import Callable, Sequence

import numpy as np

from whf.checks import Array
from whf.factorization.absorption import absorb
from whf.methods.grid import work
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.krylov import gmres
from whf.methods.grid.march import Marcher, Stretch
from whf.methods.grid.resolvent import Resolvent

TIGHT = 1e-10  # the residual to reach where tiny chances must keep their digits
TINY_RATE = 1e-200  # stops paths so seldom that the chance of it, over this, is their mean time


class Average:
    """An approximate inverse of I − M: slow changes feel only the average regime.

    The columns fall into as many equal groups as there are `shifts`, each an extra discount over
    the cycle. It also turns a residual into an estimate of the error.
    """

    def __init__(
        self, marcher: Marcher, cycle: Sequence[Stretch], walls: tuple[Wall, Wall], shifts: Array
    ) -> None:
        flows, lengths, *_ = zip(*cycle, strict=True)
        self.flow = Flow(
            np.tensordot(lengths, [flow.coupling for flow in flows], 1),
            np.tensordot(lengths, [flow.velocity for flow in flows], 1),
            walls,
        )
        mesh, states = marcher.mesh, len(self.flow.velocity)
        marcher.budget.spend(work.factorize(states, len(mesh.sizes), len(mesh)) * len(shifts) / 3)
        self.resolvent, self.groups = Resolvent(mesh, self.flow, shifts), len(shifts)

    def __call__(self, field: Field, transposed: bool = False) -> Array:
        """The inverse applied to a field with no data, as a vector."""
        waiting = self.flow.waiting[..., None]
        parts = (field.smooth, field.walls if transposed else field.walls * waiting)
        solve = self.resolvent.solve_transposed if transposed else self.resolvent.solve
        solved = solve(
            *(np.moveaxis(a.reshape(*a.shape[:-1], self.groups, -1), -2, 0) for a in parts)
        )
        smooth, walls = (
            np.moveaxis(a.real, 0, -2).reshape(b.shape) for a, b in zip(solved, parts, strict=True)
        )
        walls = field.walls + (walls * waiting if transposed else walls)
        return Field.plain(
            field.mesh, field.smooth + smooth, walls, field.given, field.forcing
        ).vector()


def fixed_point(
    cycle: Callable[[Field], Field], guess: Field, average: Average, tol: float
) -> tuple[Field, Array]:
    """The field with the data of `guess`, and an estimate of each column's error."""
    start = guess.vector()
    wanted = average(guess.holding(_unknowns(guess, cycle(guess).vector() - start)))
    found, left = gmres(lambda x: average(guess.holding(_defect(cycle, guess, x))), wanted, tol)
    return guess.holding(start + found), 3 * left


class Renewal:
    """The fixed point under a lid, where a cycle may lose almost nothing.

    A safe tank waits astronomically long, so I − M is singular to working precision, and its
    losses are lost in rounding. So pin one value for each class of states, their mean at the lid.
    The pinned equations are well posed. They give the tiny chances of passage, of being stopped
    and of reaching another class, each in its own right, and these make a small Markov chain that
    is solved with no subtraction.
    """

    def __init__(
        self,
        cycle: Callable[[Field], Field],
        zero: Field,
        average: Average,
        classes: Array,
        source_size: float,
    ) -> None:
        """`zero` has the data of passage. A cycle's source adds up to at most `source_size`."""
        count, states = classes.shape
        self.means = classes / classes.sum(axis=1, keepdims=True)
        # The columns are for passage, for the source, and for each class's pin.
        passage, source = np.eye(2, 2 + count)
        data = Field.zero(
            zero.mesh, zero.given * passage, np.tile(source / source_size, (states, 1))
        )
        ones = Field.zero(zero.mesh, np.zeros((2, states, count)), np.zeros((states, count)))
        ones.smooth[:, 0], ones.walls[:] = classes.T, classes.T
        spread = ones.vector()

        def pinned(x: Array) -> Array:
            return average(data.holding(_defect(cycle, data, x) + spread @ self._pins(data, x)))

        wanted = _unknowns(data, cycle(data).vector())
        wanted[:, 2:] = spread
        wanted = average(data.holding(wanted))
        found, left = gmres(pinned, wanted, TIGHT)
        self.data, self.found, self.source_size = data, found + data.vector(), source_size
        self.pins = self._pins(data, found).clip(0)
        self.doubts = np.abs(self._pins(data, wanted - pinned(found)))
        self.left = float(3 * left.max())

    def transform(self, crosses: Array, closed: Array) -> tuple[Field, Array]:
        """The chance of passage before the source, a rate of stopping, stops the path.

        Also each class's chance of leaving the lid for good in a cycle, where the answer rests on
        that. `crosses` says which classes can cross the tank at all, and `closed` which never end.
        """
        stopped = self.pins[:, 1] * self.source_size
        sure = closed & (stopped == 0)
        passed = np.where(sure, 1, self.pins[:, 0]) * crosses
        chances = absorb(self._moves(closed), np.column_stack([passed, stopped]))[:, 0]
        field = self.data.holding(self.found @ np.append([1, 0], chances)[:, None])
        escape = passed + stopped + self._moves(closed).sum(axis=1)
        return Field.plain(field.mesh, field.smooth, field.walls, field.given), escape + (
            escape == 0
        )

    def mean_time(self, crosses: Array, closed: Array) -> tuple[Field, Array]:
        """The mean time to passage for a source of 1, wherever it is finite; and the chances."""
        passed = np.where(closed & ~crosses, 1, self.pins[:, 0] * crosses)
        exits = np.column_stack([passed, TINY_RATE * self.pins[:, 1]])
        times = absorb(self._moves(closed), exits)[:, 1] / TINY_RATE
        weights = np.append([0, 1], times)[:, None] * self.source_size
        return self.data.holding(self.found @ weights), passed + self._moves(closed).sum(axis=1)

    def _moves(self, closed: Array) -> Array:
        return self.pins[:, 2:] * ~np.eye(len(closed), dtype=bool) * ~closed[:, None]

    def _pins(self, field: Field, vector: Array) -> Array:
        return self.means @ field.holding(vector).walls[1]


def _unknowns(field: Field, vector: Array) -> Array:
    vector[-field.data_rows :] = 0
    return vector


def _defect(cycle: Callable[[Field], Field], field: Field, x: Array) -> Array:
    return _unknowns(field, x - cycle(field.holding(x)).vector())
