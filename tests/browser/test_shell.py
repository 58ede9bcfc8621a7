from dataclasses import replace

import whf
from tests.cases import random_model
from whf.presets import PRESETS

PAPER = PRESETS["paper"].with_view(paths=0)


def test_the_address_reopens_the_scenario_and_its_page_on_a_cold_server(tab):
    tab.show(PAPER).fill("c", "0.75")
    tab.go_to("What if")
    tab.pick("view.what_if.question", "Cost of ignoring time")
    assert tab.scenario() == replace(PAPER, c=0.75).with_view("what_if", question="shortcuts")
    assert tab.first_seen == {
        "address": tab.page.url,
        "chart": tab.traces("shortcuts"),
        "c": "0.75",
    }


def test_back_goes_to_the_last_page_and_keeps_the_edits(tab):
    tab.show(PAPER, "/learn").go_to("Explore")
    tab.fill("c", "2")
    tab.widget("c").locator("input").fill("3")  # and not entered
    tab.page.go_back()
    tab.widget("view.learn.step").wait_for()
    assert "/learn?" in tab.idle().page.url and tab.scenario().c == 3
    tab.page.go_forward()
    tab.cell("generator-0", 0, 1).click()
    tab.page.keyboard.type("7")
    tab.page.go_back()
    tab.widget("view.learn.step").wait_for()
    assert tab.idle().scenario().model.generators[0, 0, 1] == 7


def test_sixty_states_can_be_edited_and_leave_no_stale_link_once_too_large_for_one(tab):
    model = whf.Model([[[0] * 60] * 60], [], [1] * 60)
    tab.show(whf.Scenario(model).with_view(paths=0))
    tab.fill_cell("generator-0", 58, 59, "2")
    assert tab.scenario().model.generators[0, 58, 58] == -2

    rows = abs(random_model(0, 60, 1).generators[0]).tolist()
    lines = (
        "\t".join("" if i == j else repr(x) for j, x in enumerate(r)) for i, r in enumerate(rows)
    )
    tab.paste("generator-0", 0, 0, "\n".join(lines))
    assert "too large for a link" in tab.alerts()[0] and "s=" not in tab.page.url
    with tab.page.expect_download() as saved:
        tab.click("Save the file")
    assert whf.load(saved.value.path()).model.generators[0, 59, 0] == rows[59][0]
