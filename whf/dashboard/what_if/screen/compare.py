"""What does my change do?"""

import numpy as np
import streamlit as st

from whf.analysis import Approximation, Curve, changes
from whf.analysis.input import RULES, find_input
from whf.checks import Array
from whf.dashboard import messages
from whf.dashboard.charts import show_chart
from whf.dashboard.what_if.compute import choices, effort
from whf.dashboard.what_if.compute.calls import Calls, cases
from whf.dashboard.what_if.figures.curves import Case, compare_figure, gaps_figure
from whf.dashboard.what_if.screen import pickers, running, saved
from whf.errors import ModelError
from whf.text import escape


def show(calls: Calls) -> None:
    with pickers.row() as row:
        row.axis("Plot against", "against", calls)
        pickers.log_toggle(calls)
        st.space("stretch")
        saved.buttons()
    with st.container(key="changes"):
        saved.summary()
    with st.container(), messages.guard():
        _charts(calls)
    if calls.scenario.variants:
        saved.table(calls)


def _charts(calls: Calls) -> None:
    scenario, display, item = calls.scenario, calls.display, calls.axis("against").input
    points = np.array(calls.curve().args[-1])
    lines = [_line(calls, case, points) for case in (*range(1, len(scenario.variants) + 1), 0)]
    baseline, title = (*scenario.variants, scenario)[0], f"{display.label} against {item.label}"
    differ = any(changes(baseline, case, 1) for case in (*scenario.variants[1:], scenario))
    differ = differ and not np.isnan(lines[0].curve.values).all()
    columns = st.columns([3, 2] if differ else 1)
    with columns[0]:
        show_chart(compare_figure(lines, item, display), "compare", title)
    if differ:
        with columns[1]:
            gaps = gaps_figure(lines, item, display)
            show_chart(gaps, "differences", f"{title}: the difference from the baseline")
    values, errors = np.hstack([(case.curve.values, case.curve.errors) for case in lines])
    note = f"Dots mark the values as set. {display.accuracy(values, errors)}"
    if [change.label for change in changes(baseline, scenario, 2)] == [item.label] and item.value:
        note = f"Only {item.label} has changed, so Now lies on the baseline's curve. {note}"
    st.caption(escape.markdown(note))
    refusal = next((f"{name}: {line.refusal}" for name, line, *_ in lines if line.refusal), "")
    running.show_doubts(display, all(c.curve.converged for c in lines), values, errors, refusal)


def _line(calls: Calls, case: int, points: Array) -> Case:
    """One case's curve and its value as set. A case that cannot have a curve gets a blank one."""
    (name, subject), item = cases(calls.scenario)[case], calls.axis("against").input
    of_rules = item.group == RULES or calls.quantity.zone_in(calls.scenario) is not None
    if of_rules and not (subject.tank and subject.tank.zones):
        return _without_rules(calls, case, points)
    try:
        call = calls.curve(case)
    except ModelError as error:
        return Case(name, Curve(points, points * np.nan, points * np.nan, True, error.plain))
    solves = effort.curve_solves(calls.quantity, item, len(points))
    line = running.run(f"The curve of “{name}”", calls, call, solves)
    found = running.solved(calls.scenario, calls.quantity, case).estimate
    own = choices.counted(find_input(subject, item.key), calls.scenario, subject)
    return Case(name, line, own.value, found)


def _without_rules(calls: Calls, case: int, points: Array) -> Case:
    """A tank with no zones has one value, whatever the others' triggers and cuts are.

    If the quantity is a zone's, it has none. The list of variants says so.
    """
    solved = running.solved(calls.scenario, calls.quantity, case)
    value, error, converged = solved.estimate or Approximation(np.nan, np.nan)
    flat = np.full(len(points), value), np.full(len(points), error)
    return Case(solved.name, Curve(points, *flat, converged))
