"""What does my change do, which input matters most, and what value meets my target?"""

from typing import Any

import streamlit as st

from whf.ui import shell, widgets
from whf.ui.what_if import compare, controls, heat, ranking, shortcuts, target

shell.enter(__file__)

QUESTIONS = {
    "compare": ("Compare changes", compare.show),
    "ranking": ("What matters most", ranking.show),
    "heat": ("Heat map", heat.show),
    "target": ("Meet a target", target.show),
    "shortcuts": ("Cost of ignoring time", shortcuts.show),
}

left, right = st.columns([27, 73], gap="medium")
with left:
    with st.container(border=True, key="headline"):
        quantity = controls.quantity_picker()
        solved = controls.headline(quantity)
    with st.container(border=True):
        controls.editor(quantity)
with right:
    titles = {key: title for key, (title, _) in QUESTIONS.items()}
    tabs: dict[str, Any] = {"kind": "segments", "label_visibility": "collapsed", "wrap": True}
    question = widgets.choice("Question", "view.what_if.question", titles, **tabs)
    if solved:
        QUESTIONS[question][1](quantity)
