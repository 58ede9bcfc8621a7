"""The one way to put a chart on a page, so that every chart can be exported."""

import time
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.ui import address

HEAD_START = 0.08
"""Seconds for the first chart to be sent and drawn before the rest of the page competes with it."""


@dataclass(frozen=True)
class Chart:
    title: str  # plain text
    figure: go.Figure
    data: pd.DataFrame | None  # None: the figure's own traces are the data


def show_chart(
    figure: go.Figure,
    key: str,
    title: str,
    *,
    data: pd.DataFrame | None = None,
    slot: DeltaGenerator | None = None,
) -> DeltaGenerator:
    """Draw a figure. `title` describes it to screen readers and in exports.

    To draw theory first and simulation later, pass the returned slot to a second call.
    A figure with no height of its own gets one from style.css, which fits it to the screen.
    """
    slot = slot or st.container(key=key).empty()
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"filename": key, "scale": 2},
    }
    drawn = st.session_state.charts_drawn = st.session_state.get("charts_drawn", 0) + 1
    slot.plotly_chart(
        figure,
        key=f"{key}-{drawn}",
        config=config,
        alt=title,
        height="content" if figure.layout.height else "stretch",
    )
    if drawn == 1:
        time.sleep(HEAD_START)
        address.write()
    on_page()[key] = Chart(title, figure, data)
    return slot


def on_page() -> dict[str, Chart]:
    """The charts drawn so far in this run, by key."""
    return st.session_state.setdefault("charts", {})


def warnings_on_page() -> list[str]:
    """The doubts raised so far in this run about the numbers."""
    return st.session_state.setdefault("warnings", [])


def declined_on_page() -> list[str]:
    """The reasons given so far in this run for having no answer."""
    return st.session_state.setdefault("declined", [])


def forget() -> None:
    st.session_state.update(charts={}, warnings=[], declined=[], charts_drawn=0)
