"""What whf answers, through its public API."""

import warnings
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

import whf
from benchmarks.honesty.questions import Question

TOTALS = ("time_short", "shortfall", "time_spilling", "spill")
# For each of whf's attempts at a small problem, and at a fitted one. Work is counted by formula, so
# nothing goes by the clock. A missed tolerance is judged all the same.
MOST_SECONDS = 1.0, 3.0


class Interval(NamedTuple):
    """Values shaped (part, entry), each with how far off it may be.

    The parts are the separate results of one call, such as the four totals.
    """

    values: np.ndarray
    radius: np.ndarray


class Answer(NamedTuple):
    method: str
    tol: float
    found: Interval | None  # with each value's own error, or None if whf refused
    warned: bool


def answers(asked: Question) -> list[Answer]:
    """whf's answer by each method at each tolerance, if the question has a finite one."""
    methods = ("auto", "clock", "grid") if asked.kind == "passage" else ("auto",)
    found = []
    for method, tol in product(("auto",) if asked.fitted or asked.sequel else methods, asked.tols):
        with (
            patch("whf.methods.refinement.MOST_SECONDS", MOST_SECONDS[asked.fitted]),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always", whf.AccuracyWarning)
            try:
                parts = _solved(asked, method, tol)
            except whf.ModelError:  # a tank with no long run
                return []
            except whf.MethodError:
                found.append(Answer(method, tol, None, False))
                continue
        if not parts or np.isinf(values := stacked(parts, "values")).any():
            return []
        warned = any(each.category is whf.AccuracyWarning for each in caught)
        found.append(Answer(method, tol, Interval(values, stacked(parts, "bounds")), warned))
    return found


def _solved(asked: Question, method: str, tol: float) -> list[whf.Result]:
    tank, times, options = asked.tank, [asked.time], {"start": asked.start, "tol": tol}
    match asked.kind:
        case "passage":
            barrier = tank.model, "+", asked.c, asked.level
            return [whf.first_passage(*barrier, totals=asked.totals, method=method, tol=tol)]
        case "transform":
            return [tank.transform(asked.event, asked.c, **options)]
        case "mean time":
            return [tank.mean_time(asked.waited_for, start=asked.start, rtol=tol)]
        case "deviation":
            return [tank.std_time(asked.waited_for, start=asked.start, rtol=tol)]
        case "density":
            return [tank.density(asked.event, times, **options)]
        case "risk":
            return [tank.probability(asked.event, times, **options)]
        case "totals":
            return totals_of(tank.totals(times, **options))
        case "mean level":
            return [tank.mean_level(times, start=asked.start, tol=tol * asked.scale)]
        case "level's law":
            return [tank.level_distribution(times, asked.levels, **options).cdf]
        case "long run":
            return totals_of(tank.long_run(tol=tol), "mean_level")
    return periods_of(tank.long_run(tol=tol), asked) if tank.model.period else []


def totals_of(found: Any, *further: str) -> list:
    """The parts of totals or of a long run, exact or simulated, as the reference lists them."""
    parts = [getattr(found, name) for name in (*TOTALS, *further)]
    if found.withheld is None:
        return parts
    zones = range(len(found.time_below.axes["zone"]))
    return [*parts, found.withheld, *(_OfZone(found.time_below, zone) for zone in zones)]


def periods_of(found: Any, asked: Question) -> list:
    """The share of a long run's periods that have the question's zone or, if none, a shortfall."""
    return [found.periods_short if asked.zone is None else _OfZone(found.periods_below, asked.zone)]


class _OfZone:
    """One zone's part of each of a result's arrays."""

    def __init__(self, whole: Any, zone: int) -> None:
        self.whole, self.zone = whole, zone

    def __getattr__(self, name: str) -> np.ndarray:
        axis = list(self.whole.axes).index("zone")
        return getattr(self.whole, name).take(self.zone, axis)


def stacked(parts: list, name: str) -> np.ndarray:
    return np.array([np.ravel(getattr(part, name)) for part in parts])
