"""The dialog that starts a model from nothing."""

import re

import streamlit as st

from whf.dashboard import messages, state
from whf.dashboard.compute.new import INSURER_SCHEDULES, SCHEDULES, ModelKind, new_scenario
from whf.text.settings import SETTINGS

KINDS: dict[ModelKind, tuple[str, str]] = {
    "inflow": (
        "A random inflow and a set demand",
        "A river into a reservoir, sunshine into a battery, traffic into a buffer.",
    ),
    "demand": ("A set inflow and a random demand", "Steady production, and orders that vary."),
    "plumbing": ("Pipes and taps", "Identical sources and users that switch on and off."),
    "insurer": ("An insurer", "Steady premiums, and claims that come at random."),
    "matrices": ("Matrices", "Generators, and a net rate for each state."),
}


@st.dialog("New model", width="medium")
def new_dialog() -> None:
    left, right = st.columns(2)
    kind = left.radio(
        "Describe it by",
        list(KINDS),
        format_func=lambda key: KINDS[key][0],
        captions=[caption for _, caption in KINDS.values()],
        key="new kind",
    )
    insurer = kind == "insurer"
    with right:
        name = st.text_input(
            "Name", placeholder="My insurer" if insurer else "My reservoir", key="new name"
        )
        typed = st.text_input(
            "States, with commas between them",
            "Low, Normal, High",
            disabled=kind == "plumbing",
            key="new states",
        )
        schedule = st.selectbox(
            "Schedule",
            INSURER_SCHEDULES if insurer else SCHEDULES,
            format_func=lambda key: SCHEDULES[key].title,
            key="new schedule",
        )
        units = "€ million…" if insurer else "ML, kWh, GB…"
        unit = st.text_input("Unit of level", placeholder=units, key="new unit")
        setting = (
            "reserve"
            if insurer
            else st.selectbox(
                "Setting", SETTINGS, format_func=lambda key: SETTINGS[key].title, key="new setting"
            )
        )
    st.caption("It starts with round numbers to type over. Undo brings back what you have now.")
    if st.button("Create", type="primary"):
        states = [part.strip() for part in re.split("[,;]", typed) if part.strip()]
        with messages.guard():
            texts = name.strip(), unit.strip(), setting
            state.load(new_scenario(kind, states, SCHEDULES[schedule], *texts))
            st.switch_page("pages/tank.py")
