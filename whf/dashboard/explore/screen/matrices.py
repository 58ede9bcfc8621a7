"""The whole matrices at the current value, each beside the same numbers by simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape as html

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.analysis.quantity import Quantity
from whf.checks import Array
from whf.dashboard import messages
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.explore.screen import running, wording
from whf.figures import palette
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.scenario import Scenario
from whf.text import digits, escape

MOST_SIDE_BY_SIDE = 2  # columns; wider tables go one above the other

Label = tuple[str, str]  # a row's or column's plain text, and the colour of its dot or ""


@dataclass(frozen=True)
class Matrix:
    """One pair of tables.

    `theory` and `simulation` compute when they are called. Each returns an array of HTML cells,
    and the answers from which those were made.
    """

    title: str
    meaning: str
    rows: list[Label]
    columns: list[Label]
    theory: Callable[[], tuple[Array, list[Result]]]
    simulation: Callable[[], tuple[Array, list[Estimate]]]


def show_matrices(calls: Calls) -> None:
    """Draw the theory of each matrix, and then each one's simulation."""
    scenario = calls.scenario
    if calls.plot.show == "tank":
        found = [_tank(calls)]
    else:
        found = [_passage(calls, entry) for entry in calls.tabled]
        if found and calls.plot.of_tank:  # or else the headlines have said it
            messages.show_left_out()
    beside = []
    for matrix in found:
        card = st.container(border=True, gap="xsmall")
        card.markdown(
            f"**{escape.markdown(matrix.title)}** &nbsp;{escape.markdown(matrix.meaning)}"
        )
        narrow = len(matrix.columns) <= MOST_SIDE_BY_SIDE
        first, second = card.columns(2) if narrow else (card, card)
        _add_theory(matrix, first)
        beside.append(second)
    if scenario.view.paths:
        for matrix, place in zip(found, beside, strict=True):
            _add_simulation(matrix, scenario.c, place)


def _add_theory(matrix: Matrix, place: DeltaGenerator) -> None:
    with place, messages.guard():
        cells, results = matrix.theory()
        st.html(_table("Theory", matrix, cells))
        messages.show_accuracy(*results)


def _add_simulation(matrix: Matrix, c: float, place: DeltaGenerator) -> None:
    with place:
        slot = st.empty()
        with messages.guard():
            cells, estimates = matrix.simulation()
            slot.html(_table("Simulated", matrix, cells))
            st.caption(wording.simulation_note(estimates, c))
            if not all(estimate.converged for estimate in estimates):
                messages.warn(messages.CUT_OFF)


def _passage(calls: Calls, entry: Quantity) -> Matrix:
    """Π or Ψ of the entry's sign, after a column of row totals if it has several columns."""
    scenario, sign = calls.scenario, entry.side
    starts, ends = calls.block(sign)
    block, totals = np.ix_(starts, ends), calls.has_totals(entry)

    def theory() -> tuple[Array, list[Result]]:
        result = running.solved(calls, entry)
        cells = [_theory_cells(result.values[block], result.error)]
        if totals:
            sums = result.values[starts].sum(axis=1)
            cells.insert(0, _theory_cells(sums, result.error * len(ends)))
        return np.column_stack(cells), [result]

    def simulation() -> tuple[Array, list[Estimate]]:
        estimate = running.simulated(calls, entry)
        cells = [_simulated_cells(estimate)[block]]
        if totals:  # a total's interval cannot be had from those of its terms
            sums = running.simulated(calls, replace(entry, end=None))
            cells.insert(0, _simulated_cells(sums)[starts])
        return np.column_stack(cells), [estimate]

    columns = [("any state", "")] * totals + _states(scenario, ends)
    texts = wording.symbol(scenario, sign), wording.matrix_meaning(scenario, sign)
    return Matrix(*texts, _states(scenario, starts), columns, theory, simulation)


def _tank(calls: Calls) -> Matrix:
    """E[exp(−cτ)], with a row for each start state and a column for each event."""
    scenario, events = calls.scenario, calls.tabled

    def theory() -> tuple[Array, list[Result]]:
        results = [running.solved(calls, event) for event in events]
        return np.column_stack([_theory_cells(r.values, r.error) for r in results]), results

    def simulation() -> tuple[Array, list[Estimate]]:
        estimates = [running.simulated(calls, event) for event in events]
        return np.column_stack([_simulated_cells(estimate) for estimate in estimates]), estimates

    rows = _states(scenario, range(len(scenario.model.states)))
    columns = [(scenario.wording.events[event.side].name, "") for event in events]
    return Matrix("E[exp(−cτ)]", wording.tank_meaning(scenario), rows, columns, theory, simulation)


def _states(scenario: Scenario, indexes: Sequence[int]) -> list[Label]:
    return [(scenario.model.states[i], palette.colour(i)) for i in indexes]


def _theory_cells(values: Array, error: float) -> Array:
    def cell(value: float) -> str:
        return _cell(value, html(digits.show(value, error)))

    return np.vectorize(cell, otypes=[object])(values)


def _simulated_cells(estimate: Estimate) -> Array:
    def cell(value: float, margin: float) -> str:
        number, sign, rest = html(digits.with_margin(value, margin)).partition("±")
        return _cell(value, f"{number}<small>{sign}{rest}</small>")

    return np.vectorize(cell, otypes=[object])(estimate.values, estimate.margin)


def _cell(value: float, markup: str) -> str:
    """Shaded by its size, so that a large matrix shows its pattern."""
    return f'<td style="--size: {min(abs(value), 1) ** 0.5:.2f}">{markup}</td>'


def _table(corner: str, matrix: Matrix, cells: Array) -> str:
    def header(label: Label, scope: str) -> str:
        dot = f'<i style="background: {label[1]}"></i>' if label[1] else ""
        word = "<small>from</small>" if scope == "row" else "<small>in</small>" if dot else ""
        return f'<th scope="{scope}">{word} {dot}{html(label[0])}</th>'

    head = "".join(header(label, "col") for label in matrix.columns)
    body = "".join(
        f"<tr>{header(label, 'row')}{''.join(row)}</tr>"
        for label, row in zip(matrix.rows, cells, strict=True)
    )
    table = f"<table><tr><th>{corner}</th>{head}</tr>{body}</table>"
    size = "" if len(matrix.columns) <= MOST_SIDE_BY_SIDE else " whf-large"
    return f'<div class="whf-matrix{size}" tabindex="0">{table}</div>'
