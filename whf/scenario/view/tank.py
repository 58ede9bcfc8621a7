"""Choices on the Tank page."""

from dataclasses import dataclass

OUTLOOK = "level"
"""The `panel` titled Outlook: the level's fan, and the chance of reaching each zone and wall."""


@dataclass(frozen=True)
class TankView:
    event: str = "empty"  # one of the tank's `events`, such as "zone 1"; any other means "empty"
    panel: str = "risk"  # one of the `panels` of the scenario's setting
    path: int = 0  # which sample path the drawing plays
    eventful: bool = True  # whether that path is picked among those that have the event
    log: bool | None = None  # whether the risk has a log axis; None: if it is small
