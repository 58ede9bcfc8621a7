"""Choices on the Tank page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TankView:
    event: str = "empty"
    panel: str = "risk"  # one of the `panels` of the scenario's setting
    path: int = 0  # which sample path the drawing plays
    eventful: bool = True  # whether that path is picked among those that have the event
    log: bool | None = None  # whether the risk has a log axis; None: if it is small
