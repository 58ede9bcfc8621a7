"""What demand can each capacity meet, and how reliably?"""

from dataclasses import replace

import numpy as np
import streamlit as st

from whf.analysis import Quantity
from whf.analysis.yields import yield_inputs
from whf.dashboard import messages, widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.compute.defaults import cycle_name
from whf.dashboard.what_if.compute import choices, wording
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.figures.curves import yield_figure
from whf.dashboard.what_if.screen import pickers, running
from whf.errors import MethodError, ModelError
from whf.text import escape, words

SOLVES = 13  # of a reliability, roughly, to find the yields at one capacity
NO_RELIABILITY = (
    "Noise and jumps make a shortfall that takes no time, so this needs the reliability by volume "
    "or by period. Describe the model by supply and demand, or make its schedule repeat."
)


def show(calls: Calls) -> None:
    scenario, view = calls.scenario, calls.scenario.view.what_if
    try:
        capacity, demand = yield_inputs(scenario)
    except ModelError as why_not:  # information and not an error, since a tank need not have a lid
        st.info(escape.markdown(why_not.plain), icon=":material/info:")
        return
    if not choices.reliabilities(scenario):
        st.info(NO_RELIABILITY, icon=":material/info:")
        return
    demand = choices.counted(demand, scenario, scenario)
    by, axis = choices.chosen_reliability(scenario), choices.chosen_storage(scenario)
    names = {"period": cycle_name(scenario)}
    with pickers.row() as row:
        ways = {way: names.get(way, way).capitalize() for way in choices.reliabilities(scenario)}
        widgets.choice(
            "Reliability by", pickers.view_field("reliability", by), ways, kind="segments"
        )
        for name, text, usual in (("low", "Capacity from", axis.low), ("high", "To", axis.high)):
            field = pickers.view_field(f"storage_{name}", getattr(view, f"storage_{name}"))
            row.number(text, field, optional=True, placeholder=words.number(usual), width=110)
    # The time is estimated from one solve of a reliability, since the headline may be far quicker.
    timed = replace(calls, quantity=Quantity(f"reliability_{by}"))
    if refusal := running.solved(scenario, timed.quantity).refusal:
        raise MethodError(refusal)
    call = calls.storage_yield()
    lines = running.run("Storage and yield", timed, call, SOLVES * len(call.args[1]))
    messages.verdict(wording.yield_verdict(lines, capacity, demand, names.get(by, by)))
    show_chart(yield_figure(lines, capacity, demand), "yield", f"{demand.label} against capacity")
    error = np.nanmax([line.errors for line in lines.values()], initial=0)
    note = f"Any demand under a line is met at least that reliably, in the long run. {demand.note}"
    off = words.amount(words.rounded_up(error), demand.unit)
    st.caption(escape.markdown(f"{note} Error at most {off}."))
    if refusal := next((line.refusal for line in lines.values() if line.refusal), ""):
        messages.warn(f"Some values are left out. {refusal}")
