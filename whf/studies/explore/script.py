"""The Explore page."""

import pandas as pd

import whf
from whf.analysis.curves import curves
from whf.analysis.quantities import Quantity
from whf.analysis.simulated import simulated_curves
from whf.scenario import Scenario
from whf.studies.explore.exploration import TOL, exploration, point_tolerance, tank_transforms
from whf.studies.recipes import Show


def matrices(scenario: Scenario, show: Show) -> None:
    """The passage matrices at the current point."""
    model, c, level, view = scenario.model, scenario.c, scenario.level, scenario.view
    for sign, side in (("-", "down"), ("+", "up")):
        tol = point_tolerance(scenario, Quantity("passage", sign))
        found = whf.first_passage(model, sign, c, level, tol=tol)
        show(f"Discounted chance of passage {side}", found)
        if view.paths:
            simulated = whf.simulate(model, sign, c, level, paths=view.paths, seed=view.seed)
            show(f"Passage {side}, simulated", simulated)


def transforms(scenario: Scenario, show: Show) -> None:
    """The tank's E[exp(−cτ)] at the current point."""
    tank, c, view = scenario.tank, scenario.c, scenario.view
    assert tank
    for event in dict.fromkeys(quantity.side for quantity in tank_transforms(scenario)):
        tol = point_tolerance(scenario, Quantity("transform", event))
        show(f"E[exp(−cτ)], {event}", tank.transform(event, c, tol=tol))
        if view.paths:
            simulated = tank.simulate_transform(event, c, paths=view.paths, seed=view.seed)
            show(f"E[exp(−cτ)], {event}, simulated", simulated)


def chart(scenario: Scenario, show: Show) -> None:
    """The chart's lines, and the simulated points on them."""
    plot, view = exploration(scenario), scenario.view
    question = scenario, plot.lines, plot.over
    for line, curve in curves(*question, plot.points, tol=TOL).items():
        show(f"{line.label(scenario)} against {plot.over.label}", pd.DataFrame(vars(curve)))
    if view.paths:
        found = simulated_curves(*question, plot.simulated_points, paths=view.paths, seed=view.seed)
        for line, points in found.items():
            show(f"{line.label(scenario)}, simulated", pd.DataFrame(vars(points)))
