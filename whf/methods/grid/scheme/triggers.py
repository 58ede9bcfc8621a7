"""What becomes of fronts at the triggers between zones.

A jump that reaches a trigger stops being a front. It becomes the difference between the trigger's
two faces, which the mesh holds exactly. From there it sets out again, in the components that the
operator lets through, at their velocity in the next zone. The others stay until a later operator
releases them. A corner is carried through, and is stretched by the ratio of its two velocities. A
large one ends a leg, as a jump does. A small one goes straight on, and is put right afterwards.

A front exactly on a trigger is in the zone below. One in the zone above is put just above it.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.field import Field, Fronts
from whf.methods.grid.scheme.mesh import COINCIDE
from whf.methods.grid.scheme.operator import WALLS, Operator


def landed(field: Field, wall: int | None = None, corners: bool = False) -> Field:
    """Without the jumps that have reached a trigger, or this `wall`. The faces take them up.

    The mesh takes up their corners and, if asked, the `corners` that have got there by themselves.
    """
    mesh, fronts = field.mesh, field.fronts
    if not fronts or not (mesh.zoned or wall is not None):
        return field
    upon = np.abs(fronts.position - mesh.faces[:, None]) <= COINCIDE * np.abs(mesh.faces[:, None])
    in_zone = np.arange(len(mesh.faces))[:, None] // 2 == mesh.triggers.searchsorted(
        fronts.position
    )
    upon &= in_zone & (corners | fronts.size[:, 0].any(axis=(1, 2)))  # (face, front)
    upon[[each for each in WALLS if each != wall]] = False
    if not upon.any():
        return field
    arrived = np.einsum("f,fn,nij->fij", mesh.inward, upon, fronts.size[:, 0])
    field = field.with_fronts(fronts.where(~upon.any(axis=0)))
    return replace(field, faces=field.faces - arrived)


def start_at_triggers(
    field: Field, operator: Operator, forced_corners: Array, corners: bool
) -> tuple[Field, Fronts]:
    """Apply the operator's rule at each trigger. Where it clashes with the field, a front sets out.

    Returns the field with its new face values, and the new fronts.

    Parameters
    ----------
    forced_corners : (zone, component, component)
        The corners that a jump forces, as in `fronts`.
    corners
        Whether a corner may set out where no jump does.
    """
    mesh, opposite = field.mesh, operator.opposite
    inward, linked = mesh.inward[:, None, None], operator.linked[..., None]
    faces = np.where(linked, field.faces[opposite], field.faces)
    jumps = inward * (faces - field.faces)
    forced = forced_corners.repeat(2, axis=0) @ jumps

    # A face that is linked to another changes as fast: B w − V ∂w/∂x is the same at both. One that
    # is dynamic has no slope.
    velocity, ahead = operator.velocities.repeat(2, axis=0)[..., None], field.face_slopes()
    transport = operator.outflow[..., None] * velocity * (ahead - inward * forced)
    behind = operator.coupling @ (faces - faces[opposite]) + transport[opposite]
    behind = np.divide(behind, velocity, out=np.zeros(behind.shape), where=linked)
    bends = np.where(operator.inflow[..., None], inward * (ahead - behind), forced)

    sets_out = corners | (jumps + jumps[opposite]).any(axis=(1, 2))
    sets_out[WALLS] = False
    positions = np.where(mesh.inward > 0, np.nextafter(mesh.faces, np.inf), mesh.faces)
    new = Fronts(positions, np.stack([jumps, bends], axis=1), np.full(len(faces), mesh.side))
    return replace(field, faces=faces), new.where(sets_out)


def refracted(field: Field, operator: Operator, velocity: Array, zone: Array) -> Field:
    """With each corner that has gone through a trigger put where it belongs.

    Each of the field's fronts has kept its `velocity` since it was in that `zone`.
    """
    mesh, fronts = field.mesh, field.fronts
    stretch_of = np.append(0, operator.in_force.cumsum())  # zones with no trigger in force between
    before, now = stretch_of[zone], stretch_of[mesh.triggers.searchsorted(fronts.position)]
    if (before == now).all():
        return field
    found, triggers = fronts.where(before == now), np.flatnonzero(operator.in_force)
    for n in np.flatnonzero(before != now):
        rises = int(velocity[n] > 0)
        trigger = triggers[before[n] - 1 + rises]
        face, position = 2 * trigger + 1 + rises, mesh.triggers[trigger]
        through = np.flatnonzero(operator.linked[face] & fronts.size[n, 1].any(axis=1))
        ratios = operator.velocities[face // 2, through] / velocity[n]
        sizes = np.zeros((len(through), *fronts.size.shape[1:]))
        sizes[np.arange(len(through)), 1, through] = fronts.size[n, 1, through] / ratios[:, None]
        positions = position + ratios * (fronts.position[n] - position)
        moved = Fronts(positions, sizes, np.full(len(through), fronts.side[n]))
        # One that has gone through a second trigger too is left to the mesh.
        found = found.plus(
            moved.where(stretch_of[mesh.triggers.searchsorted(positions)] == stretch_of[face // 2])
        )
    return field.with_fronts(found)
