"""The numbers in a chart, as a table."""

import html
import re
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.ui.charts import Chart


def chart_table(chart: Chart) -> pd.DataFrame:
    """The chart's own table if it has one, or else a line for each point of each trace."""
    if chart.data is not None:
        return chart.data.reset_index(drop=not any(chart.data.index.names))
    tables = [_points(chart.figure, trace) for trace in chart.figure.data]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"series": []})


def _points(figure: go.Figure, trace: Any) -> pd.DataFrame:
    name = _plain(trace.name)
    if trace.type == "heatmap":
        cells = pd.DataFrame(trace.z).rename(index=lambda i: i + 1, columns=lambda j: j + 1)
        table = cells.rename_axis(index="row", columns="column").stack().reset_index(name="value")
        return table.assign(series=name).dropna()[["series", "row", "column", "value"]]
    x, y = ([_plain(v) if isinstance(v, str) else v for v in _list(a)] for a in (trace.x, trace.y))
    across, up = _axis_title(figure, trace.xaxis or "x"), _axis_title(figure, trace.yaxis or "y")
    table = pd.DataFrame({"series": name, across: x, up + " " * (up == across): y})
    if trace.error_y.array is not None:
        above = np.asarray(trace.error_y.array)
        below = above if trace.error_y.arrayminus is None else np.asarray(trace.error_y.arrayminus)
        table["95% low"], table["95% high"] = y - below, y + above
    return table[table[across].notna()]  # a gap only lifts the pen


def _axis_title(figure: go.Figure, axis: str) -> str:
    """Stacked panels share one titled axis."""
    titles = (
        _plain(each.title.text)
        for each in (
            figure.layout[f"{axis[0]}axis{axis[1:]}"],
            *(figure.select_xaxes() if axis[0] == "x" else ()),
        )
    )
    return next(filter(None, titles), axis)


def _list(values: Any) -> list[Any]:
    return [] if values is None else list(values)


def _plain(text: str | None) -> str:
    """Undo Plotly's markup and escaping."""
    return html.unescape(re.sub(r"<[^>]*>", "", (text or "").replace("<br>", " ")))
