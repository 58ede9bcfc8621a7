"""Months, weekdays or hours on a time axis."""

import plotly.graph_objects as go

from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.text import escape, words


def calendar_axis(
    figure: go.Figure, scenario: Scenario, until: float, title: str = "Time", start: float = 0.0
) -> go.Figure:
    """Title an x axis of times from 0 to `until`, and tick it by the calendar if there is one.

    The axis' 0 is the time `start` of the model's schedule.
    """
    calendar, unit = Calendar.of(scenario), escape.plotly(scenario.time_unit)
    axis = figure.layout.xaxis
    # The ticks may count months or years, but an exported table has the times in their own unit.
    figure.layout.meta = {"time": f"{title} ({scenario.time_unit})" if unit else title}
    if calendar and until >= 2 * calendar.edges[1]:
        places, texts, counted = calendar.ticks(until, start)
        axis.update(tickvals=places, ticktext=texts, ticksuffix=f" {unit}", tickangle=0)
        unit = counted
    axis.title.text = words.with_unit(title, unit)
    return figure
