"""A fit beside its record. The record is always blue, and the model orange."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from whf.figures.base import base_figure, line
from whf.figures.palette import BLUE, ORANGE, faded
from whf.fitting import Fit, StateFit, comparison
from whf.text import escape, words

RECORD, MODEL = "Record", "Model"
_TICKS = {"year": 6, "week": 7, "day": 4, "none": 1}
PLAIN_NUMBERS = {"tickformat": ",.9~g"}  # 20,000 and not 2×10⁴
_LOG = {"type": "log", "dtick": 1} | PLAIN_NUMBERS


def bands_figure(fit: Fit) -> go.Figure:
    """The median and the middle 80% in each regime."""
    record, model = comparison.bands(fit)
    names, x = fit.cycle.regime_names, np.arange(fit.cycle.regimes)
    shown = x[:: -(-len(x) // _TICKS[fit.cycle.name])]
    texts = [_short(names[k]) if len(x) > 1 else "" for k in shown]
    figure = base_figure(
        "", _value_title(fit), xaxis={"tickvals": shown, "ticktext": texts, "tickangle": 0}
    )
    hover: dict[str, Any] = {"hovertext": names, "hovertemplate": "%{hovertext}: %{y:.4~g}"}
    if len(x) == 1:  # one regime still needs a width
        x, hover = np.array([-0.5, 0.5]), {}
        record, model = record.repeat(2, axis=0), model.repeat(2, axis=0)
    edge: dict[str, Any] = {"line": {"width": 0}, "showlegend": False, **hover}
    edge["fillcolor"] = faded(BLUE, 0.2)
    figure.add_trace(line(x, record[:, 0], RECORD, BLUE, **edge))
    figure.add_trace(line(x, record[:, 2], RECORD, BLUE, fill="tonexty", **edge))
    figure.add_trace(line(x, record[:, 1], RECORD, BLUE, **hover))
    for k, dash in enumerate(("dot", "solid", "dot")):
        figure.add_trace(line(x, model[:, k], MODEL, ORANGE, dash=dash, showlegend=k == 1, **hover))
    return figure.update_layout(yaxis=PLAIN_NUMBERS)


def bands_table(fit: Fit) -> pd.DataFrame:
    """The numbers of `bands_figure`, with a row for each regime."""
    columns = {
        _with_unit(f"{name}, {quantile}", fit): values[:, k]
        for name, values in zip((RECORD, MODEL), comparison.bands(fit), strict=True)
        for k, quantile in enumerate(("10th percentile", "median", "90th percentile"))
    }
    return pd.DataFrame({"Regime": fit.cycle.regime_names} | columns)


def duration_table(fit: Fit) -> pd.DataFrame:
    curves = comparison.duration_curves(fit).rename_axis("Share of the time exceeded")
    return curves.set_axis([_with_unit(name, fit) for name in (RECORD, MODEL)], axis=1)


def duration_figure(fit: Fit) -> go.Figure:
    """The distribution of the values, as a duration curve."""
    curves = comparison.duration_curves(fit)
    figure = _both(curves, "Share of the time exceeded", _value_title(fit))
    skewed = curves.min().min() > 0 and curves.max().max() > 20 * curves.min().min()
    return figure.update_layout(xaxis_tickformat=".0%", yaxis=_LOG if skewed else PLAIN_NUMBERS)


def spells_figure(fit: Fit, threshold: float, high: bool = False) -> go.Figure:
    """How many dry spells last at least each length."""
    counts = comparison.dry_spells(fit, threshold, high)
    figure = _both(
        counts.where(counts >= 0.1), f"Length ({fit.time_unit})", "Spells this long or longer"
    )
    return figure.update_layout(yaxis=_LOG)


def shares_figure(fit: StateFit) -> go.Figure:
    """The share of time in each state."""
    shares = comparison.state_shares(fit)
    figure = base_figure("", "Share of the time", xaxis_type="category", yaxis_tickformat=".0%")
    names = [escape.plotly(name) for name in fit.states]
    for name, colour in ((RECORD, BLUE), (MODEL, ORANGE)):
        figure.add_bar(x=names, y=shares[name.lower()], name=name, marker_color=colour)
    return figure


def overview(fit: Any) -> go.Figure:
    """What `fit.plot()` shows: every comparison, side by side."""
    if isinstance(fit, StateFit):
        return shares_figure(fit)
    threshold = comparison.dry_threshold(fit)
    parts = {
        "Median and middle 80%": bands_figure(fit),
        "Distribution": duration_figure(fit),
        f"Spells at or below {words.number(threshold, 3)}": spells_figure(fit, threshold),
    }
    figure = make_subplots(1, len(parts), subplot_titles=list(parts), horizontal_spacing=0.09)
    for column, part in enumerate(parts.values(), 1):
        for trace in part.data:
            figure.add_trace(trace if column == 1 else trace.update(showlegend=False), 1, column)
        figure.update_xaxes(part.layout.xaxis, col=column)
        figure.update_yaxes(part.layout.yaxis, col=column)
    return figure


def _both(table: pd.DataFrame, x_title: str, y_title: str) -> go.Figure:
    figure = base_figure(x_title, y_title)
    figure.add_trace(line(table.index, table["record"], RECORD, BLUE))
    return figure.add_trace(line(table.index, table["model"], MODEL, ORANGE))


def _short(regime: str) -> str:
    """Its start alone: Jan, 1 Jan, Mon or 06:00."""
    if regime[0].isdigit():
        return regime if ":" in regime else f"{regime[:2]}:00"
    return regime.removeprefix("From ") if regime.startswith("From ") else regime[:3]


def _with_unit(name: str, fit: Fit) -> str:
    return f"{name} ({fit.unit})" if fit.unit else name


def _value_title(fit: Fit) -> str:
    return escape.plotly(fit.unit or "Value")
