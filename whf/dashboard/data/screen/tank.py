"""Steps 3 and 4: a demand and a capacity, the model beside the replay, and using the model."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf import checks
from whf.dashboard import charts, messages, state, widgets, work
from whf.dashboard.compute.call import Call
from whf.dashboard.data import cards, script
from whf.dashboard.data.compute import calls, reliability, sureness
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.reliability import ADVICE, EFFORT, PERIOD_EFFORT
from whf.dashboard.data.figures import level_figure
from whf.dashboard.data.screen import fields, sizing
from whf.dashboard.pages import PAGES
from whf.errors import MethodError, ModelError
from whf.fitting import Fit, Replay, jackknife
from whf.scenario import Scenario
from whf.text import escape, words

ROLES = {"inflow": "Inflow", "demand": "Demand"}


def show_tank(bench: Bench) -> None:
    """Everything that is quick is drawn before the first solve, and the intervals come last."""
    inputs, outputs = fields.step(3, "A tank")
    with inputs:
        _inputs(bench)
    if not bench.has_tank:
        outputs.info("Give each state's net rate: positive fills the tank, and negative drains it.")
        return
    scenario, unit = bench.scenario, bench.level_unit
    past = bench.kept(
        "replay", (bench.fitted, repr(bench.flows), bench.capacity), calls.replay(bench)
    )
    shown = script.Shown(target=bench.choices.reliability, notes=tuple(bench.record.attrs["notes"]))
    steps = partial(script.steps, bench=bench, sure=True)
    charts.export_as(
        replace(PAGES["data"], steps=steps, tables=shown.tables, subject=lambda _: scenario)
    )
    with inputs:
        sizer = st.container(border=True, gap="xsmall", key="data-sizing")
    with outputs:
        answers = st.container(key="data-answers", gap="xsmall")
        figure = bench.kept("level", past, partial(level_figure, past.level, bench.capacity, unit))
        table = past.level.reset_index(name=f"level ({unit})")
        charts.show_chart(figure, "replay", "The replayed level", data=table)
    with sizer:
        widgets.number(
            "Wanted reliability by time (%)", fields.chosen(bench, "reliability", check=_percentage)
        )
    _show_adoption(scenario)
    headlines, sized = answers.empty(), None
    with sizer, messages.guard():
        sized = sizing.show_capacity(bench, scenario, shown)
    with answers, messages.guard():
        _show_reliability(bench, past, headlines, shown)
    if len(shown.found) == len(shown.listed) > 0:
        with answers, messages.guard():
            _show_intervals(bench, headlines, shown)
    if sized:
        with sizer, messages.guard():
            sizing.show_interval(bench, sized, shown)


def _inputs(bench: Bench) -> None:
    fitted = bench.fitted
    positive = partial(checks.number, name="The capacity", positive=True)
    size = fields.typed(bench, "capacity", bench.capacity, positive)
    if not isinstance(fitted, Fit):
        _rates(bench)
        widgets.number(_with_unit("Capacity", bench.level_unit), size, optional=True)
        return
    role = widgets.choice("The record is the", fields.chosen(bench, "role"), ROLES, kind="segments")
    ((side, steady),) = bench.flows.items()
    field = fields.typed(bench, "steady", steady, partial(checks.number, name=f"The {side}"))
    left, right = st.columns(2, gap="xsmall", vertical_alignment="bottom")
    with left:
        widgets.number(_with_unit(side.capitalize(), fitted.unit or "value"), field, optional=True)
    with right:
        widgets.number(_with_unit("Capacity", bench.level_unit), size, optional=True)
    text = f"The mean {role} is {words.amount(fitted.mean, fitted.unit, 3)}."
    if fitted.mean > 0:
        lasts = words.amount(bench.capacity / fitted.mean, fitted.time_unit, 2)
        text += (
            f" The {side} is {steady / fitted.mean:.0%} of it, and the tank holds {lasts} of it."
        )
    st.caption(escape.markdown(text))


def _rates(bench: Bench) -> None:
    def keep(name: str, rate: float) -> None:
        bench.type_in(rates=bench.typed.rates | {name: rate})

    per = words.singular(bench.fitted.time_unit)
    for k, (name, rate) in enumerate(bench.flows["rates"].items()):
        label = escape.markdown(f"Net rate in “{name[:40]}”, per {per}")
        widgets.number(label, fields.field(f"rate{k}", rate, partial(keep, name)))


def _show_reliability(
    bench: Bench, past: Replay, headlines: DeltaGenerator, shown: script.Shown
) -> None:
    """The replay's figures come at once, and the model's as each is solved."""
    scenario, fitted, found = bench.scenario, bench.fitted, shown.found
    listed = shown.listed = reliability.measures(scenario, past, fitted.cycle.name)
    remark = st.empty()
    for caution in reliability.cautions(fitted, bench.capacity):
        messages.warn(caution)
    try:
        for kinds in reliability.solves(listed):
            call = calls.reliabilities(scenario, kinds)
            if not work.ready(call):
                headlines.html(cards.reliabilities(listed, found))
            by_period = "reliability_period" in kinds
            found += work.run(
                f"Solving the model's {listed[-1].title.lower() if by_period else 'long run'}",
                call,
                seconds=partial(
                    reliability.seconds, scenario, PERIOD_EFFORT if by_period else EFFORT
                ),
                advice=ADVICE,
            )
    except (messages.Waiting, MethodError):
        _show_verdict(bench, remark, shown)  # on as many as were solved
        raise
    headlines.html(cards.reliabilities(listed, found))
    _show_verdict(bench, remark, shown)
    for measure, each in zip(listed, found, strict=True):
        if not each.converged:
            messages.warn_of_error(each.error, reliability.tolerance(measure.kind))
    error = words.bound(max(100 * max(each.error for each in found), 0.001))
    st.caption(
        f"{reliability.replay_method(fitted)} The model's error, at most {error} points, covers "
        "the arithmetic, not the fit. Each band is a 95% interval for the luck of the record, "
        "from fitting again without each part of it."
    )


def _show_verdict(bench: Bench, place: DeltaGenerator, shown: script.Shown) -> None:
    if not shown.found:
        return
    periods = bench.kept("periods", bench.fitted, partial(reliability.periods_in, bench.fitted))
    agrees, verdict = reliability.verdict(shown.listed, shown.found, periods)
    with place:
        if agrees:
            charts.headlines_on_page().append(verdict)
            st.markdown(escape.markdown(verdict))
        else:
            messages.warn(verdict)


def _show_intervals(bench: Bench, headlines: DeltaGenerator, shown: script.Shown) -> None:
    """Add a band to each reliability: how far it could differ with another record as long."""
    with st.spinner("Fitting again, without each part of the record…"):
        scenarios = bench.refitted(bench.capacity)
    call = Call(sureness.reliabilities, scenarios, tuple(measure.kind for measure in shown.listed))
    others = work.run("Finding how sure the reliabilities are", call, advice=ADVICE)
    pairs = zip(shown.found, others, strict=True)
    shown.intervals = [jackknife.interval(whole.value, parts, "share") for whole, parts in pairs]
    another = sureness.another(bench.fitted)
    headlines.html(cards.reliabilities(shown.listed, shown.found, shown.intervals, another))


def _show_adoption(scenario: Scenario) -> None:
    """Step 4: the button that makes the fitted scenario the one that every page shows."""
    inputs, outputs = fields.step(4, "Ask more of it")
    now = state.scenario()
    taken = (now.model, now.tank) == (scenario.model, scenario.tank)
    with outputs.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "In use on every page" if taken else "Use this model on every page",
            "data-adopt",
            type="primary",
            icon=":material/check:" if taken else ":material/arrow_forward:",
            disabled=taken,
            on_click=_adopt,
        )
        if taken:
            st.page_link(
                "pages/tank.py", label="Tank: risk and supply", icon=":material/water_drop:"
            )
            st.page_link(
                "pages/what_if.py", label="What if: yield and targets", icon=":material/tune:"
            )
        st.caption(
            "The record stays private to this tab. Links and scenario files hold only the "
            "model, under the file's name.",
            width="stretch",
        )


def _adopt() -> None:
    bench = state.current().bench  # with any entry that came in one message with the click
    if bench.has_tank:
        state.load(bench.scenario, "the use of the fitted model")


def _with_unit(label: str, unit: str) -> str:
    return escape.markdown(f"{label} ({unit})")


def _percentage(value: float) -> float:
    if not 1 <= value <= 99.99:
        raise ModelError(f"The reliability is {words.number(value, 8)}%; it must be 1 to 99.99.")
    return value
