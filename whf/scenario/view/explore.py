"""Choices on the Explore page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExploreView:
    # "entries", "totals", "tank" (its transforms) or "risk"; blank: entries if few, or else totals
    show: str = ""
    entries: tuple[str, ...] = ()  # keys of the quantities to plot; none: the first few
    over: str = "s1"
    low: float | None = None  # of the range; None: one that suits the input
    high: float | None = None
    points: int | None = None
    log: bool = False  # whether the values are on a logarithmic axis
    killing: bool = False  # whether the generator shows its column of killing rates
