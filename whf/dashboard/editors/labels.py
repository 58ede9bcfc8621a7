"""Headings, buttons and labels that the editors share."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import state
from whf.figures import palette
from whf.model import Model
from whf.scenario import Scenario
from whf.scenario.editing import as_matrices

VARIES = "varies"  # in a cell that stands for several values, which differ


def heading(title: str, hint: str) -> DeltaGenerator:
    """A row with a title on the left. Controls put into it go on the right."""
    row = st.container(horizontal=True, vertical_alignment="center", gap="small")
    row.subheader(title, help=hint, anchor=False, width="stretch")
    return row


def action(
    label: str, icon: str, change: Callable[..., Scenario], *args: Any, **options: Any
) -> None:
    """A plain button for a change to the model's shape. Its label is the key of any refusal."""
    st.button(
        label,
        icon=f":material/{icon}:",
        type="tertiary",
        on_click=state.restructure,
        args=(label, change, *args),
        **options,
    )


def conversion_menu(hint: str) -> None:
    """The options of a model that is described by its flows, which few people need."""
    with st.popover(
        "Options", type="tertiary", key="description options", on_change="rerun"
    ) as box:
        if box.open:
            action("Convert to matrices", "grid_on", as_matrices, help=hint)


def state_labels(model: Model) -> list[tuple[str, str]]:
    return [(name, palette.colour(i)) for i, name in enumerate(model.states)]
