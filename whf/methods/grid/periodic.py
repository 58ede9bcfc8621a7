"""The transform under a repeating schedule: the field that a whole period leaves as it is."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from whf.checks import Array
from whf.methods.grid.field import Field
from whf.methods.grid.flow import Flow
from whf.methods.grid.march import Marcher, Stretch
from whf.methods.grid.mesh import TERMS
from whf.methods.grid.resolvent import Resolvent
from whf.methods.grid.steady import plain_field

MOST_ITERATIONS = 60
MOST_STRETCHES = 1000  # crossed with fronts


def repeat(
    marcher: Marcher, period: Sequence[Stretch], target: Array, decay: float, memory: float
) -> tuple[Field, float]:
    """The field, and a bound on what the iteration left. A period discounts by exp(−decay).

    Without fronts a period is a linear map, and GMRES finds its fixed point. More periods
    then put the fronts in; one born over `memory` before time 0 cannot matter.
    """
    mesh = marcher.mesh
    shape = (len(mesh), TERMS, *target.shape)
    size = int(np.prod(shape))

    def split(vector: Array) -> tuple[Array, Array]:
        return vector[:size].reshape(shape), vector[size:].reshape(2, *target.shape)

    def lap(vector: Array, target: Array) -> Array:
        field = marcher.cross_plainly(plain_field(mesh, *split(vector), target), period)
        return np.append(field.smooth, field.walls)

    # Slow changes feel only the average regime, which makes that a good preconditioner.
    flows, lengths, *_ = zip(*period, strict=True)
    total = Flow(
        np.tensordot(lengths, [flow.coupling for flow in flows], 1),
        np.tensordot(lengths, [flow.velocity for flow in flows], 1),
        flows[0].walls,
    )
    average = Resolvent(mesh, total, np.zeros(1))

    def precondition(vector: Array) -> Array:
        smooth, walls = split(vector)
        slow_part = average.solve(smooth[None], walls * total.waiting[..., None])
        return vector + np.append(*slow_part).real

    def defect(vector: Array) -> Array:
        guess = precondition(vector)
        return guess - lap(guess, 0 * target)

    source = lap(np.zeros(size + 2 * target.size), target)
    shrink = -np.expm1(-decay)
    found, _ = gmres(
        LinearOperator((len(source), len(source)), defect, dtype=float),
        source,
        rtol=1e-13,
        atol=30 * marcher.negligible * shrink,
        restart=MOST_ITERATIONS,
        maxiter=3,
    )
    vector = precondition(found)
    left = np.abs(lap(vector, target) - vector).max() / shrink

    field, unsettled = _with_fronts(
        marcher, plain_field(mesh, *split(vector), target), period, decay, memory
    )
    return field, 2 * left + unsettled


def _with_fronts(
    marcher: Marcher, field: Field, period: Sequence[Stretch], decay: float, memory: float
) -> tuple[Field, float]:
    """Go on until every front that matters has been carried since its birth, or bound the rest.

    If a jump reaches the lid just at a switch, the blurred field took the middle of it, however
    fine the mesh. Then go on until that has been forgotten too.
    """
    if period[0].distant:  # then no front outlives a period
        return marcher.cross(field, period), 0.0
    length = sum(stretch.duration for stretch in period)
    touched, carried = False, -1
    for done in range(1, 2 + MOST_STRETCHES // len(period)):
        before, ripple = field.walls, 0.0
        for stretch in period:
            for leg in marcher.legs(field, stretch):
                field, ripple = leg.end, max(ripple, leg.travel.ripple.max(initial=0))
            touched |= field.fronts.size[field.fronts.position == field.mesh.length, 0].any()
        # Once as many fronts end in a period as are born in it, all have been carried.
        complete = len(field.fronts.side) <= carried or done * length > memory
        carried = len(field.fronts.side)
        left = touched * np.abs(field.walls - before).max() / np.expm1(min(decay, 50))
        if complete and left <= 100 * marcher.negligible:
            break
    return field, left + (0 if complete else ripple * np.exp(-decay * done))
