"""The whole model's editor, which any page can show."""

import streamlit as st

from whf.ui import state
from whf.ui.editors.about import about_editor
from whf.ui.editors.generator import generator_editor
from whf.ui.editors.regimes import regime_editor
from whf.ui.editors.states import state_editor
from whf.ui.tank.plumbing import plumbing_editor


def model_editor() -> None:
    """The generators and states, or the pipes and taps that give them, and then the regimes."""
    chain = [plumbing_editor] if state.scenario().plumbing else [generator_editor, state_editor]
    for editor in (*chain, regime_editor, about_editor):
        # In a container of its own, a message does not move the fields below it out of focus.
        with st.container(key=editor.__name__, gap="xsmall"):
            editor()
