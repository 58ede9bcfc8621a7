"""The first passage time τ of each path: when its level first goes strictly beyond a wall.

For an event that is a zone, it is when the level is first at or below the trigger. A path is
dropped as soon as it has passed, or can no longer pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from whf import checks
from whf.checks import Array
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.chain import Chain, dynamics_of, rates_at
from whf.methods.simulation.engine import MOST_EVENTS, walk
from whf.methods.simulation.legs import ROUNDING, Legs, LevelRange
from whf.methods.simulation.scatter import variances
from whf.model import Model
from whf.model.dynamics import Dynamics

MOST_KEPT = 10_000_000  # passage times held at once, by the answers that need them all


@dataclass(frozen=True)
class Goal:
    """The event to wait for.

    Attributes
    ----------
    dynamics : Dynamics
    walls : LevelRange
    direction : float
        +1 to pass the ceiling, or −1 to pass the floor.
    rear_absorbs : bool
        Whether a path ends when it passes the other wall.
    rear_counts : bool
        Whether that is the event too.
    barrier : ndarray of shape (regime,), optional
        A trigger, which takes the floor's place as the goal.
    """

    dynamics: Dynamics
    walls: LevelRange
    direction: float
    rear_absorbs: bool = False
    rear_counts: bool = False
    barrier: Array | None = None

    def chain(self) -> Chain:
        return Chain(self.dynamics, self.barrier)

    def wall(self, direction: float) -> float:
        return self.walls.ceiling if direction > 0 else self.walls.floor

    @property
    def exits(self) -> tuple[float, ...]:
        """The directions in which a passage ends a path."""
        return (self.direction, -self.direction)[: 1 + self.rear_absorbs]

    @property
    def wanted(self) -> tuple[float, ...]:
        """The directions in which a passage is the event."""
        return (self.direction, -self.direction)[: 1 + self.rear_counts]

    @property
    def can_end(self) -> Array:
        """Where the event can happen, shaped (regime, state)."""
        dynamics = self.dynamics
        ways = [
            (way * self._rates(way) > 0) | dynamics.towards(way).can_leap for way in self.wanted
        ]
        can_end = np.any(ways, axis=0)
        if self.barrier is not None:  # the next regime's trigger may be above the level
            following = np.append(self.barrier[1:], self.barrier[0] if dynamics.period else 0)
            can_end |= (following > self.barrier)[:, None]
        return can_end

    @property
    def at_once(self) -> Array:
        """The first states in which the event surely happens at time 0."""
        level, noisy = self.walls.level, self.dynamics.noisy[0]
        if self.barrier is not None:
            return np.full(len(noisy), level <= self.barrier[0] * (1 + ROUNDING))
        at_walls = [
            (level == self.wall(way)) & ((way * self._rates(way)[0] > 0) | noisy)
            for way in self.wanted
        ]
        return np.any(at_walls, axis=0)

    def _rates(self, direction: float) -> Array:
        """The rates next to that wall, or just above the barrier, shaped (regime, state)."""
        level = self.wall(direction) if self.barrier is None else self.barrier * (1 + ROUNDING)
        return rates_at(self.dynamics, level)


@dataclass(frozen=True)
class Passages:
    """For each path of a chunk: its start, its passage time (or inf) and its state then."""

    start: Array
    time: Array
    state: Array
    undecided: Array  # whether it might yet pass, after the horizon


def passages(
    goal: Goal, batch: PathBatch, horizon: float, most_events: int = MOST_EVENTS
) -> Iterator[Passages]:
    """Run the batch up to the horizon, and yield the passages of each chunk of paths."""
    chain = goal.chain()
    can_pass = _can_pass(goal, chain)
    at_once = goal.at_once  # these need no simulating

    def unstarted(start: Array, states: Array) -> Passages:
        undecided = ~at_once.take(states)
        return Passages(start, np.where(undecided, np.inf, 0.0), states.copy(), undecided)

    def follow(found: Passages, rng: np.random.Generator) -> Iterator[Legs]:
        (only,) = found.undecided.nonzero()
        if not len(only):
            return
        for legs in walk(chain, goal.walls, found.state, horizon, rng, only, most_events):
            _record_decided(legs, goal, chain, can_pass, horizon, found)
            yield legs

    most = chain.most_events(horizon, goal.walls)
    batch.check_work(most, lambda s, rng: follow(unstarted(s, s), rng))
    for start in batch.chunks():
        found = unstarted(start, batch.states(start))
        for _ in follow(found, batch.rng):
            pass
        yield replace(found, state=chain.state.take(found.state))


def passage_times(goal: Goal, batch: PathBatch, horizon: float) -> tuple[Array, Array]:
    """Every path's passage time, shaped (path, start), and how many are undecided, by start."""
    check_kept(batch)
    times, filled = np.empty(batch.paths * batch.starts), 0
    undecided = np.zeros(batch.starts)
    for found in passages(goal, batch, horizon):
        times[filled : filled + len(found.time)] = found.time
        filled += len(found.time)
        undecided += np.bincount(found.start[found.undecided], minlength=batch.starts)
    return times.reshape(batch.paths, -1), undecided


