"""Which events a tank can have, and where their walls lie."""

import pytest

import whf

MODEL = whf.Model([[[-2, 2], [1, -1]]], [], [-1, 1])


@pytest.mark.parametrize(
    ("event", "approach"),
    [
        ("empty", (-1, 1)),
        ("full", (1, 3)),
        ("full_before_empty", (1, 3)),
        ("empty_before_full", (-1, 1)),
        ("either", (-1, 1)),
    ],
)
def test_each_event_has_its_wall(event, approach):
    assert whf.Tank(MODEL, 1, 4).approach(event) == approach


@pytest.mark.parametrize("event", ["full", "full_before_empty", "empty_before_full", "either"])
def test_an_event_that_involves_the_lid_needs_one(event):
    with pytest.raises(whf.ModelError, match="no lid"):
        whf.Tank(MODEL, 1).check_event(event)
