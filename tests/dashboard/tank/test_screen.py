from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from tests.dashboard import driver
from whf.dashboard.compute.edits import with_capacity
from whf.dashboard.editors.plumbing import write_plumbing
from whf.dashboard.pages import PAGES
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.how_soon import time_cell
from whf.presets import PRESETS
from whf.scenario import editing

RESERVOIR = PRESETS["reservoir"]
COLUMNS = [None, 0, 1, 2, 3]


@pytest.mark.parametrize(
    ("chance", "error", "shown"),
    [
        (0.1234, 1e-5, "12%"),
        (0.01234, 1e-5, "1.2%"),
        (0.001234, 9e-4, "0.1%"),
        (0.9876, 1e-5, "98.8%"),
        (1.466e-14, 1e-16, "1 in 68 trillion"),
        (0.0005, 9e-4, "Under 0.2%"),
        (1.0, 1e-4, "Over 99.99%"),
        (0.0, 0.0, "0%"),
    ],
)
def test_the_headline_shows_only_the_digits_it_has(chance, error, shown):
    assert Question.of(RESERVOIR).headline(chance, error).startswith(f"{shown} chance of")


def test_a_tank_that_starts_full_follows_its_capacity():
    assert with_capacity(RESERVOIR, 90).tank.level == 45
    full = with_capacity(RESERVOIR, 45)
    assert [with_capacity(full, size).tank.level for size in (10, 90, None)] == [10, 90, 45]


@pytest.mark.parametrize(
    ("horizon", "unit", "ending"),
    [
        (90, "day", "within 90 days"),
        (1, "years", "within 1 year"),
        (1, "s", "within 1 s"),
        (2.5, "", "by time 2.5"),
    ],
)
def test_the_headline_is_in_the_users_units(horizon, unit, ending):
    question = Question.of(replace(RESERVOIR, horizon=horizon, time_unit=unit))
    assert question.headline(0.12, 1e-4) == f"12% chance of running dry {ending}"


@pytest.mark.parametrize("event", ["full", "nonsense"])
def test_an_event_that_the_tank_cannot_have_falls_back(event):
    assert Question.of(PRESETS["paper"].with_view("tank", event=event)).event == "empty"


@pytest.mark.parametrize(
    ("typed", "taps"),
    [
        ({(5, 0): "1/2"}, whf.Valves(1, 0.5)),
        ({(5, 2): "0,5", (5, 4): "0.5"}, whf.Valves(1, 0.5)),
        ({(5, 1): "2", (5, 0): "1"}, whf.Valves(1, (2, 1, 1, 1))),
        ({(4, 0): "2", (4, 1): "", (5, 0): "1", (6, 0): "3"}, whf.Valves(2, 1, 3, 0)),
        ({(5, 0): "1", (7, 2): "3"}, whf.Valves(1, 1, 3, (0, 3, 0, 0))),
        ({(5, 0): "varies", (6, 0): "always", (6, 1): ""}, RESERVOIR.plumbing.taps),
    ],
)
def test_cells_set_the_valves(typed, taps):
    assert write_plumbing(COLUMNS, RESERVOIR, typed).plumbing.taps == taps


def test_a_blank_rate_keeps_valves_open():
    assert write_plumbing(COLUMNS, RESERVOIR, {(2, 0): ""}).model.states == ("3 in, 1 out",)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({(0, 0): "2.5"}, "whole number"),
        ({(0, 2): "2"}, "same in all regimes"),
        ({(1, 2): "lots"}, "Pipe flow r⁺ in Summer"),
        ({(1, 2): "-1"}, "Pipe flow r⁺ in Summer is -1"),
        ({(2, 1): ""}, "Pipe opens in Spring needs a rate"),
    ],
)
def test_bad_cells_are_named(typed, message):
    with pytest.raises(whf.ModelError, match=message):
        write_plumbing(COLUMNS, RESERVOIR, typed)


@pytest.mark.parametrize(
    ("time", "error", "shown"),
    [(21.97, 0.025, "22.0"), (39.19, 0.6, "39"), (1234.5678, 0, "1,235"), (0.4, 3, "0.4")],
)
def test_a_time_shows_only_the_digits_it_has(time, error, shown):
    assert time_cell(time, error) == shown


def opened(scenario, panel):
    return driver.opened("tank", scenario.with_view("tank", panel=panel))


SMALL = whf.Scenario(
    replace(PAPER, period=9), tank=whf.Tank(PAPER, 2, 6), start="as usual", horizon=3
).with_view(paths=100)


@pytest.mark.parametrize(
    ("panel", "chart", "series"),
    [
        ("risk", "risk", {"Simulated, with 95% intervals": lambda v: v["risk_simulated"]}),
        ("supply", "totals", {"Shortfall": lambda v: v["totals"].shortfall}),
        ("level", "fan", {"Median": lambda v: v["fan"][0.5]}),
        ("long_run", "cycle", {"Short": lambda v: v["law"].short, "Mean": lambda v: v["law"].mean}),
        ("starting", "starting", {"Chance of running dry by time 3": lambda v: v["by_start"]}),
    ],
)
def test_the_script_gives_what_a_panel_draws(panel, chart, series):
    traces = opened(SMALL, panel).session_state.charts[chart].figure.data
    variables = {"print": lambda *values, **options: None}
    exec(PAGES["tank"].script(SMALL.with_view("tank", panel=panel)), variables)
    for name, computed in series.items():
        (drawn,), values = [t.y for t in traces if t.name == name], np.ravel(computed(variables))
        assert np.ptp(values) > 0.03 and drawn[: len(values)] == pytest.approx(values, abs=5e-3)


def test_a_report_has_the_reliabilities():
    scenario = editing.as_supply(SMALL).with_view("tank", panel="supply")
    table = dict(PAGES["tank"].tables(scenario))["In the long run, per period"].set_index(" ")
    settled = scenario.tank.long_run()
    for row, failure in [
        ("time", float(settled.time_short)),
        ("period", float(settled.periods_short)),
        ("volume", float(settled.shortfall) / 3),
    ]:
        shown = float(table["Theory"][f"Reliability by {row}"].rstrip("%"))
        assert shown == pytest.approx(100 - 100 * failure, abs=0.05)


def test_a_tank_that_never_settles_still_has_its_supply_within_the_horizon():
    rising = editing.change_model(SMALL, rates=[9, -1])
    app = opened(replace(rising, tank=whf.Tank(PAPER, 0)), "supply")
    assert "The demand is met" in app.header[0].value and not app.error
    assert any("never settles" in caption.value for caption in app.caption)


@pytest.mark.parametrize(
    ("rates", "why"),
    [([2, 0], "never falls"), ([2, -0.5], "at its fastest, the level takes 2 days")],
)
def test_an_impossible_event_is_said_to_be_so(rates, why):
    model = replace(PAPER, rates=rates)
    scenario = whf.Scenario(model, tank=whf.Tank(model, 1), horizon=1, time_unit="days")
    said = " ".join(driver.texts(driver.opened("tank", scenario).caption))
    assert "It cannot happen" in said and why in said
    assert "too rare" not in said and "error is at most" not in said
