"""The one way to put a chart on a page, so that every chart is live and can be exported."""

import time
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly
import plotly.graph_objects as go
import plotly.io
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import address, browser, state
from whf.dashboard.pages import Page

HEAD_START = 0.08
"""Seconds for the first chart to be sent and drawn before the rest of the page competes with it."""

# The browser styles each figure. Copying a template into it first would only take time.
plotly.io.templates.default = None


@dataclass(frozen=True)
class Chart:
    """A chart that is on the page."""

    title: str  # plain text
    source: go.Figure | dict[str, Any]
    data: pd.DataFrame | None  # None: the figure's own traces are the data

    @property
    def figure(self) -> go.Figure:
        """The figure as an object, whichever way it was given."""
        return self.source if isinstance(self.source, go.Figure) else go.Figure(self.source)


def show_chart(
    figure: go.Figure | dict[str, Any],
    key: str,
    title: str,
    *,
    data: pd.DataFrame | None = None,
    slot: DeltaGenerator | None = None,
) -> DeltaGenerator:
    """Draw a figure in place of the last one under `key`.

    The reader's zoom stays for as long as an axis keeps its title, type and `uirevision`, and a
    series hidden through the legend stays hidden. Opening another scenario resets both.

    Parameters
    ----------
    figure
        A figure, or a dictionary of its data and layout, which is much quicker to make. With no
        height of its own it gets one from style.css, which fits it to the screen.
    key
        The chart's name on its page, in style.css and in the names of exported files.
    title
        Plain text that describes it to screen readers and in exports.
    data
        The table to export, if the traces would not make a good one.
    slot
        To draw theory first and simulation later, pass what the first call returned.

    Returns
    -------
    DeltaGenerator
        The chart's container.
    """
    slot = slot or chart_slot(key)
    drawn = st.session_state.charts_drawn
    drawn.append(key)
    message = {  # for browser/chart.js
        "key": key,
        "title": title,
        "figure": plotly.io.to_json(figure, validate=False),
        "first": drawn.count(key) == 1,
        "sent": time.time(),
        "subject": str(id(state.session().opened)),
        "version": plotly.__version__,
    }
    with slot:
        browser.mount("chart", f"figure {key} {drawn.count(key)}", message)
    on_page()[key] = Chart(title, figure, data)
    if len(drawn) == 1:
        time.sleep(HEAD_START)
        address.write()
    return slot


def chart_slot(key: str) -> DeltaGenerator:
    """The place for a chart that is drawn later."""
    return st.container(key=key, gap=None)


def on_page() -> dict[str, Chart]:
    """The charts drawn so far in this run, by key."""
    return st.session_state.setdefault("charts", {})


def warnings_on_page() -> list[str]:
    """The warnings about accuracy shown so far in this run. Exports repeat them."""
    return st.session_state.setdefault("warnings", [])


def headlines_on_page() -> list[str]:
    """The main answers given so far in this run, in plain text. Exports repeat them."""
    return st.session_state.setdefault("headlines", [])


def declined_on_page() -> list[str]:
    """The reasons given so far in this run for having no answer."""
    return st.session_state.setdefault("declined", [])


def export_as(page: Page) -> None:
    """Export `page` in this run, in place of the entry in `PAGES`. The Data page needs this."""
    st.session_state.exported_as = page


def exported_as() -> Page | None:
    """What `export_as` was given in this run, if anything."""
    return st.session_state.get("exported_as")


def forget() -> None:
    """Start a run with nothing on the page."""
    st.session_state.update(charts={}, warnings=[], declined=[], charts_drawn=[], exported_as=None)
    headlines_on_page().clear()
