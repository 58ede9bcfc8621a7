"""Choose a lattice, halve its cells and steps again and again, and extrapolate (Richardson).

Paths that have not changed state make w jump along characteristics. If the rates, times and levels
are round numbers, the lattice is aligned with those lines: every path goes from node to node, and
nothing is interpolated. A jump is then exact even where the question is asked right on it.
Otherwise a jump is smeared over a few cells, and the answer converges only once those are narrower
than the distance to it.

With zones, a path that changes speed within a step leaves the nodes even of an aligned lattice. The
atoms, which start from round levels at round times, still keep to them once it is fine enough.

Either way the ratio of step to cell stays fixed, so the error is a series in powers of the step.
"""

import math
from fractions import Fraction
from itertools import cycle, islice, pairwise
from typing import NamedTuple

import numpy as np

from tests.reference.lattice import JUST_ABOVE, RESIDUAL, ROUNDING, Lattice, NotSolved
from tests.reference.schedule import breaks

FEWEST_CELLS, MOST_ALIGNED_CELLS = 12, 2000  # on the coarsest lattice
# The cells that the fastest state crosses in a step, unless the lattice is aligned. With a whole
# number, nothing would damp the staircase that the steps leave in w.
COURANT = 1.5
MOST_TERMS = 5  # runs that one extrapolation uses
FAR = 100  # with no lid, the coarsest lattice ends this many times beyond its even cells
FADED = 14  # e-folds, which leave under 1e-6 of an atom
MOST_SPANS = 10_000  # through which atoms are followed when there is no horizon


class Answer(NamedTuple):
    """`doubt` is meant to exceed each value's error. It is inf if too few runs were affordable."""

    values: np.ndarray
    doubt: np.ndarray


class Lattices:
    """Ever finer lattices for a tank that starts at `level` and goes through these spans.

    Any `marks` are further levels that should be nodes. No path outlasts the `horizon`.
    """

    def __init__(self, spans, level, capacity, horizon=np.inf, marks=()):
        rates = np.array([span.zone_rates.ravel() for span in spans])
        self.triggers = breaks(spans, capacity)
        lengths = [span.length for span in spans if span.length < np.inf]
        speed = np.abs(rates).max() or 1.0
        shortest_spell = 1 / max(1e-300, *(-span.generator.diagonal().min() for span in spans))
        self.capacity, self.reach = capacity, level + speed * horizon

        # With no lid, cells are even about as far up as a path gets in its first state.
        first_spell = min(3 * shortest_spell, sum(lengths) or level / speed or 1.0)
        rise = max(rates.max(), speed / 4) * first_spell
        self.even_up_to = capacity or max([max([level, *self.triggers]) + rise, *marks])

        self.dt = min(shortest_spell, COURANT * self.even_up_to / (FEWEST_CELLS * speed))
        top = capacity or max(marks, default=0) or self.even_up_to
        spacing = top * (_common_divisor([1, *(mark / top for mark in marks)]) or 1)
        self.cell = spacing / math.ceil(COURANT * spacing / (speed * self.dt) - ROUNDING)

        unit, dt = _alignment(rates, lengths, [level, capacity or 0, *self.triggers], marks)
        self.aligned = unit * dt * MOST_ALIGNED_CELLS >= self.even_up_to
        if self.aligned:
            self.dt = dt / math.ceil(dt / min(self.dt, self.cell / unit) - ROUNDING)
            self.cell = unit * self.dt
        if self.aligned and not capacity and np.ptp(rates, axis=0).any():
            # Where rates change, an atom can rise and then fall back to the floor just at a switch.
            # Wider cells on its way would smear it, and every lattice would give half of it.
            rise = _rise_of_atoms(spans, horizon, MOST_ALIGNED_CELLS * self.cell)
            self.even_up_to = max(self.even_up_to, max([level, *self.triggers]) + rise)

    def refined(self, pieces, most_work):
        """The coarsest lattice with each cell and step cut into so many pieces."""
        cells = math.ceil(self.even_up_to / self.cell - ROUNDING)
        edges = [0, *self.triggers, self.capacity or cells * self.cell]
        nodes = np.concatenate([self._layer(*ends, pieces) for ends in pairwise(edges)])
        if not self.capacity:
            # Cells then widen smoothly up to a wall that no path reaches, or that recedes with
            # each refinement so that its effect shows in the doubt.
            scale, beyond = nodes[-1] / 4, min(self.reach, FAR * pieces * nodes[-1])
            added = pieces * math.ceil(scale * np.arcsinh(beyond / scale) / self.cell)
            widening = scale * np.sinh(np.arange(1, added + 1) * (nodes[-1] - nodes[-2]) / scale)
            nodes = np.append(nodes, nodes[-1] + widening)
        return Lattice(nodes, self.dt, pieces, most_work)

    def _layer(self, low, high, pieces):
        cells = math.ceil((high - low) / self.cell - ROUNDING)
        return np.append(low * (1 + JUST_ABOVE), np.linspace(low, high, pieces * cells + 1)[1:])


