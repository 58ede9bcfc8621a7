"""What whf is measured against: BuTools' solvers, and simulation as a plain loop."""

import math
import random
from bisect import bisect
from itertools import accumulate

import numpy as np
from line_solver.lib.thirdparty.butools.mam.fluid import FluidFundamentalMatrices
from line_solver.lib.thirdparty.butools.mam.ldfluid import (
    LevelDependentFluidStationaryDistr,
    SecondOrderLevelDependentFluidSolve,
)

import whf
from whf.checks import Array

SOLVERS = ("CR", "ADDA", "SDA")
STAGES = np.array([8, 12, 16, 20, 24])


def one_side(generator: Array, rates: Array, c: float, wanted: str, solver: str) -> Array:
    """The peer's Ψ ("P"), which is Λ⁻, and its U, which is G⁻."""
    q = (generator - c * np.eye(len(rates))) / np.abs(rates)[:, None]
    sides = (rates > 0, rates < 0)
    blocks = [np.asmatrix(q[np.ix_(rows, columns)]) for rows in sides for columns in sides]
    return FluidFundamentalMatrices(*blocks, wanted, method=solver)


def four_factors(generator: Array, rates: Array, c: float, solver: str) -> list[Array]:
    return [one_side(generator, sign * rates, c, "PU", solver) for sign in (1, -1)]


def erlang_route(model: whf.Model, lengths: Array, c: float, solver: str) -> float:
    """Π⁻ of a two-state model: Erlang clocks for the regimes, extrapolated in 1/stages."""
    values = []
    for stages in STAGES:
        q = np.repeat(stages / lengths, stages)
        clock = np.diag(q, 1) - np.diag(np.append(q, 0))
        generator = np.kron(clock, np.eye(2))
        for k in range(len(clock)):
            generator[2 * k : 2 * k + 2, 2 * k : 2 * k + 2] += model.generators[k // stages]
        values.append(
            one_side(generator, np.tile(model.rates, len(clock)), c, "P", solver)[0].sum()
        )
    return float(np.polyfit(1 / STAGES, values, len(STAGES) - 1)[-1])


def time_below(tank: whf.Tank) -> float:
    """The long-run share of time at or below the first trigger, for a lid and one regime."""
    tops = [*tank.triggers[0, ::-1], tank.capacity]
    rates = [np.diag(each) for each in tank.zone_rates[0, ::-1]]
    variances = [np.diag(tank.dynamics.volatility[0] ** 2)] * len(tops)
    generators = [tank.model.generators[0]] * len(tops)
    blocks = SecondOrderLevelDependentFluidSolve(generators, rates, variances, tops)
    return float(LevelDependentFluidStationaryDistr(*blocks, tops, "cdfm", [tops[-2]]).sum())


def plain_loop(model: whf.Model, c: float, paths: int) -> float:
    """Π⁻ from the first state, path by path, with the same events and stopping rule."""
    rng, rates, total = random.Random(1), model.rates.tolist(), 0.0
    horizon, ends = -math.log(1e-6) / c, [*model.switch_times.tolist(), math.inf]
    moves = [[list(accumulate(row)) for row in g.clip(0).tolist()] for g in model.generators]
    for _ in range(paths):
        time, level, state, regime = 0.0, 0.0, 0, 0
        while time < horizon:
            weights = moves[regime][state]
            stay = rng.expovariate(weights[-1])
            step = min(stay, ends[regime] - time)
            if level + rates[state] * step < 0:
                total += math.exp(-c * (time - level / rates[state]))
                break
            time, level = time + step, level + rates[state] * step
            if step < stay:
                regime += 1
            else:
                state = bisect(weights, rng.random() * weights[-1])
    return total / paths
