from dataclasses import replace

import whf
from tests.browser.driver import serve
from tests.cases import random_model
from whf.io import link
from whf.presets import PRESETS

PAPER = PRESETS["paper"].with_view(paths=0)


def test_the_address_reopens_the_scenario_and_its_page_on_a_cold_server(tab, new_app, tmp_path):
    tab.show(PAPER).fill("c", "0.75")
    tab.go_to("What if")
    tab.pick("view.what_if.question", "Cost of ignoring time")
    assert tab.scenario() == replace(PAPER, c=0.75).with_view("what_if", question="shortcuts")
    with serve(tmp_path / "log.txt") as url:
        other = new_app(url).open(tab.page.url.removeprefix(tab.url))
        assert other.page.url.startswith(f"{url}/what_if?")
        assert other.traces("shortcuts") == tab.traces("shortcuts")
        other.go_to("Explore")
        assert other.widget("c").locator("input").input_value() == "0.75"


def test_back_goes_to_the_last_page_and_keeps_the_edits(app):
    app.open("/learn", PAPER).go_to("Explore")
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


def test_a_link_that_cannot_be_opened_gets_a_message_and_an_example(app):
    assert "damaged" in app.open(f"/?s={link.encode(PAPER)[:-9]}").alerts()[0]
    assert "0.649520" in app.text()

    app.fill("c", "2")  # it goes on from the first example, and opening another is one step
    app.open_example(PRESETS["reserves"].name)
    assert app.scenario() == PRESETS["reserves"] and not app.alerts()
    app.click("Undo")
    assert app.scenario() == replace(PRESETS["paper"], c=2)


def test_a_scenario_too_large_for_a_link_leaves_no_stale_one(tab):
    model = whf.Model([[[0] * 60] * 60], [], [1] * 60)
    tab.show(whf.Scenario(model).with_view(paths=0))
    rows = abs(random_model(0, 60, 1).generators[0]).tolist()
    lines = (
        "\t".join("" if i == j else repr(x) for j, x in enumerate(r)) for i, r in enumerate(rows)
    )
    tab.paste("generator-0", 0, 0, "\n".join(lines))
    assert "too large for a link" in tab.alerts()[0] and "s=" not in tab.page.url
    with tab.page.expect_download() as saved:
        tab.click("Save the file")
    assert whf.load(saved.value.path()).model.generators[0, 59, 0] == rows[59][0]
