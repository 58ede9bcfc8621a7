"""Open a scenario file."""

import secrets

import streamlit as st

from whf import limits
from whf.dashboard import messages, state
from whf.io.scenario_file import loads


def open_dialog() -> None:
    """Each opening has an uploader of its own, or it would show the last file and its error."""
    _dialog(secrets.token_hex(4))


@st.dialog("Open a scenario")
def _dialog(opening: str) -> None:
    st.caption("A JSON file made by Save, or by hand. Undo brings back what you have now.")
    file = st.file_uploader(
        "Scenario file",
        key=f"scenario-file {opening}",
        label_visibility="collapsed",
        max_upload_size=limits.FILE_BYTES // 10**6,
    )
    if file is None:
        return
    with messages.guard():
        state.load(loads(file.getvalue(), dashboard=True))
        st.rerun()
