"""The Tank page from a later start: its field, its axes, its sentences and its exports."""

import html
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.dashboard import driver
from tests.dashboard.tank.test_settings import opened, said
from whf.dashboard.files.report import _settings
from whf.dashboard.tank.compute.question import Question
from whf.dashboard.tank.screen.drawing import _picture
from whf.presets import PRESETS

WET, DRY = [[-0.1, 0.1], [0.3, -0.3]], [[-0.3, 0.3], [0.05, -0.05]]
MODEL = whf.Supply([4, 0], 2).model([WET, DRY], [181.25], period=365.25, states=["Wet", "Dry"])
JUNE = 151.25
LATER = whf.Scenario(
    MODEL,
    tank=whf.Tank(MODEL, 60, 100, start_time=JUNE),
    supply=whf.Supply([4, 0], 2),
    start="as usual",
    horizon=120,
    time_unit="days",
    level_unit="ML",
    regime_names=("Jan–Jun", "Jul–Dec"),
).with_view(paths=0)


def test_the_risk_and_its_axis_count_from_the_start_date():
    app = opened(LATER, "risk")
    assert "starting on 1 June with 60 of 100 ML" in said(app)
    figure = app.session_state.charts["risk"].figure
    shifted = whf.Tank(MODEL.starting_at(JUNE), 60, 100)
    exact = shifted.probability("empty", [120], start="as usual")
    assert figure.data[0].y[-1] == pytest.approx(float(exact), abs=2e-3)
    axis, (stripe,) = figure.layout.xaxis, figure.layout.shapes
    assert axis.title.text == "Time from 1 June" and axis.ticktext == ("Jun", "Jul", "Aug", "Sep")
    assert axis.tickvals == pytest.approx([0, 30, 61, 92]) and (stripe.x0, stripe.x1) == (30, 120)


def test_the_settled_cycle_keeps_the_models_own_year():
    axis = opened(LATER, "long_run").session_state.charts["cycle"].figure.layout.xaxis
    assert (axis.title.text, axis.ticktext[0]) == ("Time", "Jan")


def test_the_drawing_names_the_regimes_that_follow_the_start():
    question = Question.of(replace(LATER, tank=replace(LATER.tank, start_time=300)))
    (path,) = question.tank.sample_paths(horizon=120, seed=1)
    picture = _picture(question, path)
    assert picture["regimes"][0] == 1 and picture["regimes"][-1] == 0
    assert picture["bands"] == [[65.25, 120]]


def test_a_moment_is_a_date_only_within_the_first_year():
    question = Question.of(LATER)
    assert (question.moment(44), question.moment(400)) == ("on 15 July", "after 400 days")


def test_the_risk_by_starting_time_does_not_depend_on_the_start_date():
    short = replace(LATER, horizon=60)
    tables = [
        opened(each, "starting").session_state.charts["starting"].data
        for each in (short, replace(short, tank=replace(short.tank, start_time=0)))
    ]
    assert tables[0].equals(tables[1]) and np.ptp(tables[0].iloc[:, 2]) > 0.1


def test_a_typed_date_is_taken_and_a_bad_one_stays_in_its_box():
    app = opened(LATER, "risk")
    driver.ran(app.text_input("tank.start_time").input("31 June").run())
    assert "days of June run from 1 to 30" in app.error[0].value
    assert app.text_input("tank.start_time").value == "31 June"
    driver.ran(app.text_input("tank.start_time").input("2 jan").run())
    assert app.session_state.session.scenario.tank.start_time == pytest.approx(1) and not app.error


@pytest.mark.parametrize(("panel", "shown"), [("risk", False), ("starting", True)])
def test_a_schedule_that_does_not_repeat_asks_for_no_start_time_until_it_is_compared(panel, shown):
    labels = [box.label for box in opened(PRESETS["paper"].with_view(paths=0), panel).text_input]
    assert ("Start time" in labels) == shown


def test_a_vector_of_chances_is_worded_by_its_likeliest_state():
    app = opened(replace(LATER, start=[0.3, 0.7]), "level")
    assert "in an uncertain state, most likely “Dry” (70%)" in said(app)


def test_a_report_states_the_start_date_and_the_rules():
    staged = LATER.with_restrictions([([0.6, 0.7], 0.1)])
    made = html.unescape(_settings(staged))
    for text in ("Start date", "1 June", "Stage 1: % of the capacity", ">70<", "% cut from the"):
        assert text in made
