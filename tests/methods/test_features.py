"""Each method refuses, by name, every feature that it does not list."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest

import whf
from tests.cases import PAPER
from whf.methods import features
from whf.methods.grid.backward.question import BackwardQuestion
from whf.methods.problem import Problem
from whf.methods.solve import METHODS
from whf.model.dynamics import Dynamics
from whf.model.fields import BY_STATE

PROBLEM = Problem.of(PAPER.dynamics, 1.0, c=0.5, level=1.0)


@dataclass(frozen=True, eq=False)
class WithFriction(Dynamics):
    friction: np.ndarray | float = field(default=0.0, metadata=BY_STATE)


def with_friction(dynamics, friction):
    given = {name: getattr(dynamics, name) for name in features.BASIC_DYNAMICS}
    return WithFriction(**given, friction=np.full(dynamics.rates.shape, friction))


@pytest.fixture
def friction(monkeypatch):
    """Give every model a field that no method knows."""
    plain = whf.Model.dynamics.fget
    monkeypatch.setattr(whf.Model, "dynamics", property(lambda m: with_friction(plain(m), 0.1)))


@pytest.mark.parametrize(
    ("problem", "feature"),
    [
        (Problem.of(replace(PAPER, period=9).dynamics, 1.0, 0.5, 1.0), features.PERIOD),
        (
            Problem.of(replace(PAPER, rates=[[2, -3], [1, -3], [2, -3]]).dynamics, 1.0, 0.5, 1.0),
            features.CHANGING_RATES,
        ),
        (replace(PROBLEM, rear_wall=2.0), features.LID),
        (replace(PROBLEM, mean=True), features.MEAN_TIME),
    ],
)
@pytest.mark.parametrize("method", ["clock", "inversion"])
def test_a_refusal_names_the_feature_and_a_method_that_takes_it(method, problem, feature):
    assert features.of(problem) == [feature]
    assert features.takes("grid", problem) and not features.takes(method, problem)
    with pytest.raises(whf.MethodError, match=f"cannot take {feature}. Use method='grid'"):
        features.require(method, problem)


@pytest.mark.parametrize("method", features.METHODS)
def test_every_method_takes_killing(method):
    killed = replace(PAPER, generators=PAPER.generators - np.eye(2)).dynamics
    assert features.of(killed) == [features.KILLING]
    features.require(method, killed)


@pytest.mark.parametrize("method", features.METHODS)
def test_an_unknown_field_is_refused_unless_it_is_at_its_default(method):
    features.require(method, with_friction(PAPER.dynamics, 0.0))
    with pytest.raises(whf.MethodError, match=r"cannot take friction\.$"):
        features.require(method, with_friction(PAPER.dynamics, 0.1))


def test_an_unknown_field_of_a_question_is_refused():
    @dataclass(frozen=True, eq=False)
    class WithSteps(Problem):
        steps: tuple[float, ...] = ()

    features.require("clock", WithSteps(**vars(replace(PROBLEM))))
    with pytest.raises(whf.MethodError, match="cannot take steps"):
        features.require("clock", WithSteps(**vars(replace(PROBLEM)), steps=(1.0,)))


def test_a_method_that_lists_a_field_takes_it_and_is_recommended(monkeypatch):
    able = features.METHODS["simulation"]
    monkeypatch.setitem(
        features.METHODS, "simulation", able._replace(takes=able.takes | {"friction"})
    )
    dynamics = with_friction(PAPER.dynamics, 0.1)
    features.require("simulation", dynamics)
    with pytest.raises(whf.MethodError, match="The grid cannot take friction. Use simulation"):
        features.require("grid", dynamics)


def test_derived_dynamics_carry_an_unknown_field():
    dynamics = replace(with_friction(PAPER.dynamics, 0), friction=np.arange(6.0).reshape(3, 2))
    problem = replace(PROBLEM, dynamics=dynamics)
    assert dynamics.mirrored().friction is problem.variant(0).friction is dynamics.friction
    assert dynamics.lasting.friction.tolist() == [[4, 5]]
    assert problem.until_discounted(0.1)[0].dynamics.friction.tolist() == [[0, 1], [2, 3]]


def test_the_grid_starts_from_the_factors_only_if_they_take_the_field(monkeypatch):
    grid = features.METHODS["grid"]
    monkeypatch.setitem(features.METHODS, "grid", grid._replace(takes=grid.takes | {"friction"}))
    rough = replace(PROBLEM, dynamics=with_friction(PAPER.dynamics, 0.1))
    assert BackwardQuestion(PROBLEM, 1e-4).has_factors
    assert not BackwardQuestion(rough, 1e-4).has_factors


@pytest.mark.parametrize("method", METHODS)
def test_every_method_of_first_passage_refuses_it(friction, method):
    with pytest.raises(whf.MethodError, match="cannot take friction"):
        whf.first_passage(PAPER, "+", 0.5, method=method)


TANK = whf.Tank(PAPER, 1, 3)
SIMULATIONS = {
    "simulate": lambda: whf.simulate(PAPER, "+", 0.5),
    "simulate_sweep": lambda: whf.simulate_sweep(PAPER, "+", 0.5, over="s1", points=[1]),
    "sample_paths": lambda: whf.sample_paths(PAPER, "+", horizon=1),
    "transform": lambda: TANK.simulate_transform("empty", 0.5),
    "probability": lambda: TANK.simulate_probability("empty", [1]),
    "quantile": lambda: TANK.simulate_quantile("empty", [0.5]),
    "level": lambda: TANK.simulate_level_distribution([1]),
    "totals": lambda: TANK.simulate_totals([1]),
    "long run": TANK.simulate_long_run,
    "mean time": lambda: TANK.simulate_mean_time("empty"),
    "paths": lambda: TANK.sample_paths(horizon=1),
}


@pytest.mark.parametrize("name", SIMULATIONS)
def test_every_simulation_refuses_it(friction, name):
    with pytest.raises(whf.MethodError, match="Simulation cannot take friction"):
        SIMULATIONS[name]()


FROM_THE_FLOOR = whf.Tank(replace(PAPER, rates=[2, 3]), 0, 3)  # which never empties
ANSWERS = {
    "transform": lambda: TANK.transform("empty", 0.5),
    "impossible transform": lambda: FROM_THE_FLOOR.transform("empty", 0.5),
    "probability": lambda: TANK.probability("empty", [1]),
    "impossible risk": lambda: FROM_THE_FLOOR.probability("empty", [1]),
    "jump times": lambda: TANK.jump_times("empty", 1),
    "quantile": lambda: TANK.quantile("empty", [0.5]),
    "mean time": lambda: TANK.mean_time("empty"),
    "infinite mean time": lambda: FROM_THE_FLOOR.mean_time("empty"),
    "level": lambda: TANK.level_distribution([1]),
    "mean level": lambda: TANK.mean_level([1]),
    "totals": lambda: TANK.totals([1]),
    "long run": TANK.long_run,
    "stationary law": lambda: TANK.stationary_cdf([1]),
}


@pytest.mark.parametrize("answer", ANSWERS)
def test_every_answer_of_a_tank_refuses_it(friction, answer):
    with pytest.raises(whf.MethodError, match="cannot take friction"):
        ANSWERS[answer]()
