"""What surrounds every page: navigation, the toolbar, and the scenario in the address bar."""

import warnings
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from whf.errors import AccuracyWarning, ModelError
from whf.io import link
from whf.presets import DEFAULT, PRESETS
from whf.scenario import Scenario
from whf.ui import charts, escape, files, messages, state
from whf.ui.server import opening_scenario

PAGES = {
    "explore": ("Explore", "show_chart"),
    "tank": ("Tank", "water_drop"),
    "what_if": ("What if", "tune"),
    "learn": ("Learn", "school"),
    "methods": ("Methods", "speed"),
}

_inside = ContextVar("inside the shell", default=False)

# Pages show a missed tolerance beside the result, so the server's log need not.
warnings.simplefilter("ignore", AccuracyWarning)


def enter(page_file: str) -> None:
    """Every page calls this first: on a cold server, a deep link runs the page without app.py."""
    if not _inside.get():
        run(Path(page_file).parent)
        st.stop()


def run(folder: Path) -> None:
    st.set_page_config(layout="wide", page_icon=":material/water_drop:")
    pages = [
        st.Page(folder / f"{stem}.py", title=title, icon=f":material/{icon}:")
        for stem, (title, icon) in PAGES.items()
        if (folder / f"{stem}.py").exists()
    ]
    page = st.navigation(pages, position="top")
    st.html(Path(__file__).with_name("style.css"))
    state.begin(_first_scenario)
    charts.forget()
    toolbar = st.container(key="toolbar", horizontal=True, vertical_alignment="center")
    with toolbar:
        _toolbar()
    _notices(_write_link())
    token = _inside.set(True)
    try:
        with messages.guard():
            page.run()
    finally:
        _inside.reset(token)
    with toolbar:
        files.menu(page.url_path or "explore")  # last, so that it can export what the page drew


def _first_scenario() -> Scenario:
    try:
        if link.PARAMETER in st.query_params:
            return state.check_size(link.decode(st.query_params[link.PARAMETER]))
        return state.check_size(opening_scenario())
    except ModelError as error:
        st.session_state.not_opened = f"{error} An example is shown instead."
        return PRESETS[DEFAULT]


def _toolbar() -> None:
    now = state.session()
    name = now.scenario.name.strip() or "Untitled scenario"
    st.subheader(escape.markdown(name[:80]), anchor=False, width="stretch")
    st.menu_button(
        "Examples",
        list(PRESETS),
        format_func=lambda stem: escape.markdown(PRESETS[stem].name),
        icon=":material/collections_bookmark:",
        key="examples",
        on_click=lambda: state.load(PRESETS[st.session_state.examples]),
    )
    st.button(
        "Undo",
        icon=":material/undo:",
        on_click=state.undo,
        disabled=not (now.history or now.refusals),
    )
    st.button(
        "Reset",
        icon=":material/restart_alt:",
        on_click=state.reset,
        disabled=now.scenario is now.opened and not now.refusals,
    )


def _write_link() -> str:
    """Put the scenario in the address bar. Returns why it does not fit there, if it does not."""
    scenario = state.scenario()
    encoded, token, why_not = st.session_state.get("link", (None, "", ""))
    if encoded is not scenario:
        try:
            token, why_not = link.encode(scenario), ""
        except ModelError as error:
            token, why_not = "", str(error)
        st.session_state.link = scenario, token, why_not
    if st.query_params.get(link.PARAMETER, "") != token:
        st.query_params.from_dict({link.PARAMETER: token} if token else {})
    return why_not


def _notices(no_link: str) -> None:
    # One element whatever it says, so that the page below keeps its place and its focus.
    slot, now = st.empty(), state.session()
    if "not_opened" in st.session_state and not now.history:
        slot.error(escape.markdown(st.session_state.not_opened), icon=":material/link_off:")
    elif no_link:
        slot.info(escape.markdown(no_link), icon=":material/link_off:")
