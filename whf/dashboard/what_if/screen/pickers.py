"""The rows of controls above each chart."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from whf.analysis import Input
from whf.dashboard import messages, state, widgets
from whf.dashboard.what_if.compute import choices
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.widgets import Field
from whf.scenario import Scenario
from whf.text import words

MORE = "…"  # in a list of inputs, the entry that unfolds it


class Row:
    """A row of controls. Its boxes are narrow, so their refusals are shown under the whole row."""

    def __init__(self) -> None:
        self.keys: list[str] = []

    def number(self, label: str, field: Field, **options: Any) -> Any:
        self.keys.append(field.key)
        return widgets.number(label, field, explain=False, **options)

    def axis(
        self, label: str, name: str, calls: Calls, without: str = "", width: int = 420
    ) -> choices.Axis:
        """An input and its range. A blank end keeps its default."""
        axis, view = calls.axis(name), calls.scenario.view.what_if
        offered = choices.offered_inputs(calls.scenario, calls.quantity)
        offered.pop(without, None)
        blank = dict.fromkeys((f"{name}_low", f"{name}_high"))
        # A range set for another input means nothing for this one.
        mine = getattr(view, name) == axis.input.key
        ends = {key: getattr(view, key) for key in blank} if mine else blank
        with st.container(horizontal=True, gap="xsmall", width=width):
            input_choice(label, view_field(name, axis.input.key, blank), offered)
            for key, text, default in zip(ends, ("From", "To"), (axis.low, axis.high), strict=True):
                field = view_field(key, ends[key], {name: axis.input.key, **ends})
                self.number(
                    text,
                    field,
                    optional=True,
                    unit=axis.input.unit,
                    placeholder=words.number(default, 3),
                    width=80,
                )
        return axis


@contextmanager
def row() -> Iterator[Row]:
    controls = Row()
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
            yield controls
        for key in controls.keys:
            messages.show_refusal(key)


def input_choice(label: str, field: Field, offered: dict[str, Input]) -> Input:
    """A list of inputs. A long one has the main few, and a last entry that unfolds the rest."""
    main = list(offered) if state.session().every_input else choices.main_inputs(offered)
    keys = [key for key in offered if key in main or key == field.value] or list(offered)[:1]
    titles = {key: offered[key].title for key in keys}
    if len(keys) < len(offered):
        titles[MORE] = f"List {len(offered) - len(keys):,} more inputs…"

    def write(old: Scenario, key: str) -> Scenario:
        if key != MORE:
            return field.write(old, key)
        now = state.entered("session")
        now.every_input, now.notice = True, "The lists now have every input."
        return old

    shown = field.value if field.value in keys else keys[0]
    return offered[widgets.choice(label, Field(field.key, shown, write), titles)]


def log_toggle(calls: Calls) -> None:
    """The switch for a log scale, except for a reliability, which is too near 100% to gain."""
    kind = calls.quantity.definition
    if not (kind.measure.percent and kind.more_is_better):
        widgets.toggle("Log scale", view_field("log", calls.log))


def view_field(name: str, value: object, also: dict[str, Any] | None = None) -> Field:
    """A choice of this page that shows `value`, and that sets others too when it is changed."""

    def write(old: Scenario, new: object) -> Scenario:
        return old.with_view("what_if", **{**(also or {}), name: new})

    return Field(f"view.what_if.{name}", value, write)
