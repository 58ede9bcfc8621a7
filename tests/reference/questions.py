"""Each question as a reward and a pair of walls.

The functions are named after whf's, and read only the public attributes of a model or a tank. Each
gives an `Answer` whose first axis is the start state, except in the long run. Each takes `tol`, the
doubt at which to stop refining, and `work`, the most to spend: 1e9 takes a few seconds. An event
that is a zone goes by its name, such as "zone 1".
"""

import numpy as np

from tests.reference import schedule
from tests.reference.extrapolation import Answer, Lattices, extrapolated
from tests.reference.lattice import Equation, Move, interpolation, layer_of

TOL, WORK = 1e-6, 1e9
INSTANT = 1e-3  # of the time that it takes to cross a cell


def first_passage(model, sign, c, level=0.0, totals=False, **options):
    """E[exp(−cτ); the state at τ], shaped (start, end), or its row `totals`."""
    direction = {"+": -1, "-": 1}[sign]  # the barrier becomes the floor of a tank with no lid
    regimes = [span._replace(rates=direction * span.rates) for span in schedule.spans(model)]

    def reward(move):
        by_state = 1 if totals else np.eye(len(move.rate))[:, None, :]
        return _discounted(move.crosses_floor, move, c) * by_state

    equation = Equation(reward, floor_absorbs=True, lid_absorbs=True, c=c)
    found = _for_ever(regimes, level, None, equation, **options)
    return _column(found) if totals else found


def transform(tank, event, c, **options):
    """E[exp(−cτ)]."""
    equation = _until_event(tank, event, c)
    return _column(
        _for_ever(schedule.ahead(tank, event), tank.level, tank.capacity, equation, **options)
    )


def mean_time(tank, event, **options):
    """E[τ] for "empty", "full", "either" or a zone, where it is finite."""
    walls = _until_event(tank, event)

    def reward(move):
        return move.dt - _crosses(move, event) * move.time_at_wall

    equation = Equation(reward, walls.floor_absorbs, walls.lid_absorbs)
    return _column(
        _for_ever(schedule.ahead(tank, event), tank.level, tank.capacity, equation, **options)
    )


def probability(tank, event, time, **options):
    """P(τ ≤ time). A trigger that a switch raises at that time takes effect just after it."""

    def about_to_cross(nodes, span):
        speed = np.abs(span.zone_rates).max() or 1.0
        move = Move(nodes, span, INSTANT * np.diff(nodes)[[0, -1]].min() / speed)
        return _crosses(move, event)

    final = None if event.startswith("zone") else about_to_cross
    equation = _until_event(tank, event)
    return _column(_up_to(tank, time, equation, final, event=event, **options))


def totals(tank, time, **options):
    """The time short, the shortfall, the time spilling and the spill, shaped (start, 4).

    With zones, the volume withheld and the time below each trigger follow.
    """
    if tank.zones:
        _refuse_killing(tank)

    def reward(move):
        return np.dstack([_losses(tank, move), *_in_zones(tank, move)])

    return _up_to(tank, time, Equation(reward), None, **options)


def mean_level(tank, time, **options):
    def level(nodes, span):
        return np.tile(nodes, (len(span.rates), 1))

    return _column(_up_to(tank, time, _unrewarded(tank), level, **options))


def level_cdf(tank, time, levels, **options):
    """P(level ≤ x), shaped (start, level)."""

    def at_most(nodes, span):
        # Between nodes, this interpolates the answers at the nodes nearby.
        weights = interpolation(nodes, np.minimum(levels, nodes[-1])).toarray()
        return np.tile(weights[:, ::-1].cumsum(axis=1)[:, ::-1].T, (len(span.rates), 1))

    return _up_to(tank, time, _unrewarded(tank), at_most, levels, **options)


def long_run(tank, tol=TOL, work=WORK):
    """The four totals per unit of time, the mean level, and then the totals of any zones."""
    regimes = schedule.with_zones(tank)
    regimes = regimes if tank.model.period else regimes[-1:]
    lattices = Lattices(regimes, 0, tank.capacity)

    def reward(move):
        return np.dstack([_losses(tank, move), move.area, *_in_zones(tank, move)])

    def run(lattice):
        steps, length = _cycle(lattice, Equation(reward), regimes)
        return lattice.fixed_point(steps, lattice.march(steps), average=True)[None, None] / length

    return Answer(*map(np.ravel, extrapolated(run, lattices, tol, work)))


