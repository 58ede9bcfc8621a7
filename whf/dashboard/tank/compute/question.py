"""What the Tank page is asked, and the words it answers in. All text here is plain."""

from dataclasses import dataclass
from typing import Any

from whf.dashboard.compute.defaults import asked, cycle_name, with_tank
from whf.dashboard.tank.compute.walls import Wall
from whf.model import USUAL, Event
from whf.model.events import WALLS, exits
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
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
        dynamics, wording = self.tank.model.dynamics, self.wording
        floor = Wall("empty", "time_short", "shortfall", wording.floor, dynamics.mirrored())
        lid = Wall("full", "time_spilling", "spill", wording.lid, dynamics)
        return [floor, lid] if self.tank.capacity else [floor]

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
        return f"{'within' if self.scenario.time_unit else 'by'} {self.time(self.scenario.horizon)}"

    @property
    def starting(self) -> str:
        """For example "starting with 45 of 70 ML in state “Low”"."""
        scenario, tank = self.scenario, self.tank
        held = f"{self.amount(tank.level)} ({self.wording.no_lid})"
        if tank.capacity:
            held = f"{words.number(tank.level, 6)} of {self.amount(tank.capacity)}"
        state = f"in state “{scenario.start_label}”"
        if isinstance(scenario.start, tuple):
            state = f"in a state drawn from {scenario.start_label}"
        elif scenario.start == USUAL:
            state = "in a state drawn " + scenario.start_label
        return f"starting with {held} {state}"

    @property
    def why_impossible(self) -> str:
        """For a risk that is exactly 0: why no path has the event within the horizon."""
        return ", and ".join(dict.fromkeys(map(self._why_not, exits(self.event))))

    def _why_not(self, event: Event) -> str:
        (direction, distance), level = self.tank.approach(event), self.wording.level
        towards = self.tank.model.dynamics.towards(direction)
        if not towards.can_rise.any():
            return f"the {level} never {'falls' if direction < 0 else 'rises'}"
        least = 0.0 if towards.can_leap.any() else distance / float(towards.rates.max())
        if least >= self.scenario.horizon:
            return f"even at its fastest, the {level} takes {self.time(least, 3)} to get there"
        when = "first and in time" if WALLS[event].rear_absorbs else "in time"
        return f"no run of states that the chain can take gets the {level} there {when}"

    def time(self, value: float, digits: int = 6) -> str:
        text = words.amount(value, self.scenario.time_unit, digits)
        return text if self.scenario.time_unit else f"time {text}"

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
