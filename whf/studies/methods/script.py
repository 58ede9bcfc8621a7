"""The Methods page. Times, and how far a study goes, depend on the machine."""

import pandas as pd

from whf.analysis.entry import chosen_entry
from whf.scenario import Scenario
from whf.studies.methods import accuracy
from whf.studies.methods.cost import cost
from whf.studies.recipes import Show


def reference(scenario: Scenario, show: Show) -> None:
    """The value that every method is compared with."""
    entry = chosen_entry(scenario)
    show(f"Reference for {entry.label}", pd.DataFrame([accuracy.reference(entry)]))


def table(scenario: Scenario, show: Show) -> None:
    """Every method at its default setting."""
    entry = chosen_entry(scenario)
    show("Every method", pd.DataFrame(accuracy.compare(entry, scenario.view.seed)))


def convergence(scenario: Scenario, show: Show) -> None:
    """Every method at rising orders."""
    entry = chosen_entry(scenario)
    for method, trials in accuracy.convergence(entry, scenario.view.seed).items():
        show(method, pd.DataFrame(trials))


def switches(scenario: Scenario, show: Show) -> None:
    """Every method on ever longer schedules; `order` counts the switches."""
    entry = chosen_entry(scenario)
    for method, trials in cost(entry).items():
        show(method, pd.DataFrame(trials))


STUDIES = {"table": table, "order": convergence, "time": convergence, "cost": switches}
