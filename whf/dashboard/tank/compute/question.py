"""What the Tank page is asked, and the words it answers in. All text here is plain."""

from dataclasses import dataclass
from typing import Any

from whf.dashboard.compute.defaults import asked, cycle_name, with_tank
from whf.model import USUAL, Event
from whf.scenario import Scenario
from whf.scenario.calendar import Calendar
from whf.tank import Tank
from whf.text import digits, words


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
    def event_name(self) -> str:
        return self.scenario.wording.events[self.event].name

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
        held = f"{self.amount(tank.level)} (no lid)"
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
        tank, down = self.tank, self.event == "empty"
        rates = tank.model.regime_rates
        distance = tank.level if down else (tank.capacity or 0) - tank.level
        if (fastest := float((-rates if down else rates).max())) <= 0:
            return f"the level never {'falls' if down else 'rises'}"
        if distance / fastest >= self.scenario.horizon:
            least = self.time(distance / fastest, 3)
            return f"even at its fastest, the level takes {least} to get there"
        return "no run of states that the chain can take gets the level there in time"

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
        return f"{chance[0].upper()}{chance[1:]} chance of {self.event_name} {self.within}"
