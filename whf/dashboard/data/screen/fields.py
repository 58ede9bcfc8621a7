"""Fields through which the shared widgets edit the tab's `Bench`, and the layout of a step.

These fields leave the scenario as it is, so nothing about the record reaches the link. They
change the bench within `state.edit`, which makes each change a step for Undo.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf.dashboard import state
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import PASTED, Source
from whf.dashboard.widgets import Field
from whf.scenario import Scenario
from whf.text import escape

PREFIX = "data."


def field(name: str, value: Any, keep: Callable[[Any], object]) -> Field:
    """A field that shows `value`, and passes a new one to `keep`."""

    return Field(PREFIX + name, value, lambda scenario, new: _changed(scenario, keep, new))


def on_bench(change: Callable[..., object]) -> Callable[..., Scenario]:
    """`change(bench, *args)`, in the form `(scenario, *args)` that a grid and `state` take."""
    return lambda scenario, *args: _changed(scenario, change, state.entered("session").bench, *args)


def _changed(scenario: Scenario, change: Callable[..., object], *args: Any) -> Scenario:
    bench = state.entered("session").bench
    source = bench.source
    change(*args)
    bench.take_if_ready()
    if bench.source is not source:  # text that was refused for the last record is not this one's
        _drop_refusals()
    return scenario


def _drop_refusals() -> None:
    now = state.entered("session")
    now.refusals = {key: each for key, each in now.refusals.items() if not key.startswith(PREFIX)}


def refusals(now: state.Session) -> list[str]:
    """Why each of this page's refused entries was refused."""
    return [each.message for key, each in now.refusals.items() if key.startswith(PREFIX)]


def any_refused() -> bool:
    return bool(refusals(state.session()))


def reset() -> None:
    """The toolbar's Reset, on this page."""
    apply("reset", state.entered("session").bench.reset)
    _drop_refusals()


def apply(key: str, change: Callable[..., object], *args: Any) -> None:
    """A callback that changes the bench."""
    state.edit(key, lambda scenario: _changed(scenario, change, *args))


def button(
    label: str, key: str, bench: Bench, change: Callable[..., object], *args: Any, **options: Any
) -> None:
    """A button that calls `change(bench, *args)`."""
    st.button(label, key, on_click=apply, args=(key, change, bench, *args), **options)


def offer(bench: Bench, source: Source) -> None:
    apply(f"{PREFIX}source", bench.offer, source)


def offer_pasted(bench: Bench) -> None:
    """Go back to the pasted text, if another record has been opened since."""
    in_use = [each.source.data for each in (bench, bench.waiting) if each]
    if bench.pasted and bench.pasted not in in_use:
        offer(bench, Source(PASTED, bench.pasted))


def key(bench: Bench, name: str) -> str:
    """The controls of a waiting file are on the page beside those of the record in use."""
    return f"{PREFIX}new-{name}" if bench.is_waiting else PREFIX + name


def chosen(
    bench: Bench, name: str, shown: Any = None, check: Callable[[Any], Any] | None = None
) -> Field:
    """A field of `bench.choices`. `shown` stands in for None, and `check` may refuse a value."""

    def keep(new: Any) -> None:
        setattr(bench.choices, name, check(new) if check and new is not None else new)

    return field(name, getattr(bench.choices, name) if shown is None else shown, keep)


def typed(bench: Bench, name: str, shown: Any, check: Callable[[Any], Any]) -> Field:
    """The steady flow or the capacity, which is converted if its unit changes."""
    return field(
        name, shown, lambda new: bench.type_in(**{name: None if new is None else check(new)})
    )


def option(
    bench: Bench,
    name: str,
    shown: Any,
    convert: Callable[[Any], Any] = lambda new: new,
    part: str = "",
) -> Field:
    """An option of `whf.read_record`, or a `part` of one. Blank means automatic."""
    return field(
        key(bench, part or name).removeprefix(PREFIX),
        shown,
        lambda new: bench.read_with({name: convert(new)}),
    )


def step(number: int, title: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """A numbered part of the page: its inputs, under the title, and its outputs."""
    inputs, outputs = st.container(key=f"data-step-{number}").columns([29, 71], gap="medium")
    inputs.markdown(f"#### {number}\\. {title}", anchors=False)
    return inputs.container(gap="xsmall"), outputs.container(gap="xsmall")


def show_notes(notes: list[str] | tuple[str, ...]) -> None:
    if notes:
        st.caption("\n".join(f"- {escape.markdown(note)}" for note in notes))
