"""The level: from now to the horizon, and once it has settled."""

import numpy as np
import streamlit as st

from whf.analysis.kinds.storage import check_drains
from whf.analysis.measures import VOLUME
from whf.dashboard import messages
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.tables import show_table
from whf.dashboard.tank.compute import outlook, supply
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.compute.stages import stage_table
from whf.dashboard.tank.figures.level import fan_figure, law_figure, outlook_figure
from whf.dashboard.tank.screen.risk import risk_curve, risk_headline
from whf.dashboard.tank.screen.running import Later, show_headline, simulated, solved
from whf.errors import ModelError
from whf.methods.simulation import Estimate
from whf.tank.long_run import LongRun
from whf.text import digits, escape, words

FAN_SOLVES = 3  # a fan takes about as long as so many solves, since it needs a finer mesh
BLURRED = 2  # steps between its levels, by which a fan's edge may be off without a warning
NO_TIME_AT_WALLS = "It leaves a wall as soon as it meets it, so it spends no time there."


def outlook_panel(question: Question) -> Later:
    if question.stages:
        return _outlook_with_zones(question)
    fan, title = _fan(question), f"The {question.wording.level} against time"
    slot = show_chart(fan_figure(question, fan, None), "fan", title)
    _explain(question, fan, f"the {question.wording.level}")

    def add_simulation() -> None:
        found = simulated(question, "the level", Calls(question).simulated_level())
        show_chart(fan_figure(question, fan, found), "fan", title, slot=slot)

    return add_simulation


def _fan(question: Question) -> outlook.LevelFan:
    law = solved(question, "the level", Calls(question).level(), of="level", solves=FAN_SOLVES)
    return outlook.LevelFan.of(law)


def _outlook_with_zones(question: Question) -> Later:
    """The chance of reaching each zone comes first, and stays if the fan is refused."""
    curves: dict[str, outlook.RiskCurve] = {
        each.event: risk_curve(each) for each in question.stages
    }
    table, fan = st.container(key="stages").empty(), None
    show_table(table, stage_table(question, curves, None))
    messages.warn_if_missed(*(curve.result for curve in curves.values()))
    title, slot = f"The {question.wording.level} against time", chart_slot("outlook")
    with messages.guard():
        fan = _fan(question)
        figure = outlook_figure(question, fan, curves, None, {})
        show_chart(figure, "outlook", title, slot=slot)
        _explain(question, fan, f"the {question.wording.level}", so_far=True)

    def add_simulation() -> None:
        risks: dict[str, Estimate] = {
            each.event: simulated(each, "the risk", Calls(each).simulated_risk())
            for each in question.stages
            if not outlook.too_rare(sum(curves[each.event].at_horizon), each.scenario.view.paths)
        }
        show_table(table, stage_table(question, curves, risks))
        if fan:
            levels = simulated(question, "the level", Calls(question).simulated_level())
            figure = outlook_figure(question, fan, curves, levels, risks)
            show_chart(figure, "outlook", title, slot=slot)

    return add_simulation


def long_run(question: Question) -> LongRun | str:
    """The long run, or why there is none. A tank that never settles is not an error."""
    try:
        check_drains(question.scenario)
        return solved(question, "the long run", Calls(question).long_run(), of="long_run")
    except ModelError as why_not:
        return why_not.plain


def long_run_headline(question: Question) -> None:
    settled = long_run(question)
    if isinstance(settled, str):
        risk_headline(question)
        return
    scenario, mean, wall = question.scenario, settled.mean_level, question.feared_wall
    level, said = VOLUME.format(scenario, float(mean), mean.error), wall.words
    where = (
        f"Over a {question.cycle}, long from now"
        if question.seasonal
        else f"Long into the last regime ({scenario.regime_labels[-1]})"
    )
    if wall.leaps:
        found, loss = getattr(settled, wall.loss), supply.long_run_loss(question, settled)
        told, meaning = "", f"The {said.loss} is {loss}: {said.loss_means}."
    else:
        found = getattr(settled, wall.time)
        share = digits.chance(float(found), found.error, brief=True)
        told = f", and is {said.pressed} {share} of the time"
        flows = "going out than coming in" if wall.event == "empty" else "coming in than going out"
        meaning = f"{words.capitalized(said.pressed)} means {said.at}, with more {flows}."
    headline = f"It holds {level} on average{told}"
    show_headline(question, headline, f"{where}, whatever the start. {meaning}")
    messages.warn_if_missed(mean, found)


def long_run_panel(question: Question) -> Later:
    if isinstance(settled := long_run(question), str):
        st.info(escape.markdown(settled), icon=":material/info:")
        return None
    return _cycle(question, settled) if question.seasonal else _law(question, settled)


