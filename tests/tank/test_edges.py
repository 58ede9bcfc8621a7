"""Answers exactly at a switch, a wall or an atom, very late, and on scales far apart."""

import numpy as np
import pytest
from scipy.linalg import expm

import whf
from tests.cases import ONE, assert_within, two_states
from whf import Model, Tank

DAY_AND_NIGHT = [[1, 0.3], [-1, -0.8]]  # any night empties a tank of 8
SECOND = 1 / 86400
YEARLY_DELIVERY = Model([ONE] * 2, [SECOND], [[361 / SECOND], [-1]], period=365)


@pytest.mark.parametrize("pace", [0.1, 3])
@pytest.mark.parametrize("direction", [1, -1])
class TestAtASwitch:
    @pytest.fixture
    def tank(self, pace, direction):
        rates = direction * np.array(DAY_AND_NIGHT)
        return Tank(Model([two_states(pace, 2 * pace)] * 2, [12], rates, period=24), 3, 8)

    def test_a_tank_that_is_about_to_leave_a_wall_is_still_there(self, tank, direction):
        law = tank.level_distribution([24, 2400], [0, 7.999])
        assert_within(law.empty if direction > 0 else law.full, 1, 1e-4)
        assert_within(law.cdf, direction > 0, 1e-4)
        assert_within(law.short, 0, 1e-4)

    def test_so_it_is_in_the_settled_cycle(self, tank, direction):
        law = tank.long_run().level_distribution([0, 24], [0])
        assert_within(law.empty if direction > 0 else law.full, 1, 1e-4)

    def test_at_time_0_the_level_is_the_start(self, tank):
        law = tank.level_distribution([0, 24], [2.999, 3])
        np.testing.assert_allclose(law.cdf.values[0], [[0, 0], [1, 1]], atol=1e-4)


def test_a_time_that_misses_a_switch_by_rounding_is_at_it():
    tank = Tank(Model([ONE] * 2, [0.3], [[-1], [1]]), 0.1)
    assert 0.1 + 0.2 > 0.3
    assert_within(tank.level_distribution([0.1 + 0.2], [0]).empty, 1, 1e-4)


@pytest.mark.parametrize(("period", "laps"), [(24, 10), (24, 100), (24, 10**6), (2.4, 10**5)])
def test_an_atom_is_in_its_place_however_late(period, laps):
    rate = 2.4 / period
    tank = Tank(Model([ONE] * 2, [period / 2], [[rate], [-rate]], period=period), 1, 3)
    law = tank.level_distribution([period * laps + period / 8], [1.29999, 1.3])
    assert_within(law.cdf, [[0], [1]], 1e-4)


def test_an_atom_at_rest_stays_sharp_beside_a_fast_state():
    tank = Tank(Model([two_states(40, 0)], [], [-2, 0]), 2, 8)
    assert_within(tank.level_distribution([3], [1.999, 2], start=1).cdf, [[0], [1]], 1e-4)
    assert_within(Tank(tank.model, 0, 0.5).level_distribution([3], [0]).empty, 1, 1e-4)


@pytest.mark.parametrize("slow", [1e-5, 1e-4, 1e-3, 3e-3])
@pytest.mark.parametrize("leaving", [7, 8])
def test_rates_that_are_close_for_the_tank_but_not_in_ratio(slow, leaving):
    """It empties only if it falls for all of regime 2 but the head start that regime 1 gave."""
    mixing = np.array(two_states(5, 5))
    generators = [mixing, two_states(leaving, 0), two_states(6, 0)]
    tank = Tank(Model(generators, [4, 5], [[0, -slow], [-1, 0], [1, 1]]), 1, 2)
    exact = np.exp(-leaving) * expm(4 * (mixing + np.diag([0, leaving * slow])))[1, 0]
    assert_within(tank.probability("empty", [8], start=1), exact, 1e-4)


