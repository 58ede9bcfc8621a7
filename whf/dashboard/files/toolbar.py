"""The toolbar's file buttons. While they are closed, nothing behind them runs."""

import streamlit as st

from whf.dashboard import state
from whf.dashboard.editors.new import new_dialog
from whf.dashboard.files.exporting import export_menu
from whf.dashboard.files.importing import import_dialog
from whf.dashboard.files.opening import open_dialog

DIALOGS = {
    "New": ("add", new_dialog),
    "Open": ("folder_open", open_dialog),
    "Import": ("table_view", import_dialog),
}


def menu(page: str) -> None:
    """New, Open, Import and Save. `page` is the key in `PAGES` of the page on show."""
    with st.container(width="content"):
        _buttons(page, _edits())


@st.fragment  # so that using a menu does not run the page again
def _buttons(page: str, drawn: object) -> None:
    with st.container(horizontal=True, width="content", gap="xsmall", key="files"):
        for label, (icon, _) in DIALOGS.items():
            if st.button(label, icon=f":material/{icon}:", key=label.lower()):
                st.session_state.dialog = label
        saving = st.popover("Save", icon=":material/download:", key="save", on_change="rerun")
    if _edits() != drawn:  # an entry came in one message with the click, so the page must run too
        st.rerun()
    if saving.open:
        with saving:
            export_menu(page)
    if asked := st.session_state.pop("dialog", None):
        DIALOGS[asked][1]()


def _edits() -> object:
    """What the page is drawn from, and any edit changes."""
    now = state.session()
    return now.scenario, dict(now.refusals), now.bench.saved()
