from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER, random_model
from whf.analysis.one_input import curves
from whf.analysis.quantity import Quantity
from whf.analysis.simulated import simulated_curves
from whf.dashboard.explore.compute.exploration import exploration, point_tolerance
from whf.scenario import editing

SCENARIO = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3))


def explored(scenario=SCENARIO, **choices):
    return exploration(scenario.with_view("explore", **choices))


def test_the_papers_example_shows_both_signs_against_the_first_switch():
    plot = explored()
    assert [q.label(SCENARIO) for q in plot.lines] == ["Π⁻(e+ → e-)", "Π⁺(e- → e+)"]
    assert plot.over.key == "s1" and 0 < plot.points.min() < plot.points.max() < 8


def test_above_level_zero_every_start_state_has_a_line():
    assert len(explored(replace(SCENARIO, level=1)).lines) == len(explored(over="level").lines) == 4


def test_many_states_give_row_totals_until_entries_are_chosen():
    large = whf.Scenario(random_model(0, states=20))
    assert [q.end for q in explored(large).lines] == [None] * 6
    chosen = explored(large, show="entries", entries=("passage:-:19:20",))
    assert [(q.start, q.end) for q in chosen.lines] == [(18, 19)]


def test_stale_choices_give_way():
    plot = explored(show="?", over="s9", entries=("passage:-:7:8",), low=-4.0, points=10**9)
    assert (plot.show, plot.lines, plot.over) == ("entries", explored().lines, explored().over)
    assert plot.count == whf.limits.DASHBOARD_POINTS
    assert explored(over="capacity").over.key == "s1"


def test_a_long_schedule_gets_fewer_points_and_fewer_digits():
    year = whf.Scenario(random_model(0, states=4, regimes=365), c=0.01)
    assert (explored().count, explored(year).count) == (33, 9)
    assert point_tolerance(SCENARIO, explored().lines[0]) is None
    assert point_tolerance(year, explored(year).lines[0]) == 1e-4


def test_a_range_takes_in_the_current_value():
    over = explored(over="c", low=1.0, high=2.0).over
    assert (over.low, over.high) == (0.5, 2)


@pytest.mark.parametrize(
    ("show", "over"),
    [("entries", "s1"), ("totals", "c"), ("entries", "level"), ("entries", "r-")]
    + [("tank", over) for over in ("capacity", "start_level", "r+")]
    + [("risk", "horizon"), ("risk", "size")],
)
def test_simulated_curves_agree_with_theory(show, over):
    model = random_model(3, states=4, regimes=2)
    scenario = whf.Scenario(model, tank=whf.Tank(model, 0.5, 1.5))
    plot = explored(scenario, show=show, over=over)
    assert (plot.show, plot.over.key) == (show, over)
    question = scenario, plot.lines, plot.over, plot.simulated_points[[1, -1]]
    simulated = simulated_curves(*question, paths=4000, seed=1)
    for q, theory in curves(*question).items():
        found = simulated[q]
        assert (found.high - found.low < 0.04).all()
        assert (np.abs(found.values - theory.values) < found.high - found.low).all()


def test_an_impossible_point_is_left_blank_and_the_seed_decides_the_rest():
    plot = explored()

    def values(seed):
        found = simulated_curves(SCENARIO, plot.lines, plot.over, [1, 9], paths=100, seed=seed)
        return found[plot.lines[0]].values

    assert np.isnan(values(1)[1])
    assert values(1)[0] == values(1)[0] != values(2)[0]


@pytest.mark.parametrize(
    ("quantity", "paths", "cause"),
    [
        (Quantity("passage", "-", 0), 0, "number of paths"),
        (Quantity("passage", "-", 7), 100, "state is 7"),
    ],
)
def test_a_bad_request_is_refused_rather_than_left_blank(quantity, paths, cause):
    with pytest.raises(whf.ModelError, match=cause):
        simulated_curves(SCENARIO, [quantity], explored().over, [1], paths=paths, seed=1)


def test_a_range_follows_a_neighbouring_switch_time():
    moved = editing.change_model(SCENARIO, switch_times=[6, 8])
    over = explored(moved, over="s2", low=2.12, high=15.0).over
    assert 6 < over.low < 6.1 and over.high == 15
