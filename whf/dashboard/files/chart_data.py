"""The numbers in a chart, as a table."""

import html
import re
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from whf.dashboard.charts import Chart

_INTERVAL = ("95% low", "95% high")


def chart_table(chart: Chart) -> pd.DataFrame:
    """The chart's own table if it has one, or else a line for each point of each trace.

    A trace goes by its `meta` if that is text, or else by its name.
    """
    if chart.data is not None:
        return chart.data.reset_index(drop=not any(chart.data.index.names))
    figure = chart.figure
    tables = [_points(figure, trace) for trace in figure.data]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"series": []})
    return table[sorted(table, key=lambda column: column in _INTERVAL)]


def wide_table(chart: Chart) -> pd.DataFrame:
    """A line for each position along the axis, and a column for each series.

    Simulated points have two more columns, for their intervals. A heat map keeps its own shape.
    """
    long, figure = chart_table(chart), chart.figure
    if any(trace.type == "heatmap" for trace in figure.data):
        across, up, value = (
            long.columns[:3] if chart.data is not None else ("column", "row", "value")
        )
        cells = long.pivot_table(value, up, across, aggfunc="first", dropna=False, sort=False)
        corner = f"{up} \\ {across}" + (f": {value}" if chart.data is not None else "")
        return cells.rename_axis(index=corner, columns=None).reset_index()
    if chart.data is not None or long.empty:
        return long
    columns: dict[str, pd.Series] = {}
    for trace in figure.data:
        points = _points(figure, trace)
        if points.empty:
            continue
        x, name = points.iloc[:, 1], points["series"].iloc[0] or points.columns[2]
        unit = "".join(re.findall(r" \([^()]*\)(?= ?$)", points.columns[2]))
        name = name.removesuffix(unit)
        while name + unit in columns:
            name += "′"
        points.index = pd.MultiIndex.from_arrays([x, x.groupby(x).cumcount()])  # x may repeat
        columns[name + unit] = points.iloc[:, 2]
        columns |= {f"{name}, {end}{unit}": points[end] for end in _INTERVAL if end in points}
    table = pd.concat(columns, axis=1, sort=pd.api.types.is_numeric_dtype(long.iloc[:, 1]))
    return table.droplevel(1).rename_axis(long.columns[1]).reset_index(allow_duplicates=True)


def _points(figure: go.Figure, trace: Any) -> pd.DataFrame:
    """One trace as a table: its name, x, y and any interval, or a heat map's cells."""
    name = _plain(trace.meta if isinstance(trace.meta, str) else trace.name)
    if trace.type == "heatmap":
        values = trace.z if trace.customdata is None else trace.customdata  # z may be only a shade
        cells = pd.DataFrame(values).rename(index=lambda i: i + 1, columns=lambda j: j + 1)
        table = cells.rename_axis(index="row", columns="column").stack().reset_index(name="value")
        return table.assign(series=name).dropna()[["series", "row", "column", "value"]]
    x, y = ([_plain(v) if isinstance(v, str) else v for v in _list(a)] for a in (trace.x, trace.y))
    across, up = _axis_title(figure, trace.xaxis or "x"), _axis_title(figure, trace.yaxis or "y")
    table = pd.DataFrame({"series": name, across: x, up + " " * (up == across): y})
    if trace.error_y.array is not None:
        above = np.asarray(trace.error_y.array)
        below = above if trace.error_y.arrayminus is None else np.asarray(trace.error_y.arrayminus)
        table[list(_INTERVAL)] = np.column_stack([y - below, y + above])
    return table[table[across].notna()]  # a NaN there only breaks the line


def _axis_title(figure: go.Figure, axis: str) -> str:
    """The axis's title or, since stacked panels title only one x axis, that of another."""
    meta = figure.layout.meta
    if axis[0] == "x" and isinstance(meta, dict) and "time" in meta:  # see `calendar_axis`
        return meta["time"]
    titles = (
        _plain(each.title.text)
        for each in (
            figure.layout[f"{axis[0]}axis{axis[1:]}"],
            *(figure.select_xaxes() if axis[0] == "x" else ()),
        )
    )
    title = next(filter(None, titles), axis)
    # Such an axis shows shares as percentages, but the table has them as they are.
    percent = "%" in (figure.layout[f"{axis[0]}axis{axis[1:]}"].tickformat or "")
    return f"{title} (0 to 1)" if percent else title


def _list(values: Any) -> list[Any]:
    return [] if values is None else list(values)


def _plain(text: str | None) -> str:
    """Undo Plotly's markup and escaping."""
    spelt = (text or "").replace("<br>", " ").replace("<sup>", "^")
    return html.unescape(re.sub(r"<[^>]*>", "", spelt))
