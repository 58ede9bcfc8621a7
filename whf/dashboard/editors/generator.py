"""One regime's generator: a grid of rates or of spells, beside the state diagram."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from whf import checks
from whf.checks import Array
from whf.dashboard import state, widgets
from whf.dashboard.editors import diagram
from whf.dashboard.editors.grid import Typed, grid, refused_cells
from whf.dashboard.editors.labels import action, heading, state_labels
from whf.dashboard.editors.regimes import open_regime, regime_picker, same_in_every_regime
from whf.dashboard.editors.spells import spell_cells, typed_generator
from whf.errors import ModelError
from whf.io.numbers import format_number, parse_number
from whf.io.tables import Reading, Unclear
from whf.io.tables.applying import pasted_generator
from whf.io.tables.matrix import KEEP_KILLING, RECOMPUTE, complete
from whf.model.generator import (
    check_generator,
    killing_rates,
    off_diagonal,
    slight_killing,
    with_diagonal,
)
from whf.scenario import Scenario, editing
from whf.text import escape, words

HINT = (
    "Each cell is the rate of transitions from its row's state to its column's, per unit of "
    "time. The diagonal fills itself in. Type 0.25, 1/4 or 1e-3, or paste a block from a "
    "spreadsheet or a matrix as R, MATLAB or Python prints it."
)
SHORT_NAME = 4  # characters of a state's name that fit above a narrow column
SPELLS_HINT = (
    "A spell is an unbroken stay in one state. Give its mean length, and the chance in percent of "
    "each state that may come next. Turn off “Type as spells” to see the rates that they give."
)


def has_generator(scenario: Scenario) -> bool:
    """Whether there is anything to type. A single state has no transitions, though it may kill."""
    model = scenario.model
    return len(model.states) > 1 or scenario.view.explore.killing or bool(model.killing.any())


def generator_editor() -> None:
    scenario = state.scenario()
    model, regime = scenario.model, open_regime(scenario)
    usually = bool(scenario.supply) and not model.killing.any()  # spells do not show killing
    spells = usually if scenario.view.spells is None else scenario.view.spells
    with heading("Spells" if spells else "Generator", SPELLS_HINT if spells else HINT):
        if not same_in_every_regime(scenario):
            regime_picker()
    labels = state_labels(model)
    few = len(labels) <= diagram.MOST_STATES
    beside, targets = diagram.svg(model, regime) if few and len(labels) > 1 else "", labels
    if not few and max(map(len, model.states)) > SHORT_NAME:  # narrow columns would cut them off
        targets = [(str(i + 1), colour) for i, (_, colour) in enumerate(labels)]
        labels = [(f"{i + 1}. {name}", colour) for i, (name, colour) in enumerate(labels)]
    name = "every regime" if same_in_every_regime(scenario) else scenario.regime_labels[regime]
    if spells:
        grid(
            f"spells-{regime}",
            f"Spells in {name}",
            labels,
            [words.with_unit("Lasts", scenario.time_unit), *(f"→ {to} %" for to, _ in targets)],
            spell_cells(model.generators[regime]),
            partial(write_spells, regime),
            locked=[(i, i + 1) for i in range(len(labels))],
            beside=beside,
        )
    else:
        show_killing = scenario.view.explore.killing or bool(model.killing.any())
        key = f"generator-{regime}"
        write = partial(write_generator, regime, mending=bool(refused_cells(key)))
        grid(
            key,
            f"Generator of {name}",
            labels,
            [*targets, "killed"] if show_killing else targets,
            _cells(scenario, regime, show_killing),
            write,
            whole=partial(write_printout, regime),
            corner="from ╲ to",
            locked=[(i, i) for i in range(len(labels))],
            beside=beside,
        )
        _offer_fixes(key, write)
    _refused_elsewhere(scenario, regime, "spells" if spells else "generator")
    _options(scenario, spells)
    if model.killing.any():
        _killing_notice(scenario)
    for doubt in model.doubts:
        st.warning(escape.markdown(doubt), icon=":material/warning:")


def write_printout(regime: int, scenario: Scenario, text: str) -> Scenario | None:
    """Take text that is a whole printed matrix as the generator. None if it is anything else."""
    matrix = pasted_generator(text, scenario.model)
    return None if matrix is None else _set(scenario, regime, matrix)


def write_spells(regime: int, scenario: Scenario, typed: Typed) -> Scenario:
    return _set(scenario, regime, typed_generator(scenario.model, regime, typed))


def write_generator(
    regime: int,
    scenario: Scenario,
    typed: Typed,
    reading: Reading | None = None,
    *,
    mending: bool = False,
) -> Scenario:
    """Apply typed rates. A blank is 0, and the column after the last state holds killing rates.

    A diagonal that was pasted is checked as Import would check it, with the answers in `reading`.
    If `mending` a block that was refused, a row that then sums below 0 raises a question too: one
    changed cell can make a transposed matrix pass for one with killing.
    """
    model, name, reading = scenario.model, f"Regime {regime + 1}", reading or Reading()
    size, targets = len(model.states), (*model.states, "killed")
    table = np.column_stack([off_diagonal(model.generators[regime]), model.killing[regime]])
    for (i, j), text in typed.items():
        place = f"{name}, row {i + 1}, column {j + 1} ({targets[i]} → {targets[j]})"
        table[i, j] = parse_number(text, place) if text.strip() else 0.0
        if j == size:
            checks.number(table[i, j], place)
    rates = table[:, :size].T if reading.transpose else table[:, :size]
    automatic = with_diagonal(rates, table[:, size])
    given = np.array([bool(typed.get((i, i), "").strip()) for i in range(size)])
    if not given.any():
        return _set(scenario, regime, check_generator(automatic, name, model.states, exact=True))
    matrix = complete(np.where(np.diag(given), rates, automatic), name, model.states, reading)
    killed = killing_rates(matrix) > table[:, size] * (1 + 1e-9)  # by more than its own column says
    if mending and reading.diagonal is None and killed.any():
        i = int(killed.argmax())
        raise Unclear(
            f"{name}, row {i + 1} ({targets[i]}) sums to {matrix[i].sum():g}, which would kill "
            "paths, so the pasted block is still not used.",
            RECOMPUTE | KEEP_KILLING,
        )
    # The check removes a tiny killing rate as rounding error. One typed in its own column is meant.
    lost = slight_killing(automatic) & (killing_rates(matrix) == 0)
    return _set(scenario, regime, np.where(lost[:, None], automatic, matrix))


def _offer_fixes(key: str, write: Callable[..., Scenario]) -> None:
    """Under a refused block, a button for each way of settling it that Import would offer."""
    refusal, typed = state.refusal(key), refused_cells(key)
    if not (refusal and typed):
        return

    def apply(reading: Reading, drafts: object) -> None:
        state.edit(key, partial(write, typed=typed, reading=reading, mending=False), drafts)

    try:
        write(state.scenario(), typed)
    except Unclear as unclear:
        with st.container(horizontal=True, vertical_alignment="center"):
            for label, fix in unclear.fixes.items():
                if "step" in fix:
                    st.caption("To give the step, paste it under Import.")
                    continue
                st.button(label, on_click=apply, args=(Reading(**fix), refusal.typed))
    except ModelError:
        pass  # the grid has said why


def _refused_elsewhere(scenario: Scenario, regime: int, shown: str) -> None:
    """Warn of refused text in a table that is not the one on screen."""
    hidden = [
        name
        for k, name in enumerate(scenario.regime_labels)
        if any(
            refused_cells(f"{table}-{k}")
            for table in ("generator", "spells", "states")
            if k != regime or table not in (shown, "states")
        )
    ]
    if hidden:
        names = escape.markdown(", ".join(hidden))
        st.warning(f"An entry for {names} was refused, and is not in use.", icon=":material/error:")


def _set(scenario: Scenario, regime: int, matrix: Array) -> Scenario:
    return editing.set_generator(
        scenario, slice(None) if same_in_every_regime(scenario) else regime, matrix
    )


def _options(scenario: Scenario, spells: bool) -> None:
    def set_together(old: Scenario, on: bool) -> Scenario:
        shown = old.model.generators[open_regime(old)]
        return (editing.set_generator(old, slice(None), shown) if on else old).with_view(
            together=on
        )

    with st.container(horizontal=True, gap="medium"):
        widgets.toggle("Type as spells", replace(widgets.at("view.spells"), value=spells))
        if len(scenario.model.generators) > 1:
            widgets.toggle(
                "Same in every regime",
                widgets.Field("view.together", same_in_every_regime(scenario), set_together),
                help="Turning this on gives every regime the generator now shown.",
            )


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
