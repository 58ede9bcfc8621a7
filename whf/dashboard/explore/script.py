"""What the Explore page exports: its script, and the tables of its report."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from whf.analysis import Quantity
from whf.dashboard.compute.call import Call
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.script import CallText, Code, Writer, source
from whf.scenario import Scenario

_PRINT_EACH_LINE = """
for line in lines:
    print(line.label(scenario), {}[line], sep="\\n")"""


def steps(scenario: Scenario) -> Iterator[str]:
    """The script's statements: the matrices and headlines at the current value, then the chart."""
    calls, writer = Calls.of(scenario), Writer(scenario)
    yield from map(writer.show, calls.at_current_value())
    for line in calls.headlines:
        if line.kind == "risk":
            yield writer.show(calls.risk(line))
        elif line.start is None:  # a weighted sum of rows. Any other is in a matrix above.
            whole = calls.matrix(line).name
            parts = (Code(f"{whole}.{part}") for part in ("values", "bounds", "converged"))
            read = writer.expression(Call(Quantity.read, line, Code("scenario"), *parts))
            yield source(CallText("print", line.label(scenario), read))
    if calls.smoothed:
        yield "from dataclasses import replace"
        abrupt = Code("scenario.with_model(replace(model, smoothing=0))")
        yield writer.define("abrupt", calls.abrupt(calls.smoothed[0]).args[1], abrupt)
        yield from (writer.show(calls.abrupt(line)) for line in calls.smoothed)

    plot = calls.plot
    writer.variables["scenario"] = calls.chart_scenario  # which gives the same curves
    shares = f"np.sin(np.linspace(0, np.pi / 2, {plot.count})) ** 2"
    formula = f"np.interp({shares}, [0, 1], [{float(plot.over.low)!r}, {float(plot.over.high)!r}])"
    yield writer.define("lines", plot.lines)
    yield writer.define("points", tuple(plot.points.tolist()), Code(formula))
    chart: list[Call[Any]] = [calls.curves()]
    if scenario.view.paths:
        chart.append(calls.simulated_curves())
    for call in chart:
        yield writer.assign(call) + _PRINT_EACH_LINE.format(call.name)


def tables(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """The risks or the matrices at the current value, each with its title."""
    calls = Calls.of(scenario)
    for risk in (calls.risk(line) for line in calls.headlines if line.kind == "risk"):
        yield risk.title, pd.DataFrame([risk()])
    for call in calls.at_current_value():
        yield call.title, call()
    for abrupt in map(calls.abrupt, calls.smoothed):
        yield abrupt.title, pd.DataFrame([abrupt()])
