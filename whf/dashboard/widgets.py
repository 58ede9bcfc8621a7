"""Widgets that show one value of the scenario and write it back when it is changed.

Each takes a dotted path such as "c", "tank.capacity" or "view.learn.step", or a `Field` for
anything else. Further keywords go to the Streamlit widget. Labels are Markdown.
A refusal appears below its widget; with `explain=False` the caller shows it where there is room.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any, Literal

import streamlit as st

from whf import checks, limits
from whf.dashboard import messages, state
from whf.errors import ModelError
from whf.io.amounts import parse_amount
from whf.io.numbers import format_number
from whf.scenario import Scenario
from whf.scenario.dates import Dates
from whf.text import escape

OF_RESULT = "result-"  # begins the key of any control that is outdated when its result is


@dataclass(frozen=True)
class Field:
    """What a widget edits: its key, the value to show, and how to put a new one in the scenario."""

    key: str
    value: Any
    write: Callable[[Scenario, Any], Scenario]


@dataclass
class _Widget:
    """The widget that stands for a field, and what the browser has in it.

    The browser repeats every widget's value in each message, however late that arrives. So a widget
    is never overwritten: a value set from elsewhere gets a new one, and browser/focus.js moves the
    focus there. What an old one then repeats is known to be no edit.
    """

    field: str
    holds: Any  # the last value that it was given or that it reported
    names: dict[Any, str] | None = None  # the browser knows an option by its text
    serial: int = 0  # how many widgets this field has had before

    @property
    def key(self) -> str:
        return f"{self.field}--{self.serial}" if self.serial else self.field


def at(path: str) -> Field:
    """The field for the scenario's attribute at a dotted path."""
    value = attrgetter(path)(state.scenario())
    return Field(path, value, lambda old, new: state.replaced(old, path, new))


def number(
    label: str,
    field: Field | str,
    *,
    optional: bool = False,
    whole: tuple[int, int] | None = None,
    percent: bool = False,
    unit: str | None = None,
    **options: Any,
) -> Any:
    """A text box for a number, which may be typed as 1/3, 1e-3, 0,25 or 2*12. Returns its value.

    It also takes a number as the pages print it, such as "5,000 ML" if that is its `unit`,
    which by default is what the label ends with in brackets.
    If it is `optional`, a blank means None. `whole` asks for an integer within those bounds. With
    `percent`, the value is a share, and "1%" means 0.01.
    """
    field, name = _field(field), escape.plain(label)
    bracket = re.search(r"\((.+)\)$", name)
    own_unit = (bracket[1] if bracket else "") if unit is None else unit

    def read(typed: str) -> float | None:
        if optional and not typed.strip():
            return None
        hundredths = percent and typed.rstrip().endswith("%")
        value = parse_amount(typed, name, "%" if hundredths else own_unit, state.as_read)
        value = float(f"{value / 100:.15g}") if hundredths else value
        return checks.count(value, name, *whole) if whole else value

    shown = "" if field.value is None else format_number(field.value)
    return _typed(label, field, read, shown, options)


def text(label: str, field: Field | str, **options: Any) -> str:
    field = _field(field)
    return _typed(label, field, str, field.value, options)


def date(label: str, field: Field, dates: Dates, **options: Any) -> float:
    """A text box for a time of the cycle, which is typed as a date, a weekday or an hour."""
    read = partial(dates.time, name=f"The {escape.plain(label).lower()}")
    return _typed(label, field, read, dates.text(field.value), options)


def slider(label: str, field: Field | str, low: Any, high: Any, **options: Any) -> Any:
    """A slider, unless its range is empty. Returns the value, brought within the bounds."""
    field = _field(field)
    value = type(low)(min(max(field.value, low), high))
    if low >= high:
        return value
    held = _held(field)  # it may differ from the value by rounding
    shown = held if held is not None and abs(held - value) <= 1e-9 * (high - low) else value
    options.update(min_value=low, max_value=high)
    _bound(st.slider, label, field, min(max(shown, low), high), **options)
    return value


def toggle(label: str, field: Field | str, **options: Any) -> bool:
    field = _field(field)
    _bound(st.toggle, label, field, bool(field.value), **options)
    return field.value


def choice(
    label: str,
    field: Field | str,
    choices: Mapping[Any, str] | Sequence[Any],
    *,
    kind: Literal["select", "segments", "radio"] = "select",
    **options: Any,
) -> Any:
    """One of `choices` (values, or values with their plain text); the first if it is stale."""
    field, names = _field(field), _names(choices)
    value = field.value if field.value in names else next(iter(names))
    widget: Any = {"select": st.selectbox, "segments": st.segmented_control, "radio": st.radio}
    if kind != "select":
        names = {option: escape.markdown(name) for option, name in names.items()}
    if kind == "segments":
        options["required"] = True
    _bound(widget[kind], label, field, value, names, **options)
    return value


