"""What the numbers on the page mean, in plain text."""

import math
from collections.abc import Sequence

from whf.analysis.kinds.base import start_words
from whf.analysis.quantity import Approximation, Quantity
from whf.dashboard.explore.compute.exploration import Exploration
from whf.methods.simulation import Estimate
from whf.presets import DEFAULT, PRESETS
from whf.scenario import Scenario
from whf.text import digits, words

PAPER_NOTE = (
    "The paper prints 0.6501 for Π⁻: that is Gaver's inversion formula stopped at order 3, "
    "which is still 0.0006 off."
)
NOTHING = (
    "Π is empty: it needs a state in which the level moves towards the barrier and another in "
    "which it does not. Change a rate, or set the level ℓ above 0 to see Ψ."
)
NOISY = (
    "With noise in every state, the level passes its start at once, both ways, so Π is empty. "
    "The chart shows Ψ± against the level ℓ instead. Set ℓ above 0 to see its values."
)


def is_papers_question(scenario: Scenario) -> bool:
    paper = PRESETS[DEFAULT]
    return (scenario.model, scenario.c, scenario.level) == (paper.model, paper.c, paper.level)


def symbol(scenario: Scenario, sign: str) -> str:
    return ("Ψ" if scenario.level else "Π") + ("⁺" if sign == "+" else "⁻")


def chart_key(scenario: Scenario, plot: Exploration) -> str:
    key = (
        f"Lines: theory, smoothed through {plot.count} points." if plot.sparse else "Lines: theory."
    )
    key += " Dots: simulation, with 95% intervals." if scenario.view.paths else ""
    key += " Values that their error swamps are left out." if plot.log else ""
    if len(plot.lines) < len(plot.offered) and plot.show != "risk":
        key += f" Showing {len(plot.lines)} of {len(plot.offered):,} lines."
    return f"{key} {plot.over.note}".strip()


def meaning(scenario: Scenario, quantity: Quantity) -> str:
    """A sentence for one number."""
    if quantity.kind == "risk":
        return quantity.meaning(scenario)
    states = scenario.model.states
    origin = scenario.start_label if quantity.start is None else f"in “{states[quantity.start]}”"
    if quantity.kind == "transform" and scenario.tank and scenario.tank.start_time:
        origin += f" {start_words(scenario)}"
    start = f"Starting {origin}, the {_chance(scenario)}"
    if quantity.kind == "transform":
        return f"{start} of {scenario.wording.events[quantity.side].name}."
    end = "" if quantity.end is None else f", while in “{states[quantity.end]}”"
    return (
        f"{start} that the {scenario.wording.level} first {_passes(scenario, quantity.side)}{end}."
    )


def abrupt_cost(
    scenario: Scenario, line: Quantity, smooth: Approximation, abrupt: Approximation
) -> str:
    """A sentence on how far the number would move if the generator switched at once."""
    gap, lead = abrupt.minus(smooth), f"Abrupt switches would give {line.format(scenario, abrupt)}"
    if abs(gap.value) <= gap.error:
        return f"{lead}, the same to within {words.bound(gap.error)}."
    scale, unit = (100, "percentage point") if line.kind == "risk" else (1, "")
    size = digits.show(scale * abs(gap.value), scale * gap.error, 2)
    unit = f" {unit}{'s' * (size != '1')}" if unit else ""
    return f"{lead}, which is {size}{unit} too {'high' if gap.value > 0 else 'low'}."


def matrix_meaning(scenario: Scenario, sign: str) -> str:
    return (
        f"Starting in the row's state, the {_chance(scenario)} that the {scenario.wording.level} "
        f"{_passes(scenario, sign)}, and first does so in the column's state. {_discount(scenario)}"
    )


def tank_meaning(scenario: Scenario) -> str:
    return (
        f"Starting in the row's state, the {_chance(scenario)} of the column's event. "
        + _discount(scenario)
    )


def simulation_note(estimates: Sequence[Estimate], c: float) -> str:
    worst = max(estimates, key=lambda estimate: estimate.cut_off)
    note = f"95% intervals, from {worst.paths:,} paths for each row."
    if worst.cut_off * math.exp(-c * worst.horizon) > 1e-4:
        when = words.number(worst.horizon)
        note += f" Up to {worst.cut_off:.1%} had not passed when stopped at time {when}."
    return note


def _chance(scenario: Scenario) -> str:
    return "discounted chance" if scenario.c else "chance"


def _discount(scenario: Scenario) -> str:
    c = words.number(scenario.c, 6)
    return f"If that happens at time τ, it counts exp(−{c} τ)." if scenario.c else ""


def _passes(scenario: Scenario, sign: str) -> str:
    verb, side = ("rises", "above") if sign == "+" else ("falls", "below")
    distance = words.amount(scenario.level, scenario.level_unit, 6) if scenario.level else ""
    return " ".join(filter(None, (verb, distance, side, "its start")))
