"""The transform E[exp(−cτ)] and the mean time E[τ].

Both are found backward in time, for every level and state at once. But if every path has passed by
a known time T, they can be found forward instead:

    E[τ] = ∫ P(τ > t) dt over [0, T],
    E[exp(−cτ)] = P(τ ≤ T), for paths that are also killed at the rate c.

Under a period that is quicker if T is soon, or if atoms last long. Going back, every period starts
fronts that must all be tracked for as long.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.errors import USE_SIMULATION, MethodError
from whf.methods import reach, slowest
from whf.methods.grid.backward.question import BackwardQuestion
from whf.methods.grid.backward.solver import BackwardSolver, solvers
from whf.methods.grid.cost import USUAL_PERIODS
from whf.methods.grid.forward.observables import MEAN_SURVIVAL
from whf.methods.grid.questions.passage import Passage, risk
from whf.methods.grid.solver import cheapest_first
from whf.methods.problem import Problem
from whf.methods.refinement import Attempt, Solution, Tolerance, first_to_converge
from whf.model.generator import closure

MOST_REGIMES = 20_000  # that are marched forward in place of a backward solution
SOONEST = 1e-3  # of T: a mean is taken to be no less than this, in choosing which fronts to track


def transform_solvers(problem: Problem, tol: float) -> list[BackwardSolver]:
    """From the one that tracks no fronts to the one that tracks all that matter at `tol`."""
    return solvers(BackwardQuestion(problem, tol))


def transform_attempts(problem: Problem, tol: float) -> Iterator[Attempt]:
    """The same, in the order in which to try them."""
    return cheapest_first(transform_solvers(problem, tol), tol)


def transform_seconds(problem: Problem, tol: float, order: int) -> float:
    """Roughly the time of one run with no fronts."""
    return BackwardSolver(BackwardQuestion(problem, tol)).seconds(order)


def transform_as_risk(problem: Problem, starts: Array, tol: float) -> Solution | None:
    """For the weights `starts` (start, state), if going forward serves better; or else None."""
    if not problem.dynamics.period:
        return None
    horizon = _forward_horizon(BackwardQuestion(problem, tol, starts.max(axis=0) > 0))
    if np.isinf(horizon):
        return None
    dynamics = problem.dynamics
    killed = replace(dynamics, generators=dynamics.generators - problem.c * np.eye(problem.states))
    passage = Passage(killed, problem.levels[0], problem.rear_wall, problem.rear_absorbs)
    return risk(passage, starts, np.array([horizon]), Tolerance(tol))[0]


def mean_time(problem: Problem, wanted: Array, rtol: float) -> Solution:
    """From each of the `wanted` states (a mask), in which it must be finite."""
    question, dynamics = BackwardQuestion(problem, rtol, wanted), problem.dynamics
    # The backward solution has no meaning in a class of states where it is infinite at some levels.
    visited = wanted @ closure(dynamics.moves)
    meaningless = (
        visited & reach.infinite_mean_states(dynamics, problem.rear_wall, problem.rear_absorbs)
    ).any()
    if (meaningless or dynamics.period) and not (problem.squared or problem.rear_absorbs):
        horizon = _forward_horizon(question, however_late=meaningless)
        if np.isfinite(horizon):
            return _mean_by_survival(problem, np.eye(len(wanted))[wanted], horizon, rtol)
    if meaningless and (dynamics.period or dynamics.is_zoned):
        raise MethodError(
            "The mean time is finite only because the level cannot get away from where it "
            "starts, and no time limits the wait. The grid cannot take that. Ask for the risk.",
            remedy=USE_SIMULATION,
        )
    return first_to_converge(cheapest_first(solvers(question), rtol), Tolerance(1e-300, rtol))


def _forward_horizon(question: BackwardQuestion, however_late: bool = False) -> float:
    """The time T, if a march forward to it serves better than going back; or else infinity."""
    problem, dynamics = question.problem, question.dynamics
    atoms_last = question.atoms[0].start_lasts > USUAL_PERIODS * dynamics.lengths.sum()
    far = however_late or atoms_last
    periods = MOST_REGIMES // len(dynamics.lengths) if far else USUAL_PERIODS
    return slowest.latest(dynamics, question.wanted, problem.levels[0], problem.rear_wall, periods)


def _mean_by_survival(problem: Problem, starts: Array, horizon: float, rtol: float) -> Solution:
    passage = Passage(problem.dynamics, problem.levels[0], problem.rear_wall)
    earliest = reach.earliest(passage.dynamics, starts, passage.distance, passage.rear_wall).min()
    aim = Tolerance(rtol * max(earliest / horizon, SOONEST))
    question = passage.question(starts, np.array([horizon]), MEAN_SURVIVAL)
    found = first_to_converge(passage.attempts(question, aim), Tolerance(1e-300, rtol))
    return found.scaled(horizon)
