from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import whf
from tests.browser.test_editing import choose
from tests.cases import random_model
from tests.dashboard.tank.test_start_time import LATER
from tests.dashboard.tank.test_zones import STAGED
from whf.presets import PRESETS

RESERVOIR = PRESETS["reservoir"]


def assert_shows_risk(app, scenario, event="empty"):
    line, *_, points = app.traces("risk")
    exact = scenario.tank.probability(event, line["x"], start=scenario.start, tol=1e-3).values[:, 0]
    assert line["y"] == pytest.approx(exact, abs=2e-3)
    assert points["y"] == pytest.approx(np.interp(points["x"], line["x"], exact), abs=0.045)
    assert float(app.widget("headline").inner_text().split("%")[0]) == pytest.approx(
        100 * exact[-1], abs=0.6
    )


def test_saving_water_in_summer_lowers_the_risk(tab):
    tab.show(RESERVOIR, "/tank")
    assert "16% chance of running dry within 365 days" in tab.text()

    tab.fill_cell("plumbing", 5, 2, "0,45")
    tab.fill("tank.capacity", "40")
    assert "above the capacity" in tab.alerts()[0]
    tab.fill("tank.level", "35")  # refused text is applied once another box allows it
    assert not tab.alerts() and tab.scenario().tank.capacity == 40
    taps = replace(RESERVOIR.plumbing.taps, flow=(0.5, 0.45, 0.5, 0.4))
    saving = RESERVOIR.with_plumbing(replace(RESERVOIR.plumbing, taps=taps), [90, 180, 270], 365)
    saving = replace(saving, tank=replace(saving.tank, level=35, capacity=40))
    assert not tab.alerts()
    assert_shows_risk(tab, saving)

    tab.click("Options")
    tab.click("Convert to matrices")
    expect(tab.cell("generator-0", 0, 1)).to_have_value("0.18")
    tab.select("view.tank.event", "Overflowing")
    assert_shows_risk(tab, saving, "full")
    tab.page.get_by_text("Describe the model another way").click()
    tab.click("Start again from pipes and taps")
    expect(tab.cell("plumbing", 0, 0)).to_have_value("2")


def test_the_drawing_plays_to_its_first_passage(tab):
    tab.show(RESERVOIR.with_view(paths=200), "/tank")
    drawing = tab.widget("tank-drawing")
    clock = drawing.get_by_role("slider")
    assert clock.input_value() == "500"  # at rest, so that an idle page costs nothing

    clock.press("Home")
    expect(drawing.locator(".amount")).to_have_text("45.0 Mm³")
    expect(drawing.locator(".passage")).to_be_hidden()
    clock.press("End")
    expect(drawing.locator(".passage")).to_be_visible()
    day = float(drawing.get_by_role("status").inner_text().split()[-2])
    clock.fill(str(round(day / 365 * 500)))
    assert float(drawing.locator(".amount").text_content().split()[0]) < 1

    before = drawing.locator(".line").get_attribute("d")
    tab.click("Random path")
    expect(drawing.locator("strong")).to_have_text("A random future")
    assert drawing.locator(".line").get_attribute("d") != before
    expect(drawing.get_by_role("button", name="Pause")).to_be_visible()
    expect(clock).not_to_have_value(clock.input_value())


def test_every_panel_of_a_scenario_without_a_tank(tab):
    model = whf.Model([[[-1, 1], [1, -1]]], [], [-2, 1], ["<b>x</b>", "$a$ [x](y)"])
    tab.show(whf.Scenario(model, horizon=4, time_unit="<i>s</i>").with_view(paths=200), "/tank")
    tab.fill("tank.level", "1")
    tank = whf.Tank(model, 1, 4)
    jump = next(trace for trace in tab.traces("risk") if trace["name"] == "Step")
    assert jump["x"][0] == 0.5 and jump["y"][:2] == pytest.approx([0, np.exp(-0.5)], abs=1e-3)
    assert "within 4 <i>s</i>" in tab.text()

    tab.pick("view.tank.panel", "Outlook")
    mean = next(trace for trace in tab.traces("fan") if trace["name"] == "Mean")
    assert mean["y"] == pytest.approx(tank.mean_level(mean["x"], tol=1e-3).values[:, 0], abs=0.02)

    tab.pick("view.tank.panel", "How soon")
    median = tab.widget("quantiles").locator("tbody tr").nth(4).inner_text().split()[-2:]
    assert list(map(float, median)) == [0.5, 0.5]
    mean = float(tab.widget("mean-time").locator("strong").first.inner_text().split()[0])
    assert mean == pytest.approx(float(tank.mean_time("empty", start=0)), rel=2e-3)

    tab.pick("view.tank.panel", "Discounted")
    row = tab.widget("transforms").locator("tbody tr").nth(1).locator("td").all_inner_texts()
    assert row[0].strip() == "$a$ [x](y)"
    assert float(row[1]) == pytest.approx(tank.transform("empty", 0.5).values[1], abs=1e-4)

    tab.pick("view.tank.panel", "Long run")
    law = tab.traces("long-run")[0]
    assert law["y"] == pytest.approx(tank.stationary_cdf(law["x"]).values.sum(axis=1))
    tab.fill_cell("states", 1, 1, "3")
    tab.fill("tank.capacity", "")
    assert "unstable" in tab.alerts()[0]


