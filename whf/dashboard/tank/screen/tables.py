"""The panels that answer with a table: times and transforms, each beside its simulation."""

import math

import numpy as np
import streamlit as st

from whf.analysis.measures import TIME
from whf.dashboard import messages, widgets
from whf.dashboard.editors.labels import with_unit
from whf.dashboard.tables import show_table
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.outlook import CHANCES, longest_simulated_wait
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.running import Later, simulated, solved
from whf.methods.simulation import Estimate
from whf.scenario.calendar import Calendar
from whf.text import digits, escape, words

INTERVAL = "Simulated (95% interval)"


def quantile_panel(question: Question) -> Later:
    mean, later = st.container(key="mean-time", gap=None), []
    with messages.guard():
        later.append(_quantiles(question))
    with mean, messages.guard():
        later.append(_mean_time(question))

    def add_simulation() -> None:
        for step in filter(None, later):
            step()

    return add_simulation


def _mean_time(question: Question) -> Later:
    scenario, calls, wording = question.scenario, Calls(question), words.EVENTS[question.event]
    result = solved(question, "the mean time", calls.mean_time(), solves=2)
    mean, slot = float(result), st.empty()
    if mean == np.inf:
        slot.markdown(f"The mean time until {wording.name} is **infinite**: it may never happen.")
        return None
    time = escape.markdown(TIME.format(scenario, mean, result.error))
    sentence = f"The mean time until {wording.name} is **{time}**"
    calendar = Calendar.of(scenario)
    if calendar and calendar.period != 1 and mean > 2 * calendar.period:
        sentence += f", or {words.amount(mean / calendar.period, calendar.cycle, 3)}"
    slot.markdown(f"{sentence}.")
    messages.warn_if_missed(result)

    def add_simulation() -> None:
        found = simulated(question, "the mean time", calls.simulated_mean_time(), until=2 * mean)
        value = digits.with_margin(float(found), found.margin.item())
        slot.markdown(f"{sentence}. Simulated: {value} (95% interval).")

    return add_simulation if mean < longest_simulated_wait(scenario.model) else None


def _quantiles(question: Question) -> Later:
    scenario, calls = question.scenario, Calls(question)
    until = calls.quantile_horizon
    result = solved(question, "the times", calls.quantiles(), solves=6)

    def when(time: float, error: float) -> str:
        return time_cell(time, error) if time < np.inf else f"beyond {words.number(until, 6)}"

    table = {
        f"Chance of {question.event_name}": [
            f"{p:.0%}" + (" (the median)" if p == 0.5 else "") for p in CHANCES
        ],
        with_unit("Reached at time", scenario.time_unit): [
            when(*pair) for pair in zip(result.values[:, 0], result.bounds[:, 0], strict=True)
        ],
    }
    slot = st.container(key="quantiles").empty()
    show_table(slot, table)
    note = (
        f"How long until the risk has grown to each size, looking as far as {question.time(until)}."
        f" Estimated error at most {words.bound(result.error)} {scenario.time_unit}"
    )
    st.caption(escape.markdown(f"{note.strip()}."))
    messages.warn_if_missed(result)

    def add_simulation() -> None:
        found = simulated(question, "the times", calls.simulated_quantiles(), until=until)
        cells = []
        for interval in _intervals(found):
            value, low, high = (when(time, _resolution(*interval[1:])) for time in interval)
            cells.append(low if low == high else f"{value} ({low} to {high})")
        show_table(slot, table | {INTERVAL: cells})

    return add_simulation


def transform_panel(question: Question) -> Later:
    field, meaning = st.container(key="discount").columns([1, 4], vertical_alignment="bottom")
    with field:
        c = widgets.number("Discount rate c", "c")
    with meaning:
        st.caption(
            f"τ is the time of {question.event_name}. E[exp(−cτ)] is today's value of one unit "
            "paid at that moment. At c = 0 it is the chance that it ever happens.",
        )
    calls = Calls(question)
    result = solved(question, "the discounted chance", calls.transform())
    table = {
        "Start state": list(question.scenario.model.states),
        "E[exp(−cτ)]": list(result.to_text()["value"]),
    }
    slot = st.container(key="transforms").empty()
    show_table(slot, table)
    messages.show_accuracy(result)
    if result.values.max() < result.error:
        st.caption(
            "These are too small to be told from 0 here. **Risk** can give far smaller chances."
        )

    def add_simulation() -> None:
        found = simulated(question, "the discounted chance", calls.simulated_transform())
        show_table(slot, table | {INTERVAL: list(found.to_text()["value"])})
        if found.cut_off * np.exp(-c * found.horizon) > 1e-4:
            until = escape.markdown(question.time(found.horizon, 4))
            st.caption(
                f"Simulation stopped at {until}, when up to {found.cut_off:.1%} of the paths were "
                "undecided. They count as 0."
            )
        if not found.converged:
            messages.warn(messages.CUT_OFF)

    return add_simulation


def time_cell(time: float, error: float) -> str:
    """A time, rounded to the last digit that its error does not reach, and to four at most."""
    if not (time and error):
        return words.number(time)
    first = math.floor(math.log10(time))
    last = math.ceil(math.log10(min(error, time)))
    return words.to_place(time, min(first, max(last, first - 3)))


def _resolution(low: float, high: float) -> float:
    """How finely to round the ends of this confidence interval, whose top may be infinite."""
    return (high - low if high < np.inf else low) / 30


def _intervals(estimate: Estimate) -> list[list[float]]:
    """Each value, with the low and high ends of its interval."""
    return np.column_stack([estimate.values, estimate.low, estimate.high]).tolist()
