"""What is lost at the walls, and how well the demand is met."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from whf.analysis.measures import VOLUME
from whf.analysis.reliability import BY_TIME, BY_VOLUME, reliability
from whf.dashboard import messages
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.compute.call import Call
from whf.dashboard.tables import show_table
from whf.dashboard.tank.compute import outlook, service, supply
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.figures.level import totals_figure
from whf.dashboard.tank.screen.level import long_run
from whf.dashboard.tank.screen.running import Later, show_headline, simulated, solved
from whf.result import Result
from whf.tank.long_run import LongRun
from whf.tank.totals import Totals
from whf.text import digits, escape, words

# The table's columns, from the left. Each appears as soon as it has been computed.
LONG_RUN, LONG_RUN_SIMULATED, HORIZON, HORIZON_SIMULATED = range(4)


def supply_headline(question: Question) -> None:
    """A reliability where one tells the truth, and otherwise the loss that matters."""
    scenario = question.scenario
    if service.applies(question) and not isinstance(settled := long_run(question), str):
        sentence = service.sentence(question, _all_parts(question, settled))
        show_headline(question, words.capitalized(sentence), service.meaning(question))
    elif BY_TIME.suits(scenario):
        _time_headline(question)
    elif BY_VOLUME.suits(scenario) and not isinstance(settled := long_run(question), str):
        _volume_headline(question, settled)
    else:
        _loss_headline(question)


def _volume_headline(question: Question, settled: LongRun) -> None:
    met = BY_VOLUME.of(question.scenario, settled)
    share = words.capitalized(digits.chance(float(met), met.error, brief=True))
    loss = f"{question.wording.floor.loss} is {supply.long_run_loss(question, settled)}"
    show_headline(question, f"{share} of the demand is met", f"In the long run. The {loss}.")


def _loss_headline(question: Question) -> None:
    wall = question.feared_wall
    loss = getattr(_totals(question), wall.loss)
    amount = VOLUME.format(question.scenario, loss.values[-1, 0], loss.bounds[-1, 0])
    show_headline(
        question,
        f"{words.capitalized(wall.words.loss)} {question.within}: {amount} on average",
        f"That is {wall.words.loss_means}, {question.starting}.",
    )


def _time_headline(question: Question) -> None:
    if isinstance(settled := long_run(question), str):
        met = reliability(_totals(question).time_short, question.scenario.horizon)
        meaning = f"On average {question.within}, {question.starting}."
    else:
        met = reliability(settled.time_short)
        meaning = "In the long run."
    share = digits.chance(met.values.flat[-1], met.bounds.flat[-1], brief=True)
    if question.tank.zones:
        meaning += f" Time in a {question.wording.zones.noun} counts as met."
    subject, floor = question.wording.subject, question.wording.floor
    show_headline(
        question,
        f"The demand is met {share} of the time",
        f"{meaning} Otherwise the {subject} is {floor.pressed}: {floor.at}, with more going out "
        "than coming in.",
    )


def supply_panel(question: Question) -> Later:
    scenario, calls, settled = question.scenario, Calls(question), long_run(question)
    shares = _service_table(question, settled)
    table, notes, chart = st.container(key="supply").empty(), st.empty(), chart_slot("totals")
    losses = " and ".join(wall.words.loss for wall in question.walls_by_concern)
    by_period = question.wording.supplies or bool(question.tank.zones)
    title = f"The mean {losses} so far, against time"
    columns: dict[int, tuple[str, dict[str, str]]] = {}  # each one's title, and its cells by row

    def show() -> None:
        show_table(table, supply.supply_table(dict(columns[k] for k in sorted(columns))))

    def show_long_run(parts: dict[str, Result]) -> None:
        columns[LONG_RUN] = supply.long_run_title(question), supply.long_run_column(question, parts)
        show()

    notes.caption(escape.markdown(_notes(question, settled if isinstance(settled, str) else "")))
    if not isinstance(settled, str):
        at_once = {k: found for k in supply.TOTALS if (found := getattr(settled, k)) is not None}
        show_long_run(at_once)
        if not by_period:  # or else it is said below, with the share of periods
            messages.warn_if_missed(*at_once.values())
    with chart, messages.guard():
        totals = _totals(question)
        cells = supply.horizon_column(question, totals.parts())
        columns[HORIZON] = supply.horizon_title(question), cells
        show()
        show_chart(totals_figure(question, totals, None), "totals", title, slot=chart)
        messages.warn_if_missed(*totals.parts().values())
    # The share of periods takes a solve of its own.
    if by_period and not isinstance(settled, str):
        parts = _all_parts(question, settled)
        show_long_run(parts)
        messages.warn_if_missed(*parts.values())

    def add_simulation() -> None:
        found = simulated(question, "the totals", calls.simulated_totals())
        # The space tells this title from the other simulation's.
        columns[HORIZON_SIMULATED] = "Simulated ", supply.horizon_column(question, found.parts())
        show()
        show_chart(totals_figure(question, totals, found), "totals", title, slot=chart)
        if LONG_RUN in columns:
            until = outlook.SETTLING_PERIODS * (scenario.model.period or 0)
            long = simulated(question, "the long run", calls.simulated_long_run(), until=until)
            cells = supply.long_run_column(question, long.parts())
            columns[LONG_RUN_SIMULATED] = "Simulated", cells
            show()
            if shares:
                shares(long.parts())

    return add_simulation if HORIZON in columns else None


def _service_table(
    question: Question, settled: LongRun | str
) -> Callable[[dict[str, Any]], None] | None:
    """Under restrictions, draw the three kinds of supply. What is returned adds simulation."""
    if isinstance(settled, str) or not service.applies(question):
        return None
    parts, place = _all_parts(question, settled), st.container(key="service", gap="xxsmall")
    sentence, table = place.empty(), place.empty()
    show_table(table, service.table(question, parts, None))
    place.caption(service.note(question))

    def add_simulation(found: dict[str, Any]) -> None:
        sentence.markdown(escape.markdown(f"Simulated: {service.sentence(question, found)}."))
        show_table(table, service.table(question, parts, found))

    return add_simulation


def _all_parts(question: Question, settled: LongRun) -> dict[str, Result]:
    call, solves = Call(LongRun.parts, settled), 1 + len(question.tank.zones)
    return solved(question, "the share of periods", call, of="long_run", solves=solves)


def _totals(question: Question) -> Totals:
    return solved(question, "the totals", Calls(question).totals(), of="totals", solves=2)


def _notes(question: Question, no_long_run: str) -> str:
    scenario, cycle = question.scenario, question.cycle
    notes = [no_long_run]
    if question.wording.supplies and not (no_long_run or scenario.restricted):
        if scenario.model.period:
            notes.append(f"By {cycle}: the share of {cycle}s with no shortage at all.")
        notes.append(
            "By volume: the share of the demand that is supplied."
            + " What the zones add counts as not supplied." * bool(question.tank.zones)
            if scenario.flows
            else "Reliability by volume needs the model described as supply and demand."
        )
    if leapt := [wall.words.loss for wall in question.walls_by_concern if wall.leaps]:
        notes.append(
            f"Noise or jumps add to the {' and the '.join(leapt)} without taking any time."
        )
    notes.append(f"The totals {question.within} are means, {question.starting}.")
    if scenario.model.killing.any():
        notes.append("A killed path adds nothing to them.")
    if scenario.view.paths:
        notes.append("± covers the 95% interval.")
    return " ".join(notes)
