"""What the Tank page is asked, and the words it answers in. All text here is plain."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from whf.dashboard.compute.defaults import asked, cycle_name, with_tank
from whf.dashboard.tank.compute.walls import Wall
from whf.model import USUAL, Event
from whf.model.dynamics import Dynamics
from whf.model.events import WALLS, exits, zone_event
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.scenario.dates import Dates
from whf.tank import Tank
from whf.text import digits, words
from whf.text.settings import Setting


@dataclass(frozen=True)
class Question:
    """A scenario with a tank, which is a default one if it had none, and one event of that tank."""

    scenario: Scenario
    tank: Tank
    event: Event

    @classmethod
    def of(cls, scenario: Scenario) -> "Question":
        return cls(with_tank(scenario), *asked(scenario))

    @property
    def stages(self) -> list["Question"]:
        """The same question about each zone from the highest down, and then about the feared wall.

        A tank with no zones has none.
        """
        zones = [*map(zone_event, range(len(self.tank.zones)))]
        events = zones and [*zones, self.feared_wall.event]
        return [replace(self, event=cast(Event, event)) for event in events]

    @property
    def wording(self) -> Setting:
        return self.scenario.wording

    @property
    def event_name(self) -> str:
        return self.wording.events[self.event].name

    @property
    def panel(self) -> str:
        """The chosen panel, or the first if the setting does not offer that one."""
        chosen, offered = self.scenario.view.tank.panel, self.wording.panels
        return chosen if chosen in offered else offered[0]

    @property
    def walls(self) -> list[Wall]:
        """The floor, and then the lid if there is one."""
        wording, capacity = self.wording, self.tank.capacity
        floor = Wall("empty", "time_short", "shortfall", wording.floor, self._at(0).mirrored())
        if not capacity:
            return [floor]
        return [floor, Wall("full", "time_spilling", "spill", wording.lid, self._at(capacity))]

    def _at(self, level: float) -> Dynamics:
        """The law of motion with the rates that hold at this level."""
        dynamics = self.tank.scheduled
        zones = (dynamics.triggers >= level).sum(axis=1)
        return replace(dynamics, rates=dynamics.zone_rates[np.arange(len(zones)), zones], zones=())

    @property
    def walls_by_concern(self) -> list[Wall]:
        """The same, beginning with the one whose losses matter in this setting."""
        return sorted(self.walls, key=lambda wall: wall.event != self.wording.feared)

    @property
    def feared_wall(self) -> Wall:
        return self.walls_by_concern[0]

    @property
    def sampling(self) -> dict[str, Any]:
        """The keywords that every simulation takes."""
        return {"paths": self.scenario.view.paths, "seed": self.scenario.view.seed}

    @property
    def cycle(self) -> str:
        """What a period is called: year, week, day or period."""
        return cycle_name(self.scenario)

    @property
    def per(self) -> str:
        """What the long run's totals are for: "per year" or, with no period, "per day"."""
        unit = words.singular(self.scenario.time_unit) or "unit of time"
        return f"per {self.cycle if self.scenario.model.period else unit}"

    @property
    def regimes_ahead(self) -> list[int]:
        """For each regime of `tank.ahead`, the position of the model's own."""
        return self.tank.model.seen_from(self.tank.start_time)[0].tolist()

    @property
    def seasonal(self) -> bool:
        """Whether the settled tank follows a cycle."""
        return len(self.scenario.model.lasting.generators) > 1

    @property
    def risk_title(self) -> str:
        """For example "Chance of running dry within 90 days"."""
        return f"Chance of {self.event_name} {self.within}"

    @property
    def within(self) -> str:
        """For example "within 90 days" or, with no unit of time, "by time 90"."""
        time = self.time(self.scenario.horizon)
        if self.scenario.time_unit:
            return f"within {time}"
        return f"by {time} after the start" if self.tank.start_time else f"by {time}"

    @property
    def start_date(self) -> str:
        """For example "1 August", "06:00" or "time 3"."""
        dates, time = Dates.of(self.scenario), self.tank.start_time
        return (
            dates.text(time) if dates else f"time {words.amount(time, self.scenario.time_unit, 6)}"
        )

    @property
    def time_axis(self) -> str:
        """The name of a time that counts from the start."""
        if not self.tank.start_time:
            return "Time"
        return f"Time from {self.start_date if Dates.of(self.scenario) else 'the start'}"

    @property
    def likeliest_start(self) -> str:
        """For a start that is a vector of chances: "“Low” (62%)"."""
        chances = np.asarray(self.scenario.start)
        name = self.scenario.model.states[chances.argmax()]
        return f"“{name}” ({digits.chance(float(chances.max()), brief=True)})"

    @property
    def starting(self) -> str:
        """For example "starting on 1 August with 45 of 70 ML in state “Low”"."""
        scenario, tank = self.scenario, self.tank
        held = f"{self.amount(tank.level)} ({self.wording.no_lid})"
        if tank.capacity:
            held = f"{words.number(tank.level, 6)} of {self.amount(tank.capacity)}"
        state = f"in state “{scenario.start_label}”"
        if isinstance(scenario.start, tuple):
            state = f"in an uncertain state, most likely {self.likeliest_start}"
        elif scenario.start == USUAL:
            state = "in a state drawn " + scenario.start_label
        when = f" at {self.start_date}" if tank.start_time else ""
        if dates := Dates.of(scenario):
            when = f" {dates.on(tank.start_time)}"
        return f"starting{when} with {held} {state}"

    @property
    def starts_there(self) -> bool:
        """Whether the event is a zone's, and the level starts at or below its trigger."""
        triggers = self.tank.barrier(self.event)
        return triggers is not None and bool(self.tank.level <= triggers[0])

    @property
    def why_impossible(self) -> str:
        """For a risk that is exactly 0: why no path has the event within the horizon."""
        return ", and ".join(dict.fromkeys(map(self._why_not, exits(self.event))))

    def _why_not(self, event: Event) -> str:
        tank, level = self.tank, self.wording.level
        if (triggers := tank.barrier(event)) is None:
            direction, distance = tank.approach(event)
        else:
            direction, distance = -1.0, tank.level - float(triggers.max())
        fastest = float((direction * tank.dynamics.zone_rates).max())
        leaps = tank.model.dynamics.towards(direction).can_leap.any()
        if fastest <= 0 and not leaps:
            return f"the {level} never {'falls' if direction < 0 else 'rises'}"
        if direction < 0 and triggers is None and not leaps and (name := self._holding_zone):
            return f"{name} holds the {level} up"
        least = 0.0 if leaps else distance / fastest
        if least >= self.scenario.horizon:
            return f"even at its fastest, the {level} takes {self.time(least, 3)} to get there"
        when = "first and in time" if event in WALLS and WALLS[event].rear_absorbs else "in time"
        return f"no run of states that the chain can take gets the {level} there {when}"

    @property
    def _holding_zone(self) -> str:
        """The name of the lowest zone, if the level starts above 0 and never falls there."""
        tank = self.tank
        holds = tank.zones and tank.level and (tank.zone_rates[:, -1] >= 0).all()
        return self.wording.zones.name(len(tank.zones) - 1) if holds else ""

    def time(self, value: float, digits: int = 6) -> str:
        text = words.amount(value, self.scenario.time_unit, digits)
        return text if self.scenario.time_unit else f"time {text}"

    def moment(self, time: float) -> str:
        """A time from the start, for a sentence: "at 45 days", or "on 15 September"."""
        dates, start = Dates.of(self.scenario), self.tank.start_time
        if dates:  # after the first cycle, a date would not say which one is meant
            later = time >= dates.calendar.period
            return f"after {self.time(time, 3)}" if later else dates.on(start + time)
        return f"at {self.time(time, 3)}" + " after the start" * bool(start)

    def when(self, time: float) -> str:
        """A time of the cycle, for a sentence: "in March", or "around 3.5 days"."""
        calendar = Calendar.of(self.scenario)
        return calendar.when(time) if calendar else f"around {self.time(time, 3)}"

    def amount(self, value: float, digits: int = 6) -> str:
        return f"{words.number(value, digits)} {self.scenario.level_unit}".strip()

    def headline(self, risk: float, error: float) -> str:
        """For example "12% chance of running dry within 90 days"."""
        chance = digits.chance(risk, error, odds=True, brief=True)
        return f"{words.capitalized(chance)} chance of {self.event_name} {self.within}"
