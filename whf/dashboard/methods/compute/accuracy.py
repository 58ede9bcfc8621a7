"""How close each method comes to one number, and how long it takes."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from whf.checks import Array
from whf.dashboard.compute.entry import Entry
from whf.errors import MethodError
from whf.methods import features, solve
from whf.methods.grid import transform_solvers
from whf.methods.inversion.inversion import Inverted, default_order, euler_reference, invert
from whf.methods.inversion.rules import RULES
from whf.methods.progress import Progress, silent
from whf.methods.refinement import Discretization, Tolerance
from whf.methods.simulation import simulate
from whf.methods.solve import discretization

PAPER_ORDER = 3  # of Gaver's formula, behind the value that the paper prints
PAPER_PATHS = 10_000
FINEST = 1e-11  # a tolerance near the limit of double precision
FINE, COARSE = 1e-6, 1e-3  # for a reference where only the grid applies
AFFORDABLE = 3.0  # seconds, by the grid's own formula
LONGEST_RUN = 20.0  # seconds
SIMULATION = "simulation"
ORDERS = {
    "gaver": range(1, 15),
    "stehfest": range(1, 12),
    "talbot": range(2, 34, 2),
    "euler": range(2, 22, 2),
    "clock": (2, 3, 4, 6, 8, 12, 18, 28, 42, 64),
    "grid": (1, 2, 4, 8, 16, 32),
    SIMULATION: tuple(round(10 ** (k / 2)) for k in range(4, 13)),  # paths
}

T = TypeVar("T")

# This thread's own time leaves out the server's other users, but Windows counts it too coarsely.
now = time.perf_counter if sys.platform == "win32" else time.thread_time
TICK = 1 / 64  # seconds: the step in which Windows counts it


@dataclass(frozen=True)
class Trial:
    """One run. `error` is the method's own estimate, or half a simulation's 95% interval.

    A method that refused has NaN for its numbers, and its reason in `refusal`.
    """

    method: str
    order: int | None = None
    value: float = np.nan
    error: float = np.nan
    seconds: float = np.nan
    refusal: str = ""


def reference(entry: Entry, patience: float = 0.4) -> Trial:
    """The best value that the clock or the grid reaches in runs of about `patience` seconds."""
    problem, trials = entry.problem(), []
    for method in ("clock", "grid") if features.takes("clock", problem) else ():
        with suppress(MethodError):
            chosen = _discretization(entry, method)
            if method == "grid" or chosen.least_seconds < 4 * patience:
                found = chosen.refine(Tolerance(FINEST), patience)
                value, error = entry.read(found.values[0]), float(found.errors[0])
                trials.append(Trial(method, None, value, error))
                if error < 1e3 * FINEST:
                    break
    if trials:
        return min(trials, key=lambda trial: trial.error)
    method = "auto" if features.takes("clock", problem) else "grid"
    return Trial(method, None, *entry.solve(tol=_affordable_tol(entry))[:2])


def compare(entry: Entry, seed: int, progress: Progress = silent) -> list[Trial]:
    """The paper's table, extended to every method at its default setting."""
    runs: list[tuple[str, int | None]] = [("gaver", PAPER_ORDER)]
    runs += [(method, None) for method in (*RULES, "clock", "grid")] + [(SIMULATION, PAPER_PATHS)]
    series, shared = None, 0.0  # summed once, and its time charged to every inversion
    with suppress(MethodError):  # each of them then gives its own reason
        series, shared = _best_time(partial(euler_reference, entry.transform()))
    trials: dict[tuple[str, int | None], Trial] = {}
    for done, (method, order) in enumerate(runs, 1):
        trial = _timed(method, order, partial(_with_estimate, entry, method, order, seed, series))
        if method in RULES and not trial.refusal:
            used = order or default_order(method, entry.transform())
            trial = replace(trial, order=used, seconds=trial.seconds + shared)
        trials[method, None if trial.refusal else trial.order] = trial
        progress(done / len(runs))
    return list(trials.values())


def solve_seconds(entry: Entry) -> float:
    """Roughly how long `reference` takes."""
    return float(solve.seconds(entry.problem(), _affordable_tol(entry)))


def compare_seconds(entry: Entry) -> float:
    """Roughly how long `compare` takes."""
    seconds = 2 * discretization(entry.problem(), "grid", FINE).least_seconds
    with suppress(MethodError):  # a method that refuses the model takes no time
        seconds += discretization(entry.problem(), "clock", 1e-6).least_seconds
        transform = entry.transform()
        nodes = RULES["euler"](default_order("euler", transform)).nodes
        transform.check_work(nodes)
        seconds += 2 * transform.seconds(nodes)  # Euler's series, and as much for the other rules
    return seconds


