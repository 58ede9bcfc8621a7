"""The risk: its headline, its growth with time, and how it depends on when one starts."""

from dataclasses import replace

import streamlit as st

from whf.dashboard import messages, widgets
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.tank.compute import outlook
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.figures.passage import risk_figure, starting_figure, starting_table
from whf.dashboard.tank.screen.running import Later, show_headline, simulated, solved
from whf.errors import MethodError
from whf.methods.simulation import Estimate
from whf.model.events import WALLS
from whf.text import digits, escape, words


def risk_headline(question: Question) -> None:
    risk, error = risk_curve(question).at_horizon
    meaning = f"The share of futures in which it happens at least once, {question.starting}."
    if not (risk or error):
        meaning = f"It cannot happen, {question.starting}: {question.why_impossible}."
    elif question.starts_there:
        meaning = f"It is there from the outset, {question.starting}."
    elif error <= risk < digits.SMALL:
        meaning = f"That is {digits.chance(risk, error)}: t{meaning[1:]}"
    if question.event == "empty" and question.tank.capacity and not question.tank.level:
        floor, lid = question.wording.floor, question.wording.lid
        meaning += f" It starts {floor.at}, so “{lid.event.label}” may be the risk to ask for."
    ends_at_both = question.event in WALLS and WALLS[question.event].rear_absorbs
    if question.tank.capacity and not (question.wording.stores or ends_at_both):
        meaning += (
            " Here the other barrier reflects it. If that ends it too, ask which comes first."
        )
    show_headline(question, question.headline(risk, error), meaning)
    messages.warn_if_missed(risk_curve(question).result)


def risk_panel(question: Question) -> Later:
    scenario, title = question.scenario, f"Chance of {question.event_name}, against time"
    try:
        curve = risk_curve(question)
    except MethodError:
        curve = None  # the headline says why, and simulation may still have an answer
    risk, error = curve.at_horizon if curve else (1.0, 0.0)
    log = scenario.view.tank.log
    log = error < risk < digits.SMALL if log is None else log
    slot = show_chart(risk_figure(question, curve, None, log), "risk", title)

    rare = outlook.too_rare(risk + error, scenario.view.paths)
    notes = ["The chance that it has happened by each time."]
    if not (risk or error):
        st.caption(f"{notes[0]} It is exactly 0, so there is nothing to simulate.")
        return None
    if curve:
        bound = curve.result.error
        points = f"{words.bound(100 * bound)} percentage points"
        notes.append(
            f"Its error is at most {words.bound(bound) if risk < digits.SMALL else points}."
        )
    if curve and len(curve.jumps):
        notes.append("It steps up where paths that have not changed speed arrive together.")
    if scenario.view.paths and rare:
        notes.append(f"It is too rare for {scenario.view.paths:,} simulated paths to see.")
    elif scenario.view.paths:
        notes.append("The dots, with 95% intervals, share their paths and so stray together.")
    with st.container(horizontal=True, wrap=False, key="risk-notes"):
        st.caption(" ".join(notes))
        widgets.toggle("Log axis", replace(widgets.at("view.tank.log"), value=log), width=120)

    def add_simulation() -> None:
        found = simulated(question, "the risk", Calls(question).simulated_risk())
        show_chart(risk_figure(question, curve, found, log), "risk", title, slot=slot)

    return None if rare else add_simulation


def starting_panel(question: Question) -> Later:
    scenario = question.scenario
    if len(scenario.model.generators) == 1:
        st.info("With one regime, it makes no difference when you start.", icon=":material/info:")
        return None
    calls, times = Calls(question), outlook.starting_times(scenario)
    risks = solved(question, "each start", calls.risk_by_start(), solves=len(times))
    title = f"{question.risk_title}, against the starting time"
    slot = chart_slot("starting")

    def draw(found: list[Estimate] | None) -> None:
        table = starting_table(question, risks, found)
        figure = starting_figure(question, risks, found)
        show_chart(figure, "starting", title, data=table, slot=slot)

    draw(None)

    def told(k: int) -> str:
        chance = digits.chance(risks.values[k], risks.bounds[k], odds=True, brief=True)
        return f"{question.when(times[k])} ({chance})"

    worst, best = int(risks.values.argmax()), int(risks.values.argmin())
    extremes = f"It is highest for a start {told(worst)}, and lowest {told(best)}."
    if risks.values[worst] - risks.values[best] <= risks.bounds[worst] + risks.bounds[best]:
        extremes = "Any differences are within the error."
    st.caption(escape.markdown(f"The same question, asked at other times. {extremes}"))
    messages.warn_if_missed(risks)

    def add_simulation() -> None:
        until = len(times) * scenario.horizon
        draw(simulated(question, "each start", calls.simulated_risk_by_start(), until=until))

    rare = outlook.too_rare(risks.values.max() + risks.error, scenario.view.paths)
    return None if rare else add_simulation


def risk_curve(question: Question) -> outlook.RiskCurve:
    return solved(question, "the risk", Calls(question).risk())
