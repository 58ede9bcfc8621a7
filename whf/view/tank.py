"""Choices on the Tank page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TankView:
    event: str = "empty"
    panel: str = "risk"  # or "level", "quantiles", "transforms" or "long_run"
    path: int = 0  # which sample path the drawing plays
    eventful: bool = True  # whether that path is picked among those that have the event
