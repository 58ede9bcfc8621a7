"""How often `.error` is below the true error, on seeded random problems.

Half have round numbers, so that levels and times fall exactly on fronts. The truth is a grid run
far finer than the tolerance needs, and a miss counts only if it exceeds that run's own doubt.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import whf
from benchmarks.measure import row
from whf.generator import with_diagonal
from whf.methods.clock.clock import Clock
from whf.methods.grid.backward import Backward
from whf.methods.grid.forward import Forward
from whf.methods.refinement import Ladder
from whf.passage import checked_problem
from whf.tank import EVENTS, risk

PROBLEMS = 600
Maker = Callable[[float], Ladder]


def rows() -> Iterator[str]:
    ratios = defaultdict(list)
    for seed in range(PROBLEMS):
        exact, methods, tols = _problem(seed)
        fine = exact(1e-7)
        if fine.seconds(37) > 1:
            continue
        values, floor = fine.run(37)
        truth = values[0, 0]
        doubt = np.abs(truth - fine.run(25)[0][0, 0]).max() + np.max(floor)
        for name, make in methods.items():
            for tol in tols:
                found = make(tol).climb(tol, patience=0.2)
                ratios[name].append(
                    (np.abs(found.values[0] - truth).max() - doubt) / found.errors[0]
                )
    for name, found in ratios.items():
        misses = sum(ratio > 1 for ratio in found)
        yield row(
            f"{name}: true error above `.error`",
            f"{misses} of {len(found)}",
            ratio=f"worst {max(found):.2f}×",
            aim="0",
            met=not misses,
        )


def _problem(seed: int) -> tuple[Maker, dict[str, Maker], tuple[float, ...]]:
    rng, kind, is_round = np.random.default_rng(seed), seed % 3, seed % 2

    def size() -> float:
        return rng.choice([0.5, 1, 1.5, 2, 3]) if is_round else 10 ** rng.uniform(-1, 0.7)

    states, regimes = rng.integers(2, 5, 2)
    jumps = rng.exponential(10 ** rng.uniform(-0.7, 1.3) / states, (regimes, states, states))
    shape = (regimes, states) if kind and rng.random() < 0.5 else (1, states)
    rates = rng.integers(-2, 3, shape) if is_round else 1.5 * rng.normal(size=shape)
    rates[0, :2] = abs(rates[0, 0]) or 1, -abs(rates[0, 1]) or -1
    *times, period = np.cumsum([size() for _ in range(regimes)])
    repeats = kind and rng.random() < 0.2
    model = whf.Model(
        with_diagonal(jumps),
        times,
        np.broadcast_to(rates, jumps.shape[:2]),
        period=period if repeats else None,
    )
    level = size() * (rng.random() < 0.7)
    capacity = level + size() if rng.random() < 0.7 else None

    if kind == 2:
        event = EVENTS[rng.integers(3) if capacity else 0]
        release = risk.release_of(whf.Tank(model, level, capacity), event, model.starts(None))
        time = np.array([2 * size()])
        forward = {"grid, risk in time": lambda tol: Forward(release, time, risk.passed, tol)}
        return forward["grid, risk in time"], forward, (1e-3, 1e-4)
    problem = checked_problem(model, "+", rng.choice([0.1 * repeats, 0.1, 0.5, 2]), level)
    if kind == 1 and capacity:
        problem = replace(problem, lid=capacity, summed=True, lid_stops=rng.random() < 0.3)
    methods: dict[str, Maker] = {"grid, transforms": lambda tol: Backward(problem, tol)}
    if Clock.takes(problem):
        methods["clock"] = lambda tol: Clock(problem, tol)
    return methods["grid, transforms"], methods, (1e-4, 1e-5 if level else 1e-6)
