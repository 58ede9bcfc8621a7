"""The field that one cycle of regimes leaves unchanged.

Marching through a cycle maps a field w to M w + b, where b comes from the boundary data and the
source. The fixed point solves (I − M) w = b, by GMRES, with one march for each product.

A regime that never ends counts as a cycle of one long step. The fixed point of a Radau step is the
steady state exactly, whatever the step's length.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.krylov import gmres
from whf.methods.grid.scheme.mesh import Mesh
from whf.methods.grid.scheme.operator import Condition, Operator, Zones
from whf.methods.grid.scheme.resolvent import Resolvent

CycleMap = Callable[[Field], Field]
"""Marches a field through one cycle, with no fronts."""

# 1 / (1 − exp(−x)) = 1 + 1 / (exp(x) − 1) ≈ 1 + 1 / (x + x²/2 + x³/6). In partial fractions that is
# 1 + Re Σ weight / (x + pole), with one of each conjugate pair.
_POLES = np.array([0, 1.5 + 15**0.5 / 2 * 1j])
_WEIGHTS = np.array([1, 6 / (_POLES[1] * 1j * _POLES[1].imag)])


class Preconditioner:
    """An approximate inverse of I − M, from the regimes' average.

    GMRES is slowed by the modes that hardly change in a cycle. Those feel only the average of the
    regimes, so for them M ≈ exp(Ā), with Ā the operators' sum weighted by their `lengths`. Applied
    to a residual, the approximate inverse also gives an estimate of the error.

    The columns fall into as many equal groups as there are `discounts`. Each is a further discount
    over the cycle for its group, and must not be 0, or Ā might be singular.
    """

    def __init__(
        self,
        mesh: Mesh,
        operators: Sequence[Operator],
        lengths: Sequence[float] | Array,
        conditions: tuple[Condition, Condition],
        discounts: Array,
    ) -> None:
        self.average = _summed_over_time(mesh, operators, np.asarray(lengths), conditions)
        self.groups = len(discounts)
        self.resolvent = Resolvent(mesh, self.average, np.add.outer(_POLES, discounts).ravel())

    def __call__(self, residual: Field) -> Array:
        """The approximate inverse times a field whose data are 0, as a vector."""
        mass = self.average.mass[:, None]
        parts = (residual.smooth * mass, residual.faces * (self.average.dynamic[..., None] * mass))
        smooth, faces = map(self._summed, self.resolvent.solve(*map(self._for_each_pole, parts)))
        found = replace(residual, smooth=residual.smooth + smooth, faces=residual.faces + faces)
        return found.as_vector()

    def _for_each_pole(self, values: Array) -> Array:
        """(…, group × column) as (pole × group, …, column)."""
        grouped = np.moveaxis(values.reshape(*values.shape[:-1], self.groups, -1), -2, 0)
        return np.concatenate([grouped] * len(_POLES))

    def _summed(self, solved: Array) -> Array:
        """The reverse, with the poles weighted and added up."""
        grouped = (_WEIGHTS @ solved.reshape(len(_POLES), -1)).real.reshape(-1, *solved.shape[1:])
        return np.moveaxis(grouped, 0, -2).reshape(*solved.shape[1:-1], -1)


def _summed_over_time(
    mesh: Mesh,
    operators: Sequence[Operator],
    lengths: Array,
    conditions: tuple[Condition, Condition],
) -> Operator:
    """A phase's equation is weighted by how often its jump comes, which keeps the mean drift."""
    weights = lengths[:, None] * [operator.frequency + 1e-200 for operator in operators]
    weights *= lengths.sum() / weights.sum(axis=0)
    return Operator(
        np.einsum("ki,kij->ij", weights, [operator.coupling for operator in operators]),
        (weights * [operator.velocity for operator in operators]).sum(axis=0),
        conditions,
        diffusion=lengths @ [operator.diffusion for operator in operators],
        jump_rates=lengths @ np.array([operator.jump_rates for operator in operators]),
        zones=_summed_zones(mesh, operators, weights),
    )


def _summed_zones(mesh: Mesh, operators: Sequence[Operator], weights: Array) -> Zones | None:
    """A regime's velocities are averaged over each zone of the mesh, which may lack its triggers.

    Beyond a moving wall, a regime counts as if its nearest open zone went on.
    """
    if not operators[0].zones:
        return None
    low, high = mesh.faces[0::2, None], mesh.faces[1::2, None]
    total = np.zeros((len(low), weights.shape[1]))
    for operator, weight in zip(operators, weights, strict=True):
        zones = operator.zones
        assert zones
        inner = zones.triggers[zones.open.start :][: len(zones.velocities) - 1]
        shares = np.diff(np.clip([-np.inf, *inner, np.inf], low, high)) / (high - low)
        total += weight * (shares @ zones.velocities)
    return Zones(tuple(mesh.triggers), total, np.zeros(len(low), int), mesh.side)


def fixed_point(
    cycle: CycleMap, guess: Field, preconditioner: Preconditioner | None, tol: float
) -> tuple[Field, float]:
    """The fixed point that has the boundary data and the source of `guess`.

    Also an estimate of its error, if there is a preconditioner: twice the residual, since the
    preconditioner is only roughly the inverse.
    """

    def preconditioned_defect(vector: Array) -> Array:
        found = defect(cycle, guess, vector)
        return preconditioner(guess.from_vector(found)) if preconditioner else found

    start = guess.as_vector()
    correction, residuals = gmres(preconditioned_defect, -preconditioned_defect(start), tol)
    return guess.from_vector(start + correction), 2 * float(residuals.max())


def defect(cycle: CycleMap, like: Field, vector: Array) -> Array:
    """w − (M w + b), for the vector w of a field `like` this one. Its rows of data are 0."""
    change = vector - cycle(like.from_vector(vector)).on(like.mesh).as_vector()
    change[-like.data_rows :] = 0
    return change
