"""How do Π± and Ψ± move with a switch time, c or the level, and does simulation agree?"""

import streamlit as st

from whf.analysis.exploration import exploration
from whf.ui import messages, shell, state
from whf.ui.editors.model import model_editor
from whf.ui.explore.answers import headlines
from whf.ui.explore.chart import Chart
from whf.ui.explore.controls import controls, slider
from whf.ui.explore.matrices import show_matrices

shell.enter(__file__)
scenario = state.scenario()
plot = exploration(scenario)

editors, results = st.container(key="explore").columns([36, 64], gap="medium")
with results:
    top, card = st.container(gap="xsmall"), st.container(border=True, gap="xxsmall")
with card:
    above, middle = st.container(gap="xsmall"), st.container(gap=None)

chart = Chart(scenario, plot, middle)
chart.draw_theory()
with above:
    controls(scenario, plot)
with card:
    slider(plot)
with editors:
    model_editor()
with top, messages.guard():
    headlines(scenario, plot)
with results:
    simulations = show_matrices(scenario, plot)
for add in (chart.add_simulation, *simulations):
    add()
