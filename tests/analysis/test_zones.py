"""Zones, restrictions and the start time as inputs, and the quantities that zones add."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.analysis import Change, Quantity, changes, inputs, quantities, variants
from whf.analysis.input import RULES, find_input
from whf.analysis.shortcuts import time_shares
from whf.io import results

SUPPLY = whf.Supply(inflow=[0, 3], demand=[1, 2])
MODEL = SUPPLY.model([[[-1, 1], [1, -1]], [[-3, 3], [1, -1]]], [1], period=2)
PLAIN = whf.Scenario(MODEL, tank=whf.Tank(MODEL, 3, 4), supply=SUPPLY, horizon=3, start="as usual")
STAGES = PLAIN.with_restrictions([(0.6, 0.1), (0.4, 0.25)])
BY_REGIME = PLAIN.with_restrictions([([0.9, 0.5], [0.1, 0.2]), (0.3, 0.25), ([0.1, 0.25], 1)])


def with_tank(scenario, **changed):
    return replace(scenario, tank=replace(scenario.tank, **changed))


ZONES = with_tank(PLAIN, level=0.5, zones=[whf.Zone([3, 2.5], [0.5, 0]), whf.Zone(1, 0)])
MIXED = with_tank(PLAIN, zones=[whf.Zone(3), whf.Restriction(0.6, 0.2, 0), whf.Zone(2, -1)])
NO_LID = with_tank(ZONES, capacity=None)
LATER = with_tank(PLAIN, start_time=1.25)


@pytest.mark.parametrize("scenario", [STAGES, BY_REGIME, ZONES, MIXED, NO_LID, LATER])
def test_every_value_in_an_inputs_range_is_possible_and_keeps_the_rest(scenario):
    for item in inputs(scenario).values():
        assert item.low <= item.value <= item.high and item.low < item.high, item.key
        for value in item.points(3):
            moved = item.set(scenario, value)
            assert item.get(moved) == pytest.approx(value, abs=1e-12), item.key
            assert len(moved.tank.zones) == len(scenario.tank.zones)
            assert item.key == "start_time" or moved.tank.start_time == scenario.tank.start_time


def test_a_restrictions_trigger_and_cut_are_percentages():
    listed = inputs(STAGES)
    rules = {item.title: item.value for item in listed.values() if item.group == RULES}
    assert rules == {
        "Stage 1 trigger (% full)": 60,
        "Stage 1 cut (%)": 10,
        "Stage 2 trigger (% full)": 40,
        "Stage 2 cut (%)": 25,
    }
    moved = listed["zone2.cut"].set(listed["zone1.trigger"].set(STAGES, 70), 33)
    assert moved == PLAIN.with_restrictions([(0.7, 0.1), (0.4, 0.33)])
    with pytest.raises(whf.ModelError, match="Stage 1 cut is 120%"):
        listed["zone1.cut"].set(STAGES, 120)
    with pytest.raises(whf.ModelError, match="Stage 2: the trigger is 65% of the capacity"):
        listed["zone2.trigger"].set(STAGES, 65)


def test_restrictions_follow_the_capacity_and_the_demand_and_plain_zones_bound_it():
    listed = inputs(STAGES)
    moved = listed["demand"].set(listed["size"].set(STAGES, 10), 4).tank
    assert moved.triggers == pytest.approx(np.array([[6, 4]] * 2))
    assert moved.zone_rates[:, 2, 0] == pytest.approx([-1.5, -3])
    assert inputs(ZONES)["capacity"].low == inputs(ZONES)["size"].low == 3


def test_only_the_inputs_that_can_move_a_quantity_are_offered():
    def offered(*question):
        return [key for key in Quantity(*question).inputs(STAGES) if "zone" in key or "time" in key]

    rules = ["zone1.trigger", "zone1.cut", "zone2.trigger", "zone2.cut"]
    assert offered("risk", "empty") == ["start_time", *rules]
    assert offered("risk", "zone 2") == ["start_time", *rules[:3]]
    assert offered("time_below", "zone 1") == rules
    assert offered("passage", "-") == []
    paper = whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1))
    assert "start_time" not in inputs(paper) and find_input(paper, "start_time").value == 0


def test_changes_to_the_rules_and_the_start_are_listed():
    assert changes(PLAIN, STAGES) == [
        Change("Stage 1", "none", "cut 10% at 60% full"),
        Change("Stage 2", "none", "cut 25% at 40% full"),
    ]
    assert changes(PLAIN, LATER) == [Change("Start time", 0, 1.25)]
    assert changes(STAGES, inputs(STAGES)["zone2.cut"].set(STAGES, 30)) == [
        Change("Stage 2 cut (%)", 25, 30)
    ]
    for scenario in (STAGES, BY_REGIME, ZONES, MIXED):
        for item in inputs(scenario).values():
            if item.group == RULES or item.key in ("capacity", "demand"):
                assert len(changes(scenario, item.set(scenario, item.points(8)[3]))) == 1, item.key


def test_a_trigger_that_is_a_share_is_not_compared_with_one_that_is_a_level():
    with pytest.raises(whf.ModelError, match="no input"):
        variants.same_input(inputs(STAGES)["zone1.trigger"], STAGES, ZONES)


def test_the_zones_quantities_are_listed_only_with_zones():
    new = set(quantities(STAGES)) - set(quantities(PLAIN))
    of_a_zone = "risk", "mean_time", "std_time", "transform", "time_below", "periods_below"
    keys = {f"{kind}:zone {k}" for kind in (*of_a_zone, "total_time_below") for k in (1, 2)}
    assert new == keys | {"withheld", "total_withheld"}
    for q in (Quantity("risk", "zone 3"), Quantity("time_below", "zone 3"), Quantity("time_below")):
        with pytest.raises(whf.ModelError, match="zone 2"):
            q.check(STAGES)
    with pytest.raises(whf.ModelError, match="no zones"):
        Quantity("withheld").check(PLAIN)


@pytest.mark.parametrize("kind", ["risk", "transform", "mean_time"])
def test_as_usual_is_for_the_season_of_the_start(kind):
    shifted = MODEL.starting_at(1.25)
    same = whf.Scenario(shifted, tank=whf.Tank(shifted, 3, 4), horizon=3, start="as usual")
    found, exact = (Quantity(kind, "empty").evaluate(one) for one in (LATER, same))
    assert found.value == pytest.approx(exact.value, rel=1e-9)
    assert "at time 1.25" in Quantity(kind, "empty").meaning(LATER)


@pytest.mark.slow
@pytest.mark.parametrize("start_time", [1.25, 1])
def test_the_slopes_of_a_tank_that_starts_later_are_those_of_finite_differences(start_time):
    scenario, q = with_tank(PLAIN, level=1, start_time=start_time), Quantity("risk", "empty")
    keys = ["start_time", "s1", "q1>2@1"]
    for key, found in whf.analysis.slopes(scenario, q, keys, tol=0.1).items():
        exact = whf.analysis.slope(scenario, q, key, tol=3e-5)
        for one, other in ((found.left, exact.left), (found.right, exact.right)):
            gap = one.minus(other)
            assert abs(gap.value) <= gap.error < 0.03, key


def test_the_time_average_counts_from_the_start():
    assert time_shares(MODEL, 1, start=1.25) == pytest.approx([0.25, 0.75])
    assert time_shares(PAPER, 10, start=3) == pytest.approx([0, 0.5, 0.5])


def test_the_shortcuts_keep_the_zones():
    found = whf.analysis.ignoring_time(with_tank(BY_REGIME, start_time=1.5), Quantity("withheld"))

    def withheld(generator, demand, restrictions):
        supply = whf.Supply([0, 3], demand)
        model = supply.model([generator])
        steady = whf.Scenario(model, tank=whf.Tank(model, 3, 4), supply=supply)
        return Quantity("withheld").evaluate(steady.with_restrictions(restrictions)).value

    mean = withheld([[-2, 2], [1, -1]], 1.5, [(0.7, 0.5 / 3), (0.3, 0.25), (0.175, 1)])
    second = withheld([[-3, 3], [1, -1]], 2, [(0.5, 0.2), (0.3, 0.25), (0.25, 1)])
    assert found.averaged.estimate.value == pytest.approx(mean, rel=1e-6)
    assert found.held[1].estimate.value == pytest.approx(second, rel=1e-6)


@pytest.mark.slow
def test_the_slopes_of_a_tank_with_zones_feel_them():
    q, keys = Quantity("risk", "empty"), ["zone2.cut"]
    scenario = with_tank(STAGES, level=1)
    for key, found in whf.analysis.slopes(scenario, q, keys, tol=0.1).items():
        item = inputs(scenario)[key]
        low, high = (q.evaluate(item.set(scenario, item.value * k), 1e-5) for k in (0.9, 1.1))
        quotient = (high.value - low.value) / (0.2 * item.value)
        assert found.estimate.value == pytest.approx(quotient, rel=0.02)


@pytest.mark.slow
def test_a_trigger_is_found_for_a_target_and_simulation_agrees():
    q, scenario = Quantity("reliability_period"), PLAIN.with_restrictions([(0.3, 0.5)])
    (crossing,) = whf.analysis.solve_for(scenario, q, "zone1.trigger", 0.98, points=5).crossings
    there = inputs(scenario)["zone1.trigger"].set(scenario, crossing.rounded(over=True))
    simulated = q.simulate(there, paths=20_000, seed=1)
    assert abs(float(simulated) - 0.98) < 1.5 * simulated.margin < 0.01


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::whf.AccuracyWarning")  # the command prints these itself
def test_whf_solve_prints_the_zones_answers_and_the_start_time():
    solved = results.solve(with_tank(PLAIN.with_restrictions([(0.5, 0.2)]), start_time=0.5))
    titles = {answer.quantity: answer.title for answer in solved.answers}
    assert not solved.refusals
    assert titles["probability:zone 1"].endswith("reaches stage 1 within 3, starting at time 0.5")
    assert {"time_below:zone 1", "periods_below:zone 1", "total_withheld"} <= set(titles)
    assert '"start_time": 0.5' in results.as_json(solved)


@pytest.mark.slow
def test_a_yield_is_that_of_the_tank_with_its_restrictions():
    (line,) = whf.analysis.storage_yield(STAGES, [2], [0.9]).values()
    supply = replace(SUPPLY, demand=[line.values[0] / 2, line.values[0]])
    there = with_tank(PLAIN, level=2, capacity=2).with_supply(supply)
    restricted = there.with_restrictions([(0.6, 0.1), (0.4, 0.25)])
    plain, met = (Quantity("reliability_time").evaluate(one).value for one in (there, restricted))
    assert met == pytest.approx(0.9, abs=0.003) and plain < 0.88
