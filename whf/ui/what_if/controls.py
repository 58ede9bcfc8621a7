"""The left of the page: the quantity, and the inputs that change it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from whf.analysis import choices, variants
from whf.analysis.inputs import Input
from whf.analysis.quantities import Quantity, quantities
from whf.scenario import Scenario
from whf.ui import escape, messages, state, widgets
from whf.ui.what_if import pickers, running, wording
from whf.ui.widgets import Field

AT_HAND = ("capacity", "start_level", "r+", "r-", "horizon", "c", "level", "s1", "s2")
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
    problem = variants.problem(scenario)
    now = running.outcome(problem, problem, quantity)
    if now.estimate is None:
        st.warning(escape.markdown(now.refusal), icon=":material/block:")
        return False
    delta = None
    if (
        scenario.variants
        and (base := running.outcome(problem, scenario.variants[0], quantity)).estimate
    ):
        gap = now.estimate.minus(base.estimate)
        delta = wording.difference(quantity, gap).replace("−", "-") if gap.value else None
    st.metric(
        escape.markdown(quantity.label(scenario)),
        wording.value(quantity, now.estimate),
        delta,
        delta_color="off",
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
                row.number(escape.markdown(item.title), _field(item))
    if offered:
        with pickers.row() as row:
            titles = {key: item.title for key, item in offered.items()}
            item = offered[widgets.choice("Any other input", "view.what_if.edited", titles)]
            row.number("Value", _field(item), width=84)
    if quantity.kind != "passage":
        write = pinning(lambda old, start: replace(old, start=start))
        names = dict(enumerate(scenario.model.states))
        widgets.choice("Start state", Field("what_if start", scenario.start, write), names)


def pinning(write: Write) -> Write:
    """The first change made on this page pins what was there before as the baseline."""
    return lambda old, new: write(old if old.variants else variants.pin(old), new)


def use_button(label: str, key: str, item: Input, value: float, **view: object) -> None:
    """Sets an input, keeping the given choices as they are on screen."""
    write = pinning(item.set)
    widgets.button(
        escape.markdown(label), key, lambda old: write(old, value).with_view("what_if", **view)
    )
    messages.show_refusal(key)


def _field(item: Input) -> Field:
    # Keys become CSS classes, in which r+ and r- would be the same.
    return Field(f"input {item.key}".replace("+", "_plus"), item.value, pinning(item.set))
