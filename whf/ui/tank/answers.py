"""The headline, and the panels that show the tank over time. Theory is drawn first."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from whf import escape, words
from whf.errors import MethodError, ModelError
from whf.studies.tank import outlook
from whf.tank import simulation, stationary
from whf.ui import messages
from whf.ui.cache import cached
from whf.ui.charts import show_chart
from whf.ui.tank import figures
from whf.ui.tank.question import Question, percent

Later = Callable[[], None] | None
"""What a panel still has to do once the rest of the page is drawn: its simulation."""

_risk_curve = cached(outlook.risk_curve)
_level_fan = cached(outlook.level_fan)
_long_run = cached(stationary.long_run)
_simulated_risk = cached(simulation.simulate_probability)
_simulated_levels = cached(simulation.simulate_level_distribution)


def show_headline(question: Question) -> None:
    scenario, tank = question.scenario, question.tank
    result = _risk(question).result
    headline = question.headline(result.values[-1, 0], result.error)
    st.header(escape.markdown(headline), anchor=False)
    room = f"of {question.amount(tank.capacity)}" if tank.capacity else "(no lid)"
    sentence = (
        "The share of futures in which it happens at least once, starting with "
        f"{question.amount(tank.level)} {room} in state “{scenario.start_label}”."
    )
    st.caption(f"{escape.markdown(sentence)}  \n{escape.markdown(scenario.description)}")
    messages.warn_if_missed(result)


def risk_panel(question: Question) -> Later:
    title = f"Chance of {question.event_name}, against time"
    try:
        curve = _risk(question)
    except MethodError:
        curve = None  # the headline says why, and simulation may still have an answer
    slot = show_chart(figures.risk_figure(question, curve, None), "risk", title)
    notes = ["The chance that it has happened by each time."]
    if curve:
        notes.append(f"The line's error is at most {_points(curve.result.error)}.")
    if curve and len(curve.jumps):
        notes.append("It jumps where paths that have not changed speed arrive together.")
    elif question.scenario.view.paths:
        notes.append("The dots share their paths, so they tend to stray together.")
    st.caption(" ".join(notes))

    def add_simulation() -> None:
        times = outlook.simulated_times(question.scenario.horizon)
        found = simulated(question, _simulated_risk, question.event, times)
        show_chart(figures.risk_figure(question, curve, found), "risk", title, slot=slot)

    return add_simulation


def level_panel(question: Question) -> Later:
    fan = _level_fan(question.tank, question.scenario.horizon, question.scenario.start)
    title = "The level against time, and its chances of being empty and full"
    slot = show_chart(figures.fan_figure(question, fan, None), "fan", title)
    step = escape.markdown(question.amount(fan.step, 2))
    st.caption(
        f"Above, the level, with bands good to about {step}. "
        "Below, the chance of being empty or full just then, to within "
        f"{_points(max(fan.empty.error, fan.full.error))}. Dots are simulated."
    )
    messages.warn_if_missed(fan.mean, fan.empty, fan.full, fan.cdf)

    def add_simulation() -> None:
        times = outlook.simulated_times(question.scenario.horizon)
        found = simulated(question, _simulated_levels, times, (0.0,))
        show_chart(figures.fan_figure(question, fan, found), "fan", title, slot=slot)

    return add_simulation


def long_run_panel(question: Question) -> Later:
    try:
        law, regime = _long_run(question.tank), question.scenario.regime_labels[-1]
    except ModelError as why_not:  # no mistake of the user's: some tanks never settle
        st.info(escape.markdown(str(why_not)), icon=":material/info:")
        return None
    show_chart(figures.long_run_figure(question, law), "long-run", "The level's long-run law")
    error = law.cdf.error * law.cdf.values.shape[1]
    full = f" and full {percent(law.full, error)}" if question.tank.capacity else ""
    sentence = (
        f"Long into the last regime ({regime}), the tank is empty "
        f"{percent(law.empty, error)}{full} of the time."
    )
    st.caption(escape.markdown(sentence))
    messages.warn_if_missed(law.cdf)
    return None


def simulated(question: Question, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Run one of the tank's simulations with the scenario's paths, seed and start."""
    scenario = question.scenario
    settings = {"paths": scenario.view.paths, "seed": scenario.view.seed, "start": scenario.start}
    with messages.progress("Simulating…") as report:
        return function(question.tank, *args, progress=report, **(settings | options))


def _points(error: float) -> str:
    return f"{words.bound(100 * error)} percentage points"


def _risk(question: Question) -> outlook.RiskCurve:
    scenario = question.scenario
    return _risk_curve(question.tank, question.event, scenario.horizon, scenario.start)
