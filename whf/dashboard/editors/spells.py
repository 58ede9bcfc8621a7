"""A generator typed as spells: how long each state lasts, and where it goes next."""

import numpy as np

from whf import checks
from whf.checks import Array
from whf.dashboard.editors.grid import Typed
from whf.errors import ModelError
from whf.io.numbers import parse_number
from whf.model import Model
from whf.model.generator import off_diagonal, with_diagonal
from whf.model.spells import SLACK, to_spells

FOR_EVER = "for ever"


def spell_cells(generator: Array) -> list[list[str]]:
    """For each state, its mean length and then the percentages of where it goes."""
    lengths, chances = to_spells(generator)
    return [
        [
            f"{length:.12g}" if length < np.inf else FOR_EVER,
            *("" if i == j else f"{100 * chance:.12g}" for j, chance in enumerate(row)),
        ]
        for i, (length, row) in enumerate(zip(lengths, chances, strict=True))
    ]


def typed_generator(model: Model, regime: int, typed: Typed) -> Array:
    """The regime's generator with these cells of `spell_cells` changed. Other rows stay exact."""
    generator = model.generators[regime]
    transitions, (lengths, chances) = off_diagonal(generator), to_spells(generator)
    for i in {row for row, _ in typed}:
        # `texts` is keyed by the next state, so the first column, the length, is at -1.
        name, texts = model.states[i], {j - 1: text for (row, j), text in typed.items() if row == i}
        if -1 in texts:
            lengths[i] = _length(texts.pop(-1), name)
        if texts.pop(i, "").strip() not in ("", "0"):
            raise ModelError(f"A spell of {name} ends by going elsewhere; leave that cell blank.")
        if lengths[i] == np.inf and any(text.strip() not in ("", "0") for text in texts.values()):
            raise ModelError(f"{name} lasts for ever. Give it a length as well.")
        ends = lengths[i] < np.inf
        transitions[i] = (
            _next_states(chances[i], i, texts, model.states) / lengths[i] if ends else 0.0
        )
    return with_diagonal(transitions, model.killing[regime])


def _length(text: str, name: str) -> float:
    if text.strip().lower() in (FOR_EVER, "forever", "inf", "∞"):
        return np.inf
    place = f"The length of a spell of {name}"
    return checks.number(parse_number(text, place), place, positive=True)


def _next_states(old: Array, i: int, texts: dict[int, str], states: tuple[str, ...]) -> Array:
    """Where state i goes next. If only one chance was not typed, it takes what the others leave."""
    others = [j for j in range(len(states)) if j != i]
    if not others:
        raise ModelError("The only state lasts for ever. Add another for it to go to.")
    row = old.copy()
    if not (row.any() or texts):
        row[others] = 1 / len(others)
    for j, text in texts.items():
        place = f"The chance that {states[i]} goes to {states[j]}"
        number = text.strip().removesuffix("%")
        row[j] = checks.number(parse_number(number, place), place) / 100 if number else 0.0
    untyped = [j for j in others if j not in texts]
    if len(untyped) == 1 and texts:
        row[untyped] = max(round(1 - row[list(texts)].sum(), 14), 0.0)
    if abs(row.sum() - 1) > SLACK:
        raise ModelError(
            f"After {states[i]}, the chances add up to {100 * row.sum():.4g}%. "
            "Change the row until they make 100%."
        )
    return row / row.sum()
