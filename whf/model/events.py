"""The names of the events that can be asked about."""

from typing import Literal, NamedTuple

from whf import checks

Event = Literal["empty", "full", "full_before_empty", "empty_before_full", "either"]
"""What can happen to a tank."""


class Walls(NamedTuple):
    """What an event makes of a tank's two walls."""

    direction: float  # in which its own wall lies: −1 for the floor, +1 for the lid
    rear_absorbs: bool  # whether a path ends at the other wall too, in place of waiting there
    rear_counts: bool  # whether ending there is the event too


WALLS: dict[Event, Walls] = {
    "empty": Walls(-1.0, False, False),
    "full": Walls(1.0, False, False),
    "full_before_empty": Walls(1.0, True, False),
    "empty_before_full": Walls(-1.0, True, False),
    "either": Walls(-1.0, True, True),
}


def exits(event: Event) -> tuple[Event, ...]:
    """The events of one wall that make this one up. No path has two of them."""
    return ("empty_before_full", "full_before_empty") if event == "either" else (event,)


def zone_event(zone: int) -> str:
    """The name of the event that the level is at or below the trigger of a tank's zone."""
    return f"zone {zone + 1}"


Sign = Literal["+", "-"]
"""Whether a free level passes a barrier above it, or one below."""
SIGNS = {"+": 1.0, "-": -1.0}


def direction(sign: object) -> float:
    """+1 or −1. The '−' problem is the '+' problem with the rates multiplied by −1."""
    return SIGNS[checks.choice(sign, "sign", SIGNS)]
