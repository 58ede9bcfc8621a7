"""The tank's own parameters, and the model that drives it."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

import streamlit as st

from whf import escape, words
from whf.studies.defaults import with_tank
from whf.ui import messages, state, widgets
from whf.ui.editors.labels import with_unit
from whf.ui.editors.model import model_editor
from whf.ui.editors.plumbing import fresh_plumbing_button
from whf.ui.tank.question import Question

EVENT_HINT = (
    "Running dry: the level would go below 0; a full tank spills and carries on. "
    "Overflowing: it would go above the capacity; an empty tank waits. "
    "Overflowing first: it overflows before it has ever run dry. The last two need a capacity."
)


def show_controls(question: Question) -> None:
    _parameters(question)
    model_editor()
    if not question.scenario.plumbing:
        fresh_plumbing_button()
    with st.container(horizontal=True):
        widgets.simulation_settings()


def _parameters(question: Question) -> None:
    scenario = question.scenario

    def field(path: str) -> widgets.Field:
        # A scenario with no tank takes the one on show when that is first edited.
        value = attrgetter(path)(scenario)
        return widgets.Field(path, value, lambda s, new: state.replaced(with_tank(s), path, new))

    def label(name: str, unit: str) -> str:
        return with_unit(name, escape.markdown(unit))

    number = partial(widgets.number, explain=False)  # a column is too narrow for a refusal
    with st.container(key="tank-parameters", gap="xsmall"):
        capacity, level, horizon = st.columns(3, gap="xsmall")
        with capacity:
            name = label("Capacity", scenario.level_unit)
            number(name, field("tank.capacity"), optional=True, placeholder="no lid")
        with level:
            number(label("Starting level", scenario.level_unit), field("tank.level"))
        with horizon:
            number(label("Horizon", scenario.time_unit), field("horizon"))
        for key in ("tank.capacity", "tank.level", "horizon"):
            messages.show_refusal(key)
        start, event = st.columns(2, gap="xsmall")
        with start:
            widgets.choice(
                "Start state",
                "start",
                dict(enumerate(scenario.model.states)) | {"as usual": "As usual"},
            )
        with event:
            names = {name: words.EVENTS[name].label for name in question.tank.events}
            chosen = replace(widgets.at("view.tank.event"), value=question.event)
            widgets.choice("Risk of", chosen, names, help=EVENT_HINT)
