"""The states: their names, and the rate of each or, with a supply, its inflow or demand."""

from functools import partial

import numpy as np
import streamlit as st

from whf.analysis.input.base import flow_unit
from whf.dashboard import messages, state, widgets
from whf.dashboard.editors.generator import has_generator
from whf.dashboard.editors.grid import Typed, grid
from whf.dashboard.editors.labels import action, heading
from whf.dashboard.editors.regimes import open_regime, regime_picker, same_in_every_regime
from whf.figures import palette
from whf.io.numbers import format_number, parse_number
from whf.scenario import Scenario, editing
from whf.text import words

HINT = (
    "The rate v is the net flow: what comes in less what goes out. While the chain is in a state, "
    "the level rises (v > 0), falls (v < 0) or rests (v = 0)."
)
SUPPLY_HINT = "The chain moves among these states at random, and each has its own {}."


def state_editor() -> None:
    scenario = state.scenario()
    model, regime, what = scenario.model, open_regime(scenario), _what(scenario)
    values = editing.state_values(scenario)
    by_regime = values.ndim == 2
    with heading("States", SUPPLY_HINT.format(what) if scenario.supply else HINT):
        action("Add state", "add", editing.add_state)
        with st.popover("Options", type="tertiary", key="state options", on_change="rerun") as box:
            if box.open:
                _options(scenario)
    # For matrices the generator's picker is just above, unless there is no generator to pick.
    if by_regime and (
        scenario.supply or same_in_every_regime(scenario) or not has_generator(scenario)
    ):
        regime_picker("regime of the states")
    title = words.with_unit(what.capitalize() if scenario.supply else "Rate v", flow_unit(scenario))
    shown = values[regime] if by_regime else values
    grid(
        f"states-{regime}" if by_regime else "states",
        "States",
        [(str(i + 1), palette.colour(i)) for i in range(len(shown))],
        ["Name", f"{title} in {scenario.regime_labels[regime]}" if by_regime else title],
        [[name, format_number(v)] for name, v in zip(model.states, shown, strict=True)],
        partial(write_states, regime),
        words=[0],
        remove=("state", editing.remove_state),
    )
    messages.show_refusal("Add state")


def write_states(regime: int, scenario: Scenario, typed: Typed) -> Scenario:
    names, values = list(scenario.model.states), editing.state_values(scenario)
    shown = values[regime] if values.ndim == 2 else values
    for (i, column), text in typed.items():
        if column == 0:
            names[i] = text.strip()
        else:
            shown[i] = parse_number(text, f"The {_what(scenario)} of state {i + 1} ({names[i]})")
    return editing.set_states(scenario, names, values)


def _what(scenario: Scenario) -> str:
    """What each state has: a "rate", an "inflow" or a "demand"."""
    return scenario.supply.random if scenario.supply else "rate"


def _options(scenario: Scenario) -> None:
    def set_by_regime(old: Scenario, on: bool) -> Scenario:
        values = np.broadcast_to(editing.state_values(old), old.model.regime_rates.shape)
        return editing.set_states(old, old.model.states, values if on else values[open_regime(old)])

    what = _what(scenario)
    widgets.toggle(
        f"{what.capitalize()}s change with the regime",
        widgets.Field("rates by regime", editing.state_values(scenario).ndim == 2, set_by_regime),
        help=f"Turning this off gives every regime the {what}s now shown.",
    )
    widgets.toggle(
        "Show killing rates",
        "view.explore.killing",
        help="Adds a column to the generator: the rate at which paths stop for good in a state.",
    )
