"""Each question as a reward and a pair of walls.

The functions are named after whf's, and read only the public attributes of a model or a tank. Each
gives an `Answer` whose first axis is the start state, except in the long run. Each takes `tol`, the
doubt at which to stop refining, and `work`, the most to spend: 1e9 takes a few seconds.
"""

import numpy as np

from tests.reference import schedule
from tests.reference.extrapolation import Answer, Lattices, extrapolated
from tests.reference.lattice import Equation, interpolation

TOL, WORK = 1e-6, 1e9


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
        _for_ever(schedule.spans(tank.model), tank.level, tank.capacity, equation, **options)
    )


def mean_time(tank, event, **options):
    """E[τ] for "empty", "full" or "either", where it is finite."""
    walls = _until_event(tank, event)

    def reward(move):
        return move.dt - _crosses(move, event) * move.time_at_wall

    equation = Equation(reward, walls.floor_absorbs, walls.lid_absorbs)
    return _column(
        _for_ever(schedule.spans(tank.model), tank.level, tank.capacity, equation, **options)
    )


def probability(tank, event, time, **options):
    """P(τ ≤ time)."""

    def about_to_cross(nodes, rates):
        at_floor, at_lid = (event.startswith((wall, "either")) for wall in ("empty", "full"))
        floor, lid = np.outer(rates < 0, nodes == 0), np.outer(rates > 0, nodes == nodes[-1])
        return floor & at_floor | lid & at_lid

    return _column(_up_to(tank, time, _until_event(tank, event), about_to_cross, **options))


def totals(tank, time, **options):
    """The time short, the shortfall, the time spilling and the spill, shaped (start, 4)."""
    return _up_to(tank, time, Equation(lambda move: _losses(tank, move)), None, **options)


def mean_level(tank, time, **options):
    def level(nodes, rates):
        return np.tile(nodes, (len(rates), 1))

    return _column(_up_to(tank, time, _unrewarded(tank), level, **options))


def level_cdf(tank, time, levels, **options):
    """P(level ≤ x), shaped (start, level)."""

    def at_most(nodes, rates):
        # Between nodes, this interpolates the answers at the nodes nearby.
        weights = interpolation(nodes, np.minimum(levels, nodes[-1])).toarray()
        return np.tile(weights[:, ::-1].cumsum(axis=1)[:, ::-1].T, (len(rates), 1))

    return _up_to(tank, time, _unrewarded(tank), at_most, levels, **options)


def long_run(tank, tol=TOL, work=WORK):
    """The four totals per unit of time, and then the mean level."""
    regimes = schedule.spans(tank.model)
    regimes = regimes if tank.model.period else regimes[-1:]
    lattices = Lattices(regimes, 0, tank.capacity)

    def reward(move):
        return np.dstack([_losses(tank, move), (move.start + move.end) / 2 * move.dt])

    def run(lattice):
        steps, length = _cycle(lattice, Equation(reward), regimes)
        return lattice.fixed_point(steps, lattice.march(steps), average=True)[None, None] / length

    return Answer(*map(np.ravel, extrapolated(run, lattices, tol, work)))


def periods_short(tank, tol=TOL, work=WORK):
    """The risk of running dry within a period, averaged over the settled law at its start."""
    regimes = schedule.spans(tank.model)

    def run(lattice):
        risk = lattice.march(lattice.steps(_until_event(tank, "empty"), regimes))
        steps = lattice.steps(_unrewarded(tank), regimes)
        return lattice.fixed_point(steps, risk, average=True)[None, None]

    return Answer(
        *map(np.squeeze, extrapolated(run, Lattices(regimes, 0, tank.capacity), tol, work))
    )


def _unrewarded(tank):
    """For the law of the level, which would leave out the paths that are killed."""
    if np.any(tank.model.killing):
        raise NotImplementedError("The reference does not keep the level of a killed path.")
    return Equation(lambda move: np.zeros(move.end.shape))


def _crosses(move, event):
    at_floor, at_lid = (event.startswith((wall, "either")) for wall in ("empty", "full"))
    return move.crosses_floor & at_floor | move.crosses_lid & at_lid


def _discounted(crosses, move, c):
    return (crosses * np.exp(-c * (move.dt - move.time_at_wall)))[..., None]


def _until_event(tank, event, c=0.0):
    """A reward of 1 at the event. With no lid, a path that gets to the far wall is lost."""
    return Equation(
        lambda move: _discounted(_crosses(move, event), move, c),
        floor_absorbs=event != "full",
        lid_absorbs=event != "empty" or not tank.capacity,
        c=c,
    )


def _losses(tank, move):
    short = move.time_at_wall * move.crosses_floor
    spilling = move.time_at_wall * move.crosses_lid * bool(tank.capacity)
    return np.dstack([short, -move.rate * short, spilling, move.rate * spilling])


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


def _up_to(tank, time, equation, final, marks=(), tol=TOL, work=WORK):
    """`final` gives w at that time, from the nodes and the rates in force just after it."""
    spans, regime = schedule.spans_until(tank.model, time)
    lattices = Lattices(spans, tank.level, tank.capacity, time, marks)

    def run(lattice):
        nodes, rates = lattice.nodes, regime.rates
        w = final and final(nodes, rates).reshape(len(rates) * len(nodes), -1).astype(float)
        w = lattice.march(lattice.steps(equation, spans), w)
        return _read(w, nodes, tank.level, lattices.aligned)

    return extrapolated(run, lattices, tol, work)


def _read(w, nodes, level, aligned):
    """w at the starting level, shaped (probe, state, column).

    On a smeared jump every lattice would give its midpoint. So w is also read a cell away on
    either side, where the limit is the same only if there is no jump.
    """
    probes = level + nodes[1] * np.array([0] if aligned else [0, -1, 1])
    weights = interpolation(nodes, probes.clip(0, nodes[-1])).toarray()
    return np.einsum("pn,snc->psc", weights, w.reshape(-1, len(nodes), w.shape[1]))


def _column(answer):
    return Answer(*map(np.ravel, answer))
