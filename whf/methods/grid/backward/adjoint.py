"""The derivatives of one passage probability in every number of its problem, from two marches.

The answer is λ₀ᵀw₀, where w₀ is the backward field at time 0, and λ₀ reads it at the start. Each
step of the march solves (z − A) y = r. Marching λ forward in time through the transposed steps
gives a μ for each such solve, and a change δA in the operator then changes the answer by

    Σ over steps and poles of  μᵀ δA y.

That gives the derivative in each entry of B and V. The rest follow by scaling. Scaling a regime's B
and V is the same as scaling its length, and scaling every rate and every level changes nothing.

Noise, jumps and smoothing spoil some of those scalings, and their own numbers are left out.
`Adjoint.unknown` says which slopes are then left to finite differences.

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
from whf.methods.grid.slicing import Slicing
from whf.methods.grid.solver import GridSolver
from whf.methods.grid.tracking import plans
from whf.methods.grid.tracking.backward_plans import TransformAtoms
from whf.methods.problem import Problem
from whf.methods.refinement import Run, Tolerance, Work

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
        further = np.append(dynamics.noise_and_jumps, dynamics.smoothing)
        return _Numbers(*arrays, *scalars, further).flat()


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
    further: Array  # those of the noise, the jumps and the smoothing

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
    a move against that direction and along it.

    They aim at the share `tol` of themselves or of the answer. A smoothed generator is marched with
    its ramps in so many `pieces`.
    """

    def __init__(self, reading: Reading, directions: Array, tol: float, pieces: int = 0) -> None:
        self.reading, self.directions, self.tol, self.pieces = reading, directions, tol, pieces
        problem = reading.problem
        features.require("grid", problem)
        self.dynamics, c, level = problem.variant(0), problem.c[0], problem.levels[0]
        self.marched = self.dynamics.sliced(pieces) if pieces else self.dynamics
        self.parts = Components(self.marched)
        self.horizon = min(reading.horizon, HIDDEN / c if c else np.inf)
        away, finite_horizon = self.dynamics.mirrored(), min(self.horizon, 1e200)
        wall = far_wall.within_horizon(away, problem.rear_wall, level, finite_horizon)
        scales = Scales(self.dynamics, problem.lengths, wall.distance, c)
        flat = False, bool(problem.rear_wall) and not problem.rear_absorbs
        domain = Domain(scales, wall, max(level, scales.usual_flight), flat=flat)
        super().__init__(domain, len(self.parts), tracks_fronts=False)
        self._gradients: dict[int, _Gradient] = {}  # by order

    @cached_property
    def aim(self) -> Tolerance:
        if self.dynamics.smoothing and not self.pieces:
            return self._sliced(1).aim
        self.rough(2)
        return Tolerance(self.tol * max(abs(self._gradients[2].value), 1e-18), self.tol)

    @cached_property
    def slicing(self) -> Slicing | None:
        needed = self.dynamics.smoothing and not self.pieces
        return Slicing(self._sliced, self.aim) if needed else None

    def _sliced(self, pieces: int) -> "Adjoint":
        return Adjoint(self.reading, self.directions, self.tol, pieces)

    def is_smooth(self, tol: float) -> bool:
        """Whether the march is short and has no zones, and no atom bends or breaks the answer."""
        problem, weights = self.reading.problem, self.reading.weights
        cycle = self.dynamics.outline.lengths
        if self.dynamics.is_zoned:  # the transposed steps know of no triggers
            return False
        if np.isinf(self.horizon) or self.horizon / cycle.sum() * len(cycle) > MOST_REGIMES:
            return False
        if np.isinf(self.reading.horizon):
            untracked = TransformAtoms(problem, 0, weights, tol).plan(until=0.0)
        else:
            walls = problem.levels[0], problem.rear_wall, problem.rear_absorbs
            atoms = plans.PassageAtoms.traced(
                self.dynamics, *walls, weights[None], self.horizon, tol
            )
            untracked, *_ = plans.for_risk(atoms, np.array([self.horizon]), TRACKING_SHARE * tol)
        return not untracked.fine and bool(np.max(untracked.hidden_error()) <= TRACKING_SHARE * tol)

    def unknown(self) -> Array:
        """Which directions have no slope here.

        That includes those that move a rate from 0, where the answer has a corner.
        """
        dynamics, nothing = self.dynamics, self._zeros()
        smoothed = bool(dynamics.smoothing)
        unknown = nothing._replace(
            rates=(dynamics.rates == 0) | dynamics.noisy,
            lengths=nothing.lengths + smoothed,
            rear_wall=not dynamics.straight,
            horizon=smoothed,
            further=nothing.further + 1,
        )
        return (self.directions != 0) @ (unknown.flat() > 0)

    def _zeros(self) -> _Numbers:
        dynamics, lengths = self.dynamics, self.reading.problem.lengths[0]
        arrays = 0 * dynamics.generators, 0 * dynamics.rates, 0 * lengths, np.zeros(dynamics.states)
        return _Numbers(*arrays, 0, 0, 0, 0, np.zeros(dynamics.noise_and_jumps.size + 1))

    def workloads(self, order: int) -> Iterator[Workload]:
        regimes = len(self._stretches)
        factorizations = min(regimes, len(self.marched.lengths)) + 3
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
        level, rates, states = problem.levels[0], self.marched.rates, problem.states

        payoff = self.parts.widened(self.reading.payoff[:, None])
        field, legs = Field.zero(marcher.mesh, barrier_data(payoff)), []
        for _, stretch in reversed(stretches):
            legs.append(list(marcher.legs(field, stretch)))
            field = legs[-1][-1].end
        values = field.at(np.array([level]))[0, :states, 0]

        row = _reading_row(field, level, np.pad(weights, (0, len(payoff) - states)))
        by_generator, by_log_rate = np.zeros(self.marched.generators.shape), np.zeros(rates.shape)
        by_duration = np.zeros(len(stretches))
        for n, (k, stretch) in enumerate(stretches):
            for leg in reversed(legs[-1 - n]):
                marcher.count_steps(field, (STEPS_EACH_WAY - 1) * leg.count)
                row, by_coupling, by_log_velocity = _transposed(leg, row)
                by_generator[k] += by_coupling[:states, :states]
                by_log_rate[k] += by_log_velocity[:states]
                by_scale = (by_coupling * leg.operator.coupling).sum() + by_log_velocity.sum()
                by_duration[n] += by_scale / stretch.duration

        by_level, nothing = (
            marcher.mesh.slope(field.smooth, level)[:states, 0] @ weights,
            self._zeros(),
        )
        direct = nothing._replace(
            generators=by_generator,
            rates=np.divide(by_log_rate, rates, out=0 * by_log_rate, where=rates != 0),
            weights=values,
            c=-np.einsum("kii->", by_generator),
            level=float(by_level),
            rear_wall=-(by_log_rate.sum() + level * by_level) / (problem.rear_wall or np.inf),
        )
        if self.pieces:
            return _Gradient(
                float(values @ weights), self._by_regime(direct).flat(), nothing.flat(), (0, 0)
            )

        *whole, last, sliver = (k for k, _ in stretches)
        count = problem.lengths.shape[1]
        direct = direct._replace(lengths=np.bincount(whole, by_duration[:-2], count))
        last_length = nothing._replace(lengths=-np.bincount(whole, minlength=count), horizon=1)
        slopes = by_duration[-2], by_duration[-1 if sliver != last else -2]
        return _Gradient(float(values @ weights), direct.flat(), last_length.flat(), slopes)

    def _by_regime(self, by_slice: _Numbers) -> _Numbers:
        """A slice has the rates of the regime that it lies in, and a mean of the generators."""
        ramps = self.dynamics.ramps
        begins, sampled = ramps.slices(self.pieces)
        shares = np.array([ramps.shares(time) for time in sampled])
        within = np.arange(shares.shape[1])[:, None] == ramps.switch_times.searchsorted(
            begins, "right"
        )
        generators = np.tensordot(shares.T, by_slice.generators, 1)
        return by_slice._replace(generators=generators, rates=within @ by_slice.rates)

    @cached_property
    def _stretches(self) -> Sequence[tuple[int, Stretch]]:
        """Each with its regime, in order up to the horizon; and then a sliver of what follows."""
        problem, horizon, found = self.reading.problem, self.horizon, []
        marched = replace(problem, dynamics=self.marched)
        operators = regime_operators(marched, self.parts, problem.c[0], 0 * self.marched.rates)
        for k, start, length in self.marched:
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
        row.faces[int(level > 0), :, 0] = weights
        return row
    return replace(row, smooth=np.multiply.outer(mesh.basis(level), weights[:, None]))


