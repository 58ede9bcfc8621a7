"""Steps 4 and 5: the outlook from the record's end, and the model on every page."""

import streamlit as st

from whf.dashboard import messages, state, widgets
from whf.dashboard.data.compute import outlook, rules
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.screen import fields
from whf.errors import ModelError
from whf.text import escape, words

LEAVING = "leaving for the outlook"  # in the session state, since a callback cannot change the page


def leave_if_asked() -> None:
    if st.session_state.pop(LEAVING, False):
        st.switch_page("pages/tank.py")


def show_outlook(bench: Bench) -> None:
    inputs, outputs = fields.step(4, "From today")
    share, day = outlook.share_full(bench), outlook.today(bench.fitted)

    def keep(new: float | None) -> None:
        bench.choices.level_today = None if new is None else rules.share_of(new, "The level")

    with inputs:
        typed, usual = bench.choices.level_today, f"{outlook.replay_ends(bench):.0%}"
        level = fields.field("level_today", typed and rules.percentage_of(typed), keep)
        label = f"How full the tank is on {day} (%)"
        widgets.number(label, level, optional=True, placeholder=f"{usual}, where the replay ends")
        held = words.amount(share * bench.capacity, bench.level_unit)
        st.caption(escape.markdown(f"That is {held}."))
    with outputs:
        try:
            starts = outlook.state_today(bench)
        except ModelError as error:
            messages.decline(f"There is no outlook from {day}. {error.plain}")
            return
        icon = ":material/trending_down:"
        st.button(f"Outlook from {day}", "data-outlook", icon=icon, on_click=_open_outlook)
        events = "reaching each stage and of " * bool(bench.choices.stages) + "running dry"
        opens = f"Opens the Tank page on the level ahead, and the chance of {events}."
        dated = "" if bench.fitted.cycle.period else "The fit has no cycle, so it knows no dates."
        st.caption(escape.markdown(f"{opens} {starts} {dated}"))


def show_adoption(bench: Bench) -> None:
    """The button that makes the fitted scenario the one that every page shows."""
    inputs, outputs = fields.step(5, "Ask more of it")
    now, scenario = state.scenario(), bench.scenario
    taken = (now.model, now.tank) == (scenario.model, scenario.tank)
    with outputs.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "In use on every page" if taken else "Use this model on every page",
            "data-adopt",
            type="primary",
            icon=":material/check:" if taken else ":material/arrow_forward:",
            disabled=taken,
            on_click=_adopt,
        )
        if taken:
            st.page_link(
                "pages/tank.py", label="Tank: risk and supply", icon=":material/water_drop:"
            )
            st.page_link(
                "pages/what_if.py", label="What if: yield and targets", icon=":material/tune:"
            )
        st.caption(
            "The record stays private to this tab. Links and scenario files hold only the "
            "model, under the file's name.",
            width="stretch",
        )


def _adopt() -> None:
    if bench := _ready():
        state.load(bench.scenario, "the use of the fitted model")


def _open_outlook() -> None:
    if not (bench := _ready()):
        return
    try:
        state.load(outlook.scenario(bench), "the opening of the outlook")
    except ModelError as error:
        state.current().notice = error.plain
    else:
        st.session_state[LEAVING] = True


def _ready() -> Bench | None:
    """The bench, with any entry that came with the click, unless an entry has been refused."""
    now = state.current()
    if refused := fields.refusals(now):
        now.notice = f"First correct this entry. {refused[0]}"
    return now.bench if now.bench.has_tank and not refused else None
