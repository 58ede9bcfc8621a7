"""A wall that moves with the regime, for the first passage into a zone.

Each of its positions is a trigger of the mesh. A leg takes only the part of the mesh that its wall
leaves open, so that wall is like any other. Between legs the field is on the whole mesh, and has
one value everywhere beyond the wall: that of the paths which have ended.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.methods.grid.scheme.triggers import landed


def narrowed(field: Field, operator: Operator) -> Field:
    """The field on the part of the mesh that the operator leaves open."""
    if not (zones := operator.zones) or zones.stopping_wall is None:
        return field
    if not zones.open:
        return _all_ended(field, operator, zones.stopping_wall)
    field, part = landed(field, zones.stopping_wall), field.mesh.part(zones.open)
    position = field.fronts.position
    inside = (part.ends[0] <= position) & (position <= part.ends[1])
    field = field if inside.all() else field.with_fronts(field.fronts.where(inside))
    cells, faces = _places(field, zones.open)
    return replace(field, mesh=part, smooth=field.smooth[cells], faces=field.faces[faces])


def widened(field: Field, operator: Operator) -> Field:
    """The reverse. A path that is on the wall has ended, whichever way it moves."""
    if not (zones := operator.zones) or (wall := zones.stopping_wall) is None:
        return field
    if not zones.open:
        return _all_ended(field, operator, wall)
    field, absorbs = landed(field, wall), operator.conditions[wall] is Condition.DYNAMIC
    whole = _constant(field, field.faces[wall] if absorbs else field.boundary_data[wall])
    whole = whole.with_fronts(field.fronts)
    cells, faces = _places(whole, zones.open)
    whole.smooth[cells], whole.faces[faces] = field.smooth, field.faces
    return whole


def _all_ended(field: Field, operator: Operator, wall: int) -> Field:
    """Where the zone is the whole tank. Going forward, every path is then beyond the wall."""
    absorbs = operator.conditions[wall] is Condition.DYNAMIC
    return _constant(field, field.boundary_data[~wall if absorbs else wall])


def _constant(like: Field, value: Array) -> Field:
    """On the whole mesh."""
    found = Field.zero(like.mesh.whole, like.boundary_data, like.source_weights)
    found.smooth[:, 0], found.faces[:] = value, value
    return found


def _places(field: Field, zones: range) -> tuple[slice, slice]:
    """The cells and the faces of these zones."""
    faces = slice(2 * zones.start, 2 * zones.stop)
    return slice(*field.mesh.face_edges[faces][np.array([0, -1])]), faces
