"""Nothing that is typed is lost, and no run of keys destroys anything."""

import random
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import cycle
from urllib.parse import urlparse

from playwright.sync_api import expect

import whf
from tests.browser.driver import App, server_process
from tests.cases import random_model
from whf.dashboard.compute.new import SCHEDULES, new_scenario
from whf.presets import PRESETS

PAPER = PRESETS["paper"].with_view(paths=0)
ZONED = replace(PAPER, tank=replace(PAPER.tank, capacity=10, zones=[whf.Zone(1, 0.25)]))


def keys(app, text):
    """Type without a pause. A tab or a new line is that key."""
    for key in text:
        app.page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def link(app, title):
    return app.page.get_by_test_id("stTopNavLink").filter(has_text=title)


def tap(app, key):
    """A click so quick that it goes to the server in one message with the entry that it ends."""
    app.widget(key).locator("button:visible").first.evaluate("""button => {
        button.dispatchEvent(new PointerEvent("pointerdown", { bubbles: true }))
        button.click()
    }""")


def type_over(app, box, text):
    box.click()
    app.page.keyboard.press("ControlOrMeta+A")
    keys(app, text)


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


def test_an_entry_that_a_reload_drops_is_typed_again_by_a_script_that_loads_last(app):
    app.open("/tank", PAPER)
    box, requests = app.widget("tank.level").locator("input"), []
    app.page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    box.fill("2.3")
    app.page.route("**/page.js", lambda request: requests.append(request))
    app.page.reload()
    expect(box).to_have_value(f"{PAPER.tank.level:g}")
    app.idle()
    requests.pop().continue_()
    expect(box).to_have_value("2.3")
    assert app.idle().scenario().tank.level == 2.3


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


def test_a_walk_of_instant_clicks_and_a_restart_keeps_the_cells_equal_to_the_scenario(
    browser, tmp_path
):
    rng, servers = random.Random(5), ExitStack()
    with servers:
        url, first = servers.enter_context(server_process(tmp_path / "first.txt"))
        app = App(browser, url).open(scenario=ZONED)
        boxes = [app.cell("generator-0", 0, 1), app.cell("generator-0", 1, 0)]
        boxes += [app.widget("c").locator("input"), *(app.cell("rules", 0, k) for k in range(2))]
        values = iter(rng.sample(range(31, 99), 30))
        turns = cycle(rng.sample(range(len(boxes)), len(boxes)))
        opened = now = (2, 1, 0.5, 1, 0.25)
        past, future = [], []

        def become(new):
            nonlocal now
            past.append(now)
            future.clear()
            now = new

        def enter(k, end=""):
            value = next(values) / 10
            type_over(app, boxes[k], f"{value:g}{end}")
            become((*now[:k], value, *now[k + 1 :]))

        def check():
            texts = [f"{value:g}" for value in now]
            for box, text in zip(boxes, texts, strict=True):
                expect(box.first).to_have_value(text)  # while a run lasts, its old box may linger
            saved = app.idle().scenario()
            assert [box.input_value() for box in boxes] == texts
            (zone,), jumps = saved.tank.zones, saved.model.generators[0, [0, 1], [1, 0]]
            assert (*jumps, saved.c, zone.below, zone.add) == now

        enter(0, "\n")
        check()
        for click in ("undo", "redo", "undo", "undo", "reset", "undo", "import", "undo", "redo"):
            if click != "redo":  # which a new entry would leave with nothing to redo
                enter(next(turns))
            tap(app, click)
            if click == "undo":
                future.append(now)
                now = past.pop()
            elif click == "redo":
                past.append(now)
                now = future.pop()
            elif click == "reset":
                become(opened)
            else:
                expect(app.page.get_by_role("dialog")).to_be_visible()
                app.idle().page.keyboard.press("Escape")
            check()

        app.widget("regimes").get_by_role("button").last.click()  # not to be done a second time
        app.idle()
        boxes[1].click()
        first.kill()
        first.wait()
        expect(app.page.locator("[data-test-connection-state=CONNECTED]")).to_have_count(0)
        keys(app, "6\n")
        now = (now[0], 6, *now[2:])
        servers.enter_context(server_process(tmp_path / "next.txt", port=urlparse(url).port))
        expect(app.cell("generator-0", 1, 1)).to_have_value("-6", timeout=90_000)
        check()
        enter(2, "\n")
        check()
        assert len(app.scenario().model.generators) == 2
        app.page.context.close()


def test_a_dialog_takes_the_focus_while_a_transition_has_not_ended(app):
    app.open(scenario=PAPER)
    app.page.evaluate("""() => document.body.dispatchEvent(
        new TransitionEvent("transitionrun", { propertyName: "opacity", bubbles: true }))""")
    tap(app, "import")  # with no pointer, as a screen reader clicks
    dialog = app.page.get_by_role("dialog")
    expect(dialog).to_be_visible()
    app.idle().page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)


