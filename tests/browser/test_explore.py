from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import whf
from tests.cases import PAPER
from whf.presets import PRESETS

BY_S1 = PRESETS["paper"].with_view(paths=0).with_view("explore", over="s1")


def assert_chart_shows(app, model, c=0.5):
    """Both lines of a two-state model against s₁ are what the library gives."""
    lines = [trace for trace in app.traces("sweep") if trace["mode"] == "lines"]
    assert [line["name"][:2] for line in lines] == ["Π⁻", "Π⁺"]
    for line, sign in zip(lines, "-+", strict=True):
        for s1, drawn in list(zip(line["x"], line["y"], strict=True))[::10]:
            moved = replace(model, switch_times=[s1, *model.switch_times[1:]])
            assert drawn == pytest.approx(whf.pi(moved, sign, c).values.item(), abs=1e-4)
    assert f"{whf.pi(model, '-', c).values.item():.6f}" in app.text()


def with_first_generator(matrix, **changes):
    return replace(PAPER, generators=[matrix, *PAPER.generators[1:]], **changes)


def test_it_opens_solved_with_editors_and_chart_in_view(app):
    app.open()
    assert "0.649520" in app.text() and "0.6501" in app.text()
    for key in ("generator-0", "regimes", "sweep"):
        expect(app.widget(key)).to_be_in_viewport(ratio=1)
    line, points = app.traces("sweep")[:2]
    assert points["y"] == pytest.approx(np.interp(points["x"], line["x"], line["y"]), abs=0.03)
    assert np.ptp(line["y"]) > 0.5

    chart = app.widget("sweep").locator(".main-svg").first  # it grows with the screen
    small = chart.bounding_box()["height"]
    app.page.set_viewport_size({"width": 1920, "height": 1080})
    app.page.wait_for_function(
        "([chart, least]) => chart.clientHeight > least", arg=[chart.element_handle(), small + 200]
    )
    expect(app.widget("below-sweep")).to_be_in_viewport(ratio=1)


def test_cells_in_a_row_a_switch_time_and_the_slider_reach_the_chart(tab):
    tab.show(BY_S1)
    tab.cell("generator-0", 0, 1).click()
    for key in (*"1/3", "Tab", *"0,25", "Enter"):  # with no wait for the server in between
        tab.page.keyboard.press(key)
    tab.fill_cell("regimes", 1, 1, "5")
    tab.fill_cell("regimes", 0, 1, "1e-1")
    model = with_first_generator([[-1 / 3, 1 / 3], [0.25, -0.25]], switch_times=[0.1, 5])
    assert_chart_shows(tab, model)
    assert max(tab.traces("sweep")[0]["x"]) < 5
    expect(tab.cell("generator-0", 1, 1)).to_have_value("-0.25")
    assert "0.6501" not in tab.text()

    tab.click("Undo")
    expect(tab.cell("regimes", 0, 1)).to_have_value("2")
    tab.click("Reset")
    assert_chart_shows(tab, PAPER)

    tab.page.get_by_role("slider").press("ArrowLeft")
    step = 2 - tab.idle().scenario().model.switch_times[0]
    tab.page.keyboard.press("ArrowLeft")  # it has kept the focus
    s1 = tab.idle().scenario().model.switch_times[0]
    assert 0 < step < 0.1 and s1 == pytest.approx(2 - 2 * step)
    expect(tab.cell("regimes", 0, 1)).to_have_value(f"{s1:g}")


