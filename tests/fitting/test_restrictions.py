"""Restrictions in a fit's replay and in its scenario."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import whf
from tests.fitting.records import fitted_river, made
from whf.fitting.replay import replay
from whf.fitting.stages import Stages

STAGES = [(0.6, 0.1), (0.4, 0.25)]
SUMMER = [0.3] * 5 + [0.7] * 4 + [0.3] * 3
WALLS = ("time_short", "shortfall", "time_spilling", "spill", "mean_level", "periods_short")


def test_steps_that_cross_a_trigger_are_held_on_it_and_are_released_by_a_switch():
    # The tank holds 10. A demand of 8 is halved at or below 6, and in the last step at or below 2.
    rates, shares = pd.Series([32.0, -8, -2, -8]), np.c_[[0.6, 0.6, 0.6, 0.2]]
    stages = Stages(shares, np.full((4, 1), 0.5))
    past = replay(rates, np.full(4, 8.0), np.ones(4), 10, np.array([0, 1, 2, 3]), stages)
    assert past.level.tolist() == [10, 4, 6, 0]
    assert past.time_below == pytest.approx([(1 / 6 + 1 / 2 + 1 + 1 / 2) / 4])
    assert past.withheld == pytest.approx((4 / 6 + 2 + 4 + 2) / 4)
    assert (past.time_short, past.periods_below.tolist()) == (0, [1])
    held = replay(rates, np.full(4, 8.0), np.array([1, 1, 3, 2.0]), 10, None, stages)
    assert held.level.tolist() == [10, 4, 6, 0]
    assert held.withheld == pytest.approx((4 / 6 + 2 + (4 + 2 * 2) + 6) / 7)
    assert (held.time_short, held.shortfall) == pytest.approx((1 / 7, 4 / 7))


@pytest.mark.parametrize("seed", range(4))
def test_the_replay_is_the_limit_of_small_steps(seed):
    rng, count, pieces = np.random.default_rng(seed), 40, 1000
    demand, lengths = rng.uniform(1, 3, count), rng.uniform(0.2, 2, count)
    rates = 2 * rng.exponential(size=count) * (rng.random(count) < 0.8) - demand
    shares = -np.sort(-rng.uniform(0.05, 0.95, (count // 4, 3))).repeat(4, axis=0)
    cuts = rng.uniform(0, 0.8, (count, 3))  # in any order, so that a trigger may also repel
    level = 3.0
    for _ in range(2):
        levels, withheld, lacking, area, short = [], 0.0, 0.0, 0.0, 0.0
        for k in range(count):
            triggers, cut = (3 * shares[k]).tolist(), [0, *(cuts[k] * demand[k]).tolist()]
            rate, dt = float(rates[k]), float(lengths[k]) / pieces
            for _ in range(pieces):
                add = cut[sum(level <= trigger for trigger in triggers)]
                moved = level + (rate + add) * dt
                level = min(max(moved, 0), 3)
                withheld, lacking = withheld + add * dt, lacking + max(-moved, 0)
                area, short = area + level * dt, short + dt * (moved < 0)
            levels.append(level)
    past = replay(pd.Series(rates), demand, lengths, 3, None, Stages(shares, cuts))
    assert past.level.tolist() == pytest.approx(levels, abs=0.02)
    found = past.withheld, past.shortfall, past.mean_level, past.time_short
    expected = np.array([withheld, lacking, area, short]) / lengths.sum()
    assert found == pytest.approx(expected, abs=3e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_replay_follows_the_rules_of_a_tank_whose_regimes_are_the_steps(seed):
    rng, count = np.random.default_rng(seed), 8
    rates, cuts = rng.normal(-0.3, 2, count), rng.uniform(0, 0.8, (count, 2))
    shares = np.c_[rng.choice([1, 0.7, 0.5], count), rng.uniform(0.1, 0.4, count)]
    model = whf.Model(np.zeros((count, 1, 1)), np.arange(1, count), rates[:, None], period=count)
    zones = [whf.Restriction(share, cut, 3.0) for share, cut in zip(shares.T, cuts.T, strict=True)]
    totals = whf.Tank(model, 2, 2, zones).simulate_totals([count, 2 * count], paths=2, seed=1)
    past = replay(
        pd.Series(rates), np.full(count, 3.0), np.ones(count), 2, None, Stages(shares, cuts)
    )
    for name in (*WALLS[:4], "withheld", "time_below"):
        second_pass = np.diff(getattr(totals, name).values, axis=0).ravel() / count
        assert second_pass == pytest.approx(np.ravel(getattr(past, name)))


def test_wildcat_creek_agrees_with_pywr():
    """Pywr 1.31.1 on the same days, with a `ControlCurveParameter`. It counts whole days."""
    mean = fitted_river().record.mean()
    past = fitted_river().replay(0.7 * mean, 90 * mean, restrictions=STAGES)
    assert [past.time_short, past.unmet_share] == pytest.approx([0.02162, 0.07550], abs=5e-4)
    assert past.time_below == pytest.approx([0.32697, 0.21139], abs=2e-3)


@pytest.mark.parametrize("stages", [STAGES, [(SUMMER, 0.2), (0.1, SUMMER)], [(1, 1)]])
def test_the_water_balance_closes(stages):
    fitted = fitted_river()
    past = fitted.replay(600, 70_000, restrictions=stages)
    # The second pass ends where the first did, so the level has not changed over it.
    gained = fitted.record.mean() - 600 + past.withheld + past.shortfall - past.spill
    assert past.withheld > 10 and gained == pytest.approx(0, abs=1e-9)
    assert past.unmet_share == pytest.approx((past.withheld + past.shortfall) / 600)
    assert past.unmet_share > fitted.replay(600, 70_000).unmet_share  # a cut makes no water
    assert (np.diff([1, *past.time_below, past.time_short]) <= 1e-12).all()
    assert (np.diff([1, *past.periods_below, past.periods_short]) <= 0).all()


def test_a_cut_of_nothing_changes_nothing():
    plain = fitted_river().replay(600, 70_000)
    past = fitted_river().replay(600, 70_000, restrictions=[(0.6, 0), (SUMMER[0], 0)])
    for name in WALLS:
        assert getattr(past, name) == pytest.approx(getattr(plain, name))
    assert past.withheld == pytest.approx(0, abs=1e-12) and plain.withheld is None
    assert past.time_below[0] == pytest.approx((plain.level <= 42_000).mean(), abs=1e-3)


def test_the_scenario_cuts_the_demand_of_each_regime_and_follows_the_capacity():
    demand = np.linspace(400, 700, 12)
    tank = fitted_river().scenario(demand, 1000, restrictions=[(SUMMER, 0.2), (0.1, SUMMER)]).tank
    assert tank.triggers == pytest.approx(np.c_[1000 * np.array(SUMMER), [100] * 12])
    adds = (tank.zone_rates[:, 1:] - tank.zone_rates[:, :1])[..., 5]
    assert adds == pytest.approx(np.c_[0.2 * demand, SUMMER * demand])
    assert replace(tank, capacity=2000).triggers == pytest.approx(2 * tank.triggers)


def test_a_recorded_demand_is_cut_and_so_is_a_steady_one_beside_negative_inflows():
    fitted = whf.fit(made(400, "D"))
    tank = fitted.scenario(inflow=12, capacity=50, restrictions=[(0.5, 0.1)]).tank
    assert tank.zone_rates[:, 1] == pytest.approx(12 - 0.9 * fitted.values)
    always = fitted.replay(inflow=12, capacity=50, restrictions=[(1, 0.1)])
    assert always.withheld_share == pytest.approx(0.1)
    netted = whf.fit(made(400, "D") - 8).scenario(3, 50, restrictions=[(0.5, 0.1)])
    assert netted.supply is None and netted.tank.zones[0].add == pytest.approx(0.3)


@pytest.mark.parametrize("method", ["scenario", "replay"])
@pytest.mark.parametrize(
    ("stages", "said"),
    [
        (STAGES[::-1], "Stage 2: the trigger is 60% of the capacity, which is not below"),
        ([(60, 10)], "Stage 1: the share of the capacity is 60; it must be from 0 to 1"),
        ([(0.5, [0.1, 0.2])], "Stage 1: the cut has shape"),
        ([(0, 0.1)], "outside the tank"),
        ((0.6, 0.1), "list of pairs"),
    ],
)
def test_bad_restrictions_are_refused_alike(method, stages, said):
    with pytest.raises(whf.ModelError, match=said):
        getattr(fitted_river(), method)(600, 70_000, restrictions=stages)
    with pytest.raises(whf.ModelError, match="capacity"):
        getattr(fitted_river(), method)(600, restrictions=STAGES)
