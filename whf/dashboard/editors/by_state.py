"""The editor for a value that is one number, one for each state, or such a row for each regime."""

from functools import partial

import numpy as np
import streamlit as st

from whf.analysis.input.rates import largest
from whf.checks import Array
from whf.dashboard import messages, state, widgets
from whf.dashboard.editors.grid import Typed, grid
from whf.dashboard.editors.labels import VARIES, state_labels
from whf.dashboard.editors.regimes import open_regime, regime_picker
from whf.io.numbers import format_number, parse_number
from whf.model import Model
from whf.scenario import Scenario
from whf.scenario.ingredients import Parameter
from whf.text import escape, words

MOST_CELLS = 2_000  # of a table by state and regime; a larger one shows one regime at a time

Place = tuple[int | slice, ...]  # an index into a parameter's values
EVERY = slice(None)


def by_state_editor(parameter: Parameter, title: str) -> None:
    """A box for one number or else a table, with the choice between them. `title` is plain text."""
    model = state.scenario().model
    values, key = parameter.values(model), parameter.key
    box, choice = st.columns(2, gap="xsmall", vertical_alignment="bottom")
    with box:
        # With a table, the box sets all of its cells at once.
        low, high = values.min(), values.max()
        field = widgets.Field(key, float(low) if low == high else None, partial(_fill, parameter))
        spread = f"{words.number(low)} to {words.number(high)}"
        label = escape.markdown(title)
        widgets.number(label, field, optional=values.ndim > 0, placeholder=spread, explain=False)
    layouts = _layouts(model, values.ndim)
    if len(layouts) > 1:
        with choice:
            field = widgets.Field(f"{key} layout", values.ndim, partial(set_layout, parameter))
            label = f"How to give the {parameter.label.lower()}"
            widgets.choice(label, field, layouts, label_visibility="collapsed")
    messages.show_refusal(key)
    if values.ndim:
        _table(parameter, values)


def set_layout(parameter: Parameter, scenario: Scenario, axes: int) -> Scenario:
    """Give the values with that many axes. Fewer keep the open regime's, and then the largest."""
    values = parameter.values(scenario.model)
    if values.ndim == 2 > axes:
        values = values[open_regime(scenario)]
    if not axes:
        return parameter.set(scenario, largest(values))
    shape = scenario.model.regime_rates.shape[-axes:]
    return parameter.set(scenario, np.broadcast_to(values, shape))


def write_cells(
    parameter: Parameter, places: list[list[Place]], scenario: Scenario, typed: Typed
) -> Scenario:
    """Apply typed cells, each of which stands for the values at its place. A blank is 0."""
    model = scenario.model
    shape = model.regime_rates.shape[-len(places[0][0]) :]
    values = np.broadcast_to(parameter.values(model), shape).copy()
    # The column for all states goes first, so that a pasted row keeps its differences.
    for (row, column), text in sorted(typed.items(), key=lambda item: item[0][1]):
        place = places[row][column]
        if text.strip() != VARIES:
            name = parameter.label + _where(scenario, place)
            values[place] = parse_number(text, name) if text.strip() else 0.0
    return parameter.set(scenario, values)


def _layouts(model: Model, axes: int) -> dict[int, str]:
    """By its number of axes, each layout that means something for this model, or is in use."""
    regimes, states = model.regime_rates.shape
    names = ["One number", "By state", "By state and regime" if states > 1 else "By regime"]
    useful = [True, states > 1, regimes > 1]
    return {n: name for n, name in enumerate(names) if useful[n] or n == axes}


def _fill(parameter: Parameter, scenario: Scenario, value: float | None) -> Scenario:
    """One value for every state and regime. A blank leaves them as they are."""
    shape = parameter.values(scenario.model).shape
    return scenario if value is None else parameter.set(scenario, np.full(shape, value))


def _table(parameter: Parameter, values: Array) -> None:
    scenario = state.scenario()
    labels, key = state_labels(scenario.model), f"{parameter.key}-states"
    places: list[list[Place]] = [[(i,)] for i in range(len(labels))]
    rows: list[str | tuple[str, str]] = [*labels]
    columns: list[str | tuple[str, str]] = [parameter.label]
    if values.ndim == 2:
        regimes, key = list(range(len(values))), f"{parameter.key}-regimes"
        if values.size > MOST_CELLS:
            regime_picker(f"regime of {parameter.key}")
            regimes = [open_regime(scenario)]
            key += f"-{regimes[0]}"
        rows = [scenario.regime_labels[k] for k in regimes]
        states: list[int | slice] = [EVERY, *range(len(labels))]
        if len(labels) > 1:
            columns = ["All states", *labels]
        places = [[(k, i) for i in states[: len(columns)]] for k in regimes]
    cells = [[_cell(values[place]) for place in row] for row in places]
    grid(key, parameter.label, rows, columns, cells, partial(write_cells, parameter, places))


def _cell(values: Array) -> str:
    return VARIES if np.ptp(values) else format_number(float(np.max(values)))


def _where(scenario: Scenario, place: Place) -> str:
    axes = zip(place[::-1], (scenario.model.states, scenario.regime_labels), strict=False)
    return " in " + ", ".join(names[i] for i, names in axes if isinstance(i, int))
