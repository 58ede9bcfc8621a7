"""The law of the time τ: its density, quantiles, mean and deviation, beside their simulations."""

import math

import numpy as np
import streamlit as st

from whf.analysis.measures import TIME
from whf.dashboard import messages
from whf.dashboard.charts import chart_slot, show_chart
from whf.dashboard.tables import show_table
from whf.dashboard.tank.compute.calls import Calls
from whf.dashboard.tank.compute.outlook import POINTS, longest_simulated_wait, too_rare
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.figures.passage import density_figure
from whf.dashboard.tank.screen.risk import risk_curve
from whf.dashboard.tank.screen.running import INTERVAL, Later, simulated, solved
from whf.methods.simulation import Estimate
from whf.scenario.calendar import Calendar
from whf.text import digits, escape, words

DENSITY_SOLVES, STD_SOLVES = 4, 12  # each takes about as long as so many risks
POINTS_PER_PERIOD = 8  # fewer on a line cannot show what happens within a period


def how_soon_panel(question: Question) -> Later:
    """Each part has its own guard, so that a refusal in one leaves the others standing."""
    parts = {_mean_time: "mean-time", _density: "density-part", _quantiles: "quantiles-part"}
    places = {part: st.container(key=key, gap="xxsmall") for part, key in parts.items()}
    later = {}
    for part in (_quantiles, _density, _mean_time):  # on an hourly model, the last two are slow
        with places[part], messages.guard():
            later[part] = part(question)

    def add_simulation() -> None:
        for part, step in later.items():
            if step:
                with places[part], messages.guard():
                    step()

    return add_simulation


def _density(question: Question) -> Later:
    scenario, calls, curve = question.scenario, Calls(question), risk_curve(question)
    risk, error = curve.at_horizon
    if risk <= error:  # there is nothing to draw, as the headline says
        return None
    density = solved(question, "the density", calls.density(), solves=DENSITY_SOLVES)
    title, slot = f"{calls.density().title}, against time", chart_slot("density")

    def draw(found: Estimate | None) -> None:
        figure = density_figure(question, density, curve.atoms, found)
        show_chart(figure, "density", title, slot=slot)

    draw(None)
    notes = ["When it first happens: the area under the line is the chance."]
    if curve.atoms:
        notes.append("A ◆ gives the chance of one exact time, which the line leaves out.")
    if scenario.horizon * POINTS_PER_PERIOD > POINTS * (scenario.model.period or np.inf):
        notes.append(f"Its points are too far apart to follow each {question.cycle}.")
    unit = words.singular(scenario.time_unit) or "unit of time"
    notes.append(f"Its error is at most {words.bound(density.error)} per {unit}.")
    st.caption(escape.markdown(" ".join(notes)))
    messages.warn_if_missed(density)

    def add_simulation() -> None:
        draw(simulated(question, "the density", calls.simulated_density()))

    return None if too_rare(risk + error, scenario.view.paths) else add_simulation


def _mean_time(question: Question) -> Later:
    scenario, calls = question.scenario, Calls(question)
    result = solved(question, "the mean time", calls.mean_time(), solves=2, for_ever=True)
    mean, slot = float(result), st.empty()
    sentence = f"The mean time until {question.event_name} is "
    if mean == np.inf:
        slot.markdown(f"{sentence}**infinite**: it may never happen.")
        return None
    sentence += f"**{escape.markdown(TIME.format(scenario, mean, result.error))}**"
    calendar = Calendar.of(scenario)
    if calendar and calendar.period != 1 and mean > 2 * calendar.period:
        sentence += f", or {words.amount(mean / calendar.period, calendar.cycle, 3)}"
    slot.markdown(f"{sentence}.")
    messages.warn_if_missed(result)
    checks = {"the mean time": calls.simulated_mean_time()}
    with messages.guard():
        what = "the standard deviation"
        std = solved(question, what, calls.std_time(), solves=STD_SOLVES, for_ever=True)
        spread = escape.markdown(TIME.format(scenario, float(std), std.error))
        sentence += f", with a standard deviation of **{spread}**"
        slot.markdown(f"{sentence}.")
        messages.warn_if_missed(std)
        checks[what] = calls.simulated_std_time()

    def add_simulation() -> None:
        found = (simulated(question, what, call, until=2 * mean) for what, call in checks.items())
        values = " and ".join(digits.with_margin(float(one), one.margin.item()) for one in found)
        slot.markdown(f"{sentence}. Simulated, with 95% intervals: {values}.")

    return add_simulation if mean < longest_simulated_wait(question.tank) else None


def _quantiles(question: Question) -> Later:
    scenario, calls = question.scenario, Calls(question)
    until = calls.quantile_horizon
    result = solved(question, "the times", calls.quantiles(), solves=6)

    def when(time: float, error: float) -> str:
        return time_cell(time, error) if time < np.inf else f"beyond {words.number(until, 6)}"

    reached = question.time_axis if question.tank.start_time else "Reached at time"
    table = {
        f"Chance of {question.event_name}": [
            f"{100 * p:g}%" + (" (the median)" if p == 0.5 else "")
            for p in question.wording.chances
        ],
        words.with_unit(reached, scenario.time_unit): [
            when(*pair) for pair in zip(result.values[:, 0], result.bounds[:, 0], strict=True)
        ],
    }
    slot = st.container(key="quantiles").empty()
    show_table(slot, table)
    note = (
        f"How long until the risk has grown to each size, looking as far as {question.time(until)}."
        f" Estimated error at most {words.bound(result.error)} {scenario.time_unit}"
    )
    st.caption(escape.markdown(f"{note.strip()}."))
    messages.warn_if_missed(result)

    def add_simulation() -> None:
        found = simulated(question, "the times", calls.simulated_quantiles(), until=until)
        cells = []
        for interval in _intervals(found):
            value, low, high = (when(time, _resolution(*interval[1:])) for time in interval)
            cells.append(low if low == high else f"{value} ({low} to {high})")
        show_table(slot, table | {INTERVAL: cells})

    return add_simulation


def time_cell(time: float, error: float) -> str:
    """A time, rounded to the last digit that its error does not reach, and to four at most."""
    if not (time and error):
        return words.number(time)
    first = math.floor(math.log10(time))
    last = math.ceil(math.log10(min(error, time)))
    return words.to_place(time, min(first, max(last, first - 3)))


def _resolution(low: float, high: float) -> float:
    """How finely to round the ends of this confidence interval, whose top may be infinite."""
    return (high - low if high < np.inf else low) / 30


def _intervals(estimate: Estimate) -> list[list[float]]:
    """Each value, with the low and high ends of its interval."""
    return np.column_stack([estimate.values, estimate.low, estimate.high]).tolist()
