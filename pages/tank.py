"""When will this tank run dry or overflow, and how full will it be?"""

import streamlit as st

from whf.ui import shell, state
from whf.ui.tank.controls import show_controls
from whf.ui.tank.panels import show_answers
from whf.ui.tank.question import Question

shell.enter(__file__)

question = Question.of(state.scenario())
inputs, outputs = st.container(key="tank").columns([36, 64], gap="medium")
with inputs:
    show_controls(question)
with outputs:
    show_answers(question)
