"""The Tank page with zones: its bands, its outlook, its supply, and their exports."""

import re
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.dashboard.tank.test_settings import opened, said
from whf.dashboard.pages import PAGES
from whf.dashboard.tank.compute import outlook, service
from whf.dashboard.tank.compute.bands import trigger_steps
from whf.dashboard.tank.compute.question import Question
from whf.text.settings import SETTINGS

SUPPLY = whf.Supply([4, 0], 2)
SEASONS = [[-0.1, 0.1], [0.3, -0.3]], [[-0.15, 0.15], [0.12, -0.12]]
MODEL = SUPPLY.model(SEASONS, [4], period=7, states=["Wet", "Dry"])
STAGED = (
    whf.Scenario(
        MODEL,
        tank=whf.Tank(MODEL, 14, 20, start_time=2),
        supply=SUPPLY,
        start="as usual",
        horizon=14,
        time_unit="days",
        level_unit="ML",
    )
    .with_restrictions([([0.5, 0.6], 0.2), (0.3, 0.5)])
    .with_view(paths=0)
)
STEADY = whf.Model([[[-1, 1], [1, -1]]], [], [1, -2])
ZONED = whf.Scenario(STEADY, tank=whf.Tank(STEADY, 2, 3, [whf.Zone(1, 1.5)]), horizon=4)


def tables(app):
    return [
        table.value.map(lambda text: text.replace("\\", "").replace("\u2060", ""))
        for table in app.table
    ]


def percent(text):
    return float(re.match(r"[\d.]+", text)[0]) / 100


def run_script(scenario):
    variables = {"print": lambda *values, **options: None}
    exec(PAGES["tank"].script(scenario), variables)
    return variables


def test_triggers_step_where_the_regime_changes():
    steps = trigger_steps(STAGED.tank.ahead, 8)
    assert steps.times.tolist() == [0, 2, 2, 5, 5, 8]
    assert steps.levels.tolist() == [[10, 10, 12, 12, 10, 10], [6] * 6]
    assert steps.outline(0)[5:7] == [(8, 10), (8, 6)] and steps.outline(1)[-1] == (0, 0)
    assert trigger_steps(ZONED.tank, 4).times.tolist() == [0, 4]
    assert len(trigger_steps(STAGED.tank, 1e9).times) < 5_000


def test_the_outlook_gives_the_chance_of_each_stage_on_screen_and_in_its_exports():
    asked = STAGED.with_view(paths=400).with_view("tank", panel="level")
    app = opened(asked, "level")
    (table,) = tables(app)
    assert table.iloc[:, 0].tolist() == ["Reaching stage 1", "Reaching stage 2", "Running dry"]
    assert dict(PAGES["tank"].tables(asked))["The outlook"].values.tolist() == table.values.tolist()
    figure, scripted = app.session_state.charts["outlook"].figure, run_script(asked)["chances"]
    lines = {trace.name: trace.y for trace in figure.data}
    for (event, found), (_, shown, simulated) in zip(scripted.items(), table.values, strict=True):
        exact = float(STAGED.tank.probability(event, [14], start="as usual"))
        assert percent(shown) == pytest.approx(exact, abs=6e-3)
        assert percent(simulated) == pytest.approx(exact, abs=0.07)
        assert lines[STAGED.wording.events[event].label] == pytest.approx(found.values[:, 0])
    paths = [shape.path for shape in figure.layout.shapes if shape.name == "Stage 1"]
    assert paths[1].startswith("M0.0,10.0L2.0,10.0L2.0,12.0L5.0,12.0")


def test_supply_tells_restrictions_from_running_dry():
    asked = STAGED.with_view(paths=400).with_view("tank", panel="supply")
    app, settled = opened(asked, "supply"), STAGED.tank.long_run()
    weeks, dry = settled.periods_below.values[0], float(settled.periods_short)
    days = 7 * settled.time_below.values[0] / weeks
    assert 0.25 < weeks < 0.95 and dry < 0.25
    assert app.header[0].value.replace("\\", "") == (
        f"Restrictions {10 * weeks:.0f} weeks in 10, for {days:.2g} days on average; "
        f"dry 1 week in {1 / dry:.0f}"
    )
    assert "Simulated: restrictions" in said(app)
    shares, totals = tables(app)
    found = shares.iloc[:, 1:].map(percent).values
    withheld, short = float(settled.withheld) / 2, float(settled.shortfall) / 2
    assert found[:, 2] == pytest.approx([1 - weeks, weeks - dry, dry], abs=1e-3)
    assert found[:, 4] == pytest.approx([1 - withheld - short, withheld, short], abs=1e-3)
    assert found[:, 1::2] == pytest.approx(found[:, ::2], abs=0.03)
    row = totals.set_index(totals.columns[0]).loc["Demand withheld"]
    assert float(row.iloc[0].split()[0]) == pytest.approx(14 * withheld, rel=0.01)
    reported = [table.values.tolist() for _, table in list(PAGES["tank"].tables(asked))[:2]]
    assert reported[1] == shares.values.tolist()
    scripted = run_script(asked.with_view(paths=0))
    assert (scripted["length"], scripted["withheld"]) == pytest.approx((days, withheld))


