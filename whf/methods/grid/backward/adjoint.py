"""The derivatives of one passage probability in every number of its problem, from two marches.

The answer is λ₀ᵀw₀, where w₀ is the backward field at time 0, and λ₀ reads it at the start. Each
step of the march solves (z − A) y = r. Marching λ forward in time through the transposed steps
gives a μ for each such solve, and a change δA in the operator then changes the answer by

    Σ over steps and poles of  μᵀ δA y.

That gives the derivative in each entry of B and V. The rest follow by scaling. Scaling a regime's B
and V is the same as scaling its length, and scaling every rate and every level changes nothing.

Source: this is the discrete adjoint of a time-stepping method, as in PETSc's `TSAdjointSolve`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from whf.checks import Array
from whf.methods import features
from whf.methods.error_budget import TRACKING_SHARE, ErrorBudget
from whf.methods.grid import cost
from whf.methods.grid.backward.question import barrier_data, regime_operators
from whf.methods.grid.components import Components
from whf.methods.grid.cost import Workload
from whf.methods.grid.march import Marcher
from whf.methods.grid.resolution import far_wall
from whf.methods.grid.resolution.domain import Domain
from whf.methods.grid.resolution.scales import Scales
from whf.methods.grid.resolution.time_steps import Stretch, backward_stretch
from whf.methods.grid.scheme import radau
from whf.methods.grid.scheme.field import Field
from whf.methods.grid.scheme.leg import Leg
from whf.methods.grid.solver import GridSolver
from whf.methods.grid.tracking import plans
from whf.methods.problem import Problem
from whf.methods.refinement import Run, Work

HIDDEN = 20  # e-folds of discount, beyond which nothing is marched
SLIVER = 1e-6  # of a regime: enough of it to say how fast the answer grows there
MOST_REGIMES = 3000  # that are marched, since all their legs are held in memory
STEPS_EACH_WAY = 1 + 2 * cost.AT_POLES  # plain steps, for a step back and its transpose


@dataclass(frozen=True, eq=False)
class Reading:
    """weights · E[exp(−cτ) payoff(state at τ); τ ≤ horizon], for a problem of one variant."""

    problem: Problem
    weights: Array
    payoff: Array
    horizon: float = np.inf

    def numbers(self) -> Array:
        """Every number that it depends on, in one vector."""
        problem, dynamics = self.problem, self.problem.dynamics
        horizon = 0 if np.isinf(self.horizon) else self.horizon
        scalars = problem.c[0], problem.levels[0], problem.rear_wall or 0, horizon
        arrays = dynamics.generators, dynamics.rates, problem.lengths[0], self.weights
        return _Numbers(*arrays, *scalars).flat()


class _Numbers(NamedTuple):
    """The numbers of a `Reading`, or the derivatives in them."""

    generators: Array
    rates: Array
    lengths: Array
    weights: Array
    c: float
    level: float
    rear_wall: float
    horizon: float

    def flat(self) -> Array:
        return np.concatenate([np.ravel(part) for part in self])


class _Gradient(NamedTuple):
    """The horizon cuts the last regime short, so other numbers also act through its length."""

    value: float
    direct: Array  # the derivative in each number, while the last regime's length is held
    of_last_length: Array  # the derivative of that length in each number
    by_last_length: tuple[float, float]  # the answer's slope in it, downwards and upwards


class Adjoint(GridSolver):
    """A point is a direction in which the `numbers` change. Its values are the answer's slopes, for
    a move against that direction and along it."""

    def __init__(self, reading: Reading, directions: Array) -> None:
        self.reading, self.directions, problem = reading, directions, reading.problem
        features.require("grid", problem)
        self.dynamics, c, level = problem.variant(0), problem.c[0], problem.levels[0]
        self.horizon = min(reading.horizon, HIDDEN / c if c else np.inf)
        away, finite_horizon = self.dynamics.mirrored(), min(self.horizon, 1e200)
        wall = far_wall.within_horizon(away, problem.rear_wall, level, finite_horizon)
        scales = Scales(self.dynamics, problem.lengths, wall.distance, c)
        domain = Domain(scales, wall, max(level, scales.usual_flight))
        super().__init__(domain, problem.states, tracks_fronts=False)
        self._gradients: dict[int, _Gradient] = {}  # by order

    def is_smooth(self, tol: float) -> bool:
        """Whether the march is short enough, and no atom puts a jump or a corner in the answer.

        Noise, jumps and smoothing have no adjoint here, so with them it is false too.
        """
        if not self.dynamics.straight or self.dynamics.smoothing:
            return False
        problem, weights, cycle = self.reading.problem, self.reading.weights, self.dynamics.lengths
        if np.isinf(self.horizon) or self.horizon / cycle.sum() * len(cycle) > MOST_REGIMES:
            return False
        if np.isinf(self.reading.horizon):
            untracked = plans.TransformAtoms(problem, 0, weights, tol).plan(until=0.0)
        else:
            walls = problem.levels[0], problem.rear_wall, problem.rear_absorbs
            atoms = plans.PassageAtoms.traced(
                self.dynamics, *walls, weights[None], self.horizon, tol
            )
            untracked, *_ = plans.for_risk(atoms, np.array([self.horizon]), TRACKING_SHARE * tol)
        return bool(np.max(untracked.hidden_error()) <= TRACKING_SHARE * tol)

    def kinks(self) -> Array:
        """Which directions move a rate from 0, where the answer has a corner."""
        rates = self.dynamics.rates.ravel()
        of_rates = self.directions[:, self.dynamics.generators.size :][:, : rates.size]
        return (of_rates != 0) @ (rates == 0)

    def value(self, order: int) -> float:
        """The answer itself, at this order."""
        self.rough(order)
        return self._gradients[order].value

    def workloads(self, order: int) -> Iterator[Workload]:
        regimes = len(self._stretches)
        factorizations = min(regimes, len(self.dynamics.lengths)) + 3
        yield Workload(1, factorizations, STEPS_EACH_WAY * order * (regimes / 2 + 2))

    def march(self, order: int, work: Work) -> Run:
        if order not in self._gradients:
            self._gradients[order] = self._gradient(Marcher(self.domain.mesh(order), work, True))
        value, direct, of_last_length, (shorter, longer) = self._gradients[order]
        # Where the horizon is a switch, a move either cuts a regime short or begins the next one.
        moved = self.directions @ of_last_length
        sides = [np.where(moved * side < 0, shorter, longer) * moved for side in (-1, 1)]
        # A slope brings down a factor of about cτ from the discount. Its square is safe.
        hidden = HIDDEN**2 * np.exp(-HIDDEN) if self.horizon < self.reading.horizon else 0.0
        errors = ErrorBudget(truncation=hidden + SLIVER * abs(value))
        return Run((self.directions @ direct + sides).T, errors)

    def _gradient(self, marcher: Marcher) -> _Gradient:
        problem, weights, stretches = self.reading.problem, self.reading.weights, self._stretches
        level, rates = problem.levels[0], self.dynamics.rates

        field, legs = Field.zero(marcher.mesh, barrier_data(self.reading.payoff[:, None])), []
        for _, stretch in reversed(stretches):
            legs.append(list(marcher.legs(field, stretch)))
            field = legs[-1][-1].end
        values = field.at(np.array([level]))[0, :, 0]

        row = _reading_row(field, level, weights)
        by_generator, by_log_rate = np.zeros(self.dynamics.generators.shape), np.zeros(rates.shape)
        by_duration = np.zeros(len(stretches))
        for n, (k, stretch) in enumerate(stretches):
            for leg in reversed(legs[-1 - n]):
                marcher.count_steps(field, (STEPS_EACH_WAY - 1) * leg.count)
                row, by_coupling, by_log_velocity = _transposed(leg, row)
                by_generator[k] += by_coupling
                by_log_rate[k] += by_log_velocity
                by_scale = (by_coupling * leg.operator.coupling).sum() + by_log_velocity.sum()
                by_duration[n] += by_scale / stretch.duration

        *whole, last, sliver = (k for k, _ in stretches)
        count = problem.lengths.shape[1]
        by_level = marcher.mesh.slope(field.smooth, level)[:, 0] @ weights
        direct = _Numbers(
            generators=by_generator,
            rates=np.divide(by_log_rate, rates, out=0 * by_log_rate, where=rates != 0),
            lengths=np.bincount(whole, by_duration[:-2], count),
            weights=values,
            c=-np.einsum("kii->", by_generator),
            level=float(by_level),
            rear_wall=-(by_log_rate.sum() + level * by_level) / (problem.rear_wall or np.inf),
            horizon=0.0,
        )
        nothing = _Numbers(0 * by_generator, 0 * rates, np.zeros(count), 0 * values, 0, 0, 0, 0)
        last_length = nothing._replace(lengths=-np.bincount(whole, minlength=count), horizon=1)
        slopes = by_duration[-2], by_duration[-1 if sliver != last else -2]
        return _Gradient(float(values @ weights), direct.flat(), last_length.flat(), slopes)

    @cached_property
    def _stretches(self) -> Sequence[tuple[int, Stretch]]:
        """Each with its regime, in order up to the horizon; and then a sliver of what follows."""
        problem, horizon, found = self.reading.problem, self.horizon, []
        operators = regime_operators(
            problem, Components(self.dynamics), problem.c[0], 0 * self.dynamics.rates
        )
        for k, start, length in self.dynamics:
            if start >= horizon * (1 - 1e-12):
                break
            cut = start + length > horizon * (1 + 1e-12)
            # The slope in the horizon needs short steps at that end too.
            gap = min(start, horizon - start - length)
            found.append(
                (k, backward_stretch(operators[k], horizon - start if cut else length, gap))
            )
            if cut:
                break
        return [*found, (k, Stretch(operators[k], SLIVER * found[-1][1].duration, np.inf))]


def _reading_row(field: Field, level: float, weights: Array) -> Field:
    """The field whose product with another reads that one at the level, with these weights."""
    mesh, row = field.mesh, Field.zero(field.mesh, 0 * field.boundary_data)
    if level in mesh.ends:
        row.walls[int(level > 0), :, 0] = weights
        return row
    return replace(row, smooth=np.multiply.outer(mesh.basis(level), weights[:, None]))


def _transposed(leg: Leg, row: Field) -> tuple[Field, Array, Array]:
    """The row that reads the leg's start as this one reads its end.

    Also that reading's derivatives in each entry of B, and in the logarithm of each velocity.
    """
    step, resolvent, states = leg.step, leg.step.resolvent, leg.operator.states
    dynamic, end = leg.operator.dynamic[..., None], radau.END[:, None, None, None]
    smooth, walls = row.smooth, row.walls
    by_coupling, by_log_velocity = np.zeros((states, states)), np.zeros(states)
    for k in reversed(range(leg.count)):
        y, y_at_walls = step.at_poles(*leg.step_starts[k], leg.wall_forcing[:, k])
        mu, mu_at_walls = resolvent.solve_transposed(end[..., None] * smooth, end * walls)
        products = mu.reshape(len(end), -1, states).mT @ y.reshape(len(end), -1, states)
        at_walls = (mu_at_walls * dynamic)[..., 0].mT @ y_at_walls[..., 0]
        by_coupling += (products + at_walls).sum(axis=0).real
        smooth = (step.weights[:, None] * mu).sum(axis=0).real
        walls = (step.wall_weights * mu_at_walls).sum(axis=0).real
        # The transport term of each state's equation is what its other terms leave over.
        by_log_velocity += (products * resolvent.shifted).sum(axis=(0, 2)).real
        by_log_velocity -= (smooth * leg.step_starts[k][0]).sum(axis=(0, 1, 3))
    return replace(row, smooth=smooth, walls=walls), by_coupling, by_log_velocity
