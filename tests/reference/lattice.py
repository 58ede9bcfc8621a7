"""The backward equation of a fluid model, solved along its characteristics on one lattice.

Let w_i(t, x) be the mean discounted reward still to come, from level x and state i at time t.
With G and v the generator and the rates of the regime at t, and f the reward per unit of time,

    −∂w_i/∂t = v_i ∂w_i/∂x + Σ_j G_ij w_j − c w_i + f_i,    0 < x < capacity.

A wall needs a condition only in the states that move towards it. If it absorbs paths, w_i there is
the reward for crossing it (Dirichlet). If paths wait at it, the term in ∂w_i/∂x drops out.

With zones, v depends on x, and w may jump at a trigger. So each trigger has two nodes, one on it
and one just above it, and no interpolation reaches across.

A step of length dt is split in three (Strang): the chain runs for dt/2, the level moves for dt with
the state frozen, and the chain runs for dt/2 again. The chain's part is a matrix exponential. The
level's part reads w where the path ends, by Lagrange interpolation between nodes (semi-Lagrangian).
On a ramp, each half step of the chain takes the generator at its own middle. Noise and jumps are
left to `spectral`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import LinearOperator, gmres, splu

STENCIL = 6  # nodes in each interpolation
ROUNDING = 1e-7  # a point within this share of a cell from a node is on it
JUST_ABOVE = 1e-13  # relative: where the second node of a trigger is
RESIDUAL = 1e-10  # relative, of a fixed point


class NotSolved(Exception):
    """The lattice has used up the work that it was allowed, or has no fixed point."""


class Move:
    """Where the level goes in `dt` if the state does not change. Arrays are (state, node).

    It is followed from trigger to trigger. `rate` is the one that it ends with. The event's barrier
    is reached as the floor is crossed, except that to be on it is enough.
    """

    def __init__(self, nodes, span, dt):
        top, slack, rates = nodes[-1], ROUNDING * nodes[1], span.zone_rates
        triggers, state = np.array(span.triggers), np.arange(rates.shape[1])[:, None]
        upper = np.append(top, triggers)
        lower = np.append(triggers, 0)
        x, left = np.tile(nodes, (len(state), 1)), np.full((len(state), len(nodes)), dt)
        self.dt, self.start = dt, nodes
        self.area, self.withheld, self.time_at_wall = np.zeros((3, *x.shape))
        self.time_below = np.zeros((*x.shape, len(triggers)))
        for _ in range(len(triggers) + 2):
            zone = (x[..., None] <= triggers).sum(axis=2)
            pushed_up = (x == upper[zone]) & (x < top) & (rates[zone, state] > 0)
            passes = pushed_up & (rates[zone - 1, state] > 0)
            zone -= passes
            self.rate = np.where(pushed_up & ~passes, 0, rates[zone, state])
            target = np.where(self.rate > 0, upper[zone], lower[zone])
            waits = (x == target) & (self.rate != 0) | (x <= span.barrier)
            speed = self.rate * ~waits
            arrives = (speed != 0) & (np.abs(target - x) <= np.abs(speed) * left + slack)
            time = np.where(
                arrives, np.minimum((target - x) / np.where(speed, speed, 1), left), left
            )
            end = np.where(arrives, target, x + speed * time)
            self.area += (x + end) / 2 * time
            self.withheld += (self.rate - span.rates[:, None]) * time
            self.time_below += (zone[..., None] > np.arange(len(triggers))) * time[..., None]
            self.time_at_wall += waits * time
            x, left = end, left - time

        # Another regime's trigger may be about to hold, and the level be on it but for rounding.
        for trigger in nodes[:-1][_is_doubled(nodes)]:
            x[(np.abs(x - trigger) <= slack) & (x != nodes)] = trigger
        self.end = x
        # Touching a wall is not crossing it.
        crosses = self.time_at_wall * np.abs(self.rate) > slack
        self.crosses_floor, self.crosses_lid = crosses & (x == 0), crosses & (x == top)
        if span.barrier > 0:
            self.crosses_floor = x <= span.barrier


def _is_doubled(nodes):
    """For each cell, whether it is only the gap between the two nodes of a trigger."""
    return np.diff(nodes) < 2 * JUST_ABOVE * nodes[1:]


def layer_of(nodes, level):
    """The first and the last node between the triggers or walls on either side of the level."""
    (gaps,) = _is_doubled(nodes).nonzero()
    k = np.searchsorted(nodes[gaps], level)
    return nodes[np.append(0, gaps + 1)[k]], nodes[np.append(gaps, -1)[k]]


@dataclass(frozen=True)
class Equation:
    """`reward` gives what a path earns during a `Move`, shaped (state, node, column)."""

    reward: Callable[[Move], np.ndarray]
    floor_absorbs: bool = False
    lid_absorbs: bool = False
    c: float = 0.0


def interpolation(nodes, points):
    """The sparse matrix that takes values at the nodes to values at the points.

    Each stencil is centred on its point's cell, so it narrows near a wall or a trigger. A lopsided
    one would make the steps unstable.
    """
    layer = np.append(0, _is_doubled(nodes).cumsum())
    cell = (np.searchsorted(nodes, points, side="right") - 1).clip(0, len(nodes) - 2)
    cell -= layer[cell] != layer[cell + 1]  # a point on a trigger belongs to the layer below
    columns = cell[:, None] + np.arange(1 - STENCIL // 2, 1 + STENCIL // 2)
    inside = (columns >= 0) & (columns < len(nodes))
    inside &= layer[columns.clip(0, len(nodes) - 1)] == layer[cell, None]
    used = inside & inside[:, ::-1]
    near = nodes[columns.clip(0, len(nodes) - 1)]
    offsets = points[:, None] - near
    offsets[np.abs(offsets) < ROUNDING * nodes[1]] = 0
    weights = used.astype(float)
    for a, b in permutations(range(STENCIL), 2):
        both = used[:, a] & used[:, b]
        weights[:, a] *= np.divide(
            offsets[:, b], near[:, a] - near[:, b], out=np.ones(len(points)), where=both
        )
    weights /= weights.sum(axis=1, keepdims=True)
    rows, kept = weights.nonzero()
    entries = weights[rows, kept], (rows, columns[rows, kept])
    return sparse.csr_array(entries, shape=(len(points), len(nodes)))


class Steps:
    """The `count` equal steps back through one span.

    Each is w ← C (M C w + r): C runs the chain for half a step, M moves the level, and r is the
    reward. A field w has a row for each state and node, and a column for each kind of reward.
    """

    def __init__(self, equation, nodes, span, count):
        move = Move(nodes, span, span.length / count)
        absorbed = equation.floor_absorbs & move.crosses_floor
        absorbed |= equation.lid_absorbs & move.crosses_lid
        kept = sparse.diags_array(np.exp(-equation.c * move.dt) * ~absorbed.ravel())
        self.move = kept @ sparse.block_diag([interpolation(nodes, x) for x in move.end], "csr")
        self.reward = equation.reward(move).reshape(absorbed.size, -1).astype(float)
        self.half_chain = expm(span.generator_at(0.5) * move.dt / 2)
        self.count = count
        # Between two moves, two half steps of the chain make a whole one.
        self.chains = [self.half_chain, *[self.half_chain @ self.half_chain] * (count - 1)]
        self.chains.append(self.half_chain)
        if span.last_generator is not None:
            halves = expm(span.generator_at(np.arange(0.5, 2 * count) / (2 * count)) * move.dt / 2)
            self.chains = [halves[0], *(halves[1:-1:2] @ halves[2:-1:2]), halves[-1]]

    def back(self, w, rewarded):
        def run(chain, w):
            return (chain @ w.reshape(len(chain), -1)).reshape(w.shape)

        for chain in self.chains[:0:-1]:
            w = self.move @ run(chain, w)
            if rewarded:
                w += self.reward
        return run(self.chains[0], w)

    def matrix(self):
        """C M C, which is one step with no reward."""
        nodes = len(self.reward) // len(self.half_chain)
        chain = sparse.kron(self.half_chain, sparse.eye_array(nodes), "csr")
        return chain @ self.move @ chain


class Lattice:
    """Nodes from the floor to the lid, and steps of at most `coarsest_dt` cut into `pieces`.

    Work is counted in values of w updated, so that no answer depends on the machine's load.
    """

    def __init__(self, nodes, coarsest_dt, pieces, most_work):
        self.nodes, self.pieces, self.dt = nodes, pieces, coarsest_dt / pieces
        self.work, self.most_work = 0, most_work

    def steps(self, equation, spans):
        """The `Steps` of each span. A span that comes round again shares them."""
        made = {}
        for span in spans:
            if id(span) not in made:
                self._spend(150 * len(span.rates) * (len(self.nodes) + 1000))
                made[id(span)] = Steps(equation, self.nodes, span, self._count(span))
        return [made[id(span)] for span in spans]

    def march(self, steps, w=None, rewarded=True):
        """From w at the end of these steps, by default 0, back to w at their start."""
        w = np.zeros_like(steps[0].reward) if w is None else w
        self._spend(sum(each.count for each in steps) * (w.size + 2000))
        for each in steps[::-1]:
            w = each.back(w, rewarded)
        return w

    def fixed_point(self, cycle, gained, average=False):
        """Solve w = P w + `gained`, where P goes back through the `cycle` with no reward.

        If no path ends, there is no such w. The `average` gain g per cycle is then found from
        Poisson's equation, w + g = P w + `gained`. That leaves a constant in w free, so we take
        w[0] = g.
        """
        size = len(gained)
        self._spend(1000 * size)
        pin = sparse.csr_array(
            (np.full(size, float(average)), (np.arange(size), np.zeros(size, int))), (size, size)
        )
        pin.eliminate_zeros()
        # This is I − P for a cycle of one step. For a longer one it is close on the modes that a
        # cycle hardly damps, and so preconditions GMRES.
        first_order = sum(each.count * (sparse.eye_array(size) - each.matrix()) for each in cycle)
        try:
            solve = splu((first_order + pin).tocsc()).solve
        except RuntimeError as singular:
            raise NotSolved from singular
        if len(cycle) == 1 == cycle[0].count:
            w = solve(gained)
            return w[0] if average else w

        def preconditioned(y):
            w = y + solve(y)
            return w - self.march(cycle, w[:, None], rewarded=False)[:, 0] + pin @ w

        operator, w = LinearOperator((size, size), preconditioned, dtype=float), []
        for column in gained.T:
            y, failed = gmres(operator, column, rtol=RESIDUAL, restart=100, maxiter=3)
            if failed:
                raise NotSolved
            w.append(y + solve(y))
        return np.transpose(w)[0] if average else np.transpose(w)

    def _count(self, span):
        if span.length == self.dt:
            return 1
        return self.pieces * math.ceil(span.length / (self.pieces * self.dt) - ROUNDING)

    def _spend(self, work):
        self.work += work
        if self.work > self.most_work:
            raise NotSolved
