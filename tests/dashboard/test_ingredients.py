"""Noise, jumps and smoothing: their editors and pictures, and Explore, Learn and Methods."""

import xml.etree.ElementTree as xml
from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER_VALUE
from tests.dashboard.driver import computed, opened, series, texts
from whf.dashboard.editors.by_state import EVERY, set_layout, write_cells
from whf.dashboard.editors.ingredients import menu_choices
from whf.dashboard.editors.timeline import ramp_svg, rate_svg
from whf.dashboard.explore.compute.calls import Calls
from whf.dashboard.explore.compute.exploration import exploration
from whf.dashboard.learn.compute import spectrum
from whf.dashboard.learn.compute.lesson import STEPS, lesson
from whf.io import link
from whf.presets import PRESETS
from whf.scenario import editing
from whf.scenario.ingredients import VOLATILITY, jump_parameters

PAPER = PRESETS["paper"]
EXTRAS = {"volatility": [0, 0.5], "jumps": [whf.Jumps(1, -0.2)], "smoothing": 1}
INSURER = whf.Scenario(whf.Model([[[0]]], [], [4], jumps=[whf.Jumps(2, -1)])).with_view(paths=0)


def after(scenario, *choices):
    for choice in choices:
        scenario = menu_choices(scenario)[choice](scenario)
    return scenario


@pytest.mark.parametrize("name", PRESETS)
def test_any_model_takes_each_ingredient_and_gives_it_up(name):
    model = replace(PRESETS[name].model, volatility=0, jumps=(), smoothing=0)
    plain = PRESETS[name].with_model(model)
    assert list(menu_choices(plain)) == ["Add noise", "Add jumps", "Add smoothing", "Add rules"]
    full = after(plain, *menu_choices(plain), "Add another kind of jumps")
    assert full.model.volatility > 0 and full.model.smoothing > 0 and len(full.model.jumps) == 2
    assert full.builder == plain.builder and link.decode(link.encode(full)) == full
    removals = "Remove noise", "Remove jumps 1", "Remove jumps", "Remove smoothing", "Remove rules"
    assert after(full, *removals) == plain


def test_a_value_is_given_once_by_state_or_by_regime():
    noisy = VOLATILITY.set(PAPER, 0.5)
    places = [[(k, i) for i in (EVERY, 0, 1)] for k in range(3)]
    typed = {(1, 2): "3", (1, 0): "2", (2, 1): "", (2, 0): "varies"}
    table = write_cells(VOLATILITY, places, set_layout(VOLATILITY, noisy, 2), typed)
    assert table.model.volatility.tolist() == [[0.5, 0.5], [2, 3], [0, 0.5]]
    assert editing.copy_regime(table, 1).model.volatility[:, 1].tolist() == [0.5, 3, 3, 0.5]
    by_state = set_layout(VOLATILITY, table.with_view(regime=1), 1)
    assert by_state.model.volatility.tolist() == [2, 3]
    assert set_layout(VOLATILITY, by_state, 0).model.volatility.tolist() == 3


@pytest.mark.parametrize(
    ("which", "text", "complaint"),
    [
        (0, "x", r"Rate of jumps in e-, Regime 2.*not a number"),
        (0, "-1", r"the rate in state 2 \(e-\) of regime 2"),
        (1, "", r"the mean in state 2 \(e-\) of regime 2 is 0"),
    ],
)
def test_a_bad_cell_is_refused_by_its_place(which, text, complaint):
    jumping = after(PAPER, "Add jumps")
    with pytest.raises(whf.ModelError, match=complaint):
        write_cells(jump_parameters(jumping.model, 0)[which], [[(1, 1)]], jumping, {(0, 0): text})


def test_the_menu_stops_at_the_most_kinds_of_jumps():
    jumps = [whf.Jumps(1, mean) for mean in range(1, whf.limits.JUMP_KINDS + 1)]
    scenario = editing.change_model(PAPER, jumps=jumps)
    assert "Add another kind of jumps" not in menu_choices(scenario)
    assert after(scenario, "Remove jumps 2").model.jumps == (jumps[0], *jumps[2:])


