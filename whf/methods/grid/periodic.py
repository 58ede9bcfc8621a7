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
FEW_PERIODS = 12
MOST_PERIODS = 150


def repeat(
    marcher: Marcher, period: Sequence[Stretch], target: Array, decay: float
) -> tuple[Field, float]:
    """The field, and a bound on what the iteration left. A period discounts by exp(−decay).

    Without fronts a period is a linear map, and GMRES finds its fixed point. A few more periods
    then put the fronts in.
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
    flows, lengths, _ = zip(*period, strict=True)
    total = Flow(
        np.tensordot(lengths, [flow.coupling for flow in flows], 1),
        np.tensordot(lengths, [flow.velocity for flow in flows], 1),
        flows[0].walls,
    )
    average = Resolvent(mesh, total, np.zeros(1))

    def precondition(vector: Array) -> Array:
        smooth, walls = split(vector)
        return (
            vector + np.append(*average.solve(smooth[None], walls * total.waiting[..., None])).real
        )

    def defect(vector: Array) -> Array:
        guess = precondition(vector)
        return guess - lap(guess, 0 * target)

    source = lap(np.zeros(size + 2 * target.size), target)
    shrink = -np.expm1(-decay)
    found, _ = gmres(
        LinearOperator((len(source), len(source)), defect, dtype=float),
        source,
        rtol=1e-13,
        atol=10 * marcher.negligible * shrink,
        restart=MOST_ITERATIONS,
        maxiter=3,
    )
    vector = precondition(found)
    left = np.abs(lap(vector, target) - vector).max() / shrink

    field, unsettled = _with_fronts(
        marcher, plain_field(mesh, *split(vector), target), period, decay
    )
    return field, 2 * left + unsettled


def _with_fronts(
    marcher: Marcher, field: Field, period: Sequence[Stretch], decay: float
) -> tuple[Field, float]:
    """Go on until every front that is still alive has been carried since its birth.

    If a jump reaches the lid just at a switch, the blurred field took the middle of it, however
    fine the mesh. Then go on until that has been forgotten, and return a bound on what has not.
    """
    fading = decay + sum(stretch.duration * stretch.flow.leaving.min() for stretch in period)
    periods = min(FEW_PERIODS, 1 - np.log(100 * marcher.negligible) / fading)
    touched, left = False, 0.0
    for done in range(1, MOST_PERIODS):
        before = field.walls
        for stretch in period:
            field = marcher.cross(field, [stretch])
            touched |= field.fronts.size[field.fronts.position == field.mesh.length, 0].any()
        left = touched * np.abs(field.walls - before).max() / np.expm1(min(decay, 50))
        if done >= periods and left <= 100 * marcher.negligible:
            break
    return field, left
