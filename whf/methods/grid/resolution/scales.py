"""The lengths and times on which a problem's solution varies.

A path stays in state i for a *spell* of mean 1/qᵢ, where qᵢ = c − Gᵢᵢ plus the rate of jumps, and
meanwhile moves by a *flight* of mean |vᵢ|/qᵢ. At a wall the solution has a boundary layer about a
flight wide for each state, and one as wide as each phase of a jump. Over many flights the level
spreads like a random walk.

With noise a spell has a rise and a fall, whose means are the two roots of q x² ± v x = σ²/2. The
longer is the flight. The shorter is a further layer, of about σ²/2|v| if the noise is faint.
"""

from dataclasses import replace

import numpy as np

from whf.checks import Array
from whf.model.dynamics import Dynamics

FRONT_LIFE = 5  # spells, after which a front is down to e⁻⁵ and is seldom tracked
MOST_FRONTS = 20  # for each state, that are expected at once in pricing a run
ROUNDING_OF_A_RUN = 2e-11  # what solving many ill-scaled cells loses, whatever the time span
ROUNDING_OF_A_SPELL = 3e-16  # each exchange between states can lose a last digit
NOISE_EXCHANGES = 1000  # the terms of a cell, squared, times the cells in a layer
# The thinnest layers of noise that get cells of their own, as shares of the longest flight.
# Polynomials resolve one thirty times thinner still, and what is left moves an answer by about its
# width. At a wall where the solution is flat, that is the square of its width. Thin cells there
# would only add rounding, since paths that are pushed against such a wall stay in them.
THINNEST_NOISE, THINNEST_IF_FLAT = 1e-6, 1e-2


class Scales:
    """For regimes of these `durations`, walls `length` apart, and a discount up to `c`.

    `soonest` is the least time after a switch, or the start, at which the solution is read.

    Attributes
    ----------
    max_speed, max_exit_rate
        The largest |v|, or what noise and jumps amount to across the domain; and the largest q.
    shortest_time
        The shortest spell, or the time to cross the domain if that is less.
    thinnest_layer, usual_flight, usual_speed
        The thinnest layer of any kind, and the medians over the regimes and the states that move.
    rough_layer, rough_layer_if_flat
        The thinnest layer of noise or jumps, or infinity; and the same at a wall where noisy
        components have no slope.
    fronts_per_state
        About how many fronts are alive at once. Regimes much shorter than a spell make many.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        durations: Array,
        length: float,
        c: float = 0,
        soonest: float = np.inf,
    ) -> None:
        dynamics = _zones_as_regimes(dynamics)
        exit_rates = c - dynamics.generators.diagonal(axis1=1, axis2=2) + dynamics.jump_rates
        rates, variances, noisy = np.abs(dynamics.rates), dynamics.volatility**2, dynamics.noisy
        speeds = dynamics.gross_speeds + variances / length
        moving = speeds > 0
        self.straight, self.max_variance = dynamics.straight, variances.max()
        self.usual_variance = _median(variances[noisy]) if noisy.any() else 0.0
        self.length, self.repeats = length, bool(dynamics.period)
        self.max_speed, self.max_exit_rate = speeds.max(), exit_rates.max()
        self.shortest_time = _inverse(max(self.max_exit_rate, self.max_speed / length))

        spells_per_regime = _median(exit_rates) * _median(durations) if durations.size else np.inf
        self.fronts_per_state = min(1 + FRONT_LIFE * _inverse(spells_per_regime), MOST_FRONTS)

        # A switch ends a flight too, so none lasts over twice a usual regime. The first regime
        # counts if it is briefer, since it is next to time 0. One odd brief regime later does not.
        brief = min(durations[..., 0].min(), _median(durations)) if durations.size else np.inf
        ending = np.maximum(exit_rates, 0.5 / brief).clip(speeds / length + 1e-300)
        flights = speeds / ending
        quiet = (rates / ending)[(rates > 0) & ~noisy].min(initial=length)
        phases = [np.abs(kind.mean[kind.rate > 0]) / kind.shape for kind in dynamics.jumps]
        phase = np.concatenate([[np.inf], *phases]).min()

        motion = rates[noisy], variances[noisy]
        flights[noisy], _ = _rise_and_fall(*motion, ending[noisy])
        self.usual_flight, self.usual_speed = _median(flights[moving]), _median(speeds[moving])
        self._noisy_speed = speeds[noisy].max(initial=0)
        longer, shorter = _rise_and_fall(*motion, ending[noisy].clip(1 / soonest))
        longer = np.maximum(
            longer, min(flights[moving].max(initial=0), float(self.max_speed) * soonest)
        )
        least = 1e-30 * length  # so that the number of blocks is bounded
        self.rough_layer, self.rough_layer_if_flat = (
            max(np.maximum(shorter, share * longer).min(initial=phase), least)
            for share in (THINNEST_NOISE, THINNEST_IF_FLAT)
        )
        self.thinnest_layer = max(min(quiet, self.rough_layer), least)

    def usual_spread(self, time: float) -> float:
        """How far apart paths get in this time: first in straight lines, then as random walks."""
        travelled = self.usual_speed * time
        walked = min(travelled, np.sqrt(travelled * self.usual_flight))
        return walked + np.sqrt(self.usual_variance * time)

    def relaxation_time(self) -> float:
        """About how long the quickest random walk takes to get from one wall to the other."""
        if not self.max_speed:
            return self.shortest_time if self.max_exit_rate else 1.0
        crossing = self.length / self.max_speed
        by_noise = self.length**2 * _inverse(self.max_variance)
        return min(crossing * (1 + crossing * self.max_exit_rate), by_noise)

    def slight_discount(self, span: float) -> float:
        """E-folds over this span that keep a preconditioner regular, and hardly change it."""
        return 0.01 * min(span / self.relaxation_time(), 0.01)

    def rounding(self, time: Array | float) -> Array | float:
        """The error that floating-point arithmetic builds up in a chance over this time.

        Under a period, the place in the cycle at which the level is read is rounded too. Noise
        exchanges paths between the thinnest cells far faster than the chain does between states.
        """
        pace = 1 / self.shortest_time if self.repeats else self.max_exit_rate
        pace += NOISE_EXCHANGES * self._noisy_speed / self.rough_layer_if_flat
        return ROUNDING_OF_A_RUN + ROUNDING_OF_A_SPELL * time * pace


def _zones_as_regimes(dynamics: Dynamics) -> Dynamics:
    """With a regime for each regime and zone, on no schedule in particular."""
    if not dynamics.zones:
        return dynamics
    regimes, zones, states = dynamics.zone_rates.shape
    repeated = dynamics.unzoned.rescheduled(np.arange(regimes).repeat(zones), (), dynamics.period)
    return replace(repeated, rates=dynamics.zone_rates.reshape(-1, states))


def _rise_and_fall(speed: Array, variance: Array, rate: Array) -> tuple[Array, Array]:
    """The means of the two parts of a noisy spell that ends at this rate, the longer first."""
    total = speed + np.sqrt(speed**2 + 2 * rate * variance)
    return total / (2 * rate), variance / total


def _inverse(rate: float) -> float:
    return 1 / rate if rate else np.inf


def _median(values: Array) -> float:
    return np.sort(values, axis=None)[values.size // 2] if values.size else np.inf