def several(
    label: str, field: Field | str, choices: Mapping[Any, str] | Sequence[Any], **options: Any
) -> tuple[Any, ...]:
    """Any of `choices`, kept as a tuple. Stale values are left out."""
    field, names = _field(field), _names(choices)
    values = [value for value in dict.fromkeys(field.value) if value in names]
    _bound(st.multiselect, label, field, values, names, tuple, **options)
    return tuple(values)


def button(label: str, key: str, change: state.Change, **options: Any) -> None:
    """Applies a change. Call `messages.show_refusal(key)` wherever there is room for it."""

    def apply() -> None:
        state.edit(key, change)

    st.button(label, key=key, on_click=apply, **options)


def result_button(label: str, key: str, change: state.Change, **options: Any) -> None:
    """A `button` that acts on a result, and so holds only for the scenario that gave that result.

    From the moment that it is outdated, style.css fades it and browser/page.js ignores it. A click
    that was already on its way is turned down here.
    """
    solved = state.scenario()

    def apply() -> None:
        now = state.current()
        if now.scenario == solved:
            state.edit(key, change)
        else:
            now.notice = "That button belonged to an earlier answer, so it did nothing."

    st.button(label, key=OF_RESULT + key, on_click=apply, **options)


def simulation_settings(**options: Any) -> None:
    """The number of paths and the seed, which all pages share."""
    hint = "Simulated paths from each start state. 0 turns simulation off."
    number("Paths", "view.paths", whole=(0, limits.DASHBOARD_PATHS), help=hint, **options)
    number("Seed", "view.seed", whole=(0, 2**32 - 1), **options)


def _field(field: Field | str) -> Field:
    return at(field) if isinstance(field, str) else field


def _names(choices: Mapping[Any, str] | Sequence[Any]) -> dict[Any, str]:
    """Each option's text, numbered if two look alike, since the browser knows only the text."""
    names = dict(choices) if isinstance(choices, Mapping) else {c: str(c) for c in choices}
    if len({" ".join(name.split()) for name in names.values()}) == len(names):
        return names
    return {option: f"{k}. {name}" for k, (option, name) in enumerate(names.items(), 1)}


def _typed(
    label: str, field: Field, read: Callable[[str], Any], shown: str, options: dict[str, Any]
) -> Any:
    """A text box that keeps what was typed while it is refused, or still means the value."""
    typed = _held(field)
    if refusal := state.refusal(field.key):
        shown = refusal.typed if isinstance(refusal.typed, str) else shown
    # Text with a comma is written out again, to show how it was read.
    elif (
        typed is not None
        and not re.search(r",[0-9]{3}", typed)
        and _means(typed, read, field.value)
    ):
        shown = typed
    _bound(st.text_input, label, field, shown, read=read, autocomplete="off", **options)
    return field.value


def _means(typed: str, read: Callable[[str], Any], value: object) -> bool:
    """Whether the text reads as this value, as "1/4" does for 0.25."""
    try:
        return read(typed) == value
    except ModelError:
        return False


def _bound(
    widget: Callable[..., Any],
    label: str,
    field: Field,
    shown: Any,
    names: dict[Any, str] | None = None,
    read: Callable[[Any], Any] = lambda value: value,
    explain: bool = True,
    **options: Any,
) -> None:
    """Draw a Streamlit widget that shows `shown`, and that edits the field when it is changed.

    `names` gives the text of each option, if it has options. `read` turns what the widget reports
    into the field's value, and may raise `ModelError`.
    """
    now = _widget(field, shown, names)

    def apply() -> None:
        entered = state.entered(now.key)
        # Streamlit takes any late report of a widget that has left the page for a change.
        if entered in (None, now.holds):
            return
        now.holds = entered
        if state.edit(field.key, lambda old: field.write(old, read(entered)), entered):
            _retry()

    if names is not None:
        options.update(options=list(names), format_func=names.get)
    if widget in (st.selectbox, st.radio):
        options["index"] = options["options"].index(shown)
    else:
        options["value" if names is None else "default"] = shown
    on_change = state.on_typing(field.key, apply) if widget is st.text_input else apply
    widget(label, key=now.key, on_change=on_change, **options)
    if explain:
        messages.show_refusal(field.key)


def _widget(field: Field, shown: Any, names: dict[Any, str] | None) -> _Widget:
    """The field's widget of the last run, or a new one if that has another value or options."""
    widgets = st.session_state.setdefault("widgets", {})
    last = widgets.setdefault(field.key, _Widget(field.key, shown, names))
    if (_held(field), last.names) != (shown, names):
        widgets[field.key] = _Widget(field.key, shown, names, last.serial + 1)
    return widgets[field.key]


def _held(field: Field) -> Any:
    """What the field's widget has in it in the browser, or None if it has not been drawn."""
    last = st.session_state.get("widgets", {}).get(field.key)
    return st.session_state.get(last.key, last.holds) if last else None


def _retry() -> None:
    """Try again the refused text in boxes on this page, which another edit may have put right."""
    widgets = state.entered("widgets")
    for key, refused in list(state.entered("session").refusals.items()):
        typed = key in widgets and state.entered(widgets[key].key)
        if isinstance(typed, str) and typed == refused.typed:
            state.edit(key, refused.change, refused.typed)
