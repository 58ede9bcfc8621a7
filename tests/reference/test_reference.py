"""The reference solver against closed forms, and against the stored values that it can remake."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import i0e, i1e

import whf
from tests import cases, reference
from tests.cases import ONE, PAPER, PAPER_VALUE, case_id, tank_of, two_states
from tests.reference import spectral

TOTALS = ("time_short", "shortfall", "time_spilling", "spill")


def assert_reaches(found, exact, doubt, accuracy=1e-12):
    """Its own doubt covers the truth, given that one's `accuracy`, and is within `doubt`."""
    assert np.shape(found.values) == np.shape(exact)
    assert (np.abs(found.values - exact) <= found.doubt + accuracy).all()
    assert (found.doubt <= doubt).all()


def stored(name, *titles):
    found = [case for case in cases.reference(name) if case_id(case) in titles]
    assert len(found) == len(titles)
    return pytest.mark.parametrize("case", found, ids=case_id)


def test_it_imports_nothing_from_whf():
    for path in set(Path(__file__).parent.glob("*.py")) - {Path(__file__)}:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "whf" not in ast.unparse(node) and "cases" not in ast.unparse(node), path


def test_the_value_in_the_paper():
    found = reference.first_passage(PAPER, "-", 0.5, tol=1e-6)
    assert_reaches(found, [[0, PAPER_VALUE], [0, 1]], 1e-6)


@pytest.mark.parametrize("speed", [1, np.sqrt(2)], ids=["aligned", "interpolated"])
class TestClosedForms:
    def test_the_first_return_of_a_telegraph_process(self, speed):
        """With no lid and no drift. It is still out at t with chance exp(−t) (I₀(t) + I₁(t))."""
        tank = whf.Tank(whf.Model([two_states(1, 1)], [], [speed, -speed]), 0)
        assert_reaches(reference.probability(tank, "empty", 2), [1 - i0e(2) - i1e(2), 1], 1e-6)

    def test_a_race_with_no_drift(self, speed):
        """The level plus speed / 2 times the sign of the rate is a martingale."""
        tank = whf.Tank(whf.Model([two_states(1, 1)], [], [speed, -speed]), 1, 3)
        found = reference.transform(tank, "full_before_empty", 0)
        assert_reaches(found, np.array([1 + speed, 1]) / (3 + speed), 1e-6)

    @pytest.mark.parametrize("period", [None, 1])
    def test_a_mean_time_with_no_lid(self, speed, period):
        tank = whf.Tank(whf.Model([two_states(1, 2)], [], [-speed, speed], period=period), speed)
        assert_reaches(reference.mean_time(tank, "empty", tol=1e-4), [3, 5], 1e-4)

    def test_the_long_run_with_no_lid(self, speed):
        """It is short for a third of the time, and otherwise exponential with the mean `speed`."""
        tank = whf.Tank(whf.Model([two_states(1, 2)], [], [-speed, speed]), 0)
        exact = [1 / 3, speed / 3, 0, 0, 2 / 3 * speed]
        assert_reaches(reference.long_run(tank, tol=1e-5), exact, 1e-5)

    def test_killing_is_a_discount(self, speed):
        tank = whf.Tank(whf.Model([[[-0.5]]], [], [-speed]), 2)
        assert_reaches(reference.transform(tank, "empty", 0.25), [np.exp(-1.5 / speed)], 1e-6)

    def test_the_law_of_a_level_that_falls_until_it_stops(self, speed):
        tank = whf.Tank(whf.Model([two_states(1, 0)], [], [-speed, 0]), 2, 2)
        levels = np.array([0, 0.5, 1.5, 2])
        exact = [np.exp((levels - 2) / speed), [0, 0, 0, 1]]
        assert_reaches(reference.level_cdf(tank, 3, levels, tol=1e-5), exact, 1e-5)


@pytest.mark.parametrize(("time", "risk"), [(0.9, 0), (1, np.exp(-1))])
def test_a_risk_includes_its_jump(time, risk):
    tank = whf.Tank(whf.Model([two_states(1, 2)], [], [-1, 2]), 1, 2)
    assert_reaches(reference.probability(tank, "empty", time), [risk, 0], 1e-6)


def test_touching_the_floor_is_no_event():
    tank = whf.Tank(whf.Model([ONE] * 2, [1], [[-1], [1]]), 1, 2)
    assert_reaches(reference.probability(tank, "empty", 2), [0], 1e-12)


