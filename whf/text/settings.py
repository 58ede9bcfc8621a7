"""The settings in which a scenario can be worded: a tank, a battery, a buffer, a reserve, a price.

The mathematics is the same in all of them: a level between a floor at 0 and an optional lid. A
setting changes no number. It chooses the words, and what the pages offer first.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from whf import limits


class EventWords(NamedTuple):
    """How one of a tank's events is spoken of."""

    name: str  # "the chance of …"
    label: str  # on a button
    happens: str  # "the tank …"
    fails: str  # the negation of `happens`


@dataclass(frozen=True)
class WallWords:
    """How the floor or the lid is spoken of. The examples are those of a tank's floor."""

    event: EventWords  # for first reaching it
    at: str  # "the tank is empty"
    pressed: str  # "the tank is short": at the wall, with a rate that points beyond it
    loss: str  # "shortfall": the volume by which the level would have gone beyond it
    loss_means: str  # "the demand that goes unmet"


@dataclass(frozen=True)
class ZoneWords:
    """How a tank's zones are spoken of. The examples are those of restrictions."""

    title: str  # "Restrictions", over all of them
    noun: str  # "stage", which a number follows
    withheld: str  # "demand withheld": the volume that the zones add to the model's own flow

    def name(self, zone: int) -> str:
        """For example "stage 1", for the zone at position 0."""
        return f"{self.noun} {zone + 1}"

    def label(self, zone: int) -> str:
        """The `name`, to begin a line."""
        return self.name(zone).capitalize()

    def event(self, zone: int) -> EventWords:
        """For the first time that the level is at or below the zone's trigger."""
        name = self.name(zone)
        verbs = ("reaching", "reaches", "does not reach")
        if "threshold" in self.noun:  # which alone does not say from which side
            verbs = ("falling to", "falls to", "does not fall to")
        doing, does, does_not = (f"{verb} {name}" for verb in verbs)
        return EventWords(doing, self.label(zone), does, does_not)


ZONES = ZoneWords("Zones", "zone", "volume added by zones")
THRESHOLDS = ZoneWords("Thresholds", "threshold", "amount added below thresholds")
RESTRICTIONS = ZoneWords("Restrictions", "stage", "demand withheld")


@dataclass(frozen=True)
class Setting:
    """The words of one field of application, and what its users ask first."""

    title: str  # in a list of settings
    subject: str  # "the tank runs dry"
    level: str  # "the level falls"
    start_level: str  # the label of `Tank.level`
    capacity: str  # the label of `Tank.capacity`
    no_lid: str  # in place of a capacity
    floor: WallWords
    lid: WallWords
    either: EventWords
    feared: str  # the event that is usually asked about
    panels: tuple[str, ...]  # those that the Tank page offers, in order
    supplies: bool = False  # whether it is there to meet a demand, and so has a reliability
    service: str = "Supply"  # the title of the panel on the losses at the walls
    chances: tuple[float, ...] = (0.01, 0.05, 0.1, 0.25, 0.5, 0.9)  # for the quantiles of τ
    zones: ZoneWords = ZONES
    run_out: str = "empty"  # "dry 1 year in 50"

    @cached_property
    def restricted(self) -> "Setting":
        """The words for a tank whose zones are restrictions. Only a supply has stages."""
        return replace(self, zones=RESTRICTIONS) if self.supplies else self

    @property
    def stores(self) -> bool:
        """Whether the level goes on after it meets a wall, so that it has losses and a long run."""
        return "supply" in self.panels

    @cached_property
    def events(self) -> dict[str, EventWords]:
        """The words for each event that a tank can have, those of its zones included."""
        floor, lid = self.floor.event, self.lid.event
        return {
            "empty": floor,
            "full": lid,
            "full_before_empty": _before(lid, floor),
            "empty_before_full": _before(floor, lid),
            "either": self.either,
        } | {f"zone {k + 1}": self.zones.event(k) for k in range(limits.ZONES)}


def _before(one: EventWords, other: EventWords) -> EventWords:
    return EventWords(f"{one.name} before {other.name}", *(f"{text} first" for text in one[1:]))


def _event(name: str, happens: str, fails: str, label: str = "") -> EventWords:
    return EventWords(name, label or name.capitalize(), happens, fails)


_STORAGE_PANELS = ("risk", "supply", "level", "long_run", "starting", "quantiles", "transforms")

