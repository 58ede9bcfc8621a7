"""How do two inputs act together?"""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from whf import escape, figures
from whf.analysis import variants
from whf.analysis.heat_map import HeatMap, heat_map
from whf.analysis.inputs import Input
from whf.analysis.quantities import Approximation, Quantity
from whf.figures import palette
from whf.studies.what_if import choices, wording, work
from whf.ui import state, widgets
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.what_if import pickers, running

SCALE = ("#F7EFA8", "#A5DAB5", "#1F7FC4", "#23307F")  # darker is higher, for every eye
MOST_LABELLED = 11  # cells a side that leave room for their numbers

_heat_map = cached(heat_map)


def show(quantity: Quantity) -> None:
    scenario = state.scenario()
    problem = variants.problem(scenario)
    with pickers.row() as row:
        across = row.axis("Across", "across", quantity)
        up = row.axis("Up", "up", quantity, without=across.input.key)
        field = pickers.view_field("cells", choices.chosen_cells(scenario, quantity))
        cells = widgets.choice("Cells", field, {n: f"{n} × {n}" for n in choices.CELLS}, width=110)
    solves = work.heat_map_solves(quantity, across.input, up.input, cells)
    found = running.run(
        "Draw the map",
        _heat_map,
        *(problem, quantity),
        *(across.input, tuple(across.points(cells)), up.input, tuple(up.points(cells))),
        estimate=running.seconds(problem, quantity, solves),
        reduce="Use fewer cells.",
        tol=choices.chart_tol(problem, quantity),
    )
    if found is None:
        return
    error = float(np.nanmax(found.errors, initial=0))
    if np.isnan(found.values).all():
        st.info("No combination in these ranges has a value. Change an input or its range.")
    else:
        title = escape.plotly(wording.axis_title(scenario, quantity))
        figure = heat_figure(found, across.input, up.input, title, quantity)
        name = f"{quantity.label(scenario)} over {across.input.label} and {up.input.label}"
        show_chart(figure, "heat", name, data=_table(found, across.input, up.input))
        blank = "Blank cells are impossible combinations. " if np.isnan(found.values).any() else ""
        notes = f"The ring marks the scenario now. {blank}{across.input.note} {up.input.note}"
        st.caption(escape.markdown(f"{notes} Error at most {wording.error(quantity, error)}."))
    running.show_doubts(quantity, found.converged, error, found.refusal)


def heat_figure(
    found: HeatMap, across: Input, up: Input, title: str, quantity: Quantity
) -> go.Figure:
    x_title, y_title = escape.plotly(across.title), escape.plotly(up.title)
    figure = figures.base_figure(x_title, y_title, showlegend=False)
    factor, error = wording.factor(quantity), float(np.nanmax(found.errors))
    values = factor * found.values
    texts = [
        [
            "" if np.isnan(x) else wording.value(quantity, Approximation(x, max(error, 1e-4)))
            for x in row
        ]
        for row in found.values
    ]
    # A map that is flat within its error must look flat.
    low, high = np.nanmin(values), np.nanmax(values)
    high = max(high, low + 10 * factor * error, low + 1e-9)
    labelled = len(found.xs) <= MOST_LABELLED
    place = f"{x_title}: %{{x:.4g}}<br>{y_title}: %{{y:.4g}}"
    figure.add_heatmap(
        x=found.xs,
        y=found.ys,
        z=values,
        zmin=low,
        zmax=high,
        name=title,
        colorscale=SCALE,
        colorbar={"title": {"text": title, "side": "right"}, "thickness": 14},
        hoverongaps=False,
        text=texts,
        texttemplate="%{text}" if labelled else "",
        hovertemplate=f"{place}<br><b>%{{text}}</b><extra></extra>",
    )
    ring: dict[str, object] = {
        "symbol": "circle-open",
        "size": 44 if labelled else 14,
        "color": palette.ORANGE,
    }
    ring["line"] = {"width": 3}
    figure.add_scatter(
        x=[across.value], y=[up.value], name="Now", mode="markers", marker=ring, hoverinfo="skip"
    )
    for update, points in ((figure.update_xaxes, found.xs), (figure.update_yaxes, found.ys)):
        half = (points[1] - points[0]) / 2
        update(range=[points[0] - half, points[-1] + half], showgrid=False)
    return figure


def _table(found: HeatMap, across: Input, up: Input) -> pd.DataFrame:
    columns = (*np.meshgrid(found.xs, found.ys), found.values, found.errors)
    rows = np.column_stack([column.ravel() for column in columns])
    return pd.DataFrame(rows, columns=[across.title, up.title, "value", "error"])
