"""A regime's chain as an SVG picture: states on a ring, with thicker arrows for faster transitions.

Points are complex numbers, so that multiplying by 1j turns a direction by a right angle.
"""

from html import escape

import numpy as np

from whf.figures import palette
from whf.model import Model
from whf.model.generator import off_diagonal
from whf.text import words

MOST_STATES = 8
RADIUS = 15


def svg(model: Model, regime: int) -> str:
    transitions, rates = off_diagonal(model.generators[regime]), model.regime_rates[regime]
    size = len(transitions)
    ring = {1: 0, 2: 46, 3: 46}.get(size, 40 + 3 * size)
    centres = -ring * np.exp(2j * np.pi * np.arange(size) / size) * (1 if size == 2 else 1j)
    shapes = [
        _arrow(centres[i], centres[j], transitions[i, j] / transitions.max(), palette.colour(i))
        + (_rate(centres[i], centres[j], transitions[i, j]) if size == 2 else "")
        for i, j in np.argwhere(transitions > 0)
    ]
    marks = _marks(model.states)
    shapes += [_state(centres[i], i, model.states[i], marks[i], rates[i]) for i in range(size)]
    left, top = centres.real.min() - RADIUS - 3, min(centres.imag.min() - RADIUS - 3, -40)
    width, height = -2 * left, max(centres.imag.max() + RADIUS + 3, 40) - top
    return (
        f'<svg role="img" aria-label="State diagram" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}" font-size="12" '
        f'text-anchor="middle" dominant-baseline="central">{"".join(shapes)}</svg>'
    )


def _marks(names: tuple[str, ...]) -> list[str]:
    """What fits in a circle: the start of each name if that tells them apart, or else numbers."""
    short = [name if len(name) <= 3 else name[:2] for name in names]
    return short if len(set(short)) == len(names) else [str(i + 1) for i in range(len(names))]


def _state(centre: complex, index: int, name: str, mark: str, rate: float) -> str:
    colour = palette.colour(index)
    moves = "rises" if rate > 0 else "falls" if rate < 0 else "rests"
    x, y = f"{centre.real:.1f}", f"{centre.imag:.1f}"
    return (
        f"<g><title>{escape(name)}: the level {moves}</title>"
        f'<circle cx="{x}" cy="{y}" r="{RADIUS}" fill="{palette.faded(colour, 0.18)}" '
        f'stroke="{colour}" stroke-width="2"/><text x="{x}" y="{y}" fill="currentColor">'
        f"{escape(mark)}</text></g>"
    )


def _arrow(start: complex, end: complex, share: float, colour: str) -> str:
    bend = _bend(start, end)
    tail = start + _unit(bend - start) * (RADIUS + 2)
    back = _unit(bend - end)
    tip = end + back * (RADIUS + 2)
    neck = tip + 7 * back
    head = " ".join(_xy(point) for point in (tip, neck + 3.6j * back, neck - 3.6j * back))
    return (
        f'<path d="M{_xy(tail)} Q{_xy(bend)} {_xy(neck)}" fill="none" stroke="{colour}" '
        f'stroke-width="{0.7 + 2 * share:.1f}"/><polygon points="{head}" fill="{colour}"/>'
    )


def _rate(start: complex, end: complex, rate: float) -> str:
    at = _bend(start, end) * 1.25
    text = words.number(rate, 3)
    return f'<text x="{at.real:.1f}" y="{at.imag:.1f}" fill="currentColor">{text}</text>'


def _bend(start: complex, end: complex) -> complex:
    """An arrow's Bézier control point, off to one side so that opposite arrows stay apart."""
    return (start + end) / 2 - 0.22j * (end - start)


def _unit(direction: complex) -> complex:
    return direction / abs(direction)


def _xy(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"
