"""Whole paths, to draw."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from whf import checks, limits
from whf.checks import Array
from whf.errors import MethodError
from whf.methods.simulation.batch import PathBatch, Seed
from whf.methods.simulation.chain import Chain
from whf.methods.simulation.engine import walk
from whf.methods.simulation.legs import ROUNDING, JumpLegs, Legs, LevelRange
from whf.methods.simulation.passage import Goal, barrier
from whf.model import Model, Sign, Start, check_model, direction

MOST_LEGS = 2_000_000  # on all the paths together
NOISY_POINTS = 500  # even steps at which a noisy path is shown, unless there are very many paths
KILLED = -1


@dataclass(frozen=True, eq=False)
class SamplePath:
    """The level runs straight between the points (`times`, `levels`), up to the horizon.

    There is a point wherever it meets or leaves a trigger, unless it has noise there.
    A jump is two points at one time. A noisy level is exact at its points, which are close enough
    together to draw it, and include its passage.

    `states[k]` and `regimes[k]` hold from `times[k]` on; the state is −1 once the path is killed.
    `passage` is the time of first passage (inf if none by the horizon), in `passage_state`.
    """

    times: Array
    levels: Array
    states: Array
    regimes: Array
    passage: float
    passage_state: int | None


def sample_paths(
    model: Model,
    sign: Sign,
    level: float = 0.0,
    *,
    horizon: float,
    start: Start = 0,
    paths: int = 1,
    seed: Seed = None,
) -> list[SamplePath]:
    """Paths of the free level from 0, which go on after they first pass the barrier.

    Parameters
    ----------
    model, sign, level
        As in `first_passage`.
    horizon : float
        When the paths end.
    start, paths, seed
        As in `simulate`, with one start.

    Returns
    -------
    list of SamplePath
    """
    goal = barrier(check_model(model), direction(sign), checks.number(level, "The level"))
    return trace(model, goal, LevelRange(), horizon, start, paths, seed)


def trace(
    model: Model,
    goal: Goal,
    walls: LevelRange,
    horizon: float,
    start: Start,
    paths: int,
    seed: Seed,
) -> list[SamplePath]:
    """Paths held between `walls`, each with the time at which it first meets `goal`."""
    horizon = checks.number(horizon, "The horizon", positive=True)
    paths = checks.count(paths, "The number of sample paths", 1, limits.POINTS)
    batch = PathBatch.of(model, model.check_start(start), paths, seed)
    chain, states = goal.chain(), batch.states(np.zeros(paths, int))
    legs, jumps = _all_legs(chain, walls, states, horizon, batch.rng)

    # Each wall's crossings are found once, since on noisy legs their times are drawn.
    sides = {(goal.wall(way), way) for way in goal.exits} | {(walls.floor, -1), (walls.ceiling, 1)}
    met = {side: _crossings(legs, *side) for side in sorted(sides) if np.isfinite(side[0])}
    if chain.barrier is None:
        passages = _passages(goal, met, jumps, horizon)
    else:
        passages = _first_in_zone([legs, *jumps], chain.barrier, horizon)
    before_jumps = _joined([_Points(j.path, j.began, j.level, j.cell) for j in jumps])

    # A path has a corner where a wall stops it. A noisy one needs one at a free barrier as well.
    stopping = [met[side] for side in met if side[0] in (walls.floor, walls.ceiling)]
    by_noise = (chain.volatility[passages.cell] > 0) & ~np.isin(passages.time, before_jumps.time)
    corners = _joined([*stopping, _chosen(passages, by_noise)])

    found = []
    outcomes = {
        int(path): (float(time), int(chain.state[cell]))
        for path, time, _, cell in zip(*passages, strict=True)
    }
    by_path = (_rows_by_path(part.path, paths) for part in (legs, corners, before_jumps))
    for path, rows in enumerate(zip(*by_path, strict=True)):
        line = _line(legs, rows[0], _chosen(corners, rows[1]), horizon, chain)
        times, levels, cells = _with_jumps(line, _chosen(before_jumps, rows[2]))
        stretches, states = np.divmod(cells, chain.width)
        states[states == chain.width - 1] = KILLED
        levels = levels.clip(walls.floor, walls.ceiling)
        passage = outcomes.get(path, (np.inf, None))
        found.append(SamplePath(times, levels, states, chain.regime[stretches], *passage))
    return found


class _Points(NamedTuple):
    """Some points on some of the paths."""

    path: Array
    time: Array
    level: Array
    cell: Array


def _all_legs(
    chain: Chain, walls: LevelRange, states: Array, horizon: float, rng: np.random.Generator
) -> tuple[Legs, list[Legs]]:
    """The legs that take time, as one `Legs`, and the jumps likewise, in a list of one or none."""
    steps: list[Legs] = []
    jumps: list[Legs] = []
    room = MOST_LEGS // (16 if chain.layered else 4) // len(states)  # the rest is for other legs
    stops = np.linspace(0, horizon, min(NOISY_POINTS, room) + 1)
    total = 0
    for legs in walk(chain, walls, states, horizon, rng, stops=stops):
        (jumps if isinstance(legs, JumpLegs) else steps).append(legs)
        total += len(legs.path)
        if total > MOST_LEGS:
            raise MethodError(
                f"These paths have over {MOST_LEGS:,} corners; reduce the paths or the horizon."
            )
    return _stacked(steps), [_stacked(jumps)] if jumps else []


def _stacked(steps: list[Legs]) -> Legs:
    arrays = [name for name, value in vars(steps[0]).items() if isinstance(value, np.ndarray)]
    columns = {name: np.concatenate([getattr(step, name) for step in steps]) for name in arrays}
    return replace(steps[0], stay=None, **columns)


def _crossings(legs: Legs, wall: float, direction: float) -> _Points:
    hit, time = legs.crossing(wall, direction)
    time = np.maximum(time, legs.began[hit])  # a free path may be beyond its barrier already
    return _Points(legs.path[hit], time, np.full(len(hit), wall), legs.cell[hit])


def _passages(
    goal: Goal,
    met: dict[tuple[float, float], _Points],
    jumps: list[Legs],
    horizon: float,
) -> _Points:
    """Each path's first exit, if it is the event and comes by the horizon."""
    sides = [(goal.wall(way), way) for way in goal.exits]
    by_jumps = [_crossings(each, *side) for each in jumps for side in sides]
    first = _earliest(_joined([*(met[side] for side in sides), *by_jumps]))
    wanted = np.isin(first.level, [goal.wall(way) for way in goal.wanted])
    return _chosen(first, wanted & (first.time <= horizon * (1 + ROUNDING)))


