import html
import re

import pytest

from tests.dashboard.driver import asks, computed, opened, press, ran
from tests.fitting.records import YEAR, made
from whf.analysis import quantities
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import Choices, Source
from whf.dashboard.state import Session
from whf.dashboard.what_if.compute.wording import Display
from whf.presets import PRESETS
from whf.text import escape

RIVER = made(1100, "D", YEAR).rename("flow (m3/s)")


def test_a_large_fit_is_not_solved_until_it_is_asked_for():
    bench = Bench(choices=Choices(slow=5, fast=6, regimes=24))
    app = opened("data", Session(PRESETS["paper"], PRESETS["paper"], bench=bench))
    assert asks(app) and any("long run takes about" in note.value for note in app.markdown)


def on_data(record, **choices):
    """The page on a fit that is quick to solve."""
    bench = Bench(Source("ash.csv", record.to_csv()), Choices(slow=1, fast=2, **choices))
    return computed(opened("data", Session(PRESETS["paper"], PRESETS["paper"], bench=bench)))


def cards(app):
    markup = " ".join(
        each.proto.body for each in app.get("html") if "whf-headlines" in each.proto.body
    )
    return " ".join(
        html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", markup, flags=re.S)).split()
    )


def alike(one, other):
    """Whether two percentages are one number, each rounded to its own last digit."""
    figures = [text.removesuffix("%") for text in (one, other)]
    slack = sum(10.0 ** -len(text.partition(".")[2]) for text in figures)
    return abs(float(figures[0]) - float(figures[1])) <= 0.55 * slack


def supply_tables(scenario):
    app = computed(opened("tank", scenario.with_view("tank", panel="supply")))
    tables = [each.value.map(escape.plain).rename(columns=escape.plain) for each in app.table]
    return [table.set_index(table.columns[0]) for table in tables]


@pytest.mark.parametrize("stages", [(), ((0.2, 0.1), (0.1, 0.25))], ids=["plain", "restricted"])
def test_a_name_stands_for_the_same_number_as_on_tank_and_what_if(stages):
    app = on_data(RIVER, regimes=2, stages=stages, steady=1200.0, capacity=150_000.0)
    scenario = press(app, "Use this model on every page").session_state.session.scenario
    shown = dict(re.findall(r"(Reliability by \w+) ([\d.]+%) model", cards(app)))
    listed = {q.label(scenario): q for q in quantities(scenario).values()}
    assert len(shown) == 3 and len(set(shown.values())) == 3
    for name, value in shown.items():
        assert alike(value, Display(scenario, listed[name]).value(listed[name].evaluate(scenario)))
    table = supply_tables(scenario.with_view(paths=0))[0]
    if not stages:
        assert all(alike(value, table.loc[name].iloc[0]) for name, value in shown.items())
        return
    assert " ".join(table.index) in cards(app)
    shares = re.findall(r"([\d.]+%) model", cards(app))[3:]
    assert len(shares) == 6 and all(map(alike, shares, [*table["Time"], *table["Years"]]))


@pytest.mark.parametrize(
    "record",
    [
        made(400, "D").rename("flow (m3/s)"),
        made(400, "D") * 1e12,
        made(400, "D").rename("q (L/s)") / 1e5,
    ],
    ids=["ML", "huge with no unit", "tiny"],
)
def test_each_capacity_that_is_stated_can_be_typed_back_and_is_enough(record):
    app = computed(press(on_data(record), "Find the capacity for 99% reliability"))
    stated = re.search(
        r"99% reliability (.+) by the model The record's replay needs (.+?)\. ", cards(app)
    )
    for text, whose in zip(stated.groups(), ("model", "record"), strict=True):
        box = next(each for each in app.text_input if each.key.startswith("data.capacity"))
        computed(ran(box.input(text).run()))
        assert not app.session_state.session.refusals
        met = re.search(rf"([\d.]+)% {whose}", cards(app).partition("Reliability by time")[2])
        assert 99 <= float(met[1]) <= 99.1


def test_a_click_that_an_edit_has_overtaken_uses_nothing_outdated():
    app = computed(press(on_data(made(400, "D")), "Find the capacity for 99% reliability"))
    session = app.session_state.session
    before = session.bench.capacity
    app.text_input(key="data.steady").input("8")
    press(app, "Use this capacity")
    assert (session.bench.flows, session.bench.capacity) == ({"demand": 8}, before)
    assert "earlier answer" in app.toast[0].value

    app.text_input(key="data.level_today").input("160")
    press(app, "Outlook from 4 February 2002")
    assert session.scenario is PRESETS["paper"] and "160" in app.toast[0].value
