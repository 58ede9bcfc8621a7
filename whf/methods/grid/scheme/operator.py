"""The equation of one regime, and the conditions at its walls.

    m ∂w/∂t + V ∂w/∂x = D ∂²w/∂x² + B w + f

w has a component for each state of the chain, with m = 1. If the level jumps, it also has one for
each *phase* of a jump, with m = 0: see `grid.components`. V and D are diagonal. V holds the
velocity with which each component is transported, and D = σ²/2 its diffusion. B couples the
components, and f is a source that does not depend on x.

A *quiet* component, with D = 0, needs a condition only at a wall where it flows in. Where it flows
out, its value at the wall is the one that arrives from inside. One that does not move follows
w′ = B w + f, at a wall as everywhere else. A *noisy* component needs a condition at both walls.

V may differ between the mesh's zones. Each trigger is then two faces back to back, and the solution
may jump between them. On the trigger itself it has the value of one, the *near* face. A quiet
component's value at a face is

    the one that arrives from inside the zone,   if it flows out there;
    that of the other face,                      if it flows in, and either it flows out of the
                                                 other face or this is the far face;
    given by w′ = B w + f,                       otherwise.

Backward in time, w is the worth of a path, and the near face is that of the trigger's own zone. The
last case is then a path that is held on the trigger. Forward in time the near face is the other
one, and the jump between the two is the chance of being held. A noisy component has the same value
and the same slope at both faces.
"""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from whf.checks import Array

INWARD = np.array([[1], [-1]])  # the direction into the domain, at the lower and the upper wall
WALLS = [0, -1]  # among the faces
SAME_VELOCITY = 1e-13  # a few hundred roundings, as between 0.3 and 3 × 0.1


class Condition(Enum):
    """What fixes the value of the components that flow in through a wall, and of noisy ones."""

    DIRICHLET = auto()
    """They take a given, constant value."""

    EVOLVING_DIRICHLET = auto()
    """They take a given value g, which follows g′ = B g. Going forward, g is the chain's law."""

    DYNAMIC = auto()
    """They follow w′ = B w + f at the wall, as if they did not move. Going backward in time, that
    makes a path wait at the wall until its state changes. Going forward, the wall absorbs it.
    A noisy component has ∂w/∂x = 0 instead, which reflects a path or absorbs it in the same way."""


class Zones(NamedTuple):
    """What a regime does in each zone of the mesh.

    Attributes
    ----------
    triggers
        The positions that its mesh must have as triggers.
    velocities : (zone, component)
    rules : (zone,)
        Which of the tank's zones each is part of, or 0 for none.
    side
        Of the near face of each trigger: +1 for the upper one, and −1 for the lower.
    stopping_wall, open
        For the first passage into a tank's zone: the wall (0 or −1) that stands on its trigger, and
        which zones of the whole mesh that leaves. The arrays are for those alone.
    """

    triggers: tuple[float, ...]
    velocities: Array
    rules: Array
    side: float
    stopping_wall: int | None = None
    open: range = range(0)