def _cycle(question: Question, settled: LongRun) -> Later:
    """The level through one period, for a schedule that repeats."""
    calls = Calls(question)
    call = calls.settled_cycle(settled, outlook.cycle_tol(settled))
    law = solved(question, "the settled cycle", call, of="settled_level", solves=FAN_SOLVES)
    fan = outlook.LevelFan.of(law, settled=True)
    level = question.wording.level
    title = f"The settled {level} through the {question.cycle}"
    slot = show_chart(fan_figure(question, fan, None), "cycle", title)
    st.markdown(escape.markdown(_finding(question, fan)))
    _explain(question, fan, f"the {level} through a settled {question.cycle}")

    def add_simulation() -> None:
        until = outlook.SETTLING_PERIODS * fan.times[-1]
        found = simulated(question, "the settled cycle", calls.simulated_cycle(), until=until)
        show_chart(fan_figure(question, fan, found), "cycle", title, slot=slot)

    return add_simulation


def _finding(question: Question, fan: outlook.LevelFan) -> str:
    """When the level is at its worst and most often at the wall, if that varies beyond error."""
    wall, wording, parts = question.feared_wall, question.wording, []
    (state, chances), mean = fan.at_wall(wall), fan.mean.values[:, 0]
    if np.ptp(mean) > 2 * fan.mean.error:
        worst, k = (
            ("lowest", mean.argmin()) if wall.event == "empty" else ("highest", mean.argmax())
        )
        parts.append(f"the {wording.level} is {worst} {question.when(fan.times[k])}")
    if np.ptp(chances.values) > 2 * chances.error:
        chance = digits.chance(chances.values.max(), chances.error, brief=True)
        when = question.when(fan.times[chances.values.argmax()])
        parts.append(f"the {wording.subject} is most often {state} {when} ({chance})")
    text = ", and ".join(parts) or f"it is much the same all through the {question.cycle}"
    return f"{words.capitalized(text)}."


def _law(question: Question, settled: LongRun) -> Later:
    """The level's stationary law, for a schedule whose last regime lasts for ever."""
    calls = Calls(question)
    if question.tank.zones:
        call = calls.settled_law(settled)
        law = solved(question, "the long run", call, of="long_run", solves=FAN_SOLVES)
    else:
        law = solved(question, "the long run", calls.stationary_law(), solves=0)
    title = f"The {question.wording.level}'s long-run law"
    slot = show_chart(law_figure(question, law, None), "long-run", title)
    error = law.cdf.error * law.cdf.values.shape[1]
    shares = " and ".join(
        f"{wall.words.at} {digits.chance(getattr(law, wall.event), error, brief=True)}"
        for wall in question.walls
        if wall.holds
    )
    subject = question.wording.subject
    text = f"The {subject} is {shares} of the time." if shares else NO_TIME_AT_WALLS
    st.caption(escape.markdown(text + _dots(question)))
    messages.warn_if_missed(law.cdf)

    def add_simulation() -> None:
        found = simulated(question, "the long run", calls.simulated_stationary_law(law), until=0)
        show_chart(law_figure(question, law, found), "long-run", title, slot=slot)

    return add_simulation


def _dots(question: Question) -> str:
    return " Dots are simulated, with 95% intervals." if question.scenario.view.paths else ""


def _explain(question: Question, fan: outlook.LevelFan, above: str, so_far: bool = False) -> None:
    """The caption of a fan chart, given what its upper panel shows.

    The lower one has the chances of being at the walls or, if `so_far`, of having met each zone.
    """
    blur = question.amount(words.rounded_up(fan.blur, 2), 2)
    points = words.bound(100 * max(fan.low.error, fan.full.error))
    bands = f"{above}, with a spread good to about {blur}."
    text = f"{words.capitalized(bands)} {NO_TIME_AT_WALLS}"
    if so_far:
        text = f"Above, {bands} Below, the chance that each has happened by then."
    elif states := " or ".join(fan.at_wall(wall)[0] for wall in question.walls if wall.holds):
        text = (
            f"Above, {bands} Below, the chance of being {states} just then, "
            f"to within {points} percentage points."
        )
    if not question.wording.supplies and question.wording.feared == "empty":
        text += f" Here a path goes on from 0 after {question.wording.floor.event.name}."
    st.caption(escape.markdown(text + _dots(question)))
    messages.warn_if_missed(fan.mean, *(() if so_far else (fan.low, fan.full)))
    if not fan.cdf.converged and fan.blur > BLURRED * fan.step:
        messages.warn(f"The edges of the spread may be off by up to {blur}.")
