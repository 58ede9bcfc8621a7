from dataclasses import replace

import numpy as np
import pytest

from tests.cases import PAPER, random_model
from whf import ModelError, Plumbing, Scenario, Tank, Valves, limits

PLUMBING = Plumbing(Valves(1, 2, opening=1, closing=3), Valves(1, 1))
BASE = Scenario(PAPER, tank=Tank(PAPER, 1, 4), start="e-", regime_names=["a", "", "c"])


def test_equal_by_value_and_hashable():
    twin = Scenario(
        replace(PAPER),
        np.float64(0.5),
        0,
        Tank(PAPER, 1.0, 4.0),
        start=1,
        regime_names=("a", "", "c"),
    )
    assert twin == BASE and hash(twin) == hash(BASE)
    assert BASE.with_view(seed=2) != BASE
    assert BASE.regime_labels == ("a", "Regime 2", "c")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"c": -1}, "c is -1"),
        ({"level": float("nan")}, "The level"),
        ({"horizon": 0}, "The horizon"),
        ({"start": 2}, "start state"),
        ({"name": 3}, "must be text"),
        ({"time_unit": "x" * 9999}, "time unit is too long"),
        ({"regime_names": ["one"]}, "each of the 3 regimes"),
        ({"setting": "pond"}, "setting"),
        ({"setting": ["tank"]}, "setting"),
        ({"tank": 1}, "must be a Tank"),
        ({"plumbing": PLUMBING}, "do not give this model"),
        ({"variants": [BASE] * (limits.VARIANTS + 1)}, "at most"),
    ],
)
def test_bad_fields(changes, cause):
    with pytest.raises(ModelError, match=cause):
        replace(BASE, **changes)


def test_the_rest_follows_a_new_model():
    model = replace(random_model(0, states=3, regimes=2), states=["x", "y", "e-"])
    changed = BASE.with_view(regime=2).with_model(model)
    assert changed.tank == Tank(model, 1, 4)
    assert (changed.start, changed.regime_names, changed.view.regime) == (2, ("a", ""), 1)
    assert changed.with_model(random_model(0, states=2)).start == 0


def test_plumbing_stays_only_while_it_gives_the_model():
    plumbed = BASE.with_plumbing(PLUMBING, [1], 5)
    assert plumbed.model == plumbed.tank.model == PLUMBING.model([1], 5)
    assert plumbed.with_model(replace(plumbed.model, switch_times=[2])).plumbing == PLUMBING
    assert plumbed.with_model(replace(plumbed.model, rates=[1, -1])).plumbing is None


@pytest.mark.parametrize(
    ("page", "choices"),
    [("learn", {"step": 1.5}), ("learn", {"batches": "12"}), ("learn", {"example": 1})]
    + [("explore", {"over": None}), ("explore", {"low": float("inf")})],
)
def test_a_choice_of_the_wrong_type_is_refused(page, choices):
    with pytest.raises(ModelError, match=f"view.{page}.{next(iter(choices))}"):
        Scenario(PAPER).with_view(page, **choices)
