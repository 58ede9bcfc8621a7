"""The law of motion of a fluid model, as the one value that every method reads.

Regime k holds between the switch times s_(k-1) and s_k. In it the chain J has the generator G_k,
and the level moves by dX = v_k(J) dt + σ_k(J) dW, and by jumps. A `Model` is what a person gives,
with names and checks. Its `Dynamics` is the arrays alone, each in one shape.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from whf.checks import Array
from whf.model.fields import BY_REGIME, BY_STATE, PARTS, PER_REGIME, by_state, of_regimes, of_states
from whf.model.generator import (
    closed_classes,
    closure,
    killing_rates,
    settled_law,
    settled_shares,
    with_diagonal,
)
from whf.model.jumps import Jumps
from whf.model.smoothing import Ramps
from whf.model.zones import Zone

NO_DRIFT = 1e-12  # a mean rate under this share of the mean speed is rounding
FINE_SLICE = 0.1  # the size of a piece of a ramp that leaves the chain's law within about 1e-8
MOST_FINE_SLICES = 5_000


def regime_lengths(switch_times: Array, period: float | None) -> Array:
    """How long each regime lasts, along the last axis. With no period, the last is infinite."""
    return np.diff(switch_times, prepend=0, append=period or np.inf)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The generator and the rates in each regime, and when each regime holds.

    Nothing is checked here. Derive one from another with `dataclasses.replace`, never by position,
    so that every field is carried along. A further field needs a default that means "absent":
    `whf.methods.features` refuses any other value until a method lists that field.

    Parameters
    ----------
    generators : ndarray, shape (regime, state, state)
        A row that sums below zero kills paths.
    rates : ndarray, shape (regime, state)
    switch_times : ndarray, shape (regime - 1,)
    period : float or None
        When the regimes start again. With None, the last one lasts for ever.
    volatility : ndarray, shape (regime, state)
    jumps : tuple of Jumps
        Each with a rate and a mean shaped (regime, state). Both are 0 in a cemetery.
    smoothing : float
        The width of the `ramps`. If it is not 0, `generators` are those before the smoothing.
    zones : tuple of Zone
        A tank's, each with a trigger shaped (regime,) and an add shaped (regime, state). `rates`
        are then those outside all zones.
    zone_side : float
        The side of its trigger on which a zone lies: −1, or +1 once the level is mirrored.
    stop : ndarray, shape (regime,), or None
        For the first passage into a zone, its trigger. Paths end on it, and on the zones' side.
    """

    generators: Array = field(metadata=BY_REGIME)
    rates: Array = field(metadata=BY_STATE)
    switch_times: Array
    period: float | None
    volatility: Any = field(default=0.0, metadata=BY_STATE)
    jumps: tuple[Jumps, ...] = field(default=(), metadata=PARTS)
    smoothing: float = 0.0
    zones: tuple[Zone, ...] = field(default=(), metadata=PARTS)
    zone_side: float = -1.0
    stop: Any = field(default=None, metadata=PER_REGIME)

    def __post_init__(self) -> None:
        if not np.ndim(self.volatility):
            vars(self)["volatility"] = np.full(self.rates.shape, self.volatility)

    @property
    def states(self) -> int:
        return self.rates.shape[1]

    @cached_property
    def lengths(self) -> Array:
        """How long each regime lasts. With no period, the last is infinite."""
        return regime_lengths(self.switch_times, self.period)

    @cached_property
    def regime_starts(self) -> Array:
        """When each regime first begins."""
        return np.append(0.0, self.switch_times)

    @cached_property
    def killing(self) -> Array:
        """The rate at which paths are killed, shaped (regime, state)."""
        return killing_rates(self.generators)

    @cached_property
    def rates_change(self) -> bool:
        """Whether any state's rate differs between regimes."""
        return bool((self.rates != self.rates[0]).any())

    @cached_property
    def triggers(self) -> Array:
        """The zones' triggers, shaped (regime, zone)."""
        return np.reshape([zone.below for zone in self.zones], (-1, len(self.rates))).T

    @cached_property
    def zone_rates(self) -> Array:
        """The rates outside all zones and then in each, shaped (regime, 1 + zone, state)."""
        if not self.zones:
            return self.rates[:, None]
        adds = np.stack([0 * self.rates, *(zone.add for zone in self.zones)], axis=1)
        rates = self.rates[:, None] + adds
        # A cut that balances the flows, like 0.1 × 3 against 0.3, must give exactly zero.
        return np.where(np.abs(rates) <= 1e-14 * np.abs(adds), 0.0, rates)

    @property
    def is_zoned(self) -> bool:
        """Whether what happens to a path depends on its level, other than at a wall."""
        return bool(self.zones) or self.stop is not None

    def zone_at(self, regime: int, levels: Array) -> Array:
        """For each level, its row of `zone_rates`. A level on a trigger is in its zone."""
        return (self.zone_side * (levels[:, None] - self.triggers[regime]) >= 0).sum(axis=1)

    @cached_property
    def fastest(self) -> Self:
        """With no zones, and each state at its highest rate in any. No path gets above this one."""
        return replace(self.unzoned, rates=self.zone_rates.max(axis=1)) if self.zones else self

    @cached_property
    def unzoned(self) -> Self:
        """As outside all zones."""
        return replace(self, zones=(), zone_side=-1.0, stop=None) if self.is_zoned else self

    @cached_property
    def by_zone(self) -> list[Self]:
        """For each row of `zone_rates`, the dynamics that have those rates at every level."""
        return [replace(self.unzoned, rates=rates) for rates in self.zone_rates.swapaxes(0, 1)]

    @cached_property
    def noisy(self) -> Array:
        """Where the level has noise, shaped (regime, state)."""
        return self.volatility > 0

    @cached_property
    def straight(self) -> bool:
        """Whether the level moves in straight lines: there is no noise, and there are no jumps."""
        return not (self.jumps or self.noisy.any())

    @cached_property
    def mean_rates(self) -> Array:
        """The rates plus the jumps' mean effect per unit of time, shaped (regime, state)."""
        return sum((kind.rate * kind.mean for kind in self.jumps), self.rates)

    @property
    def noise_and_jumps(self) -> Array:
        """All their numbers side by side, with a row for each regime."""
        by_kind = [value for kind in self.jumps for value in (kind.rate, kind.mean)]
        return np.hstack([self.volatility, *by_kind])

    @cached_property
    def jump_rates(self) -> Array:
        """The rate of jumps of all kinds, shaped (regime, state)."""
        return sum((kind.rate for kind in self.jumps), np.zeros(self.rates.shape))

    @cached_property
    def gross_speeds(self) -> Array:
        """The mean distance that the rates and the jumps cover in a unit of time, up or down."""
        return sum((kind.rate * np.abs(kind.mean) for kind in self.jumps), np.abs(self.rates))

    @cached_property
    def variances(self) -> Array:
        """Of the move that noise and jumps make in a unit of time, shaped (regime, state)."""
        by_jumps = (kind.rate * kind.mean**2 * (1 + 1 / kind.shape) for kind in self.jumps)
        return sum(by_jumps, self.volatility**2)

    @cached_property
    def can_leap(self) -> Array:
        """Where noise or a jump can raise the level by any amount, however short the time."""
        upwards = [(kind.rate > 0) & (kind.mean > 0) for kind in self.jumps]
        return np.any([self.noisy, *upwards], axis=0)

    @cached_property
    def can_rise(self) -> Array:
        """Where the level can pass a barrier above it, shaped (regime, state)."""
        return (self.fastest.rates > 0) | self.can_leap

    @cached_property
    def ramps(self) -> Ramps:
        """The smoothed generator. Ask for it only if `smoothing` is not 0."""
        return Ramps(self.generators, self.switch_times, self.period, self.smoothing)

    @cached_property
    def abrupt(self) -> Array:
        """Whether each regime begins with a switch, as all do but for some `Slices`."""
        return np.ones(len(self.rates), bool)

    def __iter__(self) -> Iterator[tuple[int, float, float]]:
        """(regime, start, length) in the order of time, without end if there is a period."""
        regimes = list(
            enumerate(zip(self.regime_starts.tolist(), self.lengths.tolist(), strict=True))
        )
        for offset in (lap * self.period for lap in count()) if self.period else [0.0]:
            for k, (start, length) in regimes:
                yield k, offset + start, length

    def towards(self, direction: float) -> Self:
        """The dynamics of `direction` × the level, so that a barrier that way (±1) lies above."""
        jumps = tuple(replace(kind, mean=direction * kind.mean) for kind in self.jumps)
        found = replace(self, rates=direction * self.rates, jumps=jumps)
        if not self.is_zoned:
            return found
        zones = tuple(Zone(direction * zone.below, direction * zone.add) for zone in self.zones)
        stop = None if self.stop is None else direction * self.stop
        return replace(found, zones=zones, zone_side=direction * self.zone_side, stop=stop)

    def measured_from(self, origin: float) -> Self:
        """The dynamics of the level less `origin`. Only the triggers change."""
        if not self.is_zoned:
            return self
        zones = tuple(Zone(zone.below - origin, zone.add) for zone in self.zones)
        return replace(self, zones=zones, stop=None if self.stop is None else self.stop - origin)

    def mirrored(self) -> Self:
        """The dynamics of minus the level."""
        return self.towards(-1.0)

    def rescheduled(
        self, regimes: ArrayLike | slice, switch_times: ArrayLike = (), period: float | None = None
    ) -> Self:
        """The regimes at the positions `regimes`, with new switch times and a new period."""
        chosen = regimes if isinstance(regimes, slice) else np.asarray(regimes)
        changes: dict[str, Any] = {
            "switch_times": np.asarray(switch_times, float),
            "period": period,
        }
        return replace(self, **of_regimes(self, chosen), **changes)

    @cached_property
    def lasting(self) -> Self:
        """What goes on for ever: the cycle, or the last regime alone."""
        return self if self.period else replace(self.rescheduled([-1]), smoothing=0.0)

    def sliced(self, pieces: Array | int, cuts: ArrayLike = ()) -> "Slices":
        """Without smoothing: each ramp is replaced by short regimes, as `Ramps.slices` makes them.

        The stretch between each two of the ramps' knots is divided into that many `pieces`, and at
        any further `cuts`. Where the generator is constant, it stays one regime.
        """
        begins, sampled = self.ramps.slices(pieces, cuts)
        regimes = np.searchsorted(self.switch_times, begins, "right")
        parts: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(self)}
        parts |= of_regimes(self, regimes) | {"generators": self.ramps.at(sampled)}
        parts |= {"switch_times": begins[1:], "smoothing": 0.0}
        return Slices(**parts)

    @cached_property
    def outline(self) -> "Dynamics":
        """Without smoothing, in the fewest slices. The same paths are possible in it."""
        return self.sliced(1) if self.smoothing else self

    def settled_law(self, names: Sequence[str]) -> Array:
        """The chain's law at time 0 that a period brings back to itself, leaving killing aside."""
        return settled_law(self._fine.generators, self._fine.lengths, names)

    def settled_shares(self, law: Array) -> Array:
        """The share of time in each regime and state, over a period that starts in that `law`."""
        fine, shares = self._fine, np.zeros(self.rates.shape)
        regimes = np.searchsorted(self.switch_times, fine.regime_starts, "right")
        np.add.at(shares, regimes, settled_shares(fine.generators, fine.lengths, law))
        return shares

    @cached_property
    def _fine(self) -> "Dynamics":
        """Without smoothing, and with the same law of the chain to about eight digits."""
        if not self.smoothing:
            return self
        pieces = self.ramps.sizes / FINE_SLICE
        pieces *= min(1, MOST_FINE_SLICES / max(pieces.sum(), 1))
        return self.sliced(np.ceil(pieces).astype(int).clip(1))

    def with_cemetery(self) -> Self:
        """With one more state, in which killed paths rest, if any are killed."""
        if not self.killing.any():
            return self
        generators = np.pad(self.generators, ((0, 0), (0, 1), (0, 1)))
        generators[:, :-1, -1] = self.killing
        padded = by_state(self, lambda values: np.pad(values, ((0, 0), (0, 1))))
        return replace(self, generators=generators, **padded)

    def linked(self, regime: int) -> Array:
        """Whether state i can lead to state j within the regime."""
        return closure(self.generators[regime])

    @cached_property
    def moves(self) -> Array:
        """A generator with every transition that any regime has, and no killing."""
        return with_diagonal(self.generators.max(axis=0))

    @cached_property
    def classes(self) -> Array:
        """The communicating classes of `moves`, as a mask shaped (class, state)."""
        number, labels = connected_components(self.moves > 0, connection="strong")
        return np.arange(number)[:, None] == labels

    @cached_property
    def closed(self) -> Array:
        """The rows of `classes` that no transition leaves."""
        return closed_classes(self.moves)

    @cached_property
    def drifts(self) -> Array:
        """The long-run mean rate in each closed class, outside all zones. Ask it of `lasting`."""
        return np.array([self._within(members)._drift() for members in self.closed])

    def time_in_regimes(self, time: float) -> Array:
        """How long each regime has held by then."""
        laps, phase = divmod(time, self.period or np.inf)
        return (phase - self.regime_starts).clip(0, self.lengths) + (laps and laps * self.lengths)

    def mean_rise(self, time: float | None = None) -> float:
        """How fast the level could rise on average, up to `time` or, by default, in the long run.

        That is in the state where the rate and the jumps upwards add most. Noise is left out.
        """
        if time is None:
            return self.lasting.mean_rise(self.period or 1.0)
        rates = self.fastest.rates.clip(0)
        rising = sum((kind.rate * kind.mean.clip(0) for kind in self.jumps), rates).max(axis=1)
        return float(self.time_in_regimes(time) @ rising / time if time else rising[0])

    def top_speed(self) -> float:
        """The fastest that the level can keep moving in the long run, up or down."""
        return max(self.mean_rise(), self.mirrored().mean_rise())

    def _within(self, members: Array) -> Self:
        """Restricted to the states of one closed class, without their killing."""
        changes = of_states(self, members)
        changes["generators"] = with_diagonal(self.generators[:, members][:, :, members])
        return replace(self, **changes)

    def _drift(self) -> float:
        """The mean rate of an irreducible chain, or exactly 0 if rounding could explain it."""
        names = [str(state) for state in range(self.states)]
        shares = self.settled_shares(self.settled_law(names))
        drift, speeds = (shares * self.mean_rates).sum(), (shares * self.gross_speeds).sum(axis=1)
        # A length is the difference of two times, so a brief and late regime has few sure digits.
        lateness = self.regime_starts / self.lengths if self.period else 0
        rounding = (speeds * (NO_DRIFT + 2 * np.finfo(float).eps * lateness)).sum()
        return float(drift) if abs(drift) > rounding else 0.0


class Slices(Dynamics):
    """Stands for smoothed dynamics, so a change of generator alone is no switch."""

    @cached_property
    def abrupt(self) -> Array:
        stop = [] if self.stop is None else [self.stop]
        rates = self.zone_rates.reshape(len(self.rates), -1)
        motion = np.column_stack([rates, self.triggers, *stop, self.noise_and_jumps])
        return np.append(True, np.diff(motion, axis=0).any(axis=1))
