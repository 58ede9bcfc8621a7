"""What the page is asked, and the words it answers in. All text here is plain."""

from dataclasses import dataclass

import numpy as np

from whf import words
from whf.analysis.quantities import EVENT_NAMES
from whf.model import Event
from whf.scenario import Scenario
from whf.studies.defaults import with_tank
from whf.studies.tank.outlook import asked
from whf.tank import Tank


@dataclass(frozen=True)
class Question:
    scenario: Scenario
    tank: Tank
    event: Event

    @classmethod
    def of(cls, scenario: Scenario) -> "Question":
        return cls(with_tank(scenario), *asked(scenario))

    @property
    def event_name(self) -> str:
        return EVENT_NAMES[self.event]

    def time(self, value: float, digits: int = 6) -> str:
        unit = self.scenario.time_unit
        return ("" if unit else "time ") + words.amount(value, unit, digits)

    def amount(self, value: float, digits: int = 6) -> str:
        return f"{words.number(value, digits)} {self.scenario.level_unit}".strip()

    def headline(self, risk: float, error: float) -> str:
        """For example "12% chance of running dry within 90 days"."""
        until = (
            f"{'within' if self.scenario.time_unit else 'by'} {self.time(self.scenario.horizon)}"
        )
        chance = percent(risk, error)
        return f"{chance[0].upper()}{chance[1:]} chance of {self.event_name} {until}"


def percent(chance: float, error: float) -> str:
    """Two digits of the chance, or of its complement, but none that the error does not support."""
    nearest = max(min(chance, 1 - chance), 0.0)
    if error == 0 and nearest == 0:
        return f"{chance:.0%}"
    step = max(10 ** np.ceil(np.log10(max(error, 1e-300))), 1e-4)
    if nearest < step and step <= 0.1:
        bound = step if nearest + error <= step else 2 * step
        return f"under {100 * bound:g}%" if chance < 0.5 else f"over {100 - 100 * bound:g}%"
    if step > 0.01:
        return f"roughly {round(chance, 1):.0%}"
    decimals = -np.log10(max(step, 10 ** np.floor(np.log10(nearest)) / 10)) - 2
    return f"{chance:.{round(decimals)}%}"
