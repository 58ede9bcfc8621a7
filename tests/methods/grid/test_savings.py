"""The grid's rules that only save work. Each is switched off on a question where it matters.

Work is counted by formula, so nothing here is timed.
"""

from contextlib import suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import whf
from tests.cases import random_model, seldom_empty_battery, two_states
from whf.methods.grid.solver import cheapest_first
from whf.methods.refinement import Work
from whf.model.generator import with_diagonal
from whf.presets import PRESETS

MODELS = Path(__file__).parents[2] / "data" / "models"
RESERVOIR = PRESETS["reservoir"]


def stored(name):
    return whf.load(MODELS / f"{name}.json").tank


def tank(transition_rates, switch_times, rates, period, level, capacity):
    generators = with_diagonal(np.array(transition_rates, float))
    return whf.Tank(whf.Model(generators, switch_times, rates, period=period), level, capacity)


def safe_long_run():
    return seldom_empty_battery().long_run().mean_level


def battery_week():
    return stored("battery").probability("empty", [168], start=0)


def rare_overflow():
    return stored("link").probability("full", [86400], start=0, rtol=1e-2)


def relative_risk():
    return RESERVOIR.tank.probability("empty", [RESERVOIR.horizon], start=0, rtol=1e-2)


def sweep(over, points):
    return whf.sweep(RESERVOIR.model, "-", RESERVOIR.c, over=over, points=points, tol=1e-4)


def long_schedule():
    return whf.psi(random_model(1, 4, 100), "-", 0, 1)


def stiff_passage():
    moves = [
        [[0, 87, 12, 467], [4.5, 0, 1.5, 7.4], [1.1, 0.5, 0, 0], [457, 58, 188, 0]],
        [[0, 279, 582, 219], [16, 0, 50, 21], [0.9, 2.1, 0, 0.2], [965, 26, 58, 0]],
        [[0, 50, 59, 21], [5.2, 0, 15, 58], [0.8, 3.4, 0, 0], [201, 545, 314, 0]],
    ]
    model = whf.Model(with_diagonal(np.array(moves)), [0.345, 1.05], [0.028, -1.12, 1.57, -0.017])
    return whf.pi(model, "+", 0.5, method="grid")


def long_totals():
    moves = [
        [[0, 18, 1, 58], [322, 0, 156, 219], [7, 106, 0, 255], [33, 64, 132, 0]],
        [[0, 90, 257, 68], [238, 0, 77, 185], [40, 11, 0, 80], [30, 26, 64, 0]],
    ]
    rates = [[1, -2, -1, -1], [1, 0, -2, -2]]
    return tank(np.array(moves) / 1000, [1], rates, None, 1, 1.5).totals([120]).spill


def atom_just_after_the_horizon():
    model = whf.Model([two_states(0.3, 0)] * 2, [1.0015], [-1, -3])
    return whf.Tank(model, 1.002, 2).probability("empty", [1], start=0, tol=1e-2)


def lid_out_of_reach():
    moves = [
        [[0, 0.2, 8.9], [2.4, 0, 0.1], [2.4, 0.1, 0]],
        [[0, 5.4, 2.5], [13.4, 0, 0.1], [4.5, 0.2, 0]],
        [[0, 5.1, 1.3], [2.3, 0, 9.8], [2, 1.5, 0]],
    ]
    return tank(moves, [1.5, 4.5], [[2, -2, -2], [1, -2, 1], [0, 0, 1]], 7.5, 0, 3).mean_level([1])


def near_misses():
    moves = [
        [[0, 0.82, 3.94], [0.65, 0, 0], [1.35, 3.65, 0]],
        [[0, 0.23, 3.55], [6.28, 0, 3.75], [0.13, 2.09, 0]],
        [[0, 0.58, 2.63], [2.23, 0, 1.1], [0.46, 1.92, 0]],
    ]
    found = tank(moves, [0.116, 0.359], [2.92, -0.3, 0.55], 0.472, 0.833, 2.459)
    return found.transform("full", 0.5)