DEFAULT = "tank"
SETTINGS = {
    "tank": Setting(
        title="A water tank",
        subject="tank",
        level="level",
        start_level="Starting level",
        capacity="Capacity",
        no_lid="no lid",
        floor=WallWords(
            _event("running dry", "runs dry", "does not run dry"),
            at="empty",
            pressed="short",
            loss="shortfall",
            loss_means="the demand that goes unmet",
        ),
        lid=WallWords(
            _event("overflowing", "overflows", "does not overflow"),
            at="full",
            pressed="spilling",
            loss="spill",
            loss_means="what a full tank loses",
        ),
        either=_event("running dry or overflowing", "runs dry or overflows", "does neither"),
        feared="empty",
        panels=_STORAGE_PANELS,
        supplies=True,
        run_out="dry",
    ),
    "battery": Setting(
        title="A battery",
        subject="battery",
        level="charge",
        start_level="Starting charge",
        capacity="Capacity",
        no_lid="no limit",
        floor=WallWords(
            _event("running flat", "runs flat", "does not run flat"),
            at="flat",
            pressed="short",
            loss="unmet load",
            loss_means="the load that goes unmet",
        ),
        lid=WallWords(
            _event("filling up", "fills up", "does not fill up"),
            at="full",
            pressed="curtailing",
            loss="curtailment",
            loss_means="the energy that a full battery turns away",
        ),
        either=_event("running flat or filling up", "runs flat or fills up", "does neither"),
        feared="empty",
        panels=_STORAGE_PANELS,
        supplies=True,
        run_out="flat",
    ),
    "buffer": Setting(
        title="A network buffer",
        subject="buffer",
        level="backlog",
        start_level="Starting backlog",
        capacity="Buffer size",
        no_lid="no limit",
        floor=WallWords(
            _event("emptying", "empties", "does not empty"),
            at="empty",
            pressed="underused",
            loss="unused service",
            loss_means="the traffic that the link could have carried too",
        ),
        lid=WallWords(
            _event("dropping traffic", "drops traffic", "does not drop traffic"),
            at="full",
            pressed="dropping traffic",
            loss="traffic lost",
            loss_means="the traffic that a full buffer drops",
        ),
        either=_event("emptying or dropping traffic", "empties or drops traffic", "does neither"),
        feared="full",
        panels=_STORAGE_PANELS,
        service="Traffic lost",
        zones=THRESHOLDS,
    ),
    "reserve": Setting(
        title="A reserve of capital",
        subject="reserve",
        level="capital",
        start_level="Starting capital",
        capacity="Dividend barrier",
        no_lid="no barrier",
        floor=WallWords(
            _event("ruin", "is ruined", "is not ruined"),
            at="exhausted",
            pressed="in deficit",
            loss="capital injected",
            loss_means="the capital that is put in to keep the reserve from ruin",
        ),
        lid=WallWords(
            _event("a dividend", "pays a dividend", "does not pay a dividend"),
            at="at the dividend barrier",
            pressed="paying dividends",
            loss="dividends",
            loss_means="the capital above the dividend barrier, which is paid out",
        ),
        either=_event("ruin or a dividend", "is ruined or pays a dividend", "does neither"),
        feared="empty",
        panels=("risk", "quantiles", "starting", "level", "transforms", "supply", "long_run"),
        service="Injections",
        chances=(0.001, 0.005, 0.01, 0.05, 0.1, 0.5),
        zones=ZoneWords("Dividend thresholds", "dividend threshold", "dividends withheld"),
    ),
    "price": Setting(
        title="A price and its barriers",
        subject="price",
        level="price",
        start_level="Gap to barrier",
        capacity="Upper barrier",
        no_lid="no upper barrier",
        floor=WallWords(
            _event(
                "touching the barrier",
                "touches the barrier",
                "does not touch the barrier",
                label="The barrier",
            ),
            at="at the barrier",
            pressed="held at the barrier",
            loss="push from the barrier",
            loss_means="the push that keeps the price above the barrier",
        ),
        lid=WallWords(
            _event(
                "touching the upper barrier",
                "touches the upper barrier",
                "does not touch the upper barrier",
                label="The upper barrier",
            ),
            at="at the upper barrier",
            pressed="held at the upper barrier",
            loss="push from the upper barrier",
            loss_means="the push that keeps the price below the upper barrier",
        ),
        either=_event(
            "touching either barrier", "touches a barrier", "touches neither", "Either barrier"
        ),
        feared="empty",
        panels=("risk", "quantiles", "transforms", "starting"),
        zones=THRESHOLDS,
    ),
}
