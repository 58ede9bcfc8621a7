"""A backward question: a `Problem` as operators and boundary data, with the cells that suit it."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from whf.checks import Array
from whf.methods import features, reach
from whf.methods.error_budget import ErrorBudget
from whf.methods.grid.components import Components
from whf.methods.grid.resolution import far_wall
from whf.methods.grid.resolution.domain import Anchor, Domain
from whf.methods.grid.resolution.layout import Layout
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.resolution.time_steps import Stretch, backward_stretch
from whf.methods.grid.scheme.operator import Condition, Operator
from whf.methods.grid.tracking.backward_plans import TransformAtoms
from whf.methods.problem import Problem
from whf.methods.refinement import PROBES, Run
from whf.model.dynamics import Dynamics

# What the scheme's conditions mean going backward.
ENDS_PATHS, WAITS = Condition.DIRICHLET, Condition.DYNAMIC


def regime_operators(
    problem: Problem,
    components: Components,
    c: float,
    sources: Array,
    waits_if_unbounded: bool = False,
) -> list[Operator]:
    """Each regime's equation, given its `sources` (regime, state).

    With no rear wall, a path is lost at the far wall unless it `waits_if_unbounded`.
    """
    waits = not problem.rear_absorbs if problem.rear_wall else waits_if_unbounded
    conditions = (ENDS_PATHS, WAITS if waits else ENDS_PATHS)
    couplings: Array = problem.dynamics.generators - c * np.eye(problem.states)
    if problem.squared:  # a second copy of the states has the first's solution as its source
        couplings = np.kron(np.eye(2), couplings)
        couplings += sources.max() * np.eye(2 * problem.states, k=-problem.states)
        sources = np.hstack([sources, 0 * sources])
    parts = enumerate(zip(couplings, sources, strict=True))
    return [components.operator(k, coupling, conditions, source) for k, (coupling, source) in parts]


def barrier_data(payoff: Array, variants: int = 1) -> Array:
    """A field's `boundary_data`: each variant's payoff at the barrier, and 0 at the far wall."""
    wide = np.tile(payoff, variants)
    return np.array([wide, 0 * wide])


class BackwardQuestion:
    """A point is a variant and a level or, for a mean time, one of the `wanted` states.

    Parameters
    ----------
    wanted
        A mask of the states from which the answer is wanted; by default all.

    Attributes
    ----------
    c : (variant,)
    payoff : (component, column)
        Only for the problem's `columns` that can be other than 0, which are those of the states
        that can rise at some time.
    has_factors
        Whether the last regime's Wiener-Hopf factors give the solution after the last switch.
    levels
        Each level of the problem, times each of the `PROBES`.
    """

    def __init__(self, problem: Problem, tol: float, wanted: Array | None = None) -> None:
        features.require("grid", problem)
        self.dynamics, self.period = problem.variant(0), problem.dynamics.period
        anywhere, rear_wall = np.ones((1, problem.states)), problem.rear_wall
        if self.period and rear_wall and not reach.crosses(self.dynamics, anywhere, rear_wall):
            problem = replace(problem, rear_absorbs=True)  # no path at the rear wall can ever pass
        self.problem, self.tol = problem, tol
        self.wanted = np.ones(problem.states, bool) if wanted is None else wanted
        self.c = np.broadcast_to(problem.c, problem.variants)

        self.columns: Array = self.dynamics.can_rise.sum(axis=0) @ problem.target > 0
        self.columns[self.columns.argmax()] = True  # at least one, even if nothing rises

        factorizes = self.dynamics.straight and features.takes(
            "factorization", self.dynamics.lasting
        )
        self.has_factors = factorizes and not (rear_wall or problem.mean)
        self.far_wall = far_wall.for_passage(problem, tol, self.has_factors)
        self.components = self._components(self.dynamics)
        self.payoff = self.components.widened(problem.target[:, self.columns])
        self.scales = Scales(self.dynamics, self.lengths, self.far_wall.distance, problem.c.max())
        self.levels = np.minimum(np.outer(problem.levels, PROBES).ravel(), self.far_wall.distance)
        self._operators: dict[float, list[Operator]] = {}

    def _components(self, dynamics: Dynamics) -> Components:
        layout = (
            Layout(dynamics, self.far_wall.distance, backward=True) if dynamics.is_zoned else None
        )
        return Components(dynamics, 2 if self.problem.squared else 1, layout)

    @cached_property
    def lengths(self) -> Array:
        """Shaped (variant, regime)."""
        problem = self.problem
        return problem.lengths[np.arange(problem.variants) % len(problem.lengths)]

    def sliced(self, pieces: int) -> "BackwardQuestion":
        """The question of a smoothed chain with its ramps in so many pieces, on the same domain.

        Its variants must share their switch times.
        """
        found, dynamics = copy(self), self.dynamics.sliced(pieces)
        vars(found).pop("lengths")
        found.problem = replace(
            self.problem, dynamics=dynamics, switch_times=dynamics.switch_times[None]
        )
        found.dynamics, found._operators = dynamics, {}
        found.components = self._components(dynamics)
        return found

    @cached_property
    def domain(self) -> Domain:
        levels, scales = self.problem.levels, self.scales
        nearest, furthest = max(levels.min(), scales.usual_flight), levels.max()
        inside = 0 < furthest < 0.9 * scales.length  # nearer the far wall, its own cells will do
        anchor = Anchor(furthest, furthest / 8) if inside else None
        flat = False, not self.problem.rear_absorbs
        return Domain(
            scales,
            self.far_wall,
            nearest,
            front_anchor=anchor,
            flat=flat,
            layout=self.components.layout,
        )

    @cached_property
    def atoms(self) -> list[TransformAtoms]:
        """For each variant. Variants of c share those of the least c."""
        problem, count = self.problem, len(self.problem.switch_times)
        distinct = [TransformAtoms(problem, k, 1.0 * self.wanted, self.tol) for k in range(count)]
        return distinct * (problem.variants // count)

    def operators(self, c: float) -> list[Operator]:
        """Each regime's. They are kept, since a marcher knows a factorized step by its operator.

        A mean time's source is 1, in a unit of time that makes its fronts comparable to chances. A
        transform needs no source; it is given the rate at which paths are stopped, for `Deflation`.
        """
        if c not in self._operators:
            sources = c + self.dynamics.killing
            if self.problem.mean:
                sources = np.full_like(sources, 1 / self.scales.shortest_time)
            # With factors, the far wall is beyond every path that matters, so any condition will
            # do. One that makes paths wait starts no jump there.
            self._operators[c] = regime_operators(
                self.problem, self.components, c, sources, self.has_factors
            )
        return self._operators[c]

    def stretches(self, c: float, lengths: Array) -> list[Stretch]:
        """The first regimes, with these lengths, in the order of time."""
        starts = np.cumsum(lengths) - lengths
        found = map(backward_stretch, self.operators(c), lengths.tolist(), starts.tolist())
        ends_abruptly = np.roll(self.dynamics.abrupt, -1).tolist()
        return [each._replace(abrupt=end) for each, end in zip(found, ends_abruptly, strict=False)]

    def report(self, values: Array, errors: ErrorBudget, escapes: Array) -> Run:
        """Values (variant, level × probe, component, column) and the variants' errors, by point."""
        problem, last = self.problem, self.components.states
        values = values[:, :, last - problem.states : last]
        whole = np.zeros((*values.shape[:-1], len(self.columns)))
        whole[..., self.columns] = values
        probed = whole.reshape(-1, len(PROBES), *problem.target.shape)
        if problem.mean:  # its errors are in proportion to it
            unit = self.scales.shortest_time
            means = probed[0, :, :, 0].T[self.wanted] * (2 * unit**2 if problem.squared else unit)
            errors = errors.map(lambda item: item * np.abs(means[:, 0]))
            return Run(means[:, 0], errors, watched=means[:, 1:])
        # If every run took noise for the chance of escape, they could all agree on a wrong answer.
        # So that chance must converge too, to within a factor of about e.
        escape = np.full((len(probed), 1), self.tol * np.log(escapes).sum())
        watched = np.hstack([probed[:, 1:].reshape(len(probed), -1), escape])
        return Run(probed[:, 0], errors.map(lambda item: item.repeat(len(problem.levels))), watched)
