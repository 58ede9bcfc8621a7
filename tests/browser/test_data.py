import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import whf
from tests.browser.driver import PATIENCE
from tests.browser.test_files import saved
from tests.fitting.records import log_of, made, river, sunshine
from tests.io.records.files import rdb
from whf.dashboard import reloading
from whf.io.scenario_file import loads
from whf.presets import PRESETS

FILES = Path(__file__).parents[1] / "data" / "records"
SMALL = made(400, "D").rename("flow (m3/s)").to_csv()  # its fit has one regime, and is quick
WATCH_FADING = """control => new MutationObserver(() => {
    const { opacity, pointerEvents } = getComputedStyle(control)
    window.faded ||= opacity < 0.5 && pointerEvents === "none"
}).observe(control, { attributes: true })"""


@pytest.fixture(scope="module")
def handed_on(lasting_tab):
    """Other files' tests expect the example record, so the session ends with this one's."""
    yield
    lasting_tab.page.goto("about:blank")
    lasting_tab.page.context.clear_cookies(name=reloading.COOKIE)


@pytest.fixture
def data(tab, handed_on):
    """The Data page, with whatever record the last test left. An upload resets its choices."""
    if not tab.page.url.startswith(tab.url):
        return tab.open("/data")
    return tab if tab.page.url.startswith(f"{tab.url}/data") else tab.go_to("Data")


def upload(app, name, data):
    buffer = data.encode() if isinstance(data, str) else data
    file = {"name": name, "mimeType": "text/plain", "buffer": buffer}
    app.widget("data-step-1").locator("input[type=file]").set_input_files(file)
    expect(app.page.get_by_test_id("stMain")).to_contain_text(re.compile(f"{name}\u2060?[:,]"))
    app.idle()


def value(app, key):
    return app.widget(key).locator("input").input_value()


def marked(app, role):
    """The cells of the first lines that are marked as the time or the value."""
    return app.widget("data-read").locator(f"td.whf-{role}").all_inner_texts()


def title(app):
    return app.widget("toolbar").locator("h3").inner_text()


def download(app, key):
    """The name and the text of a file from the Save menu."""
    app.click("Save")
    with app.page.expect_download() as made_file:
        app.widget(key).locator("button").click()
    app.page.keyboard.press("Escape")
    app.idle()
    return made_file.value.suggested_filename, Path(made_file.value.path()).read_text("utf-8")


def cells(app, key):
    return app.widget(key).locator("input[data-cell]").evaluate_all("all => all.map(x => x.value)")


def press(app, key):
    app.widget(key).locator("button").click()
    app.idle()


def open_fit_options(app):
    if not app.widget("data.first").is_visible():
        app.widget("data-step-2").get_by_text("Change the fit", exact=True).click()


def simplify_fit(app, **counts):
    """Few states and regimes make every later solve quick."""
    open_fit_options(app)
    for name, count in counts.items():
        box = app.widget(f"data.{name}").locator("input")
        box.fill(str(count))
        box.press("Enter")
    app.idle()


def ticks(app, key):
    return app.widget(key).locator(".xtick text").all_text_contents()


def test_from_an_rdb_file_to_the_capacity_for_99_percent_without_typing(app, new_app):
    app.open("/data")
    assert "A worked example" in app.text() and "agree to within" in app.text()
    assert "more hopeful by year" in app.text() and app.text().count("Another 65 years could") == 3
    assert title(app) == "Wildcat Creek"
    assert marked(app, "value")[:2] == ["flow (ft3/s)", "1460"]
    link = app.page.url
    upload(app, "gauge.rdb", rdb(river()["2009":"2011"], {"2010-01-05": "Ice"}))
    for said in ("“Ice”", "The record is short", "a value every day", "not the fit"):
        assert said in app.text()
    assert app.page.url == link

    app.click("Find the capacity for 99% reliability")
    answer = re.search(r"capacity for 99% reliability\s+([\d,]+) ML", app.text())
    assert re.search("Another 3 years could (need|bring less)", app.text())
    app.click("Use this capacity")
    assert 99 <= float(re.search(r"Reliability by time\s+([\d.]+)% model", app.text())[1]) <= 99.1
    app.click("Use this model on every page")
    scenario = app.scenario()
    assert scenario.model.generators.shape == (12, 12, 12)
    assert scenario.tank.capacity == float(answer[1].replace(",", "")) and scenario.name == "gauge"

    # Another session has the model but not the record, and each saves its own scenario.
    visitor = new_app().open("/data", scenario)
    assert "A worked example" in visitor.text() and "gauge.rdb" not in visitor.text()
    visitor.open_example(PRESETS["reserves"].name)
    visitor.go_to("Explore")
    files = [loads(saved(each, "save-scenario")) for each in (app, visitor)]
    assert files == [scenario, PRESETS["reserves"]]


