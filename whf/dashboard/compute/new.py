"""The scenarios that the New dialog creates, from a kind of model, its states and a schedule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from whf.dashboard.compute.defaults import with_setting
from whf.errors import ModelError
from whf.model import USUAL, Jumps, Model
from whf.model.plumbing import Plumbing, Valves
from whf.model.spells import from_spells
from whf.model.supply import Supply
from whf.scenario import Scenario
from whf.scenario.calendar import MONTHS, WEEKDAYS
from whf.tank import Tank
from whf.text.settings import DEFAULT, SETTINGS

ModelKind = Literal["inflow", "demand", "matrices", "plumbing", "insurer"]
"""How the model is described. "inflow" and "demand" are a supply in which that side is random."""

FLOW = 10.0  # the steady side of a new supply, against which the other numbers are sized
SOLVENCY = 0.005  # the chance of ruin that a new insurer aims to stay under


@dataclass(frozen=True)
class ScheduleTemplate:
    """A schedule that the dialog offers: regimes of these lengths, repeating if there are several.

    `spell` is the mean time for which the new model's chain stays in a state.
    """

    title: str
    time_unit: str
    names: Sequence[str]
    lengths: Sequence[float]
    spell: float


SCHEDULES = {
    "seasons": ScheduleTemplate(
        "Four seasons",
        "days",
        ("Winter Dec–Feb", "Spring Mar–May", "Summer Jun–Aug", "Autumn Sep–Nov"),
        (90, 92, 92, 91),
        20,
    ),
    "months": ScheduleTemplate(
        "Twelve months", "days", MONTHS, (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31), 20
    ),
    "week": ScheduleTemplate("Seven days", "hours", WEEKDAYS, (24,) * 7, 10),
    "hours": ScheduleTemplate("24 hours", "hours", [f"{h:02}:00" for h in range(24)], (1,) * 24, 2),
    "day": ScheduleTemplate(
        "Day and night", "hours", ("Day 06–18 h", "Night 18–06 h"), (12, 12), 2
    ),
    "none": ScheduleTemplate("No change with time", "days", ("",), (365,), 20),
}
INSURER_SCHEDULES = ("seasons", "months", "none")  # those that can be counted in years


def new_scenario(
    kind: ModelKind,
    states: Sequence[str],
    schedule: ScheduleTemplate,
    name: str = "",
    level_unit: str = "",
    setting: str = DEFAULT,
) -> Scenario:
    """A tank on a model with round numbers to type over. Pipes and taps name their states."""
    if kind == "insurer":
        return replace(_insurer(states, schedule.names), name=name, level_unit=level_unit)
    ends = np.cumsum(schedule.lengths, dtype=float)
    times, period = ends[:-1], float(ends[-1]) if len(ends) > 1 else None
    plumbing = supply = None
    if kind == "plumbing":
        pace = 1 / schedule.spell
        plumbing = Plumbing(Valves(3, FLOW, opening=pace, closing=pace), Valves(1, FLOW))
        model = plumbing.model(times, period)
    else:
        if len(states) < 2:
            raise ModelError("Name at least two states, with commas between them.")
        spread = np.linspace(0, 3 * FLOW, len(states)).round(1)
        supply = Supply(2 * FLOW, spread, "demand") if kind == "demand" else Supply(spread, FLOW)
        generator = from_spells([schedule.spell] * len(states))
        model = Model([generator] * len(ends), times, supply.rates(len(ends)), states, period)
    capacity = 5 * FLOW * schedule.spell
    level = 0.0 if SETTINGS[setting].feared == "full" else capacity  # the safe end
    scenario = Scenario(
        model,
        c=float(f"{1 / ends[-1]:.1g}"),
        tank=Tank(model, level, capacity),
        plumbing=plumbing,
        supply=None if kind == "matrices" else supply,
        start=USUAL,
        horizon=float(ends[-1]),
        name=name,
        time_unit=schedule.time_unit,
        level_unit=level_unit,
        regime_names=tuple(schedule.names),
    )
    return with_setting(scenario, setting).with_view(together=kind != "plumbing")


def _insurer(states: Sequence[str], regimes: Sequence[str]) -> Scenario:
    """Steady premiums against claims, which come more often in each state than in the one before.

    Time is in years, and the regimes are equal parts of one.
    """
    if not states:
        raise ModelError("Name at least one state.")
    size, count = len(states), len(regimes)
    frequencies = FLOW * np.linspace(1, 1.5, size).round(1)
    model = Model(
        [from_spells([1.0] * size) if size > 1 else np.zeros((1, 1))] * count,
        np.arange(1, count) / count,
        [round(1.2 * frequencies.mean())] * size,
        states,
        1.0 if count > 1 else None,
        jumps=[Jumps([frequencies] * count if count > 1 else frequencies, -1.0)],
    )
    scenario = Scenario(
        model,
        c=0.03,
        level=2 * FLOW,  # so that Ψ⁻, which Learn and Methods study, is the chance of ruin
        tank=Tank(model, 2 * FLOW),
        start=USUAL,
        horizon=5.0,
        time_unit="years",
        regime_names=tuple(regimes),
        setting="reserve",
    )
    scenario = scenario.with_view("explore", show="risk", over="start_level")
    return scenario.with_view("what_if", question="target", target=SOLVENCY, log=True).with_view(
        together=True
    )
