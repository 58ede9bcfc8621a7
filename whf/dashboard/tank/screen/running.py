"""Run the Tank page's calls with an estimate of their time, and show headlines."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from whf.dashboard import charts, work
from whf.dashboard.compute.call import Call
from whf.dashboard.tank.compute import outlook
from whf.dashboard.tank.compute.question import Question
from whf.errors import MethodError, ModelError
from whf.model.events import exits
from whf.tank.work import Answer, seconds
from whf.text import escape

T = TypeVar("T")

Later = Callable[[], None] | None
"""What a panel still has to do once the rest of the page is drawn: its simulation."""

# `whf.tank.work.seconds` gives the least time that an answer can take. The reservoir and the river
# examples take about this many times as long.
USUAL_EFFORT = 2
INTERVAL = "Simulated (95% interval)"  # the title of a column
QUICK = 0.5  # seconds for which the editors may wait for the chart


def is_quick(question: Question) -> bool:
    """Whether the chart can be drawn before the editors. Other panels may take far longer."""
    try:
        return question.panel == "risk" and _seconds(question, "risk") < QUICK
    except (ModelError, MethodError):
        return False


def solved(
    question: Question,
    what: str,
    call: Call[T],
    of: Answer = "risk",
    solves: float = 1.0,
    for_ever: bool = False,
) -> T:
    """The answer to a call that takes about as long as so many `solves` of the kind `of`.

    If it follows paths `for_ever`, as the long run does too, the horizon is not what makes it slow.
    """
    less = "A shorter horizon, or fewer states or regimes,"
    if for_ever or of in ("long_run", "settled_level"):
        less = "Fewer states or regimes"
    return work.run(
        f"Solving {what}",
        call,
        seconds=lambda: solves * _seconds(question, of),
        advice=f"{less} would be quicker.",
    )


def simulated(question: Question, what: str, call: Call[T], until: float | None = None) -> T:
    """The answer to a simulation whose paths run for about the time `until`, or the horizon."""
    scenario = question.scenario
    time = scenario.horizon if until is None else until
    return work.run(
        f"Simulating {what}",
        call,
        seconds=outlook.simulation_seconds(question.tank, time, scenario.view.paths),
        advice="Use fewer paths, or 0 for no simulation.",
    )


def show_headline(question: Question, headline: str, meaning: str) -> None:
    charts.headlines_on_page().append(f"{headline}. {meaning}")
    st.header(escape.markdown(headline), anchor=False)
    description = escape.markdown(question.scenario.description)
    st.caption(f"{escape.markdown(meaning)}  \n{description}")


def _seconds(question: Question, of: Answer) -> float:
    passages = len(exits(question.event)) if of == "risk" else 1
    return passages * USUAL_EFFORT * seconds(question.tank, question.scenario.horizon, of=of)
