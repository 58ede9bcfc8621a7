"""What to judge an answer by: the solvers of `tests/reference` or, failing those, simulation."""

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import whf
from benchmarks.honesty.answers import Interval, periods_of, stacked, totals_of
from benchmarks.honesty.questions import Question
from tests import reference
from tests.reference import spectral
from whf.methods.simulation import batch

REFERENCE_WORK = 2e8, 1e9  # for a plain small problem, and for one that is fitted or has zones
SIMULATED_MOVES, MOST_PATHS = 1e6, 20_000
MOST_MOVES = 5e7  # beyond which a simulation is refused, as for a long run that settles slowly
NOISY_PACE = 5  # about the steps that a noisy path takes in a unit of time
STANDARD_ERRORS = 5


class Truth(NamedTuple):
    reference: Interval | None  # None if it could not afford enough runs to settle on a digit
    converged: bool  # whether its doubt is within the tighter tolerance
    simulated: Interval | None  # only where it is not


def truth(asked: Question) -> Truth:
    """It depends on the question alone, so it can be kept while whf's solvers are changed."""
    exact, tol = _reference(asked), min(asked.tols)
    if exact and (exact.radius <= tol * np.abs(exact.values).clip(1)).all():
        return Truth(exact, True, None)
    with (
        patch.object(batch, "MOST_WORK", MOST_MOVES if asked.sequel else batch.MOST_WORK),
        warnings.catch_warnings(),
        suppress(whf.ModelError, whf.MethodError, whf.AccuracyWarning),
    ):
        warnings.simplefilter("error", whf.AccuracyWarning)  # its paths were cut short
        return Truth(exact, False, _simulated(asked))
    return Truth(exact, False, None)


def _simulated(asked: Question) -> Interval | None:
    tank, model, times = asked.tank, asked.tank.model, [asked.time]
    pace = -np.diagonal(model.generators, axis1=1, axis2=2).mean()
    # A switch costs as much as a transition.
    pace += len(model.generators) / (model.period or np.inf)
    timed = asked.kind in ("risk", "totals", "mean level", "level's law")
    pace += model.dynamics.jump_rates.mean() + NOISY_PACE * model.dynamics.noisy.any()
    moves = 1 + pace * (asked.time if timed else 20 * (model.period or model.switch_times[-1]))
    starts = 1 if asked.fitted else len(model.states)
    paths = int(np.clip(SIMULATED_MOVES / (moves * starts), 500, MOST_PATHS))
    options = {"paths": paths, "seed": asked.seed}
    from_start = {"start": asked.start, **options}
    match asked.kind:
        case "passage":
            parts = [whf.simulate(model, "+", asked.c, asked.level, totals=asked.totals, **options)]
        case "transform":
            parts = [tank.simulate_transform(asked.event, asked.c, **from_start)]
        case "mean time":
            parts = [tank.simulate_mean_time(asked.waited_for, **from_start)]
        case "deviation":
            parts = [tank.simulate_std_time(asked.waited_for, **from_start)]
        case "density":
            return None  # a simulated one is an average over a window
        case "risk":
            parts = [tank.simulate_probability(asked.event, times, **from_start)]
        case "totals":
            parts = totals_of(tank.simulate_totals(times, **from_start))
        case "mean level":
            parts = [tank.simulate_mean_level(times, **from_start)]
        case "level's law":
            parts = [tank.simulate_level_distribution(times, asked.levels, **from_start).cdf]
        case "long run":
            parts = totals_of(tank.simulate_long_run(**options), "mean_level")
        case "periods short":
            parts = periods_of(tank.simulate_long_run(**options), asked)
    # The margin of the 95% interval stays wide where no path, or every path, had the event.
    with np.errstate(invalid="ignore"):
        radius = STANDARD_ERRORS / 1.96 * stacked(parts, "margin")
    return Interval(stacked(parts, "values"), radius) if np.isfinite(radius).all() else None


def _reference(asked: Question) -> Interval | None:
    """Laid out as whf's answer is."""
    tank, time = asked.tank, asked.time
    work = REFERENCE_WORK[asked.fitted or bool(tank.zones)]
    options = {"tol": min(asked.tols) / 300, "work": work}
    solver = reference if tank.model.dynamics.straight else spectral
    match asked.kind:
        case "passage" if solver is spectral:
            downwards = replace(
                tank.model,
                rates=-tank.model.rates,
                jumps=[replace(kind, mean=-kind.mean) for kind in tank.model.jumps],
            )
            found = spectral.transform(
                whf.Tank(downwards, asked.level), "empty", asked.c, **options
            )
        case "level's law" if solver is spectral:
            return None  # a step is more than one polynomial can follow
        case "passage":
            barrier = tank.model, "+", asked.c, asked.level
            found = solver.first_passage(*barrier, totals=asked.totals, **options)
        case "transform":
            found = solver.transform(tank, asked.event, asked.c, **options)
        case "mean time":
            found = solver.mean_time(tank, asked.waited_for, **options)
        case "deviation":
            found = spectral.std_time(tank, asked.waited_for, **options)
        case "density":
            found = spectral.density(tank, asked.event, time, **options)
        case "risk":
            found = solver.probability(tank, asked.event, time, **options)
        case "totals":
            found = solver.totals(tank, time, **options)
        case "mean level":
            found = solver.mean_level(tank, time, **options)
        case "level's law":
            found = solver.level_cdf(tank, time, asked.levels, **options)
        case "long run":
            found = solver.long_run(tank, **options)
        case "periods short":
            event = "empty" if asked.zone is None else asked.event
            found = solver.periods_short(tank, event, **options)

    def laid_out(array: np.ndarray) -> np.ndarray:
        if asked.fitted and asked.kind not in ("passage", "long run", "periods short"):
            array = array[[asked.start]]
        array = array if asked.kind == "passage" else array.T  # whf's last axis is the start
        return array.reshape(len(array) if asked.kind in ("totals", "long run") else 1, -1)

    # Runs that do not agree on even one digit say nothing, not even how far off they are.
    usable = (found.doubt < np.abs(found.values).clip(1) / 5).all()
    return Interval(*map(laid_out, found)) if usable else None