@pytest.mark.parametrize("height", [1, 4])
def test_touching_the_floor_is_no_event_after_a_long_rise_with_no_lid(height):
    """Every path falls back to exactly 0, and then rises for ever."""
    generators = [two_states(0, 6)] * 3
    model = whf.Model(generators, [height, 2 * height + 1], [[1, 1], [-1, -1], [1, 1]])
    assert_reaches(reference.transform(whf.Tank(model, 1), "empty", 0.01), [0, 0], 1e-6)


@pytest.mark.parametrize("gap", [0, 1e-5, -1e-5, 1e-3])
def test_it_doubts_a_jump_that_it_smears(gap):
    """No lattice is aligned with these numbers, and all of them give about half of the atom."""
    model = whf.Model([two_states(1, 0)], [], [-np.sqrt(2), 1])
    tank = whf.Tank(model, np.sqrt(2) - gap, 3)
    found = reference.probability(tank, "empty", 1, work=2e7)
    assert abs(found.values[0] - np.exp(-1) * (gap >= 0)) <= found.doubt[0] < np.inf


def test_it_doubts_a_mean_time_that_is_infinite():
    tank = whf.Tank(whf.Model([two_states(1, 1)], [], [-1, 1]), 1)
    found = reference.mean_time(tank, "empty", work=2e7)
    assert (found.doubt > found.values / 4).all()


def test_it_doubts_what_it_cannot_afford():
    assert np.isinf(reference.first_passage(PAPER, "-", 0.5, work=1e6).doubt).all()


@stored(
    "passage",
    "four states -",
    "no discount -",
    "absorbing state and a frozen regime -",
    "zero-rate state +",
    "rates change with the regime -",
    "repeating day and night +",
)
@pytest.mark.slow
def test_it_remakes_the_passage_values(case):
    model = whf.Model(**case["model"])
    for level, exact in zip(case["levels"][:2], case["values"], strict=False):
        found = reference.first_passage(model, case["sign"], case["c"], level, tol=1e-5)
        assert_reaches(found, exact, 1e-5, case["accuracy"])


@pytest.mark.parametrize("case", cases.reference("tank"), ids=case_id)
@pytest.mark.slow
def test_it_remakes_the_tank_values(case):
    tank, accuracy = tank_of(case), case["accuracy"] + 1e-10  # the values have ten decimals
    for key, exact in case.items():
        kind, _, event = key.partition("_")
        if kind == "transform":
            assert_reaches(reference.transform(tank, event, case["c"]), exact, 1e-6, accuracy)
        elif kind == "probability":
            found = reference.probability(tank, event, case["times"][1])
            assert_reaches(found, exact[1], 1e-6, accuracy)
        elif kind == "mean":
            assert_reaches(reference.mean_level(tank, case["times"][1]), exact[1], 1e-6, accuracy)


@stored("storage", "battery that only drains at night", "two states, starts empty")
@pytest.mark.slow
def test_it_remakes_the_storage_values(case):
    tank, accuracy = tank_of(case), case["accuracy"]
    exact = np.transpose([case["totals"][name][0] for name in TOTALS])
    found = reference.totals(tank, case["times"][0], tol=1e-4)
    assert_reaches(found, exact, 1e-4, [accuracy["totals"][name] for name in TOTALS])

    exact = [case["long_run"][name] for name in (*TOTALS, "mean_level", "periods_short")]
    assert_reaches(reference.long_run(tank, tol=2e-4), exact[:5], 2e-4, 1e-8)
    assert_reaches(reference.periods_short(tank, tol=1e-4), exact[5], 1e-4, 1e-8)

    exact = np.array(case["mean_time"]["empty"])
    found = reference.mean_time(tank, "empty", tol=1e-4 * exact.max())
    assert_reaches(found, exact, 1e-4 * exact.max(), accuracy["mean_time"]["empty"])


