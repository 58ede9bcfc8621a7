"""The choice of what to show under the headline. Only the chosen panel is computed."""

from pathlib import Path

import streamlit as st

from whf.ui import messages, widgets
from whf.ui.tank import answers, tables
from whf.ui.tank.drawing import show_drawing
from whf.ui.tank.question import Question

PANELS = {
    "risk": ("Risk", answers.risk_panel),
    "level": ("Level", answers.level_panel),
    "quantiles": ("How soon", tables.quantile_panel),
    "transforms": ("Discounted", tables.transform_panel),
    "long_run": ("Long run", answers.long_run_panel),
}


def show_answers(question: Question) -> None:
    """Each part has its own guard, so that a refusal in one leaves the others standing."""
    st.html(Path(__file__).with_name("page.css"))
    headline = st.container(key="headline", gap="xxsmall")
    titles = {name: title for name, (title, _) in PANELS.items()}
    chosen = widgets.choice(
        "Show", "view.tank.panel", titles, kind="segments", label_visibility="collapsed"
    )
    panel, add_simulation = st.container(key="panel", gap="xxsmall"), None
    with panel, messages.guard():
        add_simulation = PANELS[chosen][1](question)
    with headline, messages.guard():
        answers.show_headline(question)
    with st.container(key="drawing"), messages.guard():
        show_drawing(question)
    if add_simulation and question.scenario.view.paths:
        with panel, messages.guard():
            add_simulation()
