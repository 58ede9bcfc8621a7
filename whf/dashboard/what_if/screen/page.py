"""The What if page's layout: the quantity and its inputs on the left, one question on the right."""

from typing import Any

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.what_if.screen import (
    compare,
    controls,
    heat,
    ranking,
    shortcuts,
    storage,
    target,
)

QUESTIONS = {
    "compare": ("Compare changes", compare.show),
    "ranking": ("What matters most", ranking.show),
    "heat": ("Heat map", heat.show),
    "target": ("Meet a target", target.show),
    "yield": ("Storage and yield", storage.show),
    "shortcuts": ("Cost of ignoring time", shortcuts.show),
}


def show() -> None:
    left, right = st.columns([27, 73], gap="medium")
    with left:
        headline = st.container(border=True, key="headline")
        with headline:
            quantity = controls.quantity_picker()
        with st.container(border=True):
            controls.editor(quantity)
    with right:
        titles = {key: title for key, (title, _) in QUESTIONS.items()}
        if not state.scenario().wording.supplies:
            del titles["yield"]
        tabs: dict[str, Any] = {"kind": "segments", "label_visibility": "collapsed", "wrap": True}
        question = widgets.choice("Question", "view.what_if.question", titles, **tabs)

    calls = None
    with headline, messages.guard():
        calls = controls.headline(quantity)
    if calls:
        with right, messages.guard():
            QUESTIONS[question][1](calls)