@pytest.mark.parametrize(("name", "which", "doubt"), [("river", 0, 1e-5), ("solar", 1, 1e-4)])
@pytest.mark.slow
def test_it_remakes_the_seasonal_risks(name, which, doubt):
    case = next(case for case in cases.reference("seasonal") if case["file"] == f"{name}.json")
    scenario = whf.load(Path(cases.__file__).parent / "data" / "models" / case["file"])
    tank, start = scenario.tank, scenario.model.start_weights(scenario.start)[1][0]
    found = reference.probability(tank, case["event"], case["times"][which], tol=doubt)
    mixed = reference.Answer(start @ found.values, start @ found.doubt)
    assert_reaches(mixed, case["values"][which], doubt, case["accuracy"])


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("noise in every state", "probability either"),
        ("noise in every state", "mean_time empty"),
        ("storms into a barrel", "transform full"),
        ("noise, jumps both ways and killing", "probability empty"),
        ("smoothed switches", "probability empty"),
    ],
)
def test_it_remakes_values_with_noise_jumps_and_smoothing(name, key):
    (case,) = (each for each in cases.reference("sequels") if each["name"] == name)
    tank, (call, event) = tank_of(case), key.split()
    solver = reference if tank.model.dynamics.straight else spectral
    at = {"probability": case["times"][-1:], "transform": [case["c"]], "mean_time": []}[call]
    found = getattr(solver, call)(tank, event, *at, tol=1e-5)
    exact = np.reshape(case["values"][key], (-1, len(found.values)))[-1]
    assert (np.abs(found.values - exact) <= found.doubt + case["accuracy"][key]).all()
    assert found.doubt.max() <= 1e-4


@pytest.mark.parametrize("case", cases.reference("zones"), ids=case_id)
@pytest.mark.slow
def test_it_remakes_values_with_zones(case):
    tank = replace(tank_of(case), zones=[whf.Zone(**zone) for zone in case["zones"]])
    solver = reference if tank.model.dynamics.straight else spectral
    values, (time, late), options = case["values"], case["times"], {"tol": 1e-4, "work": 1e9}
    for found, exact in (
        (solver.probability(tank, "empty", time, **options), values["probability empty"][0]),
        (solver.probability(tank, "zone 1", late, **options), values["probability zone 0"][1]),
        (solver.transform(tank, "empty", case["c"], **options), values["transform empty"]),
    ):
        assert_reaches(found, exact, 1e-4, 2e-6)
    if "totals time_below" in values:
        found = reference.Answer(*(each[:, 5:].T for each in solver.totals(tank, time, **options)))
        assert_reaches(found, values["totals time_below"][0], 1e-4, 1e-6)
    if "long_run periods_below" in values:
        found = solver.periods_short(tank, "zone 1", **options)
        assert_reaches(found, values["long_run periods_below"][0], 1e-4, 3e-6)


@pytest.mark.parametrize(("solver", "volatility"), [(reference, 0), (spectral, 0), (spectral, 1)])
def test_the_long_run_with_a_zone_is_line_solvers(solver, volatility):
    model = whf.Model([two_states(2, 1)], [], [2, -3], volatility=[volatility, volatility / 2])
    found = solver.long_run(whf.Tank(model, 2, 4, [whf.Zone(1, [0, 2.5])]), tol=1e-5)
    exact = 0.611435842 if volatility else 0.629119325
    assert abs(found.values[-1] - exact) <= found.doubt[-1] + 1e-9 <= 1e-5
    _, shortfall, _, spill, _, withheld, _ = found.values
    assert withheld + shortfall - spill == pytest.approx(4 / 3, abs=1e-5)  # minus the mean rate


@pytest.mark.parametrize("unit", [1, np.sqrt(2)], ids=["aligned", "interpolated"])
def test_an_atom_that_slows_at_one_trigger_is_held_on_another_and_is_released(unit):
    """It is at 3 at time 1, at 2 from time 2 to 4, and empty at 6, unless its state stops it."""
    model = whf.Model([two_states(0.1, 0)] * 2, [4], unit * np.array([[-2, 0], [-1, 0]]))
    adds = unit * np.array([[[1, 0], [0, 0]], [[3, 0], [0, 0]]])
    tank = whf.Tank(model, 5 * unit, 5 * unit, [*map(whf.Zone, [3 * unit, 2 * unit], adds)])
    options = {"tol": 1e-5}
    assert_reaches(reference.probability(tank, "empty", 5.5, **options), [0, 0], 1e-5)
    assert_reaches(reference.probability(tank, "empty", 6.5, **options), [np.exp(-0.6), 0], 1e-5)
    assert_reaches(reference.transform(tank, "zone 2", 0.4, **options), [np.exp(-1), 0], 1e-5)
    withheld = unit * 10 * (np.exp(-0.1) + np.exp(-0.2) - 2 * np.exp(-0.4))
    found = reference.totals(tank, 5, tol=1e-4)
    assert abs(found.values[0, 4] - withheld) <= found.doubt[0, 4] <= 1e-4
    late = replace(tank, level=2 * unit, start_time=2.5)
    assert_reaches(reference.transform(late, "empty", 0.1, **options), [np.exp(-0.7), 0], 1e-5)
