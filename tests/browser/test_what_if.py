"""An analyst's tasks on the What if page, checked against the library."""

import re
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.analysis import variants
from whf.presets import PRESETS

QUESTIONS = {
    "What matters most": "ranking",
    "Heat map": "heat",
    "Meet a target": "target",
    "Cost of ignoring time": "shortcuts",
}


def start_if_asked(app):
    """Whether work waits to be started depends on the speed of the machine."""
    while app.page.get_by_role("button", name="Compute").count():
        app.click("Compute")


def drawn(app, chart):
    start_if_asked(app)
    return {trace["name"]: trace for trace in app.traces(chart)}


def test_a_change_is_compared_kept_and_reopened_from_its_link(app, new_app):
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
    other = new_app()
    other.page.goto(app.page.url)
    kept = drawn(other.idle(), "compare")["&lt;b&gt;&#36;More&#36;&lt;/b&gt;"]
    assert kept["y"] == lines["Now"]["y"]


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
    risk = whf.Tank(PAPER, 1, capacity).probability("full", [2]).values[0, 0]
    assert 0.049 < risk < 0.05
    app.click("Use ")
    app.pick("view.what_if.question", "Compare changes")
    assert f"Capacity: 3 → {capacity:g}" in app.text()


def test_the_ranking_and_the_heat_map_answer_for_the_papers_example(app):
    app.open("/what_if", whf.Scenario(PAPER))
    app.pick("view.what_if.question", "What matters most")
    raised = drawn(app, "ranking")["Input raised"]["x"]
    effect = np.diff([whf.pi(PAPER, "-", c).values[0, 0] for c in (0.5, 0.55)])[0]
    assert min(abs(x - effect) for x in raised) < 1e-5
    app.pick("view.what_if.question", "Heat map")
    start_if_asked(app)
    assert "Blank cells are impossible" in app.text()


def test_stale_choices_and_an_unlike_variant_do_no_harm(app):
    stale = dict.fromkeys(["quantity", "edited", "against", "up", "unknown", "group"], "gone")
    odd = {"share": -3.0, "batches": -1, "cells": 10**9, "target": 7.0, "window": -1.0}
    scenario = whf.Scenario(PAPER, variants=variants.pin(PRESETS["reservoir"]).variants)
    app.open("/what_if", scenario.with_view("what_if", **stale, **odd))
    assert "no state named 'e+'" in app.alerts()[0]
    for question, chart in QUESTIONS.items():
        app.pick("view.what_if.question", question)
        assert drawn(app, chart)
