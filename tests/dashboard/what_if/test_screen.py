"""A planner's questions on the What if page, checked against a closed form or the library."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import whf
from tests.analysis.test_kinds import on_off, time_short
from tests.cases import PAPER
from tests.dashboard import driver
from tests.dashboard.driver import computed, ran, series, texts
from whf.analysis import variants
from whf.dashboard.what_if.screen import pickers
from whf.presets import PRESETS
from whf.text import escape

ROOT = Path(__file__).parents[3]


def opened(scenario, **view):
    return settled(driver.opened("what_if", scenario.with_view("what_if", **view)))


def settled(app):
    assert not computed(app).exception and not app.warning and not app.error
    return app


def text(app):
    said = " ".join(part.value for part in (*app.metric, *app.markdown, *app.caption))
    return re.sub(r"[\\*\u2060]", "", said)


def test_the_demand_that_is_met_99_percent_of_the_time_is_one_target():
    app = opened(on_off(), quantity="reliability_time", question="target", unknown="demand")
    found = re.search(r"Demand: ([\d.]+) ML/day or less keeps the answer over 99%", text(app))
    assert 0.0099 < time_short(float(found[1]), 4) < 0.01
    app.button(key="result-use 0").click().run()
    assert settled(app).session_state.charts and text(app).startswith("99.0")


def test_storage_and_yield_has_a_line_for_each_reliability():
    *lines, now = opened(on_off(), question="yield").session_state.charts["yield"].figure.data
    assert (now.x, now.y) == ((4,), (1,))
    for line, short in zip(lines, (0.1, 0.05, 0.01), strict=True):
        shares = [time_short(demand, size) for size, demand in zip(line.x, line.y, strict=True)]
        assert shares == pytest.approx([short] * len(shares), rel=0.05)


def test_storage_and_yield_without_a_lid_is_no_error():
    assert "give it a capacity" in opened(whf.Scenario(PAPER), question="yield").info[0].value


def test_a_rare_overflow_reads_as_odds_and_meets_a_target_on_a_log_axis():
    scenario = whf.load(ROOT / "tests/data/models/link.json")
    ends = {"unknown": "capacity", "unknown_low": 2e6, "unknown_high": 3e6}
    app = opened(scenario, question="target", target=1e-9, **ends)
    assert text(app).startswith("1.5e-14") and "1 in 68 trillion" in text(app)
    assert re.search(r"Capacity: 2,2[56]\d,\d00 or more keeps the answer under 1e-9", text(app))
    assert app.session_state.charts["target"].figure.layout.yaxis.type == "log"


def test_extra_demand_is_counted_from_the_baseline():
    app = opened(whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=1))
    for typed in ("0.5", "0.25"):
        app.text_input(key="input extra_demand").set_value(typed).run()
        assert f"Extra demand: 0 → {typed}" in text(settled(app))
        assert app.text_input(key="input extra_demand").value == typed


def test_every_slope_is_listed_with_the_steepest_first():
    app = opened(whf.Scenario(PAPER), question="ranking", slope="*")
    table = app.table[0].value.map(escape.plain).rename(columns=escape.plain).set_index("Input")
    effects = (
        table["Effect of 1% more"].str.replace("−", "-").str.extract(r"(.*\d)")[0].astype(float)
    )
    low, high = (whf.pi(PAPER, "-", c).values[0, 0] for c in (0.4975, 0.5025))
    assert effects["Discount rate c"] == pytest.approx(high - low, rel=0.05)
    assert abs(effects.iloc[0]) == effects.abs().max()


def test_stale_choices_and_an_unlike_variant_do_no_harm():
    stale = dict.fromkeys(["quantity", "edited", "against", "up", "unknown", "group"], "gone")
    odd = {"share": -3.0, "batches": -1, "cells": 10**9, "target": 7.0, "window": -1.0}
    scenario = whf.Scenario(PAPER, variants=variants.pin(PRESETS["reservoir"]).variants)
    app = driver.opened("what_if", scenario.with_view("what_if", **stale, **odd))
    assert "no state named 'e+'" in " ".join(texts([*app.error, *app.warning, *app.info]))
    for question in ("ranking", "heat", "target", "shortcuts"):
        app.get_by_key("view.what_if.question").set_value(question)
        assert series(computed(ran(app)), question)


def test_a_heat_map_that_sets_the_level_does_not_say_that_it_follows():
    scenario = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=1)
    app = opened(scenario, question="heat", across="size", up="start_level", cells=5)
    assert "in proportion" not in text(app)
    assert app.session_state.charts["heat"].figure.layout.xaxis.title.text == "Capacity"


def test_a_long_list_of_inputs_starts_with_the_main_few_and_unfolds():
    def against():
        return next(box for box in app.selectbox if box.label == "Plot against")

    app = opened(PRESETS["river"])
    *main, more = against().options
    assert "Demand (ML/day)" in main and len(main) < 8 and "more inputs" in more
    against().select(pickers.MORE).run()
    assert against().value == "horizon" and any("Transition" in one for one in against().options)


def test_the_trigger_for_a_reliability_is_one_target():
    scenario = on_off().with_restrictions([(0.25, 0.5)])
    app = opened(scenario, quantity="reliability_time", question="target")
    found = re.search(
        r"Stage 1 trigger: ([\d.]+)% full or more keeps the answer over 99%", text(app)
    )
    app.text_input(key="input zone1.trigger").set_value(f"{found[1]}% full").run()
    assert text(settled(app)).startswith("99.0")
    assert app.session_state.session.scenario.tank.zones[0].share == float(found[1]) / 100


def test_a_baseline_with_no_restrictions_is_a_level_line_against_a_cut():
    scenario = variants.pin(on_off()).with_restrictions([(0.25, 0.5)])
    app = opened(scenario, quantity="reliability_time", against="zone1.cut")
    lines = series(app, "compare")
    assert lines["Baseline"].y == pytest.approx([90] * len(lines["Now"].y), abs=0.01)
    assert lines["Now"].y[0] == pytest.approx(90, abs=0.1) and lines["Now"].y[-1] > 99.9
    assert "Stage 1: none → cut 50% at 25% full" in text(app)


def test_the_start_is_typed_and_listed_as_a_date():
    app = opened(replace(PRESETS["insurer"], horizon=0.5), question="compare", log=False)
    app.text_input(key="input start_time").set_value("1 June").run()
    assert app.session_state.session.scenario.tank.start_time == pytest.approx(0.5)
    assert "Start date: 1 December → 1 June" in text(settled(app)) and "on 1 June" in text(app)
