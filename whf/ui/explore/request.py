"""Work that would take long starts only when it is asked for."""

import streamlit as st

from whf import words
from whf.analysis import variants
from whf.scenario import Scenario
from whf.studies.explore.exploration import Exploration

MOST_SECONDS = 15.0


def wanted(scenario: Scenario, plot: Exploration) -> tuple[bool, bool]:
    """Whether to run the theory, and the simulation. For long work, buttons decide."""
    question = hash((variants.problem(scenario), plot.lines, plot.over, plot.count))
    asked, theory = st.session_state.get("asked", (None, False))
    if plot.seconds <= MOST_SECONDS or (asked == question and theory):
        return True, True
    time = words.duration(plot.seconds)
    st.info(
        f"The theory takes about {time} for this model, so it waits until you ask. "
        "Fewer points (under “Lines and range”) or a larger c would make it quicker.",
        icon=":material/hourglass_top:",
    )
    with st.container(horizontal=True):
        st.button("Compute", type="primary", on_click=_ask, args=(question, True))
        if scenario.view.paths:
            st.button("Simulate only", on_click=_ask, args=(question, False))
    return False, asked == question


def _ask(question: int, theory: bool) -> None:
    st.session_state.asked = question, theory
