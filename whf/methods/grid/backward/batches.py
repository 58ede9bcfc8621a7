"""The variants of a sweep, marched together as the columns of one field.

Factorizing a step costs far more than taking it for one more column. So variants that are alike
share the steps of the shortest lengths and the middle discount, and each makes up its difference:

- A longer regime takes more of the same steps. The part of a step that is left over comes first,
  and is read off that step's collocation polynomial.
- A further discount δ commutes with the operator. So a step may leave it out, let the boundary data
  grow as exp(δt) instead, and multiply the result by exp(−δ·dt).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from whf.checks import Array
from whf.methods.grid import cost
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution.time_steps import Stretch
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.mesh import COINCIDE

# How far the variants of one batch may differ.
MOST_DISCOUNT = 3.0  # e-folds in one regime; a step follows so much growth to many digits
MOST_RATIO = 2.2  # between their lengths of a regime, since all wait for the longest
MOST_COLUMNS = 200  # beyond these a factorization is a small part of the cost anyway


@dataclass(frozen=True)
class Batch:
    """Each variant has `columns` columns of the field, side by side.

    If `lengths` and `c` have one row, the variants are all the same as far as the batch is marched.
    """

    variants: Array
    lengths: Array  # (variant, regime)
    c: Array  # (variant,)
    columns: int

    @property
    def middle_c(self) -> float:
        """The discount that the batch's operators hold."""
        return float(self.c.min() + self.c.max()) / 2

    def march_back(self, marcher: Marcher, field: Field, stretches: Sequence[Stretch]) -> Field:
        """Go back with no fronts through the last regimes, which are given at their shortest."""
        if len(self.c) == 1:
            return marcher.cross(field, stretches[::-1])
        discount = np.repeat(self.c - self.middle_c, self.columns)
        for stretch, lengths in zip(stretches[::-1], self.lengths.T[::-1], strict=False):
            extra = np.repeat(lengths - stretch.duration, self.columns)
            field = _cross_together(marcher, field, stretch, extra, discount)
        return field

    def split(self, field: Field) -> list[Field]:
        """Each variant's own field."""
        if len(self.c) == 1:
            return [field] * len(self.variants)
        parts = np.split(field.as_vector(), len(self.c), axis=1)
        return [field.from_vector(part) for part in parts]


def batches(variants: Array, lengths: Array, c: Array, columns: int) -> Iterator[Batch]:
    """Group some of the variants, given the `lengths` (variant, regime) and discounts of all."""
    members: list[int] = []
    for variant in variants[np.lexsort((*lengths[variants].T[::-1], c[variants]))].tolist():
        wider = [*members, variant]
        shortest, longest = lengths[wider].min(axis=0), lengths[wider].max(axis=0)
        alike = (
            np.ptp(c[wider]) * longest.max(initial=0) <= MOST_DISCOUNT
            and (longest <= MOST_RATIO * shortest).all()
            and len(members) * columns < MOST_COLUMNS
        )
        if not alike:
            yield Batch(np.array(members), lengths[members], c[members], columns)
        members = wider if alike else [variant]
    yield Batch(np.array(members), lengths[members], c[members], columns)


def _cross_together(
    marcher: Marcher, field: Field, stretch: Stretch, extra: Array, discount: Array
) -> Field:
    """Cross a stretch, each column with its own `extra` time and further `discount`."""
    count = int(stretch.rule.steps(marcher.mesh.order, stretch.duration / stretch.scale))
    step = marcher.step(stretch.operator, stretch.duration / count)
    whole, part = np.divmod(extra / step.dt + COINCIDE, 1)
    growth = radau.to_poles(np.exp(np.outer(radau.NODES[1:] * step.dt, discount)))
    forcing = growth[:, None, None] * (field.boundary_data * stretch.operator.prescribed[..., None])
    marcher.count_steps(field, count + whole.max() + cost.AT_POLES * extra.any())

    smooth, faces = field.smooth, field.faces
    if extra.any():
        weights = radau.interpolation(part) * np.exp(-discount * part * step.dt)[:, None]
        of_start, of_poles = weights[:, 0], radau.on_poles(weights)
        smooth_at_poles, faces_at_poles = step.at_poles(smooth, faces, forcing)
        smooth = of_start * smooth + np.einsum("cz,z...c->...c", of_poles, smooth_at_poles).real
        faces = of_start * faces + np.einsum("cz,z...c->...c", of_poles, faces_at_poles).real

    fading = np.exp(-discount * step.dt)
    for steps_left in reversed(range(count + int(whole.max()))):
        next_smooth, faces_at_poles = step.advance(smooth, faces, forcing)
        begun = steps_left < count + whole  # the shorter variants wait, so that all end together
        smooth = np.where(begun, next_smooth * fading, smooth)
        faces = np.where(begun, radau.at_end(faces_at_poles) * fading, faces)
    return replace(field, smooth=smooth, faces=faces)
