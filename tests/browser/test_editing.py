"""Nothing that is typed is lost, and no run of keys destroys anything."""

import random
from dataclasses import replace

from playwright.sync_api import expect

import whf
from tests.cases import random_model
from whf.presets import PRESETS

PAPER = PRESETS["paper"].with_view(paths=0)


def keys(app, text):
    """Type without a pause. A tab or a new line is that key."""
    for key in text:
        app.page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def link(app, title):
    return app.page.get_by_test_id("stTopNavLink").filter(has_text=title)


def test_grids_take_keys_as_a_spreadsheet_does(tab):
    model = replace(random_model(0, 3, 2), rates=[1, -1, 2], states=["a", "b", "c"])
    tab.show(whf.Scenario(model).with_view(paths=0))
    tab.cell("states", 0, 0).click()
    keys(tab, "high\t2-12\tlow flow\t=3*1.5\nflood\t7\tno more\n ")
    found = tab.idle().scenario().model
    assert found.states == ("high", "low flow", "flood") and found.rates.tolist() == [-10, 4.5, 7]
    assert len(found.generators) == 2

    tab.cell("generator-0", 0, 1).click()
    keys(tab, "5\n6\n7\n")  # past the diagonal, and then past the end
    assert tab.idle().scenario().model.generators[0, [0, 2], 1].tolist() == [5, 6]

    tab.widget("states").get_by_role("button").first.dblclick()
    tab.cell("states", 1, 0).press(" ")
    tab.page.keyboard.press("Escape")
    assert tab.idle().scenario().model.states == ("low flow", "flood")


def test_undo_says_what_it_took_back_and_redo_brings_it_again(tab):
    toast = tab.page.get_by_test_id("stToast")
    tab.show(PAPER).fill_cell("generator-0", 0, 1, "7")
    tab.fill_cell("generator-0", 1, 0, "oops")
    tab.pick("view.regime", "Regime 2")
    tab.click("Undo")
    expect(toast.filter(has_text="oops")).to_contain_text("Undid a refused entry")
    expect(tab.cell("generator-0", 1, 0)).to_have_value("1")
    tab.page.keyboard.press("ControlOrMeta+Z")
    expect(toast.filter(has_text="from 2 to 7")).to_contain_text("Transition e+")
    assert tab.idle().scenario() == PAPER
    tab.page.reload()
    tab.idle().click("Redo")
    assert tab.scenario().model.generators[0, 0, 1] == 7
    tab.click("Redo")
    expect(tab.cell("generator-0", 1, 0)).to_have_value("oops")


def test_no_edit_is_lost_to_a_late_message_or_to_one_that_a_reload_drops(app):
    app.open(scenario=PAPER)
    app.page.evaluate("""() => {
        const send = WebSocket.prototype.send
        WebSocket.prototype.send = function (message) {
            const copy = message.slice()
            window.sendAgain = () => send.call(this, copy)
            send.call(this, message)
        }
    }""")
    app.fill("c", "1.1")
    app.page.evaluate("sendAgain()")  # a late message, in which the slider has not yet moved
    assert app.idle().widget("c").locator("input").input_value() == "1.1"
    app.page.evaluate("() => { window.sendLate = sendAgain }")
    app.click("Undo")
    app.page.wait_for_timeout(300)
    app.page.evaluate("sendLate()")  # in which the box has not yet heard of the Undo
    assert app.idle().scenario() == PAPER

    app.widget("c").locator("input").fill("15")
    app.page.keyboard.press("ArrowLeft")
    app.widget("redo").locator("button").first.dispatch_event("click")  # the box keeps the focus
    assert app.idle().scenario().c == 1.1
    keys(app, ".\n")
    assert app.idle().scenario().c == 1.5

    app.page.evaluate("""() => {
        WebSocket.prototype.send = () => {}
        // As if the answer to an edit changed the address just as the reload began.
        addEventListener("beforeunload", () => history.replaceState(null, "", "?s=later"))
        // And as if a box had been given newer text by the time that this was typed again.
        addEventListener("pagehide", () => {
            const left = JSON.parse(sessionStorage.whfLeft)
            left.typed.push({ key: "st-key-level", text: "9", replaced: ["8"], at: Date.now() })
            sessionStorage.whfLeft = JSON.stringify(left)
        })
    }""")
    app.cell("generator-0", 0, 1).click()
    keys(app, "7\n")
    app.widget("c").locator("input").fill("2.3")
    app.page.reload()
    expect(app.cell("generator-0", 0, 0)).to_have_value("-7")
    expect(app.widget("c").locator("input")).to_have_value("2.3")
    assert (app.idle().scenario().c, app.scenario().level) == (2.3, 0)


def test_a_random_walk_without_pauses_loses_no_edit(app):
    rng, page = random.Random(13), app.page
    jumps, c, level, here = PAPER.model.generators[0].copy(), PAPER.c, PAPER.tank.level, "Explore"
    app.open(scenario=PAPER)
    tracebacks = []
    page.expose_function("sawTraceback", tracebacks.append)
    watch = """new MutationObserver(() => {
        const box = document.querySelector("[data-testid=stException]")
        if (box) sawTraceback(box.innerText)
    }).observe(document, { subtree: true, childList: true })"""
    page.add_init_script(watch)
    page.evaluate(watch)

    def type_in(box):
        value = rng.randrange(5, 40) / 10
        box.click()
        page.keyboard.press("ControlOrMeta+A")
        keys(app, f"{value:g}" + rng.choice(["", "", "\n", "\t"]))
        return value

    def go_to(title):
        link(app, title).click()
        page.wait_for_url(lambda url: ("/tank" in url) == (title == "Tank"))
        return title

    for step in range(14):
        if here == "Tank":
            level = type_in(app.widget("tank.level").locator("input"))
        elif rng.random() < 0.3:
            c = type_in(app.widget("c").locator("input"))
        else:
            i = rng.randrange(2)
            jumps[i, 1 - i] = type_in(app.cell("generator-0", i, 1 - i))
        if step in (6, 13):
            page.reload()
        elif rng.random() < 0.5:
            here = go_to("Explore" if here == "Tank" else "Tank")
        else:
            continue
        # The next edit starts as soon as the page shows all the earlier ones.
        if here == "Tank":
            expect(app.widget("tank.level").locator("input")).to_have_value(f"{level:g}")
        else:
            expect(app.widget("c").locator("input")).to_have_value(f"{c:g}")
            for i in range(2):
                expect(app.cell("generator-0", i, 1 - i)).to_have_value(f"{jumps[i, 1 - i]:g}")
    found = app.idle().scenario()
    assert (found.c, found.tank.level) == (c, level)
    assert found.model.generators[0, [0, 1], [1, 0]].tolist() == [jumps[0, 1], jumps[1, 0]]
    assert not tracebacks
