"""The transform under a repeating schedule: the field that one period back in time leaves as it is."""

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
MOST_PERIODS = 12


def repeat(
    marcher: Marcher, period: Sequence[Stretch], target: Array, decay: float
) -> tuple[Field, float]:
    """The field, and a bound on what the iteration left. A period discounts by exp(−decay).

    Without fronts a period is a linear map, and GMRES finds its fixed point. A few more periods
    then put the fronts in.
    """
    mesh = marcher.mesh
    plain = marcher.without_fronts()
    shape = (len(mesh), TERMS, *target.shape)
    size = int(np.prod(shape))

    def split(vector: Array) -> tuple[Array, Array]:
        return vector[:size].reshape(shape), vector[size:].reshape(2, *target.shape)

    def lap(vector: Array, target: Array) -> Array:
        field = plain.cross(plain_field(mesh, *split(vector), target), period)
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

    field = plain_field(mesh, *split(vector), target)
    fading = decay + sum(t * flow.leaving.min() for flow, t, _ in period)
    for _ in range(min(MOST_PERIODS, int(np.ceil(-np.log(100 * marcher.negligible) / fading)) + 1)):
        field = marcher.cross(field, period)
    return field, 2 * left
