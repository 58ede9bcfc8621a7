"""Which inputs get a box of their own on the What if page. The rest share a drop-down list."""

from dataclasses import replace
from typing import NamedTuple

from whf.analysis import Input, Quantity
from whf.analysis.input import RULES
from whf.dashboard.what_if.compute import choices
from whf.scenario import Scenario

# After the capacity, in order of preference.
AT_HAND = (
    "start_level",
    "demand",
    "inflow_scale",
    *choices.INGREDIENTS,
    "r+",
    "r-",
    "horizon",
    "c",
    "level",
)
MOST_AT_HAND = 6
MOST_RULES = 4  # boxes besides: the trigger and the cut of two stages


class Boxes(NamedTuple):
    own: list[Input]
    rules: list[Input]
    listed: dict[str, Input]


def boxes(scenario: Scenario, quantity: Quantity) -> Boxes:
    """The input that the page is solving for always has a box, into which to type the answer."""
    offered, tank = choices.offered_inputs(scenario, quantity), scenario.tank
    solving = scenario.view.what_if.question == "target"
    unknown = choices.chosen_axis(scenario, quantity, "unknown").input.key if solving else ""
    starts_full = tank and tank.level == tank.capacity
    if starts_full and "capacity" in offered and unknown not in ("capacity", "size"):
        # A tank that starts full goes on starting full, or its capacity could not be lowered.
        label = offered["capacity"].label
        note = f"The {scenario.wording.subject} starts {scenario.wording.lid.at} at any value."
        offered["capacity"] = replace(offered.pop("size"), key="capacity", label=label, note=note)
    whole = [key for key, item in offered.items() if item.group == RULES and "@" not in key]
    rules = [offered.pop(key) for key in whole[:MOST_RULES]]

    size = "capacity" if "capacity" in offered and unknown != "size" else "size"
    last = ["s1", "s2"] if quantity.kind == "passage" else ["start_time"]
    last += ["extra_demand"] if size in offered else []
    keys = [key for key in (size, *AT_HAND, *last) if key in offered]
    if unknown in offered and unknown not in keys[:MOST_AT_HAND]:
        keys = list(dict.fromkeys((unknown, *keys)))
    first = [offered.pop(key) for key in keys]
    return Boxes(first[:MOST_AT_HAND], rules, {i.key: i for i in first[MOST_AT_HAND:]} | offered)