def legend(svg):
    return {element.text for element in xml.fromstring(svg) if element.text}


def test_the_pictures_show_ramps_noise_and_jumps():
    full = editing.change_model(PAPER, **EXTRAS)
    assert {"Abrupt", "e+ → e-", "e- → e+"} <= legend(ramp_svg(full))
    assert {"Volatility σ", "Jumps: rate × mean"} <= legend(rate_svg(full))
    figure = full.model.plot()
    titles = {axis.title.text for axis in figure.select_yaxes()}
    assert {"Volatility σ", "Jumps: rate", "Jumps: mean", "Transition rate"} <= titles
    ramp = next(trace for trace in figure.data if trace.name == "e+ → e-")
    assert np.interp([1.5, 1.75, 2.5, 8, 9], ramp.x, ramp.y) == pytest.approx([2, 2.25, 3, 4, 5])


def test_generators_that_are_alike_are_drawn_once_and_a_single_states_not_at_all():
    figure = PAPER.model.rescheduled([0, 0, 0], [1, 2]).plot()
    assert np.isfinite(figure.data[-1].z).sum() == 4
    assert figure.layout.annotations[-1].text == "Every regime"
    assert [trace.type for trace in INSURER.model.plot().data] == ["scatter"] * 3
    headings = texts(computed(opened("explore", INSURER)).subheader)
    assert "Jumps" in headings and "Generator" not in headings


def test_explore_offers_the_rows_of_pi_that_wait():
    def offered(**changes):
        lines = exploration(editing.change_model(PAPER, **changes)).offered
        return {(line.side, line.start, line.end) for line in lines}

    assert offered(jumps=EXTRAS["jumps"]) == {("-", 0, 0), ("-", 0, 1), ("+", 1, 0)}
    assert offered(volatility=[1, 0]) == {("+", 1, 0)}
    assert exploration(VOLATILITY.set(PAPER, 1)).over.key == "level"


def test_explore_keeps_its_axis_at_no_smoothing_and_takes_a_negative_mean():
    assert exploration(PAPER.with_view("explore", over="smoothing")).over.key == "smoothing"
    over = exploration(INSURER.with_view("explore", over="jumps1.mean", low=-3)).over
    assert (over.low, over.high) == (-3, -0.5)


def test_explore_says_what_an_abrupt_switch_costs():
    scenario = editing.change_model(PAPER, smoothing=4).with_view(paths=200)
    scenario = scenario.with_view("explore", over="smoothing", points=2)
    app, calls = computed(opened("explore", scenario)), Calls.of(scenario)
    assert calls.abrupt(calls.smoothed[0])().value == pytest.approx(PAPER_VALUE, abs=1e-6)
    drawn = series(app, "sweep")
    assert drawn["Π⁻(e+ → e-)"].y[0] == pytest.approx(PAPER_VALUE, abs=1e-4)
    assert "Π⁻(e+ → e-), simulated" in drawn
    page = "".join(each.proto.body for each in app.get("html"))
    assert "Abrupt switches would give 0.649520, which is" in page


@pytest.mark.parametrize("field", EXTRAS)
def test_learn_and_methods_say_what_the_papers_method_cannot_take(field):
    scenario = editing.change_model(PAPER, **{field: EXTRAS[field]})
    name = field.replace("volatility", "noise")
    first, *later = (lesson(scenario.with_view("learn", step=step)) for step in STEPS)
    assert first.chosen.scenario.model == scenario.model
    for step in later:
        assert f"it has {name}, which" in step.obstacle and step.chosen.entry.model == PAPER.model
    with pytest.raises(whf.MethodError, match=name):
        spectrum.identity(scenario.model, 0, 0.5)
    (notice,) = texts(computed(opened("methods", scenario)).info)
    assert f"The paper's method cannot take {name}" in notice
