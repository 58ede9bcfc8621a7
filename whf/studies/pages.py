"""Which recipes give what a page shows."""

from collections.abc import Mapping
from typing import Any

from whf.scenario import Scenario
from whf.studies.explore import script as explore
from whf.studies.explore.exploration import exploration
from whf.studies.learn import script as learn
from whf.studies.methods import script as methods
from whf.studies.recipes import Recipe
from whf.studies.tank import script as tank
from whf.studies.what_if import script as what_if


def recipes(page: str, scenario: Scenario) -> tuple[list[Recipe], list[Recipe]]:
    """The recipes for the page's headlines and tables, and those for its charts."""
    view = scenario.view
    if page == "tank":
        panel = _chosen(tank.PANELS, view.tank.panel)
        if panel in (tank.quantiles, tank.transforms):
            return [tank.headline, panel], []
        return [tank.headline], [panel]
    if page == "what_if":
        return [what_if.headline], [_chosen(what_if.QUESTIONS, view.what_if.question)]
    if page == "learn":
        return [learn.true_value], [_chosen(learn.STEPS, view.learn.step)]
    if page == "methods":
        return [methods.reference], [_chosen(methods.STUDIES, view.methods.study)]
    on_tank = exploration(scenario).show == "tank"
    return [explore.transforms if on_tank else explore.matrices], [explore.chart]


def _chosen(options: Mapping[Any, Recipe], key: object) -> Recipe:
    """As on a page, a stale choice means the first."""
    return options.get(key, next(iter(options.values())))