def periods_short(tank, event="empty", tol=TOL, work=WORK):
    """The risk of the event within a period, averaged over the settled law at its start."""
    regimes = schedule.with_zones(tank)

    def run(lattice):
        risk = lattice.march(
            lattice.steps(_until_event(tank, event), schedule.with_zones(tank, event))
        )
        steps = lattice.steps(_unrewarded(tank), regimes)
        return lattice.fixed_point(steps, risk, average=True)[None, None]

    return Answer(
        *map(np.squeeze, extrapolated(run, Lattices(regimes, 0, tank.capacity), tol, work))
    )


def _refuse_killing(tank):
    if np.any(tank.model.killing):
        raise NotImplementedError("The reference does not keep the level of a killed path.")


def _unrewarded(tank):
    """For the law of the level."""
    _refuse_killing(tank)
    return Equation(lambda move: np.zeros(move.end.shape))


def _crosses(move, event):
    at_floor = event.startswith(("empty", "either", "zone"))
    at_lid = event.startswith(("full", "either"))
    return move.crosses_floor & at_floor | move.crosses_lid & at_lid


def _discounted(crosses, move, c):
    return (crosses * np.exp(-c * (move.dt - move.time_at_wall)))[..., None]


def _until_event(tank, event, c=0.0):
    """A reward of 1 at the event. With no lid, a path that gets to the far wall is lost."""
    return Equation(
        lambda move: _discounted(_crosses(move, event), move, c),
        floor_absorbs=event != "full",
        lid_absorbs=event.split()[0] not in ("empty", "zone") or not tank.capacity,
        c=c,
    )


def _losses(tank, move):
    short = move.time_at_wall * move.crosses_floor
    spilling = move.time_at_wall * move.crosses_lid * bool(tank.capacity)
    return np.dstack([short, -move.rate * short, spilling, move.rate * spilling])


def _in_zones(tank, move):
    return [move.withheld, move.time_below] if tank.zones else []


def _cycle(lattice, equation, regimes):
    """The steps that repeat for ever, a period or one of the last regime, and their length."""
    last = regimes[-1]
    if last.length < np.inf:
        return lattice.steps(equation, regimes), sum(span.length for span in regimes)
    return lattice.steps(equation, [last._replace(length=lattice.dt)]), lattice.dt


def _for_ever(regimes, level, capacity, equation, tol=TOL, work=WORK):
    lattices = Lattices(regimes, level, capacity)

    def run(lattice):
        steps, _ = _cycle(lattice, equation, regimes)
        w = lattice.fixed_point(steps, lattice.march(steps))
        if regimes[-1].length == np.inf:
            w = lattice.march(lattice.steps(equation, regimes[:-1]), w)
        return _read(w, lattice.nodes, level, lattices.aligned)

    return extrapolated(run, lattices, tol, work)


def _up_to(tank, time, equation, final, marks=(), event="", tol=TOL, work=WORK):
    """`final` gives w at that time, from the nodes and the span in force just after it."""
    spans, regime = schedule.until(schedule.ahead(tank, event), time)
    lattices = Lattices(spans, tank.level, tank.capacity, time, marks)

    def run(lattice):
        nodes, rates = lattice.nodes, regime.rates
        w = final and final(nodes, regime).reshape(len(rates) * len(nodes), -1).astype(float)
        w = lattice.march(lattice.steps(equation, spans), w)
        return _read(w, nodes, tank.level, lattices.aligned)

    return extrapolated(run, lattices, tol, work)


def _read(w, nodes, level, aligned):
    """w at the starting level, shaped (probe, state, column).

    On a smeared jump every lattice would give its midpoint. So w is also read a cell away on
    either side, where the limit is the same only if there is no jump.
    """
    probes = level + nodes[1] * np.array([0] if aligned else [0, -1, 1])
    weights = interpolation(nodes, probes.clip(*layer_of(nodes, level))).toarray()
    return np.einsum("pn,snc->psc", weights, w.reshape(-1, len(nodes), w.shape[1]))


def _column(answer):
    return Answer(*map(np.ravel, answer))
