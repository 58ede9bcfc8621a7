"""The backward equation with noise and jumps, by Chebyshev collocation and dense exponentials.

    −∂w/∂t = v ∂w/∂x + (σ²/2) ∂²w/∂x² + Σ λ (E w(x + jump) − w) + (G − c) w + f

One polynomial spans each layer between two triggers or walls, so a trigger has a node on each side.
With noise, w and its slope are continuous there. Without, a node from which paths move on to the
other takes that one's value, and a path that is held drops the term in ∂w/∂x. A jump's mean is a
Gauss quadrature of the polynomials.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import block_diag, expm
from scipy.stats import gamma

from tests.reference import schedule

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(60)


@dataclass(frozen=True)
class Equation:
    """`walls` is what each pays, or None if paths wait there. A barrier pays as the floor does.

    The columns of `losses` are the four totals, the level and, with zones, the volume withheld and
    the time below each trigger. Otherwise there is one column.
    """

    walls: tuple = (None, None)
    c: complex = 0.0
    running: float = 0.0
    losses: bool = False


class Layer:
    """Chebyshev points from `low` to `high`. The more `crowding`, the more of them are low."""

    def __init__(self, low, high, size, crowding):
        self.low, self.high, self.crowding = low, high, crowding
        unit = (1 - np.cos(np.pi * np.arange(size) / (size - 1))) / 2
        self.scale = (high - low) / np.sinh(crowding)
        self.x = low + self.scale * np.sinh(crowding * unit)
        weights = (-1.0) ** np.arange(size) / np.r_[2, np.ones(size - 2), 2]
        self._basis = BarycentricInterpolator(unit, np.eye(size), wi=weights)
        stretch = self.scale * crowding * np.cosh(crowding * unit)
        self.slope = self._basis.derivative(unit) / stretch[:, None]

    def reading(self, x):
        """The matrix that gives the values at x."""
        return self._basis(np.arcsinh((x - self.low) / self.scale) / self.crowding)

    def landing(self, x, sign, size):
        """The matrix that gives the mean of w over the jumps from x that end in this layer."""
        ends = np.sort(sign * (np.array([[self.low], [self.high]]) - x), axis=0)
        near, far = ends.clip(0, size.isf(1e-14))[..., None]
        y = near + (far - near) * (POINTS + 1) / 2
        values = self.reading((x[:, None] + sign * y).clip(self.low, self.high))
        return np.einsum("nq,nqm->nm", (far - near) / 2 * WEIGHTS * size.pdf(y), values)


class Nodes:
    """The layers from the floor to the lid. With no lid, the last ends `far` above its foot."""

    def __init__(self, tank, fineness, far):
        self.tank, self.fineness, self.work = tank, fineness, 0.0
        lows = [0, *schedule.breaks(schedule.with_zones(tank), tank.capacity)]
        self.top, each = tank.capacity or lows[-1] + far, math.ceil(fineness / np.sqrt(len(lows)))
        self.layers = [Layer(low, high, each, 1e-3) for low, high in pairwise(lows)]
        near = max(tank.level - lows[-1], 0) + far / 300
        crowding = 1e-3 if tank.capacity else np.arcsinh(far / near)
        self.layers.append(Layer(lows[-1], self.top, each if tank.capacity else fineness, crowding))
        self.x = np.concatenate([layer.x for layer in self.layers])
        self.highs = np.concatenate([np.full(len(layer.x), layer.high) for layer in self.layers])
        self.size, self.slope = len(self.x), block_diag(*(layer.slope for layer in self.layers))
        self._jumps = {}

    def reading(self, level):
        """The row that gives the value at a level."""
        own = next(layer for layer in self.layers if level <= layer.high)
        row = np.zeros(self.size)
        row[self.highs == own.high] = own.reading(np.array([level]))[0]
        return row

    def jump(self, mean, shape):
        """The mean of w over the jumps that stay inside; and the others' chance and overshoot."""
        if (mean, shape) not in self._jumps:
            size, room = gamma(shape, scale=abs(mean) / shape), self.x
            room = np.maximum(self.top - room if mean > 0 else room, 0)
            inside = np.hstack(
                [layer.landing(self.x, np.sign(mean), size) for layer in self.layers]
            )
            beyond = 1 - inside.sum(axis=1)
            overshoot = abs(mean) * gamma.sf(room, shape + 1, scale=abs(mean) / shape)
            self._jumps[mean, shape] = inside, beyond, overshoot - room * size.sf(room)
        return self._jumps[mean, shape]

    def state_rows(self, equation, span, state):
        """A and f of one state, without the chain, and which of its rows are conditions."""
        model, eye = self.tank.model, np.eye(self.size)

        def value(by_state):
            return float(np.broadcast_to(by_state, model.generators.shape[:2])[span.regime, state])

        below = self.highs[:, None] <= np.array(span.triggers)
        rate, sigma = span.zone_rates[below.sum(axis=1), state], value(model.volatility)
        (edges,) = np.diff(self.highs).nonzero()  # the lower of each trigger's two nodes
        moving = rate.copy()
        if not sigma:
            moving[edges[(rate[edges] > 0) & (rate[edges + 1] <= 0)]] = 0
        a = moving[:, None] * self.slope + sigma**2 / 2 * self.slope @ self.slope
        f = np.full((self.size, 1), equation.running)
        if equation.losses:
            in_zones = [moving - span.rates[state], below] if span.triggers else []
            f = np.column_stack([np.zeros((self.size, 4)), self.x, *in_zones])
        for wall, node in enumerate((0, -1)):
            if rate[node] * (2 * wall - 1) > 0 and not sigma:  # the path waits
                a[node] = 0
                if equation.losses:
                    f[node, 2 * wall : 2 * wall + 2] = 1, abs(rate[node])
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

        fixed = np.zeros(self.size, bool)

        def condition(node, row, gain=0):
            fixed[node], a[node], f[node] = True, row, gain

        for wall, node in enumerate((0, -1)):
            outward = 2 * wall - 1
            if equation.walls[wall] is not None and (sigma or rate[node] * outward > 0):
                condition(node, -eye[node], equation.walls[wall])
            elif sigma:
                pushed = np.arange(f.shape[1]) == 2 * wall + 1
                condition(node, -outward * self.slope[node], pushed)
        for low, high in zip(edges, edges + 1, strict=True):
            if sigma:
                condition(low, self.slope[high] - self.slope[low])
            elif moving[low] > 0:
                condition(low, eye[high] - eye[low])
            if sigma or rate[high] < 0:
                condition(high, eye[low] - eye[high])
        for node in np.flatnonzero(self.highs <= span.barrier):
            condition(node, -eye[node], equation.walls[0])
        return a, f, fixed

    def system(self, equation, span, generator):
        """A, f and the conditions, with rows by state and then by node."""
        parts = [self.state_rows(equation, span, i) for i in range(len(generator))]
        a, f, fixed = zip(*parts, strict=True)
        fixed = np.concatenate(fixed)
        chain = np.kron(generator - equation.c * np.eye(len(generator)), np.eye(self.size))
        return block_diag(*a) + chain * ~fixed[:, None], np.vstack(f), fixed

    def step(self, equation, span, generator, length):
        """The matrix that takes (w, a row of the identity for each column) back by `length`."""
        a, f, fixed = self.system(equation, span, generator)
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
                    made[id(span)] = self.step(equation, span, span.generator, span.length)
                else:
                    coarse, fine = (
                        self._ramp(equation, span, n * self.fineness // 15) for n in (1, 2)
                    )
                    ratio = (2 * self.fineness // 15 / (self.fineness // 15)) ** 2
                    made[id(span)] = (ratio * fine - coarse) / (ratio - 1)
            found = made[id(span)] if found is None else found @ made[id(span)]
        return found

    def _ramp(self, equation, span, count):
        found = None
        for low, high in pairwise(np.linspace(0, 1, count + 1)):
            generator = span.generator_at((low + high) / 2)
            step = self.step(equation, span, generator, span.length / count)
            found = step if found is None else found @ step
        return found

    def at_start(self, w):
        """Shaped (state, column)."""
        by_state = w.reshape(-1, self.size, w.shape[-1])
        return self.reading(self.tank.level) @ by_state
