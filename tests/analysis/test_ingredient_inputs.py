"""The volatility, the jumps and the smoothing as inputs."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.analysis import Quantity, changes, curve, inputs, sensitivities, slopes, solve_for
from whf.analysis.input import INGREDIENTS, find_input
from whf.io import results
from whf.presets import PRESETS
from whf.scenario.editing import change_model

JUMPS = [whf.Jumps([[1, 2], [3, 4], [5, 6]], -0.1), whf.Jumps(0.5, [1, -1])]
FULL = whf.Scenario(replace(PAPER, volatility=[0.5, 0.2], jumps=JUMPS, smoothing=1))
OWN = {key: item for key, item in inputs(FULL).items() if item.group == INGREDIENTS}

# With exponential claims of mean m at rate λ, and a premium p, ruin from 0 has the chance λm / p.
INSURER = whf.Scenario(whf.Model([[[0]]], [], [4], jumps=[whf.Jumps(2, -1)]), c=0)
RUIN = Quantity("passage", "-", start=0)


def test_only_what_a_model_has_is_listed():
    assert INGREDIENTS not in {item.group for item in inputs(PRESETS["paper"]).values()}
    whole = {"volatility", "jumps1.rate", "jumps1.mean", "jumps2.rate", "jumps2.mean", "smoothing"}
    by_state = {f"{key}{i}" for key in ("volatility", "jumps1.rate", "jumps2.mean") for i in "12"}
    assert set(OWN) == whole | by_state | {f"jumps1.rate@{k}" for k in "123"}
    assert len({item.label for item in inputs(FULL).values()}) == len(inputs(FULL))


@pytest.mark.parametrize("key", OWN)
def test_setting_one_is_one_change_under_its_own_label(key):
    item = OWN[key]
    moved = item.set(FULL, item.high)
    assert item.get(moved) == item.high and item.low <= item.value < item.high
    assert changes(FULL, moved) == [(item.label, item.value, item.high)]


@pytest.mark.parametrize("name", ["reservoir", "river"])
def test_setting_one_keeps_the_way_that_the_model_is_described(name):
    for key in ("volatility", "smoothing"):
        moved = find_input(PRESETS[name], key).set(PRESETS[name], 2)
        assert moved.builder == PRESETS[name].builder and getattr(moved.model, key) == 2


def test_curves_slopes_and_targets_in_the_jumps_match_the_classical_ruin():
    rates = np.array([1, 2, 3])
    assert curve(INSURER, RUIN, "jumps1.rate", rates).values == pytest.approx(rates / 4, abs=1e-4)
    (crossing,) = solve_for(INSURER, RUIN, "jumps1.mean", 0.3, points=3).crossings
    assert crossing.value == pytest.approx(-0.6, abs=1e-3)
    slope = slopes(INSURER, RUIN, ["jumps1.mean"])["jumps1.mean"].estimate
    assert abs(slope.value + 0.5) <= slope.error < 0.05
    (ranked,) = sensitivities(INSURER, RUIN, ["jumps1.rate"])
    assert ranked.up.effect.value == pytest.approx(0.05, abs=1e-4)


def test_noise_that_a_model_lacks_can_still_be_varied():
    # With a drift of 1 and noise σ, the transform is exp(−ℓ (√(1 + 2cσ²) − 1) / σ²).
    rising = whf.Scenario(whf.Model([[[0]]], [], [1]), c=0.5, level=1)
    sigmas = np.array([0.5, 1])
    found = curve(rising, Quantity("passage", "+", 0), "volatility", sigmas)
    assert found.values == pytest.approx(np.exp((1 - np.hypot(1, sigmas)) / sigmas**2), abs=1e-4)


def test_the_changes_of_a_single_state_go_by_regime():
    model = whf.Model([[[0]]] * 2, [1], [4], period=2, jumps=[whf.Jumps([[1], [2]], -1)])
    before = whf.Scenario(model, regime_names=("Winter", "Summer"))
    after = change_model(before, jumps=[whf.Jumps([[3], [1]], -1)])
    assert changes(before, after) == [
        ("Rate of jumps, Winter", 1, 3),
        ("Rate of jumps, Summer", 2, 1),
    ]


def test_solve_blames_the_noise_for_an_empty_pi():
    solved = results.solve(whf.Scenario(replace(PAPER, volatility=1)))
    assert [note.split(": ")[1] for note in solved.empty] == [
        "noise takes the level past its start at once."
    ] * 2
