"""The time short and spilling of each path, and the volumes involved.

On a leg of rate v that would end a distance d beyond a wall, the level is held at that wall for the
time d / |v|, and the volume d is short or spilled. A wall pushes back noise and jumps in no time,
and that push is short or spilled too. These volumes add up to the regulators of the two-sided
Skorokhod reflection. What a tank's zones add to the totals is in `zone_totals`.
"""

from dataclasses import dataclass, field

import numpy as np

from whf.checks import Array
from whf.methods.simulation.batch import CHUNK, PathBatch
from whf.methods.simulation.chain import Chain, rates_at
from whf.methods.simulation.engine import walk
from whf.methods.simulation.estimate import Estimate, Tally
from whf.methods.simulation.legs import ROUNDING, LevelRange
from whf.methods.simulation.levels import MOST_READINGS, at_times
from whf.methods.simulation.noise import NoisyLegs
from whf.methods.simulation.scatter import likely_rise
from whf.methods.simulation.zone_totals import ZoneTally, ZoneTotals
from whf.model.dynamics import Dynamics
from whf.result import Axes, Fields


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedTotals(Fields):
    """Means over [0, t], each an `Estimate` shaped (time, start).

    Attributes
    ----------
    time_short, shortfall
        The time spent empty with a negative rate, and the volume that this rate would have moved.
        Noise and jumps take no time there, but what the floor holds back of them is shortfall too.
    time_spilling, spill
        The same, for a full tank with a positive rate.
    time_below : Estimate or None
        The time spent at or below each trigger, shaped (time, zone, start). None with no zones.
    withheld : Estimate or None
        The volume that the zones add to the model's own flow. None with no zones.
    """

    time_short: Estimate
    shortfall: Estimate
    time_spilling: Estimate
    spill: Estimate
    time_below: Estimate | None = field(default=None, kw_only=True)
    withheld: Estimate | None = field(default=None, kw_only=True)


def mean_totals(
    dynamics: Dynamics, walls: LevelRange, batch: PathBatch, times: Array
) -> SimulatedTotals:
    """The mean of each total, up to each of the times."""
    chain, horizon = Chain(dynamics), float(times.max())
    batch.check_work(
        chain.most_events(horizon, walls),
        lambda states, rng: walk(chain, walls, states, horizon, rng, stops=times),
        extra=len(times),
    )
    tally = Tally((4, len(times), batch.starts))
    in_zones = ZoneTally(dynamics, times[:, None], (len(times), batch.starts))
    for start in batch.chunks(chunk_size(dynamics, times)):
        found, zoned = accrued(chain, walls, batch.states(start), times, batch.rng)
        for i in range(batch.starts):
            tally.add(found.swapaxes(1, 2)[..., start == i], (..., i))
            if zoned:
                in_zones.add(zoned.seen.swapaxes(1, 2)[..., start == i], (..., i))
    axes: Axes = {"time": times, "start": batch.names}
    tops = np.multiply.outer(greatest_rates(dynamics, walls), times[:, None])
    tops += likely_pushes(dynamics, walls, times)[..., None]
    return SimulatedTotals(
        *tally.estimates(batch.paths, axes, horizon, tops),
        **in_zones.estimates(batch.paths, axes, horizon),
    )


def chunk_size(dynamics: Dynamics, times: Array) -> int:
    """How many paths' totals at all the times fit in memory together."""
    return max(min(CHUNK, MOST_READINGS // len(times) // (1 + len(dynamics.zones) // 2)), 1)


def greatest_rates(dynamics: Dynamics, walls: LevelRange) -> Array:
    """The most that each of the four totals can grow in a unit of time, by the rates alone."""
    down = -rates_at(dynamics, walls.floor)
    up = rates_at(dynamics, walls.ceiling) * (walls.ceiling < np.inf)
    steady = ~dynamics.noisy  # only these hold the level at a wall
    by_wall = [((speeds[steady] > 0).any(), max(speeds.max(), 0.0)) for speeds in (down, up)]
    return np.array(by_wall, float).ravel()


def likely_pushes(dynamics: Dynamics, walls: LevelRange, times: Array) -> Array:
    """What noise and jumps add to each total on few paths, shaped (4, time)."""
    # Between two walls, each one pushes back noise at about the rate σ² / (2 × capacity).
    bouncing = dynamics.volatility.max() ** 2 / walls.ceiling * times
    pushes = np.zeros((4, len(times)))
    pushes[1] = likely_rise(dynamics.mirrored(), times) + bouncing
    if walls.ceiling < np.inf:
        pushes[3] = likely_rise(dynamics, times) + bouncing
    return pushes


def accrued(
    chain: Chain,
    walls: LevelRange,
    states: Array,
    times: Array,
    rng: np.random.Generator,
    integral: bool = False,
) -> tuple[Array, ZoneTotals | None]:
    """The four totals up to each time, shaped (total, path, time), and those of any zones.

    With `integral`, the level's integral is a fifth. With noise, only its mean is exact.
    """
    seen, so_far = np.empty((5, len(states), len(times))), np.zeros((5, len(states)))
    horizon = times.max()
    zoned = ZoneTotals(chain.triggers, len(states), times) if chain.dynamics.zones else None
    for legs, due, position, since in at_times(chain, walls, states, times, rng):
        if len(due):
            path = legs.path[due]
            gained = _gains(walls, legs.level[due], legs.rate[due], legs.began[due], since)
            seen[:, path, position] = so_far[:, path] + gained
        lengths = np.minimum(legs.ended, horizon) - legs.began
        going = slice(None) if len(legs.path) == len(states) else legs.path  # a slice is quicker
        so_far[:, going] += _gains(walls, legs.level, legs.rate, legs.began, lengths)
        if pushes := legs.pushes(walls):
            so_far[1, going] += pushes[0]
            so_far[3, going] += pushes[1]
        if zoned and legs.stay:
            zoned.add(legs, legs.stay, lengths, (due, position, since))
            so_far[4, going] += legs.stay.area
        elif integral and isinstance(legs, NoisyLegs):
            so_far[4, going] += legs.typical_rise(walls) * lengths
    return seen[: 4 + integral], zoned


def _gains(walls: LevelRange, level: Array, rate: Array, began: Array, length: Array) -> Array:
    """What straight legs add to the five totals. The floor is 0."""
    unbounded = level + rate * length
    gains = np.zeros((5, len(level)))
    gains[4] = (level + unbounded) / 2 * length
    for row, wall, sign in ((0, 0.0, -1), (2, walls.ceiling, 1)):
        (beyond,) = (unbounded > wall if sign > 0 else unbounded < wall).nonzero()
        volume, speed = sign * (unbounded[beyond] - wall), sign * rate[beyond]
        # As for a passage, to touch a wall within rounding is not to be held by it.
        volume *= volume > ROUNDING * (wall + speed * (began[beyond] + length[beyond]))
        held = np.divide(volume, speed, out=np.zeros(len(beyond)), where=speed > 0)
        gains[row, beyond], gains[row + 1, beyond] = held, volume
        gains[4, beyond] -= sign * volume * held / 2
    return gains
