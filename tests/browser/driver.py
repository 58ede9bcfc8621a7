"""Start the dashboard and work it as a person would. Widgets are found by their keys."""

import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect, sync_playwright

from whf.dashboard import server
from whf.dashboard.pages import PAGES
from whf.io import link
from whf.io.scenario_file import dumps

ROOT = Path(__file__).parents[2]
APP = server.script()
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--process-per-site",  # a context's tabs then share what has been compiled
]
PATIENCE = 60_000  # milliseconds
SCRIPT_ERRORS = ".whf-script-error, .stBidiComponent [data-testid=stAlertContainer]"
# Streamlit logs what it deprecates, and does not call that a warning.
COMPLAINT = re.compile("traceback|warning|deprecat|will be removed", re.IGNORECASE)

# Notes when the browser has spoken to the server, and whether it has had an answer yet.
LISTEN = """{
    const send = WebSocket.prototype.send
    WebSocket.prototype.send = function (message) {
        window.spoken = window.unanswered = true
        this.addEventListener("message", () => { window.unanswered = false }, { once: true })
        send.call(this, message)
    }
}"""
SCROLL_TO = """box => new Promise(done => {
  box.scrollIntoView({ block: "center", behavior: "instant" })
  requestAnimationFrame(() => requestAnimationFrame(done))
})"""
# Resolves once no script has been running, and nothing has been loading, for several looks in a
# row. It takes more of them until the browser has spoken, since a slider reports 200 ms late.
IDLE = """() => new Promise(done => {
    let quiet = 0
    const timer = setInterval(() => {
        const busy = window.unanswered
            || !document.querySelector("[data-test-script-state=notRunning] .st-key-toolbar")
            || document.querySelector("[data-testid=stSkeleton], [data-stale=true]")
            || document.querySelector("[class*=st-key-figure-][class*='-1 ']:not(:has(.main-svg))")
        quiet = busy ? 0 : quiet + 1
        if (quiet < (window.spoken ? 5 : 14)) return
        window.spoken = false
        clearInterval(timer)
        done(true)
    }, 25)
})"""
TRACES = """plot => plot._fullData.map(trace => ({
    name: trace.name, mode: trace.mode, x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? []),
}))"""

expect.set_options(timeout=PATIENCE / 3)


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launch():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


@contextmanager
def serve(log, script=APP):
    """Run a cold server on 127.0.0.1, and yield its address."""
    with server_process(log, script) as (url, _):
        yield url


def server_process(log, script=APP, port=None):
    """As `streamlit run` starts it. Yields its address and its process."""
    command = [sys.executable, "-m", "streamlit", "run", str(script), "--server.headless=true"]
    command += ["--server.address=127.0.0.1", "--server.port"]
    return _running(command, APP.parent, log, port)


@contextmanager
def command_process(folder, *arguments):
    """As the installed `whf` command starts it, in `folder`."""
    command = shutil.which("whf", path=sysconfig.get_path("scripts"))
    log = folder / "log.txt"
    with _running([command, *arguments, "--no-browser", "--port"], folder, log) as running:
        yield running
    assert not COMPLAINT.search(log.read_text()), log.read_text()


@contextmanager
def _running(command, folder, log, port=None):
    """The command's last word is the option that takes the port."""
    port = port or _free_port()
    with Path(log).open("w") as output:
        process = subprocess.Popen([*command, str(port)], cwd=folder, stdout=output, stderr=output)
    try:
        while not _listening(port):
            assert process.poll() is None, Path(log).read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.kill()
        process.wait()


class App:
    """One browser session. `page` is the Playwright page."""

    def __init__(self, browser, url, size=(1366, 768), context=None):
        viewport = {"width": size[0], "height": size[1]}
        self.url = url
        self.page = (context or browser.new_context(viewport=viewport)).new_page()
        self.page.set_viewport_size(viewport)
        self.page.add_init_script(LISTEN)
        self.page.set_default_timeout(PATIENCE)

    def open(self, path="/", scenario=None):
        query = f"?s={link.encode(scenario)}" if scenario else ""
        self.page.goto(f"{self.url}{path}{query}")
        if path == "/data":
            self._await_intervals()
        return self.idle()

    def show(self, scenario, path="/"):
        """As `open`, but from a file if the dashboard is there, which is twice as quick."""
        if not self.page.url.startswith(self.url):
            return self.open(path, scenario)
        self.widget("files").get_by_text("Open", exact=True).click()
        self.upload("scenario.json", dumps(scenario).encode())
        self.page.locator("[role=dialog]").wait_for(state="hidden")
        if urlparse(self.page.url).path == path:
            return self.idle()
        return self.go_to(PAGES[path[1:] or "explore"].title)

    def upload(self, name, data):
        """Into the dialog that is open."""
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        self.page.locator("[role=dialog] input[type=file]").set_input_files(file)

    def idle(self):
        """Wait for the page to settle, and check that it shows no traceback or script's error."""
        self.page.wait_for_function(IDLE)
        errors = self.page.locator(f"[data-testid=stException], {SCRIPT_ERRORS}").all_inner_texts()
        assert not errors, (errors, self.text())
        return self

    def _await_intervals(self):
        """The Data page solves ten more fits for them, in workers that give way to other tests."""
        self.page.wait_for_function(IDLE, timeout=3 * PATIENCE)

    def widget(self, key):
        name = "st-key-" + re.sub(r"[^\w-]", "-", key)
        return self.page.locator(f".{name}, [class*='{name}--']")  # or one that took its place

    def go_to(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        if title == "Data":
            self._await_intervals()
        return self.idle()

    def click(self, name):
        self.page.bring_to_front()  # a tab behind another draws only once a second
        self.page.get_by_role("button", name=name).locator("visible=true").first.click()
        self.idle()

    def fill(self, key, text):
        box = self.widget(key).locator("input")
        box.fill(text)
        box.press("Enter")
        self.idle()

    def select(self, key, option):
        """Choose in a drop-down list."""
        box = self.widget(key).locator("input")
        # Scrolling closes a list, and its event comes a frame later. So let it pass before opening.
        box.evaluate(SCROLL_TO)
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        self.idle()

    def pick(self, key, option):
        """Choose among segments or radio buttons."""
        self.widget(key).get_by_text(option).first.click()
        self.idle()

    def cell(self, key, row, column):
        return self.widget(key).locator(f"input[data-cell='{row},{column}']")

    def fill_cell(self, key, row, column, text):
        self.cell(key, row, column).click()
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.idle()

    def paste(self, key, row, column, text):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.cell(key, row, column).click()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+V")
        self.idle()

    def open_example(self, name):
        self.widget("examples").get_by_role("button").click()
        self.page.get_by_role("menuitem", name=name).click()
        self.idle()

    def scenario(self):
        """The scenario that the address bar holds."""
        return link.decode(parse_qs(urlparse(self.page.url).query)[link.PARAMETER][0])

    def traces(self, key):
        """Name, mode, x and y of each trace of a chart, as drawn."""
        plot = self.widget(key).locator(".js-plotly-plot")
        plot.locator(".main-svg").first.wait_for()
        return plot.evaluate(TRACES)

    def alerts(self):
        return list(map(_plain, self.page.get_by_test_id("stAlert").all_inner_texts()))

    def text(self):
        return _plain(self.page.get_by_test_id("stMain").inner_text())


def _plain(text):
    return text.replace("\u2060", "")  # the invisible mark that escaping adds


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
