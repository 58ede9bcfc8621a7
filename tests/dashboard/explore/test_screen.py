"""The Explore page stands up to any scenario and any choices that a link can carry."""

import re
from dataclasses import replace

import numpy as np
import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.testing.v1 import AppTest

import whf
from tests.cases import PAPER, random_model
from tests.dashboard import driver
from tests.dashboard.driver import asks, press, ran
from whf import limits
from whf.dashboard import messages, work
from whf.dashboard.explore.compute.exploration import exploration
from whf.dashboard.state import Session
from whf.presets import PRESETS
from whf.scenario import editing

PLAIN = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 2)).with_view(paths=50)


@pytest.fixture(autouse=True)
def missed_tolerances(monkeypatch):
    """Workers raise no `AccuracyWarning`, so watch the page's. A test clears those it expects."""
    missed, warn = [], messages.warn_of_error

    def watched(error, tol):
        if not error <= tol:
            missed.append(error)
        warn(error, tol)

    monkeypatch.setattr(messages, "warn_of_error", watched)
    yield missed
    assert not missed


def opened(scenario):
    return driver.opened("explore", Session(scenario, scenario))


def with_model(**changes):
    return PLAIN.with_model(replace(PAPER, **changes))


ODD = {
    "one state": PLAIN.with_model(whf.Model([[[0]]], [], [1])),
    "no transitions": with_model(generators=np.zeros((3, 2, 2))),
    "all rising": with_model(rates=[1, 2]),
    "all resting": with_model(rates=[0, 0]),
    "signs swap": with_model(rates=[[1, -1], [-1, 1], [0, 1]]),
    "killing": with_model(generators=PAPER.generators - np.eye(2)),
    "adjacent switches": with_model(switch_times=[1e-300, 2e-300]),
    "huge c": replace(PLAIN, c=1e100).with_view("explore", over="c"),
    "c = 0": replace(PLAIN, c=0).with_view("explore", over="c"),
    "no paths": PLAIN.with_view(paths=0, regime=99),
    "stale choices": PLAIN.with_view("explore", show="x", over="s7", entries=("y",), points=-3),
    "reversed range": PLAIN.with_view("explore", low=1e99, high=-1e99),
    "range from 0": PLAIN.with_view("explore", over="r+", low=0.0),
}


@pytest.mark.parametrize("name", ODD)
def test_an_odd_scenario_gets_a_chart_and_no_error(name):
    app = opened(ODD[name].with_view("explore", points=ODD[name].view.explore.points or 3))
    assert app.session_state.charts and not app.error


def test_a_missed_tolerance_is_shown(missed_tolerances):
    """The level is inside a front that two close rates make too thin to resolve."""
    model = whf.Model([[[-1, 1], [0, 0]], [[-1, 1], [0, 0]]], [1], [[1, 1 + 1e-6], [-1, -1]])
    app = opened(
        whf.Scenario(model, level=1 + 5e-7).with_view(paths=0).with_view("explore", points=3)
    )
    assert any("may be off by" in note.value for note in app.warning)
    assert missed_tolerances
    missed_tolerances.clear()


def test_the_tank_is_swept_against_its_capacity():
    scenario = PRESETS["production_line"]
    app = opened(scenario.with_view("explore", show="", over="s1", points=9))
    app.selectbox(key="over").select("capacity")
    line, points = ran(app).session_state.charts["sweep"].figure.data[:2]
    tank = replace(scenario.tank, capacity=line.x[3])
    assert line.y[3] == pytest.approx(tank.transform("empty", scenario.c).values[0], abs=2e-4)
    assert points.y == pytest.approx(np.interp(points.x, line.x, line.y), abs=0.03)


def test_a_link_to_too_many_states_gets_a_message_and_an_example():
    app = driver.opened("explore", whf.Scenario(whf.Model([[[0] * 61] * 61], [], [1] * 61)))
    assert "61 states" in app.error[0].value
    assert app.session_state.session.scenario == PRESETS["paper"]


def test_a_refusal_is_shown_once_and_the_editors_stay(monkeypatch):
    monkeypatch.setattr(work, "LONGEST", 0.0)
    app = opened(replace(PLAIN, c=0.123))
    assert sum("Computing the curves would take" in note.value for note in app.warning) == 1
    monkeypatch.undo()
    app.text_input(key="c").set_value("1")
    assert not ran(app).warning


