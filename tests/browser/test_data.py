import re

import pytest
from playwright.sync_api import expect

import whf
from tests.browser.test_files import saved
from tests.fitting.records import log_of, made, river
from tests.io.records.files import rdb
from whf.io.scenario_file import loads
from whf.presets import PRESETS


def upload(app, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    app.widget("data-step-1").locator("input[type=file]").set_input_files(file)
    expect(app.widget("data-step-1")).to_contain_text(name)
    app.idle()


def test_from_an_rdb_file_to_the_capacity_for_99_percent_without_typing(app, new_app):
    app.open("/data")
    assert "A worked example" in app.text() and "agree to within" in app.text()
    link = app.page.url
    upload(app, "gauge.rdb", rdb(river()["2005":], {"2010-01-05": "Ice"}))
    for said in ("“Ice”", "The record is short", "a value every day", "not the fit"):
        assert said in app.text()
    assert app.page.url == link

    app.click("Find the capacity for 99% reliability")
    answer = re.search(r"capacity for 99% reliability\s+([\d,]+) ML", app.text())
    app.click("Use this capacity")
    assert re.search(r"Reliability by time\s+99\.0% model", app.text())
    app.click("Use this model on every page")
    scenario = app.scenario()
    assert scenario.model.generators.shape == (12, 12, 12)
    assert scenario.tank.capacity == float(answer[1].replace(",", ""))

    # Another session has the model but not the record, and each saves its own scenario.
    visitor = new_app().open("/data", scenario)
    assert "A worked example" in visitor.text() and "gauge.rdb" not in visitor.text()
    visitor.open_example(PRESETS["reserves"].name)
    files = [loads(saved(each, "save-scenario")) for each in (app, visitor)]
    assert files == [scenario, PRESETS["reserves"]]


def test_questions_pastes_states_and_a_change_of_page(app):
    app.open("/data")
    name = "<b>$x$</b> [a](b)"
    table = made(400, "D").to_frame(name).assign(other=made(400, "D", seed=2))
    upload(app, "two.csv", table.to_csv())
    assert "Which column is the record?" in app.alerts()[0]
    app.widget("data-fix-0").locator("button").click()
    app.idle()
    assert f"column “{name}”" in app.text()
    app.fill("data.steady", "-1")
    assert "must be 0 or more" in " ".join(app.alerts())
    app.fill("data.steady", "6")
    app.go_to("Explore")
    app.go_to("Data")
    expect(app.widget("data.steady").locator("input")).to_have_value("6")
    level = (
        whf.fit(table[name])
        .replay(6, float(app.widget("data.capacity").locator("input").input_value()))
        .level
    )
    assert app.traces("replay")[0]["y"] == pytest.approx(level.tolist())

    assert "two.csv" in saved(app, "save-script").decode()
    assert "Reliability by volume" in saved(app, "save-report").decode()
    app.page.keyboard.press("Escape")

    app.click("Paste instead")
    app.page.get_by_label("Dates and values", exact=True).fill(
        log_of([[[-1, 1], [2, -2]]], ["up", "down"], 300).to_csv()
    )
    app.click("Read it")
    app.page.keyboard.press("Escape")
    assert "Give each state's net rate" in app.text()
    app.fill("data.rate0", "-1")
    app.fill("data.rate1", "1")
    app.click("Use this model on every page")
    assert app.scenario().model.rates.tolist() == [-1, 1]
