"""The states: their names, and the rate at which each moves the level."""

from functools import partial

import numpy as np
import streamlit as st

from whf import editing
from whf.analysis.inputs.input import flow_unit
from whf.figures import palette
from whf.io.numbers import format_number, parse_number
from whf.scenario import Scenario
from whf.ui import messages, state, widgets
from whf.ui.editors.grid import Typed, grid
from whf.ui.editors.labels import action, heading, with_unit
from whf.ui.editors.regimes import open_regime

HINT = "While the chain is in a state, the level rises (v > 0), falls (v < 0) or rests (v = 0)."


def state_editor() -> None:
    scenario = state.scenario()
    model, regime = scenario.model, open_regime(scenario)
    by_regime = model.rates.ndim == 2
    with heading("States", HINT):
        action("Add state", "add", editing.add_state)
        with st.popover("Options", type="tertiary", key="state options", on_change="rerun") as box:
            if box.open:
                _options(scenario)
    rate = with_unit("Rate v", flow_unit(scenario))
    rates = model.regime_rates[regime]
    grid(
        f"states-{regime}" if by_regime else "states",
        "States",
        [(str(i + 1), palette.colour(i)) for i in range(len(rates))],
        ["Name", f"{rate} in {scenario.regime_labels[regime]}" if by_regime else rate],
        [[name, format_number(v)] for name, v in zip(model.states, rates, strict=True)],
        partial(write_states, regime),
        words=[0],
        remove=("state", editing.remove_state),
    )
    messages.show_refusal("Add state")


def write_states(regime: int, scenario: Scenario, typed: Typed) -> Scenario:
    names, rates = list(scenario.model.states), scenario.model.rates.copy()
    shown = rates[regime] if rates.ndim == 2 else rates
    for (i, column), text in typed.items():
        if column == 0:
            names[i] = text.strip()
        else:
            shown[i] = parse_number(text, f"The rate of state {i + 1} ({names[i]})")
    return editing.change_model(scenario, states=names, rates=rates)


def _options(scenario: Scenario) -> None:
    def set_by_regime(old: Scenario, on: bool) -> Scenario:
        rates = np.array(old.model.regime_rates)
        return editing.change_model(old, rates=rates if on else rates[open_regime(old)])

    widgets.toggle(
        "Rates change with the regime",
        widgets.Field("rates by regime", scenario.model.rates.ndim == 2, set_by_regime),
        help="Turning this off gives every regime the rates now shown.",
    )
    widgets.toggle(
        "Show killing rates",
        "view.explore.killing",
        help="Adds a column to the generator: the rate at which paths stop for good in a state.",
    )
