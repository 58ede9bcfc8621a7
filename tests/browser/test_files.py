"""Opening, importing, saving, exporting and links, in a real browser."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import whf
from tests.cases import PAPER, random_model
from tests.io.sheets import HOSTILE
from whf.dashboard.pages import PAGES
from whf.io.scenario_file import dumps, loads
from whf.presets import PRESETS

PLAIN = whf.Scenario(PAPER, name="Mine", horizon=3).with_view(paths=200)
NASTY = whf.Scenario(
    replace(random_model(0, states=5, regimes=2), states=HOSTILE),
    name="<b>x</b> $a$ [x](y)",
    description="<b>x</b> $a$ [x](y)",
    time_unit="<b>x</b>[x](y)",
    level_unit="$a$",
    regime_names=("<b>x</b>", "[x](y)"),
    horizon=1,
).with_view(paths=50)

# Where one of those names would have turned into markup.
MARKUP = """() => [
    ...document.querySelectorAll('a[href="y"], a[*|href="y"]'),
    ...[...document.querySelectorAll('b, strong, tspan[style*="bold"]')]
        .filter(element => element.textContent === "x"),
    ...[...document.querySelectorAll(".katex annotation")].filter(tex => tex.textContent === "a"),
].map(element => element.outerHTML)"""


def download(app, button):
    with app.page.expect_download() as started:
        button.click()
    return started.value.path().read_bytes()


def saved(app, key):
    if not app.widget(key).is_visible():
        app.click("Save")
    return download(app, app.widget(key).locator("button"))


def test_open_edit_save_and_replace_the_schedule_from_a_template(tab):
    tab.show(PRESETS["paper"]).click("Open")
    tab.upload("bad.json", b'{"version": 7}')
    expect(tab.page.get_by_role("dialog")).to_contain_text("version 7")
    tab.upload("mine.json", dumps(PLAIN).encode())
    expect(tab.page.get_by_role("dialog")).to_be_hidden()
    tab.idle().fill("c", "1/3")
    assert loads(saved(tab, "save-scenario")) == replace(PLAIN, c=1 / 3) == tab.scenario()

    tab.page.keyboard.press("Escape")
    tab.click("Import")
    tab.pick("import-kind", "A whole schedule")
    table = pd.read_csv(
        io.BytesIO(download(tab, tab.page.get_by_role("button", name="Long table")))
    )
    table["rate"] *= 1.5
    workbook = io.BytesIO()
    table.to_excel(workbook, index=False)
    tab.upload("plan.xlsx", workbook.getvalue())
    tab.click("Replace the schedule")
    assert tab.scenario().model == replace(PAPER, generators=1.5 * PAPER.generators)


def test_a_pasted_generator_is_mended_and_previewed_first(tab):
    tab.show(PLAIN).click("Import")
    tab.widget("import-text").locator("textarea").fill("[-4 0.5; 4 -0.5]")
    tab.click("Preview")
    tab.click("Transpose it")
    expect(tab.widget("import-preview").locator("td")).to_have_text(["-4", "4", "0.5", "-0.5"])
    assert tab.scenario() == PLAIN
    tab.click("Replace Regime 1")
    assert tab.scenario().model.generators[0].tolist() == [[-4, 4], [0.5, -0.5]]
    tab.click("Undo")
    assert tab.scenario() == PLAIN

    tab.click("Import")  # probabilities in percent, as R prints them
    tab.widget("import-text").locator("textarea").fill(
        "     [,1] [,2]\n[1,]   50   50\n[2,]    0  100"
    )
    tab.click("Preview")
    assert "transition probabilities in percent" in tab.page.get_by_role("dialog").inner_text()
    tab.click("Give the step")
    tab.fill("import-step", "1/4")
    tab.click("Replace Regime 1")
    assert tab.scenario().model.generators[0, 0, 1] == pytest.approx(4 * np.log(2))


def test_exports_match_the_screen(tab, browser, tmp_path, capsys):
    line = tab.show(PLAIN).traces("sweep")[0]
    table = pd.read_csv(io.BytesIO(saved(tab, "save-csv-sweep")), comment="#")
    assert table.iloc[: len(line["y"]), 2].tolist() == pytest.approx(line["y"], abs=1e-12)

    for _ in range(2):  # the button must work more than once
        image = Image.open(io.BytesIO(saved(tab, "save-png-sweep")))
        assert image.width > 1000 and np.asarray(image.convert("L")).std() > 5
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)

    exec(saved(tab, "save-script"), {})
    printed = capsys.readouterr().out
    assert "0.649520" in printed and f"{line['y'][3]:.4f}" in printed

    (tmp_path / "report.html").write_bytes(saved(tab, "save-report"))
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        drawn = page.locator(".js-plotly-plot").evaluate("plot => [...plot._fullData[0].y]")
        assert drawn == line["y"] and "0.649520" in page.inner_text("body")
        assert requests == [page.url]
        buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
        assert "Zoom" in buttons and not any("Share" in title for title in buttons)


@pytest.mark.smoke  # Plotly's script comes with its package, so each version's check needs this
def test_every_page_draws_and_hostile_names_stay_text(tab):
    tab.show(NASTY)
    for title in (page.title for page in PAGES.values()):
        tab.go_to(title)
        tab.page.locator(".js-plotly-plot .main-svg").first.wait_for()
        assert not tab.page.get_by_test_id("stAlertContentError").count(), title
        shown = "Wildcat Creek" if title == "Data" else "<b>x</b> $a$ [x](y)"  # its own record
        assert shown in tab.text() and tab.page.evaluate(MARKUP) == [], title
        tab.click("Save")
        assert tab.page.evaluate(MARKUP) == [], title
        tab.page.keyboard.press("Escape")
    tab.click("Import")
    tab.upload("q.csv", b",<b>x</b>,$a$\n<b>x</b>,-1,1\n$a$,1,-1\n[x](y) was here")
    expect(tab.widget("import-preview")).to_contain_text("[x](y) was here")
    assert tab.page.evaluate(MARKUP) == []
    preview = tab.widget("import-preview").locator("td").first  # the search does find markup
    preview.evaluate(
        """cell => cell.insertAdjacentHTML("beforeend", '<b>x</b><a href="y">x</a>')"""
    )
    assert len(tab.page.evaluate(MARKUP)) == 2


def test_open_forgets_its_last_error(tab):
    tab.show(PLAIN).click("Open")
    tab.upload("broken.json", b"{")
    dialog = tab.page.get_by_role("dialog")
    expect(dialog.get_by_test_id("stAlert")).to_be_visible()
    tab.idle().page.keyboard.press("Escape")
    expect(dialog).to_be_hidden()
    tab.click("Open")
    expect(dialog).to_be_visible()
    assert not tab.alerts() and "broken.json" not in dialog.inner_text()
