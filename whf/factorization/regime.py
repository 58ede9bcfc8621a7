"""One regime, and the regimes with only straight paths that stand in for noise and for jumps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from whf.checks import Array
from whf.errors import MethodError
from whf.model.generator import killing_rates, off_diagonal, with_diagonal
from whf.model.jumps import Jumps

EPS = np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Regime:
    """A generator, and each state's rate and volatility.

    `death` is the discount rate plus each state's killing. It is kept apart from the generator,
    since adding up a row would lose its digits. The generator's diagonal is not read.
    """

    generator: Array
    rates: Array
    volatility: Array
    death: Array

    @classmethod
    def of(cls, generator: Array, rates: Array, volatility: Array | float, c: float) -> Self:
        return cls(generator, rates, volatility + 0 * rates, killing_rates(generator) + c)

    @property
    def noisy(self) -> Array:
        return self.volatility > 0

    @property
    def leaving(self) -> Array:
        """λ, the total rate at which each state is left."""
        return off_diagonal(self.generator).sum(axis=1) + self.death

    def mirrored(self) -> Self:
        """That of minus the level."""
        return replace(self, rates=-self.rates)

    def shaken(self, rng: np.random.Generator) -> Self:
        """With every number changed in its last digits, to show how far rounding carries."""

        def shake(sizes: Array) -> Array:
            return 16 * EPS * rng.uniform(-1, 1, sizes.shape) * sizes

        # A killing rate was found by adding up its row, so it has the rounding of the whole row.
        killed = killing_rates(self.generator) > 0
        death = (self.death + shake(np.where(killed, self.leaving, self.death))).clip(0)
        moved = {name: value + shake(value) for name, value in vars(self).items()}
        return replace(self, **moved | {"death": death})

    def spell_rates(self) -> tuple[Array, Array]:
        """For each noisy state, the rates of the exponential rise and fall that make up a spell.

        They are (√(v² + 2λσ²) ∓ v)/σ². Their product is 2λ/σ², which gives the smaller one without
        the subtraction.
        """
        v, sigma, leaving = (x[self.noisy] for x in (self.rates, self.volatility, self.leaving))
        total = np.hypot(v, sigma * np.sqrt(2 * leaving)) + np.abs(v)
        with np.errstate(over="ignore"):
            large = total / sigma / sigma
        if not (large < 1e250).all():
            raise MethodError(
                f"A volatility of {sigma[large.argmax()]:.3g} is too faint: the factors would "
                "overflow. Make it 0."
            )
        small = np.divide(2 * leaving, total, out=np.zeros(len(v)), where=total > 0)
        return np.where(v > 0, small, large), np.where(v > 0, large, small)

    def rise_then_fall(self) -> "Regime":
        """A regime with no noise, and the same passages upwards.

        Over a spell in a noisy state, the level's highest point is exponential, and so is the
        independent fall from there to its end. So the state becomes one that makes that rise. It
        leads to a further state, listed after all the others, which makes the fall and then moves
        on as the noisy state would.
        """
        size, noisy = len(self.rates), np.flatnonzero(self.noisy)
        (rise, fall), falls = self.spell_rates(), size + np.arange(len(noisy))
        leaving = self.leaving[noisy]
        onward = np.divide(fall, leaving, out=np.zeros(len(noisy)), where=leaving > 0)
        moves = np.pad(off_diagonal(self.generator), (0, len(noisy)))
        moves[falls] = moves[noisy] * onward[:, None]
        moves[noisy] = 0
        moves[noisy, falls] = rise
        rates = np.append(np.where(self.noisy, 1.0, self.rates), -np.ones(len(noisy)))
        death = np.append(self.death * ~self.noisy, self.death[noisy] * onward)
        return Regime(moves, rates, np.zeros(len(rates)), death)

    def turns(self) -> Array:
        """How often each rising or noisy state's rise is ended, per unit of level risen."""
        straight = self.rise_then_fall()
        rising = straight.rates > 0
        return straight.leaving[rising] / straight.rates[rising]


def count_phases(jumps: Sequence[Jumps]) -> int:
    """How many states `with_phases` adds."""
    return sum(kind.shape * int(np.count_nonzero(kind.rate)) for kind in jumps)


def with_phases(regime: Regime, jumps: Sequence[Jumps]) -> Regime:
    """With further states in which the level makes its jumps gradually, one for each phase.

    Watched only while it is in the first states, the level has the law of the one that jumps. That
    holds between walls too, where a phase that is held at a wall loses the rest of its jump. The
    speed of a phase is free to choose: here a jump lasts as long as the wait for it, on average.
    """
    size, extra = len(regime.rates), count_phases(jumps)
    moves, rates = np.pad(regime.generator, (0, extra)), np.pad(regime.rates, (0, extra))
    for kind in jumps:
        for state in np.flatnonzero(kind.rate):
            phases = size + np.arange(kind.shape)
            moves[state, size] = kind.rate[state]
            moves[phases, np.append(phases[1:], state)] = kind.shape * kind.rate[state]
            rates[phases] = kind.rate[state] * kind.mean[state]
            size += kind.shape
    volatility, death = np.pad(regime.volatility, (0, extra)), np.pad(regime.death, (0, extra))
    return Regime(with_diagonal(moves), rates, volatility, death)