def _rise_of_atoms(spans, horizon, most):
    """How far an atom can rise before it has faded, but no more than `most`.

    An atom is the paths that have made no transition to a state of another rate. In each span it
    is taken to rise at the highest rate, and to lose paths as slowly as any state does.
    """
    if horizon == np.inf:
        spans = islice(cycle(spans), MOST_SPANS)
    rise = folds = 0.0
    for generator, rates, length, *_ in spans:
        if length == np.inf or folds > FADED:
            break
        rise += rates.max(initial=0) * length
        folds += (generator * (rates[:, None] != rates)).sum(axis=1).min() * length
    return min(rise, most)


def _alignment(rates, lengths, levels, marks):
    """The unit of the rates, and the longest step that aligns the lattice, or 0 if none does."""
    unit = _common_divisor(np.unique(np.abs(rates)))
    if not unit:
        return 0, 0
    dt = _common_divisor([*set(lengths), *(level / unit for level in levels)])
    # Characteristics must also meet the walls, and each other, at the end of a step.
    whole = np.pad(np.rint(rates / unit).astype(int), ((0, 0), (0, 1)))
    closing_speeds = np.unique(np.abs(whole[:, :, None] - whole[:, None, :]))[1:]
    meetings = math.lcm(*closing_speeds.tolist())
    if not dt or meetings > MOST_ALIGNED_CELLS:
        return 0, 0
    return unit, _common_divisor([dt / meetings, *(mark / unit for mark in marks)]) or dt / meetings


def _common_divisor(numbers):
    """The greatest, or 0 unless all are simple fractions. If all are 0, it is 1."""
    fractions = [Fraction(number).limit_denominator(1000) for number in numbers]
    if not np.allclose(np.array(fractions, float), numbers, rtol=1e-12, atol=0):
        return 0
    denominator = math.lcm(*(each.denominator for each in fractions))
    return math.gcd(*(int(each * denominator) for each in fractions)) / denominator or 1.0


def extrapolated(run, lattices, tol, work):
    """The limit of `run(lattice)`, refined until its doubt is within `tol` or the work is spent.

    A run gives values shaped (probe, start, column). Probe 0 is the answer, and any others must
    have the same limit.
    """
    runs, limits, best = [], [], Answer(np.array(np.nan), np.array(np.inf))
    while True:
        lattice = lattices.refined(2 ** len(runs), work)
        try:
            runs.append(run(lattice))
        except NotSolved:
            return best
        limits.append(_richardson(runs[-MOST_TERMS:]))
        values = limits[-1][0]
        doubt = _doubt(limits, lattices.aligned and not lattices.triggers)
        best = Answer(values, np.broadcast_to(doubt, values.shape))
        work -= lattice.work
        if (best.doubt <= tol).all() or 3 * lattice.work > work:  # the next run would not fit
            return best


def _richardson(runs):
    """Remove the errors of order 1, 2, … from runs whose steps are halved."""
    table = np.array(runs)
    for order in range(1, len(runs)):
        table = table[1:] + (table[1:] - table[:-1]) / (2**order - 1)
    return table[0]


def _doubt(limits, aligned):
    """For each column, from the last two changes in the limit, since one may be small by chance.

    An aligned lattice converges steadily, so each change is far above the next. Otherwise the
    limit can stall while a front, or the layer of a slow state at a wall, is thinner than a cell.
    On a smeared jump the probes disagree, though by less than the error.
    """
    if len(limits) < 3:
        return np.inf
    before, last = np.abs(np.diff(limits[-3:], axis=0))[:, 0]
    values, *probes = limits[-1]
    signs = [last, before / 16] if aligned else [4 * last, before]
    signs += [4 * np.abs(probe - values) for probe in probes]
    return np.max(signs, axis=(0, 1)) + 10 * RESIDUAL * np.abs(values).max(axis=0)
