"""The panels that answer with a table: quantiles and transforms, each beside its simulation."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from whf import escape, words
from whf.methods.simulation import Estimate
from whf.result import show
from whf.studies.tank.outlook import CHANCES, HORIZONS, TOL
from whf.tank import Tank, simulation
from whf.ui import messages, widgets
from whf.ui.cache import cached
from whf.ui.editors.labels import with_unit
from whf.ui.tank.answers import Later, simulated
from whf.ui.tank.question import Question

INTERVAL = "Simulated (95% interval)"

_quantile = cached(Tank.quantile)
_transform = cached(Tank.transform)
_simulated_quantile = cached(simulation.simulate_quantile)
_simulated_transform = cached(simulation.simulate_transform)


def quantile_panel(question: Question) -> Later:
    scenario, until = question.scenario, HORIZONS * question.scenario.horizon
    result = _quantile(
        question.tank, question.event, CHANCES, horizon=until, start=scenario.start, tol=TOL
    )

    def when(time: float, error: float) -> str:
        return time_cell(time, error) if time < np.inf else f"beyond {words.number(until, 6)}"

    table = {
        f"Chance of {question.event_name}": [
            f"{p:.0%}" + (" (the median)" if p == 0.5 else "") for p in CHANCES
        ],
        with_unit("Reached at time", scenario.time_unit): [
            when(time, result.error) for time in result.values[:, 0]
        ],
    }
    slot = st.container(key="quantiles").empty()
    slot.table(_frame(table), hide_index=True)
    note = (
        f"How long until the risk has grown to each size, looking as far as {question.time(until)}."
        f" Estimated error at most {words.bound(result.error)} {scenario.time_unit}"
    )
    st.caption(escape.markdown(f"{note.strip()}."))
    messages.warn_if_missed(result)

    def add_simulation() -> None:
        found = simulated(question, _simulated_quantile, question.event, CHANCES, horizon=until)
        cells = []
        for interval in _intervals(found):
            value, low, high = (when(time, _step(*interval[1:])) for time in interval)
            cells.append(low if low == high else f"{value} ({low} to {high})")
        slot.table(_frame(table | {INTERVAL: cells}), hide_index=True)

    return add_simulation


def transform_panel(question: Question) -> Later:
    field, meaning = st.columns([1, 4], vertical_alignment="bottom")
    with field:
        c = widgets.number("Discount rate c", "c")
    with meaning:
        st.caption(
            f"τ is the time of {question.event_name}. E[exp(−cτ)] is today's value of one unit "
            "paid at that moment. At c = 0 it is the chance that it ever happens.",
        )
    result = _transform(question.tank, question.event, c)
    table = {
        "Start state": list(question.scenario.model.states),
        "E[exp(−cτ)]": [show(value, result.error) for value in result.values],
    }
    slot = st.container(key="transforms").empty()
    slot.table(_frame(table), hide_index=True)
    messages.show_accuracy(result)

    def add_simulation() -> None:
        found = simulated(question, _simulated_transform, question.event, c, start=None)
        cells = [f"{x:.4f} ({low:.4f} to {high:.4f})" for x, low, high in _intervals(found)]
        slot.table(_frame(table | {INTERVAL: cells}), hide_index=True)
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
    """To the last place that the error leaves alone, and to four digits at most."""
    if not (time and error):
        return words.number(time)
    first = math.floor(math.log10(time))
    last = math.ceil(math.log10(min(error, time)))
    return words.to_place(time, min(first, max(last, first - 3)))


def _step(low: float, high: float) -> float:
    """A difference too small to matter within this interval."""
    return (high - low if high < np.inf else low) / 30


def _intervals(estimate: Estimate) -> list[list[float]]:
    return np.column_stack([estimate.values, estimate.low, estimate.high]).tolist()


def _frame(columns: dict[str, list[str]]) -> pd.DataFrame:
    escaped = {escape.markdown(k): map(escape.markdown, cells) for k, cells in columns.items()}
    return pd.DataFrame({name: list(cells) for name, cells in escaped.items()})
