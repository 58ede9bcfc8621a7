"""The transform under a regime that never ends, as a field to start from."""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.factorization.absorption import absorb
from whf.generator import closed_classes, killing_rates
from whf.methods.clock.profile import Profile
from whf.methods.grid.field import Field, Fronts
from whf.methods.grid.flow import Flow
from whf.methods.grid.mesh import TERMS, Mesh
from whf.methods.grid.resolvent import Resolvent
from whf.methods.problem import Problem


def for_ever(
    mesh: Mesh, flow: Flow, problem: Problem, c: float, target: Array
) -> tuple[Field, float]:
    """The field, and a bound on its rounding error."""
    if problem.lid:
        return _between_walls(mesh, flow, problem.lid_stops), 0.0
    profile = Profile.for_ever(problem.generators[-1], flow.velocity, c)

    def exact(x: Array) -> Array:
        return profile.at(x).real @ target[flow.velocity > 0]

    x = np.append(mesh.edges, mesh.length)
    sampled = exact(x)
    rounding = profile.rounding(x, sampled, problem.pace).max()
    return plain_field(mesh, mesh.project(exact), sampled[[0, -1]], target), rounding


def plain_field(mesh: Mesh, smooth: Array, walls: Array, target: Array) -> Field:
    """A field with no fronts, whose lower wall is the barrier."""
    return Field(mesh, smooth, Fronts.none(*target.shape), walls, np.array([target, 0 * target]))


def _between_walls(mesh: Mesh, flow: Flow, lid_stops: bool) -> Field:
    """Solve A u = 0, for a target of 1 in every state.

    With no discount, a closed class of states that can rise reaches the barrier surely, however
    long it lingers at the lid, and that wait would make the equations singular. So the chance of
    ending in such a class is split off. The rest is 0 on closed classes, so they can be killed.
    """
    classes = closed_classes(flow.coupling)
    if lid_stops:
        settled = classes[~(classes & (flow.velocity != 0)).any(axis=1)].any(axis=0)
        good = np.zeros_like(settled)
    else:
        settled = classes.any(axis=0)
        good = classes[(classes & (flow.velocity > 0)).any(axis=1)].any(axis=0)
    exits = np.column_stack([good, killing_rates(flow.coupling)])
    sure = absorb(flow.coupling * ~settled[:, None], exits)[:, :1]
    rate = max(np.abs(flow.coupling).max(), np.abs(flow.velocity).max() / mesh.length) or 1.0
    killed = replace(flow, coupling=flow.coupling - rate * np.diag(settled))
    given = np.array([1 - sure, 0 * sure]) * flow.given[..., None]
    nothing = np.zeros((1, len(mesh), TERMS, *sure.shape))
    smooth, walls = (
        part[0].real for part in Resolvent(mesh, killed, np.zeros(1)).solve(nothing, given)
    )
    smooth[:, 0] += sure
    return plain_field(mesh, smooth, walls + sure, np.ones_like(sure))
