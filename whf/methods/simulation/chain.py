"""The dynamics as flat tables, from which many paths draw their next events at once.

Time is divided into stretches. They are the regimes or, with smoothing, the pieces of them on which
the generator is linear. In each stretch and state, one exponential clock runs. When it rings, the
outcome is a transition, a jump or, with smoothing, nothing.

Smoothing is followed exactly, by thinning. A share θ of the way through a stretch, the generator is
(1 − θ)A + θB, where A and B are those at its ends. So the clock runs at the faster of the two ends'
rates, and an outcome is drawn as B would with the chance θ, and otherwise as A would. At the slower
end, the spare rate goes to the outcome that changes nothing.

A killed path sits for ever in one extra state, the cemetery, where the level does not move.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.methods import features
from whf.methods.simulation.legs import ROUNDING, LevelRange
from whf.methods.simulation.noise import longest_legs
from whf.model import Model
from whf.model.dynamics import Dynamics
from whf.model.generator import killing_rates, off_diagonal
from whf.model.zones import Zone

NEVER = 1e150  # stands for an infinite time, yet can be multiplied by any rate


def dynamics_of(model: Model, zones: tuple[Zone, ...] = ()) -> Dynamics:
    """With the period kept even for a single regime, since the long run counts periods."""
    return replace(model.dynamics, period=model.period, zones=zones)


def rates_at(dynamics: Dynamics, level: Array | float) -> Array:
    """The rates in the zone of a level, or of one for each regime, shaped (regime, state)."""
    if not dynamics.zones:
        return dynamics.rates
    zone = (dynamics.triggers >= np.reshape(level, (-1, 1))).sum(axis=1)
    return dynamics.zone_rates[np.arange(len(zone)), zone]


class Chain:
    """The tables, indexed by cell = stretch × width + state.

    Every simulation builds one, so this is where a feature that it cannot take is refused.

    Attributes
    ----------
    width : int
        The number of states, with the cemetery as the last.
    ends, regime : ndarray, shape (stretch,)
        When each stretch ends, within the first period, and the regime that it is part of.
    rate, volatility, state, ringing, holding : ndarray, shape (cell,)
        The level's rate and noise, the state, the rate of its clock, and the clock's mean time.
    triggers, zone_rates : ndarray, shape (cell, zone) and (cell, 1 + zone)
        As in `Dynamics`. `rate` is the one above all triggers.
    barrier : ndarray of shape (cell,), or None
        The trigger of an event that is a zone, from one for each regime. A killed path has none.
    cumulative, targets : ndarray, shape (row, options)
        The outcomes' cumulative chances, and the cells that they lead to. There is a row for each
        cell. With smoothing that is for the start of its stretch, and the rows for the ends follow.
    phase_means, phases : ndarray, shape (row, options)
        An outcome's jump is the sum of so many exponential phases. Their mean is 0 for no jump.
    """

    def __init__(self, dynamics: Dynamics, barrier: Array | None = None) -> None:
        features.require("simulation", dynamics)
        self.dynamics, self.width = dynamics, dynamics.states + 1
        begins, generators = _stretches(dynamics)
        self.ends = np.append(begins[1:], dynamics.period or NEVER)
        self.lengths = self.ends - begins
        self.regime = np.searchsorted(dynamics.switch_times, begins, "right")
        self.state = np.tile(np.arange(self.width), len(begins))
        self.rate, self.volatility = map(self._by_cell, (dynamics.rates, dynamics.volatility))
        self.noisy = bool(self.volatility.any())
        self.triggers, self.zone_rates = np.zeros((len(self.rate), 0)), self.rate[:, None]
        if dynamics.zones:
            self.triggers = dynamics.triggers[self.regime].repeat(self.width, axis=0)
            by_zone = map(self._by_cell, dynamics.zone_rates.swapaxes(0, 1))
            self.zone_rates = np.column_stack(list(by_zone))
        self.barrier = None
        if barrier is not None:
            alive = self.state < dynamics.states
            self.barrier = np.where(alive, barrier[self.regime].repeat(self.width), -np.inf)
        self.layered = bool(dynamics.zones) or barrier is not None

        intensities = self._intensities(generators)
        self.ringing = intensities[: len(self.state)].sum(axis=1)
        self.holding = 1 / np.maximum(self.ringing, 1 / NEVER**1.5)

        # Each row lists only the outcomes that it can have, so sparse chains choose in few steps.
        self.options = max(1, int((intensities > 0).sum(axis=1).max()))
        outcomes = np.argsort(intensities == 0, axis=1, kind="stable")[:, : self.options]
        sums = np.take_along_axis(intensities, outcomes, axis=1).cumsum(axis=1)
        total = sums[:, -1:]
        self.cumulative = np.divide(sums, total, out=np.ones_like(sums), where=total > 0)

        cell = (np.arange(len(intensities)) % len(self.state))[:, None]
        self.targets = np.where(outcomes < self.width, cell - self.state[cell] + outcomes, cell)
        self.phase_means, self.phases = np.zeros((2, *outcomes.shape))
        for outcome, kind in enumerate(dynamics.jumps, self.width):
            self.phase_means += (outcomes == outcome) * self._by_cell(kind.mean)[cell] / kind.shape
            self.phases += (outcomes == outcome) * kind.shape

    def outcomes(self, cell: Array, left: Array | None, rng: np.random.Generator) -> Array:
        """Draw what each path's clock brings, as a flat index into the tables of outcomes.

        With smoothing, `left` is the time left in each path's stretch. The draw is a binary search
        in the cumulative chances.
        """
        row = cell
        if left is not None:
            as_at_end = rng.random(len(cell)) * self.lengths.take(cell // self.width) > left
            row = cell + as_at_end * len(self.state)
        if self.options == 1:
            return row
        uniform, choice, open_options = rng.random(len(row)), row * self.options, self.options
        while open_options > 1:
            half = open_options // 2
            choice += half * (self.cumulative.take(choice + (half - 1)) <= uniform)
            open_options -= half
        return choice

    def jump_sizes(self, outcomes: Array, rng: np.random.Generator) -> Array:
        """Draw the signed size of the jump of each outcome."""
        return self.phase_means.take(outcomes) * rng.standard_gamma(self.phases.take(outcomes))

    def next_stretch(self, cell: Array, time: Array) -> tuple[Array, Array]:
        """The same states in the stretch that begins at `time`, and when that stretch ends."""
        following = (cell + self.width) % len(self.rate)
        end = self.ends[following // self.width]
        if period := self.dynamics.period:
            # Counting whole laps keeps rounding from building up over many periods.
            done = np.where(following < self.width, 0.0, self.ends[cell // self.width])
            end = end + period * np.rint((time - done) / period)
        return following, end

    def edges(self, walls: LevelRange) -> Array:
        """The distinct triggers between the walls, rising and then inf, shaped (cell, edge)."""
        edges = self.triggers if self.barrier is None else np.c_[self.triggers, self.barrier]
        edges = np.sort(np.where((walls.floor < edges) & (edges < walls.ceiling), edges, np.inf))
        edges[:, :-1][edges[:, 1:] <= edges[:, :-1] * (1 + ROUNDING)] = np.inf
        return np.sort(edges)

    def heights(self, walls: LevelRange) -> Array:
        """Of the layers that the edges make, shaped (cell, 1 + edge). Unused ones are inf."""
        edges = self.edges(walls)
        lower = np.c_[np.full(len(edges), walls.floor), edges]
        upper = np.c_[edges, np.full(len(edges), np.inf)].clip(max=walls.ceiling)
        return np.subtract(upper, lower, out=np.full_like(upper, np.inf), where=lower < np.inf)

    def pace(self, walls: LevelRange) -> float:
        """A bound on the mean number of events in a unit of time, in the long run."""
        switches = len(self.ends) / self.dynamics.period if self.dynamics.period else 0
        return self.pace_between_switches(walls) + switches

    def pace_between_switches(self, walls: LevelRange) -> float:
        if not self.noisy:
            return float(self.ringing.max())
        fastest = np.abs(self.zone_rates).max(axis=1)
        narrowest = self.heights(walls).min(axis=1) if self.layered else walls.height
        return float((self.ringing + 1 / longest_legs(fastest, self.volatility, narrowest)).max())

    def most_events(self, horizon: float, walls: LevelRange) -> float:
        """A bound on the mean number of events on a path."""
        laps = horizon / self.dynamics.period + 1 if self.dynamics.period else 1
        return self.pace_between_switches(walls) * horizon + laps * len(self.ends)

    def _by_cell(self, values: Array) -> Array:
        """Values by regime and state, as one for each cell. They are 0 in the cemetery."""
        table = np.zeros((len(self.regime), self.width))
        table[:, :-1] = values[self.regime]
        return table.ravel()

    def _intensities(self, generators: Array) -> Array:
        """By row, the rate of each outcome: going to each state, each kind of jump, and nothing."""
        moves = np.zeros((*generators.shape[:2], self.width, self.width))
        moves[..., :-1, :-1] = off_diagonal(generators)
        moves[..., :-1, -1] = killing_rates(generators)
        moves = moves.reshape(len(generators), -1, self.width)
        further = [self._by_cell(kind.rate) for kind in self.dynamics.jumps]
        if self.dynamics.smoothing:
            leaving = moves.sum(axis=2)
            further.append(leaving.max(axis=0) - leaving)
        columns = [np.broadcast_to(rates, moves.shape[:2]) for rates in further]
        return np.dstack([moves, *columns]).reshape(-1, self.width + len(columns))


def _stretches(dynamics: Dynamics) -> tuple[Array, Array]:
    """When each stretch begins, and its generators, shaped (end, stretch, state, state).

    Without smoothing there is one end, as the generator is constant.
    """
    if not dynamics.smoothing:
        return dynamics.regime_starts, dynamics.generators[None]
    knots = dynamics.ramps.knots
    generators = dynamics.ramps.at(knots)
    if dynamics.period:
        return knots[:-1], np.array([generators[:-1], generators[1:]])
    generators[-1] = dynamics.generators[-1]  # exactly, since it holds for ever
    return knots, np.array([generators, [*generators[1:], generators[-1]]])
