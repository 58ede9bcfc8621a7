"""The whole model's editor, which any page can show."""

from collections.abc import Callable

import streamlit as st

from whf.dashboard import state, widgets
from whf.dashboard.editors.about import about_editor
from whf.dashboard.editors.generator import generator_editor, has_generator
from whf.dashboard.editors.ingredients import ingredient_editors
from whf.dashboard.editors.pictures import (
    generator_pictures,
    noise_or_jumps_change,
    pictures_first,
    rate_picture,
)
from whf.dashboard.editors.plumbing import plumbing_editor
from whf.dashboard.editors.regimes import regime_editor
from whf.dashboard.editors.rules import rules_editor
from whf.dashboard.editors.states import state_editor
from whf.dashboard.editors.supply import supply_editor
from whf.scenario import Scenario


def model_editor() -> None:
    """The model in the way that it is described: matrices, pipes and taps, or supply and demand.

    Any rules come first, since they belong with the tank's own fields.
    """
    scenario = state.scenario()
    rules = [rules_editor] if scenario.tank and scenario.tank.zones else []
    for part in (*rules, *_parts(scenario), ingredient_editors, about_editor):
        # In a container of its own, a message does not move the fields below it out of focus.
        with st.container(key=part.__name__, gap="xsmall"):
            part()


def _parts(scenario: Scenario) -> list[Callable[[], None]]:
    picture = [rate_picture] if noise_or_jumps_change(scenario) else []
    chain = [generator_editor, generator_pictures] if has_generator(scenario) else []
    if scenario.plumbing:
        return [plumbing_editor, regime_editor, *picture]
    flows = [supply_editor] if scenario.supply else []
    if pictures_first(scenario):
        tables = [generator_editor, state_editor, regime_editor] if scenario.view.tables else []
        return [*flows, rate_picture, generator_pictures, table_switch, *tables]
    if scenario.supply:
        return [*flows, state_editor, regime_editor, *chain, *picture]
    return [*chain, state_editor, regime_editor, *picture]


def table_switch() -> None:
    widgets.toggle("Edit the generators, states and regimes", "view.tables")
