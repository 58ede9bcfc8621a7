"""The fixed point of a cycle where I − M is singular to working precision, by deflation.

Under a rear wall and with little discount, a safe tank loses almost no paths in a cycle. M then has
an eigenvalue within rounding of 1 for each communicating class of states, and the chance of
passage, which is what sets that eigenvalue, is lost in forming I − M.

Let E have a column for each class, which is 1 on its states, and let P read each class's mean value
at the rear wall, its *pin*. The deflated matrix K = I − M + E P is well conditioned, and

    w = K⁻¹ b + K⁻¹ E (P w).

Applying P gives a small system for the pins P w. Its entries are chances per cycle: of passage, of
being stopped by the source, and of moving to another class. Each comes from a solve of its own, so
it keeps its digits however small it is. They make a Markov chain on the classes, whose absorption
probabilities are the pins.

Source: that chain is solved with no subtraction, by the Grassmann-Taksar-Heyman elimination, as
described in QuantEcon.py's `gth_solve`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from whf.checks import Array
from whf.factorization.absorption import absorb
from whf.methods import reach
from whf.methods.error_budget import SAFETY
from whf.methods.grid.components import Components
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.krylov import RESCALING, gmres
from whf.methods.grid.scheme.periodic import CycleMap, Preconditioner, defect

RESIDUAL = 1e-12  # that GMRES aims at, against the rows' scale: about as low as rounding allows
SURE = 1e-8  # a chance of passage known to this share of itself needs no further rescaling
MOST_RESCALINGS = 12  # each gains the nine digits of `RESCALING`, so these reach 1e-108
TINY_RATE = 1e-200  # stops paths so seldom that the chance of it, over this, is their mean time


class Deflation:
    """Solves the deflated system when it is made. Then ask for `transform` or `mean_time`.

    Parameters
    ----------
    like
        A field of one column, with the boundary data of passage.
    components
        With two copies of the states, the second holds the mean time's square: see `mean_time`.
    source_size
        The most that the operators' source adds over a cycle. The source is solved for in this
        unit, so that a tiny discount keeps its digits too.

    Attributes
    ----------
    error : float
        An estimate of the iteration's error, relative to the solution.
    """

    def __init__(
        self,
        cycle: CycleMap,
        like: Field,
        preconditioner: Preconditioner,
        components: Components,
        rear_wall: float,
        source_size: float,
    ) -> None:
        self.cycle, self.preconditioner, self.source_size = cycle, preconditioner, source_size
        lasting = components.dynamics.lasting
        self.closed = lasting.classes @ lasting.closed.any(axis=0)
        self.can_pass = reach.crosses(lasting, lasting.classes, rear_wall)
        classes = np.kron(np.eye(components.copies), lasting.classes)[:, components.owner]
        count, states = classes.shape
        members = classes * (np.arange(states) < components.states)
        self.class_means = members / members.sum(axis=1, keepdims=True)
        ones = Field.zero(like.mesh, np.zeros((2, states, count)), np.zeros((states, count)))
        ones.smooth[:, 0], ones.faces[:] = classes.T, classes.T
        self.indicators = ones.as_vector()  # E

        # The right-hand sides are the b of passage, the b of the source, and the columns of E.
        for_passage, for_source = np.eye(2, 2 + count)
        source_weights = np.tile(for_source / source_size, (states, 1))
        self.data = Field.zero(like.mesh, like.boundary_data * for_passage, source_weights)
        sides = -defect(cycle, self.data, self.data.as_vector())
        sides[:, 2:] = self.indicators
        self.sides = preconditioner(self.data.from_vector(sides))
        self.solved, residuals = gmres(self._deflated, self.sides, RESIDUAL)
        self.error = SAFETY * float(residuals.max())

        own = len(self.closed)
        pins, self.second_copy = np.split(self._pins(self.solved), [own])
        self.from_source = pins[:, 1].clip(0)
        moves = pins[:, 2 : 2 + own].clip(0)
        self.transitions = moves * ~np.eye(own, dtype=bool) * ~self.closed[:, None]

    def transform(self) -> tuple[Field, Array]:
        """The chance of passage before the path is stopped, with the source as the rate of that.

        Also each class's chance of being left, in any way, within a cycle.
        """
        stopped = self.from_source * self.source_size
        other_exits = stopped + self.transitions.sum(axis=1)
        sure = self.closed & (stopped == 0)  # passage is then the only way out, if there is one
        passed = np.where(sure, self.can_pass, self._passage_chances(other_exits + sure))
        pins = absorb(self.transitions, np.column_stack([passed, stopped]))[:, 0]
        field = replace(self._combined(np.append([1, 0], pins)), source_weights=None)
        return field, np.where(sure, 1, passed + other_exits)

    def mean_time(self) -> tuple[Field, Array]:
        """The mean of the source's integral up to passage, wherever it is finite.

        Also each class's chance of being left, as for `transform`. A second copy of the states has
        the same chances, and the first copy's solution as its source.
        """
        other_exits = self.transitions.sum(axis=1)
        passed = np.where(self.closed & ~self.can_pass, 1, self._passage_chances(other_exits))

        def summed_until_passage(per_cycle: Array) -> Array:
            exits = np.column_stack([passed, TINY_RATE * per_cycle])
            found = absorb(self.transitions, exits)[:, 1] / TINY_RATE
            # Where nothing leaves, rounding outweighs the chance on this mesh.
            return np.where(passed + other_exits == 0, np.nan, found)

        weights = np.append([0, 1], summed_until_passage(self.from_source))
        if len(self.second_copy):
            per_cycle = self.second_copy[:, : len(weights)] @ weights
            weights = np.append(weights, summed_until_passage(per_cycle))
        return self._combined(weights * self.source_size), passed + other_exits

    def _passage_chances(self, other_exits: Array) -> Array:
        """Each class's chance of passage, to many digits of its sum with the `other_exits`.

        A tiny chance lies in rows of the solution that are too small for the residual to see. So
        the rows are scaled to the solution's local size, and the solution is corrected, repeatedly.
        """
        scale, passage = np.ones(1), self.solved[:, :1]
        for _ in range(MOST_RESCALINGS):
            passed = self._pins(passage)[: len(self.closed), 0].clip(0) * self.can_pass
            doubt = (RESIDUAL * scale.min() / (passed + other_exits))[self.can_pass].max(initial=0)
            if doubt <= SURE:
                break
            scale = self.data.envelope(passage).clip(RESCALING * scale)
            residual = (self.sides[:, :1] - self._deflated(passage)) / scale
            correction, (left,) = gmres(partial(self._deflated, scale=scale), residual, RESIDUAL)
            passage += scale * correction
            # The preconditioner does not know of the scaling, so this residual says less.
            self.error = max(self.error, 1e3 * left)
        self.error += min(doubt, 1.0)
        return passed

    def _combined(self, weights: Array) -> Field:
        """The sum of the solutions, with their data, weighted so."""
        return self.data.from_vector((self.solved + self.data.as_vector()) @ weights[:, None])

    def _deflated(self, vector: Array, scale: Array | float = 1.0) -> Array:
        """K times a vector whose rows are in units of `scale`, preconditioned."""
        vector = vector * scale
        product = defect(self.cycle, self.data, vector) + self.indicators @ self._pins(vector)
        return self.preconditioner(self.data.from_vector(product)) / scale

    def _pins(self, vector: Array) -> Array:
        """P times a vector."""
        return self.class_means @ self.data.from_vector(vector).faces[-1]
