"""Opening, importing, saving, exporting and links, in a real browser."""

import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import whf
from tests.cases import PAPER, random_model
from tests.io.sheets import HOSTILE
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


def upload(app, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    app.page.get_by_role("dialog").locator("input[type=file]").set_input_files(file)


def download(app, button):
    with app.page.expect_download() as started:
        button.click()
    return started.value.path().read_bytes()


def saved(app, key):
    if not app.widget(key).is_visible():
        app.click("Save")
    return download(app, app.widget(key).locator("button"))


def test_open_edit_save_and_replace_the_schedule_from_a_template(app):
    app.open().click("Open")
    upload(app, "bad.json", b'{"version": 7}')
    expect(app.page.get_by_role("dialog")).to_contain_text("version 7")
    upload(app, "mine.json", dumps(PLAIN).encode())
    expect(app.page.get_by_role("dialog")).to_be_hidden()
    app.idle().fill("c", "1/3")
    assert loads(saved(app, "save-scenario")) == replace(PLAIN, c=1 / 3) == app.scenario()

    app.page.keyboard.press("Escape")
    app.click("Import")
    app.pick("import-kind", "A whole schedule")
    table = pd.read_csv(
        io.BytesIO(download(app, app.page.get_by_role("button", name="Long table")))
    )
    table["rate"] *= 1.5
    workbook = io.BytesIO()
    table.to_excel(workbook, index=False)
    upload(app, "plan.xlsx", workbook.getvalue())
    app.click("Replace the schedule")
    assert app.scenario().model == replace(PAPER, generators=1.5 * PAPER.generators)


def test_a_pasted_generator_is_mended_and_previewed_first(app):
    app.open(scenario=PLAIN).click("Import")
    app.widget("import-text").locator("textarea").fill("[-4 0.5; 4 -0.5]")
    app.click("Preview")
    app.click("Transpose it")
    expect(app.widget("import-preview").locator("td")).to_have_text(["-4", "4", "0.5", "-0.5"])
    assert app.scenario() == PLAIN
    app.click("Replace Regime 1")
    assert app.scenario().model.generators[0].tolist() == [[-4, 4], [0.5, -0.5]]
    app.click("Undo")
    assert app.scenario() == PLAIN

    app.click("Import")  # probabilities in percent, as R prints them
    app.widget("import-text").locator("textarea").fill(
        "     [,1] [,2]\n[1,]   50   50\n[2,]    0  100"
    )
    app.click("Preview")
    assert "transition probabilities in percent" in app.page.get_by_role("dialog").inner_text()
    app.click("Give the step")
    app.fill("import-step", "1/4")
    app.click("Replace Regime 1")
    assert app.scenario().model.generators[0, 0, 1] == pytest.approx(4 * np.log(2))


def test_exports_match_the_screen(app, browser, tmp_path):
    line = app.open(scenario=PLAIN).traces("sweep")[0]
    table = pd.read_csv(io.BytesIO(saved(app, "save-csv-sweep")), comment="#")
    assert table.iloc[: len(line["y"]), 2].tolist() == pytest.approx(line["y"], abs=1e-12)

    for _ in range(2):  # the button must work more than once
        image = Image.open(io.BytesIO(saved(app, "save-png-sweep")))
        assert image.width > 1000 and np.asarray(image.convert("L")).std() > 5

    done = subprocess.run(
        [sys.executable, "-"], input=saved(app, "save-script"), capture_output=True
    )
    assert b"0.649520" in done.stdout and f"{line['y'][3]:.4f}".encode() in done.stdout

    (tmp_path / "report.html").write_bytes(saved(app, "save-report"))
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        drawn = page.locator(".js-plotly-plot").evaluate("plot => [...plot._fullData[0].y]")
        assert drawn == line["y"] and "0.649520" in page.inner_text("body")
        assert requests == [page.url]
        buttons = page.locator(".modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
        assert "Zoom" in buttons and not any("Share" in title for title in buttons)


def test_two_sessions_stay_apart(new_app):
    first = new_app().open()
    first.fill("c", "2")
    second = new_app().open()
    second.fill("level", "1")
    assert loads(saved(first, "save-scenario")) == replace(PRESETS["paper"], c=2)
    assert loads(saved(second, "save-scenario")) == replace(PRESETS["paper"], level=1)


def test_a_scenario_too_large_for_a_link_is_offered_as_a_file(app):
    large = whf.Scenario(random_model(0, states=4, regimes=400)).with_view("learn", step=2)
    app.open("/learn").click("Open")
    upload(app, "large.json", dumps(large).encode())
    expect(app.page.get_by_text("too large for a link")).to_be_visible()
    assert "?" not in app.idle().page.url and loads(saved(app, "save-scenario")) == large


def test_hostile_names_stay_text_on_every_page(app):
    app.open(scenario=NASTY)
    for title in ("Explore", "Tank", "What if", "Learn", "Methods"):
        app.go_to(title)
        assert "<b>x</b> $a$ [x](y)" in app.text() and app.page.evaluate(MARKUP) == [], title
        app.click("Save")
        assert app.page.evaluate(MARKUP) == [], title
        app.page.keyboard.press("Escape")
    app.click("Import")
    upload(app, "q.csv", b",<b>x</b>,$a$\n<b>x</b>,-1,1\n$a$,1,-1\n[x](y) was here")
    expect(app.widget("import-preview")).to_contain_text("[x](y) was here")
    assert app.page.evaluate(MARKUP) == []
    app.page.set_content('<b>x</b><a href="y">x</a>')  # the search does find markup
    assert len(app.page.evaluate(MARKUP)) == 2
