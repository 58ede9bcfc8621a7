"""The capacity for a wanted reliability: the replay's at once, and the model's on request."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import charts, messages, state, work
from whf.dashboard.compute.call import Call
from whf.dashboard.data import cards, script
from whf.dashboard.data.compute import calls, reliability, sureness
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.screen import fields
from whf.dashboard.widgets import OF_RESULT
from whf.scenario import Scenario
from whf.text import escape, words


class Sized(NamedTuple):
    """A capacity that is on screen, and the place of its card."""

    needed: float
    card: DeltaGenerator


def show_capacity(bench: Bench, scenario: Scenario, shown: script.Shown) -> Sized | None:
    if not reliability.is_sustained(scenario):
        lead = "Even at the last stage," if scenario.restricted else "On average"
        st.markdown(f"{lead} more is drawn than flows in, and no capacity makes up for that.")
        return None
    replayed, unit = bench.replayed_capacity, scenario.level_unit
    if not replayed:
        st.markdown("The record is that reliable with no tank at all.")
        return None
    call = calls.capacity(bench)
    if not bench.is_sized:
        label = f"Find t{call.title[1:]}"
        fields.button(label, "data-size", bench, Bench.ask_for_size, icon=":material/search:")
        st.caption(escape.markdown(cards.replay_needs(replayed, unit)))
        return None
    seconds = partial(reliability.seconds, call.args[0], reliability.SEARCH_EFFORT)
    shown.needed = needed = work.run(
        "Finding the capacity", call, seconds=seconds, advice=reliability.ADVICE
    )
    shown.replay_needs, card = replayed, st.empty()
    charts.headlines_on_page().append(f"{call.title} is {words.amount(needed, unit)}.")
    card.html(cards.capacity(call.title, needed, replayed, unit))
    use, taken = partial(_use, question=bench.size_question), needed == bench.capacity
    fields.button("Use this capacity", f"{OF_RESULT}capacity", bench, use, needed, disabled=taken)
    return Sized(needed, card)


def _use(bench: Bench, capacity: float, question: Hashable) -> None:
    """As `widgets.result_button` does, turn down a click that an edit has overtaken."""
    if bench.answers(question):
        bench.type_in(capacity=capacity)
    else:
        state.entered("session").notice = "That button belonged to an earlier answer."


def show_interval(bench: Bench, sized: Sized, shown: script.Shown) -> None:
    """Add to the card how far the capacity could differ with another record."""
    others = work.run(
        "Finding how sure the capacity is",
        Call(sureness.capacities, bench.refitted(sized.needed), bench.target),
    )
    another = sureness.another(bench.fitted)
    shown.needed_within = ends = sureness.capacity_interval(sized.needed, others)
    if ends is None:
        messages.warn(f"{another} could bring less than is drawn, and then no capacity would do.")
        return
    title, replayed = calls.capacity(bench).title, bench.replayed_capacity
    sized.card.html(cards.capacity(title, sized.needed, replayed, bench.level_unit, ends, another))
