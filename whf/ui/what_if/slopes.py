"""The derivative with respect to one input."""

import streamlit as st

from whf import escape, words
from whf.analysis import sensitivity
from whf.analysis.inputs import Input
from whf.analysis.quantities import Approximation, Quantity
from whf.analysis.sensitivity import Slope
from whf.scenario import Scenario
from whf.studies.what_if import choices, wording, work
from whf.ui import widgets
from whf.ui.cache import cached
from whf.ui.what_if import running

_slope = cached(sensitivity.slope)


def show(problem: Scenario, quantity: Quantity, items: list[Input]) -> None:
    labels = {"": "Choose an input"} | {item.key: item.label for item in items}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = widgets.choice("Slope with respect to", "view.what_if.slope", labels, width=220)
        if not key:
            return
        item = next(item for item in items if item.key == key)
        solves = 2 * work.curve_solves(quantity, item, sensitivity.HALVINGS)
        with st.container(key="slope"):
            slope = running.run(
                "Find the slope",
                _slope,
                *(problem, quantity, item),
                estimate=running.seconds(problem, quantity, solves),
                key="start-slope",
                tol=choices.chart_tol(problem, quantity) / 100,
            )
            if slope:
                st.markdown(escape.markdown(slope_words(quantity, item, slope)))


def slope_words(quantity: Quantity, item: Input, slope: Slope) -> str:
    def told(side: Approximation) -> str:
        if side.error == float("inf"):
            return "no finite slope"
        scale = wording.factor(quantity)
        return words.plus_minus(scale * side.value, scale * side.error)

    per = " percentage points" if quantity.kind == "risk" else ""
    per += f" for each extra {wording.amount(item, 1) if item.unit else 'unit'}"
    if slope.left and slope.right and (not slope.estimate or slope.estimate.error == float("inf")):
        sides = f"{told(slope.left)} below, and {told(slope.right)} above"
        return f"A corner or a jump: {sides} ({per.strip()})."
    if not slope.estimate:
        return "This input cannot move."
    one_way = "" if slope.left and slope.right else " It is at a bound, so this is one-sided."
    return f"{told(slope.estimate)}{per}.{one_way}"
