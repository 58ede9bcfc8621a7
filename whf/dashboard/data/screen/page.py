"""The Data page's steps. Each is shown only once the one before it has succeeded."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from whf.dashboard import charts, state
from whf.dashboard.data.screen import onward
from whf.dashboard.data.screen.fit import show_fit
from whf.dashboard.data.screen.record import show_record
from whf.dashboard.data.screen.tank import show_tank
from whf.dashboard.pages import PAGES
from whf.errors import ModelError
from whf.scenario import Scenario


def show() -> None:
    onward.leave_if_asked()
    charts.export_as(replace(PAGES["data"], subject=_no_model))  # until there is a tank
    st.html(Path(__file__).with_name("page.css"))
    bench = state.session().bench
    if show_record(bench) and show_fit(bench):
        show_tank(bench)


def _no_model(_: Scenario) -> Scenario:
    raise ModelError(
        "There is no scenario, report or script to save yet: this page has no fit with a tank."
    )
