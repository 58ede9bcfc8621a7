"""Awkward models and stale choices, on every step and study, without a browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import whf
from tests.cases import PAPER, random_model
from whf.io import link
from whf.presets import PRESETS

APP = Path(__file__).parents[2] / "app.py"
AWKWARD = {
    "no switch": whf.Scenario(random_model(0, regimes=1)),
    "one sign": whf.Scenario(replace(PAPER, rates=[1, 2])),
    "nothing moves": whf.Scenario(replace(PAPER, rates=[0, 0])),
    "frozen": whf.Scenario(replace(PAPER, generators=np.zeros((3, 2, 2))), c=0),
    "no discount": whf.Scenario(replace(random_model(1), rates=[1, 0, -1]), c=0),
    "killing": whf.Scenario(replace(PAPER, generators=PAPER.generators - np.eye(2))),
    "repeats undiscounted": whf.Scenario(replace(PAPER, period=9), c=0),
    "odd names": whf.Scenario(replace(PAPER, states=["<b>{x}</b>", "$a$ \\"])),
    "reservoir": PRESETS["reservoir"],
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
}


def opened(page, scenario):
    app = AppTest.from_file(str(APP), default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params[link.PARAMETER] = link.encode(scenario)
    app.run()
    assert not app.exception and not app.error
    return app


@pytest.mark.parametrize("name", AWKWARD)
def test_each_step_draws_the_model_or_offers_the_example(name):
    for step in range(1, 6):
        app = opened("learn", AWKWARD[name].with_view("learn", step=step))
        assert app.latex or "Show the paper's example" in [button.label for button in app.button]


@pytest.mark.parametrize("step", [0, 2, 3, 4, 5])
def test_stale_choices_fall_back(step):
    assert opened("learn", PRESETS["paper"].with_view("learn", step=step, **STALE)).latex


@pytest.mark.parametrize("name", AWKWARD)
def test_the_table_is_shown_offered_or_refused(name):
    app = opened("methods", AWKWARD[name].with_view("methods", study="?", entry="gone"))
    shown = any("The reference is" in text.value for text in app.markdown)
    assert shown or app.warning or "Run every method" in [button.label for button in app.button]
