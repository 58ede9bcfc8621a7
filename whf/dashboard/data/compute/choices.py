"""What a visitor has given the Data page: a file or a paste, and their choices about it."""

from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from whf.dashboard.data.compute.rules import Pattern, Stages
from whf.fitting import units
from whf.model.supply import Side
from whf.presets import EXAMPLE_RECORD

PASTED = "pasted.csv"  # as an exported script names a paste
_HOURS = {"hours": 1.0, "days": 24.0}


@dataclass(frozen=True, eq=False)
class Source:
    """A file or a paste. With no data it is the worked example."""

    name: str = EXAMPLE_RECORD.name
    data: bytes | str | None = field(default=None, repr=False)

    @property
    def content(self) -> bytes | str:
        return EXAMPLE_RECORD.read_bytes() if self.data is None else self.data

    @property
    def title(self) -> str:
        """The record's name, which heads the page and names its files."""
        if self.data is None:
            return "Wildcat Creek"
        if isinstance(self.data, str) and self.name == PASTED:
            return "Pasted record"
        printable = "".join(ch for ch in PurePath(self.name).stem if ch.isprintable())
        return printable.strip()[:80] or "Your record"


class Units(NamedTuple):
    """The units in which a demand and a capacity were typed."""

    level_unit: str  # "" if the tank has none of its own
    time_unit: str
    per_value: float  # the flow, in these units, for a value of 1 in the record

    def flow_to(self, other: "Units") -> float:
        """The factor that keeps a flow the same in the `other` units.

        Where no conversion is known, it keeps its size beside the record's values.
        """
        known = self.level_unit and other.level_unit
        ratio = units.ratio(self.level_unit, other.level_unit) if known else None
        if ratio is None:
            return other.per_value / self.per_value
        return ratio / time_ratio(self.time_unit, other.time_unit)

    def level_to(self, other: "Units") -> float:
        return self.flow_to(other) * time_ratio(self.time_unit, other.time_unit)


def time_ratio(unit: str, other: str) -> float:
    return _HOURS[unit] / _HOURS[other]


@dataclass
class Choices:
    """What was chosen on the page. None stands for whatever suits the record."""

    reading: dict[str, Any] = field(default_factory=dict)  # options of `read_record`
    unit: str | None = None
    level_unit: str | None = None
    cycle: str = "auto"
    regimes: int | None = None
    slow: int | None = None
    fast: int | None = None
    time_scale: float | None = None
    time_scale_in: str = ""  # the unit of time in which it was typed
    first: str = ""
    last: str = ""
    months: tuple[int, ...] = ()
    role: Side = "inflow"  # of the record
    steady: float | None = None  # the other side's flow
    by_regime: bool = False  # whether that is given for each regime instead
    pattern: Pattern | None = None  # those flows, once one of them has been typed
    rates: dict[str, float] = field(default_factory=dict)  # of named states
    capacity: float | None = None
    typed_in: Units | None = None  # of the flows and the capacity, which are converted for use
    stages: Stages = ()
    level_today: float | None = None  # as a share of the capacity
    reliability: float = 99.0  # per cent


NAMES = {
    "reading": "how the file is read",
    "unit": "the record's unit",
    "level_unit": "the tank's unit",
    "cycle": "the cycle",
    "regimes": "the number of regimes",
    "slow": "the slow classes",
    "fast": "the fast classes",
    "time_scale": "the time scale H",
    "first": "the first date",
    "last": "the last date",
    "months": "the months",
    "role": "the record's role",
    "steady": "the steady flow",
    "by_regime": "whether the steady flow has seasons",
    "pattern": "the steady flow of a regime",
    "rates": "a state's rate",
    "capacity": "the capacity",
    "stages": "the restrictions",
    "level_today": "today's level",
    "reliability": "the wanted reliability",
}
"""What Undo calls each choice."""


class Saved(NamedTuple):
    """All that a visitor has given the page at one moment, for Undo."""

    source: Source
    choices: Choices
    waiting: "Saved | None"

    def change_to(self, later: "Saved") -> str:
        """What was done between the two, as in "Undid …"."""
        if later.source is not self.source:
            return f"the opening of the record “{later.source.title}”"
        if later.waiting and self.waiting and later.waiting.source is self.waiting.source:
            return self.waiting.change_to(later.waiting)
        if other := later.waiting != self.waiting and (later.waiting or self.waiting):
            return (
                f"the {'opening' if later.waiting else 'discarding'} of “{other.source.name[:80]}”"
            )
        changed = [
            text
            for name, text in NAMES.items()
            if getattr(self.choices, name) != getattr(later.choices, name)
        ]
        return f"the change of {changed[0] if len(changed) == 1 else 'settings'} on the Data page"
