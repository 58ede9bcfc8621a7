"""How often `.error` is below the true error, on seeded random problems.

Half of the small problems have round numbers, so that levels and times fall exactly on fronts. The
others are the size of a fit. Further small ones have noise, jumps or smoothing, or ask for the
density or the deviation of a passage time. whf is asked through its public API, and the truth comes
from `tests/reference`, which shares no code with it.

A result is judged *closely* if the reference's doubt is under a fifth of `.error`: it misses if it
is further than `.error` from the reference. Otherwise it is judged *loosely*, and misses only if it
is further than `.error` from an interval around the truth. That is the reference's own interval
where it has converged, and five standard errors of a simulation elsewhere.
"""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import whf
from benchmarks.measure import row
from tests import reference
from tests.cases import fitted_size_model, with_diagonal
from tests.reference import spectral
from whf.model.events import WALLS

FIRST_SEED = 600_000  # the estimate and the reference were designed on seeds below this
SMALL, FITTED, SEQUELS = 700, 20, 240
KINDS = (
    *("passage", "transform", "mean time", "risk", "risk"),
    *("totals", "mean level", "level's law", "long run", "periods short"),
)
SEQUEL_KINDS = (*KINDS[1:], "density", "deviation", "passage")
TOTALS = ("time_short", "shortfall", "time_spilling", "spill")

# Work is counted by formula on every side, so nothing here goes by the clock.
# The first two are for a small problem, and then for a fitted one.
MOST_SECONDS = 1.0, 3.0  # for each of whf's attempts; a missed tolerance is judged all the same
REFERENCE_WORK = 2e8, 1e9
SIMULATED_MOVES, MOST_PATHS = 1e6, 20_000
NOISY_PACE = 5  # about the steps that a noisy path takes in a unit of time
STANDARD_ERRORS = 5
LOOSE_JUDGES = ("reference's interval", "simulation")


class Question(NamedTuple):
    seed: int
    fitted: bool
    kind: str
    tank: whf.Tank
    event: str
    time: float
    c: float
    level: float  # of the barrier, for a passage
    sequel: bool = False

    @property
    def start(self) -> int | None:
        """A fitted model is asked about one start, and about a passage's row totals."""
        return 1 if self.fitted else None

    @property
    def totals(self) -> bool:
        return self.fitted or self.sequel

    @property
    def waited_for(self) -> str:
        """The event of a mean time or a deviation."""
        return self.event if self.sequel else "empty"

    @property
    def scale(self) -> float:
        return self.tank.capacity or self.tank.level + 1

    @property
    def levels(self) -> np.ndarray:
        return self.scale * np.linspace(0, 1, 11)

    @property
    def tols(self) -> tuple[float, float]:
        if self.kind == "passage" and not self.fitted:
            return 1e-4, 1e-5 if self.tank.level else 1e-6
        return (1e-2, 1e-3) if self.kind in ("mean time", "deviation", "density") else (1e-3, 1e-4)


class Interval(NamedTuple):
    """Values shaped (part, entry), each with how far off it may be.

    The parts are the separate results of one call, such as the four totals.
    """

    values: np.ndarray
    radius: np.ndarray


class Truth(NamedTuple):
    reference: Interval | None  # None if it could not afford enough runs to settle on a digit
    converged: bool  # whether its doubt is within the tighter tolerance
    simulated: Interval | None  # only where it is not


class Answer(NamedTuple):
    method: str
    tol: float
    found: Interval | None  # with each value's own error, or None if whf refused
    warned: bool


class Verdict(NamedTuple):
    judge: str  # "closely", "reference's interval", "simulation", "nothing" or "refused"
    ratio: float  # of the true error to the estimate, so above 1 is a miss


def rows() -> Iterator[str]:
    seeds = [*range(FIRST_SEED, FIRST_SEED + SMALL), *range(FIRST_SEED, FIRST_SEED + FITTED)]
    groups, warned = defaultdict(list), 0
    with ProcessPoolExecutor() as pool:
        questions = map(question, seeds, [False] * SMALL + [True] * FITTED)
        sequels = map(sequel_question, range(FIRST_SEED, FIRST_SEED + SEQUELS))
        for name, answer, found in chain(*pool.map(_judged, [*questions, *sequels])):
            groups[name].append(found)
            warned += answer.warned
    for name, verdicts in sorted(groups.items()):
        close = [each.ratio for each in verdicts if each.judge == "closely"]
        loose = [each.ratio for each in verdicts if each.judge in LOOSE_JUDGES]
        yield row(
            f"{name}: true error above `.error`",
            f"{sum(ratio > 1 for ratio in close)} of {len(close)} judged closely",
            f"{sum(ratio > 1 for ratio in loose)} of {len(loose)} judged loosely",
            f"worst {max(close, default=0):.2f}×",
        )
    judges = Counter(each.judge for each in chain(*groups.values()))
    for label, count in (
        ("judged closely, by the reference", judges["closely"]),
        ("judged loosely, by the reference's interval", judges["reference's interval"]),
        ("judged loosely, by simulation", judges["simulation"]),
        ("with no truth to judge them by", judges["nothing"]),
        ("that whf refused in the work allowed", judges["refused"]),
        ("that came with a warning", warned),
    ):
        yield row(f"results {label}", f"{count:,} of {judges.total():,}")