def corner_near_a_switch():
    moves = [
        [[0, 15, 137, 756], [103, 0, 411, 63], [22, 130, 0, 30], [4, 295, 5, 0]],
        [[0, 23, 22, 175], [25, 0, 13, 104], [389, 280, 0, 81], [539, 102, 170, 0]],
    ]
    rates = [[1.69, -0.42, -3.11, 0.1], [-0.8, 2.19, 2.6, -0.14]]
    found = tank(np.array(moves) / 1000, [0.194], rates, None, 1.538, 1.804)
    return found.transform("full", 0.01, tol=1e-4)


def front_that_widens():
    moves = [two_states(0.74, 0.12), two_states(0.17, 0.25), two_states(0.92, 0.44)]
    return tank(moves, [1, 2.5], [1, -1], None, 3, 6).totals([1]).spill


# What to patch within `whf.methods.grid`, to what, a question, and the least factor of more work.
SAVINGS = [
    ("forward.question.COARSENESS", 1, safe_long_run, 1.2),
    ("resolution.time_steps.UNREAD_SPELLS", 1e-9, safe_long_run, 1.2),
    ("scheme.field.Field.with_values_of", lambda field, others: field, safe_long_run, 1.2),
    ("scheme.fronts.CORNER_ERROR", 1, battery_week, 1.1),
    ("scheme.fronts.MOST_DECAY", np.inf, long_totals, 2),
    ("forward.solver.FEW_PERIODS", 0, rare_overflow, 1.2),
    ("forward.solver.ForwardSolver.rough", lambda solver, order: np.zeros(1), relative_risk, 2),
    ("backward.terminal.STRONG", np.inf, partial(sweep, "s1", np.linspace(10, 80, 33)), 1.05),
    ("backward.question.Anchor", lambda position, width: None, long_schedule, 2),
    ("resolution.domain.CLOSING_IN", np.inf, stiff_passage, 1.5),
    ("tracking.plans.LOOK_AHEAD", 1, atom_just_after_the_horizon, 2),
    ("tracking.backward_plans.SWITCH_NEAR", 0, corner_near_a_switch, 2),
    ("tracking.atoms.TIE", 1, near_misses, 1.3),
    ("tracking.motion.WIDE", 1e30, front_that_widens, 2),
    ("questions.level._chances_at_walls", lambda *_: np.ones(2), lid_out_of_reach, 1.5),
]


class Exceeded(Exception):
    pass


def work_of(question, monkeypatch, most=np.inf):
    """The work counted in answering, which stops as soon as it is over the `most`."""
    counted, count = [], Work.count

    def tally(work, seconds):
        counted.append(seconds)
        if sum(counted) > most:
            raise Exceeded
        count(work, seconds)

    with monkeypatch.context() as patched, suppress(Exceeded):
        patched.setattr(Work, "count", tally)
        question()
    return sum(counted)


@pytest.mark.parametrize(
    ("rule", "off", "question", "factor"), SAVINGS, ids=[s[0] for s in SAVINGS]
)
def test_a_rule_saves_work(rule, off, question, factor, monkeypatch):
    enough = factor * work_of(question, monkeypatch)
    monkeypatch.setattr(f"whf.methods.grid.{rule}", off)
    assert work_of(question, monkeypatch, most=enough) > enough


@pytest.mark.parametrize(
    ("cheap", "sure", "tried"),
    [
        ((1e-5, 0.01), (0, 0.02), "sure cheap"),  # the sure plan is quick, and hardly dearer
        ((1e-5, 0.01), (0, 0.04), "cheap sure cheap"),
        ((1e-5, 1), (0, 1.5), "cheap sure cheap"),
        ((1e-3, 0.01), (0, 10), "sure cheap"),  # the cheap plan cannot meet the tolerance
        ((1e-3, 0.01), (0, 60), "cheap"),  # but a warning is better than a minute's wait,
        ((0.1, 0.01), (0, 60), "sure cheap"),  # unless the answer would be useless
    ],
)
def test_the_order_in_which_plans_are_tried(cheap, sure, tried):
    """Each plan is given as its untracked error and its seconds."""
    solvers = [
        SimpleNamespace(name=name, known_error=error, least_seconds=seconds)
        for name, (error, seconds) in {"cheap": cheap, "sure": sure}.items()
    ]
    assert [attempt.method.name for attempt in cheapest_first(solvers, 1e-4)] == tried.split()
