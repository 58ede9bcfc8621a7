"""The tank's own parameters, and the model that drives it."""

from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.compute.defaults import with_setting, with_tank
from whf.dashboard.compute.edits import with_capacity
from whf.dashboard.editors.model import model_editor
from whf.dashboard.editors.plumbing import fresh_plumbing_button
from whf.dashboard.editors.supply import as_supply_button
from whf.dashboard.tank.compute.question import Question
from whf.model import USUAL
from whf.scenario.dates import Dates
from whf.text import escape, words
from whf.text.settings import SETTINGS

SETTING_HINT = "What the level stands for. It words the pages, and changes no number."
START_HINT = (
    "The state of the chain at the start. “As usual” draws it by how likely each state is at that "
    "point of the schedule."
)
TIME_HINT = (
    "When in the schedule it starts. The horizon and the times of the answers count from then."
)
START_TIME = "tank.start_time"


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
        return words.with_unit(name, escape.markdown(unit))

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
        dated = _has_start_time(question)
        *date, start, event = st.columns([30, 38, 32] if dated else 2, gap="xsmall")
        for column in date:
            with column:
                options: dict[str, Any] = {"help": TIME_HINT, "explain": False}
                if dates := Dates.of(scenario):
                    widgets.date(f"Start {dates.noun}", field(START_TIME), dates, **options)
                else:
                    number(label("Start time", scenario.time_unit), field(START_TIME), **options)
        with start:
            widgets.choice("Start state", "start", _starts(question), help=START_HINT)
        with event:
            names = {name: wording.events[name].label for name in question.tank.events}
            chosen = replace(widgets.at("view.tank.event"), value=question.event)
            widgets.choice("Risk of", chosen, names, help=_event_hint(question))
        if dated:
            messages.show_refusal(START_TIME)


def _has_start_time(question: Question) -> bool:
    """A schedule that does not repeat usually starts at 0, so then the field waits to be needed."""
    model = question.tank.model
    compared = question.panel == "starting" and len(model.generators) > 1
    return bool(model.period or question.tank.start_time or compared or state.refusal(START_TIME))


def _event_hint(question: Question) -> str:
    wording = question.wording
    events, level, lid = wording.events, wording.level, wording.capacity.lower()
    meanings = {
        "empty": f"the {level} would go below 0. Until then, the {lid} holds it back.",
        "full": f"it would go above the {lid}. Until then, it cannot go below 0.",
        "full_before_empty": "it does so before it has ever gone below 0.",
        "empty_before_full": "the other way round.",
        "either": "whichever of the two comes first.",
    }
    lines = [f"- {events[event].label}: {meaning}" for event, meaning in meanings.items()]
    lines.append(f"\nAll but the first need the {lid} to be given.")
    if question.tank.zones:
        lines.append(f"“{wording.zones.label(0)}”: the {level} is at or below that trigger.")
    return "\n".join(lines)


def _starts(question: Question) -> dict[Any, str]:
    """The usual start and each state. A file or a record may also give a vector of chances."""
    scenario = question.scenario
    starts: dict[Any, str] = {USUAL: "As usual", **dict(enumerate(scenario.model.states))}
    if scenario.start not in starts:
        starts[scenario.start] = f"Uncertain, most likely {question.likeliest_start}"
    return starts