def check_kept(batch: PathBatch) -> None:
    """Refuse more paths than there is room to keep the passage times of."""
    checks.count(batch.paths, "The number of paths", 1, MOST_KEPT // batch.starts)


def _record_decided(
    legs: Legs, goal: Goal, chain: Chain, can_pass: Array | None, horizon: float, found: Passages
) -> None:
    """Note and drop the paths whose fate this leg decides."""
    for direction in goal.exits:
        if chain.barrier is None:
            hit, time = legs.crossing(goal.wall(direction), direction)
        else:
            hit, time = legs.at_or_below(chain.barrier)
        if len(hit):
            if not (in_time := time <= horizon * (1 + ROUNDING)).all():
                hit, time = hit[in_time], time[in_time]
            path = legs.path.take(hit)
            legs.going[hit] = found.undecided[path] = False
            if direction in goal.wanted:
                found.time[path], found.state[path] = time, legs.cell.take(hit)
    if can_pass is not None:
        lost = ~can_pass.take(legs.cell)
        legs.going[lost] = found.undecided[legs.path[lost]] = False


def _can_pass(goal: Goal, chain: Chain) -> Array | None:
    """The cells from which the level may yet move towards the goal. None if all can."""
    dynamics = goal.dynamics
    lasting = slice(None) if dynamics.period else slice(-1, None)
    links = dynamics.generators[lasting].max(axis=0) > 0
    reached = goal.can_end[lasting].any(axis=0)
    while (more := links[:, reached].any(axis=1) & ~reached).any():
        reached |= more
    if reached.all() and not dynamics.killing.any():
        return None
    can_pass = np.ones((len(chain.ends), chain.width), bool)
    can_pass[lasting, :-1], can_pass[:, -1] = reached, False
    return can_pass.ravel()


def default_horizon(goal: Goal) -> float:
    """A horizon that is long on every time scale of the model."""
    dynamics, walls = goal.dynamics, goal.walls
    lasting = slice(None) if dynamics.period else slice(-1, None)
    leaving = -dynamics.generators[lasting].diagonal(axis1=1, axis2=2)
    leaving = sum((kind.rate[lasting] for kind in dynamics.jumps), leaving)
    speeds = np.abs(dynamics.zone_rates[lasting])
    marks = (walls.level, walls.floor, walls.ceiling, *dynamics.triggers.ravel())
    span = np.ptp([x for x in marks if np.isfinite(x)])
    scales = [20 * (dynamics.period or 0.0)]
    if leaving.any():
        scales += [1000 / leaving.max(), 20 / leaving[leaving > 0].min()]
    if speeds.any():
        scales += [20 * span / speeds.max(), 2 * span / speeds[speeds > 0].min()]
    if not dynamics.lasting.straight:
        scales.append(_diffusion_horizon(goal, span))
    last_change = dynamics.switch_times.max(initial=0.0) + dynamics.smoothing / 2
    return min(4 * last_change + max(scales), 1e100) or 1.0


def _diffusion_horizon(goal: Goal, span: float) -> float:
    """A time by which the drift has crossed the `span`, and outrun the noise and the jumps.

    With little drift that is never. Then it is as long as a path can comfortably be followed.
    """
    lasting = replace(goal.dynamics.lasting, smoothing=0.0)  # which hardly changes the drift
    drift, variance = np.abs(lasting.drifts).min(), variances(lasting).max()
    pace = Chain(lasting).pace(goal.walls)
    with np.errstate(over="ignore"):
        affordable = MOST_EVENTS / 5 / pace if pace else 1e6 * span**2 / variance
        return float(min(20 * (span + variance / drift) / drift if drift else np.inf, affordable))


def barrier(model: Model, direction: float, level: float) -> Goal:
    """The free level's passage beyond `level` above its start, or below it."""
    walls = LevelRange(ceiling=level) if direction > 0 else LevelRange(floor=-level)
    return Goal(dynamics_of(model), walls, direction)
