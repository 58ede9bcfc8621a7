"""One regime's generator: a grid with an automatic diagonal, beside the state diagram."""

from functools import partial

import numpy as np
import streamlit as st

from whf import checks, editing, escape
from whf.generator import check_generator, killing_rates, off_diagonal, with_diagonal
from whf.io.numbers import format_number, parse_number
from whf.scenario import Scenario
from whf.ui import state
from whf.ui.editors import diagram
from whf.ui.editors.grid import Typed, grid
from whf.ui.editors.labels import action, heading, state_labels
from whf.ui.editors.regimes import open_regime, regime_picker

HINT = (
    "Each cell is the rate of jumping from its row's state to its column's, per unit of time. "
    "The diagonal fills itself in. Type 0.25, 1/4 or 1e-3, or paste a block from a spreadsheet."
)


def generator_editor() -> None:
    scenario = state.scenario()
    model, regime = scenario.model, open_regime(scenario)
    killing = model.killing
    with heading("Generator", HINT):
        regime_picker()
    labels = state_labels(model)
    show_killing = scenario.view.explore.killing or bool(killing.any())
    grid(
        f"generator-{regime}",
        f"Generator of {scenario.regime_labels[regime]}",
        labels,
        [*labels, "killed"] if show_killing else labels,
        _cells(scenario, regime, show_killing),
        partial(write_generator, regime),
        corner="from ╲ to",
        locked=[(i, i) for i in range(len(labels))],
        beside=diagram.svg(model, regime) if len(labels) <= diagram.MOST_STATES else "",
    )
    if killing.any():
        _killing_notice(scenario)


def write_generator(regime: int, scenario: Scenario, typed: Typed) -> Scenario:
    """The column after the last state holds the killing rates. A blank cell is 0."""
    model, name = scenario.model, f"Regime {regime + 1}"
    size, targets = len(model.states), (*model.states, "killed")
    table = np.column_stack([off_diagonal(model.generators[regime]), model.killing[regime]])
    for (i, j), text in typed.items():
        place = f"{name}, row {i + 1}, column {j + 1} ({targets[i]} → {targets[j]})"
        table[i, j] = parse_number(text, place) if text.strip() else 0.0
        if j == size:
            checks.number(table[i, j], place)
    matrix = with_diagonal(table[:, :size], table[:, size])
    # A pasted diagonal is checked, not overwritten: it gives away a transposed matrix.
    # Zeros there count as blanks, unless the rows look like probabilities.
    chances = np.allclose(table[:, :size].sum(axis=1), 1, atol=0.02)
    for i in range(size):
        if typed.get((i, i), "").strip() and (table[i, i] or chances):
            matrix[i, i] = table[i, i]
    return editing.set_generator(scenario, regime, check_generator(matrix, name, model.states))


def _cells(scenario: Scenario, regime: int, show_killing: bool) -> list[list[str]]:
    model = scenario.model
    cells = [[format_number(rate) for rate in row] for row in model.generators[regime].tolist()]
    for i, killed in enumerate(killing_rates(model.generators[regime])):
        # Both come from sums, whose last digits are rounding error.
        cells[i][i] = f"{model.generators[regime, i, i] + 0.0:.12g}"
        cells[i] += [f"{killed:.10g}"] if show_killing else []
    return cells


def _killing_notice(scenario: Scenario) -> None:
    regimes = np.flatnonzero(scenario.model.killing.any(axis=1))
    names = ", ".join(scenario.regime_labels[k] for k in regimes[:4])
    more = f" and {len(regimes) - 4:,} more" if len(regimes) > 4 else ""
    st.warning(
        f"Some rows sum below 0 in {escape.markdown(names)}{more}. Paths are killed at the rate "
        "in the last column, and never reach the barrier.",
        icon=":material/warning:",
    )
    action("Make every row sum to 0", "healing", editing.remove_killing)
