"""The long-run law of the level under the last regime, from its Wiener-Hopf factors.

Let π be the chain's stationary law and G its generator with time reversed. Then
P(level ≤ x, state j) = π_j g_j(x), where g_j(x) is the chance that the free level of the reversed
chain, from state j, falls by B − x before it rises by x (B is the capacity). So

    D g″ − V g′ + G g = 0,    g(0) = 0 where the level can rise,    g(B) = 1 where it can fall,

with D = diag(σ²/2). Each phase of a jump counts as a further state, which π then leaves out.

With U(x) = C⁺ exp(G⁺x) the passage upwards and L(x) its mirror image, g = 1 − U(x)·1 if there is
no lid. With one, g′ = U(x) a + L(B − x) b. At zero drift U and L share a mode and cannot make up
g itself, but its derivative they can, so one formula serves every drift.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from whf import checks
from whf.checks import Array
from whf.errors import MethodError, ModelError
from whf.factorization.exponential import exponentials
from whf.factorization.factors import ascent
from whf.factorization.regime import EPS, Regime, count_phases, with_phases
from whf.methods import features, grid
from whf.methods.refinement import Tolerance
from whf.model.fields import by_state
from whf.model.generator import closed_classes, log_stationary_law, with_diagonal
from whf.result import Axes, Result, reported
from whf.tank.long_run import check_settles, settled
from whf.tank.vessel import Vessel

TOL = 1e-9
ZONED_TOL = 1e-6
METHOD = "Wiener-Hopf"
MOST_WORK = 1e10  # levels × states³, which is under a minute
MOST_STATES = 1_000  # with the phases of the jumps
FAR = 1e18  # in excursions: any mode that rounding can tell from a constant has died out


@dataclass(frozen=True, eq=False)
class StationaryLaw:
    """`cdf` is shaped (level, state). With a lid, its last level is just under the capacity."""

    levels: Array
    cdf: Result
    empty: float
    full: float


def stationary_cdf(tank: Vessel, levels: ArrayLike) -> Result:
    """The long-run P(level ≤ x, state) under the last regime, shaped (level, state)."""
    model, marks = tank.model, checks.numbers(levels, "levels")
    if model.period and len(model.generators) > 1:
        raise ModelError(
            "A repeating schedule has no one stationary law: the level follows the seasons for "
            "ever. Look at its settled cycle in the long run, or remove the period."
        )
    check_settles(tank)
    axes: Axes = {"level": marks, "state": model.states}
    if tank.zones:  # the factors are those of rates that are the same at every level
        law = grid.law_by_state(settled(tank), marks, Tolerance(ZONED_TOL))
        return reported(law.values.clip(0, 1), law.errors, law.method, ZONED_TOL, axes)
    features.require("factorization", tank.scheduled.lasting)
    lasting, kept = model.dynamics.lasting, np.flatnonzero(closed_classes(model.generators[-1])[0])
    last = by_state(lasting, lambda values: values[-1, kept])
    size = len(kept) + count_phases(last["jumps"])
    counted = f"{size} states" + (" and phases of jumps" if size > len(kept) else "")
    if size > MOST_STATES:
        raise MethodError(f"With {counted}, the long-run law is too much work. Simulate it.")
    if len(marks) * size**3 > MOST_WORK:
        most = int(MOST_WORK / size**3)
        raise MethodError(f"With {counted}, ask for at most {most:,} levels at a time.")
    generator = model.generators[-1][np.ix_(kept, kept)]
    regime = Regime(generator, last["rates"], last["volatility"], np.zeros(len(kept)))
    regime, rng = with_phases(regime, last["jumps"]), np.random.default_rng(0)

    with np.errstate(over="ignore", invalid="ignore"):
        found, *shaken = (
            _cdf(each, len(kept), tank.capacity, marks)
            for each in (regime, regime.shaken(rng), regime.shaken(rng))
        )
        depth = _depth(regime, tank.capacity or marks.max())
    error = float(30 * np.abs(np.array(shaken) - found).max() + EPS * size * (200 + 4 * depth))
    if not error < 0.1:
        raise _too_extreme()
    values = np.zeros((len(marks), len(model.states)))
    values[:, kept] = found.clip(0, 1)
    return reported(values, np.array(error), METHOD, TOL, axes)


def long_run(tank: Vessel, points: int = 101) -> StationaryLaw:
    """The long-run law on levels that span the tank or, with no lid, 99.5% of the law."""
    if tank.capacity is None:
        trials = (tank.level or 1.0) * 1.5 ** np.arange(-40.0, 60.0)
        reached = stationary_cdf(tank, np.append(0, trials)).values.sum(axis=1)
        enough = reached[1:] >= 1 - 0.005 * (1 - reached[0])
        top = trials[enough.argmax()] if reached[0] < 1 - TOL else tank.level or 1.0
    else:
        top = np.nextafter(tank.capacity, 0)
    levels = np.linspace(0, top, points)
    cdf = stationary_cdf(tank, levels)
    below = cdf.values.sum(axis=1).clip(0, 1)
    return StationaryLaw(levels, cdf, below[0], 0.0 if tank.capacity is None else 1 - below[-1])


def _cdf(regime: Regime, states: int, capacity: float | None, levels: Array) -> Array:
    """The law while the chain is in one of its first `states`, which are not phases of jumps."""
    logs, backwards = log_stationary_law(regime.generator), regime.generator.T
    reverse = with_diagonal(backwards * np.exp(np.where(backwards > 0, logs - logs[:, None], 0)))
    if capacity is not None:
        volatility = regime.volatility / np.sqrt(capacity)
        scaled = replace(regime, generator=reverse * capacity, volatility=volatility)
        gaps = np.array([levels, capacity - levels]).clip(0, capacity) / capacity
        shares = np.where(levels[:, None] < capacity, _between_walls(scaled, np.exp(logs), gaps), 1)
    else:
        first, rising, _ = ascent(replace(regime, generator=reverse))
        heights = np.minimum(levels, _far(rising))
        above = [chances.sum(axis=1) for chances, _ in exponentials(rising, heights)]
        shares = 1 - np.array(above) @ first.T
    law = np.exp(logs[:states] - logs[:states].max())
    return law / law.sum() * shares[:, :states]


def _between_walls(regime: Regime, law: Array, gaps: Array) -> Array:
    """g for a capacity of 1, at levels with these `gaps` to the floor and to the lid.

    The unknowns are g(0), a and b.
    """
    generator, rates, noisy = regime.generator, regime.rates, regime.noisy
    up, down = ascent(regime), ascent(regime.mirrored())
    eye, ((across, whole_down),) = np.eye(len(rates)), exponentials(down.generator, [1.0])

    def g(below: ArrayLike, above: ArrayLike) -> Iterator[Array]:
        """At each level, the matrix that takes the unknowns to g."""
        both = exponentials(up.generator, below), exponentials(down.generator, above)
        for (_, risen), (_, fallen) in zip(*both, strict=True):
            yield np.hstack([eye, up.first @ risen, down.first @ (whole_down - fallen)])

    # V g′ − D g″ − G g is constant, so it is enough to make it vanish at 0.
    balance = np.hstack([-generator, up.flux, -down.flux @ across])
    # These rows imply π (V g′ − D g″) = 0, but in a deep tank only by cancellation, so say it
    # outright. The modes that run against the drift all decay, so each satisfies it exactly.
    speeds = np.abs(rates) + regime.volatility * np.sqrt(regime.leaving + regime.volatility**2)
    weights, rises = law / (law @ speeds), law @ rates > 0
    flux = [np.zeros(len(law)), rises * weights @ up.flux, (not rises) * weights @ down.flux]
    balance /= (regime.leaving + speeds)[:, None]
    at_lid, at_floor = g([1.0, 0.0], [0.0, 1.0])
    walls = at_lid[(rates < 0) | noisy], at_floor[(rates > 0) | noisy]
    system = np.vstack([*walls, np.concatenate(flux), balance])
    if not np.isfinite(system).all():
        raise _too_extreme()
    scale = np.abs(system).max(axis=0)
    wanted = (np.arange(len(system)) < len(down.generator)).astype(float)
    unknowns = np.linalg.lstsq(system / scale, wanted, rcond=EPS)[0] / scale
    return np.array([matrix @ unknowns for matrix in g(*gaps)])


def _depth(regime: Regime, height: float) -> float:
    """How many times the level turns while it crosses the height over which the law varies.

    Rounding in the factors is multiplied by about this much. It is large only near zero drift.
    """
    counts = []
    for side in (regime, regime.mirrored()):
        rising, turns = ascent(side).generator, side.turns()
        ((_, stays),) = exponentials(rising, [min(height, _far(rising))])
        counts.append((stays @ turns).max(initial=0))
    return np.fmin(*counts)


def _far(rising: Array) -> float:
    """A height beyond which nothing changes."""
    return FAR / (np.abs(rising.diagonal()).min(initial=np.inf) or 1.0)


def _too_extreme() -> MethodError:
    return MethodError(
        "Rounding swamps the long-run law: the tank's scales are too far apart. "
        "Simulate the level's distribution at a late time instead."
    )
