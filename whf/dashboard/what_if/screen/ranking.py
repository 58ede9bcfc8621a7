"""Which input matters most, and what is the slope in one?"""

from dataclasses import replace

import streamlit as st

from whf.analysis import Input, Sensitivity, sensitivity
from whf.analysis.input import GROUPS
from whf.dashboard import messages, widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.tables import show_table
from whf.dashboard.what_if.compute import choices, effort, wording
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.figures.ranking import ranking_figure, ranking_table
from whf.dashboard.what_if.screen import pickers, running
from whf.scenario import Scenario
from whf.text import escape

MOST_BARS = 12
ADJOINT_SOLVES = 5  # about what all the slopes cost where one adjoint solve gives them
HINT = (
    "A switch time moves by that share of the shorter regime beside it. An input at a bound "
    "moves one way only. A rate that names no regime moves in all of them."
)


def show(calls: Calls) -> None:
    scenario, quantity, display = calls.scenario, calls.quantity, calls.display
    kinds = {item.group for item in sensitivity.candidates(scenario, quantity)}
    with pickers.row():
        groups = {"": "All inputs"} | {group: group for group in GROUPS if group in kinds}
        field = pickers.view_field("group", scenario.view.what_if.group, {"batches": 1})
        widgets.choice("Rank", field, groups, width=220)
        shares = {share: f"{share:.0%}" for share in choices.SHARES}
        field = pickers.view_field("share", choices.chosen_share(scenario))
        widgets.choice("Move each down and up by", field, shares, kind="segments")
    asked = choices.ranked_inputs(scenario, quantity)
    if not (found := _ranked(calls, asked)):
        return
    waiting = len(choices.rankable(scenario, quantity)) - len(found)
    messages.verdict(wording.ranking_verdict(display, found[0], complete=not waiting))
    figure = ranking_figure(found[:MOST_BARS], display)
    show_chart(figure, "ranking", f"What moves {display.label}", data=ranking_table(found, display))
    _notes(display, found)
    if waiting and len(found) == len(asked):
        widgets.result_button(f"Rank more ({waiting:,} inputs to go)", "more", _one_more_batch)
    _slope(calls, [one.input for one in found])


def _ranked(calls: Calls, items: list[Input]) -> list[Sensitivity]:
    """Many inputs go a batch at a time, so that finished work is kept and stays on screen."""
    size = choices.ranked_at_once(calls.scenario)
    found: list[Sensitivity] = []
    with st.container(), messages.guard():
        for first in range(0, len(items), size):
            batch = items[first : first + size]
            label = "Ranking the next inputs" if first else "Ranking the inputs"
            found += running.run(label, calls, calls.ranking(batch), 2 * len(batch))
    named = {item.key: item for item in items}
    return sensitivity.ranked(replace(one, input=named[one.input.key]) for one in found)


def _one_more_batch(scenario: Scenario) -> Scenario:
    return scenario.with_view("what_if", batches=max(scenario.view.what_if.batches, 1) + 1)


def _notes(display: wording.Display, found: list[Sensitivity]) -> None:
    effects = [move.effect for one in found for move in one.moves]
    error = f"Error at most {display.error(max((e.error for e in effects), default=0.0))}."
    shown = f"The top {MOST_BARS} of {len(found)} inputs. " if len(found) > MOST_BARS else ""
    st.caption(escape.markdown(shown + error), help=HINT)
    if not all(effect.converged for effect in effects):
        messages.warn(f"Some effects are less exact than usual. {error}")
    if refused := next((one for one in found if one.refusal), None):
        messages.warn(f"Some values are left out. {refused.input.label}: {refused.refusal}")


def _slope(calls: Calls, items: list[Input]) -> None:
    labels = {"": "Choose an input", choices.EVERY_INPUT: "Every input"} | {
        item.key: item.label for item in items
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = widgets.choice("Slope with respect to", "view.what_if.slope", labels, width=220)
        for item in (item for item in items if item.key == key):
            solves = 2 * effort.curve_solves(calls.quantity, item, sensitivity.HALVINGS)
            with st.container(key="slope"), messages.guard():
                found = running.run("Finding the slope", calls, calls.slope(item), solves)
                st.markdown(escape.markdown(wording.slope_words(calls.display, item, found)))
    if key == choices.EVERY_INPUT:
        with st.container(key="slopes"), messages.guard():
            _every_slope(calls)


def _every_slope(calls: Calls) -> None:
    items = choices.rankable(calls.scenario, calls.quantity)
    at_once = calls.quantity.definition.as_reading(calls.quantity, calls.scenario)
    solves = ADJOINT_SOLVES if at_once else 2 * sensitivity.HALVINGS * len(items)
    found = running.run(
        "Finding the slopes", calls, calls.slopes(), solves, "Rank one kind of input."
    )
    table = wording.slopes_table(calls.display, items, found)
    show_table(st.container(height="content" if len(table) <= MOST_BARS else 440), table)
