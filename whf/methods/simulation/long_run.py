"""The long run, by a monotone coupling of a tank that starts empty and one that starts full.

The chain starts in its settled law, and the same transitions, jumps and noise drive both tanks. The
stationary level lies between theirs at all times, and each answer is monotone in the level. So an
interval that spans both tanks' answers allows for whatever bias the warm-up has left. Only the
volume withheld may not be monotone, but it differs only on paths whose tanks have yet to meet.

With both zones and noise, each tank has noise of its own. Their laws still bound the stationary
one, and the two count as having met once they have crossed.
"""

import math
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.methods.progress import part, silent
from whf.methods.simulation.batch import PathBatch
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.engine import walk
from whf.methods.simulation.estimate import Estimate, Tally, Z
from whf.methods.simulation.legs import LevelRange
from whf.methods.simulation.levels import SimulatedLevels, level_law, readings
from whf.methods.simulation.totals import accrued, chunk_size, greatest_rates, likely_pushes
from whf.methods.simulation.zone_totals import ZoneTally
from whf.model.dynamics import Dynamics
from whf.result import Fields, warn_of_accuracy
from whf.text import words

COALESCED = 1e-3  # the warm-up ends when the tanks' gap is down to this share of its first size
MOST_WARM_UP = 20_000  # events on a path
AVERAGES = ("time_short", "shortfall", "time_spilling", "spill", "mean_level", "periods_short")
BY_PERIOD = ("periods_short", "periods_below")


@dataclass(frozen=True)
class Bracket:
    """The two tanks, and the time for which they run before they are watched."""

    dynamics: Dynamics
    empty: LevelRange
    full: LevelRange
    warm_up: float

    def spanning(self, one: Estimate, other: Estimate) -> Estimate:
        """The midpoint of the two tanks' estimates, with an interval that covers both."""
        gap = np.abs(one.values - other.values)
        low, high = np.minimum(one.low, other.low), np.maximum(one.high, other.high)
        own_noise = bool(self.dynamics.zones) and self.dynamics.noisy.any()
        by_chance = Z * np.hypot(one.stderr, other.stderr) if own_noise else 0.0
        return replace(
            one,
            values=(one.values + other.values) / 2,
            stderr=np.maximum(one.stderr, other.stderr) + gap / (2 * Z),
            low=low,
            high=high,
            converged=bool((gap <= (high - low + by_chance) / 2).all()),
        )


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
    time_below, periods_below
        The share of time at or below each trigger, and of periods in which the level is ever there,
        shaped (zone,). Both are None with no zones, and the second with no period.
    withheld
        The volume that the zones add to the model's own flow, per unit of time; None with no zones.
    """

    time_short: Estimate
    shortfall: Estimate
    time_spilling: Estimate
    spill: Estimate
    mean_level: Estimate
    periods_short: Estimate | None
    _bracket: Bracket
    _batch: PathBatch
    time_below: Estimate | None = field(default=None, kw_only=True)
    periods_below: Estimate | None = field(default=None, kw_only=True)
    withheld: Estimate | None = field(default=None, kw_only=True)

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
            name: replace(
                bracket.spanning(one, getattr(high, name)), axes={**one.axes, "time": asked}
            )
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
        sides.append(_time_averages(chain, walls, side, times, tops))
    found: dict[str, Any] = {
        name: bracket.spanning(one, sides[1][name]) for name, one in sides[0].items()
    }
    if not all(each.converged for name, each in found.items() if name not in BY_PERIOD):
        warn_of_accuracy(
            f"After a warm-up of {words.number(bracket.warm_up)} the level still depends on "
            "where it started, so the intervals are wide. Give a longer warm-up."
        )
    later = replace(batch, rng=deepcopy(batch.rng), progress=silent)
    if not dynamics.period:
        found |= dict.fromkeys(BY_PERIOD)
    return SimulatedLongRun(**found, _bracket=bracket, _batch=later)


def _time_averages(
    chain: Chain, walls: LevelRange, batch: PathBatch, times: Array, tops: Array
) -> dict[str, Estimate]:
    """By name, the averages from the first time to the last. The times are a period apart."""
    tally, in_zones = Tally((len(AVERAGES),)), ZoneTally(chain.dynamics, 1.0, (), periods=True)
    for start in batch.chunks(chunk_size(chain.dynamics, times)):
        seen, zoned = accrued(chain, walls, batch.states(start), times, batch.rng, integral=True)
        rates = (seen[..., -1] - seen[..., 0]) / (times[-1] - times[0])
        tally.add(np.vstack([rates, (np.diff(seen[1]) > 0).mean(axis=1)]))
        if zoned:
            in_zones.add(zoned.averages())
    found = dict(zip(AVERAGES, tally.estimates(batch.paths, {}, times[-1], tops), strict=True))
    return found | in_zones.estimates(batch.paths, {}, times[-1])


def _bracket(chain: Chain, capacity: float, batch: PathBatch, warm_up: float | None) -> Bracket:
    """Double the warm-up, unless one is given, until the two tanks meet on a few trial paths.

    With no lid, "full" is twice the highest level seen, or trigger: a tank that drains from there
    within the warm-up has had many times its relaxation time.
    """
    period, empty = chain.dynamics.period, LevelRange(0.0, 0.0, capacity)

    def trial(walls: LevelRange, until: float) -> Array:
        rng, times = np.random.default_rng(0), np.linspace(0, until, 33)
        return readings(chain, walls, batch.trial_states(rng), times, rng)[0]

    def full(low: Array) -> LevelRange:
        highest = chain.triggers.max(initial=low.max())
        return replace(empty, level=capacity if capacity < np.inf else 2 * highest)

    time = _shortest_window(chain, capacity)
    while True:
        low = trial(empty, time)
        upper = full(low)
        gaps = trial(upper, time) - low
        gap = (gaps[:, -1] * (gaps > 0).all(axis=1)).mean()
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
    speed = np.abs(chain.zone_rates).max() + chain.volatility.max() ** 2 / capacity
    return float(min(capacity / speed, 1e100))
