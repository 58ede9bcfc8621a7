"""Simulation of tanks with zones and a start time, against reference values and worked cases."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import whf
from tests.cases import ONE, case_id, random_model, reference, tank_of, two_states
from tests.methods.simulation.test_sequels import assert_agrees
from whf import Zone
from whf.presets import PRESETS

CASES = reference("zones")
TOTALS = ("time_short", "shortfall", "time_spilling", "spill")
MODEL = whf.Model([two_states(2, 1)], [], [2, -3])


def steady(rates, switch_times=(), period=None, **more):
    """One state, with a rate for each regime."""
    return whf.Model([ONE] * len(rates), switch_times, np.c_[rates], period=period, **more)


@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_reference_values(case):
    tank = replace(tank_of(case), zones=[Zone(**zone) for zone in case["zones"]])
    run = {"paths": 1000, "seed": 1}
    totals = long_run = None
    for key, exact in case["values"].items():
        call, name = key.split(" ", 1)
        event = tank.zones[int(name[-1])] if name.startswith("zone") else name
        if call == "totals":
            totals = totals or tank.simulate_totals(case["times"], **run)
            found = getattr(totals, name)
        elif call == "long_run":
            long_run = long_run or tank.simulate_long_run(**run)
            found = getattr(long_run, name)
        else:
            asked = {"probability": [case["times"]], "transform": [case["c"]], "mean_time": []}
            found = getattr(tank, f"simulate_{call}")(event, *asked[call], **run)
        assert found.values.shape == np.shape(exact)
        assert_agrees(found, exact, case["accuracy"][key])


@pytest.mark.parametrize(("volatility", "exact"), [(0, 0.629119325), ([1, 0.5], 0.611435842)])
def test_the_long_run_of_one_regime_is_line_solvers(volatility, exact):
    tank = whf.Tank(replace(MODEL, volatility=volatility), 2, 4, [Zone(1, [0, 2.5])])
    found = tank.simulate_long_run(paths=500, seed=1)
    assert_agrees(found.time_below, [exact])
    assert found.periods_below is None


def test_the_river_with_two_restrictions():
    tank = PRESETS["river"].with_restrictions([(0.5, 0.1), (0.25, 0.3)]).tank
    found = tank.simulate_long_run(paths=2000, seed=1)
    assert_agrees(found.time_short, 0.017018)
    assert_agrees(found.time_below.at(0), 0.278654)
    assert_agrees(found.periods_below.at(1), 0.57557)


def test_without_noise_a_zone_that_adds_nothing_leaves_every_path_as_it_was():
    model = replace(random_model(1), period=4, jumps=[whf.Jumps(0.5, -0.4)], smoothing=0.2)
    plain = whf.Tank(model, 1, 3)
    zoned = replace(plain, zones=[Zone([3, 2, 2.5]), Zone(1)])
    run = {"paths": 300, "seed": 1}
    one, other = (tank.simulate_totals([2, 9], **run) for tank in (plain, zoned))
    for name in TOTALS:
        assert getattr(other, name).values == pytest.approx(getattr(one, name).values)
    assert not other.withheld.high.any()
    assert one.withheld is None and one.time_below is None
    one, other = (tank.simulate_long_run(**run) for tank in (plain, zoned))
    for name in (*TOTALS, "mean_level", "periods_short"):
        assert float(getattr(other, name)) == pytest.approx(float(getattr(one, name)))


def test_with_noise_a_zone_that_adds_nothing_leaves_the_law_as_it_was():
    tank = whf.Tank(replace(MODEL, volatility=[1, 0]), 1, 2)
    zoned, run = replace(tank, zones=[Zone(1)]), {"paths": 4000, "seed": 1}
    assert_agrees(zoned.simulate_probability("full", [2], **run), tank.probability("full", [2]))
    assert_agrees(zoned.simulate_long_run(**run).mean_level, tank.long_run().mean_level)


@pytest.mark.parametrize("capacity", [2.5, None])
def test_the_water_balance_closes_on_every_path(capacity):
    zones = [Zone([2.5, 1.5, 2], [-1, 2, 0.3]), Zone([1, 0.5, 1.2], [0.5, 0.2, -3])]
    tank = whf.Tank(replace(random_model(2), period=4), 1, capacity, zones)
    for seed in range(10):
        run = {"paths": 1, "seed": seed, "start": 0}
        (path,), totals = tank.sample_paths(horizon=15, **run), tank.simulate_totals([15], **run)
        flow = tank.model.rates[path.states[:-1]] @ np.diff(path.times)
        change = flow + float(totals.withheld) + float(totals.shortfall) - float(totals.spill)
        assert path.levels[-1] - 1 == pytest.approx(change)


def test_the_water_balance_closes_on_average_with_noise_and_jumps():
    model = steady([-1], volatility=0.7, jumps=[whf.Jumps(1, 0.5)])
    tank, run = whf.Tank(model, 1, 3, [Zone(2, -0.5), Zone(1, 1.2)]), {"paths": 8000, "seed": 1}
    totals, level = tank.simulate_totals([3], **run), tank.simulate_mean_level([3], **run)
    parts = (totals.withheld, totals.shortfall, totals.spill, level)
    balance = 1 - 0.5 * 3 + np.dot([1, 1, -1, -1], [float(part) for part in parts])
    assert abs(balance) <= sum(part.margin.item() for part in parts) < 0.1


def test_a_path_bends_is_held_and_is_released_by_a_switch():
    zones = [Zone(3, [[1], [0]]), Zone(2, [[5], [0]])]
    tank = whf.Tank(steady([-2, -1], [4]), 5, None, zones)
    (path,) = tank.sample_paths("zone 2", horizon=7)
    assert path.times.tolist() == [0, 1, 2, 4, 6, 7]
    assert path.levels.tolist() == [5, 3, 2, 2, 0, 0]
    assert path.passage == 2
    totals = tank.simulate_totals([3, 7], paths=2)
    assert totals.time_below.values[..., 0].tolist() == [[2, 1], [6, 5]]
    assert totals.withheld.values.ravel().tolist() == [1 + 2, 1 + 4]
    assert list(totals.time_below.axes) == ["time", "zone", "start"]


@pytest.mark.parametrize(
    ("below", "above", "moves"),
    [(-1, -2, -1), (-1, 2, -1), (1, 2, 2), (1, -2, 0), (1, 0, 0), (0, 2, 0), (0, -2, 0)],
)
def test_a_level_that_starts_on_a_trigger(below, above, moves):
    tank = whf.Tank(steady([above]), 0.1 * 30, None, [Zone(0.3 * 10 * (1 - 1e-15), below - above)])
    assert float(tank.simulate_mean_level([1], paths=1)) == pytest.approx(3 + moves)
    assert float(tank.simulate_totals([1], paths=1).time_below) == (moves <= 0)
    assert float(tank.simulate_mean_time("zone 1", paths=1)) == 0


def test_a_trigger_at_the_lid_makes_the_whole_tank_its_zone():
    zoned, run = whf.Tank(MODEL, 2, 2, [Zone(2, [-3, 4])]), {"paths": 200, "seed": 1}
    plain = whf.Tank(replace(MODEL, rates=[-1, 1]), 2, 2)
    one, other = (tank.simulate_totals([3], **run) for tank in (plain, zoned))
    assert other.spill.values == pytest.approx(one.spill.values)
    assert other.time_below.values == pytest.approx(3)
    one, other = (tank.simulate_probability("full", [0, 1], **run) for tank in (plain, zoned))
    assert other.values.tolist() == one.values.tolist()


def test_every_twin_finds_a_trigger_that_a_switch_raises():
    tank, event = whf.Tank(steady([1, 1], [2]), 2), Zone([1, 5])
    found = tank.simulate_probability(event, [1.9, 2, 2.000001], paths=5)
    assert found.values.ravel().tolist() == [0, 0, 1]  # it takes effect just after the switch
    assert float(tank.simulate_transform(event, 0.5, paths=5)) == pytest.approx(np.exp(-1))
    assert float(tank.simulate_quantile(event, [0.5], paths=5)) == pytest.approx(2, abs=1e-9)
    assert float(tank.simulate_mean_time(event, paths=5)) == pytest.approx(2, abs=1e-9)
    assert float(tank.simulate_std_time(event, paths=5)) == 0
    assert float(tank.simulate_density(event, [2], paths=5)) == 0  # an atom is left out
    assert tank.sample_paths(event, horizon=3)[0].passage == pytest.approx(2, abs=1e-9)
    assert float(tank.simulate_mean_time(Zone([1, 3]), paths=5)) == np.inf


@pytest.mark.parametrize("next_trigger", [0.5, 1, 1.5])
def test_to_touch_a_trigger_just_as_it_changes_is_to_reach_it(next_trigger):
    tank = whf.Tank(steady([-1, 2], [1], 2), 2, 2, [Zone([1, next_trigger])])
    assert float(tank.simulate_probability("zone 1", [1], paths=2)) == 1
    assert tank.sample_paths("zone 1", horizon=3)[0].passage == 1
    assert tank.simulate_long_run(paths=2).periods_below.values.tolist() == [1]


def test_a_noisy_path_with_jumps_shows_where_it_first_reaches_a_zone():
    model = steady([0.2], volatility=0.5, jumps=[whf.Jumps(1, -0.5)])
    paths = whf.Tank(model, 2, 3, [Zone(1, 1)]).sample_paths("zone 1", horizon=3, paths=20, seed=1)
    firsts = [path.times[path.levels <= 1].min(initial=np.inf) for path in paths]
    assert [path.passage for path in paths] == firsts
    assert 5 < np.isfinite(firsts).sum() < 20


def test_a_killed_path_keeps_its_level_and_has_no_event():
    model = whf.Model([[[-1.0]], [[-1.0]]], [1], [0])
    tank, run = whf.Tank(model, 2, 4, [Zone([1, 3], 0.1)]), {"paths": 4000, "seed": 1}
    assert_agrees(tank.simulate_probability("zone 1", [2], **run), np.exp(-1))
    totals = tank.simulate_totals([2], **run)
    assert float(totals.time_below) == pytest.approx(1)
    assert_agrees(totals.withheld, 0.1 * (np.exp(-1) - np.exp(-2)))


def test_the_periods_that_reach_a_zone_are_told_apart_at_their_ends():
    held_until_the_end = whf.Tank(steady([9, -30], [0.1], 0.3), 1, 2, [Zone(1, 40)])
    assert held_until_the_end.simulate_long_run(paths=2).periods_below.values.tolist() == [1]
    # Here the level is in the zone just when the second state holds in the second regime.
    model = whf.Model([two_states(1, 1)] * 2, [0.1], [[1e6, 1e6], [1e6, -1e6]], period=0.3)
    found = whf.Tank(model, 2, 2, [Zone([0.5, 1], [0, 1e6])]).simulate_long_run(seed=1, warm_up=6)
    assert_agrees(found.periods_below, 1 - np.exp(-0.2) / 2)


def test_a_zone_that_the_level_cannot_leave_keeps_it_from_drifting_away():
    model = whf.Model([two_states(1, 1)], [], [1, 2])
    tank = whf.Tank(model, 1, None, [Zone(2, [-1, -2.001])])
    assert_agrees(tank.simulate_mean_time("empty", paths=100, seed=1, start=1), 2000, 1)


@pytest.mark.parametrize("volatility", [1, 1e-4])
def test_noise_settles_around_a_trigger_that_attracts(volatility):
    """The density falls exponentially on each side, so the time below is |o| / (|o| + a)."""
    tank = whf.Tank(steady([-3], volatility=volatility), 20, None, [Zone(20, 4)])
    run = {"paths": 5000, "seed": 1}
    assert np.diff(tank.simulate_totals([20, 60], **run).time_below.values.ravel()) / 40 == (
        pytest.approx(3 / 4, abs=0.005 * volatility)
    )
    assert_agrees(
        tank.simulate_mean_level([40], **run), 20 + volatility**2 / 2 * (1 / 4 / 3 - 3 / 4)
    )


def test_noise_from_a_trigger_has_the_law_of_karatzas_and_shreve():
    """P(above at t), from the joint density of Brownian motion, its local and occupation times."""
    below, above = -1.5, 0.5

    def passing(time, distance, drift):
        return distance / time**1.5 * norm.pdf((distance - drift * time) / np.sqrt(time))

    def survives_above(time, push):
        """The density in `push` of the regulator of the upper side, after that time."""
        z = (push + above * time) / np.sqrt(time)
        tail = norm.sf((push - above * time) / np.sqrt(time)) * np.exp(-2 * above * push)
        return 2 * norm.pdf(z) / np.sqrt(time) + 2 * above * tail

    def at(push):
        def both(s):
            return passing(s, push, below) * survives_above(1 - s, push)

        return quad(both, 0, 1, epsabs=1e-6, points=[min(push**2, 0.5)])[0]

    tank = whf.Tank(steady([above], volatility=1), 50, None, [Zone(50, below - above)])
    law = tank.simulate_level_distribution([1], [50], paths=200_000, seed=1)
    assert_agrees(law.cdf, 1 - quad(at, 0, 6, epsabs=1e-5)[0])


def test_noise_between_triggers_that_all_but_meet_is_refused():
    tank = whf.Tank(steady([0], volatility=1), 1, 2, [Zone(1 + 1e-6, 1), Zone(1, 2)])
    with pytest.raises(whf.MethodError, match="events"):
        tank.simulate_totals([1], paths=1000, seed=1)


def test_a_start_time_shifts_the_schedule_the_triggers_and_the_usual_start():
    generators = [two_states(2, 1), two_states(1, 3)]
    model = whf.Model(generators, [1], [[2, -3], [1, -1]], period=3)
    late = whf.Tank(model, 2, 3, [Zone([1, 1.5], 0.5)], start_time=1)
    shifted = whf.Model(generators[::-1], [2], [[1, -1], [2, -3]], period=3)
    same = whf.Tank(shifted, 2, 3, [Zone([1.5, 1], 0.5)])
    run = {"paths": 200, "seed": 1, "start": "as usual"}
    for answer in (
        lambda tank: tank.simulate_probability(tank.zones[0], [1, 4], **run).values,
        lambda tank: tank.simulate_totals([4], **run).withheld.values,
        lambda tank: tank.simulate_mean_level([4], **run).values,
        lambda tank: tank.sample_paths(horizon=4, **run)[0].levels,
    ):
        assert answer(late) == pytest.approx(answer(same))
    cycles = [
        tank.simulate_long_run(paths=100, seed=1).level_distribution([0.5]).mean.values
        for tank in (late, replace(late, start_time=0))
    ]
    assert cycles[0] == cycles[1]
