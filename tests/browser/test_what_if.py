"""An analyst's tasks on the What if page, checked against the library."""

import re
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER


def start_if_asked(app):
    """Whether work waits to be started depends on the speed of the machine."""
    while app.page.get_by_role("button", name="Compute").count():
        app.click("Compute")


def drawn(app, chart):
    start_if_asked(app)
    return {trace["name"]: trace for trace in app.traces(chart)}


def test_a_change_is_compared_and_kept_and_then_the_inputs_are_ranked(app):
    app.open("/what_if", whf.Scenario(PAPER))
    app.fill("input r_plus", "5/2")
    assert "Net inflow r⁺: 2 → 2.5" in app.text()
    lines, gap = drawn(app, "compare"), drawn(app, "differences")["Now"]
    k, exact = 20, {}
    for name, rates in (("Baseline", [2, -3]), ("Now", [2.5, -3])):
        model = replace(PAPER, rates=rates, switch_times=[lines[name]["x"][k], 8])
        exact[name] = whf.pi(model, "-", 0.5).values[0, 0]
        assert lines[name]["y"][k] == pytest.approx(exact[name], abs=1e-4)
    assert gap["y"][k] == pytest.approx(exact["Now"] - exact["Baseline"], abs=2e-4)

    app.click("Keep as variant")
    app.fill("variant name 1", "<b>$More$</b>")
    app.click("Back to baseline")
    assert "0.649520" in app.widget("headline").inner_text()
    assert drawn(app, "compare")["&lt;b&gt;&#36;More&#36;&lt;/b&gt;"]["y"] == lines["Now"]["y"]
    kept = app.scenario().variants[-1]  # in the link
    assert (kept.name, kept.model.rates.tolist()) == ("<b>$More$</b>", [2.5, -3])

    app.pick("view.what_if.question", "What matters most")
    raised = drawn(app, "ranking")["Input raised"]["x"]
    effect = np.diff([whf.pi(PAPER, "-", c).values[0, 0] for c in (0.5, 0.55)])[0]
    assert min(abs(x - effect) for x in raised) < 1e-5
    app.pick("view.what_if.question", "Heat map")
    assert drawn(app, "heat") and "Blank cells are impossible" in app.text()


def test_the_capacity_that_meets_a_target_is_found_and_used(app):
    app.open("/what_if", whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3), horizon=2))
    app.select("view.what_if.quantity", "Risk of overflowing")
    app.pick("view.what_if.question", "Meet a target")
    app.select("view.what_if.unknown", re.compile("^Capacity$"))
    app.fill("view.what_if.target", "150")
    assert "between 0 and 100" in app.alerts()[0]
    app.fill("view.what_if.target", "5")
    start_if_asked(app)
    capacity = float(re.search(r"Capacity: ([\d.]+) or more", app.text())[1])
    assert drawn(app, "target")
    risk = whf.Tank(PAPER, 1, capacity).probability("full", [2]).values[0, 0]
    assert 0.049 < risk < 0.05
    app.click("Use ")
    app.pick("view.what_if.question", "Compare changes")
    assert f"Capacity: 3 → {capacity:g}" in app.text()
