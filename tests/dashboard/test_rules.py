"""The tables of a tank's rules, and the pages that leave rules out."""

from dataclasses import replace

import pytest

import whf
from tests.dashboard.driver import computed, opened, texts
from whf.dashboard.compute.edits import with_capacity
from whf.dashboard.editors import rules
from whf.dashboard.editors.rules import ADD, BELOW, CUT, SHARE, Place, write_cells
from whf.presets import PRESETS

STAGED = PRESETS["river"].with_restrictions([(0.6, 0.1), (0.4, 0.25)])
PAPER = PRESETS["paper"].with_view(paths=0)
ZONED = replace(PAPER, tank=whf.Tank(PAPER.model, 2, 4, [whf.Zone(1, 0.5)]))


def typed(scenario, *entries):
    places = [[place] for place, _ in entries]
    return write_cells(places, scenario, {(k, 0): text for k, (_, text) in enumerate(entries)})


def test_shares_are_typed_as_percentages_and_may_pass_each_other():
    changed = typed(
        STAGED, (Place(1, SHARE), "70"), (Place(0, SHARE), "80 %"), (Place(0, CUT), "7")
    )
    assert changed == STAGED.with_restrictions([(0.8, 0.07), (0.7, 0.25)])


def test_a_trigger_is_given_once_or_by_regime():
    monthly = typed(rules.set_by_regime(STAGED, True), (Place(0, SHARE, 6), "75"))
    assert monthly.tank.zones[0].share.tolist() == [0.6] * 6 + [0.75] + [0.6] * 5
    assert typed(monthly, (Place(0, SHARE), "varies")) == monthly
    assert typed(monthly, (Place(0, SHARE), "50")).tank.zones[0].share.tolist() == [0.5] * 12
    assert rules.by_regime(monthly) and rules.set_by_regime(monthly, False) == STAGED
    assert rules.set_by_regime(monthly.with_view(regime=6), False).tank.zones[0].share == 0.75


def test_an_add_is_given_once_or_by_state():
    by_state = typed(rules.set_by_state(ZONED, True), (Place(0, ADD, state=1), "-2"))
    assert by_state.tank.zones[0].add.tolist() == [0.5, -2] and rules.by_state(by_state)
    both = typed(by_state, (Place(0, ADD, 2, 0), "3"))
    assert both.tank.zones[0].add.tolist() == [[0.5, -2], [0.5, -2], [3, -2]]
    assert rules.set_by_state(by_state, False).tank.zones[0].add == -2


@pytest.mark.parametrize(
    ("scenario", "place", "text", "complaint"),
    [
        (STAGED, Place(0, CUT), "120", "Stage 1: the cut is 120%; it must be from 0 to 100%"),
        (STAGED, Place(1, CUT, 2), "x", "Stage 2: the cut in March.*not a number"),
        (STAGED, Place(1, SHARE, 2), "60", "Stage 2: the trigger in March is 60% .* not below"),
        (STAGED, Place(1, SHARE), "0", "Stage 2: the trigger is 0% .* outside the tank"),
        (STAGED, Place(0, BELOW), "3", "no longer of the kind"),
        (ZONED, Place(0, BELOW), "5", r"Zone 1: the trigger is 5, .* the capacity \(4\)"),
        (ZONED, Place(0, ADD, state=1), "", "Zone 1: the add in e-"),
        (ZONED, Place(1, ADD), "1", "There is no zone 2 any more"),
    ],
)
def test_a_bad_cell_is_refused_by_its_place(scenario, place, text, complaint):
    with pytest.raises(whf.ModelError, match=complaint):
        typed(scenario, (place, text))


def test_a_change_of_capacity_moves_the_rules_or_is_refused():
    assert with_capacity(STAGED, 1000).tank.triggers[0].tolist() == [600, 400]
    with pytest.raises(whf.ModelError, match="Stage 1 is a share of the capacity"):
        with_capacity(STAGED, None)
    with pytest.raises(whf.ModelError, match="Zone 1: the trigger is 1, which is outside"):
        with_capacity(replace(ZONED, tank=replace(ZONED.tank, level=0)), 0.5)


@pytest.mark.parametrize("page", ["explore", "learn", "methods"])
def test_a_page_of_passages_says_that_it_leaves_the_rules_out(page):
    later = replace(ZONED, tank=replace(ZONED.tank, start_time=1)).with_view("explore", points=2)
    captions = texts(computed(opened(page, later)).caption)
    assert sum("leave out the tank’s zones and start time" in text for text in captions) == 1
