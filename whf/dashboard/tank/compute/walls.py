"""A tank's floor and lid: what each is called, and what the level can do there."""

from dataclasses import dataclass

from whf.model.dynamics import Dynamics
from whf.text.settings import WallWords


@dataclass(frozen=True)
class Wall:
    """The floor or the lid. `dynamics` is turned so that this wall lies above the level."""

    event: str  # "empty" or "full", which also names the chance of being there in a level's law
    time: str  # the field of a tank's totals for the time spent pressed against it
    loss: str  # and that for the volume lost at it
    words: WallWords
    dynamics: Dynamics

    @property
    def leaps(self) -> bool:
        """Whether noise or a jump can lose volume here, which takes no time."""
        return bool(self.dynamics.can_leap.any())

    @property
    def holds(self) -> bool:
        """Whether time spent here is worth showing.

        Noise leaves a wall at once, and so does a level that jumps to it against its rate.
        """
        return not self.leaps or bool(((self.dynamics.rates >= 0) & ~self.dynamics.noisy).any())
