import numpy as np
import pytest
from scipy.linalg import expm

import whf
from tests.cases import PAPER, random_model
from whf.methods.simulation import sample_paths


def test_a_path_moves_at_its_states_rate_and_passes_where_it_says():
    paths = sample_paths(PAPER, "-", 1, horizon=3, paths=50, seed=1)
    assert 0 < sum(path.passage < np.inf for path in paths) < 50
    for path in paths:
        assert (path.times[0], path.times[-1], path.levels[0]) == (0, 3, 0)
        moves = PAPER.rates[path.states[:-1]] * np.diff(path.times)
        assert np.diff(path.levels) == pytest.approx(moves)
        assert path.regimes.tolist() == (path.times >= 2).tolist()
        assert path.levels[path.times < path.passage].min() >= -1
        if path.passage < np.inf:
            assert np.interp(path.passage, path.times, path.levels) == pytest.approx(-1)
            assert path.passage_state == 1


@pytest.mark.parametrize("states", [2, 3, 7])
def test_the_chain_has_its_law_through_periods_and_killing(states):
    generators = random_model(states, states, regimes=2).generators - 0.1 * np.eye(states)
    model = whf.Model(generators, [0.4], np.ones(states), period=1)
    last = [path.states[-1] for path in sample_paths(model, "+", horizon=2.2, paths=4000, seed=1)]
    lap = expm(0.4 * generators[0]) @ expm(0.6 * generators[1])
    alive = (lap @ lap @ expm(0.2 * generators[0]))[0]
    exact = np.append(1 - alive.sum(), alive)
    assert np.abs(np.bincount(np.add(last, 1)) / 4000 - exact).max() < 4 * 0.5 / np.sqrt(4000)


def test_too_many_corners_are_refused():
    with pytest.raises(whf.MethodError, match="reduce the paths"):
        sample_paths(PAPER, "+", horizon=1000, paths=10_000)