@pytest.mark.parametrize("volatility", [0, 1])
def test_with_no_cycle_supply_gives_shares_of_the_time(volatility):
    """Noise makes a shortfall that takes no time, so then that is given as a volume."""
    supply = whf.Supply([3, 0], 2)
    model = replace(STEADY, volatility=volatility)
    scenario = replace(ZONED, model=model, supply=supply, time_unit="days", level_unit="ML")
    asked = scenario.with_restrictions([(0.5, 0.25)]).with_view(paths=0)
    headline, settled = said(opened(asked, "supply")), asked.tank.long_run()
    assert f"Restrictions {settled.time_below.values[0]:.0%} of the time; " in headline
    if volatility:
        shown = re.search(r"; shortfall ([\d.]+) ML per day", headline)[1]
        assert float(shown) == pytest.approx(float(settled.shortfall), abs=1e-3)
    else:
        assert f"; dry {float(settled.time_short):.0%}" in headline
    scripted = run_script(asked.with_view("tank", panel="supply"))
    assert scripted["withheld"] == pytest.approx(float(settled.withheld) / 2)


@pytest.mark.parametrize(
    ("share", "doubt", "text"),
    [
        (1 / 6, 1e-4, "1 year in 6"),
        (0.0203, 1e-4, "1 year in 49"),
        (0.0203, 0.01, "1 year in 50"),
        (0.68, 1e-4, "7 years in 10"),
        (0.97, 1e-4, "nearly every year"),
        (0, 0, "in no year"),
        (1e-6, 1e-4, "less than 1 year in 9,000"),
        (0, 0.004, "less than 1 year in 200"),
        (0, 6e-3, "less than 1 year in 100"),
    ],
)
def test_a_share_of_the_years_is_worded_as_planners_do(share, doubt, text):
    assert service.how_often(share, doubt, "year") == text


@pytest.mark.parametrize("panel", SETTINGS["reserve"].panels)
def test_every_panel_and_its_exports_take_a_zone_as_the_event(panel):
    asked = replace(ZONED, setting="reserve").with_view(paths=30)
    asked = asked.with_view("tank", panel=panel, event="zone 1")
    app = opened(asked, panel)
    assert not app.warning and "zone" not in said(app)
    assert list(PAGES["tank"].tables(asked))
    scripted = run_script(asked)
    if panel == "long_run":
        line, dots = app.session_state.charts["long-run"].figure.data
        assert line.y == pytest.approx(scripted["law"].cdf.values[0, :-1, 0])
        assert dots.y == pytest.approx(scripted["law_simulated"].cdf.values[0, :, 0])
    elif panel != "supply":
        assert "chance of falling to dividend threshold 1" in said(app)


@pytest.mark.parametrize(
    ("level", "horizon", "why"), [(1, 4, "there from the outset"), (3, 0.5, "takes time 1 to get")]
)
def test_a_certain_or_impossible_zone_is_explained(level, horizon, why):
    asked = replace(ZONED, tank=replace(ZONED.tank, level=level), horizon=horizon)
    assert why in said(opened(asked.with_view(paths=0), "risk", event="zone 1"))


def test_a_zone_that_holds_the_level_off_the_floor_is_the_reason():
    held = replace(ZONED, tank=replace(ZONED.tank, zones=[whf.Zone(1, 2)])).with_view(paths=0)
    assert "zone 1 holds the level up" in Question.of(held).why_impossible


def test_a_fans_blur_is_the_error_of_its_quantiles():
    law = whf.Tank(STEADY, 2, 3).level_distribution([5], start=0)
    assert outlook.LevelFan.of(law).blur == pytest.approx(0.03)
    rough = replace(law, cdf=replace(law.cdf, error=0.1, errors=None))
    moved = [law.quantile(p + d) - law.quantile(p) for p in outlook.FAN for d in (-0.1, 0.1)]
    assert outlook.LevelFan.of(rough).blur == pytest.approx(np.abs(moved).max())
