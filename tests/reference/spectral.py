"""The questions that `chebyshev` answers, named and shaped as in `questions`.

The answer converges quickly where w is smooth between the triggers. It converges slowly while an
atom lasts, and its doubt then says so.
"""

from dataclasses import replace

import numpy as np

from tests.reference import schedule
from tests.reference.chebyshev import Equation, Nodes
from tests.reference.extrapolation import Answer

SIZES = 20, 30, 45, 68, 100, 150, 225
TOL, WORK = 1e-6, 1e9
ABSORBING = {  # what each wall pays, or None if paths wait there
    "empty": (1, None),
    "full": (None, 1),
    "empty_before_full": (1, 0),
    "full_before_empty": (0, 1),
    "either": (1, 1),
}
FAR = 60  # standard deviations of a flight or a jump: the lid of a tank that has none


def _converged(tank, run, tol=TOL, work=WORK):
    """`run(nodes)` on more and more nodes. With no lid, the far wall recedes too."""
    model, found = tank.model, []
    spell = 1 / max(-np.diagonal(model.generators, axis1=1, axis2=2).max(), 1e-300)
    spell = min(spell, model.period or model.switch_times.max(initial=1))
    speed = max(np.abs(span.zone_rates).max() for span in schedule.with_zones(tank))
    moves = [speed * spell, model.volatility.max() * np.sqrt(spell)]
    flight = max(moves + [np.abs(kind.mean).max() for kind in model.jumps])
    for size in SIZES:
        nodes = Nodes(tank, size, tank.level + FAR * flight * size / SIZES[0])
        found.append(run(nodes))
        work -= nodes.work
        doubt = np.full(found[-1].shape, np.inf)
        if len(found) >= 3:
            before, last = np.abs(np.diff(found[-3:], axis=0)).max(axis=1)
            doubt[:] = np.maximum(4 * last, before) + 1e-9 * np.abs(found[-1]).max(axis=0)
        if (doubt <= tol).all() or 4 * nodes.work > work:
            break
    return Answer(found[-1], doubt)


def _column(answer):
    return Answer(*map(np.ravel, answer))


def _walls(tank, event):
    floor, lid = ABSORBING["empty" if event.startswith("zone") else event]
    return floor, lid if tank.capacity else 0


def _up_to(nodes, equation, time, event="", final=None):
    back = nodes.through(equation, schedule.until(schedule.ahead(nodes.tank, event), time)[0])
    rows = nodes.size * len(nodes.tank.model.states)
    w = back[:rows, rows:] + (0 if final is None else back[:rows, :rows] @ final)
    return nodes.at_start(w)


def _for_ever(nodes, equation, event):
    model = nodes.tank.model
    *earlier, last = every = schedule.ahead(nodes.tank, event)
    rows = nodes.size * len(model.states)
    if model.period:
        back = nodes.through(equation, every)
        return nodes.at_start(
            np.linalg.solve(np.eye(rows) - back[:rows, :rows], back[:rows, rows:])
        )
    a, f, _ = nodes.system(equation, last, last.generator)
    nodes.work += rows**3 / 10
    w = np.linalg.solve(-a, f)
    if earlier:
        back = nodes.through(equation, earlier)
        w = back[:rows, :rows] @ w + back[:rows, rows:]
    return nodes.at_start(w)


def _settled_mean(nodes, cycle, gained):
    """The mean of `gained` over the settled law, from Poisson's equation."""
    rows = len(gained)
    matrix = np.eye(rows) - nodes.through(Equation(), cycle)[:rows, :rows]
    matrix[:, 1] += 1
    return np.linalg.solve(matrix, gained)[1:2]


def probability(tank, event, time, **options):
    equation = Equation(_walls(tank, event))
    return _column(_converged(tank, lambda nodes: _up_to(nodes, equation, time, event), **options))


def density(tank, event, time, **options):
    """By a difference of risks just after the time, or just before it with noise.

    Its span shrinks as the nodes increase.
    """
    equation = Equation(_walls(tank, event))

    def run(nodes):
        step = 0.02 * time / nodes.fineness * (-1 if tank.model.volatility.any() else 1)
        first, second, third = (_up_to(nodes, equation, time + k * step, event) for k in range(3))
        return (4 * second - 3 * first - third) / (2 * step)

    return _column(_converged(tank, run, **options))


def transform(tank, event, c, **options):
    equation = Equation(_walls(tank, event), c)
    return _column(_converged(tank, lambda nodes: _for_ever(nodes, equation, event), **options))


def _until_event(tank, event):
    walls = tuple(None if wall is None else 0 for wall in _walls(tank, event))
    return Equation(walls, running=1.0)


def mean_time(tank, event, **options):
    equation = _until_event(tank, event)
    return _column(_converged(tank, lambda nodes: _for_ever(nodes, equation, event), **options))


def std_time(tank, event, **options):
    """The discounted mean time is E[τ] − c E[τ²] / 2 + …, so a tiny imaginary c gives both."""
    tiny = 1e-30
    equation = replace(_until_event(tank, event), c=tiny * 1j)

    def run(nodes):
        mean = _for_ever(nodes, equation, event)
        return np.sqrt(np.abs(-2 * mean.imag / tiny - mean.real**2))

    return _column(_converged(tank, run, **options))


def totals(tank, time, **options):
    def run(nodes):
        return np.delete(_counted(tank, _up_to(nodes, Equation(losses=True), time)), 4, axis=1)

    return _converged(tank, run, **options)


def mean_level(tank, time, **options):
    def run(nodes):
        level = np.tile(nodes.x, len(tank.model.states))[:, None]
        return _up_to(nodes, Equation(), time, final=level)

    return _column(_converged(tank, run, **options))


def long_run(tank, **options):
    cycle = schedule.with_zones(tank)
    cycle = cycle if tank.model.period else [cycle[-1]._replace(length=1.0)]

    def run(nodes):
        rows = nodes.size * len(tank.model.states)
        gained = nodes.through(Equation(losses=True), cycle)[:rows, rows:]
        return _counted(tank, _settled_mean(nodes, cycle, gained)) / (tank.model.period or 1)

    return Answer(*map(np.ravel, _converged(tank, run, **options)))


def periods_short(tank, event="empty", **options):
    cycle = schedule.with_zones(tank)

    def run(nodes):
        risk = nodes.through(Equation((1, None)), schedule.with_zones(tank, event))[:-1, -1:]
        return _settled_mean(nodes, cycle, risk)

    return Answer(*map(np.squeeze, _converged(tank, run, **options)))


def _counted(tank, losses):
    """A tank with no lid spills nothing."""
    losses[:, 2:4] *= bool(tank.capacity)
    return losses
