"""How answers are worded, and their manners in a notebook."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.result import reported
from whf.text.digits import chance, show, with_margin

TANK = whf.Tank(replace(PAPER, states=("<b>up</b>", "down")), 1, 3)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.6495201, 1e-9, "0.649520"),
        (1234.56, 3, "1235"),
        (57876.3, 20, "57880"),
        (5.8936854781771264e18, 2e15, "5.89e18"),
        (1.71763e-9, 1e-12, "1.718e-9"),
        (-4.2e-8, 2e-9, "-4e-8"),
        (0.0007, 2e-4, "0.001"),
        (0.0003, 2e-4, "3e-4"),
        (3e-9, 1e-8, "< 2e-8"),
        (0.0, 1e-8, "< 1e-8"),
        (0.0, 0.0, "0.000000"),
        (np.inf, 1e-3, "inf"),
    ],
)
def test_a_value_shows_the_digits_that_it_has(value, error, text):
    assert show(value, error) == text


@pytest.mark.parametrize(
    ("value", "error", "text", "odds"),
    [
        (0.1234, 1e-3, "12.3%", "12.3%"),
        (0.00034, 1e-7, "0.034%", "0.034%"),
        (0.99973, 1e-6, "99.973%", "99.973%"),
        (0.5, 0, "50%", "50%"),
        (0, 0, "0%", "0%"),
        (1, 0, "100%", "100%"),
        (7.08e-5, 1e-7, "7.1e-5", "1 in 14,000"),
        (1.466e-14, 1e-16, "1.5e-14", "1 in 68 trillion"),
        (1e-20, 1e-23, "1e-20", "1e-20"),
        (8.9e-8, 1e-4, "under 0.02%", "under 0.02%"),
        (0, 1e-9, "under 1e-9", "under 1 in 1 billion"),
        (1, 1e-4, "over 99.99%", "over 99.99%"),
    ],
)
def test_a_chance_is_worded_to_suit_its_size(value, error, text, odds):
    assert (chance(value, error), chance(value, error, odds=True)) == (text, odds)


def test_results_that_agree_on_a_half_are_not_rounded_apart():
    found = {chance(0.375 + off, error, brief=True) for off, error in ((-2e-5, 1e-4), (1e-16, 0))}
    assert found == {"37.5%"}
    assert [chance(x, 1e-4, brief=True) for x in (0.3748, 0.3752)] == ["37%", "38%"]
    assert chance(0.375, 3e-3, brief=True) == "38%"  # the next digit is not known


def test_a_margin_sets_the_digits():
    assert with_margin(1.234e-11, 5.6e-13) == "1.23e-11 ± 5.6e-13"
    assert with_margin(239_014, 11_218) == "239,000 ± 11,000"
    assert (with_margin(1, 0), with_margin(3.5, np.inf)) == ("1", "3.5 ± inf")


def test_a_tiny_value_prints():
    model = whf.Model([[[-1, 1], [1, -1]]], [], [1.2, -1])
    assert "1.718e-9" in str(whf.first_passage(model, "-", 0, 120))


def test_with_rtol_each_value_answers_for_its_own_error():
    values, axes = np.array([0.5, 1e-12, 0, np.inf]), {"time": [1, 2, 3, 4]}
    good = reported(values, np.array([1e-3, 1e-15, 0, 0]), "grid", 1e-4, axes, rtol=1e-2)
    assert good.converged and good.error == 1e-3 and "1.000e-12" in repr(good)
    with pytest.warns(whf.AccuracyWarning, match="1.0e-13 on a value of 1.0e-12"):
        bad = reported(values, np.array([1e-9, 1e-13, 0, 0]), "grid", 1e-4, axes, rtol=1e-2)
    assert not bad.converged


def test_a_result_can_be_one_number():
    one = reported(np.float64(0.25), np.float64(1e-5), "grid", 1e-4, {})
    assert float(one) == 0.25 and repr(one) == "0.25000, error ≤ 1.0e-05 (grid)"
    assert one.to_frame().shape == (1, 1) and one.plot().data[0].y == [0.25]
    with pytest.raises(TypeError, match="4 values"):
        float(whf.first_passage(PAPER, "-", 0.5))


def test_answers_are_arrays_and_tables():
    result, found = TANK.probability("empty", [1]), TANK.simulate_probability("empty", [1], seed=1)
    for answer in (result, found):
        assert np.asarray(answer) is answer.values
    for shown in (result, found, TANK.model, TANK.simulate_totals([1], paths=9)):
        page = shown._repr_html_()
        assert "<table" in page and "&lt;b&gt;up" in page and "<b>" not in page
    assert list(TANK.simulate_long_run(paths=99, seed=1).to_frame().index)[:2] == [
        "time_short",
        "shortfall",
    ]


def test_a_plot_lays_an_estimate_over_its_result():
    result = TANK.probability("empty", [3, 1, 2])
    found = TANK.simulate_probability("empty", [1.5], start="down", seed=1)
    up, down, points = result.plot(found).data
    assert up.name == "start &lt;b&gt;up&lt;/b&gt;" and list(down.x) == [1, 2, 3]
    assert list(down.y) == list(result.values[[1, 2, 0], 1])
    assert (points.marker.color, points.y) == (down.line.color, found.values[0])
    with pytest.raises(whf.ModelError, match="axes"):
        result.plot(TANK.simulate_transform("empty", 1))


def test_a_models_plot_shows_rates_and_generators():
    up, _, tiles = TANK.model.plot().data
    assert (list(up.x[:3]), set(up.y)) == ([0, 2, 8], {2})
    assert sorted(tiles.z[tiles.z > 0]) == [1, 2, 2, 3, 3, 5]