def _transposed(leg: Leg, row: Field) -> tuple[Field, Array, Array]:
    """The row that reads the leg's start as this one reads its end.

    Also that reading's derivatives in each entry of B, and in the logarithm of each velocity.
    """
    step, resolvent, states = leg.step, leg.step.resolvent, leg.operator.size
    dynamic, end = leg.operator.dynamic[..., None], radau.END[:, None, None, None]
    smooth, faces = row.smooth, row.faces
    by_coupling, by_log_velocity = np.zeros((states, states)), np.zeros(states)
    for k in reversed(range(leg.count)):
        y, y_at_faces = step.at_poles(*leg.step_starts[k], leg.face_forcing[:, k])
        mu, mu_at_faces = resolvent.solve_transposed(end[..., None] * smooth, end * faces)
        products = mu.reshape(len(end), -1, states).mT @ y.reshape(len(end), -1, states)
        at_faces = (mu_at_faces * dynamic)[..., 0].mT @ y_at_faces[..., 0]
        by_coupling += (products + at_faces).sum(axis=0).real
        smooth = (step.weights[:, None] * mu).sum(axis=0).real
        faces = (step.face_weights * mu_at_faces).sum(axis=0).real
        # The transport term of each state's equation is what its other terms leave over.
        by_log_velocity += (products * resolvent.shifted).sum(axis=(0, 2)).real
        by_log_velocity -= (smooth * leg.step_starts[k][0]).sum(axis=(0, 1, 3))
    return replace(row, smooth=smooth, faces=faces), by_coupling, by_log_velocity
