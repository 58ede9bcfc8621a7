"""Work that would take long starts only when it is asked for."""

import streamlit as st

from whf.analysis.exploration import Exploration
from whf.scenario import Scenario
from whf.ui.explore.answers import bare

MOST_SECONDS = 15.0


def may_start(scenario: Scenario, plot: Exploration) -> bool:
    """Whether the work is short or has been asked for. If it is neither, offers a button."""
    question = hash((bare(scenario), plot.lines, plot.over, plot.count))
    if plot.seconds <= MOST_SECONDS or st.session_state.get("asked for") == question:
        return True
    time = (
        f"{plot.seconds:.0f} seconds" if plot.seconds < 120 else f"{plot.seconds / 60:.0f} minutes"
    )
    st.info(
        f"Drawing this takes about {time}, so it waits until you have finished editing. "
        "Fewer points (under “Lines and range”) or a larger c would make it quicker.",
        icon=":material/hourglass_top:",
    )
    st.button(
        "Compute",
        type="primary",
        on_click=lambda: st.session_state.update({"asked for": question}),
    )
    return False
