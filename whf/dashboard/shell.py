"""What surrounds every page: navigation, the toolbar, and the scenario in the address bar."""

import gc
import warnings
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import streamlit as st

from whf.dashboard import address, browser, charts, files, messages, reloading, state, work
from whf.dashboard.data.compute import sureness
from whf.dashboard.data.screen import fields
from whf.dashboard.pages import PAGES
from whf.errors import AccuracyWarning, ModelWarning
from whf.presets import PRESETS
from whf.text import escape

DATA = "data"  # the page that shows a record of its own, and not the scenario
FITTED = "Fitted to a record: the errors here cover the arithmetic alone, not the fit."
_inside = ContextVar("inside the shell", default=False)
_freeze_once = cache(gc.freeze)  # or each full collection would pause to scan the libraries

# Pages show a missed tolerance beside the result, so the server's log need not.
warnings.simplefilter("ignore", AccuracyWarning)
warnings.simplefilter("ignore", ModelWarning)  # and the editors show these


def enter(page_file: str) -> None:
    """Every page calls this first: on a cold server, a deep link runs the page without app.py."""
    if not _inside.get():
        run(Path(page_file).parent)
        st.stop()


def run(folder: Path) -> None:
    """Draw the navigation and the toolbar, and run the chosen page from `folder`."""
    st.set_page_config(layout="wide", page_icon=Path(__file__).with_name("icon.svg"))
    pages = [
        st.Page(folder / f"{stem}.py", title=page.title, icon=f":material/{page.icon}:")
        for stem, page in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    st.logo(Path(__file__).with_name("logo.svg"))
    st.html(Path(__file__).with_name("style.css"))
    state.begin(address.first_session)
    browser.serve()
    charts.forget()
    toolbar = st.container(key="toolbar", horizontal=True, vertical_alignment="center")
    stem = page.url_path or next(iter(PAGES))
    # The file menu is drawn after the page, so that it can export what the page drew and does not
    # delay the chart. Meanwhile the last run's menu stays on screen. Just after a change of page
    # there is none to stay, so then it is drawn first, unless Save is open and needs the charts.
    menu_first = st.session_state.get("menu on") != stem and not st.session_state.get("save")
    st.session_state["menu on"] = stem
    with toolbar:
        _toolbar(stem)
        if menu_first:
            files.menu(stem)
    address.show_notices()
    _page_script(stem)
    # Work that was stopped may start again once there is an edit, and the Data page's are its own.
    work.begin(f"{stem} {state.session().bench.saved()}" if stem == DATA else stem)
    token = _inside.set(True)
    try:
        with messages.guard():
            page.run()
    finally:
        _inside.reset(token)
    address.write()
    if not menu_first:
        with toolbar:
            files.menu(stem)
    _freeze_once()


def _page_script(page: str) -> None:
    """Mount browser/page.js, which holds back a change of page until all edits have arrived.

    Before leaving it sends a numbered message. Messages arrive in order, so echoing that number
    tells it that every earlier edit has been applied. An edit's number is echoed likewise, for
    browser/order.js. It also asks for a run after a lost connection, and stops work that keeps the
    file menu waiting.
    """
    sent = st.session_state.get("page-script", {})
    echoes = {"arrived": sent.get("leaving", 0), "edited": sent.get("edited") or 0}
    data = {"page": page, "pages": list(PAGES), **echoes}
    browser.mount(
        "page",
        "page-script",
        data | reloading.ticket(state.session()),
        on_leaving_change=lambda: None,
        on_edited_change=lambda: None,
        on_reconnected_change=lambda: None,
        on_stop_change=work.stop,
    )


def _heading(page: str) -> None:
    """The name of what the page shows, with a reminder if it is a fitted model."""
    now = state.session()
    name = now.scenario.name.strip()[:80] or "Untitled scenario"
    title = escape.markdown(now.bench.source.title if page == DATA else name)
    if page != DATA and sureness.is_fitted(now.scenario):
        with st.container(gap="small", width="stretch"):
            st.subheader(title, anchor=False)
            hint = "Another record could change the answers far more. The Data page says how far."
            st.caption(FITTED, help=hint)
    else:
        st.subheader(title, anchor=False, width="stretch")
    newly_opened = st.session_state.setdefault("opened", now.opened) is not now.opened
    st.session_state.opened = now.opened
    if page == DATA and newly_opened:
        now.notice = now.notice or f"The other pages now show “{name}”."


def _toolbar(page: str) -> None:
    now = state.session()
    _heading(page)
    st.menu_button(
        "Examples",
        list(PRESETS),
        format_func=lambda stem: escape.markdown(PRESETS[stem].name),
        icon=":material/collections_bookmark:",
        key="examples",
        on_click=lambda: state.load(PRESETS[state.entered("examples")]),
    )
    for label, steps, travel in (
        ("Undo", now.history.past, state.undo),
        ("Redo", now.history.future, state.redo),
    ):
        key = label.lower()
        st.button(label, key, icon=f":material/{key}:", on_click=travel, disabled=not steps)
    if now.notice:
        st.toast(escape.markdown(now.notice))
        now.notice = ""
    reset, changed = state.reset, now.scenario is not now.opened or bool(now.refusals)
    if page == DATA:
        reset, changed = fields.reset, now.bench.can_reset or fields.any_refused()
    st.button("Reset", "reset", icon=":material/restart_alt:", on_click=reset, disabled=not changed)
