"""The long run, by a monotone coupling of a tank that starts empty and one that starts full.

The chain starts in its settled law, and the same transitions, jumps and noise drive both tanks. The
stationary level lies between theirs at all times, and each answer is monotone in the level. So an
interval that spans both tanks' answers allows for whatever bias the warm-up has left.
"""

import math
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods.progress import part, silent
from whf.methods.simulation.batch import CHUNK, PathBatch
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.engine import walk
from whf.methods.simulation.estimate import Estimate, Tally, Z
from whf.methods.simulation.legs import LevelRange
from whf.methods.simulation.levels import MOST_READINGS, SimulatedLevels, level_law, readings
from whf.methods.simulation.totals import accrued, greatest_rates, likely_pushes
from whf.model.dynamics import Dynamics
from whf.result import Fields, warn_of_accuracy
from whf.text import words

COALESCED = 1e-3  # the warm-up ends when the tanks' gap is down to this share of its first size
MOST_WARM_UP = 20_000  # events on a path


@dataclass(frozen=True)
class Bracket:
    """The two tanks, and the time for which they run before they are watched."""

    dynamics: Dynamics
    empty: LevelRange
    full: LevelRange
    warm_up: float


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedLongRun(Fields):
    """The settled tank. Each `Estimate` is one number, whose interval allows for the warm-up.

    Attributes
    ----------
    time_short, shortfall, time_spilling, spill
        As in `SimulatedTotals`, per unit of time.
    mean_level
        Averaged over time.
    periods_short
        The share of periods in which there is any shortfall; None with no period.
    """

    time_short: Estimate
    shortfall: Estimate
    time_spilling: Estimate
    spill: Estimate
    mean_level: Estimate
    periods_short: Estimate | None
    _bracket: Bracket
    _batch: PathBatch

    @property
    def warm_up(self) -> float:
        """The time for which paths ran before they were watched."""
        return self._bracket.warm_up

    def level_distribution(
        self, times: ArrayLike, levels: ArrayLike | None = None
    ) -> SimulatedLevels:
        """The level's law at times of the settled cycle, from as many paths again.

        The shapes are those of `Tank.simulate_level_distribution`, with one start.
        """
        bracket, asked = self._bracket, checks.numbers(times, "times")
        period, top = bracket.dynamics.period, bracket.full.level
        marks = np.linspace(0, top, 101) if levels is None else checks.numbers(levels, "levels")
        late = bracket.warm_up + (asked % period if period else 0 * asked)
        low, high = (
            level_law(bracket.dynamics, walls, deepcopy(self._batch), late, marks)
            for walls in (bracket.empty, bracket.full)
        )
        spans: dict[str, Any] = {
            name: replace(_spanning(one, getattr(high, name)), axes={**one.axes, "time": asked})
            for name, one in low.parts().items()
        }
        return replace(low, **spans)


def settled(
    dynamics: Dynamics, capacity: float, batch: PathBatch, warm_up: float | None
) -> SimulatedLongRun:
    """The long-run averages of a tank whose `capacity` is inf if it has no lid.

    The dynamics repeat or have one regime, and the batch starts in the chain's settled law.
    With no `warm_up`, one is found from trial paths.
    """
    chain = Chain(dynamics)
    bracket = _bracket(chain, capacity, batch, warm_up)
    window = max(bracket.warm_up, _shortest_window(chain, capacity))
    laps = round(window / dynamics.period) if dynamics.period else 1
    times = bracket.warm_up + np.linspace(0, window, laps + 1)
    batch = replace(batch, repeats=2)
    batch.check_work(
        chain.most_events(times[-1], bracket.empty),
        lambda states, rng: walk(chain, bracket.empty, states, times[-1], rng, stops=times),
        extra=laps,
    )

    pushes = likely_pushes(dynamics, bracket.full, np.array([window]))[:, 0] / window
    tops = np.append(greatest_rates(dynamics, bracket.full) + pushes, [bracket.full.level, 1.0])
    twin, sides = deepcopy(batch.rng), []
    for k, (walls, rng) in enumerate([(bracket.empty, twin), (bracket.full, batch.rng)]):
        side = replace(batch, rng=rng, progress=part(batch.progress, k, 2))
        tally = _time_averages(chain, walls, side, times)
        sides.append(tally.estimates(batch.paths, {}, times[-1], tops))
    *found, periods = map(_spanning, *sides)
    if not all(each.converged for each in found):
        warn_of_accuracy(
            f"After a warm-up of {words.number(bracket.warm_up)} the level still depends on "
            "where it started, so the intervals are wide. Give a longer warm-up."
        )
    later = replace(batch, rng=deepcopy(batch.rng), progress=silent)
    parts: list[Any] = [*found, periods if dynamics.period else None, bracket, later]
    return SimulatedLongRun(*parts)


