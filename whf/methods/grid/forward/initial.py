"""The field at time 0 of a forward march: paths at one level, or the law of a settled tank."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from whf.checks import Array
from whf.methods.error_budget import ITERATION_SHARE, SAFETY, TRACKING_SHARE
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution.time_steps import Stretch
from whf.methods.grid.scheme.field import Field, Fronts
from whf.methods.grid.scheme.mesh import Mesh
from whf.methods.grid.scheme.operator import Condition
from whf.methods.grid.scheme.periodic import fixed_point
from whf.methods.grid.scheme.triggers import landed
from whf.methods.grid.tracking.plans import Plan

# What the scheme's conditions mean going forward.
WAITS_BELOW, WAITS_ABOVE = Condition.EVOLVING_DIRICHLET, Condition.DIRICHLET
ABSORBS = Condition.DYNAMIC
WAITING_WALLS = (WAITS_BELOW, WAITS_ABOVE)

NO_NEARER = 2  # periods in a row, after which a settled field is taken to repeat as well as it can


@dataclass(frozen=True)
class PointMass:
    """All paths start at one position, with the weights `starts` (start, state)."""

    position: float
    starts: Array


@dataclass(frozen=True)
class SettledLaw:
    """The law that a period leaves unchanged, in a tank where paths wait at the walls.

    `starts` has one row, which is the chain's own settled law at the start of a period.
    """

    starts: Array


def point_mass_field(mesh: Mesh, position: float, weights: Array) -> Field:
    """S is `weights` (state, start) below the position, and 0 from there up."""
    field, fronts = (
        Field.zero(mesh, np.array([weights, 0 * weights])),
        Fronts.jump(position, weights),
    )
    return landed(replace(field, fronts=fronts, faces=fronts.at_faces(mesh)))


def settled_field(
    marcher: Marcher,
    cycle: list[Stretch],
    weights: Array,
    guesses: list[Field],
    discount: float,
    tol: float,
) -> tuple[Field, float]:
    """The fixed point of the cycle, with its fronts smeared, and the iteration's error.

    `guesses` holds the one from a coarser mesh, if any, and `discount` is for the preconditioner.
    """
    field = Field.zero(marcher.mesh, np.array([weights, 0 * weights]))
    lengths = np.array([stretch.duration for stretch in cycle])
    return fixed_point(
        partial(marcher.cross, stretches=cycle),
        field.with_values_of(guesses),
        marcher.preconditioner(cycle, lengths, WAITING_WALLS, np.array([discount])),
        ITERATION_SHARE * tol,
    )


def with_fronts_restored(
    marcher: Marcher, field: Field, cycle: list[Stretch], plan: Plan, tol: float
) -> tuple[Field, float]:
    """Take a settled field round the cycle with tracking, until as many fronts end as start.

    Also an estimate of how far it still is from repeating. With triggers on a coarse mesh it may
    never quite do so, since each period tracks other small fronts. It is then enough that it gets
    no nearer.
    """
    tracked, moves = [stretch.tracked(plan.threshold) for stretch in cycle], []
    while True:
        before, field = field, marcher.cross(field, tracked).on(field.mesh)
        moves.append(np.abs(field.faces - before.faces).max())
        if len(field.fronts) > len(before.fronts):
            continue
        if moves[-1] <= TRACKING_SHARE * tol:
            return field, SAFETY * moves[-1]
        if field.mesh.zoned and np.argmin(moves) < len(moves) - NO_NEARER:
            return field, SAFETY * max(moves[-NO_NEARER:])


def with_floor_released(field: Field) -> Field:
    """A tank's field for a floor that absorbs from now on.

    No path has been absorbed yet. So those that wait at the floor become a jump just above it.
    """
    chain_law, faces = field.boundary_data[0], field.faces
    fronts = field.fronts.plus(Fronts.jump(0.0, chain_law - faces[0]))
    return replace(field, fronts=fronts, faces=np.array([chain_law, *faces[1:]]))
