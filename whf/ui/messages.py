"""Errors, accuracy and progress, worded and drawn the same way on every page."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from whf.errors import MethodError, ModelError
from whf.result import Result
from whf.ui import address, charts, escape, state

PATIENCE = 0.4  # seconds of work before a progress bar appears


@contextmanager
def guard() -> Iterator[None]:
    """If the library refuses the work in this block, show why and go on with the page."""
    try:
        yield
    except ModelError as error:
        st.error(escape.markdown(str(error)), icon=":material/error:")
    except MethodError as error:
        st.warning(escape.markdown(str(error)), icon=":material/block:")


def show_refusal(key: str) -> None:
    """Why the last edit under this key was not applied, if it was not."""
    if refusal := state.refusal(key):
        st.error(escape.markdown(refusal.message), icon=":material/error:")


def show_accuracy(*results: Result) -> None:
    """The largest error estimate among the results, and a warning if one missed its tolerance."""
    methods = " and ".join(dict.fromkeys(result.method for result in results))
    error = max(result.error for result in results)
    st.caption(f"Estimated error at most {error:.1e} ({methods} method).")
    warn_if_missed(*results)


def warn_if_missed(*results: Result) -> None:
    if missed := [result for result in results if not result.converged]:
        worst = max(missed, key=lambda result: result.error)
        warn_of_error(worst.error, worst.tol)


def warn_of_error(error: float, tol: float) -> None:
    if not error <= tol:
        warn(f"These values may be off by up to {error:.1e}; the aim was {tol:.0e}.")


def warn(text: str) -> None:
    """A doubt about the numbers, in plain text. It goes into exports too."""
    charts.warnings_on_page().append(text)
    st.warning(escape.markdown(text), icon=":material/warning:")


@contextmanager
def progress(label: str, at_once: bool = False) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share done. Quick work never shows the bar.

    Each update is also a point at which a newer edit can interrupt the work.
    """
    slot, due = st.empty(), time.monotonic() + (0 if at_once else PATIENCE)

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            address.write()
            slot.progress(min(max(float(share), 0.0), 1.0), label)
            due = time.monotonic() + PATIENCE / 2

    try:
        yield report
    finally:
        slot.empty()
