"""Whether passage is sure or possible, against closed forms and simulated paths."""

import numpy as np
import pytest

import whf
from tests.cases import ONE, two_states
from whf.methods import reach, slowest
from whf.model.dynamics import Dynamics
from whf.model.generator import with_diagonal


def towards_the_barrier(generators, rates, lengths):
    *switch_times, end = np.cumsum(lengths, dtype=float)
    arrays = (np.array(part, float) for part in (generators, rates, switch_times))
    return Dynamics(*arrays, period=end if np.isfinite(end) else None)


def mean_is_infinite(schedule, *walls):
    return slowest.mean_is_infinite(schedule, np.eye(schedule.states), *walls).tolist()


@pytest.mark.parametrize("gain", [1e-6, 0.01, 0.5])
class TestAPathThatGainsALittleInEachPeriod:
    def test_meets_a_lid_that_stops_it(self, gain):
        rates = [[-1 - gain, 1], [1, 1]]
        schedule = towards_the_barrier([two_states(0.1, 0)] * 2, rates, [1, 1])
        assert mean_is_infinite(schedule, 3, 100, True) == [True, False]
        assert mean_is_infinite(schedule, 3, 100, False) == [False, False]

    @pytest.mark.parametrize(("rear_wall", "lost"), [(None, True), (51.5, True), (49, False)])
    def test_gets_far_enough_to_be_killed_later(self, gain, rear_wall, lost):
        """The second state is killed only after a regime that takes it 50 towards the barrier."""
        still, killing = two_states(0, 0), np.diag([0, -1])
        generators = [still, killing, two_states(1, 0)]
        schedule = towards_the_barrier(generators, [[1, 50], [-1 - gain, 0], [0, 0]], [1, 1, 1])
        assert mean_is_infinite(schedule, 3, rear_wall) == [lost, False]


def test_a_loop_through_several_states_is_found():
    """A path gains only if it changes state in every period, and each change takes a period."""
    swap = [two_states(0, 0), two_states(0, 0), two_states(1, 1)]
    schedule = towards_the_barrier(swap, [[-3, 3], [3.5, -3.6], [0, 0]], [1, 1, 1])
    assert mean_is_infinite(schedule, 5, 40, True) == [True, True]
    assert mean_is_infinite(schedule, 2, 40, True) == [False, False]


def test_to_touch_the_barrier_needs_the_whole_regime_in_the_slowest_state():
    schedule = towards_the_barrier([two_states(1, 0)] * 2, [[2, 1], [-1, -1]], [1, np.inf])
    assert mean_is_infinite(schedule, 1, None) == [False, True]


def test_a_class_that_drifts_away_is_no_escape_for_a_path_that_passes_first():
    schedule = towards_the_barrier([ONE] * 2, [[2], [-3]], [1, 1])
    assert mean_is_infinite(schedule, 1.9, None) == [False]
    assert mean_is_infinite(schedule, 2, None) == [True]


def test_the_latest_passage():
    schedule = towards_the_barrier([two_states(1, 1)] * 2, [[2, 1], [-0.5, 0]], [1, 1])
    assert slowest.latest(schedule, np.ones(2), 10.2, None, 100) == 2 * 20
    assert slowest.latest(schedule, np.ones(2), 10.2, None, 19) == np.inf


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore:rates is a diagonal matrix")
def test_simulated_paths_agree(seed):
    """In a tank this small, whatever can happen to a path happens to one of those drawn."""
    rng = np.random.default_rng(seed)
    shape, capacity = (2, 2), rng.integers(1, 3)
    generators = with_diagonal(1.0 * (rng.random((2, *shape)) < 0.5), rng.random(shape) < 0.05)
    model = whf.Model(generators, [1], rng.integers(-2, 3, shape), period=rng.choice([2, None]))
    tank = whf.Tank(model, rng.integers(capacity + 1), capacity)
    event = rng.choice(["empty", "full", "full_before_empty"])
    direction, distance = tank.approach(event)
    schedule = model.dynamics.towards(direction)
    earlier, share = tank.simulate_probability(event, [150, 300], paths=500, seed=1).values
    unsure = mean_is_infinite(schedule, distance, capacity, event == "full_before_empty")
    assert unsure == ((share < 1) & (share == earlier)).tolist()  # the rest have stopped passing
    if event != "full_before_empty":
        first = reach.earliest(schedule, np.eye(2), distance, capacity)
        assert np.isfinite(first).tolist() == (share > 0).tolist()
