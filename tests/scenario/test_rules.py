"""Rules are kept through every other edit, or the edit is refused with the reason."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from whf.io.tables.applying import with_generator
from whf.io.tables.generator import parse_generator
from whf.io.tables.reading import Reading
from whf.presets import PRESETS
from whf.scenario import editing, rules

STAGED = PRESETS["river"].with_restrictions([(np.linspace(0.5, 0.72, 12), 0.1), (0.4, 0.25)])
PAPER = PRESETS["paper"]
ZONED = replace(PAPER, tank=whf.Tank(PAPER.model, 2, 4, [whf.Zone([1, 2, 3], [0.5, 1])]))


@pytest.mark.parametrize("name", PRESETS)
def test_every_example_takes_the_most_rules(name):
    scenario = rules.remove_rules(PRESETS[name])
    restricts = bool(scenario.flows and scenario.tank.capacity and scenario.wording.supplies)
    for _ in range(whf.limits.ZONES):
        scenario = rules.add_rule(scenario)
    assert len(scenario.tank.zones) == whf.limits.ZONES and scenario.restricted == restricts
    assert (np.diff(scenario.tank.zone_rates, axis=1) >= 0).all()


def test_the_first_two_stages_are_the_usual_ones():
    river = rules.remove_rules(PRESETS["river"])
    assert rules.add_rule(rules.add_rule(river)) == river.with_restrictions(
        [(0.6, 0.1), (0.4, 0.25)]
    )


@pytest.mark.parametrize(
    ("asked", "removed", "then"),
    [
        ("zone 2", 0, "zone 1"),
        ("zone 1", 1, "zone 1"),
        ("zone 2", 1, "zone 1"),
        ("full", 0, "full"),
    ],
)
def test_the_question_follows_its_zone(asked, removed, then):
    assert rules.remove_rule(STAGED.with_view("tank", event=asked), removed).view.tank.event == then


def test_rules_follow_states_and_regimes():
    assert editing.copy_regime(ZONED, 1).tank.triggers.ravel().tolist() == [1, 2, 2, 3]
    assert editing.remove_regime(ZONED, 0).tank.triggers.ravel().tolist() == [2, 3]
    assert editing.remove_state(ZONED, 0).tank.zones[0].add.tolist() == [1]
    assert editing.add_state(ZONED).tank.zones[0].add.tolist() == [0.5, 1, 1]
    swapped = editing.set_states(ZONED, PAPER.model.states[::-1], PAPER.model.rates)
    assert np.array_equal(swapped.tank.zone_rates, ZONED.tank.zone_rates)


def test_a_conversion_changes_no_rate_in_any_zone():
    matrices = editing.as_matrices(STAGED)
    back = editing.as_supply(matrices)  # whose demand is only the fastest fall
    assert matrices.restricted and not back.restricted
    for changed in (matrices, back):
        assert changed.tank.zone_rates == pytest.approx(STAGED.tank.zone_rates, abs=1e-10)
        assert np.array_equal(changed.tank.triggers, STAGED.tank.triggers)


@pytest.mark.parametrize(
    ("scenario", "note"), [(STAGED, "restrictions stay"), (ZONED, "check them")]
)
def test_an_import_keeps_the_rules_and_says_so(scenario, note):
    reading = Reading()
    matrix = parse_generator("-2 1 1\n1 -2 1\n1 1 -2", reading)
    changed = with_generator(scenario, matrix, 0, reading)
    assert changed.tank.triggers.tolist() == scenario.tank.triggers[:1].tolist()
    assert note in " ".join(reading.notes)


def test_a_refusal_has_the_scenarios_own_names():
    first, second = STAGED.tank.zones
    with pytest.raises(whf.ModelError, match="Stage 2: the trigger in January is 55% of the"):
        rules.with_rules(STAGED, [first, replace(second, share=0.55)])
    with pytest.raises(whf.ModelError, match="Dividend threshold 1: the trigger is 0"):
        rules.with_rules(PRESETS["insurer"], [whf.Zone(0)])


def test_a_refusal_leaves_a_states_name_as_it_is():
    model = replace(PAPER.model, states=("as in regime 9", "as in regime 1"))
    scenario = replace(PAPER, model=model, tank=replace(PAPER.tank, model=model))
    for state, name in enumerate(model.states):
        with pytest.raises(whf.ModelError, match=rf"in state {state + 1} \({name}\)"):
            rules.with_rules(scenario, [whf.Zone(1, np.where(np.arange(2) == state, np.nan, 0))])
