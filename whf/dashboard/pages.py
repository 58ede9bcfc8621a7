"""The list of pages, with what each one exports. It imports no Streamlit, as workers load it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from whf.dashboard.compute.defaults import with_tank
from whf.dashboard.data import script as data
from whf.dashboard.explore import script as explore
from whf.dashboard.learn import script as learn
from whf.dashboard.methods import script as methods
from whf.dashboard.script import python_script
from whf.dashboard.tank import script as tank
from whf.dashboard.what_if import script as what_if
from whf.scenario import Scenario

Tables = Iterable[tuple[str, Any]]
"""Titles, each with a `Result`, an `Estimate` or a `DataFrame` that has `value` and `error`."""


@dataclass(frozen=True)
class Page:
    """A page's entry in the navigation bar, and its exports.

    Its key in `PAGES` is also its address, its folder here, and the stem of its file in `pages/`.
    """

    title: str
    icon: str  # a Material symbol
    steps: Callable[[Scenario], Iterable[str]]  # of its script; see `whf.dashboard.script`
    tables: Callable[[Scenario], Tables]  # for its report, beside the charts
    subject: Callable[[Scenario], Scenario] = lambda scenario: scenario
    """The scenario that its numbers are about, if it fills in one of its own."""

    def script(self, scenario: Scenario, headlines: Iterable[str] = ()) -> str:
        """A program that recomputes what the page shows. It quotes the page's `headlines`."""
        subject = self.subject(scenario)
        return python_script(subject, self.steps(subject), headlines)


PAGES = {
    "explore": Page("Explore", "show_chart", explore.steps, explore.tables),
    "tank": Page("Tank", "water_drop", tank.steps, tank.tables, with_tank),
    "data": Page("Data", "upload_file", data.steps, data.tables, data.subject),
    "what_if": Page("What if", "tune", what_if.steps, what_if.tables),
    "learn": Page("Learn", "school", learn.steps, learn.tables, learn.subject),
    "methods": Page("Methods", "speed", methods.steps, methods.tables),
}
"""In the order of the navigation bar. The first is the home page."""
