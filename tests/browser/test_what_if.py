"""An analyst's tasks on the What if page, checked against the library."""

import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import whf
from tests.cases import PAPER


def start_if_asked(app):
    """Whether work waits to be started depends on the speed of the machine."""
    while app.page.get_by_role("button", name="Compute").count():
        app.click("Compute")


def drawn(app, chart):
    start_if_asked(app)
    return {trace["name"]: trace for trace in app.traces(chart)}


def test_a_change_is_compared_and_kept_and_then_the_inputs_are_ranked(tab):
    tab.show(whf.Scenario(PAPER), "/what_if")
    tab.fill("input r_plus", "5/2")
    assert "Net inflow r⁺: 2 → 2.5" in tab.text()
    lines, gap = drawn(tab, "compare"), drawn(tab, "differences")["Now"]
    k, exact = 20, {}
    for name, rates in (("Baseline", [2, -3]), ("Now", [2.5, -3])):
        model = replace(PAPER, rates=rates, switch_times=[lines[name]["x"][k], 8])
        exact[name] = whf.pi(model, "-", 0.5).values[0, 0]
        assert lines[name]["y"][k] == pytest.approx(exact[name], abs=1e-4)
    assert gap["y"][k] == pytest.approx(exact["Now"] - exact["Baseline"], abs=2e-4)

    tab.click("Keep as variant")
    tab.fill("variant name 1", "<b>$More$</b>")
    tab.click("Back to baseline")
    assert "0.649520" in tab.widget("headline").inner_text()
    assert drawn(tab, "compare")["&lt;b&gt;&#36;More&#36;&lt;/b&gt;"]["y"] == lines["Now"]["y"]
    kept = tab.scenario().variants[-1]  # in the link
    assert (kept.name, kept.model.rates.tolist()) == ("<b>$More$</b>", [2.5, -3])

    tab.pick("view.what_if.question", "What matters most")
    raised = drawn(tab, "ranking")["Input raised"]["x"]
    effect = np.diff([whf.pi(PAPER, "-", c).values[0, 0] for c in (0.5, 0.55)])[0]
    assert min(abs(x - effect) for x in raised) < 1e-5
    tab.pick("view.what_if.question", "Heat map")
    assert drawn(tab, "heat") and "Blank cells are impossible" in tab.text()


def test_the_capacity_that_meets_a_target_is_found_and_used(tab):
    tab.show(whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=2), "/what_if")
    tab.select("view.what_if.quantity", "Risk of overflowing")
    tab.pick("view.what_if.question", "Meet a target")
    tab.select("view.what_if.unknown", re.compile("^Capacity$"))
    tab.fill("view.what_if.target", "150")
    assert "between 0 and 100" in tab.alerts()[0]
    tab.fill("view.what_if.target", "5")
    start_if_asked(tab)
    capacity = float(re.search(r"Capacity: ([\d.]+) or more", tab.text())[1])
    assert drawn(tab, "target")
    risk = whf.Tank(PAPER, 1, capacity).probability("full", [2]).values[0, 0]
    assert 0.049 < risk < 0.05
    tab.click("Use ")
    tab.pick("view.what_if.question", "Compare changes")
    assert f"Capacity: 3 → {capacity:g}" in tab.text()


def test_a_target_takes_a_percentage_and_labels_are_plain(tab):
    scenario = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=1, level_unit="m_3")
    tab.show(scenario.with_view("what_if", question="target", unknown="horizon"), "/what_if")
    expect(tab.widget("view.what_if.target").locator("input")).to_have_accessible_name("Target (%)")
    expect(tab.widget("input capacity").locator("input")).to_have_accessible_name("Capacity (m_3)")
    tab.fill("view.what_if.target", "1%")
    assert tab.scenario().view.what_if.target == 0.01
    tab.fill("view.what_if.target", "a lot")
    assert "Target (%) is “a lot”" in tab.alerts()[0]