def test_clicks_and_entries_keep_their_order_when_the_server_is_busy(app):
    """Messages that are let go together wait together at the server, as they do for a busy one."""
    app.page.add_init_script("""{
        const send = WebSocket.prototype.send
        WebSocket.prototype.send = function (message) {
            const copy = message.slice()
            if (window.held) held.push(() => send.call(this, copy))
            else send.call(this, message)
        }
    }""")

    @contextmanager
    def busy():
        app.page.evaluate("window.held = []")
        yield
        app.page.wait_for_timeout(100)
        app.page.evaluate("() => { const all = held; held = null; all.forEach(go => go()) }")
        app.idle()

    app.open(scenario=PAPER.with_view("explore", points=2))
    for c in "1234":
        app.fill("c", c)
    with busy():
        tap(app, "undo")
        app.page.keyboard.press("Escape")
        app.widget("undo").locator("button:visible").evaluate("b => { b.click(); b.click() }")
    assert app.scenario().c == 1
    with busy():
        tap(app, "redo")
        tap(app, "undo")
        type_over(app, app.widget("c").locator("input"), "7\n")
        type_over(app, app.cell("generator-0", 0, 1), "8\n")
        tap(app, "undo")
        type_over(app, app.cell("generator-0", 0, 1), "6\n")
        type_over(app, app.widget("c").locator("input"), "5\n")
        tap(app, "undo")
        type_over(app, app.cell("generator-0", 1, 0), "9\n")
    found = app.scenario()
    assert (found.c, *found.model.generators[0, [0, 1], [1, 0]]) == (7, 6, 9)
    expect(app.widget("c").locator("input")).to_have_value("7")


def test_an_entry_made_while_the_connection_is_down_is_sent_again(app):
    app.page.add_init_script("""{
        const send = WebSocket.prototype.send
        WebSocket.prototype.send = function (message) {
            window.socket = this
            if (!window.down) send.call(this, message)
        }
    }""")
    app.open(scenario=PAPER).page.evaluate("window.down = true")
    type_over(app, app.cell("generator-0", 0, 1), "6\n")
    app.page.wait_for_timeout(100)
    app.page.evaluate("() => { window.down = false; socket.close() }")
    expect(app.cell("generator-0", 0, 0)).to_have_value("-6")
    assert app.idle().scenario().model.generators[0, 0, 1] == 6


def test_refused_text_holds_up_nothing_else_and_never_slips_in(tab):
    def first():
        return tab.scenario().model.generators[0].tolist()

    tab.show(PAPER).paste("generator-0", 0, 0, "-2\t0\n2\t0")
    assert "looks transposed" in tab.alerts()[0]
    tab.fill_cell("generator-0", 1, 0, "0")
    assert "still not used" in tab.alerts()[0] and first() == [[-2, 2], [1, -1]]
    tab.paste("generator-0", 0, 0, "-3, 4\n3, -4")
    tab.paste("generator-0", 0, 0, "-3\t4\n3\t-4")
    tab.click("Transpose it")
    assert first() == [[-3, 3], [4, -4]] and not tab.alerts()

    tab.fill_cell("generator-0", 0, 1, "-1")
    tab.fill_cell("generator-0", 1, 0, "5")
    assert first() == [[-3, 3], [5, -5]] and "cannot be negative" in tab.alerts()[0]
    tab.pick("view.regime", "Regime 3")
    assert "An entry for Regime 1 was refused" in tab.alerts()[0]
    tab.widget("regimes").get_by_role("button").nth(1).click()
    assert tab.idle().scenario().view.regime == 1  # the same regime, in its new place
    expect(tab.page.get_by_test_id("stToast").filter(has_text="were dropped")).to_be_visible()
    assert first() == [[-3, 3], [5, -5]]


def test_rates_by_regime_have_a_picker_when_the_generators_need_none(tab):
    new = new_scenario("matrices", ["a", "b"], SCHEDULES["seasons"])
    model = replace(new.model, rates=new.model.regime_rates)
    tab.show(new.with_model(model).with_view(paths=0).with_view("explore", points=2))
    tab.select("regime of the states", new.regime_labels[2])
    tab.fill_cell("states-2", 0, 1, "7")
    assert tab.scenario().model.rates[2, 0] == 7


def choose(app, action):
    app.widget("ingredients").get_by_role("button").click()
    app.page.get_by_role("menuitem", name=action).click()
    app.idle()


def test_one_menu_adds_and_removes_noise_jumps_and_smoothing(tab):
    tab.show(PAPER.with_view("explore", points=3))
    assert "Volatility" not in tab.text()
    choose(tab, "Add jumps")
    tab.select("jumps1.rate layout", "By state and regime")
    tab.fill_cell("jumps1.rate-regimes", 1, 0, "1/4")
    tab.fill("jumps1.mean", "0")
    assert "Jumps 1: the mean is 0" in tab.alerts()[0]
    tab.fill("jumps1.mean", "0.5")
    (kind,) = tab.scenario().model.jumps
    assert kind.rate[1].tolist() == [0.25, 0.25] and kind.mean == 0.5 and not tab.alerts()

    tab.fill("jumps1.shape", "many")
    choose(tab, "Remove jumps")
    assert tab.scenario().model == PAPER.model and not tab.alerts()
    tab.click("Undo")
    assert tab.scenario().model.jumps == (kind,)
    expect(tab.widget("jumps1.shape").locator("input")).to_have_value("many")