def test_a_pasted_block_is_checked_and_states_and_regimes_come_and_go(tab):
    tab.show(BY_S1)
    tab.paste("generator-0", 0, 0, "-2\t1\r\n2\t-1\r\n")
    assert "transposed" in tab.alerts()[0] and "0.649520" in tab.text()
    tab.paste("generator-0", 0, 0, "-0,5\t0,5\r\n4\t-4\r\n")
    assert not tab.alerts()
    assert_chart_shows(tab, with_first_generator([[-0.5, 0.5], [4, -4]]))
    tab.paste("generator-0", 0, 0, "-5\t0,5\r\n4\t-4\r\n")
    expect(tab.cell("generator-0", 0, 2)).to_have_value("4.5")
    assert "killed" in tab.alerts()[0]
    tab.paste("generator-0", 0, 0, "Q =\n\n   1.0e+02 *\n\n  -0.0700  0.0700\n  0.0300  -0.0300\n")
    assert tab.scenario().model.generators[0].tolist() == [[-7, 7], [3, -3]]
    tab.paste("generator-0", 0, 0, "{{-6, 6}, {3, -3}}")
    assert tab.scenario().model.generators[0].tolist() == [[-6, 6], [3, -3]]

    for button in ("Add state", "Copy regime", "Add regime", "Remove regime 1", "Remove state 1"):
        tab.click(button)
    tab.fill_cell("states", 1, 0, "up")
    model = tab.scenario().model
    assert model.states == ("e-", "up") and model.switch_times.tolist() == [2, 8, 14]


def test_refused_text_stays_beside_its_error_until_it_is_put_right(tab):
    tab.show(BY_S1)
    tab.fill_cell("regimes", 0, 1, "9")
    tab.fill("c", "half")
    assert "must increase" in tab.widget("regime_editor").inner_text()
    assert len(tab.alerts()) == 2 and "0.649520" in tab.text()
    tab.go_to("Learn")
    tab.go_to("Explore")
    expect(tab.cell("regimes", 0, 1)).to_have_value("9")
    expect(tab.cell("regimes", 0, 1)).to_have_attribute("aria-invalid", "true")
    expect(tab.widget("c").locator("input")).to_have_value("half")

    tab.fill_cell("regimes", 1, 1, "12")
    tab.fill("c", "1/4")
    assert not tab.alerts()
    assert_chart_shows(tab, replace(PAPER, switch_times=[9, 12]), c=0.25)


def test_regimes_of_one_name_keep_their_own_rates(tab):
    tab.show(whf.Scenario(PAPER, regime_names=("Day", "Day", "Day")).with_view(paths=0))
    tab.pick("view.regime", "2. Day")
    tab.click("Options")
    tab.pick("rates by regime", "Rates change")
    tab.page.keyboard.press("Escape")
    tab.fill_cell("states-1", 0, 1, "0")
    assert tab.scenario().model.rates.tolist() == [[2, -3], [0, -3], [2, -3]]


def test_names_stay_text(tab):
    names = ["<b>x</b> $a$ %{y}", "[x](y) :red[x] :smile: a->b -- www.a.bc \"'\\"]
    model = replace(PAPER, states=names)
    texts = {"name": names[1], "time_unit": names[0], "regime_names": (*names, "")}
    tab.show(whf.Scenario(model, **texts).with_view(paths=20))
    tab.fill_cell("generator-0", 0, 1, "-1")
    assert f"({names[0]} → {names[1]})" in tab.alerts()[0]
    assert tab.text().startswith(names[1])
    legend = tab.widget("sweep").locator(".legendtext").first
    expect(legend).to_have_text(f"Π⁻({names[0]} → {names[1]})")
    assert not tab.page.get_by_test_id("stMain").locator("b, a[href], .katex").count()


def test_no_cell_hides_its_exponent(tab):
    cell = tab.cell("generator-0", 0, 1)
    for size, shown in ((6, "≈5.943e-4"), (12, "6e-4")):
        rates = 5.94321e-4 * (1 - size * np.eye(size))
        model = whf.Model([rates], [], [1, -1] * (size // 2))
        tab.show(whf.Scenario(model).with_view(paths=0, tables=True))
        expect(cell).to_have_value(shown)
        assert cell.evaluate("box => box.scrollWidth <= box.clientWidth")
    expect(tab.cell("generator-0", 11, 11)).to_be_in_viewport(ratio=0.9)
    cell.click()
    expect(cell).to_have_value("0.000594321")
