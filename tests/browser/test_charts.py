"""Charts stay live, fit a phone, and go into print."""

import calendar
import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import whf
from tests.browser.test_files import saved
from tests.cases import PAPER
from whf.presets import PRESETS

VIEWED = "plot => [plot._fullLayout.xaxis.range, plot.data.map(trace => trace.visible ?? true)]"


def test_zoom_and_legend_survive_an_edit_and_the_slider_answers_at_once(tab):
    page = tab.page
    plot = tab.show(PRESETS["paper"]).widget("sweep").locator(".js-plotly-plot")
    whole, _ = plot.evaluate(VIEWED)
    box = plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 500, box["y"] + 100, steps=3)
    page.mouse.up()
    plot.locator(".legendtoggle").last.click()
    page.wait_for_function(
        "plot => plot.data.at(-1).visible == 'legendonly'", arg=plot.element_handle()
    )
    viewed, before = plot.evaluate(VIEWED), tab.traces("sweep")[0]["y"]
    assert np.ptp(viewed[0]) < 0.7 * np.ptp(whole)
    tab.fill_cell("generator-0", 0, 1, "5")
    assert plot.evaluate(VIEWED) == viewed and tab.traces("sweep")[0]["y"] != before
    plot.hover()
    plot.get_by_role("button", name="Show everything").click()
    assert plot.evaluate(VIEWED)[0] == whole

    track = page.locator(".stSlider").bounding_box()
    page.mouse.move(track["x"] + 0.7 * track["width"], track["y"] + track["height"] / 2)
    page.mouse.down()
    readout = page.locator(".whf-headlines strong").first
    expect(readout).to_have_attribute("data-live", re.compile("≈"))
    c, scenario = float(page.get_by_role("slider").input_value()), tab.scenario()
    assert scenario.c == 0.5 < 1 < c == plot.evaluate("plot => plot.layout.shapes[0].x0")
    exact = whf.pi(scenario.model, "-", c).values.item()
    assert float(readout.get_attribute("data-live")[1:]) == pytest.approx(exact, abs=1e-3)
    page.mouse.up()
    expect(readout).to_have_text(f"{exact:.6f}")
    assert readout.get_attribute("data-live") is None

    assert page.locator("link[rel*=icon]").get_attribute("href").startswith(("data:", tab.url))
    assert not plot.locator("[data-title*=Share]").count()
    assert page.evaluate("document.baseURI") == page.url  # loading Plotly borrows it


def test_an_image_has_its_size_a_whole_legend_and_no_marker(tab, new_app):
    scenario = whf.Scenario(PAPER, level=1).with_view(paths=200)
    line, dots = tab.show(scenario).traces("sweep")[:2]
    table = pd.read_csv(io.BytesIO(saved(tab, "save-table-sweep")), index_col=0)
    assert table.index.is_monotonic_increasing and table.shape[1] == 4 * 4
    for trace in (line, dots):
        assert table[trace["name"]].dropna().tolist() == pytest.approx(trace["y"], abs=1e-12)

    tab.select("image-use", "One column")
    image = Image.open(io.BytesIO(saved(tab, "save-png-sweep")))
    assert image.size == pytest.approx((8.5 / 2.54 * 300, 7 / 2.54 * 300), abs=3)
    svg = saved(tab, "save-svg-sweep").decode()
    text = " ".join(ElementTree.fromstring(svg).itertext())
    assert "Dots: simulation" in text and "Lines: theory" in text and "current value" not in text
    page = new_app().page
    page.set_content(svg)
    frame = page.locator("svg").first.bounding_box()
    names = [name.bounding_box() for name in page.locator(".legendtext, .legend2text").all()]
    assert len(names) == 6 and not any(overlap(a, b) for a, b in combinations(names, 2))
    assert all(name["x"] + name["width"] <= frame["x"] + frame["width"] for name in names)


def test_on_a_phone_nothing_covers_the_legend_or_the_seasons(new_app):
    months = [calendar.month_name[k + 1] for k in range(12)]
    model = whf.Model([PAPER.generators[0]] * 12, range(1, 12), PAPER.rates, period=12)
    named = {"regime_names": months, "time_unit": "months"}
    scenario = whf.Scenario(model, tank=whf.Tank(model, 9), horizon=12, **named)
    app = new_app(size=(375, 740)).open("/tank", scenario.with_view(paths=20))
    plot = app.widget("risk")
    for width, least in ((375, 0), (640, 12)):
        app.page.set_viewport_size({"width": width, "height": 740})
        app.idle()
        parts = [part.bounding_box() for part in plot.locator(".annotation-text").all()]
        assert len(parts) >= least
        parts += [plot.locator(name).bounding_box() for name in (".modebar", ".legend")]
        ticks = [tick.bounding_box() for tick in plot.locator(".xtick").all()]
        assert len(ticks) >= 5 and not any(overlap(*two) for two in combinations(parts + ticks, 2))

    report = saved(app, "save-report").decode()
    app.page.goto("about:blank")
    app.page.set_content(report)
    expect(app.page.locator(".annotation-text").nth(8)).to_have_text("Sep")
    app.page.set_viewport_size({"width": 1366, "height": 740})
    expect(app.page.locator(".annotation-text").nth(8)).to_have_text("September")


def test_a_chart_follows_its_container(tab):
    """Streamlit calls the script for each element, in an order that it does not promise."""
    tab.show(PRESETS["paper"].with_view(paths=0).with_view("explore", points=2))
    homes = tab.page.evaluate("""async () => {
        const address = "/component/whf.dashboard.browser.scripts/chart.js"
        const { default: mount, charts } = await import(address)
        const { figure } = charts.get("sweep"), found = []
        const made = id => Object.assign(document.createElement("div"), { id })
        const old = made("old"), moved = made("moved")
        const data = { key: "test", first: true, figure }
        const call = (parentElement, sent) => mount({ parentElement, data: { ...data, sent } })
        const look = async () => {
            await new Promise(done => setTimeout(done, 300))
            found.push(document.querySelector(":is(#old, #moved):has(.main-svg)")?.id)
        }
        document.body.append(old)
        await call(old, 1)
        await call(moved, 2)  // before it is on the page
        await look()
        document.body.append(moved)
        await look()
        await call(old, 1)  // as on a change of theme
        old.remove()
        await look()
        moved.remove()
        return found
    }""")
    assert homes == ["old", "moved", "moved"]


def overlap(a, b):
    sides = ("x", "width"), ("y", "height")
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in sides)
