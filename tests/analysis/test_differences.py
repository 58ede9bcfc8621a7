from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.analysis.test_variants import SCENARIO, changed
from tests.cases import PAPER
from whf.analysis.differences import changes
from whf.analysis.input import inputs
from whf.presets import PRESETS


@pytest.mark.parametrize("scenario", PRESETS.values(), ids=list(PRESETS))
def test_one_changed_input_is_one_change(scenario):
    assert changes(scenario, replace(scenario, name="Another title")) == []
    for item in (item for key, item in inputs(scenario).items() if key != "size"):
        value = item.low if item.low != item.value else item.high
        (change,) = changes(scenario, item.set(scenario, value))
        assert change.before != change.after


def test_changes_name_their_place_with_both_values():
    after = changed(changed(changed(SCENARIO, "q2>1@3", 4), "s2", 9), "r-", 6)
    assert changes(SCENARIO, after) == [
        ("Switch time s₂", 8, 9),
        ("Net outflow r⁻", 3, 6),
        ("Transition e- → e+, Regime 3", 3, 4),
    ]
    assert len(changes(SCENARIO, after, most=2)) == 2


def test_changes_of_shape_and_of_killing_are_listed():
    killed = replace(PAPER, generators=PAPER.generators - np.diag([0, 1]) * [[[1]], [[0]], [[0]]])
    assert changes(SCENARIO, SCENARIO.with_model(killed)) == [
        ("Killing rate of e-, Regime 1", 0, 1)
    ]
    shorter = SCENARIO.with_model(replace(PAPER, generators=PAPER.generators[:2], switch_times=[2]))
    assert changes(SCENARIO, shorter) == [("Regimes", 3, 2), ("Switch time s₂", 8, "none")]
    lidded = replace(SCENARIO, tank=whf.Tank(PAPER, 1, 3))
    assert changes(replace(lidded, tank=whf.Tank(PAPER, 1)), lidded) == [("Capacity", "none", 3)]


def test_the_setting_words_a_change_and_is_none_itself():
    tank = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1, 3))
    reserve = replace(tank, setting="reserve")
    assert changes(tank, reserve) == []
    richer = replace(reserve, tank=whf.Tank(PAPER, 2, 3))
    assert changes(tank, richer) == [("Starting capital", 1, 2)]