def test_a_front_too_thin_to_place_is_owned_up_to():
    """Half of the paths start in the lower rate, and nearly all stay there, so they only touch."""
    generators = [two_states(0.01, 0.01), two_states(0, 0), two_states(0, 0)]
    tank = Tank(Model(generators, [4, 5], [[0, -1e-6], [-1, -1], [1, 1]]), 1, 2)
    with pytest.warns(whf.AccuracyWarning):
        found = tank.probability("empty", [8], start=0)
    assert_within(found, -np.expm1(-0.04), 0.51)


def test_an_atom_just_past_the_wall_is_not_left_to_a_slow_regime():
    """One path in a thousand passes, a moment before the level all but stops."""
    model = Model([two_states(0, 0)] * 2, [1.0001], [[-1, 0], [-1e-6, 0]])
    assert_within(Tank(model, 1, 2).probability("empty", [5], start=[1e-3, 0.999]), 1e-3, 1e-4)


class TestABriefFastRegime:
    """A year's supply but 4 arrives in one second, so the level falls from 30 by 4 a year."""

    tank = Tank(YEARLY_DELIVERY, 30)
    dry = 7 * 365 + 363 + 8 * SECOND

    def test_the_mean_time(self):
        assert_within(self.tank.mean_time("empty"), self.dry, 1e-3 * self.dry)

    def test_the_median(self):
        assert_within(self.tank.quantile("empty", [0.5]), self.dry, 1e-3 * self.dry)

    def test_the_level_just_as_the_delivery_begins(self):
        assert_within(self.tank.mean_level([365]), 26 + SECOND, 0.01)

    def test_the_shortfall(self):
        assert_within(self.tank.totals([3650]).shortfall, 10 - 10 * SECOND, 1e-4 * 3650)

    @pytest.mark.slow
    def test_the_long_run(self):
        assert_within(self.tank.long_run().shortfall, (4 - SECOND) / 365, 1e-4)

    def test_a_drift_lost_in_the_rounding_of_the_switch_times_is_none(self):
        balanced = Model([ONE] * 2, [365 - SECOND], [[-1], [365 / SECOND - 1]], period=365)
        with pytest.raises(whf.ModelError, match="has no drift"):
            Tank(balanced, 30).long_run()


@pytest.mark.parametrize("capacity", [100, None])
@pytest.mark.slow
def test_the_mean_time_of_a_level_that_sinks_for_hundreds_of_periods(capacity):
    tank = Tank(Model([ONE] * 2, [12], [[-1], [0.99]], period=24), 50.03, capacity)
    assert_within(tank.mean_time("empty"), 7619.99, 1e-3 * 7619.99)
    assert_within(tank.transform("empty", 1e-4), np.exp(-0.761999), 1e-4)


@pytest.mark.parametrize("creep", [1e-9, 1e-7, 1e-4])
def test_a_level_that_creeps_just_far_enough_to_pass_in_the_next_regime(creep):
    tank, time = Tank(Model([ONE] * 2, [6], [[-creep], [-2]], period=6.5), 1, 1), 6.5 - 3 * creep
    assert_within(tank.mean_time("empty"), time, 1e-3 * time)
    assert_within(tank.transform("empty", 0.05), np.exp(-0.05 * time), 1e-4)


def test_a_mean_time_is_infinite_if_a_slow_path_meets_the_other_wall_first():
    tank = Tank(Model([two_states(0.1, 0)] * 2, [1], [[-1, 1], [-1, 2]], period=2), 8, 12)
    found = tank.mean_time("full_before_empty")
    assert found.values[0] == np.inf
    assert abs(found.values[1] - 3) <= found.bounds[1] < 1e-2
    assert tank.mean_time("full_before_empty", start=[0.5, 0.5]).values == np.inf


def test_a_mean_time_is_finite_if_the_way_to_safety_leads_through_the_wall():
    generator = [[-4, 4, 0], [0, -1, 1], [0, 0, 0]]
    tank = Tank(Model([generator], [], [0, -1, 1]), 0, 1)
    assert_within(tank.mean_time("empty", start=0), 0.25, 1e-3)


