"""Where a backward march starts: the solution under what lasts for ever.

- With no rear wall and no period, the last regime's Wiener-Hopf factors give it exactly.
- Otherwise it is the fixed point of a cycle, in which an endless regime counts as one long step.
- A fixed point has its fronts smeared. If those matter, the march starts from nothing, in a future
  so far off that it is forgotten, and the solver extrapolates to there.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods import reach
from whf.methods.clock.profile import Profile
from whf.methods.error_budget import ITERATION_SHARE, ErrorBudget
from whf.methods.grid.backward.batches import Batch
from whf.methods.grid.backward.question import ENDS_PATHS, WAITS, BackwardQuestion, barrier_data
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution.time_steps import Stretch
from whf.methods.grid.scheme.deflation import Deflation
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.mesh import Mesh
from whf.methods.grid.scheme.periodic import fixed_point

# E-folds of discount in one cycle.
WEAK = 0.05  # under this, I − M may be nearly singular if there is a rear wall
STRONG = 2.0  # over this, GMRES converges in a few steps with no preconditioner

SELDOM = 1e-3
"""The size of an atom from the rear wall assumes that every path waits there. At least this share
of the paths is taken to do so. A smaller share costs little, since far periods are extrapolated."""


class Terminal(NamedTuple):
    field: Field
    errors: ErrorBudget
    escapes: Array  # the chances that a path ends within a cycle, on which the field rests


def from_factors(question: BackwardQuestion, mesh: Mesh, c: Array) -> Terminal:
    """For each of the discounts `c`, side by side."""
    generator, rates = question.dynamics.generators[-1], question.dynamics.rates[-1]
    profile, payoff = Profile.for_ever(generator, rates, c), question.payoff

    def exact(x: Array) -> Array:
        return np.concatenate(profile.at(x).real @ payoff[rates > 0], axis=-1)

    x = np.append(mesh.edges, mesh.length)
    at_edges = exact(x)
    rounding = profile.rounding(x, at_edges[..., : payoff.shape[1]], question.problem.pace).max()
    data = barrier_data(payoff, len(c))
    field = Field.without_fronts(mesh, mesh.project(exact), at_edges[[0, -1]], data)
    return Terminal(field, ErrorBudget(rounding=float(rounding)), np.ones(1))


def from_nothing(question: BackwardQuestion, mesh: Mesh) -> Terminal:
    """A field of zeros. Its escape is a low estimate, from the discount and the atoms that pass."""
    problem, payoff = question.problem, question.payoff
    if problem.mean:
        field = Field.zero(mesh, barrier_data(0 * payoff), np.ones(payoff.shape))
    else:
        field = Field.zero(mesh, barrier_data(payoff))
    folds = problem.c[0] * problem.lengths.sum() + SELDOM * question.atoms[0].largest_crossing
    return Terminal(field, ErrorBudget(), np.array([-np.expm1(-folds)]))


def from_cycle(
    question: BackwardQuestion, marcher: Marcher, batch: Batch, guesses: list[Field]
) -> Terminal:
    """The fixed point for a batch, given those of its variants on a coarser mesh, or none."""
    problem, lasting = question.problem, question.dynamics.lasting
    if question.period:
        cycle = question.stretches(batch.middle_c, batch.lengths.min(axis=0))
    else:
        step = question.scales.relaxation_time()
        cycle = [Stretch(question.operators(batch.middle_c)[-1], step, np.inf)]
        batch = replace(batch, lengths=np.array([[step]]))
    span, conditions = batch.lengths[0].sum(), cycle[0].operator.conditions
    march = partial(batch.march_back, marcher, stretches=cycle)
    mesh = marcher.mesh_for(cycle[0].operator)
    guess = Field.zero(mesh, barrier_data(question.payoff, len(batch.c)))
    guess = guess.with_values_of(guesses)
    folds = (batch.lengths @ (batch.c.min() + lasting.killing.min(axis=1))).min()
    source_size = span * max(np.max(stretch.operator.source) for stretch in cycle) or 1.0
    discounts = (batch.c - batch.middle_c)[: len(problem.c)] * span
    discounts = discounts + question.scales.slight_discount(span)
    preconditioner = partial(marcher.preconditioner, cycle, batch.lengths.mean(axis=0))

    if problem.rear_wall and conditions[1] is WAITS and folds < WEAK:
        # Deflation pins the values at the rear wall, much as a Dirichlet condition would.
        pinned = preconditioner((ENDS_PATHS, ENDS_PATHS), discounts)
        deflation = Deflation(
            march, guess, pinned, question.components, problem.rear_wall, source_size
        )
        field, escapes = deflation.mean_time() if problem.mean else deflation.transform()
        return Terminal(field, ErrorBudget(iteration=deflation.error), escapes)

    if problem.mean:  # solved in units of the cycle, and only in the states where it is finite
        infinite = reach.infinite_mean_states(lasting, problem.rear_wall, problem.rear_absorbs)
        finite = question.components.widened(~infinite[:, None])
        guess = Field.zero(mesh, 0 * guess.boundary_data, finite / source_size)
    # With no discount, paths escape through the walls alone, which the preconditioner allows for.
    escape, tol = -np.expm1(-folds) if folds else 1.0, ITERATION_SHARE * question.tol
    if folds > STRONG:  # then the error is at most the residual over the chance of escape
        field, residual = fixed_point(march, guess, None, tol * escape)
        error = residual / escape
    else:
        field, error = fixed_point(march, guess, preconditioner(conditions, discounts), tol)
    if problem.mean:
        field = field.from_vector(field.as_vector() * source_size)
        field = replace(field, source_weights=np.ones(finite.shape))
    return Terminal(field, ErrorBudget(iteration=error), np.array([escape]))
