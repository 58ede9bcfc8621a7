"""The Learn page's layout: the bar that moves between the steps, and the chosen step below it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.learn.compute.lesson import PATHS, SHORTCUT, Lesson, lesson
from whf.dashboard.learn.screen import blocks, nodes, paths, shortcut, spectrum, stages
from whf.dashboard.learn.screen.slide import Slide, button, field
from whf.text import words

STEPS = (paths.STEP, spectrum.STEP, shortcut.STEP, blocks.STEP, nodes.STEP, stages.STEP)


def show() -> None:
    st.html(Path(__file__).with_name("page.css"))
    now = lesson(state.scenario())
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-bar"):
        labels = {k: f"{k} · {step.label}" for k, step in enumerate(STEPS, 1)}
        look: dict[str, Any] = {"kind": "segments", "label_visibility": "collapsed", "wrap": True}
        widgets.choice("Step", field("step", now.step), labels, **look)
        st.space("stretch")
        _entry_picker(now)
        _back_and_next(now.step, len(STEPS))
    step = STEPS[now.step - 1]
    with st.container(key="lesson"):
        with st.container(horizontal=True, vertical_alignment="center", key="lesson-title"):
            st.header(step.title, anchor=False, width="content")
            _say_whose_model(now)
        left, right = st.columns([31, 69], gap="medium")
        text, controls = left.container(key="lesson-text"), left.container(border=True)
        picture = right.container(gap="xsmall")
        formula = right.container(border=True, key="lesson-formula")
        if now.step >= SHORTCUT and now.chosen.level:
            left.caption(
                f"Step 1 has its barrier at ℓ = {words.number(now.chosen.level)}, which gives Ψ. "
                "From step 3 on, the barrier is at the starting level, which gives Π."
            )
        if not (now.obstacle or now.chosen.view.example):
            with left:
                messages.show_left_out()
        left.caption("The address bar links to this step as you see it.")
        with picture, messages.guard():
            step.show(Slide(now.chosen, step.name, text, controls, picture, formula))


def _entry_picker(now: Lesson) -> None:
    level = now.chosen.level if now.step == PATHS else 0.0  # which decides between Π and Ψ
    labels = {key: replace(one, level=level).label for key, one in now.chosen.entries.items()}
    widgets.choice("Entry", "view.learn.entry", labels, label_visibility="collapsed", width=230)


def _back_and_next(number: int, steps: int) -> None:
    with st.container(horizontal=True, gap="xsmall", width="content"):
        button("Back", "step", number - 1, icon=":material/arrow_back:", disabled=number == 1)
        forward = {"icon": ":material/arrow_forward:", "type": "primary"}
        button("Next", "step", number + 1, disabled=number == steps, **forward)


def _say_whose_model(now: Lesson) -> None:
    if now.obstacle:
        text = f"**This step shows the paper's example**, not your model: {now.obstacle}."
        st.info(text, icon=":material/swap_horiz:")
    elif now.chosen.view.example:
        label = "This is the paper's example. Go back to my model"
        button(label, "example", False, type="tertiary", icon=":material/swap_horiz:")
