"""Step 3: a demand and a capacity, and the model beside the replay."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from whf import checks
from whf.dashboard import charts, messages, widgets, work
from whf.dashboard.compute.call import Call
from whf.dashboard.data import cards, script
from whf.dashboard.data.compute import calls, reliability, sureness
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.reliability import ADVICE, EFFORT, PERIOD_EFFORT
from whf.dashboard.data.figures import level_figure
from whf.dashboard.data.screen import fields, onward, rules, sizing
from whf.dashboard.pages import PAGES
from whf.errors import MethodError, ModelError
from whf.fitting import Fit, Replay, jackknife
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
    past = bench.past
    shown = script.Shown(target=bench.choices.reliability, notes=tuple(bench.record.attrs["notes"]))
    steps = partial(script.steps, bench=bench, sure=True)
    charts.export_as(
        replace(PAGES["data"], steps=steps, tables=shown.tables, subject=lambda _: scenario)
    )
    with inputs:
        sizer = st.container(border=True, gap="xsmall", key="data-sizing")
    with outputs:
        answers = st.container(key="data-answers", gap="xsmall")
        triggers = scenario.tank.triggers[0].tolist() if scenario.tank else []
        drawn = partial(level_figure, past.level, bench.capacity, unit, triggers)
        figure = bench.kept("level", past, drawn)
        table = past.level.reset_index(name=f"level ({unit})")
        charts.show_chart(figure, "replay", "The replayed level", data=table)
    with sizer:
        widgets.number(
            "Wanted reliability by time (%)", fields.chosen(bench, "reliability", check=_percentage)
        )
    onward.show_outlook(bench)
    onward.show_adoption(bench)
    headlines, sized = answers.empty(), None
    with sizer, messages.guard():
        sized = sizing.show_capacity(bench, scenario, shown)
    with answers, messages.guard():
        _show_reliability(bench, past, headlines, shown)
    if shown.listed and shown.listed[-1].kind in shown.found:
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
    label, unit = side.capitalize(), fitted.unit or "value"
    if by_regime := bench.is_by_regime:
        label, steady = f"Mean {side}", float(f"{np.mean(steady):.6g}")
    field = fields.typed(bench, "steady", steady, partial(checks.number, name=f"The {side}"))
    left, right = st.columns(2, gap="xsmall", vertical_alignment="bottom")
    with left:
        widgets.number(_with_unit(label, unit), field, optional=True, disabled=by_regime)
    with right:
        widgets.number(_with_unit("Capacity", bench.level_unit), size, optional=True)
    text = f"The mean {role} is {words.amount(fitted.mean, fitted.unit, 3)}."
    if fitted.mean > 0:
        lasts = words.amount(bench.capacity / fitted.mean, fitted.time_unit, 2)
        text += (
            f" The {side} is {steady / fitted.mean:.0%} of it, and the tank holds {lasts} of it."
        )
    st.caption(escape.markdown(text))
    rules.show_rules(bench, side, unit)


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
            by_period = kinds[0] in reliability.PER_PERIOD
            answers = work.run(
                f"Solving the model's {listed[-1].title.lower() if by_period else 'long run'}",
                call,
                seconds=partial(
                    reliability.seconds, scenario, PERIOD_EFFORT if by_period else EFFORT
                ),
                advice=ADVICE,
            )
            found.update(zip(kinds, answers, strict=True))
    except (messages.Waiting, MethodError):
        _show_verdict(bench, remark, shown)  # on as many as were solved
        raise
    headlines.html(cards.reliabilities(listed, found))
    charts.headlines_on_page().extend(reliability.headlines(listed, found))
    _show_verdict(bench, remark, shown)
    for kind, each in found.items():
        if not each.converged:
            messages.warn_of_error(each.error, reliability.tolerance(scenario, kind))
    error = words.bound(max(100 * max(each.error for each in found.values()), 0.001))
    st.caption(
        f"{reliability.replay_method(fitted)} The model's error, at most {error} points, covers "
        "the arithmetic, not the fit."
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
    others = work.run("Finding how sure the reliabilities are", call)
    shown.intervals = [
        jackknife.interval(shown.found[measure.kind].value, parts, "share")
        for measure, parts in zip(shown.listed, others, strict=True)
    ]
    another = sureness.another(bench.fitted)
    headlines.html(cards.reliabilities(shown.listed, shown.found, shown.intervals, another))
    st.caption(
        "Each band is a 95% interval for the luck of the record, from fitting again without each "
        "part of it."
    )


def _with_unit(label: str, unit: str) -> str:
    return escape.markdown(f"{label} ({unit})")


def _percentage(value: float) -> float:
    if not 1 <= value <= 99.99:
        raise ModelError(f"The reliability is {words.number(value, 8)}%; it must be 1 to 99.99.")
    return value