def _judged(asked: Question) -> list[tuple[str, Answer, Verdict]]:
    found = answers(asked)
    true = truth(asked) if found else None
    return [(group(asked, answer), answer, verdict(answer, true)) for answer in found]


def group(asked: Question, answer: Answer) -> str:
    if asked.fitted:
        return "fitted sizes, every kind"
    if asked.kind in ("density", "deviation"):
        return asked.kind
    if asked.sequel:
        model = asked.tank.model
        has = {"noise": model.volatility.any(), "jumps": model.jumps, "smoothing": model.smoothing}
        names = [name for name in has if has[name]]
        return f"with {names[0]} alone" if len(names) == 1 else "with several of these"
    return f"passage, {answer.method}" if asked.kind == "passage" else asked.kind


def verdict(answer: Answer, true: Truth) -> Verdict:
    """Each value is held to its own error by the best truth that there is for it."""
    if not answer.found:
        return Verdict("refused", 0.0)
    values, bounds = answer.found
    errors = bounds.max(axis=1, keepdims=True)  # the `.error` of each part
    gaps, judge = np.zeros(values.shape), "nothing"
    if interval := true.reference if true.converged else true.simulated:
        gaps = np.abs(values - interval.values) - interval.radius
        judge = "reference's interval" if true.converged else "simulation"
    if true.reference:
        exact, doubt = true.reference
        gaps = np.where(doubt < bounds / 5, np.abs(values - exact), gaps)
        # A part that cannot happen, such as a spill with no lid, has no error to judge.
        if errors.any() and ((doubt < errors / 5) | (errors == 0) & true.converged).all():
            judge = "closely"
    ratios = gaps / np.maximum(bounds, 1e-300)
    return Verdict(judge, float(np.nan_to_num(ratios, nan=np.inf).max().clip(0)))


