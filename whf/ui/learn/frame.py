"""What every step of the lesson shares: the way between steps, the model, and the layout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf import escape
from whf.analysis.entry import Entry
from whf.model import Model
from whf.presets import DEFAULT, PRESETS
from whf.studies.learn.choices import Choices
from whf.ui import state, widgets


@dataclass(frozen=True)
class Slide:
    """What a step is about, and the places that it fills."""

    chosen: Choices
    name: str
    text: DeltaGenerator
    controls: DeltaGenerator
    picture: DeltaGenerator
    formula: DeltaGenerator

    def say(self, **blanks: object) -> None:
        """Show the step's text with its blanks filled in, as plain text."""
        template = (Path(__file__).parent / "text" / f"{self.name}.md").read_text("utf-8")
        self.text.markdown(
            template.format(**{k: escape.markdown(str(v)) for k, v in blanks.items()})
        )


@dataclass(frozen=True)
class Step:
    name: str  # of its text
    label: str
    title: str
    show: Callable[[Slide], None]
    obstacle: Callable[[Entry], str]  # why it cannot draw this model, if it cannot


def run(steps: Sequence[Step]) -> None:
    st.html(Path(__file__).with_name("learn.css"))
    view = state.scenario().view.learn
    chosen = Choices(PRESETS[DEFAULT] if view.example else state.scenario(), view)
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-bar"):
        number = _step_picker(steps)
        st.space("stretch")
        _entry_picker(chosen)
        _back_and_next(number, len(steps))
    step = steps[number - 1]
    with st.container(key="lesson"):
        st.header(step.title, anchor=False)
        obstacle = step.obstacle(chosen.entry) if chosen.entries else "Its level never turns back."
        if obstacle:
            _offer_example(obstacle)
            return
        left, right = st.columns([31, 69], gap="medium")
        text, controls = left.container(key="lesson-text"), left.container(border=True)
        picture = right.container(gap="xsmall")
        formula = right.container(border=True, key="lesson-formula")
        with left:
            _footnote(view.example)
        step.show(Slide(chosen, step.name, text, controls, picture, formula))


def _step_picker(steps: Sequence[Step]) -> int:
    labels = {k: f"{k} · {step.label}" for k, step in enumerate(steps, 1)}
    return widgets.choice(
        "Step", "view.learn.step", labels, kind="segments", label_visibility="collapsed", wrap=True
    )


def _entry_picker(chosen: Choices) -> None:
    if labels := {key: entry.label for key, entry in chosen.entries.items()}:
        widgets.choice("Entry", "view.learn.entry", labels, label_visibility="collapsed", width=250)


def slider(label: str, field: str, value: float, low: float, high: float, step: float) -> float:
    """Sets one field of the page's view. `value` stands in for one that is unset or stale."""
    shown = replace(widgets.at(f"view.learn.{field}"), value=value)
    return widgets.slider(label, shown, low, high, step=step, format="%g")


def button(label: str, field: str, value: object, **options: Any) -> None:
    """Sets one field of the page's view."""
    widgets.button(label, label, lambda old: old.with_view("learn", **{field: value}), **options)


def _back_and_next(number: int, steps: int) -> None:
    with st.container(horizontal=True, gap="xsmall", width="content"):
        button("Back", "step", number - 1, icon=":material/arrow_back:", disabled=number == 1)
        forward = {"icon": ":material/arrow_forward:", "type": "primary"}
        button("Next", "step", number + 1, disabled=number == steps, **forward)


def _offer_example(obstacle: str) -> None:
    st.info(f"This step cannot draw your model. {obstacle}", icon=":material/visibility_off:")
    button("Show the paper's example", "example", True, type="primary")
    st.caption("Your own model stays as it is.")


def _footnote(on_example: bool) -> None:
    if on_example:
        label = "This is the paper's example. Go back to my model"
        button(label, "example", False, type="tertiary", icon=":material/swap_horiz:")
    st.caption("The address bar links to this step as you see it.")


def schedule_obstacle(model: Model, most: int) -> str:
    """Why the paper's method cannot be shown on a model, or on `most` states × regimes."""
    regimes, states, _ = model.generators.shape
    if regimes == 1:
        return "It has one regime, so nothing switches."
    if model.period or model.rates_change:
        what = "schedule repeats" if model.period else "rates change with the regime"
        return f"Its {what}, which the paper's method does not cover."
    return (
        f"Its {regimes} regimes of {states} states are too many." if regimes * states > most else ""
    )
