"""A reloaded tab takes up its old session, with the history and any edit still on its way.

As a tab closes, browser/page.js leaves a cookie for a few seconds. It names the session and the
link in the address bar, so that a tab sent to another link starts afresh. If a reload finds
that the two links differ, the script leaves the cookie again and reloads once more.
"""

import secrets
from weakref import WeakValueDictionary

import streamlit as st

from whf.dashboard.state import Session
from whf.io import link

COOKIE = "whf_reload"
LINK_END = 24  # characters; a link ends in a checksum

# Streamlit keeps a session for a while after its tab has gone.
_sessions: WeakValueDictionary[str, Session] = WeakValueDictionary()


def earlier_session() -> Session | None:
    """The session that this tab has just left, if any. Only one tab can take it up."""
    ticket, _, end = str(st.context.cookies.get(COOKIE, "")).partition(".")
    same_link = end == st.query_params.get(link.PARAMETER, "")[-LINK_END:]
    earlier = _sessions.pop(ticket, None) if same_link else None
    st.session_state.resumed = earlier is not None
    if earlier:
        earlier.readers.clear()  # they belong to the old tab's widgets
    return earlier


def ticket(session: Session) -> dict[str, object]:
    """What the browser needs to come back to `session`."""
    name = st.session_state.setdefault("ticket", secrets.token_hex(16))
    _sessions[name] = session
    form = {"cookie": COOKIE, "parameter": link.PARAMETER, "linkEnd": LINK_END}
    return {"ticket": name, "resumed": st.session_state.get("resumed", False), **form}
