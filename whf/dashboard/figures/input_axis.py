"""The axis of an input, which Explore and What if share."""

from typing import Any

import numpy as np

from whf.analysis import Input
from whf.analysis.input.scalars import dates_of
from whf.scenario import Scenario


def date_ticks(scenario: Scenario, item: Input) -> dict[str, Any]:
    """Plotly's settings that tick a start date by months, weekdays or hours. Others need none.

    Each tick also has its time, since that is what the range's boxes and the slider take.
    """
    if not (dates := dates_of(item, scenario)):
        return {}
    places, texts, _ = dates.calendar.ticks(dates.calendar.period)
    ticks = zip(texts, np.round(places, 2 if dates.calendar.period < 10 else 0), strict=True)
    return {"tickvals": places, "ticktext": [f"{text}<br>{place:g}" for text, place in ticks]}
