"""The field that a cycle of regimes leaves as it is.

With M the cycle's map, that is (I − M) w = b. A regime that never ends counts as a cycle of one
long step, whose fixed point is its steady state whatever the step.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid import work
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow, Wall
from whf.methods.grid.krylov import gmres
from whf.methods.grid.march import Marcher, Stretch
from whf.methods.grid.resolvent import Resolvent

Lap = Callable[[Field], Field]

# 1 / (1 − exp(−x)) ≈ 1 + 1 / (x + x²/2 + x³/6), in partial fractions: 1 + Re Σ weight / (x + pole).
_POLES = np.array([0, 1.5 + 15**0.5 / 2 * 1j])
_WEIGHTS = np.array([1, 6 / (_POLES[1] * 1j * _POLES[1].imag)])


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
        mesh, self.groups = marcher.mesh, len(shifts)
        each = work.factorize(len(self.flow.velocity), len(mesh.sizes), len(mesh))
        marcher.budget.spend(each * len(shifts))
        self.resolvent = Resolvent(mesh, self.flow, np.add.outer(_POLES, shifts).ravel())

    def __call__(self, field: Field) -> Array:
        """The inverse applied to a field with no data, as a vector."""
        parts = (field.smooth, field.walls * self.flow.waiting[..., None])
        smooth, walls = map(self._gathered, self.resolvent.solve(*map(self._spread, parts)))
        return replace(field, smooth=field.smooth + smooth, walls=field.walls + walls).vector()

    def _spread(self, values: Array) -> Array:
        """(…, group × column) as (pole × group, …, column)."""
        grouped = np.moveaxis(values.reshape(*values.shape[:-1], self.groups, -1), -2, 0)
        return np.concatenate([grouped] * len(_POLES))

    def _gathered(self, solved: Array) -> Array:
        grouped = (_WEIGHTS @ solved.reshape(len(_POLES), -1)).real.reshape(-1, *solved.shape[1:])
        return np.moveaxis(grouped, 0, -2).reshape(*solved.shape[1:-1], -1)


def fixed_point(lap: Lap, guess: Field, average: Average | None, tol: float) -> tuple[Field, float]:
    """The field with the data of `guess`, and its residual or, given an `average`, its error."""

    def helped(vector: Array) -> Array:
        return average(guess.holding(vector)) if average else vector

    start = guess.vector()
    found, left = gmres(
        lambda x: helped(defect(lap, guess, x)), helped(-defect(lap, guess, start)), tol
    )
    return guess.holding(start + found), 2 * float(left.max())


def defect(lap: Lap, like: Field, vector: Array) -> Array:
    """(I − M) applied to the vector of a field `like` this one, with the rows of data left at 0."""
    change = vector - lap(like.holding(vector)).vector()
    change[-like.data_rows :] = 0
    return change
