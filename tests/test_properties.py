"""What must hold on any model, checked on seeded random ones."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import whf
from tests.cases import random_model

TOL = 1e-4


@pytest.fixture(params=range(8))
def model(request):
    """In turn: plain, with a zero rate, with rates that change, and repeating."""
    seed = request.param
    plain = random_model(seed, states=3 + seed // 4)
    rng = np.random.default_rng(seed)
    changes = [
        {},
        {"rates": plain.rates * (np.arange(len(plain.rates)) != 2)},
        {"rates": rng.normal(size=plain.regime_rates.shape)},
        {"period": plain.switch_times[-1] + 0.7},
    ]
    return replace(plain, **changes[seed % 4])


@cache  # most properties start from the same answer
def solve(model, sign="+", c=0.6, level=0.8, **options):
    return whf.first_passage(model, sign, c, level, tol=TOL, **options)


def assert_agree(one, other, values=None):
    values = other.values if values is None else values
    assert np.abs(one.values - values).max() <= one.error + other.error


@pytest.mark.parametrize("over", ["c", "level"])
def test_row_sums_are_sub_probabilities_that_fall(model, over):
    table = whf.sweep(model, "-", 0.5, 0.3, over=over, points=[0.2, 0.5, 1, 2], tol=TOL)
    sums = table.value.to_numpy().reshape(4, len(model.states), -1).sum(axis=2)
    assert table.value.min() >= 0
    assert sums.max() <= 1
    assert (np.diff(sums, axis=0) <= TOL).all()
    assert (sums[0] - sums[-1]).max() > 0.01


def test_splitting_a_regime_changes_nothing(model):
    split = replace(
        model,
        generators=model.generators[[0, 0, 1, 2]],
        rates=model.regime_rates[[0, 0, 1, 2]],
        switch_times=[0.37 * model.switch_times[0], *model.switch_times],
    )
    assert_agree(solve(model), solve(split))


def test_relabelling_the_states_changes_nothing(model):
    order = np.roll(np.arange(len(model.states)), 1)
    moved = replace(
        model, generators=model.generators[:, order][:, :, order], rates=model.rates[..., order]
    )
    before = solve(model)
    assert_agree(solve(moved), before, before.values[np.ix_(order, order)])


@pytest.mark.parametrize(("time", "length"), [(86400, 1e-6), (1e-7, 1e9)])
def test_changing_units_changes_nothing(model, time, length):
    scaled = replace(
        model,
        generators=model.generators / time,
        switch_times=model.switch_times * time,
        period=model.period and model.period * time,
        rates=model.rates * length / time,
    )
    assert_agree(solve(model), solve(scaled, c=0.6 / time, level=0.8 * length))


def test_the_discount_is_killing_in_every_state(model):
    """The solver treats c apart from the generators, so these are two different problems."""
    killed = replace(model, generators=model.generators - 0.4 * np.eye(len(model.states)))
    assert_agree(solve(model, "-"), solve(killed, "-", c=0.2))


@pytest.mark.parametrize("side", ["+", "-"])
def test_each_side_ends_in_the_states_that_move_towards_it(model, side):
    towards = (model.regime_rates if side == "+" else -model.regime_rates) > 0
    reached = solve(model, side).values.sum(axis=0)
    assert (reached[~towards.any(axis=0)] == 0).all() and (reached[towards.all(axis=0)] > 0).all()


@pytest.mark.parametrize(("sign", "level"), [("+", 0), ("+", 0.8), ("-", 0.8)])
def test_simulation_agrees(model, sign, level):
    simulated = whf.simulate(model, sign, 0.6, level, paths=20_000, seed=1)
    gap = np.abs(solve(model, sign, level=level).values - simulated.values)
    assert (gap <= 4.5 * simulated.stderr + TOL).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_clock_and_the_grid_agree_on_a_corner(seed):
    model = random_model(seed, states=2 + seed % 3)
    corner = model.rates[0] * model.switch_times[seed % 2]
    assert_agree(*(solve(model, level=corner, method=method) for method in ("clock", "grid")))