def test_a_large_model_opens_as_pictures_and_a_changed_example_says_so(tab):
    model = random_model(0, states=9, regimes=3)
    tab.show(whf.Scenario(model, horizon=0.1).with_view(paths=0), "/tank")
    expect(tab.cell("generator-0", 0, 1)).to_have_count(0)
    tab.click("Generator of Regime 3")
    assert float(tab.cell("generator-2", 0, 1).input_value().lstrip("≈")) == pytest.approx(
        model.generators[2, 0, 1], rel=0.05
    )

    tab.open_example("The paper's example")
    assert tab.scenario() == PRESETS["paper"]
    tab.click("Undo")  # opening an example is one step
    assert tab.scenario().model == model
    tab.click("Redo")
    tab.fill_cell("states", 0, 1, "2.5")
    assert "The paper's example, changed" in tab.text() and "Bielecki" not in tab.text()


def test_the_axis_of_a_tiny_risk_starts_at_a_plain_zero(tab):
    tiny = replace(PRESETS["network_buffer"], horizon=20).with_view(paths=0)
    tiny = replace(tiny, tank=replace(tiny.tank, capacity=22)).with_view("tank", log=False)
    tab.show(tiny, "/tank").traces("risk")
    first, *others = tab.widget("risk").locator(".ytick text").all_text_contents()
    assert first == "0" and all("e" in tick for tick in others), others


def test_rules_are_added_typed_refused_and_drawn(tab):
    weekly = replace(STAGED, tank=replace(STAGED.tank, zones=()))
    tab.show(weekly, "/tank")
    assert "Restrictions" not in tab.text()
    choose(tab, "Add rules")
    tab.click("Add stage")
    assert tab.scenario().tank == weekly.with_restrictions([(0.6, 0.1), (0.4, 0.25)]).tank

    tab.fill_cell("rules", 1, 0, "70")
    assert "Stage 2: the trigger is 70% of the capacity, which is not below" in tab.alerts()[0]
    expect(tab.cell("rules", 1, 0)).to_have_value("70")
    tab.fill_cell("rules", 0, 0, "80%")  # which makes room for the refused entry
    tab.pick("rules by regime", "By regime")
    tab.fill_cell("rules-regimes", 1, 3, "40")
    expect(tab.cell("rules", 1, 1)).to_have_value("varies")
    expected = weekly.with_restrictions([([0.8] * 2, [0.1] * 2), ([0.7] * 2, [0.25, 0.4])])
    assert tab.scenario().tank == expected.tank and not tab.alerts()

    drawing = tab.widget("tank-drawing")
    expect(drawing.locator(".band")).to_have_count(4)  # on the tank, and under the path
    drawing.get_by_role("slider").press("Home")
    expect(drawing.locator(".now")).to_contain_text("stage 2")  # 14 of 20 is on its trigger
    tab.select("view.tank.event", "Stage 2")
    assert "100% chance of reaching stage 2" in tab.text()
    tab.widget("rules").get_by_role("button").first.click()
    assert "chance of reaching stage 1" in tab.idle().text()
    tab.widget("rules").get_by_role("button").first.click()
    assert tab.idle().scenario().tank == weekly.tank and "Restrictions" not in tab.text()
    choose(tab, "Add rules")
    expect(tab.cell("rules", 0, 0)).to_have_value("60")  # the removal is not sent a second time
    assert tab.idle().scenario().restricted


def test_a_start_date_moves_the_risk_and_its_axis(tab):
    tab.show(replace(LATER, horizon=90), "/tank")
    box = tab.widget("tank.start_time").locator("input")
    expect(box).to_have_value("1 June")
    tab.fill("tank.start_time", "1/8")
    assert "write it as 1 August" in tab.alerts()[0] and box.input_value() == "1/8"
    tab.fill("tank.start_time", "2024-08-01")
    assert tab.scenario().tank.start_time == pytest.approx(212.25) and not tab.alerts()
    august = whf.Tank(LATER.model.starting_at(212.25), 60, 100)
    exact = float(august.probability("empty", [90], start="as usual"))
    assert tab.traces("risk")[0]["y"][-1] == pytest.approx(exact, abs=2e-3)
    assert tab.widget("risk").locator(".xtick").all_text_contents() == ["Aug", "Sep", "Oct"]
    tab.click("Undo")
    expect(box).to_have_value("1 June")
