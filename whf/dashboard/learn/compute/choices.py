"""The choices on the Learn page, made valid for one scenario.

A link can hold any values, and an edit can outdate them. So a choice that the model no longer
offers gives way to a default, and a number is brought within its slider's range.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from whf.dashboard.compute.entry import Entry, entries
from whf.dashboard.learn.compute.paths import window
from whf.dashboard.learn.compute.shortcut import first_switches
from whf.scenario import Scenario
from whf.scenario.view.learn import LearnView

MOST_BATCHES, LARGEST_BATCH = 100, 10_000  # of paths, in step 1
HASTES = 0.25, 5.0  # the range of `Choices.haste`


@dataclass(frozen=True)
class Choices:
    """`entries` may be empty, as when the level only ever rises. Check it before the others."""

    scenario: Scenario
    view: LearnView

    @cached_property
    def entries(self) -> dict[str, Entry]:
        """The entries of Π: the level starts by moving away from the barrier, and turns back.

        Noise in every state leaves Π empty. They are then those of Ψ, which only step 1 shows.
        """
        rates = self.scenario.model.regime_rates[0]
        if self.scenario.level and self.scenario.model.dynamics.noisy[0].all():
            return entries(self.scenario)
        return {
            key: entry
            for key, entry in entries(replace(self.scenario, level=0.0)).items()
            if entry.direction * rates[entry.start] < 0 and len(entry.ends)
        }

    @property
    def entry(self) -> Entry:
        return self.entries.get(self.view.entry) or next(iter(self.entries.values()))

    @property
    def batches(self) -> tuple[int, ...]:
        """How many paths each press of "Add paths" has added."""
        asked = self.view.batches[:MOST_BATCHES] or LearnView.batches
        return tuple(min(max(size, 1), LARGEST_BATCH) for size in asked)

    @cached_property
    def highest_level(self) -> float:
        """The top of step 1's slider: a distance that paths can cover in the time on show."""
        reach = np.abs(self.scenario.model.regime_rates).mean() * window(self.entry) / 2
        return _round(max(reach, 2 * self.scenario.level))

    @property
    def level(self) -> float:
        return _within(self.view.level, self.scenario.level, self.highest_level)

    @property
    def passage(self) -> Entry:
        """The entry, with its barrier at the chosen distance."""
        return replace(self.entry, level=self.level)

    @property
    def regimes(self) -> list[int]:
        """Those in which the level moves at all."""
        return np.flatnonzero(self.scenario.model.regime_rates.any(axis=1)).tolist()

    @property
    def regime(self) -> int:
        return self.view.regime if self.view.regime in self.regimes else self.regimes[0]

    @property
    def highest_c(self) -> float:
        return _round(max(4 * self.scenario.c, np.abs(self.scenario.model.generators[0]).max()))

    @property
    def c(self) -> float:
        return _within(self.view.c, self.scenario.c, self.highest_c)

    @property
    def switch_range(self) -> tuple[float, float, float]:
        """The ends and the step of step 3's slider. It always includes the model's own time."""
        own = float(self.entry.model.switch_times[0])
        step, *_, top = first_switches(self.entry).tolist()
        return min(step, own), max(top, own), step

    @property
    def first_switch(self) -> float:
        """The first switch time that step 3 tries."""
        if self.view.switch is None:
            return float(self.entry.model.switch_times[0])
        low, high, _ = self.switch_range
        return float(min(max(self.view.switch, low), high))

    @property
    def haste(self) -> float:
        """In step 4, each regime's rate of ending times its fixed length. At 1 the means agree."""
        return float(np.clip(self.view.haste, *HASTES))


def _round(value: float) -> float:
    """The end of a slider: one significant digit, and never 0."""
    return float(f"{value or 1:.1g}")


def _within(chosen: float | None, own: float, highest: float) -> float:
    """A slider's value: the scenario's `own` until another is chosen."""
    return own if chosen is None else min(max(chosen, 0.0), highest)
