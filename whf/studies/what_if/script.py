"""The What if page. Risks are probabilities here, where the page shows percentages."""

from contextlib import suppress

import pandas as pd

from whf.analysis import sensitivity, variants
from whf.analysis.curves import curve
from whf.analysis.heat_map import heat_map
from whf.analysis.ignoring_time import ignoring_time
from whf.analysis.targets import solve_for
from whf.errors import MethodError, ModelError
from whf.scenario import Scenario
from whf.studies.recipes import Show
from whf.studies.what_if import choices


def headline(scenario: Scenario, show: Show) -> None:
    """The chosen quantity, now and in each variant that has it."""
    quantity = choices.chosen_quantity(scenario)
    rows = [{"case": "Now"} | quantity.evaluate(scenario)._asdict()]
    for case in scenario.variants:
        with suppress(ModelError):
            found = variants.same_quantity(quantity, scenario, case).evaluate(case)
            rows.append({"case": case.name} | found._asdict())
    show(quantity.label(scenario), pd.DataFrame(rows))


def compare(scenario: Scenario, show: Show) -> None:
    """A curve for the scenario, and for each variant that has the same quantity and input."""
    quantity = choices.chosen_quantity(scenario)
    axis = choices.chosen_axis(scenario, quantity, "against")
    tol = choices.chart_tol(scenario, quantity)
    points = axis.points(choices.curve_points(scenario, quantity, axis.input))
    for name, case in [*((v.name, v) for v in scenario.variants), ("Now", scenario)]:
        with suppress(ModelError):
            own = variants.same_quantity(quantity, scenario, case)
            line = curve(
                case, own, variants.same_input(axis.input, scenario, case), points, tol=tol
            )
            show(f"{name}, against {axis.input.label}", pd.DataFrame(vars(line)))


def ranking(scenario: Scenario, show: Show) -> None:
    """The change when each input moves down and up."""
    quantity = choices.chosen_quantity(scenario)
    items, share = choices.ranked_inputs(scenario, quantity), choices.chosen_share(scenario)
    tol = choices.chart_tol(scenario, quantity) / 10
    ranked = sensitivity.sensitivities(scenario, quantity, items, share=share, tol=tol)
    moves = [(one.input.label, move.to, *move.effect) for one in ranked for move in one.moves]
    show("Changes", pd.DataFrame(moves, columns=["input", "to", "change", "error", "converged"]))
    for item in items:
        if item.key == scenario.view.what_if.slope:
            slope = sensitivity.slope(scenario, quantity, item, tol=tol / 10)
            sides = {side: found._asdict() for side, found in vars(slope).items() if found}
            show(f"Slope with respect to {item.label}", pd.DataFrame(sides).T)


def heat(scenario: Scenario, show: Show) -> None:
    """The quantity over two inputs."""
    quantity = choices.chosen_quantity(scenario)
    across, up = (choices.chosen_axis(scenario, quantity, name) for name in ("across", "up"))
    cells, tol = choices.chosen_cells(scenario, quantity), choices.chart_tol(scenario, quantity)
    grid = across.input, across.points(cells), up.input, up.points(cells)
    found = heat_map(scenario, quantity, *grid, tol=tol)
    title = f"{up.input.label} down the side, {across.input.label} across"
    show(title, pd.DataFrame(found.values, found.ys, found.xs))
    show("Their errors", pd.DataFrame(found.errors, found.ys, found.xs))


def target(scenario: Scenario, show: Show) -> None:
    """The values of one input at which the quantity meets its target."""
    quantity = choices.chosen_quantity(scenario)
    axis = choices.chosen_axis(scenario, quantity, "unknown")
    tol = choices.chart_tol(scenario, quantity)
    usual = None
    with suppress(ModelError, MethodError):
        baseline = (*scenario.variants, scenario)[0]
        usual = variants.same_quantity(quantity, scenario, baseline).evaluate(baseline)
    item, goal = axis.input, choices.chosen_target(scenario, usual)
    points = choices.curve_points(scenario, quantity, item)
    found = solve_for(
        scenario, quantity, item, goal, between=axis.between, points=points, tol=tol / 10
    )
    show(f"Where {item.label} gives {goal:g}", pd.DataFrame(found.crossings))
    show(f"Against {item.label}", pd.DataFrame(vars(found.curve)))


def shortcuts(scenario: Scenario, show: Show) -> None:
    """The answers of models that ignore time."""
    quantity = choices.chosen_quantity(scenario)
    found = ignoring_time(scenario, quantity, window=choices.chosen_window(scenario, quantity))
    rows = [(o.name, *o.estimate) for o in (found.averaged, *found.held) if o.estimate]
    show("Ignoring time", pd.DataFrame(rows, columns=["model", "value", "error", "converged"]))


QUESTIONS = {
    "compare": compare,
    "ranking": ranking,
    "heat": heat,
    "target": target,
    "shortcuts": shortcuts,
}
