"""A supply's steady flow and its scale. Its other numbers are edited under States and Regimes."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from whf.analysis.input.base import flow_unit
from whf.dashboard import messages, state, widgets
from whf.dashboard.editors.labels import action, conversion_menu, heading
from whf.errors import ModelError
from whf.model.supply import Supply
from whf.scenario import Scenario, editing
from whf.text import escape, words

HINT = (
    "The level moves at the inflow less the demand. One of the two follows the state of the "
    "chain, and is set under States. The other is set here for all regimes, or under Regimes for "
    "each. The scale multiplies the inflow: 0.8 is a fifth less."
)


def supply_editor() -> None:
    scenario = state.scenario()
    supply = supply_of(scenario)
    with heading("Supply and demand", HINT):
        hint = "Edit the net rates that these flows give. Undo comes back."
        conversion_menu(hint)
    values = np.unique(getattr(supply, supply.steady))
    everywhere = widgets.Field("steady", float(values[0]) if len(values) == 1 else None, set_steady)
    scale = widgets.Field("scale", supply.scale, lambda old, new: changed(old, scale=new))
    left, right = st.columns([3, 2], gap="xsmall")
    with left:
        name = words.with_unit(supply.steady.capitalize(), escape.markdown(flow_unit(scenario)))
        varies = f"{words.number(values[0])} to {words.number(values[-1])}, by regime"
        widgets.number(name, everywhere, optional=True, placeholder=varies, explain=False)
    with right:
        widgets.number("Scale of the inflow", scale, explain=False)
    for field in (everywhere, scale):
        messages.show_refusal(field.key)


def as_supply_button() -> None:
    label = "Describe as supply and demand"
    hint = (
        "Keeps the rates, and takes the demand to be the fastest fall, as if nothing flowed in "
        "then. Undo comes back."
    )
    action(label, "water", editing.as_supply, help=hint)
    messages.show_refusal(label)


def supply_of(scenario: Scenario) -> Supply:
    if scenario.supply is None:  # an edit can arrive after the change that ended its editor
        raise ModelError("This model is no longer described by supply and demand.")
    return scenario.supply


def changed(scenario: Scenario, /, **changes: Any) -> Scenario:
    """The scenario with these fields of its supply replaced."""
    return scenario.with_supply(replace(supply_of(scenario), **changes))


def set_steady(scenario: Scenario, value: float | None) -> Scenario:
    """One value for every regime. A blank leaves them as they are."""
    return scenario if value is None else changed(scenario, **{supply_of(scenario).steady: value})
