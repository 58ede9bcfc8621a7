"""The Tank page in each setting, with noise, jumps and every event."""

import re
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.dashboard import driver
from whf.dashboard.compute.defaults import default_tank, with_setting
from whf.dashboard.compute.new import SCHEDULES, new_scenario
from whf.dashboard.pages import PAGES
from whf.dashboard.tank.compute import outlook
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.drawing import passes_at_lid
from whf.presets import PRESETS

BROWNIAN = whf.Model([[[0]]], [], [0], volatility=1)
CLAIMS = whf.Model([[[0]]], [], [1], jumps=[whf.Jumps(1, -2)])


def scenario_of(model, level, capacity=None, **fields):
    tank = whf.Tank(model, level, capacity)
    return whf.Scenario(model, tank=tank, horizon=2, **fields).with_view(paths=0)


def opened(scenario, panel, **view):
    app = driver.computed(driver.opened("tank", scenario.with_view("tank", panel=panel, **view)))
    assert not app.error
    return app


def said(app):
    return " ".join(driver.texts([*app.header, *app.caption, *app.markdown, *app.info]))


def test_a_buffer_speaks_of_the_traffic_lost():
    buffer = PRESETS["network_buffer"].with_view(paths=0)
    text = said(opened(buffer, "supply"))
    lost = buffer.tank.totals([120], start=buffer.start).spill
    shown = re.search(r"Traffic lost within 120 min: ([\d.]+) GB", text)
    assert float(shown[1]) == pytest.approx(float(lost), rel=0.01) and "demand" not in text
    tables = dict(PAGES["tank"].tables(buffer.with_view("tank", panel="supply")))
    share = tables["In the long run, per min"].set_index(" ")["Theory"]["Share of the inflow lost"]
    inflow = 4 * 0.06 / (0.06 + 0.12)
    expected = 100 * float(buffer.tank.long_run().spill) / inflow
    assert float(share.rstrip("%")) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("panel", ["supply", "long_run", "level"])
@pytest.mark.parametrize("model", [BROWNIAN, CLAIMS], ids=["noise", "jumps"])
def test_a_shortfall_that_takes_no_time_is_not_called_reliable(model, panel):
    text = said(opened(scenario_of(model, 1, 2), panel))
    assert not re.search("met 100%|short 0%|empty 0%|of being empty", text)
    assert panel == "level" or "shortfall" in text.lower()


def test_downward_jumps_count_as_demand():
    supply = whf.Supply([2], 1)
    scenario = scenario_of(CLAIMS, 1, 2, supply=supply)
    assert (scenario.mean_demand(), scenario.mean_inflow()) == (3, 2)
    met = 100 - 100 * float(scenario.tank.long_run().shortfall) / 3
    assert f"{met:.0f}% of the demand is met" in said(opened(scenario, "supply"))


def test_how_soon_gives_brownian_motions_exit():
    """From the middle of [0, 2], τ has the mean 1 and the variance 2/3."""
    scenario = scenario_of(BROWNIAN, 1, 2, setting="price").with_view(paths=300)
    app = opened(scenario, "quantiles", event="either")
    mean, std = map(float, re.findall(r"\*\*([\d.]+)\*\*", said(app)))
    assert (mean, std) == pytest.approx((1, np.sqrt(2 / 3)), abs=2e-3)
    line, dots = app.session_state.charts["density"].figure.data
    odd, times = np.arange(1, 60, 2)[:, None], np.array(line.x[1:])
    terms = (-1) ** (odd // 2) * odd * np.exp(-((odd * np.pi) ** 2) * times / 8)
    assert line.y[1:] == pytest.approx(np.pi / 2 * terms.sum(axis=0), abs=0.02)
    assert len(dots.x) == outlook.SIMULATED_POINTS
    variables = {"print": lambda *values, **options: None}
    asked = scenario.with_view("tank", panel="quantiles", event="either")
    exec(PAGES["tank"].script(asked), variables)
    assert variables["density"].values[:, 0] == pytest.approx(line.y)
    assert float(variables["std_time"]) == pytest.approx(std, abs=1e-3)


def test_an_atom_is_marked_with_its_chance():
    model = whf.Model([[[-1, 1], [1, -1]]], [], [-1, 1])
    app = opened(scenario_of(model, 1), "quantiles")
    (pin,) = app.session_state.charts["density"].figure.layout.annotations
    assert (pin.x, pin.text) == (pytest.approx(1), f"◆ {np.exp(-1):.0%}")


@pytest.mark.parametrize("event", ["empty_before_full", "full_before_empty", "either"])
def test_the_drawing_marks_the_wall_that_is_met(event):
    model = replace(CLAIMS, volatility=0.5)
    question = Question.of(scenario_of(model, 1, 2).with_view("tank", event=event))
    paths = question.tank.sample_paths(event, horizon=5, paths=12, seed=1)
    passed = [path for path in paths if path.passage < np.inf]
    walls = [path.levels[path.times == path.passage][-1] for path in passed]
    assert set(walls) == {"empty_before_full": {0}, "full_before_empty": {2}}.get(event, {0, 2})
    assert [2 * passes_at_lid(question, path) for path in passed] == walls


@pytest.mark.parametrize(
    ("rate", "mean", "event", "why"),
    [
        (1, 1, "empty", "the level never falls"),
        (-0.1, 1, "empty_before_full", "at its fastest, the level takes 10 days"),
        (-1, -1, "full", "the level never rises"),
    ],
)
def test_why_an_event_cannot_happen_allows_for_jumps(rate, mean, event, why):
    model = whf.Model([[[0]]], [], [rate], jumps=[whf.Jumps(1, mean)])
    text = said(opened(scenario_of(model, 1, 2, time_unit="days"), "risk", event=event))
    assert "It cannot happen" in text and why in text


def test_jumps_and_steps_of_noise_count_as_events():
    assert outlook.events_per_time(whf.Tank(CLAIMS, 1)) == 1
    assert outlook.events_per_time(whf.Tank(BROWNIAN, 0, 0.1)) > 100


@pytest.mark.parametrize("sigma", [1e-3, 1e3])
def test_a_default_tank_is_sized_by_the_noise(sigma):
    tank = default_tank(whf.Scenario(replace(BROWNIAN, volatility=sigma), horizon=4))
    assert tank.level == pytest.approx(sigma)


def test_a_growing_reserve_is_not_told_to_drain():
    text = said(opened(PRESETS["insurer"].with_view(paths=0), "long_run"))
    assert "with no barrier it never settles" in text and "tank" not in text


def test_choosing_a_setting_asks_about_what_it_fears():
    reservoir = PRESETS["reservoir"]
    buffer = with_setting(replace(reservoir, variants=[reservoir]), "buffer")
    assert Question.of(buffer).event_name == "dropping traffic"
    assert buffer.variants[0].setting == "buffer"
    assert with_setting(buffer, "tank") == replace(reservoir, variants=[reservoir])


@pytest.mark.parametrize(
    ("states", "schedule"), [(["One"], "none"), (["a", "b"], "seasons"), (list("abc"), "months")]
)
def test_a_new_insurer_makes_a_profit_and_may_be_ruined(states, schedule):
    insurer = new_scenario("insurer", states, SCHEDULES[schedule])
    assert insurer.model.dynamics.lasting.drifts[0] > 0
    assert 0.005 < float(insurer.tank.probability("empty", [5], start="as usual")) < 0.1
