"""What value meets my target?"""

import math

import streamlit as st

from whf.dashboard import messages, widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.what_if.compute import effort, stating, wording
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.figures.curves import target_figure
from whf.dashboard.what_if.screen import controls, pickers, running
from whf.errors import ModelError
from whf.scenario import Scenario
from whf.text import escape, words

NARROWING_SOLVES = 10  # about what it takes to pin down one crossing
MOST_BUTTONS = 4


def show(calls: Calls) -> None:
    display, over = calls.display, calls.quantity.definition.more_is_better
    with pickers.row() as row:
        _target_box(row, calls)
        item = row.axis("Solve for", "unknown", calls).input
        pickers.log_toggle(calls)
    call = calls.search()
    solves = effort.curve_solves(calls.quantity, item, call.keywords["points"]) + NARROWING_SOLVES
    found = running.run("The search", calls, call, solves)
    with st.container(key="verdict", horizontal=True, vertical_alignment="center"):
        messages.verdict(wording.target_verdict(display, item, found), width="stretch")
        with st.container(gap="xsmall", width="content"):
            for k, crossing in enumerate(found.crossings[:MOST_BUTTONS]):
                value = stating.safe_value(calls.scenario, item, crossing, over)
                label = f"Use {stating.stated(calls.scenario, item, value)}"
                controls.use_button(label, f"use {k}", item, value)
    title, line = f"{display.label} against {item.label}, and its target", found.curve
    show_chart(target_figure(found, item, display), "target", title)
    notes = ("The target is met where shaded. " if found.stretches(over) else "") + item.note
    st.caption(escape.markdown(f"{notes} {display.accuracy(line.values, line.errors)}"))
    running.show_doubts(display, line.converged, line.values, line.errors, line.refusal)


def _target_box(row: pickers.Row, calls: Calls) -> None:
    """The box for the target, which takes a percentage or, for a small risk, a plain chance.

    The baseline's value decides which, so that the unit does not change with what is typed.
    """
    box = wording.Display(calls.scenario, calls.quantity, log=calls.is_small(calls.baseline))
    factor, measure = box.factor, calls.quantity.definition.measure

    def write(old: Scenario, typed: float) -> Scenario:
        if not 0 <= typed <= factor * measure.highest:
            top = f"between 0 and {factor:g}" if math.isfinite(measure.highest) else "0 or more"
            raise ModelError(f"The target must be {top}.")
        return old.with_view("what_if", quantity=calls.quantity.key, target=typed / factor)

    field = widgets.Field("view.what_if.target", float(f"{factor * calls.target:.12g}"), write)
    unit = box.unit or ("chance" if measure.percent else "")
    label = escape.markdown(words.with_unit("Target", unit))
    row.number(label, field, percent=factor == measure.highest == 1, width=130)
