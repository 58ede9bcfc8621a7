"""The equation of one regime, and the conditions at its walls.

    m ∂w/∂t + V ∂w/∂x = D ∂²w/∂x² + B w + f

w has a component for each state of the chain, with m = 1. If the level jumps, it also has one for
each *phase* of a jump, with m = 0: see `grid.components`. V and D are diagonal. V holds the
velocity with which each component is transported, and D = σ²/2 its diffusion. B couples the
components, and f is a source that does not depend on x.

A *quiet* component, with D = 0, needs a condition only at a wall where it flows in. Where it flows
out, its value at the wall is the one that arrives from inside. One that does not move follows
w′ = B w + f, at a wall as everywhere else. A *noisy* component needs a condition at both walls.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np

from whf.checks import Array

INWARD = np.array([[1], [-1]])  # the direction into the domain, at the lower and the upper wall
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


@dataclass(frozen=True, eq=False)
class Interface:
    """A point at which a condition takes the equation's place, unlike an ordinary edge of a cell.

    The two walls are the interfaces. Each component has one of four roles there: `outflow`,
    `prescribed`, `dynamic` or `flat`.
    """

    condition: Condition
    inward: Array  # each component's velocity away from the interface, into the domain
    noisy: Array

    @property
    def inflow(self) -> Array:
        return (self.inward > 0) & ~self.noisy

    @property
    def outflow(self) -> Array:
        """The components whose value here is the one that arrives from inside."""
        return (self.inward < 0) & ~self.noisy

    @property
    def prescribed(self) -> Array:
        """The components whose value here is given."""
        return ((self.inward > 0) | self.noisy) & (self.condition is not Condition.DYNAMIC)

    @property
    def flat(self) -> Array:
        """The components that have no slope here."""
        return self.noisy & (self.condition is Condition.DYNAMIC)

    @property
    def dynamic(self) -> Array:
        """The components that follow m w′ = B w + f here."""
        given = self.condition is not Condition.DYNAMIC
        return (self.inward == 0 if given else self.inward >= 0) & ~self.noisy


def snapped(velocity: Array) -> Array:
    """The velocities, with those that differ by rounding alone made the same."""
    same = np.abs(velocity[:, None] - velocity) <= SAME_VELOCITY * np.abs(velocity)
    return velocity[same.argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Operator:
    """The right-hand side B w − V ∂w/∂x + D ∂²w/∂x² + f, with a condition at each wall."""

    coupling: Array  # B
    velocity: Array  # the diagonal of V
    conditions: tuple[Condition, Condition]  # at the lower and the upper wall
    source: Array | float = 0.0  # (component, 1); f is this times the field's `source_weights`
    diffusion: Array = field(default_factory=lambda: np.zeros(0))  # the diagonal of D; by default 0
    jump_rates: Array = field(default_factory=lambda: np.zeros(0))  # of the jump of each phase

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

    @cached_property
    def interfaces(self) -> list[Interface]:
        pairs = zip(self.conditions, INWARD * self.velocity, strict=True)
        return [Interface(condition, inward, self.noisy) for condition, inward in pairs]

    # The interfaces' masks, stacked as (wall, component).

    @cached_property
    def inflow(self) -> Array:
        return np.array([interface.inflow for interface in self.interfaces])

    @cached_property
    def outflow(self) -> Array:
        return np.array([interface.outflow for interface in self.interfaces])

    @cached_property
    def prescribed(self) -> Array:
        return np.array([interface.prescribed for interface in self.interfaces])

    @cached_property
    def dynamic(self) -> Array:
        return np.array([interface.dynamic for interface in self.interfaces])

    @cached_property
    def flat(self) -> Array:
        return np.array([interface.flat for interface in self.interfaces])

    @cached_property
    def evolving(self) -> Array:
        """For each wall, whether its given values change with time."""
        return np.array([each is Condition.EVOLVING_DIRICHLET for each in self.conditions])

    # Where jumps and corners of the solution travel, and how fast they die out.

    @cached_property
    def carries_fronts(self) -> Array:
        """The quiet states. Noise smooths a front at once, and a phase only follows its state."""
        return (self.mass > 0) & ~self.noisy

    @cached_property
    def top_speed(self) -> float:
        """Of any front."""
        return float(np.abs(self.velocity[self.carries_fronts]).max(initial=0))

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
