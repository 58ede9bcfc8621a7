"""What does it cost to ignore time?"""

import streamlit as st

from whf import checks
from whf.analysis.shortcuts import default_window
from whf.dashboard import messages, widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.what_if.compute import wording
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.figures.shortcuts import shortcuts_figure, shortcuts_table
from whf.dashboard.what_if.screen import pickers, running
from whf.scenario import Scenario
from whf.text import escape, words


def show(calls: Calls) -> None:
    scenario, display = calls.scenario, calls.display
    regimes = len(scenario.model.generators)
    if regimes == 1:
        st.info("This model has one regime, so there is no time to ignore. Add one on Explore.")
        return
    with pickers.row() as row:
        unit = f" ({escape.markdown(scenario.time_unit)})" if scenario.time_unit else ""
        field = widgets.Field("view.what_if.window", scenario.view.what_if.window, _with_window)
        usual = words.number(default_window(scenario, calls.quantity), 6)
        row.number(
            f"Time to average over{unit}", field, optional=True, placeholder=usual, width=230
        )
        pickers.log_toggle(calls)
    # A model with one regime takes a fraction of the time.
    found = running.run("The comparison", calls, calls.shortcuts(), 1 + regimes / 4)
    messages.verdict(wording.shortcuts_verdict(display, found))
    figure, table = shortcuts_figure(found, display), shortcuts_table(found)
    named = table.rename(columns=display.columns)
    show_chart(figure, "shortcuts", f"{display.label} with time ignored", data=named)
    note = "The time-averaged model has one regime, with the mean generator and the mean flows."
    if scenario.tank and scenario.tank.zones and calls.quantity.kind != "passage":
        note += " Its triggers are the mean ones."
    st.caption(escape.markdown(f"{note} {display.accuracy(table.value, table.error)}"))
    refusals = (f"{o.name}: {o.refusal}" for o in (found.averaged, *found.held) if o.refusal)
    running.show_doubts(
        display, table.converged.all(), table.value, table.error, next(refusals, "")
    )


def _with_window(scenario: Scenario, typed: float | None) -> Scenario:
    if typed is not None:
        checks.number(typed, "The time to average over", positive=True)
    return scenario.with_view("what_if", window=typed)