def _first_in_zone(every: list[Legs], barrier: Array, horizon: float) -> _Points:
    """Where each path is first at or below the barrier, if that is by the horizon."""
    inside = []
    for legs in every:
        hit, time = legs.at_or_below(barrier)
        level = np.minimum(legs.level[hit], barrier[legs.cell[hit]])
        inside.append(_Points(legs.path[hit], time, level, legs.cell[hit]))
    first = _earliest(_joined(inside))
    return _chosen(first, first.time <= horizon * (1 + ROUNDING))


def _earliest(points: _Points) -> _Points:
    """The first on each path."""
    points = _chosen(points, np.argsort(points.time, kind="stable"))
    return _chosen(points, np.unique(points.path, return_index=True)[1])


def _line(
    legs: Legs, rows: Array, corners: _Points, horizon: float, chain: Chain
) -> tuple[Array, Array, Array]:
    """The times, levels and cells of one path: where its legs begin, its corners and its end."""
    began = legs.began[rows]
    times = np.unique(np.minimum(np.concatenate([began, corners.time, [horizon]]), horizon))
    leg = rows[np.searchsorted(began, times, side="right") - 1]
    levels = legs.level[leg] + legs.rate[leg] * (times - legs.began[leg])
    if chain.noisy:
        noisy = (chain.volatility[corners.cell] > 0) & (corners.time < horizon)
        levels[np.searchsorted(times, corners.time[noisy])] = corners.level[noisy]
    return times, levels, legs.cell[leg]


def _with_jumps(line: tuple[Array, Array, Array], before: _Points) -> tuple[Array, ...]:
    """The line, with a further point for the level just before each jump."""
    if not len(before.time):
        return line
    places = np.searchsorted(line[0], before.time)
    return tuple(np.insert(old, places, new) for old, new in zip(line, before[1:], strict=True))


def _rows_by_path(path: Array, paths: int) -> list[Array]:
    order = np.argsort(path, kind="stable")
    return np.split(order, np.bincount(path, minlength=paths).cumsum()[:-1])


def _joined(parts: list[_Points]) -> _Points:
    none = _Points(np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0, int))
    return _Points(*map(np.concatenate, zip(none, *parts, strict=True)))


def _chosen(points: _Points, rows: Array) -> _Points:
    return _Points(*(values[rows] for values in points))
