"""When will this tank run dry or overflow, how full will it be, and how reliable is its supply?"""

import streamlit as st

from whf.studies.tank.question import Question
from whf.ui import shell, state
from whf.ui.tank.controls import show_model, show_parameters
from whf.ui.tank.panels import show_answers
from whf.ui.tank.running import is_quick

shell.enter(__file__)

question = Question.of(state.scenario())
left, outputs = st.container(key="tank").columns([36, 64], gap="medium")
inputs = left.container(key="editors")
chart_first = is_quick(question)
with inputs:
    show_parameters(question)
    if not chart_first:
        show_model(question)
with outputs:
    finish = show_answers(question)
if chart_first:
    with inputs:
        show_model(question)
finish()
