"""The left of the page: the quantity, and the inputs that change it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from whf import escape
from whf.analysis import variants
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity, quantities
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording
from whf.ui import messages, state, widgets
from whf.ui.what_if import pickers, running
from whf.ui.widgets import Field

AT_HAND = (
    "capacity",
    "start_level",
    "demand",
    "inflow_scale",
    "r+",
    "r-",
    "horizon",
    "c",
    "level",
    "s1",
    "s2",
)
MOST_AT_HAND = 6

Write = Callable[[Scenario, Any], Scenario]


def quantity_picker() -> Quantity:
    scenario = state.scenario()
    quantity = choices.chosen_quantity(scenario)
    labels = {key: one.label(scenario) for key, one in quantities(scenario).items()}
    field = pickers.view_field("quantity", quantity.key, {"target": None})
    widgets.choice("Quantity", field, labels)
    return quantity


def headline(quantity: Quantity) -> bool:
    """The quantity as things stand, and against the baseline. False if it has no value."""
    scenario = state.scenario()
    with st.spinner("Solving…"):
        now = running.outcome(scenario, scenario, quantity)
    if now.estimate is None:
        messages.decline(now.refusal)
        return False
    base = running.outcome(scenario, (*scenario.variants, scenario)[0], quantity).estimate
    gap = now.estimate.minus(base) if base else None
    delta = wording.difference(quantity, gap) if gap and gap.value else None
    st.metric(
        escape.markdown(quantity.label(scenario)),
        wording.value(quantity, now.estimate),
        delta,
        delta_color="off",
        delta_arrow="off",
        delta_description="from the baseline" if delta else None,
        label_visibility="collapsed",
    )
    accuracy = f"Error at most {wording.error(quantity, now.estimate.error)}."
    st.caption(escape.markdown(f"{wording.meaning(scenario, quantity)} {accuracy}"))
    running.show_doubts(quantity, now.estimate.converged, now.estimate.error)
    return True


def editor(quantity: Quantity) -> None:
    scenario = state.scenario()
    offered = choices.movers(scenario, quantity)
    at_hand = [offered.pop(key) for key in AT_HAND if key in offered]
    offered = {item.key: item for item in at_hand[MOST_AT_HAND:]} | offered
    del at_hand[MOST_AT_HAND:]
    for first in range(0, len(at_hand), 2):
        with pickers.row() as row:
            for item in at_hand[first : first + 2]:
                row.number(escape.markdown(item.title), _field(item), help=_help(item))
    if offered:
        with pickers.row() as row:
            titles = {key: item.title for key, item in offered.items()}
            item = offered[widgets.choice("Any other input", "view.what_if.edited", titles)]
            row.number("Value", _field(item), help=_help(item), width=84)
    if quantity.kind != "passage":
        write = pinning(lambda old, start: replace(old, start=start))
        names = dict(enumerate(scenario.model.states))
        widgets.choice("Start state", Field("what_if start", scenario.start, write), names)


def pinning(write: Write) -> Write:
    """The first change made on this page pins what was there before as the baseline."""

    def pinned_first(old: Scenario, new: Any) -> Scenario:
        # The default quantity depends on the numbers, and an edit must not swap it for another.
        old = old.with_view("what_if", quantity=choices.chosen_quantity(old).key)
        return write(old if old.variants else variants.pin(old), new)

    return pinned_first


def use_button(label: str, key: str, item: Input, value: float) -> None:
    widgets.button(escape.markdown(label), key, lambda old: pinning(item.set)(old, value))
    messages.show_refusal(key)


def _help(item: Input) -> str | None:
    return escape.markdown(item.note) or None


def _field(item: Input) -> Field:
    # Keys become CSS classes, in which r+ and r- would be the same.
    return Field(f"input {item.key}".replace("+", "_plus"), item.value, pinning(item.set))
