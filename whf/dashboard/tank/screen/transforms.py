"""The discounted chance E[exp(−cτ)] from each start state, beside its simulation."""

import numpy as np
import streamlit as st

from whf.dashboard import messages, widgets
from whf.dashboard.tables import show_table
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.running import INTERVAL, Later, simulated, solved
from whf.text import escape


def transform_panel(question: Question) -> Later:
    field, meaning = st.container(key="discount").columns([1, 4], vertical_alignment="bottom")
    with field:
        c = widgets.number("Discount rate c", "c")
    with meaning:
        st.caption(
            f"τ is the time of {question.event_name}. E[exp(−cτ)] is today's value of one unit "
            "paid at that moment. At c = 0 it is the chance that it ever happens.",
        )
    calls = Calls(question)
    result = solved(question, "the discounted chance", calls.transform(), for_ever=True)
    table = {
        "Start state": list(question.scenario.model.states),
        "E[exp(−cτ)]": list(result.to_text()["value"]),
    }
    slot = st.container(key="transforms").empty()
    show_table(slot, table)
    messages.show_accuracy(result)
    if result.values.max() < result.error:
        st.caption(
            "These are too small to be told from 0 here. **Risk** can give far smaller chances."
        )

    def add_simulation() -> None:
        found = simulated(question, "the discounted chance", calls.simulated_transform())
        show_table(slot, table | {INTERVAL: list(found.to_text()["value"])})
        if found.cut_off * np.exp(-c * found.horizon) > 1e-4:
            until = escape.markdown(question.time(found.horizon, 4))
            st.caption(
                f"Simulation stopped at {until}, when up to {found.cut_off:.1%} of the paths were "
                "undecided. They count as 0."
            )
        if not found.converged:
            messages.warn(messages.CUT_OFF)

    return add_simulation