def test_questions_pastes_states_and_a_change_of_page(data):
    app = data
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


def test_a_table_is_read_by_pointing_at_its_header_time_and_rows(data):
    app = data
    rows = [
        f"{site};{t:%y};{t:%j};{str(round(x * size, 2)).replace('.', ',')}"
        for site, size in (("north", 1), ("south", 3))
        for t, x in made(300, "D").items()
    ]
    upload(app, "odd.txt", "\n".join(["ort;a;b;Q (l/s)", "(Text);(Zahl);;", "x;y;z;w", *rows]))
    assert "no column of dates" in app.alerts()[0] and "stays in use" in app.text()
    app.select("data.new-header", "Line 1")
    app.fill("data.new-time_format", "%y %j")
    assert "“north”, “south”" in app.alerts()[0]
    app.click("Keep “south”")
    assert marked(app, "time")[-2:] == ["01", "004"] and value(app, "data.unit") == "L/s"
    assert app.traces("record")[0]["y"] == pytest.approx(3 * made(300, "D").to_numpy(), abs=0.01)
    assert 'time_format="%y %j"' in download(app, "save-script")[1]


def test_counts_are_asked_about_and_the_capacity_has_its_unit(data):
    app = data
    upload(app, "hits.csv", made(600, "5min").mul(6).round().rename("value").to_csv())
    assert "What does a value mean?" in app.alerts()[0] and "Capacity (count)" in app.text()
    box = app.widget("data.unit").locator("input")
    box.fill("requests")
    box.press("Enter")
    app.idle()
    assert "Demand (requests/hour)" in app.text() and "Capacity (requests)" in app.text()
    app.select("data.meaning", "a rate")
    assert "Capacity (requests × hours)" in app.text()


def test_a_record_over_the_limit_of_other_files_uploads(data):
    app = data
    padding = "# " + "x" * 4000 + "\n"
    upload(app, "large.csv", SMALL + padding * 6000)
    assert len(app.traces("record")[0]["y"]) == 400


def test_nothing_is_lost_to_a_bad_file_or_a_change_of_unit_and_undo_covers_the_page(data):
    app = data
    upload(app, "ash.csv", SMALL)
    app.fill("data.steady", "700")
    app.fill("data.capacity", "356000")
    upload(app, "empty.csv", b"")
    assert "The file is empty" in app.alerts()[0] and title(app) == "ash"
    assert (value(app, "data.steady"), value(app, "data.capacity")) == ("700", "356000")
    app.click("Discard this file")
    app.select("data.level_unit", "GL")
    assert (value(app, "data.steady"), value(app, "data.capacity")) == ("0.7", "356")
    app.widget("data-step-1").get_by_role("button", name="Example").click()
    app.idle()
    assert title(app) == "Wildcat Creek"
    app.click("Undo")
    assert title(app) == "ash" and value(app, "data.capacity") == "356"
    assert len(app.traces("record")[0]["y"]) == 400
    app.click("Undo")
    assert (value(app, "data.level_unit"), value(app, "data.capacity")) == ("ML", "356000")
    app.click("Reset")
    assert value(app, "data.capacity") != "356000" and title(app) == "ash"


def test_save_gives_the_records_own_scenario_and_the_answer_to_its_target(data):
    app = data
    upload(app, "Ash River.csv", SMALL)
    app.fill("data.reliability", "99.9")
    app.click("Find the capacity")
    answer = re.search(r"capacity for 99.9% reliability\s+([\d,.]+ ML)", app.text())[1]
    name, text = download(app, "save-scenario")
    assert name == "ash-river.json" and loads(text).name == "Ash River"
    assert loads(text).tank.capacity == float(value(app, "data.capacity"))
    for key in ("save-report", "save-script"):
        assert f"The capacity for 99.9% reliability is {answer}" in download(app, key)[1]
    assert "Record, median (ML/day)" in download(app, "save-table-seasons")[1]

    open_fit_options(app)
    app.fill("data.first", "last week")
    assert "“last week” is not a date" in " ".join(app.alerts())
    app.fill("data.first", "2002-01-30")
    app.click("Save")
    expect(app.page.get_by_text("no scenario, report or script to save")).to_be_visible()
    app.page.keyboard.press("Escape")
    app.idle().click("Undo")

    app.click("Use this model on every page")
    assert "arithmetic alone" not in app.widget("toolbar").inner_text()
    assert "arithmetic alone" in app.go_to("Tank").widget("toolbar").inner_text()


