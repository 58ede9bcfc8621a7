"""A demand for each month, restrictions and the outlook, without a screen."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.fitting.records import YEAR, log_of, made, sunshine
from whf.analysis import Approximation
from whf.analysis.reliability import Service
from whf.dashboard.data import figures, script
from whf.dashboard.data.compute import calls, outlook, reliability, rules
from whf.dashboard.data.compute.bench import Bench
from whf.dashboard.data.compute.choices import Choices, Source
from whf.dashboard.script import python_script
from whf.io.scenario_file import dumps, loads
from whf.scenario.dates import Dates

RIVER = made(1300, "D", YEAR).rename("flow (m3/s)").to_csv()  # up to 23 July 2004
STAGES = ((0.6, 0.1), (0.4, 0.25))
MONTHLY = tuple(500.0 + 30 * month for month in range(12))


def bench_of(data=RIVER, **choices):
    return Bench(Source("ash.csv", data), Choices(slow=1, fast=2, **choices))


def test_a_monthly_demand_survives_a_change_of_unit_regimes_or_cycle():
    bench = bench_of(by_regime=True, stages=STAGES)
    bench.type_in(steady=700.0, capacity=50_000.0)
    assert bench.flows == {"demand": [700] * 12}
    bench.type_in(pattern=rules.Pattern("year", MONTHLY))
    in_ml = bench.scenario
    bench.choices.level_unit = "GL"
    assert bench.scenario.supply.demand == pytest.approx(np.divide(MONTHLY, 1000))
    assert bench.scenario.tank.triggers[0] == pytest.approx([30, 20])
    bench.choices.level_unit, bench.choices.regimes = "ML", 4
    assert bench.flows == {"demand": [530, 620, 710, 800]}
    bench.choices.cycle, bench.choices.regimes = "week", None
    assert bench.flows["demand"] == pytest.approx([665 / 24] * 7, rel=1e-5)  # now per hour
    bench.choices.cycle = "none"
    assert bench.flows == {"demand": 700}
    bench.choices.cycle = "auto"
    assert bench.scenario == in_ml == loads(dumps(in_ml))
    before = bench.saved()
    bench.choices.stages = ()
    assert "the restrictions" in before.change_to(bench.saved())


def test_stages_are_typed_in_per_cent_and_a_new_one_always_fits():
    typed = rules.typed_stages(STAGES, {(0, 0): "57%", (1, 1): "100/3"})
    assert typed == ((0.57, 0.1), (0.4, pytest.approx(1 / 3)))
    assert rules.percentage_of(0.57) == 57
    assert rules.with_stage(rules.with_stage(())) == STAGES
    for stages in (STAGES, ((0.05, 1.0),), ((1.0, 0.0),)):
        *_, above, new = rules.with_stage(stages)
        assert 0 < new[0] < above[0] and above[1] <= new[1] <= 1


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({(1, 0): "70"}, "Stage 2: the trigger is 70% of the capacity, which is not below"),
        ({(0, 1): "120"}, "Stage 1: the cut is 120%; it must be from 0 to 100"),
        ({(1, 0): "0"}, "outside the tank"),
        ({(0, 0): "half"}, "Stage 1: the trigger is “half”"),
    ],
)
def test_a_refusal_names_the_stage(cells, said):
    with pytest.raises(whf.ModelError, match=said):
        rules.typed_stages(STAGES, cells)


def test_the_outlook_starts_at_the_records_end_and_follows_the_capacity():
    bench = bench_of(stages=STAGES, level_today=0.57)
    bench.type_in(capacity=1000.0)
    ahead, fitted = outlook.scenario(bench), bench.fitted
    assert (ahead.name, ahead.view.tank.panel) == ("ash, from 23 July 2004", "level")
    assert replace(ahead.tank, start_time=0) == replace(bench.scenario.tank, level=570)
    assert ahead.start == pytest.approx(fitted.start_given(bench.record))
    bench.choices.last, bench.choices.level_today = "2003-10", None
    earlier = outlook.scenario(bench)
    assert earlier.name.endswith("31 October 2003")
    assert earlier.tank.level == pytest.approx(bench.past.level["2003-10-31"], abs=5)


@pytest.mark.parametrize("last", ["2003-03-01", "2003-08-01", "2003-12-31", "2004-02-29"])
def test_the_tank_page_shows_the_same_day(last):
    bench = bench_of(last=last)
    ahead, day = outlook.scenario(bench), bench.fitted.today
    assert Dates.of(ahead).text(ahead.tank.start_time) == f"{day.day} {day:%B}"
    assert ahead.tank.start_time == pytest.approx(bench.fitted.time_of(last), abs=2)


def test_the_outlook_of_hours_and_of_states():
    hourly = bench_of(sunshine(30).iloc[:-9].rename("P (kW)").to_csv())
    ahead = outlook.scenario(hourly)
    assert ahead.name.endswith("30 January 2001, 14:00")
    assert (ahead.tank.start_time, ahead.horizon) == (14, 72)
    log = log_of([[[-1, 1], [2, -2]]], ["off", "on"], 300)
    named = bench_of(log.to_csv(), rates={"off": -1.0, "on": 1.0}, stages=STAGES)
    assert outlook.scenario(named).start_label.startswith(log.iloc[-1])
    assert not named.scenario.tank.zones


def test_a_demand_above_the_inflow_is_sustained_if_the_last_stage_cuts_enough():
    bench = bench_of()
    bench.type_in(steady=1.2 * bench.fitted.mean)
    assert not reliability.is_sustained(bench.scenario)
    bench.choices.stages = STAGES
    assert reliability.is_sustained(bench.scenario)
    needed = bench.replayed_capacity
    short = [
        bench.fitted.replay(**bench.operation, capacity=x * needed).time_short for x in (1, 0.99)
    ]
    assert short[0] <= 0.01 < short[1]


@pytest.mark.parametrize(("below", "agrees"), [(0.33, True), (0.2, False)])
def test_the_verdict_covers_the_time_in_restrictions(below, agrees):
    listed = [reliability.Measure("reliability_time", "time", "", 0.97, Service(0.65, 0.32, 0.03))]
    found = {"reliability_time": Approximation(0.97, 0), "time_below": Approximation(below, 0)}
    verdict = reliability.verdict(listed, found, 65)
    assert verdict[0] == agrees
    assert ("share of time with full supply (80.0% against 65.0%)" in verdict[1]) != agrees


def test_the_stages_are_bands_behind_the_replay():
    bands = figures.level_figure(made(50, "D"), 100, "ML", [60, 40]).layout.shapes
    assert [(b.name, b.y0, b.y1) for b in bands] == [("Stage 1", 40, 60), ("Stage 2", 0, 40)]


def test_the_script_and_the_report_hold_the_rules_and_use_only_the_library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ash.csv").write_text(RIVER)
    bench = bench_of(regimes=2, by_regime=True, stages=STAGES)
    bench.type_in(pattern=rules.Pattern("year", (900.0, 1100.0)), capacity=90_000.0)
    bench.ask_for_size()
    program, found = python_script(bench.scenario, script.steps(bench.scenario, bench)), {}
    exec(program, found)
    assert "whf.dashboard" not in program and found["scenario"].tank == bench.scenario.tank
    assert found["past"].withheld == bench.past.withheld > 0

    settled = bench.scenario.tank.long_run(tol=1e-4)
    (_, met), (_, supply) = script.tables(bench.scenario, bench)
    unmet = (float(settled.shortfall) + float(settled.withheld)) / 1000
    assert met["value"][1] == pytest.approx(1 - unmet, abs=1e-3)
    below, short = settled.time_below.values[0], float(settled.time_short)
    assert list(supply["value"][:3]) == pytest.approx([1 - below, below - short, short], abs=1e-3)
    printed = [*found["supply_by_time"].values(), *found["supply_by_year"].values()]
    assert printed == pytest.approx(list(supply["value"]))

    assert found["needed"] == calls.capacity(bench)()
    sizes = found["needed"], 0.95 * found["needed"]
    tanks = (replace(bench.scenario.tank, level=0, capacity=size) for size in sizes)
    enough, less = (float(tank.long_run(tol=1e-4).time_short) for tank in tanks)
    assert enough <= 0.01 < less