def test_a_mean_time_is_finite_if_every_path_passes_before_the_level_comes_to_rest():
    """It rises at 1 from an exponential time until t = 1, and then falls at 1."""
    generators = [two_states(0.5, 0), two_states(0, 0), two_states(0.1, 0)]
    tank = Tank(Model(generators, [1, 3], [[0, 1], [-1, -1], [-0.5, 0]]), 0.5)
    exact = np.array([2.5 + 2 * np.expm1(-0.5), 2.5])
    assert_within(tank.mean_time("empty"), exact, 1e-3 * exact)


def test_a_wait_with_no_limit_before_a_trap_is_refused():
    """From the lid, the second state would be safe for ever. From the start it runs dry."""
    generators = [two_states(0, 0), two_states(0, 0), two_states(1, 0)]
    tank = Tank(Model(generators, [1, 2], [[0, -2], [0, 2], [0, 0]], period=3), 0.5, 5)
    with pytest.raises(whf.MethodError, match="no time limits the wait"):
        tank.mean_time("empty", start=0)


def test_an_impossible_event_has_the_transform_0_and_a_sure_one_1():
    model = Model([two_states(0, 0)] * 2, [1], [[-1, 2], [0.5, -1]], period=2)
    found = Tank(model, 5).transform("empty", 0)
    assert found.values.tolist() == [1, 0]
    assert found.error == 0


def test_a_quantile_that_is_never_reached_is_infinite():
    found = Tank(Model([two_states(2, 1)], [], [-1, 1]), 1).quantile("empty", [0.5])
    assert found.values.tolist() == [[np.inf, np.inf]]


def test_a_simulated_quantile_beyond_the_usual_horizon_comes_with_a_warning():
    tank = Tank(Model([two_states(2, 1)], [], [-1, 1]), 8, 8)
    with pytest.warns(whf.AccuracyWarning, match="may only be later"):
        assert not tank.simulate_quantile("empty", [0.5], paths=100, seed=1).converged
    assert tank.simulate_quantile("empty", [0.5], paths=100, seed=1, horizon=10).converged


@pytest.mark.parametrize("answer", ["mean_level", "totals", "level_distribution"])
@pytest.mark.parametrize("period", [24, None])
def test_a_time_lost_in_rounding_is_refused(answer, period):
    tank = Tank(Model([two_states(0.1, 0.2)] * 2, [12], DAY_AND_NIGHT, period=period), 3, 8)
    with pytest.raises(whf.MethodError, match=r"time 1e\+20.*rounding"):
        getattr(tank, answer)([1e20])


def test_so_is_a_risk_too_many_periods_away():
    tank = Tank(Model([two_states(0.1, 0.2)] * 2, [12], DAY_AND_NIGHT, period=24), 3, 8)
    with pytest.raises(whf.MethodError, match="periods away"):
        tank.probability("empty", [1e20])


class TestARareEventVeryLate:
    """Coarse meshes make it far likelier. The wait is so long that it is exponential."""

    generators = [
        [[-0.6, 0.5, 0.1], [0.5, -0.5, 0], [0, 0.5, -0.5]],
        [[-40.1, 40, 0.1], [0, 0, 0], [0, 40, -40]],
    ]
    model = Model(generators, [1], [[1, 2, 0], [-2, -2, 0]], period=1.1)

    @pytest.mark.slow
    @pytest.mark.parametrize(("capacity", "time"), [(0.5, 3e9), (0.7, 1e9)])
    def test_its_risk_agrees_with_its_mean_time(self, capacity, time):
        tank = Tank(self.model, capacity, capacity)
        exact = -np.expm1(-time / float(tank.mean_time("empty", start=0)))
        assert_within(
            tank.probability("empty", [time], start=0, tol=0.01), exact, 0.01, exact / 1e3
        )
