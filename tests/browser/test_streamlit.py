"""What docs/streamlit.md lists holds in a browser, where no other test shows it."""

import os

import pytest
from playwright.sync_api import expect
from streamlit.runtime.state import SafeSessionState, SessionState

from tests.browser.driver import SCRIPT_ERRORS, App, command_process
from tests.browser.test_long_work import workers_of
from tests.dashboard.streamlit_page import SELECTORS
from whf.presets import PRESETS

PAPER = PRESETS["paper"].with_view(paths=0)
# Strikes each selector off `unseen` as soon as it finds an element.
WATCH = """selectors => {
    window.unseen = selectors
    const look = () => { unseen = unseen.filter(selector => !document.querySelector(selector)) }
    const changes = { subtree: true, childList: true, attributes: true }
    new MutationObserver(look).observe(document, changes)
    look()
}"""


@pytest.mark.smoke
def test_each_listed_selector_finds_an_element(app):
    page = app.open(scenario=PAPER).page
    page.evaluate(WATCH, SELECTORS)
    app.widget("below-sweep").locator(".stSlider").click(delay=100)
    app.idle().fill("c", "oops")
    app.click("Undo")
    for menu in ("Save", "Examples", "Import"):
        app.click(menu)
        page.keyboard.press("Escape")

    app.fill("view.paths", "1000000")
    page.get_by_role("button", name="Compute").first.click()
    page.get_by_test_id("stStatusWidget").wait_for()
    app.fill("view.paths", "0")

    app.go_to("Learn").go_to("Data")
    app.click("Use this model")
    page.add_style_tag(content="[data-testid=stTopNavLink] { min-width: 400px }")
    page.get_by_test_id("stTopNavSection").click()  # what no longer fits in the bar
    page.get_by_test_id("stTopNavDropdownLink").first.wait_for()
    page.set_viewport_size({"width": 375, "height": 740})
    assert app.idle().page.evaluate("unseen") == []


def test_each_container_that_we_place_has_a_wrapper_of_its_own(tab):
    tab.show(PAPER)
    for key in ("editors", "status", "link-notices"):
        assert tab.widget(key).evaluate("box => box.parentElement.children.length") == 1, key
    editors = tab.widget("editors").locator("..")
    tab.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 200)")
    assert editors.bounding_box()["y"] == 60  # style.css pins it 4rem from the top


def test_a_chart_follows_a_change_of_theme(app):
    title = app.open(scenario=PAPER).widget("sweep").locator(".xtitle")
    expect(title).to_have_css("fill", "rgb(28, 37, 48)")
    app.page.emulate_media(color_scheme="dark")
    expect(title).to_have_css("fill", "rgb(230, 235, 241)")


def test_only_a_plain_read_of_session_state_can_end_a_run():
    """A browser cannot time an edit to arrive within a callback, so this asks the class itself."""
    chances = []
    state = SafeSessionState(SessionState(), lambda: chances.append("to end the run"))
    state["work"] = 1
    chances.clear()
    assert state.filtered_state == {"work": 1} and not chances  # what `to_dict` returns
    assert state["work"] == 1 and chances


@pytest.mark.parametrize("script", ["page", "slider"])
def test_a_script_that_fails_says_so(app, script):
    broken = "export default () => { throw new Error('No such element.') }"
    app.page.route(
        f"**/*.scripts/{script}.js",
        lambda route: route.fulfill(body=broken, content_type="text/javascript"),
    )
    app.page.goto(app.url)
    expect(app.page.locator(SCRIPT_ERRORS)).to_be_visible()
    expect(app.page.locator(SCRIPT_ERRORS)).to_contain_text("No such element.")


def test_a_listener_that_fails_says_so_and_working_scripts_take_no_room(app):
    page = app.open(scenario=PAPER).page
    for key in ("page-script", "slider-script"):
        expect(app.widget(key)).to_have_css("display", "none")
    page.evaluate("() => { setTimeout(() => { throw new Error('Not from our scripts.') }) }")
    app.idle()
    page.get_by_test_id("stMain").evaluate("main => { main.dataset.testid = 'renamed' }")
    page.get_by_test_id("stTopNavLink").last.click()
    expect(page.locator(SCRIPT_ERRORS)).to_be_in_viewport()
    expect(page.locator(SCRIPT_ERRORS)).to_contain_text("an edit may be lost")


@pytest.mark.smoke
@pytest.mark.skipif(os.name == "nt", reason="It finds the workers with ps.")
def test_the_command_serves_from_any_directory_with_the_workers_asked_for(browser, tmp_path):
    PAPER.with_view(paths=100).save(tmp_path / "lesson.json")
    with command_process(tmp_path, "lesson.json", "--workers", "1") as (url, server):
        app = App(browser, url).open()
        assert app.scenario().view.paths == 100 and "0.649520" in app.text()
        expect(app.page.locator("html")).to_have_css("font-size", "15px")  # from config.toml
        assert len(workers_of(server, "")) == 1  # by default, a spare one would have started
        app.page.context.close()


def test_a_choice_of_theme_outlives_a_reload_on_another_page(browser, server):
    app = App(browser, server).open(scenario=PAPER)
    app.page.get_by_test_id("stMainMenu").get_by_role("button").click()
    app.page.get_by_role("menuitemradio", name="Dark").click()
    app.page.keyboard.press("Escape")
    app.go_to("Learn").page.reload()
    expect(app.idle().page.get_by_test_id("stApp")).to_have_css("color", "rgb(230, 235, 241)")
    # Under white text, this has a contrast of 5.6.
    expect(app.widget("Next").locator("button")).to_have_css(
        "background-color", "rgb(11, 107, 176)"
    )
    app.page.context.close()
