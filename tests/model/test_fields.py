"""No field of a model, a tank or their dynamics can be dropped or ignored.

A new field fails here until it has an example below. The other tests then say where it is lost.
"""

import copy
import inspect
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import whf
from tests.cases import two_states
from whf.analysis.shortcuts import mean_model
from whf.dashboard.compute.call import Call
from whf.dashboard.script import python_script
from whf.io import link, scenario_file
from whf.io.tables import Reading, applying
from whf.io.tables.matrix import Matrix
from whf.io.tables.schedule import ImportedSchedule
from whf.methods.problem import Problem
from whf.model.dynamics import Dynamics
from whf.model.model import NOT_DYNAMICS
from whf.scenario import editing

MODEL = whf.Model([two_states(2, 1), two_states(1, 3)], [1], [2, -3])
TANK = whf.Tank(MODEL, 1, 3)
SLIGHT_KILLING = MODEL.generators - 1e-6 * np.eye(2)

# For each field, the arguments that take it away from its value above, and from its default.
# A value that can differ between regimes should do so here.
MODEL_EXAMPLES = {
    "generators": {"generators": [two_states(2, 1), two_states(4, 1)]},
    "switch_times": {"switch_times": [0.5]},
    "rates": {"rates": [[2, -3], [1, -4]]},
    "states": {"states": ("wet", "dry")},
    "period": {"period": 1.5},
    "exact_rows": {"exact_rows": True, "generators": SLIGHT_KILLING},  # it is kept only if needed
    "volatility": {"volatility": [[0.5, 0], [0.25, 1]]},
    "jumps": {"jumps": [whf.Jumps([[1, 0], [2, 4]], [[-0.5, 1], [-0.25, -1]], shape=2)]},
    "smoothing": {"smoothing": 0.5},
}
TANK_EXAMPLES = {
    "model": {"model": replace(MODEL, rates=[1, -3])},
    "level": {"level": 2},
    "capacity": {"capacity": 1.25},
    "zones": {"zones": [whf.Zone([2, 1.5], [[0, 1], [0.5, 2]]), whf.Zone(0.5, 2)]},
    "start_time": {"start_time": 0.5},
}
OF_TANKS = {"zones", "zone_side", "stop"}  # the fields of the dynamics that no model has
MODELS = {name: replace(MODEL, **changes) for name, changes in MODEL_EXAMPLES.items()}
TANKS = {
    **{f"model.{name}": replace(TANK, model=model) for name, model in MODELS.items()},
    **{name: replace(TANK, **changes) for name, changes in TANK_EXAMPLES.items()},
}


def names(kind):
    return {field.name for field in fields(kind)}


def same(one, other):
    """Field by field, so that it does not rest on the equality under test."""
    if isinstance(one, whf.Model | whf.Tank | Dynamics | whf.Jumps | whf.Zone):
        return all(same(getattr(one, name), getattr(other, name)) for name in names(one))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return np.array_equal(one, other)


def scenario_of(tank):
    return whf.Scenario(tank.model, tank=tank)


def through_file(scenario):
    return scenario_file.loads(scenario_file.dumps(scenario))


def through_script(tank):
    variables = {}
    exec(python_script(scenario_of(tank), ["found = scenario.tank"]), variables)
    return variables["found"]


ROUND_TRIPS = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "replace": lambda tank: replace(tank, model=replace(tank.model)),
    "pickle": lambda tank: pickle.loads(pickle.dumps(tank)),
    "file": lambda tank: through_file(scenario_of(tank)).tank,
    "file of a supply": lambda tank: through_file(editing.as_supply(scenario_of(tank))).tank,
    "link": lambda tank: link.decode(link.encode(scenario_of(tank))).tank,
    "script": through_script,
}


@pytest.mark.parametrize(("base", "examples"), [(MODEL, MODEL_EXAMPLES), (TANK, TANK_EXAMPLES)])
def test_every_field_is_an_argument_and_has_an_example(base, examples):
    assert set(examples) == names(base) == set(inspect.signature(type(base)).parameters)
    for name, changes in examples.items():
        assert not same(getattr(replace(base, **changes), name), getattr(base, name)), name


@pytest.mark.parametrize(
    ("base", "name"),
    [(MODEL, name) for name in MODEL_EXAMPLES] + [(TANK, name) for name in TANK_EXAMPLES],
)
def test_one_field_alone_changes_equality_the_hash_and_the_cache_key(base, name):
    example = MODELS[name] if base is MODEL else TANKS[name]
    other = copy.deepcopy(base)
    vars(other)[name] = getattr(example, name)  # past the checks, which tie some fields together
    assert other != base
    assert hash(other) != hash(base)
    keys = [Call(print, each).key for each in (base, copy.deepcopy(base), other)]
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize("way", ROUND_TRIPS)
@pytest.mark.parametrize("name", TANKS)
def test_every_field_survives(name, way):
    back = ROUND_TRIPS[way](TANKS[name])
    assert same(back, TANKS[name])
    assert back == TANKS[name] and hash(back) == hash(TANKS[name])


