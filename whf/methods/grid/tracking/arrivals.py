"""The times at which atoms are at a wall."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from whf.checks import Array

FINE_BLUR = 0.003  # the least `blur` that the first three runs of a fine plan tell from a jump


@dataclass(frozen=True)
class Arrivals:
    """Each array has an entry for each arrival of an atom at a wall.

    Attributes
    ----------
    time, window
        When it arrives, and how far from that time a coarse mesh still cannot tell whether it has.
    mass
        A bound on its probability, times any discount.
    untrackable
        The share of that mass which has moved between close rates. It is spread too thinly for any
        mesh, yet is no longer a jump that could be tracked.
    blur
        The standard deviation that noise has given it, as a share of the furthest that it has been.
    grazing
        Whether it is at the wall just at a switch, which may turn it back.
    near_miss
        Whether it grazes only nearly. Its error then changes sign from one mesh to the next.
    at_rear
        Whether the wall is the rear wall, and not the barrier.
    at_trigger
        Whether it is at a trigger, and at no wall.
    """

    time: Array
    window: Array
    mass: Array
    untrackable: Array
    blur: Array
    grazing: Array
    near_miss: Array
    at_rear: Array
    at_trigger: Array

    @classmethod
    def at(
        cls,
        time: ArrayLike,
        window: ArrayLike,
        mass: Array,
        untrackable: ArrayLike = 0.0,
        blur: ArrayLike = 0.0,
        grazing: bool = False,
        near_miss: ArrayLike = False,
        at_rear: ArrayLike = False,
        at_trigger: ArrayLike = False,
    ) -> Self:
        """One arrival for each `mass`. The rest may be the same for all."""
        columns = time, window, mass, untrackable, blur, grazing, near_miss, at_rear, at_trigger
        return cls(*(np.full(mass.shape, column) for column in columns))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        parts = parts or [cls.at(0.0, 0.0, np.zeros(0))]
        return cls(*(np.concatenate([vars(p)[f.name] for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.time)

    def where(self, chosen: Array) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    def needs_fine_mesh(self, threshold: float) -> bool:
        """Whether noise has blurred an atom over the threshold, too little for a coarse mesh."""
        return bool(((self.blur > 0) & (self.mass * self.untrackable > threshold)).any())

    def unresolved(self, fine: bool) -> Self:
        """Without the blurred atoms that a `fine` mesh resolves."""
        return self.where(self.blur < FINE_BLUR) if fine else self

    def last(self, threshold: float) -> float:
        """A time by which all the atoms over the threshold have arrived; 0 if there are none."""
        late = (self.time + self.window)[self.mass > threshold]
        return float(np.nextafter(late.max(), np.inf)) if late.size else 0.0

    def untracked(self, until: float, threshold: float = 0.0) -> Array:
        """The mass of each that is left to the mesh, if fronts over the threshold are tracked."""
        if_tracked = np.minimum(self.mass, threshold + self.mass * self.untrackable)
        return np.where(self.time < until, if_tracked, self.mass)

    def total(self, errors: Array) -> Array:
        """The hidden error, given what each arrival (…, arrival) could cause.

        These add up, except that near misses vary from run to run, so only the worst can hide.
        """
        return errors @ ~self.near_miss + (errors * self.near_miss).max(axis=-1, initial=0)
