"""How do two inputs act together?"""

from dataclasses import replace

import numpy as np
import streamlit as st

from whf.dashboard import widgets
from whf.dashboard.charts import show_chart
from whf.dashboard.what_if.compute import choices, effort
from whf.dashboard.what_if.compute.calls import Calls
from whf.dashboard.what_if.figures.heat import heat_figure, heat_table
from whf.dashboard.what_if.screen import pickers, running
from whf.text import escape


def show(calls: Calls) -> None:
    display = calls.display
    with pickers.row() as row:
        across = row.axis("Across", "across", calls, width=355).input
        up = row.axis("Up", "up", calls, without=across.key, width=355).input
        field = pickers.view_field("cells", choices.chosen_cells(calls.scenario, calls.quantity))
        cells = widgets.choice("Cells", field, {n: f"{n} × {n}" for n in choices.CELLS}, width=100)
        pickers.log_toggle(calls)
    if "start_level" in (across.key, up.key):  # then the level does not follow the capacity
        across, up = (
            replace(i, label="Capacity", note="") if i.key == "size" else i for i in (across, up)
        )
    solves = effort.heat_map_solves(calls.quantity, across, up, cells)
    advice = "Use fewer cells." if cells > choices.CELLS[0] else ""
    found = running.run("The heat map", calls, calls.heat_map(), solves, advice)
    if np.isnan(found.values).all():
        st.info("No combination in these ranges has a value. Change an input or its range.")
    else:
        figure, table = heat_figure(found, across, up, display), heat_table(found, across, up)
        table = table.rename(columns=display.columns)
        show_chart(
            figure, "heat", f"{display.label} over {across.label} and {up.label}", data=table
        )
        blank = "Blank cells are impossible combinations. " if np.isnan(found.values).any() else ""
        notes = f"The ring marks the scenario now. {blank}{across.note} {up.note}"
        st.caption(escape.markdown(f"{notes} {display.accuracy(found.values, found.errors)}"))
    running.show_doubts(display, found.converged, found.values, found.errors, found.refusal)
