"""Errors and accuracy, worded and drawn the same way on every page."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from whf.dashboard import charts, state
from whf.errors import MethodError, ModelError
from whf.result import Result
from whf.text import escape, words

CUT_OFF = "Some paths were stopped before they could pass, so the simulated values are too low."


class Waiting(Exception):
    """The page shows a button in place of an answer. See `whf.dashboard.work.run`."""


@contextmanager
def guard() -> Iterator[None]:
    """If the work in this block is refused or waits to be asked for, go on with the page."""
    try:
        yield
    except Waiting:
        pass
    except ModelError as error:
        st.error(escape.markdown(error.plain), icon=":material/error:")
    except MethodError as error:
        decline(error)


def decline(reason: str | MethodError | ModelError) -> None:
    """Say why there is no answer. A cause that stops several parts of a page is said only once."""
    text = reason if isinstance(reason, str) else reason.plain
    said = charts.declined_on_page()
    if text not in said:
        said.append(text)
        st.warning(escape.markdown(text), icon=":material/block:")


def verdict(markdown: str, **options: Any) -> None:
    """Show the sentence that answers a panel's question. It goes into exports too."""
    if markdown:
        charts.headlines_on_page().append(escape.plain(markdown))
    st.markdown(markdown, **options)


def show_refusal(key: str) -> None:
    """Say why the last edit under this key was not applied, if it was not."""
    if refusal := state.refusal(key):
        st.error(escape.markdown(refusal.message), icon=":material/error:")


def show_left_out() -> None:
    """Beside Π± or Ψ±, say that they know nothing of the tank's rules or of its start time."""
    scenario = state.scenario()
    if not (tank := scenario.tank) or not (tank.zones or tank.start_time):
        return
    parts = [scenario.wording.zones.title.lower()] * bool(tank.zones)
    parts += ["start time"] * bool(tank.start_time)
    st.caption(
        f"Π± and Ψ± are those of the model alone, from its time 0. They leave out the "
        f"{scenario.wording.subject}’s {' and '.join(parts)}."
    )


def show_accuracy(*results: Result) -> None:
    """The largest error estimate among the results, and a warning if one missed its tolerance."""
    methods = " and ".join(dict.fromkeys(result.method for result in results))
    error = max(result.error for result in results)
    st.caption(f"Estimated error at most {words.bound(error)} ({methods} method).")
    warn_if_missed(*results)


def warn_if_missed(*results: Result) -> None:
    """Warn if any of the results missed its tolerance."""
    if missed := [result for result in results if not result.converged]:
        worst = max(missed, key=lambda result: result.error)
        if worst.rtol is None:
            warn_of_error(worst.error, worst.tol)
        else:
            _warn_of_miss(worst.error, f"{words.number(100 * worst.rtol)}% of each value")


def warn_of_error(error: float, tol: float) -> None:
    """Warn if `error` is above `tol`."""
    if not error <= tol:
        _warn_of_miss(error, words.number(tol))


def _warn_of_miss(error: float, aim: str) -> None:
    warn(f"These values may be off by up to {words.bound(error)}; the aim was {aim}.")


def warn(text: str) -> None:
    """Show a warning about the numbers, given in plain text. It goes into exports too."""
    charts.warnings_on_page().append(text)
    st.warning(escape.markdown(text), icon=":material/warning:")
