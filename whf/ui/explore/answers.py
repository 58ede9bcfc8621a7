"""The numbers at the current point, remembered, and the headlines that they give."""

from html import escape as html

import streamlit as st

from whf.analysis import variants
from whf.analysis.quantities import EVENT_NAMES, Quantity, passage_block
from whf.figures import palette
from whf.methods.progress import Progress
from whf.methods.simulation import Estimate, simulate
from whf.result import Result, show
from whf.scenario import Scenario
from whf.studies.explore.exploration import Exploration, point_tolerance
from whf.tank.simulation import simulate_transform
from whf.ui import messages
from whf.ui.cache import cached
from whf.ui.explore import wording


def solved(scenario: Scenario, kind: str, side: str) -> Result:
    return _solved(variants.problem(scenario), Quantity(kind, side))


def simulated(scenario: Scenario, kind: str, side: str, totals: bool = False) -> Estimate:
    view = scenario.view
    with messages.progress("Simulating…") as report:
        question = variants.problem(scenario), Quantity(kind, side), totals
        return _simulated(*question, view.paths, view.seed, progress=report)


def headlines(scenario: Scenario, plot: Exploration) -> None:
    """The current value of the first line for each sign or event."""
    if not plot.lines:
        st.info(wording.NOTHING, icon=":material/info:")
        return
    cards, results = {}, []
    for q in plot.lines:
        if q.side in cards or _passes_at_once(scenario, q):
            continue
        results.append(result := solved(scenario, q.kind, q.side))
        found = q.read(scenario, result.values, result.error, result.converged)
        name = EVENT_NAMES[q.side].capitalize() if q.kind == "transform" else q.label(scenario)
        cards[q.side] = (
            f'<div style="border-color: {palette.colour(q.start_in(scenario))}">'
            f"<span>{html(name)}</span> <strong>{show(found.value, found.error)}</strong>"
            f"<p>{html(wording.meaning(scenario, q))}</p></div>"
        )
    paper = plot.show != "tank" and wording.is_papers_question(scenario)
    note = f"<p>{wording.PAPER_NOTE}</p>" if paper else ""
    st.html(f'<div class="whf-headlines">{"".join(cards.values())}{note}</div>')
    messages.warn_if_missed(*results)


def _passes_at_once(scenario: Scenario, q: Quantity) -> bool:
    if q.kind != "passage":
        return False
    return q.start not in passage_block(scenario, q.side, not scenario.level)[0]


@cached
def _solved(scenario: Scenario, q: Quantity) -> Result:
    return q.solve(scenario, point_tolerance(scenario, q))


@cached
def _simulated(
    scenario: Scenario, q: Quantity, totals: bool, paths: int, seed: int, progress: Progress
) -> Estimate:
    if q.kind == "transform":
        tank = q.tank_of(scenario)
        return simulate_transform(
            tank, q.side, scenario.c, paths=paths, seed=seed, progress=progress
        )
    problem = scenario.model, q.side, scenario.c, scenario.level
    return simulate(*problem, paths=paths, seed=seed, totals=totals, progress=progress)
