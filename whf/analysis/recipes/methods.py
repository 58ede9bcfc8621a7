"""The Methods page. Times, and how far a study goes, depend on the machine."""

import pandas as pd

from whf.analysis import accuracy
from whf.analysis.cost import cost
from whf.analysis.entry import entries
from whf.analysis.recipes import Show
from whf.scenario import Scenario


def reference(scenario: Scenario, show: Show) -> None:
    """The value that every method is compared with."""
    offered = entries(scenario)
    entry = offered.get(scenario.view.methods.entry) or next(iter(offered.values()))
    show(f"Reference for {entry.label}", pd.DataFrame([accuracy.reference(entry)]))


def table(scenario: Scenario, show: Show) -> None:
    """Every method at its default setting."""
    offered = entries(scenario)
    entry = offered.get(scenario.view.methods.entry) or next(iter(offered.values()))
    show("Every method", pd.DataFrame(accuracy.compare(entry, scenario.view.seed)))


def convergence(scenario: Scenario, show: Show) -> None:
    """Every method at rising orders."""
    offered = entries(scenario)
    entry = offered.get(scenario.view.methods.entry) or next(iter(offered.values()))
    for method, trials in accuracy.convergence(entry, scenario.view.seed).items():
        show(method, pd.DataFrame(trials))


def switches(scenario: Scenario, show: Show) -> None:
    """Every method on ever longer schedules; `order` counts the switches."""
    offered = entries(scenario)
    entry = offered.get(scenario.view.methods.entry) or next(iter(offered.values()))
    for method, trials in cost(entry).items():
        show(method, pd.DataFrame(trials))


STUDIES = {"table": table, "order": convergence, "time": convergence, "cost": switches}
