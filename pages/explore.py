"""How do Π± and Ψ± move with a switch time, c or the level, and does simulation agree?"""

import streamlit as st

from whf import escape
from whf.studies.explore.exploration import exploration
from whf.ui import messages, shell, state
from whf.ui.editors.model import model_editor
from whf.ui.explore.answers import headlines
from whf.ui.explore.chart import Chart
from whf.ui.explore.controls import controls, slider
from whf.ui.explore.matrices import show_matrices
from whf.ui.explore.request import wanted

shell.enter(__file__)
scenario = state.scenario()
plot = exploration(scenario)

left, right = st.columns([36, 64], gap="medium")
top, card = right.container(gap="xsmall"), right.container(border=True, gap="xsmall")
above = card.container(gap="xsmall")
chart = Chart(scenario, plot, card)

# A quick chart is sent before anything else. A slow one must not hold up the editors.
if chart.quick:
    chart.sketch()
with above:
    controls(scenario, plot)
with chart.below:
    slider(scenario, plot)
with left.container(key="editors"):
    if scenario.description:
        st.caption(escape.markdown(scenario.description))
    model_editor()

with top:
    theory, simulation = wanted(scenario, plot)
    if theory:
        with messages.guard():
            headlines(scenario, plot)
        chart.add_theory()
if simulation:
    with right:
        simulated_matrices = show_matrices(scenario, plot, theory)
    chart.add_simulation()
    for add in simulated_matrices:
        add()