def _time_averages(chain: Chain, walls: LevelRange, batch: PathBatch, times: Array) -> Tally:
    """Each path's six averages from the first time to the last. The times are a period apart."""
    tally = Tally((6,))
    for start in batch.chunks(max(min(CHUNK, MOST_READINGS // len(times)), 1)):
        seen = accrued(chain, walls, batch.states(start), times, batch.rng, integral=True)
        rates = (seen[..., -1] - seen[..., 0]) / (times[-1] - times[0])
        tally.add(np.vstack([rates, (np.diff(seen[1]) > 0).mean(axis=1)]))
    return tally


def _bracket(chain: Chain, capacity: float, batch: PathBatch, warm_up: float | None) -> Bracket:
    """Double the warm-up, unless one is given, until the two tanks meet on a few trial paths.

    With no lid, "full" is twice the highest level seen: a tank that drains from there within the
    warm-up has had many times its relaxation time.
    """
    period, empty = chain.dynamics.period, LevelRange(0.0, 0.0, capacity)

    def trial(walls: LevelRange, until: float) -> Array:
        rng, times = np.random.default_rng(0), np.linspace(0, until, 33)
        return readings(chain, walls, batch.trial_states(rng), times, rng)[0]

    def full(low: Array) -> LevelRange:
        return replace(empty, level=capacity if capacity < np.inf else 2 * low.max())

    time = _shortest_window(chain, capacity)
    while True:
        low = trial(empty, time)
        upper = full(low)
        gap = (trial(upper, time) - low)[:, -1].mean()
        if gap <= COALESCED * upper.level or chain.most_events(2 * time, empty) > MOST_WARM_UP:
            break
        time *= 2
    if warm_up is not None:
        time = math.ceil(warm_up / period) * period if period else warm_up
    return Bracket(chain.dynamics, empty, upper, time)


def _shortest_window(chain: Chain, capacity: float) -> float:
    """A period, or else a few of the chain's longest spells, within the budget of events."""
    if chain.dynamics.period:
        return chain.dynamics.period
    if chain.ringing.any():
        pace = chain.pace(LevelRange(0.0, 0.0, capacity))
        return float(min(4 / chain.ringing[chain.ringing > 0].min(), MOST_WARM_UP / 8 / pace))
    if capacity == np.inf:
        return 1.0
    speed = np.abs(chain.rate).max() + chain.volatility.max() ** 2 / capacity
    return float(min(capacity / speed, 1e100))


def _spanning(one: Estimate, other: Estimate) -> Estimate:
    """The midpoint of two estimates that bound the truth, with an interval that covers both."""
    gap = np.abs(one.values - other.values)
    low, high = np.minimum(one.low, other.low), np.maximum(one.high, other.high)
    return replace(
        one,
        values=(one.values + other.values) / 2,
        stderr=np.maximum(one.stderr, other.stderr) + gap / (2 * Z),
        low=low,
        high=high,
        converged=bool((gap <= (high - low) / 2).all()),
    )