def test_a_river_with_two_stages_gives_the_outlook_from_its_last_day(data):
    app, record = data, river()["2008":"2012-07-15"]  # it ends in a drought
    upload(app, "gauge.rdb", rdb(record, {}))
    simplify_fit(app, regimes=4, slow=2, fast=2)
    app.fill("data.steady", "1400")
    app.fill("data.capacity", "180000")
    press(app, "data-stage-add")
    press(app, "data-stage-add")
    app.fill_cell("data.stages", 1, 0, "30")
    fitted = whf.fit(record, level_unit="ML", classes=(2, 2), regimes=4)
    rules = {"demand": 1400, "capacity": 180_000, "restrictions": [(0.6, 0.1), (0.3, 0.25)]}
    assert f"{1 - fitted.replay(**rules).time_below[0]:.1%} record" in app.text()

    app.widget("data.level_today").locator("input").fill("75")  # the click ends the entry
    app.click("Outlook from 15 July 2012")
    app.widget("stages").wait_for()
    tank = app.idle().scenario().tank
    assert tank.start_time == pytest.approx(fitted.time_of("2012-07-15"), abs=2)
    plain = fitted.scenario(**rules)
    expected = whf.Tank(plain.model, 135_000, 180_000, plain.tank.zones, start_time=tank.start_time)
    assert tank == expected and "on 15 July with 135,000" in app.text()
    assert app.page.get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0

    start, table = fitted.start_given(record), app.widget("stages").inner_text()
    drawn = {each["name"]: each for each in app.traces("outlook") if each["mode"] == "lines"}
    for event, name in {"zone 1": "stage 1", "zone 2": "stage 2", "empty": "running dry"}.items():
        risk = float(expected.probability(event, [365], start=start, tol=1e-3))
        assert drawn[name.capitalize()]["y"][-1] == pytest.approx(risk, abs=2e-3)
        said = re.search(rf"{name}\s+([\d.]+)%", table, re.IGNORECASE)[1]
        assert 0.01 < risk < 0.999 and float(said) == pytest.approx(100 * risk, abs=0.7)
    mean = expected.level_distribution([365], start=start, tol=1e-3).mean
    assert drawn["Mean"]["y"][:: len(drawn["Mean"]["y"]) - 1] == pytest.approx(
        [135_000, float(mean)], abs=400
    )
    assert ticks(app, "outlook")[:3] == ["Aug", "Sep", "Oct"]


def test_hours_of_sunshine_take_a_demand_by_regime_and_give_an_outlook(data):
    app = data
    upload(app, "panel.csv", sunshine(4).iloc[:-9].rename("P (kW)").to_csv())
    simplify_fit(app, regimes=4)
    assert not app.widget("data.pattern").count() and not app.widget("data.stages").count()
    app.click("Demand by part of the day")
    app.paste("data.pattern", 0, 0, "1\n2\n3\n4")
    press(app, "data-pattern-off")
    press(app, "data-pattern-on")
    assert cells(app, "data.pattern") == ["1", "2", "3", "4"]
    app.click("Outlook from 4 January 2001, 14:00")
    expect(app.page.get_by_test_id("stMain")).to_contain_text("Start hour", timeout=PATIENCE)
    ahead = app.idle().scenario()
    assert (ahead.tank.start_time, ahead.supply.demand) == (14, (1, 2, 3, 4))


def test_a_refused_trigger_waits_for_room_and_is_saved_and_undone(data):
    app = data
    upload(app, "oak.csv", SMALL)
    press(app, "data-stage-add")
    press(app, "data-stage-add")
    app.fill_cell("data.stages", 0, 0, "30")
    assert "Stage 2: the trigger is 40%" in " ".join(app.alerts())
    app.fill_cell("data.stages", 1, 0, "20")
    tank = loads(download(app, "save-scenario")[1]).tank
    np.testing.assert_allclose(tank.triggers / tank.capacity, [[0.3, 0.2]])
    app.click("Undo")
    assert cells(app, "data.stages") == ["60", "10", "40", "25"]


def test_a_capacity_cannot_be_used_once_it_is_outdated(data):
    upload(data, "elm.csv", SMALL)
    data.click("Find the capacity")
    use = data.widget("result-capacity")
    use.evaluate(WATCH_FADING)
    data.fill("data.steady", "650")
    assert data.page.evaluate("window.faded") and not use.count()
    assert "Find the capacity" in data.text()
