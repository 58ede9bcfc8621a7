"""Tanks with zones and a start time, against reference values, worked cases and simulation."""

from dataclasses import replace

import numpy as np
import pytest

import whf
from tests.cases import ONE, assert_within, case_id, random_model, reference, tank_of, two_states
from tests.methods.simulation.test_sequels import assert_agrees
from whf import Zone
from whf.presets import PRESETS

MODEL = whf.Model([two_states(2, 1)], [], [2, -3])
RIVER = PRESETS["river"].with_restrictions([(0.5, 0.1), (0.25, 0.3)])
SLOW = two_states(0.2, 0.3)  # so that atoms last
RUN = {"paths": 20_000, "seed": 1}


def steady(rates, switch_times=(), period=None):
    """One state, with a rate for each regime."""
    return whf.Model([ONE] * len(rates), switch_times, np.c_[rates], period=period)


def assert_exact(found, exact, accuracy=1e-10):
    assert found.converged
    assert_within(found, exact, np.inf, accuracy)


def assert_same(one, other):
    assert (np.abs(one.values - other.values) <= one.bounds + other.bounds + 1e-12).all()


@pytest.mark.parametrize("case", reference("zones"), ids=case_id)
def test_reference_values(case):
    tank = replace(tank_of(case), zones=[Zone(**zone) for zone in case["zones"]])
    totals = long_run = None
    for key, exact in case["values"].items():
        call, name = key.split(" ", 1)
        event = tank.zones[int(name[-1])] if name.startswith("zone") else name
        if call == "totals":
            found = getattr(totals := totals or tank.totals(case["times"]), name)
        elif call == "long_run":
            found = getattr(long_run := long_run or tank.long_run(), name)
        else:
            asked = {"probability": [case["times"]], "transform": [case["c"]], "mean_time": []}
            found = getattr(tank, call)(event, *asked[call])
        assert found.values.shape == np.shape(exact), key
        assert_exact(found, exact, case["accuracy"][key])


@pytest.mark.parametrize(("volatility", "exact"), [(0, 0.629119325), ([1, 0.5], 0.611435842)])
def test_the_long_run_of_one_regime_is_line_solvers(volatility, exact):
    tank = whf.Tank(replace(MODEL, volatility=volatility), 2, 4, [Zone(1, [0, 2.5])])
    found = tank.long_run()
    assert_exact(found.time_below, [exact], 1e-9)
    assert found.periods_below is None
    by_state = tank.stationary_cdf([1, 4])
    assert abs(by_state.values[0].sum() - exact) <= by_state.bounds[0].sum() + 1e-9
    assert by_state.values[1] == pytest.approx([1 / 3, 2 / 3])


def test_the_river_with_two_restrictions():
    found = RIVER.tank.long_run()
    assert_exact(found.time_short, 0.017018, 1e-6)
    assert abs(found.time_below.values[0] - 0.278654) <= found.time_below.error + 1e-6
    assert abs(found.periods_below.values[1] - 0.57557) <= found.periods_below.error + 1e-5
    balance = RIVER.mean_inflow() - RIVER.mean_demand() + float(found.withheld)
    error = found.withheld.error + found.shortfall.error + found.spill.error
    assert abs(balance + float(found.shortfall) - float(found.spill)) <= error


