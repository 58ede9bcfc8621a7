"""The Methods page's layout: one study, beside the choice of the number that it studies."""

from pathlib import Path
from typing import Any

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.compute.entry import Entry, beside_the_tank, beyond_paper, entries
from whf.dashboard.methods.screen import curves, table
from whf.text import escape

STUDIES = {
    "table": ("The paper's table", table.show),
    "order": ("Error against order", curves.against_order),
    "time": ("Error against time", curves.against_time),
    "cost": ("Cost of more switches", curves.against_switches),
}


def show() -> None:
    folder = Path(__file__).parent
    st.html(folder / "page.css")
    main, side = st.columns([73, 27], gap="medium")
    with main:
        titles = {key: title for key, (title, _) in STUDIES.items()}
        tabs: dict[str, Any] = {"kind": "segments", "label_visibility": "collapsed", "wrap": True}
        study = widgets.choice("Study", "view.methods.study", titles, **tabs)
    with side:
        with st.container(border=True, gap="xsmall"):
            offered = entries(state.scenario())
            labels = {key: entry.label for key, entry in offered.items()}
            entry = offered[widgets.choice("Number to compute", "view.methods.entry", labels)]
            with st.container(horizontal=True, gap="xsmall"):
                options: dict[str, Any] = {"explain": False, "width": 94}
                widgets.number("Discount c", "c", **options)
                widgets.number("Level ℓ", "level", **options)
                seed = widgets.number("Seed", "view.seed", whole=(0, 2**32 - 1), **options)
            for key in ("c", "level", "view.seed"):
                messages.show_refusal(key)
            if note := beside_the_tank(state.scenario(), entry):
                st.caption(escape.markdown(note))
        st.markdown((folder / "text" / f"{study}.md").read_text("utf-8"))
    with main, messages.guard():
        _say_what_is_beyond(entry)
        messages.show_left_out()
        STUDIES[study][1](entry, seed)


def _say_what_is_beyond(entry: Entry) -> None:
    if not (extras := beyond_paper(entry.model, "or")):
        return
    text = (
        f"**The paper's method cannot take {extras}**, and nor can the clock. "
        "For this model, only the grid and Monte Carlo are compared."
    )
    if not entry.level and entry.model.dynamics.noisy[0, entry.start]:
        text += " Noise passes ℓ = 0 at once, so this number is 1: set ℓ above 0."
    st.info(text, icon=":material/info:")
