"""The density of τ: the rate at which the barrier absorbs paths, apart from the atoms.

A corner of the risk is a jump of its density, and a smeared atom is a spike. So every front is
tracked, down to a far smaller size than for the risk itself.
"""

from whf.checks import Array
from whf.methods import reach
from whf.methods.error_budget import NEGLIGIBLE, ErrorBudget
from whf.methods.grid.forward.observables import Observable, passage_rate
from whf.methods.grid.forward.solver import ForwardSolver
from whf.methods.grid.forward.timeline import SAME_MOMENT
from whf.methods.grid.questions.passage import Passage
from whf.methods.grid.solver import METHOD
from whf.methods.grid.tracking import plans
from whf.methods.refinement import Solution, Tolerance


def density(passage: Passage, starts: Array, times: Array, tol: float) -> Solution:
    """Shaped (time, start), to within `tol` in its own unit, which is one over a time."""
    walls = passage.distance, passage.rear_wall
    earliest = reach.earliest(passage.dynamics, starts, *walls, times.max())
    possible = times[:, None] * (1 + SAME_MOMENT) >= earliest
    if not possible.any():
        return Solution(0.0 * possible, ErrorBudget(rounding=0.0 * possible), METHOD)
    observable = Observable(
        lambda leg, when: unit * passage_rate(leg, when),
        locates_atoms=True,
        # With noise, a switch leaves a cusp just after it, on which runs would converge slowly.
        before_jumps=bool(passage.dynamics.noisy.any()),
        cost=0.0,
    )
    question = passage.question(starts, times, observable)
    unit = min(question.scales.shortest_time, question.horizon)  # makes it comparable to a chance
    atoms = passage.atoms(question, NEGLIGIBLE * tol * unit)
    plan = plans.for_density(atoms, times, unit, tol * unit)
    aim = Tolerance(tol * unit)
    found = ForwardSolver(question, aim, plan, possible).refine(aim)
    return found.reshape(len(times), -1).scaled(1 / unit)
