"""Awkward models and stale choices, on every step, without a browser."""

from pathlib import Path

import pytest

import whf
from tests.cases import PAPER
from tests.dashboard import driver
from tests.dashboard.awkward import AWKWARD, opened
from tests.dashboard.driver import press, texts
from whf.dashboard.learn.compute.lesson import STEPS
from whf.presets import PRESETS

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


def test_a_released_link_to_the_clock_opens_on_its_step():
    app = opened("learn", PRESETS["paper"].with_view("learn", step=5, method="clock", order=12))
    assert len(app.session_state.charts["stages"].figure.data[0].x) == 13
    assert "work" in press(app, "Back").session_state.charts
    assert len(press(app, "Next").session_state.charts["stages"].figure.data[0].x) == 13


def test_a_seasonal_model_is_drawn_as_far_as_the_papers_method_goes():
    river = whf.load(Path(__file__).parents[2] / "data" / "models" / "river.json")
    app = opened("learn", river.with_view("learn", step=2))
    traces = app.session_state.charts["spectrum"].figure.data
    assert sum(len(trace.x) for trace in traces if "Eigenvalues" in trace.name) == 12
    assert not app.info and not app.warning
    (note,) = texts(press(app, "Next").info)
    assert "shows the paper's example" in note and "repeats" in note
    assert "0.6495" in app.latex[0].value
    assert app.session_state.session.scenario.model == river.model


def test_steps_that_put_the_barrier_at_the_start_say_so():
    def said(step):
        scenario = whf.Scenario(PAPER, level=1).with_view("learn", step=step)
        return " ".join(driver.texts(driver.opened("learn", scenario).caption))

    assert "step 1's average score with ℓ = 0, if" in said(2)
    assert "the barrier is at the starting level, which gives Π" in said(4)


@pytest.mark.parametrize(("level", "symbol"), [(None, r"\Psi"), (0.0, r"\Pi")])
def test_the_first_step_draws_a_noisy_model_whose_barrier_is_some_way_off(level, symbol):
    app = opened("learn", PRESETS["price_barrier"].with_view("learn", level=level))
    assert app.latex[0].value.strip("$\n").startswith(symbol) and not app.info and not app.warning
    assert "paper's example" in texts(press(app, "Next").info)[0]
