"""The Data page's script and tables. They follow the tab's record, not the shared scenario."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from whf.analysis import Approximation
from whf.dashboard.data.compute import calls, reliability, sureness
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.reliability import Measure
from whf.dashboard.data.compute.sureness import Interval
from whf.dashboard.script import CallText, Code, Writer, assign, block, shown
from whf.scenario import Scenario
from whf.text import words

SURE = "with another record as long (95%)"


@dataclass
class Shown:
    """The answers that are on screen so far. The report lists them without solving again."""

    listed: list[Measure] = field(default_factory=list)
    found: dict[str, Approximation] = field(default_factory=dict)  # by kind
    intervals: list[Interval] = field(default_factory=list)
    target: float = 0.0  # per cent
    needed: float | None = None
    needed_within: Interval | None = None
    replay_needs: float = 0.0
    notes: tuple[str, ...] = ()

    def tables(self, scenario: Scenario) -> Iterator[tuple[str, Any]]:
        if self.found:
            yield "The model's reliability, beside the replay's", self._reliabilities()
        if rows := list(self._services()):
            yield "Full supply, restricted supply and running dry", pd.DataFrame(rows)
        if self.needed is not None:
            unit, ends = scenario.level_unit, self.needed_within
            row = {
                "wanted reliability by time": f"{words.number(self.target, 8)}%",
                "capacity by the model": words.amount(self.needed, unit),
                "by the replay": words.amount(words.rounded_up(self.replay_needs, 3), unit),
            }
            row |= {SURE: sureness.capacity_words(ends, unit)} if ends else {}
            yield "The capacity for the target", pd.DataFrame([row])
        if self.notes:
            yield "How the file was read", pd.DataFrame({"note": self.notes})

    def _reliabilities(self) -> pd.DataFrame:
        rows = [
            {"reliability": measure.title, "replay": round(measure.replayed, 4)}
            | {"value": found.value, "error": found.error}
            for measure in self.listed
            if (found := self.found.get(measure.kind))
        ]
        ends = {SURE: list(map(sureness.share_words, self.intervals))} if self.intervals else {}
        return pd.DataFrame(rows).assign(**ends)

    def _services(self) -> Iterator[dict[str, Any]]:
        for measure in self.listed:
            shares = reliability.service(measure, self.found) or (), measure.service or ()
            for name, model, past in zip(reliability.SERVICES, *shares, strict=False):
                row = {"supply": name, "measure": measure.whole, "replay": round(past, 4)}
                yield row | {"value": model.value, "error": model.error}


def subject(_: Scenario, bench: Bench | None = None) -> Scenario:
    """The fitted scenario. With no bench, that of the worked example."""
    return (bench or Bench()).scenario


def steps(scenario: Scenario, bench: Bench | None = None, sure: bool = False) -> Iterator[str]:
    """The script's statements. `scenario` is the bench's. With `sure`, it gives the intervals."""
    bench = bench or Bench()
    path: str | Code = bench.source.name
    if bench.source.data is None:
        yield "from whf.presets import EXAMPLE_RECORD"
        path = Code("EXAMPLE_RECORD")
    yield assign("record", CallText("whf.read_record", path, **bench.reading_options))
    yield shown("fitted", "The fit", CallText("whf.fit", Code("record"), **bench.fit_options))
    writer = Writer(scenario)
    writer.variables["fitted"] = bench.fitted
    built = CallText("fitted.scenario", **bench.operation, capacity=bench.capacity)
    yield writer.define("scenario", scenario, built)
    listed = _measures(scenario, bench)
    yield from (writer.show(calls.reliability(scenario, kind)) for kind in _kinds(listed))
    yield writer.show(calls.replay(bench))
    yield from (_service(measure) for measure in listed if measure.service)
    if bench.is_sized:
        yield from _sizing(bench, sure)
    for measure in listed if sure else ():
        call = calls.reliability(scenario, measure.kind)
        refitted = CallText("fit.scenario", **bench.operation, capacity=bench.capacity)
        answer = assign("found", writer.expression(call))
        yield from _interval(
            call.name,
            call.title,
            "share",
            assign("scenario", refitted),
            answer,
            "return found.value",
        )


def _service(measure: Measure) -> str:
    below, met = f"{reliability.RESTRICTED[measure.kind]}.value", f"{measure.kind}.value"
    shares = Code(f"1 - {below}"), Code(f"{below} - (1 - {met})"), Code(f"1 - {met}")
    named = dict(zip(reliability.SERVICES, shares, strict=True))
    return shown(f"supply_by_{measure.by}", measure.whole, named)


def _sizing(bench: Bench, sure: bool) -> Iterator[str]:
    call = calls.capacity(bench)
    guess = CallText("fitted.scenario", **bench.operation, capacity=call.args[0].tank.capacity)
    title = f"{call.title} ({bench.level_unit})"
    yield shown(call.name, title, CallText("capacity_for", guess, bench.target))
    if sure:
        refitted = CallText("fit.scenario", **bench.operation, capacity=Code(call.name))
        answer = f"return capacity_for(scenario, {bench.target!r})"
        yield from _interval(call.name, title, "positive", assign("scenario", refitted), answer)


def _interval(name: str, title: str, scale: str, *question: str) -> Iterator[str]:
    yield block(f"def {name}_of(fit):", *question)
    call = CallText("fitted.interval", Code(f"{name}_of"), scale=scale)
    yield shown(f"{name}_interval", f"{title}, {SURE}", call)


def tables(scenario: Scenario, bench: Bench | None = None) -> Iterator[tuple[str, Any]]:
    """Each reliability by the model beside the replay's, where no screen has solved them."""
    listed = _measures(scenario, bench or Bench())
    found = {kind: calls.reliability(scenario, kind)() for kind in _kinds(listed)}
    return Shown(listed, found).tables(scenario)


def _kinds(listed: list[Measure]) -> list[str]:
    return [kind for group in reliability.solves(listed) for kind in group]


def _measures(scenario: Scenario, bench: Bench) -> list[Measure]:
    return reliability.measures(scenario, bench.past, bench.fitted.cycle.name)