def convergence(
    entry: Entry,
    seed: int = 0,
    methods: Iterable[str] = tuple(ORDERS),
    patience: float = 0.5,
    progress: Progress = silent,
) -> dict[str, list[Trial]]:
    """Each method at rising orders, until a run takes `patience` seconds or is refused."""
    study: dict[str, list[Trial]] = {method: [] for method in methods}
    for done, method in enumerate(study):
        trials = (single_run(entry, method, order, seed) for order in ORDERS[method])
        for trial in while_quick(trials, patience * _time_allowance(entry, method)):
            study[method].append(trial)
            progress((done + len(study[method]) / len(ORDERS[method])) / len(study))
    return study


def single_run(entry: Entry, method: str, order: int, seed: int = 0) -> Trial:
    """One formula at one order, however wrong, without the work of estimating its error."""

    def run() -> tuple[float, float]:
        if method == SIMULATION:
            return _simulated(entry, order, seed)
        if method in RULES:
            return entry.read(entry.transform().invert(RULES[method](order))[0]), np.nan
        return entry.read(_discretization(entry, method).at_order(order, LONGEST_RUN)[0]), np.nan

    return _timed(method, order, run)


def worthwhile(trials: Sequence[Trial], best: Trial) -> list[Trial]:
    """The trials that no other beats in both error and time, quickest first."""
    kept: list[Trial] = []
    for trial in sorted((t for t in trials if not t.refusal), key=lambda t: t.seconds):
        if not kept or distances([trial], best) < distances(kept[-1:], best):
            kept.append(trial)
    return kept


def distances(trials: Sequence[Trial], best: Trial) -> Array:
    """How far each trial is from the reference, but no less than the reference can tell."""
    values = np.array([trial.value for trial in trials])
    return np.maximum(np.abs(values - best.value), max(best.error, 1e-16))


def while_quick(trials: Iterable[Trial], patience: float) -> Iterator[Trial]:
    """Up to and including the first that takes `patience` seconds, or is refused."""
    for trial in trials:
        yield trial
        if not trial.seconds < patience:
            return


def _affordable_tol(entry: Entry) -> float:
    return FINE if solve.seconds(entry.problem(), FINE) < AFFORDABLE else COARSE


def _discretization(entry: Entry, method: str) -> Discretization:
    """On a seasonal model, the grid tracks only as many fronts as leave it quick."""
    problem = entry.problem()
    if method == "clock" or features.takes("clock", problem):
        return discretization(problem, method, FINEST)
    plain, *tracking = transform_solvers(problem, FINE)
    return [plain, *(grid for grid in tracking if grid.least_seconds < AFFORDABLE)][-1]


def _time_allowance(entry: Entry, method: str) -> int:
    """A factor on `patience`. If only the grid takes the model, it gets the others' time too."""
    return 4 if method == "grid" and not features.takes("clock", entry.problem()) else 1


def _timed(method: str, order: int | None, run: Callable[[], tuple[float, float]]) -> Trial:
    try:
        (value, error), seconds = _best_time(run)
    except MethodError as refusal:
        return Trial(method, refusal=refusal.plain)
    return Trial(method, order, value, error, seconds)


def _best_time(run: Callable[[], T]) -> tuple[T, float]:
    """The answer and its seconds. A run that takes only moments is repeated."""
    times: list[float] = []
    while len(times) < 3 and min(times, default=0) < 0.02:
        began, used = now(), time.thread_time()
        answer = run()
        times.append(now() - began)
        if now is time.perf_counter:  # which also counts any time for which Stop paused the run
            times[-1] = min(times[-1], time.thread_time() - used + TICK)
    return answer, min(times)


def _with_estimate(
    entry: Entry, method: str, order: int | None, seed: int, series: Inverted | None
) -> tuple[float, float]:
    if method == SIMULATION:
        return _simulated(entry, PAPER_PATHS, seed)
    if method in RULES:
        (matrix,), (error,) = invert(method, entry.transform(), order, series)
        return min(entry.read(matrix), 1.0), float(error) * len(entry.ends)
    return entry.solve(method=method)[:2]


def _simulated(entry: Entry, paths: int, seed: int) -> tuple[float, float]:
    problem = (entry.model, entry.sign, entry.c, entry.level)
    rng = np.random.default_rng([seed, paths])  # so that runs of different sizes are independent
    found = simulate(*problem, paths=paths, seed=rng, start=entry.start, totals=entry.end is None)
    value, low, high = (a.ravel()[entry.end or 0] for a in (found.values, found.low, found.high))
    return float(value), float(high - low) / 2
