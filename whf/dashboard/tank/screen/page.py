"""The Tank page's layout, and the panels under its headline. Only the chosen one is computed."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen import how_soon, level, risk, supply, transforms
from whf.dashboard.tank.screen.controls import show_model, show_parameters
from whf.dashboard.tank.screen.drawing import show_drawing
from whf.dashboard.tank.screen.running import Later, is_quick
from whf.errors import ModelError


class Panel(NamedTuple):
    """`show` draws the theory, and returns what will add the simulation."""

    title: str  # blank for the one that the setting names
    show: Callable[[Question], Later]
    headline: Callable[[Question], None] | None = None  # None: the risk's, once the panel is drawn


PANELS = {
    "risk": Panel("Risk", risk.risk_panel),
    "supply": Panel("", supply.supply_panel, supply.supply_headline),
    "level": Panel("Outlook", level.outlook_panel),
    "long_run": Panel("Long run", level.long_run_panel, level.long_run_headline),
    "starting": Panel("By starting time", risk.starting_panel),
    "quantiles": Panel("How soon", how_soon.how_soon_panel, risk.risk_headline),
    "transforms": Panel("Discounted", transforms.transform_panel),
}


def show() -> None:
    question = Question.of(state.scenario())
    left, outputs = st.columns([36, 64], gap="medium")
    inputs = left.container(key="editors")
    # A quick chart is sent before the model's editors. A slow one must not hold them up.
    chart_first = is_quick(question)
    with inputs:
        show_parameters(question)
        if not chart_first:
            show_model(question)
    with outputs:
        finish = _show_answers(question)
    if chart_first:
        with inputs:
            show_model(question)
    finish()


def _show_answers(question: Question) -> Callable[[], None]:
    """Draw the theory. What is returned adds the drawing and the simulation, which can wait.

    Each part has its own guard, so that a refusal in one leaves the others standing.
    """
    try:
        question.tank.start_weights(question.scenario.start)
    except ModelError as error:  # nearly every part would say the same
        messages.decline(f"{error.plain} Or choose a start state.")
        return lambda: None
    st.html(Path(__file__).with_name("page.css"))
    headline = st.container(key="headline", gap="xxsmall")
    wording = question.wording
    titles = {name: PANELS[name].title or wording.service for name in wording.panels}
    chosen = widgets.choice(
        "Show", "view.tank.panel", titles, kind="segments", wrap=True, label_visibility="collapsed"
    )
    panel, drawing = st.container(key="panel", gap="xxsmall"), st.container(key="drawing")
    add_simulation = None
    own_headline = PANELS[chosen].headline  # it needs less than its panel, so it goes first
    if own_headline:
        with headline, messages.guard():
            own_headline(question)
    with panel, messages.guard():
        add_simulation = PANELS[chosen].show(question)
    if not own_headline:
        with headline, messages.guard():
            risk.risk_headline(question)

    def finish() -> None:
        with drawing, messages.guard():
            show_drawing(question)
        if add_simulation and question.scenario.view.paths:
            with panel, messages.guard():
                add_simulation()

    return finish
