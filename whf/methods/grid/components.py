"""The components of the grid's equation: one for each state, and one for each phase of a jump.

An exponential jump of mean μ makes the solution w feel its own average φ over the jump's size, at
the jump's rate λ. That average obeys an equation of the usual form, in which no time passes:

    ∂w/∂t + v ∂w/∂x = λ (φ − w) + …,        μ ∂φ/∂x = w − φ.

An Erlang jump is several of these in a row, each averaging the one before. The same equations hold
forward and backward in time. A constant w has φ = w, so a phase has its state's boundary data.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods.grid.resolution.layout import Layout
from whf.methods.grid.scheme.operator import Condition, Operator, Zones, snapped
from whf.model.dynamics import Dynamics


class Phase(NamedTuple):
    """One exponential part of one kind of jump, from one state."""

    state: int
    averages: int  # the component before it: its state, or the phase before
    is_last: bool  # and so the one that its state feels
    rate: Array  # λ in each regime
    size: Array  # μ in each regime


class Components:
    """The states come first, in as many `copies` as are asked for, and the phases follow.

    Attributes
    ----------
    states : int
        How many come first.
    owner : (component,)
        Which of those each component is, or is a phase of.
    layout : Layout or None
        Where the mesh has the dynamics' triggers, if they have any.
    """

    def __init__(self, dynamics: Dynamics, copies: int = 1, layout: Layout | None = None) -> None:
        self.layout = layout
        self.dynamics, self.copies, self.states = dynamics, copies, copies * dynamics.states
        self.phases: list[Phase] = []
        for kind, state in product(dynamics.jumps, range(self.states)):
            rate, mean = (values[:, state % dynamics.states] for values in (kind.rate, kind.mean))
            # Rises and falls have phases of their own, so that no phase ever changes direction.
            for sign in (1, -1):
                if (comes := rate * (sign * mean > 0)).any():
                    self._add_jump(state, comes, sign * np.abs(mean), kind.shape)
        self.owner = np.array([*range(self.states), *(phase.state for phase in self.phases)])

    def _add_jump(self, state: int, rate: Array, mean: Array, shape: int) -> None:
        for k in range(shape):
            before = len(self) - 1 if k else state
            self.phases.append(Phase(state, before, k == shape - 1, rate, mean / shape))

    def __len__(self) -> int:
        return self.states + len(self.phases)

    def widened(self, values: Array) -> Array:
        """Values (state, …) of the chain's states, for every component."""
        return values[self.owner % self.dynamics.states]

    def operator(
        self,
        regime: int,
        coupling: Array,
        conditions: tuple[Condition, Condition],
        source: Array | float = 0.0,
    ) -> Operator:
        """The regime's equation, given the `coupling` and the `source` of the first components."""
        velocity = self.widened(self.dynamics.rates[regime])
        diffusion = self.widened(self.dynamics.volatility[regime]) ** 2 / 2
        whole, sources = np.zeros((len(self), len(self))), np.zeros(len(self))
        whole[: self.states, : self.states], sources[: self.states] = coupling, source
        for row, phase in enumerate(self.phases, self.states):
            velocity[row], diffusion[row] = phase.size[regime], 0
            whole[row, [row, phase.averages]] = -1, 1
            if phase.is_last:
                whole[phase.state, [phase.state, row]] += -phase.rate[regime], phase.rate[regime]
        jump_rates = np.array([phase.rate[regime] for phase in self.phases])
        zones = self._zones(regime, velocity)
        return Operator(whole, velocity, conditions, sources[:, None], diffusion, jump_rates, zones)

    def _zones(self, regime: int, velocity: Array) -> Zones | None:
        """Given each component's velocity outside them. A zone changes only those of the states."""
        if not (layout := self.layout):
            return None
        triggers, rules, wall, open_zones = layout.placement(regime)
        velocities = np.tile(velocity, (len(rules), 1))
        velocities[:, : self.states] = np.tile(self.dynamics.zone_rates[regime, rules], self.copies)
        snapped_rows = np.array([snapped(row) for row in velocities])
        return Zones(triggers, snapped_rows, rules, layout.side, wall, open_zones)
