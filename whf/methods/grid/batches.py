"""Variants of a sweep that are so alike that they march as the columns of one field."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from whf.checks import Array
from whf.methods.grid.field import Field
from whf.methods.grid.march import Marcher, Stretch

MOST_DISCOUNT = 3.0  # e-folds in one regime, by which the variants of a batch may differ
MOST_RATIO = 2.2  # between their lengths of a regime
MOST_COLUMNS = 200


@dataclass(frozen=True)
class Batch:
    """Each variant has `columns` columns of the field, side by side."""

    variants: Array
    lengths: Array  # (variant, regime)
    c: Array  # (variant,)
    columns: int

    @property
    def middle(self) -> float:
        """The discount that the batch's flows hold. The rest of each variant's is applied apart."""
        return float(self.c.min() + self.c.max()) / 2

    def back(self, marcher: Marcher, field: Field, regimes: Sequence[Stretch]) -> Field:
        """Go back with no fronts through the last regimes, given at their shortest."""
        if len(self.c) == 1:
            return marcher.cross(field, regimes[::-1])
        discount = np.repeat(self.c - self.middle, self.columns)
        for stretch, lengths in zip(regimes[::-1], self.lengths.T[::-1], strict=False):
            extra = np.repeat(lengths - stretch.duration, self.columns)
            field = marcher.cross_together(field, stretch, extra, discount)
        return field

    def split(self, field: Field) -> list[Field]:
        """Each variant's own field. If the batch was marched as one, they all share it."""
        if len(self.c) == 1:
            return [field] * len(self.variants)
        return [field.holding(part) for part in np.split(field.vector(), len(self.c), axis=1)]


def batches(variants: Array, lengths: Array, c: Array, columns: int) -> Iterator[Batch]:
    """Of some of the variants, given the `lengths` (variant, regime) and discounts of all."""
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
