"""The least that a Streamlit page can do: one slider and one chart."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

shift = st.slider("Shift", 0.0, 10.0, 2.0, 0.01)
x = np.linspace(0, 8, 33)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(x + shift), mode="lines")))