def snapped(velocity: Array) -> Array:
    """The velocities, with those that differ by rounding alone made the same."""
    same = np.abs(velocity[:, None] - velocity) <= SAME_VELOCITY * np.abs(velocity)
    return velocity[same.argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Operator:
    """The right-hand side B w − V ∂w/∂x + D ∂²w/∂x² + f, with a condition at each wall."""

    coupling: Array  # B
    velocity: Array  # the diagonal of V; with `zones`, where none of the tank's applies
    conditions: tuple[Condition, Condition]  # at the lower and the upper wall
    source: Array | float = 0.0  # (component, 1); f is this times the field's `source_weights`
    diffusion: Array = field(default_factory=lambda: np.zeros(0))  # the diagonal of D; by default 0
    jump_rates: Array = field(default_factory=lambda: np.zeros(0))  # of the jump of each phase
    zones: Zones | None = None

    def __post_init__(self) -> None:
        diffusion = self.diffusion if len(self.diffusion) else np.zeros(len(self.velocity))
        vars(self).update(velocity=snapped(self.velocity), diffusion=diffusion)

    @property
    def size(self) -> int:
        """The number of components."""
        return len(self.velocity)

    @property
    def states(self) -> int:
        """The number of components that are not phases. They come first."""
        return self.size - len(self.jump_rates)

    @cached_property
    def mass(self) -> Array:
        """The diagonal of m."""
        return 1.0 * (np.arange(self.size) < self.states)

    @cached_property
    def frequency(self) -> Array:
        """1 for a state, and its jump's rate for a phase. This times a velocity is a speed."""
        return np.append(np.ones(self.states), self.jump_rates)

    @cached_property
    def noisy(self) -> Array:
        return self.diffusion > 0

    @cached_property
    def has_noise(self) -> bool:
        return bool(self.noisy.any())

    # The zones.

    @cached_property
    def velocities(self) -> Array:
        """Shaped (zone, component)."""
        return self.zones.velocities if self.zones else self.velocity[None]

    @cached_property
    def by_zone(self) -> list["Operator"]:
        """For each zone, the operator that has its velocities everywhere. Equal ones are shared."""
        if not self.zones:
            return [self]
        rows = {row.tobytes(): row for row in self.velocities}
        uniform = {key: replace(self, velocity=row, zones=None) for key, row in rows.items()}
        return [uniform[row.tobytes()] for row in self.velocities]

    @cached_property
    def in_force(self) -> Array:
        """For each trigger of the mesh, whether it is more than an ordinary edge in this regime."""
        changes = np.diff(self.zones.rules) != 0 if self.zones else np.zeros(0, bool)
        return np.logical_or(changes, self.dynamic[1:-1].reshape(-1, 2 * self.size).any(axis=1))

    # What fixes each component at each face. The masks are shaped (face, component).

    @cached_property
    def opposite(self) -> Array:
        """For each face, the other one of its trigger. A wall is its own."""
        faces = np.arange(2 * len(self.velocities))
        return (faces + np.where(faces % 2, 1, -1)).clip(0, faces[-1])

    @cached_property
    def far(self) -> Array:
        """Shaped (face,). The walls are not far faces."""
        side = self.zones.side if self.zones else 0
        return (self.opposite - np.arange(len(self.opposite))) * side > 0

    @cached_property
    def inward(self) -> Array:
        """The velocity from the face into its zone."""
        return (INWARD * self.velocities[:, None]).reshape(-1, self.size)

    @cached_property
    def inflow(self) -> Array:
        return (self.inward > 0) & ~self.noisy

    @cached_property
    def outflow(self) -> Array:
        """The components whose value is the one that arrives from inside."""
        return (self.inward < 0) & ~self.noisy

    @cached_property
    def prescribed(self) -> Array:
        """Those whose value is given."""
        return (self.inflow | self.noisy) & self._walls_with(dynamic=False)

    @cached_property
    def flat(self) -> Array:
        """Those that have no slope."""
        return self.noisy & self._walls_with(dynamic=True)

    @cached_property
    def linked(self) -> Array:
        """Those that take their value from the opposite face."""
        return self.inflow & (self.outflow[self.opposite] | self.far[:, None])

    @cached_property
    def dynamic(self) -> Array:
        """Those that follow m w′ = B w + f."""
        return ~(self.noisy | self.outflow | self.prescribed | self.linked)

    def _walls_with(self, dynamic: bool) -> Array:
        found = np.zeros((len(self.inward), 1), bool)
        found[WALLS, 0] = [(each is Condition.DYNAMIC) == dynamic for each in self.conditions]
        return found

    @cached_property
    def evolving(self) -> Array:
        """For each wall, whether its given values change with time."""
        return np.array([each is Condition.EVOLVING_DIRICHLET for each in self.conditions])

    # Where jumps and corners of the solution travel, and how fast they die out. With zones, ask
    # `by_zone` for all but the first two.

    @cached_property
    def carries_fronts(self) -> Array:
        """The quiet states. Noise smooths a front at once, and a phase only follows its state."""
        return (self.mass > 0) & ~self.noisy

    @cached_property
    def top_speed(self) -> float:
        """Of any front."""
        return float(np.abs(self.velocities[:, self.carries_fronts]).max(initial=0))

    @cached_property
    def same_velocity(self) -> Array:
        """Which pairs of states carry a front together."""
        carries = self.carries_fronts
        return (self.velocity[:, None] == self.velocity) & carries[:, None] & carries

    @cached_property
    def exchange_rates(self) -> Array:
        """How fast each state exchanges with the components of other fronts, in or out."""
        across = self.coupling * ~self.same_velocity
        return np.maximum(self.mass @ across, across.sum(axis=1))

    @cached_property
    def jump_decay_rates(self) -> Array:
        """For each state, the slowest rate at which a jump in the states of its velocity decays."""
        rates = -self.coupling.diagonal().copy()
        shared = self.same_velocity[self.same_velocity.sum(axis=1) > 1]
        for members in np.unique(shared, axis=0):
            rates[members] = -np.linalg.eigvals(self.coupling[np.ix_(members, members)]).real.max()
        return rates
