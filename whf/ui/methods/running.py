"""The reference value, and studies that start at once or on request."""

from collections.abc import Hashable
from pathlib import Path
from typing import TypeVar

import streamlit as st

from whf import escape
from whf.analysis.entry import Entry
from whf.result import show
from whf.studies.methods import accuracy
from whf.ui import messages
from whf.ui.cache import cached

T = TypeVar("T")

_reference = cached(accuracy.reference)


def reference(entry: Entry) -> accuracy.Trial:
    if _reference.ready(entry):
        return _reference(entry)
    with st.spinner("Refining the reference value…"):
        return _reference(entry)


def run(label: str, study: cached[T], *args: Hashable, at_once: bool = False) -> T | None:
    """The study's result, or None while it waits to be asked for."""
    cost = "This takes seconds, or minutes on a large model."
    if not (at_once or study.ready(*args) or messages.asked(label, cost)):
        return None
    with messages.progress("Running each method in turn…") as report:
        return study(*args, progress=report)


def state_reference(entry: Entry) -> None:
    best = reference(entry)
    st.markdown(
        f"The reference is **{escape.markdown(entry.label)} = {show(best.value, best.error, 12)}**,"
        f" from the {best.method} method refined until its own estimate is {best.error:.0e}."
    )


def notes(name: str) -> None:
    st.markdown((Path(__file__).parent / "text" / f"{name}.md").read_text("utf-8"))
