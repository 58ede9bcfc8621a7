"""Values that the page recommends: on the safe side, and written as their boxes take them."""

from collections.abc import Iterator, Sequence

from whf.analysis import Crossing, Input
from whf.analysis.input.scalars import dates_of
from whf.scenario import Scenario
from whf.scenario.dates import Dates
from whf.text import words

_STEPS = {"year": 365, "week": 7 * 24 * 60, "day": 24 * 60}  # the days or minutes in a cycle


def stated(scenario: Scenario, item: Input, value: float) -> str:
    """With all of its digits and its unit, or as a date."""
    dates = dates_of(item, scenario)
    return dates.text(value) if dates else words.amount(value, item.unit, 12)


def safe_value(scenario: Scenario, item: Input, crossing: Crossing, over: bool) -> float:
    """A value beside the crossing at which the quantity is surely over its target, or under it."""
    value, dates = crossing.rounded(over), dates_of(item, scenario)
    return _whole(dates, value, later=crossing.rising == over) if dates else value


def safe_stretches(
    scenario: Scenario, item: Input, crossings: Sequence[Crossing], over: bool
) -> Iterator[str]:
    """Where the target is met: "3 or less", "from 5 to 6", "8 or more". Each end is safe."""
    values = [safe_value(scenario, item, crossing, over) for crossing in crossings]
    less, more = " or less", " or more"
    if dates := dates_of(item, scenario):  # nothing comes before the cycle's start or after its end
        less, more = (
            " or earlier" * (values[0] > 0),
            " or later" * (values[-1] < dates.calendar.period),
        )
    if crossings[0].rising != over:
        yield stated(scenario, item, values.pop(0)) + less
    for pair in zip(values[::2], values[1::2], strict=False):
        low, high = (stated(scenario, item, value) for value in sorted(pair))
        yield f"from {low} to {high}"
    if len(values) % 2:
        yield stated(scenario, item, values[-1]) + more


def _whole(dates: Dates, time: float, later: bool) -> float:
    """The beginning of the day or minute in which the time falls, or else of the next."""
    period = dates.calendar.period
    step = period / _STEPS[dates.calendar.cycle]

    def beginning(moment: float) -> float:
        within = dates.time(dates.text(moment), "")
        return within + period * round((moment - within) / period)  # in the same cycle

    begun = beginning(time)
    return beginning(begun + 1.5 * step) if later and begun < time else begun
