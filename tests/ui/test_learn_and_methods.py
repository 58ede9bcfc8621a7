"""Awkward models and stale choices, on every step and study, without a browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import whf
from tests.cases import PAPER, PAPER_VALUE, random_model
from whf.io import link
from whf.presets import PRESETS
from whf.studies.entry import chosen_entry
from whf.studies.learn.lesson import STEPS

APP = Path(__file__).parents[2] / "app.py"
AWKWARD = {  # with the steps that draw it, and why the others cannot
    "no switch": (whf.Scenario(random_model(0, regimes=1)), 2, "nothing switches"),
    "one sign": (whf.Scenario(replace(PAPER, rates=[1, 2])), 0, "never turns back"),
    "nothing moves": (whf.Scenario(replace(PAPER, rates=[0, 0])), 0, "never turns back"),
    "frozen": (whf.Scenario(replace(PAPER, generators=np.zeros((3, 2, 2))), c=0), 6, ""),
    "no discount": (whf.Scenario(replace(random_model(1), rates=[1, 0, -1]), c=0), 6, ""),
    "killing": (whf.Scenario(replace(PAPER, generators=PAPER.generators - np.eye(2))), 6, ""),
    "repeats undiscounted": (whf.Scenario(replace(PAPER, period=9), c=0), 2, "schedule repeats"),
    "odd names": (whf.Scenario(replace(PAPER, states=["<b>{x}</b>", "$a$ \\"])), 6, ""),
    "reservoir": (PRESETS["reservoir"], 2, "schedule repeats"),
}
STALE = {
    "entry": "gone",
    "batches": (-5, 10**9),
    "level": -1.0,
    "regime": 99,
    "c": 1e90,
    "switch": 1e9,
    "diagonals": -3,
    "haste": 0.0,
    "method": "?",
    "order": 10**6,
    "stages": -1,
}


def opened(page, scenario):
    app = AppTest.from_file(str(APP), default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params[link.PARAMETER] = link.encode(scenario)
    app.run()
    assert not app.exception and not app.error
    return app


def texts(elements):
    return [element.value.replace("\\", "").replace("\u2060", "") for element in elements]


def series(app, chart):
    return {trace.name: trace for trace in app.session_state.charts[chart].figure.data}


@pytest.mark.parametrize("name", AWKWARD)
def test_each_step_draws_the_model_or_says_why_it_draws_the_example(name):
    scenario, drawn, reason = AWKWARD[name]
    for step in STEPS if drawn == len(STEPS) else STEPS[: drawn + 1]:
        app = opened("learn", scenario.with_view("learn", step=step))
        assert app.latex and app.session_state.charts and not texts(app.warning)
        assert [reason in note for note in texts(app.info)] == [True] * (step > drawn)


@pytest.mark.parametrize("step", [0, *STEPS[1:]])
def test_stale_choices_fall_back(step):
    app = opened("learn", PRESETS["paper"].with_view("learn", step=step, **STALE))
    assert app.latex and not texts(app.warning)


@pytest.mark.smoke
def test_the_lesson_and_the_table_agree_on_talbots_error():
    lesson = series(opened("learn", PRESETS["paper"].with_view("learn", step=5)), "work")
    table = opened("methods", PRESETS["paper"]).session_state.charts["errors"].data
    talbot = table[table.method == "talbot"].iloc[0]
    assert min(lesson["Talbot"].y) == talbot.error < 1e-10
    assert talbot.value == pytest.approx(PAPER_VALUE, abs=1e-10)


@pytest.mark.parametrize("name", AWKWARD)
def test_every_method_in_the_table_is_right_or_says_why_not(name):
    scenario = AWKWARD[name][0].with_view("methods", study="?", entry="gone")
    app, truth = opened("methods", scenario), chosen_entry(scenario).solve()
    table = app.session_state.charts["errors"].data
    ran = table[table.refusal == ""]
    assert not texts(app.warning) and {"grid", "simulation"} <= set(ran.method)
    assert len(ran) >= 7 or scenario.model.period
    slack = np.where(ran.method == "simulation", 2, 1) * ran["own estimate"] + truth.error
    assert ((ran.value - truth.value).abs() <= slack + 1e-15).all()
