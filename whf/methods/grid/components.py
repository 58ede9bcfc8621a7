"""The components of the grid's equation: one for each state, and one for each phase of a jump.

An exponential jump of mean μ makes the solution w feel its own average φ over the jump's size, at
the jump's rate λ. That average obeys an equation of the usual form, in which no time passes:

    ∂w/∂t + v ∂w/∂x = λ (φ − w) + …,        μ ∂φ/∂x = w − φ.

An Erlang jump is several of these in a row, each averaging the one before. The same equations hold
forward and backward in time. A constant w has φ = w, so a phase has its state's boundary data.
"""

import numpy as np
from scipy.linalg import block_diag

from whf.checks import Array
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.model.dynamics import Dynamics


class Components:
    """The states come first, in as many `copies` as are asked for, and the phases follow.

    Attributes
    ----------
    states : int
        How many come first.
    owner : (component,)
        Which of those each component is, or is a phase of.
    """

    def __init__(self, dynamics: Dynamics, copies: int = 1) -> None:
        self.dynamics, self.copies, self.states = dynamics, copies, copies * dynamics.states
        owner, self._averaged, self._ends = list(range(self.states)), [], []
        rates, sizes = [], []
        for kind in dynamics.jumps:
            rate, mean = np.tile(kind.rate, copies), np.tile(kind.mean, copies)
            # Rises and falls have phases of their own, so that no phase ever changes direction.
            for sign in (1, -1):
                comes = (rate > 0) & (sign * mean > 0)
                for state in np.flatnonzero(comes.any(axis=0)).tolist():
                    first = len(owner)
                    owner += [state] * kind.shape
                    self._averaged += [state, *range(first, len(owner) - 1)]
                    self._ends.append(len(owner) - 1)
                    rates += [rate[:, state] * comes[:, state]] * kind.shape
                    sizes += [sign * np.abs(mean[:, state]) / kind.shape] * kind.shape
        self.owner = np.array(owner)
        self._rates, self._sizes = np.reshape([rates, sizes], (2, len(rates), len(dynamics.rates)))

    def __len__(self) -> int:
        return len(self.owner)

    def widened(self, values: Array) -> Array:
        """Values (state, …) of the chain's states, for every component."""
        return values[self.owner % self.dynamics.states]

    def operator(
        self,
        regime: int,
        coupling: Array,
        conditions: tuple[Condition, Condition],
        source: Array | None = None,
    ) -> Operator:
        """The regime's equation, given the `coupling` and the `source` of the first components."""
        dynamics, phases = self.dynamics, len(self) - self.states
        velocity, diffusion, sources = np.zeros((3, len(self)))
        velocity[:], velocity[self.states :] = (
            self.widened(dynamics.rates[regime]),
            self._sizes[:, regime],
        )
        diffusion[: self.states] = self.widened(dynamics.volatility[regime])[: self.states] ** 2 / 2
        sources[: self.states] = 0.0 if source is None else source
        jump_rates = self._rates[:, regime]
        if phases:
            coupling = block_diag(coupling, -np.eye(phases))
            coupling[np.arange(self.states, len(self)), self._averaged] = 1
            for end in self._ends:
                state, rate = self.owner[end], jump_rates[end - self.states]
                coupling[state, [state, end]] += -rate, rate
        return Operator(coupling, velocity, conditions, sources[:, None], diffusion, jump_rates)
