"""How well the demand is met: the reliabilities, the shortfall and the spill."""

import streamlit as st

from whf.analysis.reliability import reliability
from whf.dashboard import messages
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.compute.call import Call
from whf.dashboard.tables import show_table
from whf.dashboard.tank import figures
from whf.dashboard.tank.compute import outlook, supply
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.level import long_run
from whf.dashboard.tank.screen.running import Later, show_headline, simulated, solved
from whf.result import Result
from whf.tank.long_run import LongRun
from whf.tank.totals import Totals
from whf.text import digits, escape

TITLE = "The mean shortfall and spill so far, against time"
# The table's columns, from the left. Each appears as soon as it has been computed.
LONG_RUN, LONG_RUN_SIMULATED, HORIZON, HORIZON_SIMULATED = range(4)


def supply_headline(question: Question) -> None:
    if isinstance(settled := long_run(question), str):
        met = reliability(_totals(question).time_short, question.scenario.horizon)
        meaning = f"On average {question.within}, {question.starting}."
    else:
        met = reliability(settled.time_short)
        meaning = "In the long run."
    share = digits.chance(met.values.flat[-1], met.bounds.flat[-1], brief=True)
    show_headline(
        question,
        f"The demand is met {share} of the time",
        f"{meaning} Otherwise the tank is short: empty, with more going out than coming in.",
    )


def supply_panel(question: Question) -> Later:
    scenario, calls, settled = question.scenario, Calls(question), long_run(question)
    table, notes, chart = st.container(key="supply").empty(), st.empty(), chart_slot("totals")
    columns: dict[int, tuple[str, dict[str, str]]] = {}  # each one's title, and its cells by row

    def show() -> None:
        show_table(table, supply.supply_table(dict(columns[k] for k in sorted(columns))))

    def show_long_run(parts: dict[str, Result]) -> None:
        columns[LONG_RUN] = supply.long_run_title(question), supply.long_run_column(question, parts)
        show()

    notes.caption(escape.markdown(_notes(question, settled if isinstance(settled, str) else "")))
    if not isinstance(settled, str):
        show_long_run({name: getattr(settled, name) for name in supply.TOTALS})
    with chart, messages.guard():
        totals = _totals(question)
        cells = supply.horizon_column(question, totals.parts())
        columns[HORIZON] = supply.horizon_title(question), cells
        show()
        show_chart(figures.totals_figure(question, totals, None), "totals", TITLE, slot=chart)
        messages.warn_if_missed(*totals.parts().values())
    if not isinstance(settled, str):  # the share of periods takes a solve of its own
        call = Call(LongRun.parts, settled)
        parts = solved(question, "the share of periods", call, of="long_run")
        show_long_run(parts)
        messages.warn_if_missed(*parts.values())

    def add_simulation() -> None:
        found = simulated(question, "the totals", calls.simulated_totals())
        # The space tells this title from the other simulation's.
        columns[HORIZON_SIMULATED] = "Simulated ", supply.horizon_column(question, found.parts())
        show()
        show_chart(figures.totals_figure(question, totals, found), "totals", TITLE, slot=chart)
        if LONG_RUN in columns:
            until = outlook.SETTLING_PERIODS * (scenario.model.period or 0)
            long = simulated(question, "the long run", calls.simulated_long_run(), until=until)
            cells = supply.long_run_column(question, long.parts())
            columns[LONG_RUN_SIMULATED] = "Simulated", cells
            show()

    return add_simulation if HORIZON in columns else None


def _totals(question: Question) -> Totals:
    return solved(question, "the totals", Calls(question).totals(), of="totals", solves=2)


def _notes(question: Question, no_long_run: str) -> str:
    scenario, cycle = question.scenario, question.cycle
    notes = [no_long_run]
    if scenario.model.period and not no_long_run:
        notes.append(f"By {cycle}: the share of {cycle}s with no shortage at all.")
    if not no_long_run:
        notes.append(
            "By volume: the share of the demand that is supplied."
            if scenario.flows
            else "Reliability by volume needs the model described as supply and demand."
        )
    notes.append(f"The totals {question.within} are means, {question.starting}.")
    if scenario.model.killing.any():
        notes.append("A killed path is neither short nor spilling.")
    if scenario.view.paths:
        notes.append("± covers the 95% interval.")
    return " ".join(notes)
