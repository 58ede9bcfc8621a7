"""What the What if page exports: its script, and the tables of its report."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from whf.analysis import Quantity, variants
from whf.dashboard.script import Writer, block, built
from whf.dashboard.what_if.compute import choices
from whf.dashboard.what_if.compute.calls import Calls, outcome, value
from whf.errors import ModelError
from whf.scenario import Scenario

_UNLESS_REFUSED = "with suppress(whf.ModelError, whf.MethodError):  # a variant may have no value"

# The statements that print each answer that has no table of its own.
_EFFECTS = """
for one in ranking:
    for move in one.moves:
        print(one.input.label, "to", move.to, move.effect)"""
_SLOPES = """
for key, derivative in derivatives.items():
    print(key, derivative.estimate or derivative)"""
_CROSSINGS = """
print(*solution.crossings, solution.curve, sep="\\n")
print("Rounded to the safe side:", [one.rounded(over={}) for one in solution.crossings])"""
_YIELDS = """
for reliability, line in yields.items():
    print(f"Demand met with a reliability of {reliability}", line, sep="\\n")
    print("Less its error, which the page rounds down:", line.values - line.errors)"""
_SHORTCUTS = """
for case in (shortcuts.averaged, *shortcuts.held):
    print(case.name, case.estimate or case.refusal)"""


def steps(scenario: Scenario) -> Iterator[str]:
    """The script's statements: the quantity as things stand, and then the chosen chart."""
    quantity, writer = choices.chosen_quantity(scenario), Writer(scenario)
    yield writer.define("quantity", quantity)
    yield writer.show(value(scenario, quantity))
    if scenario.variants:  # the headline gives the difference from the baseline
        with suppress(ModelError):
            yield from _variant(scenario, quantity, 1, writer)
    now = baseline = None
    # Solving takes time, and only a small risk's tolerance and the default target depend on it.
    if quantity.definition.takes_rtol or scenario.view.what_if.question == "target":
        now = outcome(scenario, quantity).estimate
        baseline = outcome(scenario, quantity, 1).estimate if scenario.variants else now
    with suppress(ModelError):  # then the page has no chart either
        yield from _chart(Calls(scenario, quantity, now, baseline), writer)


def _chart(calls: Calls, writer: Writer) -> Iterator[str]:
    view, question = calls.scenario.view.what_if, choices.chosen_question(calls.scenario)
    if question == "ranking":
        items = choices.ranked_inputs(calls.scenario, calls.quantity)
        yield writer.assign(calls.ranking(items)) + _EFFECTS
        if view.slope == choices.EVERY_INPUT:
            yield writer.assign(calls.slopes()) + _SLOPES
        yield from (writer.show(calls.slope(item)) for item in items if item.key == view.slope)
    elif question == "heat":
        yield writer.show(calls.heat_map())
    elif question == "target":
        yield writer.assign(calls.search()) + _CROSSINGS.format(
            calls.quantity.definition.more_is_better
        )
    elif question == "yield":
        yield writer.assign(calls.storage_yield()) + _YIELDS
    elif question == "shortcuts":
        yield writer.assign(calls.shortcuts()) + _SHORTCUTS
    else:
        yield from _comparison(calls, writer)


def _comparison(calls: Calls, writer: Writer) -> Iterator[str]:
    """The curve of the scenario, and of each variant that has the quantity and the input."""
    yield writer.show(calls.curve())
    for case in range(1, len(calls.scenario.variants) + 1):
        with suppress(ModelError):
            if case > 1:  # the baseline has been defined for the headline
                yield from _variant(calls.scenario, calls.quantity, case, writer)
            yield writer.show(calls.curve(case))


def _variant(scenario: Scenario, quantity: Quantity, case: int, writer: Writer) -> Iterator[str]:
    """Define a variant and print its value. Raises `ModelError` if it has no such quantity."""
    call, variant = value(scenario, quantity, case), scenario.variants[case - 1]
    yield writer.define(f"variant_{case}", variants.problem(variant), built(variant, scenario))
    yield "from contextlib import suppress"
    yield block(_UNLESS_REFUSED, writer.show(call))


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """The chosen quantity, now and in each variant that has it."""
    quantity = choices.chosen_quantity(scenario)
    rows = [{"case": "Now"} | value(scenario, quantity)()._asdict()]
    for case in range(1, len(scenario.variants) + 1):
        found = outcome(scenario, quantity, case)
        if found.estimate:
            rows.append({"case": found.name} | found.estimate._asdict())
    unit = quantity.unit(scenario)
    yield quantity.label(scenario) + (unit and f" ({unit})"), pd.DataFrame(rows)
