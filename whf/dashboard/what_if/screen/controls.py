"""The left of the page: the quantity, and the inputs that change it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from whf.analysis import variants
from whf.analysis.input import Input
from whf.analysis.input.scalars import dates_of
from whf.analysis.quantity import Quantity, quantities
from whf.dashboard import charts, messages, state, widgets
from whf.dashboard.compute.edits import with_input
from whf.dashboard.what_if.compute import choices, wording
from whf.dashboard.what_if.compute.boxes import boxes
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.screen import pickers, running
from whf.dashboard.widgets import Field
from whf.model import USUAL
from whf.scenario import Scenario
from whf.text import escape

Write = Callable[[Scenario, Any], Scenario]


def quantity_picker() -> Quantity:
    scenario = state.scenario()
    quantity = choices.chosen_quantity(scenario)
    labels = {key: one.label(scenario) for key, one in quantities(scenario).items()}
    field = pickers.view_field("quantity", quantity.key, {"target": None, "log": None})
    widgets.choice("Quantity", field, labels)
    return quantity


def headline(quantity: Quantity) -> Calls | None:
    """Show the quantity as things stand, and against the baseline. None if it has no value."""
    scenario = state.scenario()
    solved = running.solved(scenario, quantity)
    if (now := solved.estimate) is None:
        messages.decline(solved.refusal)
        return None
    baseline = running.solved(scenario, quantity, 1).estimate if scenario.variants else now
    calls = Calls(scenario, quantity, now, baseline)
    small = calls.is_small(now) and calls.is_small(baseline)
    display = wording.Display(scenario, quantity, log=small)
    delta = display.difference(now.minus(baseline)) if baseline and baseline != now else None
    st.metric(
        escape.markdown(display.label),
        escape.markdown(display.value(now)),
        delta and escape.markdown(delta),
        delta_color="off",
        delta_arrow="off",
        delta_description="from the baseline" if delta else None,
        label_visibility="collapsed",
    )
    charts.headlines_on_page().append(f"{display.label}: {display.value(now)}")
    st.caption(escape.markdown(f"{quantity.meaning(scenario)} {display.accuracy_of(now)}"))
    running.show_doubts(display, now.converged, [now.value], [now.error])
    return calls


def editor(quantity: Quantity) -> None:
    """Boxes for the inputs that can move the quantity, and the choice of start state."""
    scenario = state.scenario()
    own, rules, listed = boxes(scenario, quantity)
    for items in (own, rules):
        for k in range(0, len(items), 2):
            with pickers.row() as row:
                for item in items[k : k + 2]:
                    _box(row, escape.markdown(item.title), item)
    if listed:
        with pickers.row() as row:
            edited = widgets.at("view.what_if.edited")
            _box(row, "Value", pickers.input_choice("Any other input", edited, listed), width=84)
    if "start_level" not in quantity.definition.ignores:  # a tank's start matters
        write = pinning(lambda old, start: replace(old, start=start))
        names: dict[Any, str] = dict(enumerate(scenario.model.states))
        for start in (USUAL, scenario.start):
            names[start] = replace(scenario, start=start).start_label
        widgets.choice("Start state", Field("what_if start", scenario.start, write), names)


def pinning(write: Write) -> Write:
    """`write`, preceded by pinning the scenario as the baseline if there is none yet."""

    def pinned_first(old: Scenario, new: Any) -> Scenario:
        # The default quantity depends on the numbers, and an edit must not swap it for another.
        old = old.with_view("what_if", quantity=choices.chosen_quantity(old).key)
        return write(old if old.variants else variants.pin(old), new)

    return pinned_first


def use_button(label: str, key: str, item: Input, value: float) -> None:
    """A button that sets an input to this value."""
    widgets.result_button(
        escape.markdown(label), key, lambda old: pinning(partial(with_input, item))(old, value)
    )
    messages.show_refusal(key)


def _box(row: pickers.Row, label: str, item: Input, **options: Any) -> None:
    # Keys become CSS classes, in which r+ and r- would be the same.
    key = f"input {item.key}".replace("+", "_plus")
    field = Field(key, item.value, pinning(partial(with_input, item)))
    options["help"] = escape.markdown(item.note) or None
    if dates := dates_of(item, state.scenario()):
        row.keys.append(key)
        widgets.date(item.label, field, dates, explain=False, **options)
    else:
        row.number(label, field, unit=item.unit, **options)
