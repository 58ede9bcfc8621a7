"""Every kind of quantity, against closed forms and its own simulation."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.analysis import Approximation, Quantity, curve, quantities, solve_for
from whf.analysis.kinds import KINDS

SUPPLY = whf.Supply(inflow=[0, 3], demand=[1, 2])
MODEL = SUPPLY.model([[[-1, 1], [1, -1]], [[-2, 2], [1, -1]]], [1], period=2)
SEASONAL = whf.Scenario(
    MODEL, tank=whf.Tank(MODEL, 1, 2), supply=SUPPLY, horizon=3, start=[0.3, 0.7]
)
RESTRICTED = replace(SEASONAL, tank=replace(SEASONAL.tank, start_time=0.5)).with_restrictions(
    [(0.4, 0.2), (0.2, 0.4)]
)
# Each kind with the simplest scenario that has it, and with restrictions for those of a zone.
CASES = {
    q.kind + " of a zone" * q.side.startswith("zone"): (q, scenario)
    for scenario in (RESTRICTED, replace(SEASONAL, setting="buffer"), SEASONAL)
    for q in quantities(scenario).values()
}
EACH_CASE = pytest.mark.parametrize(("q", "scenario"), CASES.values(), ids=CASES)


def on_off(demand=1.0, capacity=4.0):
    supply = whf.Supply(inflow=[0, 2], demand=demand)
    model = supply.model([[[-1, 1], [1, -1]]])
    units = {"time_unit": "days", "level_unit": "ML"}
    return whf.Scenario(model, tank=whf.Tank(model, 0, capacity), supply=supply, **units)


def time_short(demand, capacity):
    """Of `on_off`: its density is a·exp(zx) in each state, weighted so that the flows cancel."""
    down, up = demand, 2 - demand
    z = 1 / down - 1 / up
    top, inside = np.exp(z * capacity), np.expm1(z * capacity) / z if abs(z) > 1e-12 else capacity
    return 1 / (1 + top + inside * (1 / down + 1 / up))


def test_every_kind_is_offered():
    assert {q.kind for q, _ in CASES.values()} == set(KINDS)


@EACH_CASE
def test_a_quantity_agrees_with_its_simulation_and_is_worded(q, scenario):
    found, simulated = q.evaluate(scenario), q.simulate(scenario, paths=3_000, seed=1)
    value, low, high = (
        np.ravel(a)[q.end or 0] for a in (simulated.values, simulated.low, simulated.high)
    )
    assert found.converged and 0 < found.value <= q.definition.measure.highest
    assert abs(found.value - value) <= high - low < 0.2 * found.value
    assert q.meaning(scenario).endswith(".") and q.label(scenario) and q.format(scenario, found)


@EACH_CASE
def test_the_inputs_said_not_to_matter_do_not(q, scenario):
    moved, offered = scenario, q.inputs(scenario)
    for key, item in whf.analysis.inputs(scenario).items():
        if key not in offered and not (key == "capacity" and "size" in offered):
            moved = item.set(moved, 0.9 * item.value + 0.3)
    gap = q.evaluate(moved).minus(q.evaluate(scenario))
    assert abs(gap.value) <= gap.error


@pytest.mark.parametrize("demand", [0.8, 1, 1.3])
def test_the_long_run_matches_the_closed_form(demand):
    short = time_short(demand, 4)
    exact = {
        "reliability_time": 1 - short,
        "reliability_volume": 1 - short,
        "shortfall": demand * short,
    }
    for kind, value in exact.items():
        found = Quantity(kind).evaluate(on_off(demand))
        assert abs(found.value - value) <= found.error + 1e-15 < 1e-3


def test_values_are_written_in_the_scenarios_units():
    def text(kind, value, error):
        return Quantity(kind).format(on_off(), Approximation(value, error))

    assert text("shortfall", 0.12345, 1e-4) == "0.1235 ML/day"
    assert text("mean_time", 12_345.6, 30) == "12,300 days"
    assert (text("mean_time", 1, 1e-6), text("mean_time", np.inf, 0)) == ("1 day", "infinite")
    assert text("total_spill", 1e-5, 3e-3) == "under 0.004 ML"


@pytest.mark.parametrize(
    ("q", "scenario", "cause"),
    [
        (Quantity("reliability_period"), on_off(), "repeats"),
        (Quantity("reliability_volume"), whf.Scenario(PAPER, tank=whf.Tank(PAPER, 1)), "demand"),
        (Quantity("spill"), on_off(capacity=None), "no lid"),
        (Quantity("spill", "full"), on_off(), "no event"),
    ],
)
def test_a_quantity_that_a_scenario_lacks_says_why(q, scenario, cause):
    assert q.key not in quantities(scenario)
    with pytest.raises(whf.ModelError, match=cause):
        q.evaluate(scenario)


def test_a_total_against_the_horizon_is_one_batch_of_the_single_solves():
    q = Quantity("total_shortfall")
    line = curve(SEASONAL, q, "horizon", [1, 3])
    gap = line.at(1).minus(q.evaluate(SEASONAL))
    assert abs(gap.value) <= gap.error and line.values[0] < line.values[1]


@pytest.mark.slow
def test_the_demand_and_the_capacity_for_a_reliability_are_each_one_target():
    q = Quantity("reliability_time")
    (demand,) = solve_for(on_off(), q, "demand", 0.99).crossings
    (capacity,) = solve_for(on_off(), q, "capacity", 0.99).crossings
    assert 0.0099 < time_short(demand.rounded(over=True), 4) < 0.01
    assert abs(capacity.value - 49) <= capacity.error < 0.2  # as 1 / (2 + 2 × 49) is 1%


@pytest.mark.slow
def test_a_target_may_be_a_time():
    q, scenario = Quantity("mean_time", "full"), on_off()
    (crossing,) = solve_for(scenario, q, "capacity", 60).crossings
    tank = replace(scenario.tank, capacity=crossing.value)
    assert tank.mean_time("full").values[0] == pytest.approx(60, rel=1e-3)
