"""What every step of the lesson shares: the way between steps, the model, and the layout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.analysis.entry import Entry, returning_entries
from whf.model import Model
from whf.presets import DEFAULT, PRESETS
from whf.scenario import Scenario
from whf.ui import escape, state, widgets


@dataclass(frozen=True)
class Slide:
    """What a step is about, and the places that it fills."""

    scenario: Scenario
    entry: Entry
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
    on_example = state.scenario().view.learn.example
    scenario = PRESETS[DEFAULT] if on_example else state.scenario()
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-bar"):
        number = _step_picker(steps)
        st.space("stretch")
        entry = _entry_picker(scenario)
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _turn("Back", number - 1, len(steps), "arrow_back")
            _turn("Next", number + 1, len(steps), "arrow_forward")
    step = steps[number - 1]
    with st.container(key="lesson"):
        st.header(step.title, anchor=False)
        obstacle = step.obstacle(entry) if entry else "Its level never turns back."
        if entry is None or obstacle:
            _offer_example(obstacle)
            return
        left, right = st.columns([31, 69], gap="medium")
        text, controls = left.container(key="lesson-text"), left.container(border=True)
        picture = right.container(gap="xsmall")
        formula = right.container(border=True, key="lesson-formula")
        with left:
            _footnote(on_example)
        step.show(Slide(scenario, entry, step.name, text, controls, picture, formula))


def _step_picker(steps: Sequence[Step]) -> int:
    labels = {k: f"{k} · {step.label}" for k, step in enumerate(steps, 1)}
    return widgets.choice(
        "Step", "view.learn.step", labels, kind="segments", label_visibility="collapsed"
    )


def _entry_picker(scenario: Scenario) -> Entry | None:
    found = returning_entries(scenario)
    if not found:
        return None
    labels = {key: entry.label for key, entry in found.items()}
    key = widgets.choice(
        "Entry", "view.learn.entry", labels, label_visibility="collapsed", width=250
    )
    return found[key]


def _turn(label: str, to: int, steps: int, icon: str) -> None:
    st.button(
        label,
        icon=f":material/{icon}:",
        on_click=state.put,
        args=("view.learn.step", to),
        disabled=not 1 <= to <= steps,
        type="primary" if label == "Next" else "secondary",
    )


def _offer_example(obstacle: str) -> None:
    st.info(f"This step cannot draw your model. {obstacle}", icon=":material/visibility_off:")
    st.button(
        "Show the paper's example",
        type="primary",
        on_click=state.put,
        args=("view.learn.example", True),
    )
    st.caption("Your own model stays as it is.")


def _footnote(on_example: bool) -> None:
    if on_example:
        st.button(
            "This is the paper's example. Go back to my model",
            type="tertiary",
            icon=":material/swap_horiz:",
            on_click=state.put,
            args=("view.learn.example", False),
        )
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