def question(seed: int, fitted: bool = False) -> Question:
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    tank, time, c = _fitted(rng) if fitted else _small(rng, seed // len(KINDS) % 2, kind)
    event = tank.events[rng.integers(min(len(tank.events), 3))]  # the sequels ask for the others
    level = tank.level * (rng.random() < 0.6)
    return Question(seed, fitted, kind, tank, event, time, c, level)


def sequel_question(seed: int) -> Question:
    rng, kind = np.random.default_rng([seed, 1]), SEQUEL_KINDS[seed % len(SEQUEL_KINDS)]
    tank, time, c = _small(rng, rng.random() < 0.25, kind)
    shape, further = tank.model.generators.shape[:2], {}
    noise, jumps, smoothing = np.unpackbits(np.uint8(rng.choice([4, 4, 2, 2, 1, 1, 6, 5, 3, 7])))[
        -3:
    ]
    if kind in ("density", "deviation") and rng.random() < 0.3:
        noise = jumps = smoothing = 0
    if noise:
        sigma = 10 ** rng.uniform(-1.5, 0.3) * rng.uniform(0.5, 1.5, shape)
        further["volatility"] = sigma * (rng.random(shape) < rng.choice([0.6, 1]))
    if jumps:
        further["jumps"] = [
            whf.Jumps(
                rng.exponential(10 ** rng.uniform(-1, 0.7), shape),
                rng.choice([-1, 1]) * 10 ** rng.uniform(-1.3, 0.2) * rng.uniform(0.5, 1.5, shape),
                rng.choice([1, 1, 2, 3]),
            )
            for _ in range(rng.choice([1, 1, 2]))
        ]
    if smoothing:
        further["smoothing"] = 10 ** rng.uniform(-1.3, 0.5)
    tank = replace(tank, model=replace(tank.model, **further))
    event = rng.choice(list(WALLS)) if tank.capacity else "empty"
    if kind in ("mean time", "deviation"):
        event = str(event).partition("_")[0]  # a single exit may never happen
    level = tank.level * (rng.random() < 0.6)
    return Question(seed, False, kind, tank, str(event), min(time, 6), c, level, sequel=True)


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
        if not parts or np.isinf(values := _stacked(parts, "values")).any():
            return []
        warned = any(each.category is whf.AccuracyWarning for each in caught)
        found.append(Answer(method, tol, Interval(values, _stacked(parts, "bounds")), warned))
    return found


def truth(asked: Question) -> Truth:
    """It depends on the question alone, so it can be kept while whf's solvers are changed."""
    exact, tol = _reference(asked), min(asked.tols)
    if exact and (exact.radius <= tol * np.abs(exact.values).clip(1)).all():
        return Truth(exact, True, None)
    with warnings.catch_warnings(), suppress(whf.ModelError, whf.MethodError, whf.AccuracyWarning):
        warnings.simplefilter("error", whf.AccuracyWarning)  # its paths were cut short
        return Truth(exact, False, _simulated(asked))
    return Truth(exact, False, None)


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
            return _fields(tank.totals(times, **options), *TOTALS)
        case "mean level":
            return [tank.mean_level(times, start=asked.start, tol=tol * asked.scale)]
        case "level's law":
            return [tank.level_distribution(times, asked.levels, **options).cdf]
        case "long run":
            return _fields(tank.long_run(tol=tol), *TOTALS, "mean_level")
    return _fields(tank.long_run(tol=tol), "periods_short") if tank.model.period else []


def _simulated(asked: Question) -> Interval | None:
    tank, model, times = asked.tank, asked.tank.model, [asked.time]
    pace = -np.diagonal(model.generators, axis1=1, axis2=2).mean()
    pace += len(model.generators) / (
        model.period or np.inf
    )  # a switch costs as much as a transition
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
            parts = _fields(tank.simulate_totals(times, **from_start), *TOTALS)
        case "mean level":
            parts = [tank.simulate_mean_level(times, **from_start)]
        case "level's law":
            parts = [tank.simulate_level_distribution(times, asked.levels, **from_start).cdf]
        case "long run":
            parts = _fields(tank.simulate_long_run(**options), *TOTALS, "mean_level")
        case "periods short":
            parts = _fields(tank.simulate_long_run(**options), "periods_short")
    # The margin of the 95% interval stays wide where no path, or every path, had the event.
    with np.errstate(invalid="ignore"):
        radius = STANDARD_ERRORS / 1.96 * _stacked(parts, "margin")
    return Interval(_stacked(parts, "values"), radius) if np.isfinite(radius).all() else None


def _reference(asked: Question) -> Interval | None:
    """Laid out as whf's answer is."""
    tank, time = asked.tank, asked.time
    options = {"tol": min(asked.tols) / 300, "work": REFERENCE_WORK[asked.fitted]}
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
            found = solver.periods_short(tank, **options)

    def laid_out(array: np.ndarray) -> np.ndarray:
        if asked.fitted and asked.kind not in ("passage", "long run", "periods short"):
            array = array[[asked.start]]
        array = array if asked.kind == "passage" else array.T  # whf's last axis is the start
        return array.reshape(len(array) if asked.kind in ("totals", "long run") else 1, -1)

    # Runs that do not agree on even one digit say nothing, not even how far off they are.
    usable = (found.doubt < np.abs(found.values).clip(1) / 5).all()
    return Interval(*map(laid_out, found)) if usable else None


def _fields(found: object, *names: str) -> list:
    return [getattr(found, name) for name in names]


def _stacked(parts: list, name: str) -> np.ndarray:
    return np.array([np.ravel(getattr(part, name)) for part in parts])


def _small(rng: np.random.Generator, is_round: int, kind: str) -> tuple[whf.Tank, float, float]:
    def size() -> float:
        return rng.choice([0.5, 1, 1.5, 2, 3]) if is_round else 10 ** rng.uniform(-1, 0.7)

    states, regimes = rng.integers(2, 5, 2)
    jumps = rng.exponential(10 ** rng.uniform(-0.7, 1.3) / states, (regimes, states, states))
    shape = (regimes, states) if kind != "passage" and rng.random() < 0.6 else (1, states)
    rates = rng.integers(-2, 3, shape) if is_round else 1.5 * rng.normal(size=shape)
    rates[0, :2] = abs(rates[0, 0]) or 1, -abs(rates[0, 1]) or -1
    *times, period = np.cumsum([size() for _ in range(regimes)])
    repeats = kind != "passage" and rng.random() < 0.5
    rates = np.broadcast_to(rates, jumps.shape[:2])
    model = whf.Model(with_diagonal(jumps), times, rates, period=period if repeats else None)
    start = size() * (rng.random() < 0.7)
    tank = whf.Tank(model, start, start + size() if rng.random() < 0.75 else None)
    return tank, size() * rng.choice([2, 2, 40]), rng.choice([0, 0.01, 0.1, 0.5, 2])


def _fitted(rng: np.random.Generator) -> tuple[whf.Tank, float, float]:
    model = fitted_size_model(rng)
    capacity = np.abs(model.rates).mean() * model.period * 10 ** rng.uniform(-1.3, -0.3)
    tank = whf.Tank(model, capacity * rng.choice([0.3, 0.7, 1]), capacity)
    return tank, model.period * rng.choice([0.4, 1, 3.3, 50]), rng.uniform(0.3, 4) / model.period
