"""The tank's own parameters, and the model that drives it."""

from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.compute.defaults import with_setting, with_tank
from whf.dashboard.compute.edits import with_capacity
from whf.dashboard.editors.labels import with_unit
from whf.dashboard.editors.model import model_editor
from whf.dashboard.editors.plumbing import fresh_plumbing_button
from whf.dashboard.editors.supply import as_supply_button
from whf.dashboard.tank.compute.question import Question
from whf.model import USUAL
from whf.scenario import Scenario
from whf.text import escape
from whf.text.settings import SETTINGS, Setting

SETTING_HINT = "What the level stands for. It words the pages, and changes no number."
START_HINT = (
    "The state of the chain at time 0. “As usual” draws it by how likely each state is at that "
    "point of the schedule."
)


def show_model(question: Question) -> None:
    model_editor()
    scenario = question.scenario
    if not scenario.plumbing:
        with st.expander("Describe the model another way"):
            if not scenario.supply:
                as_supply_button()
            fresh_plumbing_button()
    titles = {key: setting.title for key, setting in SETTINGS.items()}
    setting = widgets.Field("setting", scenario.setting, with_setting)
    widgets.choice("Setting", setting, titles, help=SETTING_HINT)
    with st.container(horizontal=True):
        widgets.simulation_settings()


def show_parameters(question: Question) -> None:
    scenario, wording = question.scenario, question.wording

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
            name = label(wording.capacity, scenario.level_unit)
            number(
                name,
                replace(field("tank.capacity"), write=with_capacity),
                optional=True,
                placeholder=wording.no_lid,
            )
        with level:
            number(label(wording.start_level, scenario.level_unit), field("tank.level"))
        with horizon:
            number(label("Horizon", scenario.time_unit), field("horizon"))
        for key in ("tank.capacity", "tank.level", "horizon"):
            messages.show_refusal(key)
        start, event = st.columns(2, gap="xsmall")
        with start:
            widgets.choice("Start state", "start", _starts(scenario), help=START_HINT)
        with event:
            names = {name: wording.events[name].label for name in question.tank.events}
            chosen = replace(widgets.at("view.tank.event"), value=question.event)
            widgets.choice("Risk of", chosen, names, help=_event_hint(wording))


def _event_hint(wording: Setting) -> str:
    events, level, lid = wording.events, wording.level, wording.capacity.lower()
    meanings = {
        "empty": f"the {level} would go below 0. Until then, the {lid} holds it back.",
        "full": f"it would go above the {lid}. Until then, it cannot go below 0.",
        "full_before_empty": "it does so before it has ever gone below 0.",
        "empty_before_full": "the other way round.",
        "either": "whichever of the two comes first.",
    }
    lines = [f"- {events[event].label}: {meaning}" for event, meaning in meanings.items()]
    return "\n".join([*lines, f"\nAll but the first need the {lid} to be given."])


def _starts(scenario: Scenario) -> dict[Any, str]:
    """The usual start and each state. A file may also hold any other law over the states."""
    starts: dict[Any, str] = {
        USUAL: "As usual for the season" if scenario.model.period else "As usual"
    }
    starts |= dict(enumerate(scenario.model.states))
    return starts | {scenario.start: starts.get(scenario.start, scenario.start_label)}