@pytest.mark.parametrize("name", MODELS)
def test_every_field_follows_its_regime(name):
    model = MODELS[name]
    shuffled = model.rescheduled([1, 1, 0], [1, 2])
    assert same(shuffled.rescheduled([2, 0], model.switch_times, model.period), model)
    assert same(model.dynamics.rescheduled([1, 1, 0], [1, 2]), shuffled.dynamics)


def as_imported(scenario):
    """With its own generators read back from a table that lists the states in reverse."""
    model = scenario.model
    generators, states = model.generators[:, ::-1, ::-1], model.states[::-1]
    schedule = ImportedSchedule(generators, model.switch_times, states, (), True, [])
    scenario = applying.with_schedule(scenario, schedule, Reading())
    return applying.with_generator(scenario, Matrix(generators[0], states, True), 0, Reading())


def with_a_state_imported(scenario):
    """The table has one more state, which comes first."""
    model = scenario.model
    generators = np.pad(model.generators, ((0, 0), (1, 0), (1, 0)))
    schedule = ImportedSchedule(
        generators, model.switch_times, ("new", *model.states), (), True, []
    )
    return applying.with_schedule(scenario, schedule, Reading())


EDITS_UNDONE = {
    "a state": lambda scenario: editing.remove_state(editing.add_state(scenario), 2),
    "a regime": lambda scenario: editing.remove_regime(editing.copy_regime(scenario, 0), 1),
    "an import": as_imported,
    "an imported state": lambda scenario: editing.remove_state(with_a_state_imported(scenario), 0),
}


@pytest.mark.parametrize("edit", EDITS_UNDONE)
@pytest.mark.parametrize("name", MODELS)
def test_every_field_survives_an_edit_that_is_undone(name, edit):
    assert EDITS_UNDONE[edit](whf.Scenario(MODELS[name])).model == MODELS[name]


@pytest.mark.parametrize("name", MODELS)
def test_pipes_and_taps_keep_every_field_that_they_do_not_determine(name):
    model, plumbing = MODELS[name], whf.Plumbing(whf.Valves(1, 3, 1, 2), whf.Valves(1, 1))
    plumbed = whf.Scenario(model).with_plumbing(plumbing, model.switch_times, model.period)
    for found in (plumbed.model, plumbing.applied_to(model), through_file(plumbed).model):
        for kept in names(model) - {"generators", "rates", *NOT_DYNAMICS}:
            assert same(getattr(found, kept), getattr(model, kept)), kept


@pytest.mark.parametrize("name", MODELS)
def test_every_field_is_averaged_over_time(name):
    """With all the weight on one regime, the average is that regime."""
    assert mean_model(MODELS[name], np.array([0.0, 1.0])) == MODELS[name].rescheduled([1])


@pytest.mark.parametrize("name", TANKS)
def test_every_field_is_among_the_changes_between_scenarios(name):
    assert whf.analysis.changes(scenario_of(TANK), scenario_of(TANKS[name]))


def test_the_dynamics_have_every_field_that_moves_the_level():
    assert names(Dynamics) - set(OF_TANKS) == names(whf.Model) - set(NOT_DYNAMICS)


@pytest.mark.parametrize("name", sorted(names(Dynamics) - set(OF_TANKS)))
def test_every_field_of_the_dynamics_reaches_the_methods(name):
    dynamics = MODELS[name].dynamics
    assert not same(getattr(dynamics, name), getattr(MODEL.dynamics, name))
    problem = Problem.of(dynamics, 1.0, c=0.5, level=1.0)
    for derived in (
        pickle.loads(pickle.dumps(dynamics)),
        dynamics.mirrored().mirrored(),
        problem.variant(0),
        problem.along("c", [1, 2])[0].only(np.array([1])).variant(0),
    ):
        assert same(derived, dynamics)


@pytest.mark.parametrize(
    "answer",
    [
        lambda tank: tank.probability("empty", [3], tol=1e-3),
        lambda tank: tank.transform("empty", 0.5, tol=1e-3),
        lambda tank: tank.simulate_probability("empty", [3], paths=2000, seed=1),
    ],
    ids=["forward", "backward", "simulated"],
)
@pytest.mark.parametrize("name", sorted(set(TANKS) - {f"model.{n}" for n in NOT_DYNAMICS}))
def test_every_field_changes_the_answer_or_is_refused(name, answer):
    try:
        changed = answer(TANKS[name]).values
    except whf.MethodError as refusal:
        assert name.removeprefix("model.") in str(refusal)
    else:
        assert not np.array_equal(changed, answer(TANK).values)
