from dataclasses import replace

import whf
from tests.browser.driver import serve
from tests.cases import random_model
from whf.presets import PRESETS


def test_the_address_reopens_the_scenario_on_a_cold_server(app, new_app, tmp_path):
    app.open()
    app.fill("c", "0.75")
    app.go_to("Methods")
    assert app.scenario() == replace(PRESETS["paper"], c=0.75)
    with serve(tmp_path / "log.txt") as url:
        other = new_app(url).open(app.page.url.removeprefix(app.url))
        assert other.page.url.startswith(f"{url}/methods?")
        other.go_to("Explore")
        assert other.widget("c").locator("input").input_value() == "0.75"


def test_back_goes_to_the_last_page_and_keeps_the_edits(app):
    app.open("/learn").go_to("Explore")
    app.fill("c", "2")
    app.widget("c").locator("input").fill("3")  # and not entered
    app.page.go_back()
    app.widget("view.learn.step").wait_for()
    assert "/learn?" in app.idle().page.url and app.scenario().c == 3
    app.page.go_forward()
    app.cell("generator-0", 0, 1).click()
    app.page.keyboard.type("7")
    app.page.go_back()
    app.widget("view.learn.step").wait_for()
    assert app.idle().scenario().model.generators[0, 0, 1] == 7


def test_sessions_do_not_share_a_scenario(new_app):
    first = new_app().open()
    first.fill_cell("generator-0", 0, 1, "7")
    second = new_app().open()
    assert second.scenario() == PRESETS["paper"] != first.scenario()


def test_an_example_is_one_undo_step(app):
    app.open()
    app.fill("c", "2")
    app.open_example(PRESETS["reserves"].name)
    assert app.scenario() == PRESETS["reserves"]
    app.click("Undo")
    assert app.scenario() == replace(PRESETS["paper"], c=2)


def test_a_link_that_cannot_be_opened_gets_a_message(app):
    assert "damaged" in app.open("/?s=eJw1kN1uwyAM").alerts()[0]
    assert "0.649520" in app.text()
    model = whf.Model([[[0] * 61] * 61], [], [1] * 61)
    assert "61 states" in app.open(scenario=whf.Scenario(model)).alerts()[0]


def test_a_scenario_too_large_for_a_link_leaves_no_stale_one(app):
    app.open(scenario=whf.Scenario(whf.Model([[[0] * 60] * 60], [], [1] * 60)))
    rows = abs(random_model(0, 60, 1).generators[0]).tolist()
    lines = (
        "\t".join("" if i == j else repr(x) for j, x in enumerate(r)) for i, r in enumerate(rows)
    )
    app.paste("generator-0", 0, 0, "\n".join(lines))
    assert "too large for a link" in app.alerts()[0] and "s=" not in app.page.url
    with app.page.expect_download() as saved:
        app.click("Save the file")
    assert whf.load(saved.value.path()).model.generators[0, 59, 0] == rows[59][0]