def test_long_work_waits_to_be_asked_for():
    scenario = whf.Scenario(random_model(0, states=60, regimes=100)).with_view(paths=0)
    app = opened(scenario.with_view("explore", over="c", entries=("passage:-:1",), points=500))
    assert asks(app)
    notes = [*app.markdown, *app.warning]
    assert any(re.search("Computing the curves .*about", note.value) for note in notes)


def box(app, key):
    return next(each for each in app.text_input if each.key.partition("--")[0] == key)


def test_choices_on_screen_are_no_undo_steps():
    app = opened(PLAIN)
    app.text_input(key="c").set_value("1/4")
    ran(app).text_input(key="view.seed").set_value("7")
    assert ran(app).text_input(key="c").value == "1/4"
    press(app, "Undo")
    assert app.session_state.session.scenario == PLAIN.with_view(seed=7)
    assert box(app, "c").value == "0.5"


def test_a_value_typed_in_gets_a_new_slider_and_a_drag_keeps_it():
    app = opened(PLAIN.with_view("explore", over="c", low=0.1, high=2))
    first = app.slider[0].id
    app.text_input(key="c").set_value("1.5")
    second = ran(app).slider[0].id
    assert second != first and app.slider[0].value == 1.5
    app.slider[0].set_value(0.1 + 0.2)
    assert ran(app).slider[0].id == second and app.session_state.session.scenario.c == 0.3


@pytest.mark.parametrize(("typed", "c"), [("0.5", 1.5), ("0.7", 0.7)])
def test_a_box_that_has_not_yet_heard_of_a_drag_takes_it_back_only_by_an_edit(typed, c):
    app = opened(PLAIN.with_view("explore", over="c", low=0.1, high=2))
    late = WidgetStates(widgets=[{"id": box(app, "c").id, "string_value": typed}])
    for dragged in (1.0, 1.5):
        app.slider[0].set_value(dragged)
        ran(app)
    app._run(late)
    assert app.session_state.session.scenario.c == c == float(box(app, "c").value)
    box(app, "c").set_value("0.5")  # the old value, but meant this time
    assert ran(app).session_state.session.scenario.c == 0.5


def test_a_late_switch_leaves_a_scenario_just_opened_alone():
    alike = editing.set_generator(PLAIN, slice(None), PAPER.generators[0]).with_view(together=True)
    app = opened(alike)
    late = WidgetStates(widgets=[{"id": app.toggle(key="view.together").id, "bool_value": True}])
    app.session_state.session.scenario = PLAIN
    ran(app)._run(late)
    assert app.session_state.session.scenario == PLAIN


def test_the_slider_keeps_its_range_while_it_moves():
    app = opened(PLAIN.with_view("explore", over="c"))
    before = app.slider[0].min, app.slider[0].max
    app.slider[0].set_value(1.5)
    assert (ran(app).slider[0].min, app.slider[0].max) == before
    assert app.session_state.session.scenario.c == 1.5


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_opens_on_the_lines_that_it_names_and_on_enough_points(name):
    plot, named = exploration(PRESETS[name]), PRESETS[name].view.explore.entries
    assert set(named) <= {q.key for q in plot.lines} and plot.seconds < work.ASK
    assert plot.count >= (9 if name == "river" else 17)  # a fitted model is slower to solve


@pytest.mark.parametrize("name", ["reservoir", "solar_battery"])
def test_the_seasonal_presets_open_on_the_risk_and_have_pi_against_a_switch_time(name):
    first = exploration(PRESETS[name])
    assert ([q.key for q in first.lines], first.over.key) == (["risk:empty"], "capacity")
    plot = exploration(PRESETS[name].with_view("explore", show="totals"))
    assert plot.over.key == "s1" and {q.label(PRESETS[name])[:2] for q in plot.lines} == {
        "Π⁻",
        "Π⁺",
    }


def test_a_file_too_large_to_open_is_not_offered(monkeypatch):
    def page(scenario):
        from whf.dashboard.saving import scenario_download

        scenario_download("Save", scenario, "scenario.json")

    monkeypatch.setattr(limits, "FILE_BYTES", 20_000)
    for states, fits in ((10, True), (40, False)):
        app = ran(AppTest.from_function(page, args=(whf.Scenario(random_model(0, states, 2)),)))
        assert bool(app.get("download_button")) == fits
        assert any("over the limit" in error.value for error in app.error) != fits