@pytest.mark.parametrize("further", [{}, {"volatility": [0.5, 0, 0], "jumps": whf.Jumps(1, -0.3)}])
def test_a_zone_that_adds_nothing_changes_nothing(further):
    plain = whf.Tank(replace(random_model(3), **further), 1.3, 2.5)
    zoned = replace(plain, zones=[Zone([2, 1.1, 1.5]), Zone(0.7)])
    for ask in (
        lambda tank: tank.probability("empty", [1, 5]),
        lambda tank: tank.transform("full_before_empty", 0.3),
        lambda tank: tank.mean_time("either"),
        lambda tank: tank.totals([4]).spill,
        lambda tank: tank.long_run().mean_level,
    ):
        assert_same(ask(plain), ask(zoned))
    assert_exact(zoned.totals([4]).withheld, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_water_balance_closes(seed):
    """The chain starts settled and has one generator, so the model's own mean flow is known."""
    rng = np.random.default_rng(seed)
    rates, noise = rng.uniform(-2, 1, (2, 2)), [0.4 * (seed % 2), 0]
    model = whf.Model([two_states(1, 2)] * 2, [1], rates, period=2, volatility=noise)
    zones = [Zone(rng.uniform(1.5, 2.5, 2), rng.uniform(0, 2, 2)), Zone(0.8, rng.uniform(-1, 2))]
    tank, start = whf.Tank(model, 2, 3, zones), {"start": "as usual"}
    totals, level = tank.totals([4], **start), tank.mean_level([4], **start)
    flow = 2 * rates.sum(axis=0) @ [2 / 3, 1 / 3]
    gained = flow + float(totals.withheld) + float(totals.shortfall) - float(totals.spill)
    errors = sum(part.error for part in (totals.withheld, totals.shortfall, totals.spill, level))
    assert abs(2 + gained - float(level)) <= errors < 0.01


class TestOnePath:
    """It falls from 3 to the trigger at 2 by t = 1, and is held there until t = 3. It then falls
    at 0.5 to the floor, at t = 7."""

    tank = whf.Tank(steady([-1, -2], [3]), 3, 4, [Zone(2, 1.5)])

    def test_its_level(self):
        assert_exact(self.tank.mean_level([0.5, 2, 3, 5, 8]), np.c_[[2.5, 2, 2, 1, 0]])
        law = self.tank.level_distribution([2], [1.999, 2])
        assert_exact(law.cdf, [[[0], [1]]])

    def test_its_passages(self):
        assert_exact(self.tank.probability("empty", [6.99, 7.01]), [[0], [1]])
        assert_exact(self.tank.probability("zone 1", [0.99, 1]), [[0], [1]])
        assert_exact(self.tank.transform("empty", 0.1), np.exp(-0.7))
        assert_exact(self.tank.mean_time("empty"), 7)
        assert_exact(self.tank.quantile(Zone(1), [0.5]), 5)
        assert self.tank.jump_times("empty", 10) == pytest.approx([7])
        assert self.tank.jump_times("zone 1", 10) == pytest.approx([1])

    def test_its_totals(self):
        totals = self.tank.totals([2, 9])
        assert_exact(totals.time_below, [[[1]], [[8]]])
        assert_exact(totals.withheld, [[1], [2 + 1.5 * 6]])
        assert_exact(totals.shortfall, [[0], [1]])


@pytest.mark.parametrize(
    ("rate", "add", "level"), [(1, -2, 1), (1, 0.5, 3), (-1, 2, 2), (1, -1, 2), (0, 1, 2)]
)
def test_a_level_on_a_trigger_is_in_the_zone_below(rate, add, level):
    tank = whf.Tank(steady([rate]), 2, 4, [Zone(2, add)])
    assert_exact(tank.mean_level([1]), level)
    assert_exact(tank.totals([1]).time_below, float(level <= 2))
    assert float(tank.transform("empty", 0)) == pytest.approx(float(level < 2), abs=1e-5)
    for answer, value in [
        (tank.probability("zone 1", [0]), 1),
        (tank.transform("zone 1", 1), 1),
        (tank.density("zone 1", [1]), 0),
        (tank.quantile("zone 1", [0.5]), 0),
        (tank.mean_time("zone 1"), 0),
        (tank.std_time("zone 1"), 0),
    ]:
        assert float(answer) == value


@pytest.mark.parametrize("trigger", [3.5, 4])
def test_a_raised_trigger_takes_effect_just_after_its_switch(trigger):
    tank, event = whf.Tank(steady([0.5, 1], [2]), 2, 4), Zone([1, trigger])
    assert_exact(tank.probability(event, [1.9, 2, 2.001]), [[0], [0], [1]])
    assert_exact(tank.transform(event, 0.5), np.exp(-1))
    assert_exact(tank.mean_time(event), 2)
    assert tank.jump_times(event, 5) == pytest.approx([2])


def test_to_touch_a_trigger_is_to_reach_it():
    tank = whf.Tank(steady([-1, 1], [1], period=2), 2, 4)
    assert_exact(tank.probability(Zone(1), [1, 5]), 1)
    assert_exact(tank.transform(Zone(1), 1), np.exp(-1))
    assert_exact(tank.mean_time(Zone([1, 0.5])), 1)
    assert float(tank.mean_time(Zone(0.999))) == np.inf


@pytest.mark.parametrize("smoothing", [0, 0.4])
@pytest.mark.parametrize("capacity", [4, None])
def test_atoms_that_are_held_and_released_agree_with_simulation(capacity, smoothing):
    generators = [SLOW, two_states(0.1, 0.4), SLOW]
    rates = [[-1, 0.5], [-2, -0.5], [-0.5, 1]]
    model = whf.Model(generators, [1.5, 2.5], rates, period=4, smoothing=smoothing)
    tank = whf.Tank(model, 2.5, capacity, [Zone([2, 2, 3], 1.25), Zone([1, 0.5, 1], 0.25)])
    times, levels = [1, 2, 3.3, 6.5], [0, 1, 1.6, 2, 3]
    found = tank.probability("zone 2", times)
    assert_agrees(tank.simulate_probability("zone 2", times, **RUN), found.values, found.error)
    law = tank.level_distribution(times, levels, tol=2e-3).cdf
    assert_agrees(tank.simulate_level_distribution(times, levels, **RUN).cdf, law.values, law.error)
    found = tank.totals(times, tol=1e-3).time_below
    assert_agrees(tank.simulate_totals(times, **RUN).time_below, found.values, found.error)


def test_the_density_and_the_deviation_of_the_time_to_a_zone():
    model = whf.Model([two_states(2, 1), two_states(1, 1)], [1], [1, -1.5], period=2)
    tank = whf.Tank(model, 2.7, 3, [Zone(2, 0.3), Zone([0.9, 1.2], 0.5)])
    times = np.array([1.45, 2.4, 3.5])
    found = tank.density("zone 2", times, start=0)
    risks = tank.probability("zone 2", np.r_[times - 0.05, times + 0.05], start=0).values
    assert found.values == pytest.approx((risks[3:] - risks[:3]) / 0.1, abs=2e-3)
    found = tank.std_time("zone 2")
    assert_agrees(tank.simulate_std_time("zone 2", **RUN), found.values, found.error)


@pytest.mark.parametrize("capacity", [4, None])
@pytest.mark.parametrize("further", [{}, {"period": 3}, {"smoothing": 0.1}])
def test_a_zone_in_which_the_level_cannot_fall_keeps_it_from_running_dry(further, capacity):
    model = whf.Model([two_states(1, 1), two_states(2, 1)], [1], [0.2, -0.9], **further)
    tank = whf.Tank(model, 2, capacity, [Zone(0.7, 0.9)])
    assert not tank.probability("empty", [4, 100]).values.any()
    assert not tank.transform("empty", 0).values.any()
    assert np.isinf(tank.mean_time("empty").values).all()
    assert np.isfinite(tank.mean_time("zone 1").values).all()
    assert float(tank.long_run().time_short) == 0


def test_smoothing_keeps_each_zone_on_its_side():
    model = whf.Model([two_states(1, 1), two_states(2, 1)], [1], [2, -0.4], smoothing=0.1)
    tank = whf.Tank(model, 0.4, 3, [Zone(0.7, 0.2)])
    found = tank.probability("empty", [4])
    assert_agrees(tank.simulate_probability("empty", [4], **RUN), found.values, found.error)


def test_a_trigger_that_parts_the_levels_leaves_no_one_long_run():
    model = whf.Model([two_states(1, 1)], [], [0.5, 1])
    with pytest.raises(whf.ModelError, match="depends on where the level starts"):
        whf.Tank(model, 1, 4, [Zone(2, -2)]).long_run()
    with pytest.raises(whf.ModelError, match="unstable: in the last regime, above all triggers"):
        whf.Tank(model, 1, None, [Zone(2, -2)]).long_run()
    held = whf.Tank(replace(model, rates=[-0.5, -1]), 1, 4, [Zone(2, 2)]).long_run()
    assert_exact(held.mean_level, 2)
    assert_exact(held.withheld, 0.75)


def test_a_start_time_is_the_schedule_seen_from_then():
    model = whf.Model([two_states(2, 1), two_states(1, 3)], [1], [[1, -1], [2, -3]], period=3)
    later = whf.Tank(model, 2, 3, [Zone([1, 1.5], [[0, 0.5], [0, 1]])], start_time=5)
    shifted = [Zone([1.5, 1, 1.5], [[0, 1], [0, 0.5], [0, 1]])]
    same = whf.Tank(model.starting_at(2), 2, 3, shifted)
    for ask in (
        lambda tank: tank.probability("zone 1", [2.5], start="as usual"),
        lambda tank: tank.totals([4]).withheld,
        lambda tank: tank.mean_time("empty"),
    ):
        assert (ask(later).values == ask(same).values).all()
    from_zero = replace(later, start_time=0).long_run().periods_below
    assert later.long_run().periods_below.values == from_zero.values  # its periods stay the model's


def test_restrictions_follow_the_capacity_and_the_demand():
    smaller = replace(RIVER, tank=replace(RIVER.tank, level=10, capacity=1000))
    thirstier = smaller.with_supply(replace(RIVER.supply, demand=2000))
    found = [(float(zone.below), float(zone.add)) for zone in thirstier.tank.zones]
    assert found == [(500, 200), (250, 600)]


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ([Zone(1), Zone(2)], "Zone 2: the trigger is 2, which is not below the one before it"),
        ([Zone(2), Zone([1, 2])], "Zone 2: the trigger in regime 2 is 2, which is not below"),
        ([Zone(5)], "Zone 1: the trigger is 5, which is outside the tank"),
        ([Zone([1, 0])], "Zone 1: the trigger in regime 2 is 0, which is outside the tank"),
        ([Zone(-1)], "Zone 1: the trigger is -1"),
        ([Zone([1, 2, 3])], "Zone 1: the trigger has shape"),
        ([Zone(1, [1, 2, 3])], "Zone 1: the add has shape"),
        ([Zone(1, [0, np.nan])], "Zone 1: the add in state 2 .* is missing"),
        ([(0.5, 0.1)], "entry 1 is a tuple"),
        (
            [whf.Restriction(60, 0.1, 1)],
            "Stage 1: the share of the capacity is 60; it must be from",
        ),
        ([whf.Restriction(0.6, 10, 1)], "Stage 1: the cut is 10; it must be from 0 to 1"),
    ],
)
def test_a_bad_zone_is_refused_by_name(zones, message):
    with pytest.raises(whf.ModelError, match=message):
        whf.Tank(MODEL.rescheduled([0, 0], [1]), 1, 4, zones)


def test_a_method_that_cannot_take_zones_says_so():
    with pytest.raises(whf.MethodError, match=r"cannot take zones.*grid"):
        whf.Tank(MODEL, 2, None, [Zone(1, 1)]).transform("empty", 0.5, method="clock")
