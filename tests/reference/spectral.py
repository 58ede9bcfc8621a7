"""The backward equation with noise and jumps, by Chebyshev collocation and dense exponentials.

    −∂w/∂t = v ∂w/∂x + (σ²/2) ∂²w/∂x² + Σ λ (E w(x + jump) − w) + (G − c) w + f

A jump's mean is a Gauss quadrature of the polynomial through the nodes. One polynomial spans the
whole tank, so the answer converges quickly where w is smooth. It converges slowly while an atom
lasts, and its doubt then says so.

The questions are named and shaped as in `questions`.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import block_diag, expm
from scipy.stats import gamma

from tests.reference.extrapolation import Answer
from tests.reference.schedule import spans, spans_until

SIZES = 20, 30, 45, 68, 100, 150, 225
TOL, WORK = 1e-6, 1e9
ABSORBING = {  # what each wall pays, or None if paths wait there
    "empty": (1, None),
    "full": (None, 1),
    "empty_before_full": (1, 0),
    "full_before_empty": (0, 1),
    "either": (1, 1),
}
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(60)
FAR = 60  # standard deviations of a flight or a jump: the lid of a tank that has none


@dataclass(frozen=True)
class Equation:
    """The five columns of `losses` are the four totals and the level. Otherwise there is one."""

    walls: tuple = (None, None)
    c: complex = 0.0
    running: float = 0.0
    losses: bool = False


class Nodes:
    """Chebyshev points from the floor to the lid. With no lid they crowd towards the floor."""

    def __init__(self, tank, size, far):
        self.tank, self.size, self.work = tank, size, 0.0
        self.top = tank.capacity or far
        self.crowding = 1e-3 if tank.capacity else np.arcsinh(far / (tank.level + far / 300))
        unit = (1 - np.cos(np.pi * np.arange(size) / (size - 1))) / 2
        scale = self.top / np.sinh(self.crowding)
        self.x = scale * np.sinh(self.crowding * unit)
        weights = (-1.0) ** np.arange(size) / np.r_[2, np.ones(size - 2), 2]
        self._basis = BarycentricInterpolator(unit, np.eye(size), wi=weights)
        stretch = scale * self.crowding * np.cosh(self.crowding * unit)
        self.slope = self._basis.derivative(unit) / stretch[:, None]
        self._jumps = {}

    def reading(self, x):
        """The matrix that gives the values at x."""
        return self._basis(np.arcsinh(x / self.top * np.sinh(self.crowding)) / self.crowding)

    def jump(self, mean, shape):
        """The mean of w over the jumps that stay inside; and the others' chance and overshoot."""
        if (mean, shape) not in self._jumps:
            size, room = gamma(shape, scale=abs(mean) / shape), self.x
            room = np.maximum(self.top - room if mean > 0 else room, 0)
            reach = np.minimum(room, size.isf(1e-14))[:, None]
            y = reach * (POINTS + 1) / 2
            values = self.reading(self.x[:, None] + np.sign(mean) * y)
            inside = np.einsum("nq,nqm->nm", reach / 2 * WEIGHTS * size.pdf(y), values)
            beyond = 1 - inside.sum(axis=1)
            overshoot = abs(mean) * gamma.sf(room, shape + 1, scale=abs(mean) / shape)
            self._jumps[mean, shape] = inside, beyond, overshoot - room * size.sf(room)
        return self._jumps[mean, shape]

    def state_rows(self, equation, regime, state):
        """A and f of one state, without the chain, and which of its rows are conditions."""
        model, eye = self.tank.model, np.eye(self.size)

        def value(by_state):
            return float(np.broadcast_to(by_state, model.generators.shape[:2])[regime, state])

        rate, sigma = value(model.rates), value(model.volatility)
        a = rate * self.slope + sigma**2 / 2 * self.slope @ self.slope
        f = (
            np.zeros((self.size, 5))
            if equation.losses
            else np.full((self.size, 1), equation.running)
        )
        fixed = np.zeros(self.size, bool)
        if equation.losses:
            f[:, 4] = self.x
        for wall, node in enumerate((0, -1)):
            if rate * (2 * wall - 1) > 0 and not sigma:  # the path waits
                a[node] = 0
                if equation.losses:
                    f[node, 2 * wall : 2 * wall + 2] = 1, abs(rate)
        for kind in model.jumps:
            often, wall = value(kind.rate), int(value(kind.mean) > 0)
            inside, beyond, overshoot = self.jump(value(kind.mean), kind.shape)
            a += often * (inside - eye)
            if equation.walls[wall] is None:
                a[:, -wall] += often * beyond
            else:
                f[:, 0] += often * beyond * equation.walls[wall]
            if equation.losses:
                f[:, 2 * wall + 1] += often * overshoot
        for wall, node in enumerate((0, -1)):
            outward = 2 * wall - 1
            if equation.walls[wall] is not None and (sigma or rate * outward > 0):
                fixed[node], a[node], f[node] = True, -eye[node], equation.walls[wall]
            elif sigma:
                fixed[node], a[node], f[node] = True, -outward * self.slope[node], 0
                if equation.losses:
                    f[node, 2 * wall + 1] = 1
        return a, f, fixed

    def system(self, equation, regime, generator):
        """A, f and the conditions, with rows by state and then by node."""
        parts = [self.state_rows(equation, regime, i) for i in range(len(generator))]
        a, f, fixed = zip(*parts, strict=True)
        fixed = np.concatenate(fixed)
        chain = np.kron(generator - equation.c * np.eye(len(generator)), np.eye(self.size))
        return block_diag(*a) + chain * ~fixed[:, None], np.vstack(f), fixed

    def step(self, equation, regime, generator, length):
        """The matrix that takes (w, a row of the identity for each column) back by `length`."""
        a, f, fixed = self.system(equation, regime, generator)
        whole = np.block([[a, f], [np.zeros((f.shape[1], len(a) + f.shape[1]))]])
        free = np.append(~fixed, np.ones(f.shape[1], bool))
        lift = np.eye(len(free), dtype=whole.dtype)[:, free]
        lift[~free] = -np.linalg.solve(whole[~free][:, ~free], whole[~free][:, free])
        self.work += len(a) ** 3 / 2
        return lift @ expm((whole @ lift)[free] * length) @ np.eye(len(free))[free]

    def through(self, equation, some_spans):
        """The product of the steps. A ramp is midpoint steps, extrapolated once in their length."""
        made, found = {}, None
        for span in some_spans:
            if id(span) not in made:
                if span.last_generator is None:
                    made[id(span)] = self.step(equation, span.regime, span.generator, span.length)
                else:
                    coarse, fine = (self._ramp(equation, span, n * self.size // 15) for n in (1, 2))
                    ratio = (2 * self.size // 15 / (self.size // 15)) ** 2
                    made[id(span)] = (ratio * fine - coarse) / (ratio - 1)
            found = made[id(span)] if found is None else found @ made[id(span)]
        return found

    def _ramp(self, equation, span, count):
        found = None
        for low, high in pairwise(np.linspace(0, 1, count + 1)):
            generator = span.generator_at((low + high) / 2)
            step = self.step(equation, span.regime, generator, span.length / count)
            found = step if found is None else found @ step
        return found

    def at_start(self, w):
        """Shaped (state, column)."""
        by_state = w.reshape(-1, self.size, w.shape[-1])
        return self.reading(np.array([self.tank.level]))[0] @ by_state


def _converged(tank, run, tol=TOL, work=WORK):
    """`run(nodes)` on more and more nodes. With no lid, the far wall recedes too."""
    model, found = tank.model, []
    spell = 1 / max(-np.diagonal(model.generators, axis1=1, axis2=2).max(), 1e-300)
    spell = min(spell, model.period or model.switch_times.max(initial=1))
    moves = [np.abs(model.rates).max() * spell, model.volatility.max() * np.sqrt(spell)]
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
    floor, lid = ABSORBING[event]
    return floor, lid if tank.capacity else 0


def _up_to(nodes, equation, time, final=None):
    back = nodes.through(equation, spans_until(nodes.tank.model, time)[0])
    rows = nodes.size * len(nodes.tank.model.states)
    w = back[:rows, rows:] + (0 if final is None else back[:rows, :rows] @ final)
    return nodes.at_start(w)


def _for_ever(nodes, equation):
    model = nodes.tank.model
    *earlier, last = every = spans(model)
    rows = nodes.size * len(model.states)
    if model.period:
        back = nodes.through(equation, every)
        return nodes.at_start(
            np.linalg.solve(np.eye(rows) - back[:rows, :rows], back[:rows, rows:])
        )
    a, f, _ = nodes.system(equation, last.regime, last.generator)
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
    return _column(_converged(tank, lambda nodes: _up_to(nodes, equation, time), **options))


def density(tank, event, time, **options):
    """By a difference of risks just after the time, or just before it with noise.

    Its span shrinks as the nodes increase.
    """
    equation = Equation(_walls(tank, event))

    def run(nodes):
        step = 0.02 * time / nodes.size * (-1 if tank.model.volatility.any() else 1)
        first, second, third = (_up_to(nodes, equation, time + k * step) for k in range(3))
        return (4 * second - 3 * first - third) / (2 * step)

    return _column(_converged(tank, run, **options))


def transform(tank, event, c, **options):
    equation = Equation(_walls(tank, event), c)
    return _column(_converged(tank, lambda nodes: _for_ever(nodes, equation), **options))


def _until_event(tank, event):
    walls = tuple(None if wall is None else 0 for wall in _walls(tank, event))
    return Equation(walls, running=1.0)


def mean_time(tank, event, **options):
    equation = _until_event(tank, event)
    return _column(_converged(tank, lambda nodes: _for_ever(nodes, equation), **options))


def std_time(tank, event, **options):
    """The discounted mean time is E[τ] − c E[τ²] / 2 + …, so a tiny imaginary c gives both."""
    tiny = 1e-30
    equation = replace(_until_event(tank, event), c=tiny * 1j)

    def run(nodes):
        mean = _for_ever(nodes, equation)
        return np.sqrt(np.abs(-2 * mean.imag / tiny - mean.real**2))

    return _column(_converged(tank, run, **options))


def totals(tank, time, **options):
    def run(nodes):
        return _up_to(nodes, Equation(losses=True), time)[:, :4] * _counted(tank)[:4]

    return _converged(tank, run, **options)


def mean_level(tank, time, **options):
    def run(nodes):
        return _up_to(nodes, Equation(), time, np.tile(nodes.x, len(tank.model.states))[:, None])

    return _column(_converged(tank, run, **options))


def long_run(tank, **options):
    cycle = spans(tank.model)
    cycle = cycle if tank.model.period else [cycle[-1]._replace(length=1.0)]

    def run(nodes):
        gained = nodes.through(Equation(losses=True), cycle)[:-5, -5:]
        return _settled_mean(nodes, cycle, gained) * _counted(tank) / (tank.model.period or 1)

    return Answer(*map(np.ravel, _converged(tank, run, **options)))


def periods_short(tank, **options):
    cycle = spans(tank.model)

    def run(nodes):
        return _settled_mean(nodes, cycle, nodes.through(Equation((1, None)), cycle)[:-1, -1:])

    return Answer(*map(np.squeeze, _converged(tank, run, **options)))


def _counted(tank):
    """A tank with no lid spills nothing."""
    return np.array([1, 1, *[bool(tank.capacity)] * 2, 1])
