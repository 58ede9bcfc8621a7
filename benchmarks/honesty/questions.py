"""Seeded random questions, in four families: small, fitted, sequels and zones."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import whf
from tests.cases import fitted_size_model, with_diagonal
from whf.model.events import WALLS

KINDS = (
    *("passage", "transform", "mean time", "risk", "risk"),
    *("totals", "mean level", "level's law", "long run", "periods short"),
)
SEQUEL_KINDS = (*KINDS[1:], "density", "deviation", "passage")
ZONE_KINDS = (*KINDS[1:], "density", "deviation", "totals", "risk")


class Question(NamedTuple):
    seed: int
    fitted: bool
    kind: str
    tank: whf.Tank
    event: str
    time: float
    c: float
    level: float  # of the barrier, for a passage
    sequel: bool = False  # whether it is of the sequels or the zones, which ask for every event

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
    def zone(self) -> int | None:
        """The position of the zone that is the event, if one is."""
        return int(self.event.split()[1]) - 1 if self.event.startswith("zone") else None

    @property
    def tols(self) -> tuple[float, float]:
        if self.kind == "passage" and not self.fitted:
            return 1e-4, 1e-5 if self.tank.level else 1e-6
        return (1e-2, 1e-3) if self.kind in ("mean time", "deviation", "density") else (1e-3, 1e-4)


def question(seed: int, fitted: bool = False) -> Question:
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    tank, time, c = _fitted(rng) if fitted else _small(rng, seed // len(KINDS) % 2, kind)
    event = tank.events[rng.integers(min(len(tank.events), 3))]  # the sequels ask for the others
    level = tank.level * (rng.random() < 0.6)
    return Question(seed, fitted, kind, tank, event, time, c, level)


def sequel_question(seed: int) -> Question:
    rng, kind = np.random.default_rng([seed, 1]), SEQUEL_KINDS[seed % len(SEQUEL_KINDS)]
    tank, time, c = _small(rng, rng.random() < 0.25, kind)
    noise, jumps, smoothing = _which_further(rng)
    if kind in ("density", "deviation") and rng.random() < 0.3:
        noise = jumps = smoothing = 0
    further = _further(rng, tank.model, noise, jumps, smoothing)
    tank = replace(tank, model=replace(tank.model, **further))
    event = rng.choice(list(WALLS)) if tank.capacity else "empty"
    if kind in ("mean time", "deviation"):
        event = str(event).partition("_")[0]  # a single exit may never happen
    level = tank.level * (rng.random() < 0.6)
    return Question(seed, False, kind, tank, str(event), min(time, 6), c, level, sequel=True)


def _which_further(rng: np.random.Generator) -> np.ndarray:
    """Whether there is noise, whether jumps, and whether smoothing: at least one."""
    return np.unpackbits(np.uint8(rng.choice([4, 4, 2, 2, 1, 1, 6, 5, 3, 7])))[-3:]


def _further(
    rng: np.random.Generator, model: whf.Model, noise: int, jumps: int, smoothing: int
) -> dict[str, Any]:
    shape, further = model.generators.shape[:2], {}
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
    return further


def zone_question(seed: int) -> Question:
    """Two in five have noise, jumps or smoothing too, and one in twelve is the size of a fit."""
    rng, kind = np.random.default_rng([seed, 2]), ZONE_KINDS[seed % len(ZONE_KINDS)]
    fitted = rng.random() < 1 / 12 and kind not in ("density", "deviation")
    is_round = not fitted and rng.random() < 0.35
    tank, time, c = _fitted(rng) if fitted else _small(rng, is_round, kind)
    if kind == "periods short" and not tank.model.period:
        tank = replace(tank, model=replace(tank.model, period=tank.model.switch_times[-1] + 1))
    if not fitted and rng.random() < 0.4:
        further = _further(rng, tank.model, *_which_further(rng))
        tank, time = replace(tank, model=replace(tank.model, **further)), min(time, 6)
    tank = replace(tank, zones=_zones(rng, tank, is_round, fitted))
    if rng.random() < 0.2:
        tank = replace(tank, level=rng.choice(tank.triggers[0]))
    if rng.random() < 0.3 and (tank.model.period or not tank.model.smoothing):
        share = rng.uniform(0, 1.5) * (tank.model.period or tank.model.switch_times[-1])
        tank = replace(tank, start_time=round(2 * share) / 2 if is_round else share)

    events = [event for event in tank.events if not event.startswith("zone")]
    if kind in ("mean time", "deviation"):
        events = [event for event in events if "_" not in event]
    events = ["empty"] if kind == "periods short" else events
    event = rng.choice(tank.events[-len(tank.zones) :] if rng.random() < 0.4 else events)
    barrier, top = tank.barrier(event), tank.capacity or np.inf
    if barrier is not None and tank.level <= barrier[0]:  # it would have the event at once
        tank = replace(tank, level=min(barrier[0] + (tank.level or 0.5), top))
    return Question(seed, fitted, kind, tank, str(event), time, c, 0.0, sequel=True)


def _zones(
    rng: np.random.Generator, tank: whf.Tank, is_round: bool, fitted: bool
) -> list[whf.Zone]:
    """Triggers that may change by regime or be at the lid, and adds that attract or repel."""
    rates, top = tank.model.regime_rates, tank.capacity or tank.level + 2
    marks = np.arange(0.5, top + 0.25, 0.5)
    count = min(rng.choice([1, 1, 2, 2, 3]), len(marks) if is_round else 3)
    rows = len(rates) if rng.random() < 0.5 else 1
    if is_round:
        triggers = np.array([rng.choice(marks, count, replace=False) for _ in range(rows)])
    else:
        triggers = top * rng.uniform(0.05, 0.95, (rows, count))
        triggers[0, 0] = top if rng.random() < 0.1 else triggers[0, 0]
    triggers = np.broadcast_to(np.sort(triggers)[:, ::-1], (len(rates), count))

    def add() -> Any:
        if fitted:  # a cut of the demand
            return -rates.min() * rng.uniform(0.1, 0.6)
        shape = [(), rates.shape[1:], rates.shape][rng.integers(3)]
        if is_round:  # the speeds stay 0, 1 or 2, which the reference's lattice can follow
            return (rates + rng.integers(-2, 4, shape)).clip(-2, 2) - rates
        return rng.normal(0.4, 1.2, shape)

    return [whf.Zone(below, add()) for below in triggers.T]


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
