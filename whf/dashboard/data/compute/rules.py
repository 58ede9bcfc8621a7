"""How the tank is run: a steady flow for each regime, and the stages of restrictions."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from whf import checks
from whf.errors import ModelError
from whf.fitting.cycles import Cycle
from whf.io.numbers import format_number, parse_number
from whf.model.arguments import ByState
from whf.model.zones import as_restrictions, check_zones
from whf.scenario.rules import next_stage

Stages = tuple[tuple[float, float], ...]
"""Each stage's share of the capacity, and its cut of the demand."""
Cells = Mapping[tuple[int, int], str]

STAGE_COLUMNS = ("the trigger", "the cut")


class Pattern(NamedTuple):
    """A flow for each of the equal parts of a year, a week or a day."""

    cycle: str
    flows: tuple[float, ...]

    def on(self, cycle: Cycle) -> tuple[float, ...]:
        """Its mean over each regime of a fit. On a cycle of another length, its mean throughout."""
        if (cycle.name, cycle.regimes) == (self.cycle, len(self.flows)):
            return self.flows
        flows = self.flows if cycle.name == self.cycle else [np.mean(self.flows)]
        means = np.repeat(flows, cycle.regimes).reshape(cycle.regimes, -1).mean(axis=1)
        return tuple(float(f"{mean:.6g}") for mean in means)


def regime_word(cycle: Cycle) -> str:
    """What one regime is, as in "by month"."""
    named = {("year", 12): "month", ("year", 4): "quarter", ("week", 7): "day", ("day", 24): "hour"}
    return named.get((cycle.name, cycle.regimes), f"part of the {cycle.name}")


def typed_pattern(flows: list[float], cells: Cells, cycle: Cycle, side: str) -> Pattern:
    """The flows, with what was typed over some of them."""
    for (row, _), text in cells.items():
        place = f"The {side} for {cycle.regime_names[row]}"
        flows = [*flows[:row], checks.number(parse_number(text, place), place), *flows[row + 1 :]]
    return Pattern(cycle.name, tuple(flows))


def with_stage(stages: Stages) -> Stages:
    """One more, below the others and with a deeper cut."""
    new = next_stage(as_restrictions(stages)[-1] if stages else None)
    return _checked((*stages, (float(new.share), float(new.cut))))


def typed_stages(stages: Stages, cells: Cells) -> Stages:
    """The stages, with the percentages that were typed over some of them."""
    table = [list(stage) for stage in stages]
    for (row, column), text in cells.items():
        place = f"Stage {row + 1}: {STAGE_COLUMNS[column]}"
        table[row][column] = share_of(parse_number(text.strip().removesuffix("%"), place), place)
    return _checked(tuple((share, cut) for share, cut in table))


def share_of(percentage: float, place: str) -> float:
    if not 0 <= percentage <= 100:
        raise ModelError(f"{place} is {format_number(percentage)}%; it must be from 0 to 100%.")
    return float(f"{percentage / 100:.15g}")


def percentage_of(share: float) -> float:
    return float(f"{100 * share:.13g}")


def _checked(stages: Stages) -> Stages:
    check_zones(as_restrictions(stages), ByState(["any"], 1, None), capacity=1.0)
    return stages
