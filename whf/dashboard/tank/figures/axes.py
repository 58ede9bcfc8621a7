"""What the Tank page's charts share: their axes, and how values and simulated points go on them."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from whf.checks import Array
from whf.dashboard.figures.calendar_axis import calendar_axis
from whf.dashboard.tank.compute.question import Question
from whf.figures.base import base_figure, shade_regimes, simulated_points
from whf.methods.simulation import Estimate
from whf.result import Result
from whf.text import escape, words
from whf.text.digits import SMALL

PERCENT = {"tickformat": "~%", "hoverformat": ".3~p", "rangemode": "tozero"}
SMALL_CHANCES = {"tickformat": "", "exponentformat": "e", "minexponent": 0, "hoverformat": ".2~e"}


def in_time(
    question: Question, y_title: str, traces: list[Any], until: float, of_schedule: str = ""
) -> go.Figure:
    """A figure of these traces against time, with calendar ticks and shaded regimes.

    Times count from the tank's start. For the model's own times, give their name as `of_schedule`.
    """
    scenario, tank = question.scenario, question.tank
    figure = base_figure("", y_title)
    figure.layout.update(hovermode="x unified", showlegend=True)
    figure.layout.xaxis.update(range=[0, 1.008 * until], hoverformat=".4~r")
    figure.add_traces(traces)
    if of_schedule:
        calendar_axis(figure, scenario, until, of_schedule)
        return shade_regimes(figure, scenario.model, until, scenario.regime_labels)
    calendar_axis(figure, scenario, until, question.time_axis, tank.start_time)
    names = [scenario.regime_labels[k] for k in question.regimes_ahead]
    return shade_regimes(figure, tank.ahead.model, until, names)


def axis_title(name: str, unit: str) -> str:
    return words.with_unit(name, escape.plotly(unit))


def chance_axis(highest: float) -> dict[str, Any]:
    """An axis from 0 to a little above this chance."""
    top = highest or 0.01
    style = PERCENT if top >= SMALL else SMALL_CHANCES
    return style | {"range": [-0.03 * top, 1.14 * top]}


def known_values(result: Result, log: bool) -> Array:
    """The values, without those that are within their error of 0, which may be only noise."""
    return np.where(result.values > result.bounds, result.values, np.nan if log else 0.0)


def points_in_time(estimate: Estimate, name: str, hue: str, **trace: Any) -> dict[str, Any]:
    interval = estimate.low[:, 0], estimate.high[:, 0]
    times, values = estimate.axes["time"], estimate.values[:, 0]
    return simulated_points(times, values, interval, name, hue, cliponaxis=False, **trace)
