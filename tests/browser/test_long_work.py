"""Long work is asked for, shows progress, can be stopped, and holds nobody up."""

import os
import signal
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tests.browser.test_editing import tap
from whf.presets import PRESETS

# Once there is a dialog: the title of the one that has the focus.
DIALOG = """() => document.querySelector("[role=dialog]")
    && [document.activeElement.closest("[role=dialog]")?.innerText.split("\\n")[0]]"""


def workers_of(server, doing="R"):
    """The ids of the server's own child processes: by default, those that are computing."""
    table = subprocess.check_output(["ps", "-A", "-o", "ppid=,pid=,state="], text=True)
    rows = (line.split() for line in table.splitlines())
    return [int(pid) for parent, pid, state in rows if int(parent) == server.pid and doing in state]


def until_idle(server):
    deadline = time.monotonic() + 60
    while workers_of(server):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.skipif(os.name == "nt", reason="It finds the workers with ps.")
def test_long_work_from_the_question_to_a_dead_worker(app, tab, server_and_process):
    _, server = server_and_process
    other = tab.show(PRESETS["paper"].with_view(paths=0))
    app.open(scenario=other.scenario())
    page, status = app.page, app.widget("status")
    app.fill("view.paths", "1000000")
    expect(page.get_by_text("Simulating takes about")).to_be_visible()
    assert [trace["mode"] for trace in app.traces("sweep")] == ["lines"] * 2

    page.get_by_role("button", name="Compute").first.click()
    expect(status).to_contain_text("Simulating…")
    other.fill("c", "1.34")
    assert "0.433337" in other.text()
    status.get_by_role("button", name="Stop").click()
    assert "Simulating was stopped" in app.idle().text()
    until_idle(server)

    page.get_by_role("button", name="Continue").click()
    expect(status).to_contain_text("Simulating…")
    page.get_by_role("button", name="Import").click()
    focused = page.wait_for_function(DIALOG).json_value()
    assert focused == ["Import rates"]  # or Escape would not reach it
    app.idle().page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert "Simulating was stopped" in app.idle().text()

    page.get_by_role("button", name="Continue").click()
    expect(status).to_contain_text("Simulating…")
    page.get_by_role("button", name="Save").click()
    expect(app.widget("save-report")).to_be_visible()
    assert "Simulating was stopped" in app.idle().text()
    expect(app.widget("save-report")).to_be_visible()
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Continue").click()
    expect(status).to_contain_text("Simulating…")
    for pid in workers_of(server):
        os.kill(pid, signal.SIGKILL)
    expect(page.get_by_text("ended unexpectedly")).to_be_visible()

    page.get_by_role("button", name="Try again").click()
    expect(status).to_contain_text("Simulating…")
    app.fill("view.paths", "100")
    assert len(app.traces("sweep")) == 4 and "ended" not in app.text()
    until_idle(server)

    # With no worker able to answer, the page can only show that its numbers are old.
    workers = workers_of(server, "")
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)
    try:
        app.widget("c").locator("input").fill("0.7123")  # which no other test leaves in the cache
        page.keyboard.press("Enter")
        for result in (".whf-headlines", ".whf-chart", ".whf-matrix"):
            holder = page.get_by_test_id("stElementContainer").filter(has=page.locator(result))
            expect(holder.first).to_have_css("opacity", "0.3")
        expect(app.widget("c")).to_have_css("opacity", "1")
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGCONT)


@pytest.mark.skipif(os.name == "nt", reason="It finds the workers with ps.")
def test_an_outdated_answer_cannot_be_used(tab, server_and_process):
    tab.show(PRESETS["paper"].with_view("what_if", question="target", unknown="r+"), "/what_if")
    use, box = tab.widget("result-use 0"), tab.widget("input c").locator("input")
    box.fill("0.55")
    tap(tab, "result-use 0")
    expect(tab.page.get_by_test_id("stToast").filter(has_text="earlier answer")).to_be_visible()
    assert (tab.idle().scenario().c, tab.scenario().model.rates[0]) == (0.55, 2)

    workers = workers_of(server_and_process[1], "")
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)
    try:
        box.fill("0.5612")
        box.press("Enter")
        expect(use).to_have_css("opacity", "0.3")
        expect(use).to_have_css("pointer-events", "none")
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGCONT)
    tab.idle().click("Use ")
    assert tab.scenario().model.rates[0] != 2
